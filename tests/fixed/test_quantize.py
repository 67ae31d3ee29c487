"""Integer taps: how good they are, and what they keep of the design."""

import dataclasses
import itertools
import pickle
import time
import warnings

import numpy as np
import pytest
from gnuradio.remezfir import (
    Band,
    DesignError,
    DesignWarning,
    FixedDesign,
    Spec,
    SpecError,
    design,
    firpm,
    quantize,
    tradeoffs,
)

import filters
import reference
from filters import QUANTISED, case, firpm_arguments

HIGHPASS = Spec.highpass(2, (0.45, 0.55), ripple_db=1, atten_db=60)
LOWPASS = Spec.lowpass(2, (0.3, 0.45), ripple_db=0.1, atten_db=60)
SHORT = firpm(24, [0, 0.3, 0.5, 1], [1, 1, 0, 0], [1, 3])

any_peaks = pytest.mark.filterwarnings("ignore::gnuradio.remezfir.DesignWarning")


def checked(fixed, wanted):
    """The error by the reference, once the result's own figures agree with it."""
    assert isinstance(fixed, FixedDesign)
    assert -(2 ** (fixed.bits - 1)) <= fixed.integers.min()
    assert fixed.integers.max() < 2 ** (fixed.bits - 1)
    assert (fixed.taps == fixed.integers * 2.0**-fixed.fraction_bits).all()
    measure = reference.measure(fixed.taps / fixed.gain, wanted)
    assert fixed.error == pytest.approx(measure.error, rel=1e-4, abs=measure.round_off)
    assert fixed.band_errors == pytest.approx(measure.band_errors, rel=1e-4, abs=1e-13)
    assert fixed.lower_bound <= fixed.error
    return measure.error


def of_case(wanted, **options):
    real = firpm(*firpm_arguments(wanted))
    return quantize(real, wanted["bits"], fraction_bits=wanted["fraction_bits"], **options)


def decibels(fixed):
    """The ripple and the attenuation of a filter with one band of each kind."""
    bands = fixed.spec.bands
    wanted = case(
        len(fixed), [e for b in bands for e in (b.lo, b.hi)], np.repeat([b.gain for b in bands], 2)
    )
    errors = reference.measure(fixed.taps / fixed.gain, wanted).band_errors
    passed, stopped = errors if bands[0].gain else errors[::-1]
    return 20 * np.log10((1 + passed) / (1 - passed)), -20 * np.log10(stopped)


@any_peaks
@pytest.mark.parametrize("name", [name for name in QUANTISED if QUANTISED[name]["numtaps"] < 400])
def test_the_thesis_filters_reach_their_targets(name):
    assert checked(of_case(QUANTISED[name]), QUANTISED[name]) <= QUANTISED[name]["target"]


def test_a_long_filter_whose_ripples_have_room_ends_next_to_the_real_optimum():
    wanted = QUANTISED["I601/18"]
    fixed = of_case(wanted, effort=0.1)
    assert checked(fixed, wanted) < 1.005 * fixed.real.error


@any_peaks
@pytest.mark.parametrize("kind", filters.KINDS, ids=lambda kind: kind.__name__)
def test_never_worse_than_rounding_on_any_kind_of_filter(kind):
    rng = np.random.default_rng(4)
    cases = (kind(rng) for _ in itertools.count())
    for wanted in itertools.islice((one for one in cases if one["numtaps"] < 90), 3):
        real, bits = firpm(*firpm_arguments(wanted)), int(rng.integers(4, 30))
        rounded = quantize(real, bits, method="round")
        assert (rounded.integers == np.rint(real.taps * 2.0**rounded.fraction_bits)).all()
        assert np.abs(rounded.integers).max() >= 2 ** (bits - 2)
        fixed = quantize(real, bits, effort=0.1)
        assert checked(fixed, wanted) <= checked(rounded, wanted) * (1 + 1e-4)


@pytest.mark.parametrize("numtaps", [50, 51])
@pytest.mark.parametrize("kind", ["bandpass", "hilbert"])
def test_all_four_types_gain_on_rounding(numtaps, kind):
    wanted = case(numtaps, [0, 0.1, 0.25, 0.5, 0.65, 1], [0, 0, 1, 1, 0, 0], [10, 1, 10], kind)
    real = firpm(*firpm_arguments(wanted))
    assert checked(quantize(real, 10), wanted) < 0.7 * checked(
        quantize(real, 10, method="round"), wanted
    )


def brute_force(wanted, bits, fraction_bits, gains=(1,)):
    """The least error of all the integer filters in the word, on a dense grid."""
    rows, targets = [], []
    for lo, hi, desired, weight in reference.bands_of(wanted):
        f = np.linspace(lo, hi, 150)
        rows.append(weight(f)[:, None] * reference.basis(wanted, f) * 2)
        targets.append((weight(f) * desired(f)).astype(float))
    rows, targets = np.vstack(rows), np.concatenate(targets)
    even = wanted["kind"] == "bandpass"
    if even and wanted["numtaps"] % 2:
        rows[:, -1] /= 2
    values = range(-(2 ** (bits - 1)) + (not even), 2 ** (bits - 1))
    halves = np.array(list(itertools.product(values, repeat=rows.shape[1])))
    responses = halves @ rows.T * 2.0**-fraction_bits * (-1 if wanted["kind"] == "hilbert" else 1)
    return min(np.abs(responses / gain - targets).max(axis=1).min() for gain in gains)


TINY = [
    case(7, [0, 0.2, 0.55, 1], [1, 1, 0, 0], [1, 2]),
    case(8, [0, 0.3, 0.7, 1], [1, 1, 0, 0], [3, 1]),
    case(7, [0, 0.3, 0.7, 1], [1, 1, 0, 0]),
    case(9, [0.15, 0.7], [1, 1], kind="hilbert"),
    case(8, [0, 0.7], [0, 0.7], kind="differentiator"),
    case(7, [0, 0.05, 0.5, 0.6], [0.2, 0.2, 1, 0.8]),
]


@any_peaks
@pytest.mark.parametrize("wanted", TINY, ids=range(len(TINY)))
def test_exact_agrees_with_brute_force(wanted, monkeypatch):
    real = firpm(*firpm_arguments(wanted))
    word = {"bits": 4, "fraction_bits": quantize(real, 4, method="round").fraction_bits}
    least = brute_force(wanted, **word)
    assert checked(quantize(real, **word), wanted) == pytest.approx(least, rel=1e-3)
    # Without the search's head start, the proof has to find the optimum too.
    monkeypatch.setattr("gnuradio.remezfir.fixed.choice.lattice_search", lambda goal, best, _: best)
    fixed = quantize(real, **word, method="exact")
    assert checked(fixed, wanted) == pytest.approx(least, rel=1e-3)
    assert fixed.status == "optimal"
    assert fixed.lower_bound >= fixed.error * (1 - 1e-4)


def test_exact_with_a_free_gain_agrees_with_brute_force(monkeypatch):
    wanted = case(5, [0, 0.15, 0.6, 1], [1, 1, 0, 0], [1, 2])
    monkeypatch.setattr("gnuradio.remezfir.fixed.choice.lattice_search", lambda goal, best, _: best)
    fixed = quantize(firpm(*firpm_arguments(wanted)), 4, gain="free", method="exact")
    least = brute_force(wanted, 4, fixed.fraction_bits, np.linspace(0.4, 2, 200))
    assert fixed.status == "optimal"
    assert 0.97 * least <= fixed.lower_bound <= checked(fixed, wanted) * (1 + 1e-6) <= 1.001 * least


@pytest.mark.parametrize("name", ["A35/8", "B35/9"])
@pytest.mark.slow
def test_exact_proves_the_short_thesis_filters(name):
    fixed = of_case(QUANTISED[name], method="exact", time_limit=300)
    assert fixed.status == "optimal"
    assert checked(fixed, QUANTISED[name]) <= QUANTISED[name]["target"]
    assert fixed.lower_bound >= fixed.error * (1 - 1e-4)


@pytest.mark.parametrize("name", ["A125/21", "G1201/16"])
def test_exact_stops_at_its_time_limit_with_a_true_bound(name):
    began = time.monotonic()
    fixed = of_case(QUANTISED[name], method="exact", time_limit=1)
    assert time.monotonic() - began < 30  # only that it stops: the proof would take years
    assert fixed.status == "time-limit"
    assert fixed.real.lower_bound <= fixed.lower_bound < QUANTISED[name]["target"]
    assert fixed.error <= of_case(QUANTISED[name], method="round").error


@pytest.mark.parametrize(("numtaps", "fraction_bits"), [(43, 11), (45, 10)])
def test_the_thesis_highpass_needs_fewer_bits(numtaps, fraction_bits):
    fixed = quantize(design(HIGHPASS, numtaps), fraction_bits=fraction_bits)
    ripple, attenuation = decibels(fixed)
    assert fixed.meets_spec and ripple <= 1 and attenuation >= 60
    assert fixed.bits == fraction_bits


@pytest.mark.parametrize("hold", [(), 0, 1])
def test_the_69_tap_lowpass_reaches_110_decibels_in_16_bits(hold):
    real = design(Spec.lowpass(2, (0.4, 0.6), ripple_db=0.013, atten_db=110), 69, hold=hold)
    ripple, attenuation = decibels(quantize(real, 16))
    assert ripple <= 0.013 and attenuation >= 110


def test_holding_the_passband_gives_its_margin_to_the_stopband():
    real = design(LOWPASS, 51)
    shared, held = quantize(real, 13), quantize(real, 13, hold=0)
    assert held.held == (0,)
    assert decibels(shared)[0] < decibels(held)[0] <= 0.1
    assert decibels(held)[1] > decibels(shared)[1] + 1
    assert quantize(design(LOWPASS, 51, hold=0), 13) == held


def test_the_fewest_bits_meet_the_spec_and_one_fewer_does_not():
    real = design(LOWPASS, 43)
    fewest = quantize(real)
    assert fewest.meets_spec and decibels(fewest)[1] >= 60
    assert fewest == quantize(real, fewest.bits)
    assert not quantize(real, fewest.bits - 1).meets_spec
    assert quantize(real, method="round").bits > fewest.bits


def test_tradeoffs_list_longer_filters_with_shorter_words():
    found = tradeoffs(HIGHPASS, max_taps=47, effort=0.5)
    assert [(len(one), one.bits) for one in found] == [(43, 11), (45, 10)]
    assert all(decibels(one)[0] <= 1 and decibels(one)[1] >= 60 for one in found)


def test_a_free_gain_does_better_and_is_reported():
    wanted = QUANTISED["B35/9"]
    real = firpm(*firpm_arguments(wanted))
    free = quantize(real, 7, gain="free")
    assert checked(free, wanted) < 0.95 * quantize(real, 7).error
    assert free.amplitude(0.2) == pytest.approx(free.gain, abs=free.gain * free.error)
    assert f"{free.gain:.9g} times" in free.report()


def test_a_given_gain_scales_the_filter():
    fixed = quantize(SHORT, 12, gain=300)
    assert fixed.gain == 300
    assert fixed.taps.sum() == pytest.approx(300, rel=1.01 * fixed.error)


@pytest.mark.parametrize(
    ("real", "zeros"),
    [
        (firpm(42, [0, 0.4, 0.6, 1], [1, 1, 0, 0]), np.r_[1:21:2, 23:43:2]),
        (firpm(42, [0.1, 0.9], [1, 1], kind="hilbert"), np.r_[1:43:2]),
        (firpm(40, [0, 0.2, 0.35, 0.65, 0.8, 1], [0, 0, 1, 1, 0, 0]), np.r_[1:41:2]),
        (firpm(40, [0.1, 0.88], [1, 1], kind="hilbert"), [20]),
    ],
    ids=["half-band", "hilbert", "centred band-pass", "odd centre"],
)
@pytest.mark.parametrize("options", [{"bits": 9}, {"bits": 44}, {"bits": 9, "gain": "free"}])
@any_peaks
def test_structural_zeros_stay(real, zeros, options):
    fixed = quantize(real, **options, effort=0.1)
    assert not fixed.integers[zeros].any()
    if abs(real[len(real) // 2] - 0.5) < 1e-6 and "gain" not in options:
        assert fixed[len(real) // 2] == 0.5


def test_a_padded_filter_keeps_its_padding_and_its_tame_gap():
    real = firpm(150, [0, 0.2, 0.75, 1], [1, 1, 0, 0])
    fixed = quantize(real, 14, effort=0.1)
    assert real.taps[0] == 0 and not fixed.integers[real.taps == 0].any()
    assert reference.highest_gain(fixed.taps) < 1.01


@pytest.mark.parametrize("gain", [1, "free"])
def test_forced_points_are_exact_where_integers_can_be_and_close_elsewhere(gain):
    spec = dataclasses.replace(LOWPASS, forced={0: 1, 0.5: 0, 0.62: 0, 1: 0})
    fixed = quantize(design(spec, 49), 12, gain=gain, effort=0.5)
    signs = np.cos(np.pi / 2 * np.arange(49)).round()
    assert fixed.taps.sum() == pytest.approx(fixed.gain, abs=1e-15)
    assert fixed.integers @ signs == 0 == fixed.integers @ (-1) ** np.arange(49)
    miss = abs(float(reference.gain(fixed.taps, 0.62))) / fixed.gain
    assert miss < 2.0**-fixed.fraction_bits / 32
    assert fixed.forced_errors == pytest.approx((0, 0, miss, 0))
    assert fixed.error < quantize(fixed, 12, method="round").error


def test_forced_points_give_way_where_they_would_ruin_the_filter():
    forced = dict.fromkeys(np.linspace(0.55, 0.95, 8).tolist(), 0)
    real = design(Spec(2, [Band(0, 0.2, 1), Band(0.5, 1, 0)], forced=forced), 21)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DesignWarning)
        assert quantize(real, 8).error <= quantize(real, 8, method="round").error


@any_peaks
@pytest.mark.parametrize("method", ["lattice", "exact"])
@pytest.mark.parametrize("gain", [1, "free"])
@pytest.mark.parametrize("forced", [{0.8: 0}, {0.7: 0}, {0: 1, 1: 0}], ids=str)
def test_forced_points_on_a_tiny_filter_are_no_worse_than_rounded(forced, gain, method):
    bands = [Band(0, 0.2, 1, weight=17.4), Band(0.6, 1, 0, weight=31.6)]
    real = design(Spec(2, bands, forced=forced), 8)
    fixed = quantize(real, 6, gain=gain, method=method, effort=0.1)
    rounded = quantize(real, 6, gain=gain, method="round")
    last_bit = 2.0**-fixed.fraction_bits
    assert max(fixed.forced_errors) <= max(1.01 * max(rounded.forced_errors), last_bit)
    assert (fixed.status == "optimal") == (method == "exact")
    assert fixed.error <= quantize(real, 6, gain=gain, effort=0.1).error * (1 + 1e-6)
    assert 0 not in forced or not any(fixed.forced_errors)


@any_peaks
def test_the_fewest_bits_with_a_free_gain_and_a_null():
    real = design(Spec.lowpass(2, (0.25, 0.45), 3, 45, forced={0.9: 0}))
    assert quantize(real, gain="free", effort=0.1).meets_spec


@pytest.mark.parametrize("gain", [1, "free"])
def test_a_filter_with_no_error_at_all(gain):
    assert quantize(firpm(10, [0, 1], [1, 1]), 16, gain=gain).error < 1e-15


def test_a_function_as_the_gain():
    def droop(f):
        return 1 / np.sinc(f / 2)

    spec = Spec(
        2, [Band(0, 0.4, droop, ripple_db=0.05), Band(0.6, 1, 0, atten_db=60)], transitions="free"
    )
    fixed = quantize(design(spec, 41), effort=0.1)
    f = np.linspace(0, 0.4, 2000)
    assert np.abs(20 * np.log10(reference.gain(fixed.taps, f) / droop(f))).max() < 0.0251
    assert reference.highest_gain(fixed.taps, 0.6, 1) <= 1e-3 * droop(0.4)
    assert fixed.bits < quantize(fixed, method="round").bits


def test_bounded_transitions_stay_bounded_and_a_new_peak_is_a_warning():
    real = firpm(60, [0, 0.1, 0.5, 1], [1, 1, 0, 0])
    assert not real.transition_peaks
    with pytest.warns(DesignWarning, match='peaks at.*transitions="bounded"'):
        quantize(real, 16, effort=0.1)
    fixed = quantize(real, 16, transitions="bounded", effort=0.1)
    assert reference.highest_gain(fixed.taps) <= 1 + 1.01 * fixed.error


def test_results_repeat_and_more_effort_never_hurts():
    real = firpm(*firpm_arguments(QUANTISED["E125/21"]))
    errors = [quantize(real, 20, effort=effort).error for effort in (0.1, 0.5, 1)]
    assert errors == sorted(errors, reverse=True) and errors[0] > errors[-1]
    assert quantize(real, 20, effort=0.1, seed=7) == quantize(real, 20, effort=0.1, seed=7)


def test_progress_rises_to_one(capsys):
    shares = []
    quantize(design(LOWPASS), progress=shares.append, effort=0.5)
    assert len(shares) > 2 and shares == sorted(set(shares)) and shares[-1] == 1
    assert not capsys.readouterr().err
    quantize(SHORT, 8, progress=True)
    assert "Quantising" in capsys.readouterr().err


def test_a_fixed_design_is_a_frozen_value():
    fixed = quantize(SHORT, 8)
    copy = pickle.loads(pickle.dumps(fixed))
    assert copy == fixed == tuple(fixed.integers / 2**fixed.fraction_bits)
    assert (copy.bits, copy.real, copy.report()) == (8, SHORT, fixed.report())
    with pytest.raises(ValueError, match="read-only"):
        copy.integers[0] = 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        fixed.bits = 9
    assert quantize(fixed, 12) == quantize(SHORT, 12)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            {"bits": 8, "fraction_bits": 10},
            r"tap of 0\.\d+ does not fit.*bits=10, or fraction_bits=8",
        ),
        ({"bits": 8, "fraction_bits": 0}, "every tap rounds to 0"),
        ({"fraction_bits": 60}, "need 60 bits.*at most 48"),
        ({"bits": 1}, "bits is 1. Give a whole number from 2 to 48"),
        ({"bits": 8.5}, "bits is 8.5"),
        ({"bits": "8"}, "bits is '8'"),
        ({}, "No word length can be chosen while the band 0 to 0.3 has no limit. Give bits"),
        ({"bits": 8, "method": "best"}, "method is 'best'. Use one of"),
        ({"bits": 8, "effort": 0}, "effort is 0"),
        ({"bits": 8, "effort": 1e9}, "effort is 1000000000. Give at most"),
        ({"bits": 8, "seed": -1}, "seed is -1"),
        ({"bits": 8, "gain": "auto"}, "gain is 'auto'.*\"free\""),
        ({"bits": 8, "gain": float("nan")}, "gain is nan"),
        ({"bits": 8, "time_limit": 5}, 'only method="exact" has one'),
        ({"bits": 8, "method": "exact", "time_limit": -1}, "time_limit is -1"),
        ({"bits": 8, "hold": 0}, "no limit to hold"),
        ({"bits": 8, "progress": "yes"}, "progress is 'yes'"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(SpecError, match=message):
        quantize(SHORT, **arguments)


def test_bare_taps_and_overlong_filters_are_refused():
    with pytest.raises(SpecError, match="the search needs the bands"):
        quantize(SHORT.taps, 8)
    long = firpm(4096, [0, 0.2, 0.202, 1], [1, 1, 0, 0])
    with pytest.raises(SpecError, match=r'4,097 taps.*at most 4,096\. Use method="round"'):
        quantize(long, 16)
    assert quantize(long, 16, method="round").status == "rounded"


def test_what_no_word_can_do_is_an_error_with_the_best():
    with pytest.raises(DesignError, match=r"No word length meets the spec with 21 taps.*more taps"):
        quantize(design(LOWPASS, 21))
    with pytest.raises(DesignError, match=r"6 bits.*hold the band 0\.45 to 1.*more bits") as caught:
        quantize(design(LOWPASS, 51, hold=1), 6, effort=0.1)
    assert caught.value.best.method == "round"


def test_a_word_that_leaves_nothing_is_a_warning():
    with pytest.warns(DesignWarning, match="Every tap is 0.*more bits"):
        quantize(firpm(20, [0, 0.2, 0.4, 1], [1, 1, 0, 0], [1, 1000]), 3)
