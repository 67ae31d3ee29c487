"""firpm finds the optimum, and what it says of its taps is true."""

import re
import warnings

import numpy as np
import pytest
from gnuradio import remezfir

import filters
import reference
from filters import REPORTS, THESIS, case, firpm_arguments

STARTS = ["equilibrium", "leja", "scaling", "fekete", "uniform"]


def designed(case, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", remezfir.DesignWarning)
        return remezfir.firpm(*firpm_arguments(case), **options)


def checked(case, tolerance=1e-3, **options):
    design = designed(case, **options)
    measure = reference.measure(design.taps, case)
    assert measure.optimal(tolerance), (case, measure)
    close = {"rel": tolerance / 10, "abs": measure.round_off / 10}
    assert design.error == pytest.approx(measure.error, **close)
    assert design.band_errors == pytest.approx(measure.band_errors, rel=tolerance, abs=1e-14)
    assert 0 <= design.lower_bound <= design.error
    assert design.error - design.lower_bound <= tolerance * design.error + measure.round_off
    return design


@pytest.mark.parametrize("name", THESIS)
def test_thesis_examples(name):
    example = THESIS[name]
    design = checked(example, 1e-2 if example["numtaps"] > 100_000 else 1e-3)
    assert design.error == pytest.approx(example["error"], rel=2e-4)
    assert design.status == "optimal"


@pytest.mark.parametrize("name", [name for name in REPORTS if REPORTS[name]["valid"]])
def test_reported_filters(name):
    checked(REPORTS[name])


@pytest.mark.parametrize("kind", filters.KINDS)
def test_random_filters(kind):
    rng = np.random.default_rng(1)
    for _ in range(60 if kind is filters.multiband else 12):
        checked(kind(rng))


@pytest.mark.parametrize("kind", filters.KINDS)
def test_many_more_random_filters_by_their_own_proof(kind):
    rng = np.random.default_rng(2)
    statuses = [designed(kind(rng)).status for _ in range(300)]
    assert statuses.count("optimal") + statuses.count("round-off") >= 298


@pytest.mark.parametrize("numtaps", [2, 3, 4, 5, 16, 21])
@pytest.mark.parametrize("kind", ["bandpass", "hilbert", "differentiator"])
def test_lower_bound_and_error_enclose_a_linear_programs_optimum(numtaps, kind):
    example = case(numtaps, [0.1, 0.4, 0.55, 0.9], [0.5, 1, 0, 0], [1, 3], kind)
    optimum = reference.linear_program_error(example)
    loose, tight = designed(example, tol=0.5), designed(example, tol=1e-9)
    assert loose.lower_bound <= tight.error
    assert optimum * (1 - 1e-6) <= tight.lower_bound <= tight.error <= optimum * (1 + 1e-3)
    assert tight.error - tight.lower_bound <= 1e-9 * tight.error + 1e-13


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("name", ["lowpass-201", "bandstop-201", "transition-peak-77"])
def test_every_start_reaches_the_optimum(start, name):
    design = checked(THESIS[name], start=start)
    assert design.start == start
    assert design.iterations >= 1


def test_a_start_that_breaks_down_falls_back_on_another():
    example = case(601, [0, 0.1, 0.14, 0.4, 0.44, 0.7, 0.74, 1], [1, 1, 0, 0, 1, 1, 0, 0])
    assert checked(example, start="uniform", max_iterations=12).start != "uniform"


def test_fekete_start_on_a_filter_too_long_for_it():
    assert checked(REPORTS["resampler-lowpass-4097"], start="fekete").start == "fekete"


def test_extended_precision_steps_in_by_itself():
    assert checked(THESIS["comb-1041"], start="uniform").extended_precision  # it levels to 1e-21
    assert not checked(THESIS["lowpass-101"]).extended_precision


def test_reference_does_not_collapse_onto_crowded_bands():
    edges = np.linspace(0, 1, 300) ** 2
    checked(case(301, edges, np.repeat(np.random.default_rng(3).random(150), 2)))


def test_a_first_reference_may_miss_a_band():
    checked(case(3, [0, 0.4, 0.55, 0.55, 0.7, 1], [1, 1, 0, 0, 1, 1], [286, 7, 575]))


def test_single_points_alone_are_enough_if_they_outnumber_the_taps():
    f = np.linspace(0, 1, 40)
    checked(case(15, np.repeat(f, 2), np.repeat(np.exp(-8 * f), 2)))


@pytest.mark.parametrize("scale", [1e-90, 3e-7, 1e90])
def test_scale_of_gains_and_weights_does_not_matter(scale):
    plain = remezfir.firpm(60, [0, 0.3, 0.4, 1], [1, 1, 0, 0], [1, 5])
    scaled = remezfir.firpm(60, [0, 0.3, 0.4, 1], [scale, scale, 0, 0], [scale, 5 * scale])
    assert scaled.error == pytest.approx(plain.error * scale**2, rel=1e-4, abs=0)


def test_edges_in_hertz():
    plain = remezfir.firpm(60, [0, 0.3, 0.4, 1], [1, 1, 0, 0])
    hertz = remezfir.firpm(60, [0, 7200, 9600, 24000], [1, 1, 0, 0], fs=48e3)
    assert hertz.taps == pytest.approx(plain.taps)
    assert hertz.extremal_frequencies == pytest.approx(24e3 * plain.extremal_frequencies)


def test_edges_that_differ_by_a_rounding_touch():
    exact = remezfir.firpm(30, [0, 0.3, 0.3, 0.4, 0.6, 1], [1, 1, 1, 1, 0, 0], [1, 2, 1])
    rounded = remezfir.firpm(
        30, [0, 0.1 * 3, 0.3, 0.4, 0.6, 1 + 2e-16], [1, 1, 1, 1, 0, 0], [1, 2, 1]
    )
    assert rounded.error == pytest.approx(exact.error)


@pytest.mark.parametrize(
    "example",
    [
        case(151, [0, 0.2, 0.8, 1], [1, 1, 0, 0]),
        case(70, [0, 0.2, 0.8, 1], [1, 1, 0, 0]),
        case(41, [0, 0.01, 0.99, 1], [1, 1, 0, 0]),
        case(1001, [0, 0.3, 0.4, 0.6, 0.8, 1], [0, 0, 1, 1, 0, 0], [100, 1, 10]),
        case(900, [0.1, 0.2, 0.3, 0.4], [0.5, 0.5, 0, 0]),
        case(501, [0.1, 0.9], [1, 1], kind="hilbert"),
        case(500, [0.1, 1], [1, 1], kind="hilbert"),
        case(400, [0, 0.5], [0, 1], kind="differentiator"),
        case(100, [0.1, 0.1011], [1, 1]),
        case(31, [0, 1], [0, 0]),
    ],
)
def test_far_too_many_taps_give_round_off_and_tame_gaps(example):
    design = remezfir.firpm(*firpm_arguments(example))
    measure = reference.measure(design.taps, example)
    assert measure.error <= measure.round_off
    assert design.status == "round-off"
    assert "round-off" in design.report()
    ceiling = 2 if example["kind"] == "differentiator" else 1.01
    assert reference.highest_gain(design.taps, kind=example["kind"]) <= ceiling


def test_the_longest_filter_allowed_needs_no_exchange_if_its_gap_is_wide():
    design = remezfir.firpm(remezfir.MAX_TAPS - 1, [0, 0.2, 0.8, 1], [1, 1, 0, 0])
    assert (len(design), design.iterations, design.status) == (remezfir.MAX_TAPS, 0, "round-off")
    core = np.trim_zeros(design.taps[remezfir.MAX_TAPS // 2 - 200 :][:400])
    assert len(core) == np.count_nonzero(design.taps)
    assert reference.measure(core, case(len(core), [0, 0.2, 0.8, 1], [1, 1, 0, 0])).error < 1e-14


@pytest.mark.parametrize(
    ("example", "gap"),
    [
        (THESIS["transition-peak-77"], (0.5, 0.6)),
        (REPORTS["bandpass-200-unequal-transitions"], (0.72, 0.804)),
        (REPORTS["highpass-24-even-length"], (0.02, 0.4)),
    ],
)
def test_a_transition_peak_is_warned_of_with_its_place_and_height(example, gap):
    with pytest.warns(remezfir.DesignWarning) as caught:
        design = remezfir.firpm(*firpm_arguments(example))
    height = reference.highest_gain(design.taps, *gap)
    decibels, place = re.search(
        r"at (\S+) dB .* frequency ([\d.]+)", str(caught[0].message)
    ).groups()
    assert float(decibels) == pytest.approx(20 * np.log10(height), abs=0.06)
    assert abs(reference.gain(design.taps, float(place))) == pytest.approx(height, rel=1e-4)
    assert caught[0].filename == __file__
    assert [(peak.lo, peak.hi) for peak in design.transition_peaks] == [gap]


def test_an_ordinary_differentiator_has_no_peak():
    assert not remezfir.firpm(31, [0.1, 0.8], [0.1, 0.8], kind="differentiator").transition_peaks


def test_an_optimum_that_float64_cannot_hold_gives_way_to_the_best_that_it_can():
    example = case(301, [0, 0.2, 0.24, 0.4, 0.7, 1], [0, 0, 1, 1, 0, 0])
    with pytest.warns(remezfir.DesignWarning, match="too high .* float64 taps to hold"):
        design = remezfir.firpm(*firpm_arguments(example))
    assert design.status == "precision-limited"
    assert design.error == pytest.approx(reference.measure(design.taps, example).error, rel=1e-3)
    tame = designed(example | {"edges": [0, 0.2, 0.24, 0.4, 0.45, 1]})
    assert design.lower_bound < design.error < tame.error


def test_taps_that_float32_would_ruin_are_warned_of():
    with pytest.warns(remezfir.DesignWarning, match="float32"):
        design = remezfir.firpm(*firpm_arguments(REPORTS["split-passband-404"]))
    assert reference.highest_gain(design.taps.astype(np.float32), 0.2, 1) > 100 * design.error
    assert "float32" not in designed(THESIS["transition-peak-77"]).report()


def test_round_off_in_a_very_heavy_band_is_not_called_optimal():
    design = designed(case(43, [0, 0.04, 0.88, 1], [1, 1, 0, 0], [1, 1e14]))
    assert design.status == "round-off"
    assert design.band_errors[1] < 2e-14


def test_running_out_of_iterations_raises_with_the_best_design():
    example = THESIS["bandstop-201"]
    with pytest.raises(remezfir.DesignError, match="max_iterations") as caught:
        remezfir.firpm(*firpm_arguments(example), max_iterations=1)
    best = caught.value.best
    assert best.error == pytest.approx(reference.measure(best.taps, example).error, rel=1e-4)
    assert best.lower_bound < example["error"] < best.error
