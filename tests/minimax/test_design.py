"""design(): the shortest filter for a spec, and the best of a given length."""

import math
import pickle

import numpy as np
import pytest
from gnuradio import remezfir
from gnuradio.remezfir import Band, Spec, design
from gnuradio.remezfir.minimax import estimate_length
from scipy.optimize import linprog

import reference
from filters import REPORTS, THESIS, case, spread

LOWPASS = Spec.lowpass(96e3, (20e3, 24e3), ripple_db=0.1, atten_db=80)


def deviation(ripple_db):
    return (10 ** (ripple_db / 20) - 1) / (10 ** (ripple_db / 20) + 1)


def allowed(spec, band, f):
    if band.ripple_db:
        return deviation(band.ripple_db) * np.abs(wanted(band, f))
    return 10 ** (-band.atten_db / 20) * spec.peak_gain + 0 * f


def wanted(band, f):
    if callable(band.gain):
        return np.vectorize(band.gain)(f)
    return np.interp(f, (band.lo, band.hi), np.broadcast_to(band.gain, 2))


def shares_of_limits(taps, spec):
    """For each band, its largest deviation as a share of what its decibels allow."""
    curve, nyquist = reference.gain_curve(taps, spec.kind), spec.fs / 2

    def share(band):
        def ratio(f):
            return (curve(f / nyquist) - wanted(band, f)) / allowed(spec, band, f)

        lo = band.lo or (spec.kind == "differentiator") * 1e-3 * nyquist / len(taps)
        found = reference.peaks(
            lambda f: ratio(f * nyquist), lo / nyquist, band.hi / nyquist, len(taps)
        )
        return float(np.abs(found).max())

    return [share(band) for band in spec.bands]


def spec_of(example, **options):
    edges, gains = np.reshape(example["edges"], (-1, 2)), np.reshape(example["desired"], (-1, 2))
    bands = [
        Band(*e, tuple(g), weight=w)
        for e, g, w in zip(edges, gains, example["weights"], strict=True)
    ]
    return Spec(2, bands, **options)


def random_spec(rng):
    count = rng.integers(2, 5)
    gaps = spread(rng, 0.03, 0.1) * spread(rng, 1, 3, count - 1)
    widths = rng.dirichlet(np.ones(count)) * (1 - gaps.sum())
    edges = np.append(0, np.cumsum(np.insert(widths, range(1, count), gaps))).reshape(-1, 2)
    first = rng.integers(2)
    bands = [
        Band(lo, hi, rng.choice([1, 1, 3]), ripple_db=spread(rng, 0.005, 2))
        if (index + first) % 2
        else Band(lo, hi, 0, atten_db=rng.uniform(20, 130))
        for index, (lo, hi) in enumerate(edges)
    ]
    return Spec(2, bands)


def assert_shortest(spec, step=1, **options):
    best = design(spec, **options)
    assert best.meets_spec
    assert max(shares_of_limits(best.taps, spec)) <= 1 + 1e-9
    for fewer in len(best) - step, len(best) - 2 * step:
        if not (
            spec.zero_at_nyquist(fewer)
            and spec.bands[-1].hi >= spec.fs / 2 - 1e-12
            and spec.bands[-1].edge_gains[1]
        ):
            shorter = design(spec, fewer)
            assert not shorter.meets_spec
            assert shorter.lower_bound > 1
    return best


@pytest.mark.parametrize("seed", range(30))
def test_shortest_for_random_specs(seed):
    spec = random_spec(np.random.default_rng(seed))
    best = assert_shortest(spec)
    top = max(band.gain * (1 + deviation(band.ripple_db)) for band in spec.bands if band.ripple_db)
    assert reference.highest_gain(best.taps) <= top * (1 + 1e-9)


@pytest.mark.parametrize(
    ("shorthand", "edges", "gains"),
    [
        (Spec.lowpass, (200, 300), [2, 0]),
        (Spec.highpass, (200, 300), [0, 2]),
        (Spec.bandpass, (200, 300, 500, 700), [0, 2, 0]),
        (Spec.bandstop, (200, 300, 500, 700), [2, 0, 2]),
    ],
)
def test_shorthands(shorthand, edges, gains):
    spec = shorthand(2000, edges, ripple_db=0.5, atten_db=50, gain=2)
    assert [band.gain for band in spec.bands] == gains
    assert [edge for band in spec.bands for edge in (band.lo, band.hi)] == [0, *edges, 1000]
    assert_shortest(spec)


@pytest.mark.parametrize(
    "spec",
    [
        Spec(2, [Band(0.05, 0.95, 1, ripple_db=0.01)], kind="hilbert"),
        Spec(2, [Band(0.1, 1, 1, ripple_db=0.1)], kind="hilbert"),
        Spec(8, [Band(0, 3, (0, 3), ripple_db=0.01)], kind="differentiator", transitions="free"),
        Spec(2, [Band(0.1, 0.4, (1, 0.5), ripple_db=0.05), Band(0.5, 1, 0, atten_db=60)]),
        Spec(
            2,
            [
                Band(0, 0.4, lambda f: np.sinc(f / 2) ** -3, ripple_db=0.01),
                Band(0.5, 1, 0, atten_db=70),
            ],
        ),
        Spec(2, [Band(0, 0, 1, ripple_db=0.1), Band(0.05, 1, 0, atten_db=60)]),
        Spec.lowpass(2, (0.4, 0.5), ripple_db=1e-8, atten_db=220),
        Spec.highpass(2, (0.3, 0.4), ripple_db=6, atten_db=12),
    ],
)
def test_shortest_for_other_kinds_and_gains(spec):
    assert_shortest(spec)


def test_a_long_filter():
    assert len(assert_shortest(Spec.lowpass(8e6, (4500, 7000), 0.1, 40, gain=100))) > 5000


def test_the_search_comes_down_from_a_guess_that_is_far_too_long():
    bands = [
        Band(0.1, 0.1, 0, atten_db=120),
        Band(0.7, 0.7, 0, atten_db=120),
        Band(0.9, 1, 1, ripple_db=1),
    ]
    assert len(assert_shortest(Spec(2, bands, forced={0: 1}))) < 30


def test_the_search_goes_through_lengths_whose_optimum_float64_cannot_hold():
    bands = [Band(0, 0.05, -2, ripple_db=0.01), Band(0.1, 0.2, 1, ripple_db=0.01)]
    with pytest.warns(remezfir.DesignWarning, match="float64"):
        best = design(Spec(2, bands, transitions="free"))
    assert best.meets_spec
    assert len(best) < len(design(Spec(2, bands)))


def test_a_trivial_spec_takes_a_single_tap():
    assert list(design(Spec(2, [Band(0, 1, 3, ripple_db=0.1)]))) == [3]


@pytest.mark.parametrize(
    ("options", "step", "remainder"),
    [
        ({"parity": "odd"}, 2, 1),
        ({"parity": "even"}, 2, 0),
        ({"multiple": 8}, 8, 0),
        ({"multiple": 5}, 5, 0),
        ({"multiple": 3, "parity": "odd"}, 6, 3),
    ],
)
def test_parity_and_multiples(options, step, remainder):
    assert len(assert_shortest(LOWPASS, step, **options)) % step == remainder


def test_the_search_takes_few_exchanges(monkeypatch):
    core, counts = remezfir.bindings.core, []
    real_minimax = core.minimax

    def counted(*arguments):
        result = real_minimax(*arguments)
        counts.append(result[-2])
        return result

    monkeypatch.setattr(core, "minimax", counted)
    ratios = []
    for seed in range(30):
        spec = random_spec(np.random.default_rng(seed))
        counts.clear()
        numtaps = len(design(spec))
        ratios.append(sum(counts) / design(spec, numtaps).iterations)
    assert np.median(ratios) <= 4


@pytest.mark.parametrize("numtaps", [61, 101])
def test_a_given_length_says_by_how_much_it_meets_or_misses(numtaps):
    result = design(LOWPASS, numtaps)
    margins = [-20 * math.log10(share) for share in shares_of_limits(result.taps, LOWPASS)]
    assert result.margins_db == pytest.approx(margins, abs=1e-3)
    assert result.meets_spec == (numtaps == 101)
    verdict = "met" if numtaps == 101 else f"MISSED by {-margins[1]:.3g} dB"
    assert f"attenuation {80 + margins[1]:.2f} dB, limit 80 dB: {verdict}" in result.report()


def linear_program(numtaps, rows, exact=()):
    """The least level with |error| <= base + share * level, for rows of (f, gain, base, share)."""
    example, above, limits = case(numtaps, [0, 1], [0, 0]), [], []
    for f, gain, base, share in rows:
        basis = reference.basis(example, f)
        for sign in 1, -1:
            above.append(np.column_stack([sign * basis, -share * np.ones(len(f))]))
            limits.append((base + sign * gain) * np.ones(len(f)))
    equal = {}
    if exact:
        at, gains = zip(*exact, strict=True)
        equal = {
            "A_eq": np.column_stack([reference.basis(example, at), np.zeros(len(at))]),
            "b_eq": gains,
        }
    cost = np.append(np.zeros(reference.free_taps(example)), 1)
    return linprog(
        cost, np.concatenate(above), np.concatenate(limits), bounds=(None, None), **equal
    ).fun


def grid(lo, hi):
    return np.linspace(lo, hi, 1200)


def assert_matches(result, optimum):
    assert optimum * (1 - 2e-4) <= result.lower_bound <= result.error <= optimum * (1 + 2e-3)


@pytest.mark.parametrize("numtaps", [30, 41])
def test_holding_a_band_matches_a_linear_program(numtaps):
    spec = Spec.lowpass(2, (0.3, 0.42), ripple_db=0.5, atten_db=40)
    result = design(spec, numtaps, hold=0)
    assert 0.9999 < shares_of_limits(result.taps, spec)[0] <= 1
    rows = [(grid(0, 0.3), 1, deviation(0.5), 0), (grid(0.42, 1), 0, 0, 0.01)]
    assert_matches(result, linear_program(numtaps, rows))


def test_bands_with_limits_are_held_beside_bands_with_weights():
    mixed = design(Spec(96e3, [LOWPASS.bands[0], Band(24e3, 48e3, 0)]), 101)
    assert mixed.held == (0,)
    assert mixed.margins_db[1] is None
    assert mixed.taps == pytest.approx(design(LOWPASS, 101, hold=[0]).taps, abs=1e-7)


def test_holding_at_the_shortest_length_gives_the_margin_to_the_other_band():
    plain, held = design(LOWPASS), design(LOWPASS, hold=1)
    assert len(held) == len(plain)
    assert held.meets_spec
    assert held.margins_db[0] > plain.margins_db[0] + 0.5


def test_bands_that_cannot_be_held():
    spec = Spec.bandpass(2, (0.2, 0.3, 0.5, 0.6), ripple_db=0.1, atten_db=60)
    with pytest.raises(
        remezfir.DesignError, match=r"21 taps are too few.*0 to 0\.2.*relax"
    ) as caught:
        design(spec, 21, hold=(0, 1))
    assert len(caught.value.best) == 21


@pytest.mark.parametrize(
    ("numtaps", "forced"),
    [(31, {0: 1}), (32, {0: 1, 0.6: 0, 1: 0}), (41, {0.3: 1, 0.35: 0.5, 0.7: 0, 0.71: 0})],
)
def test_forced_points_are_exact_and_cost_no_more_than_they_must(numtaps, forced):
    result = design(Spec(2, [Band(0, 0.3, 1), Band(0.4, 1, 0, weight=3)], forced=forced), numtaps)
    assert reference.gain(result.taps, list(forced)) == pytest.approx(
        list(forced.values()), abs=1e-14
    )
    rows = [(grid(0, 0.3), 1, 0, 1), (grid(0.4, 1), 0, 0, 1 / 3)]
    assert_matches(result, linear_program(numtaps, rows, [p for p in forced.items() if p[0] < 1]))


def test_shortest_with_forced_points():
    best = assert_shortest(Spec.lowpass(1000, (20, 40), 0.2, 50, forced={0: 1, 50: 0, 100: 0}))
    assert best.amplitude([0, 50, 100]) == pytest.approx([1, 0, 0], abs=1e-14)


def test_functions_as_gain_and_weight_match_a_linear_program():
    spec = Spec(
        2000,
        [
            Band(0, 300, lambda f: math.cos(f / 500)),
            Band(400, 1000, 0, weight=lambda f: (f / 400) ** 2),
        ],
    )
    low, high = grid(0, 0.3), grid(0.4, 1)
    rows = [(low, np.cos(2 * low), 0, 1), (high, 0, 0, (0.4 / high) ** 2)]
    assert_matches(design(spec, 35), linear_program(35, rows))


def test_a_weight_with_a_step_and_a_gain_from_a_table():
    knots = np.linspace(0, 0.4, 30)
    table = 1 + 0.01 * np.random.default_rng(0).normal(size=30)
    spec = Spec(
        2,
        [
            Band(0, 0.4, lambda f: np.interp(f, knots, table)),
            Band(0.5, 1, 0, weight=lambda f: 10 if f > 0.7 else 1),
        ],
    )
    result = design(spec, 41)
    low, high = np.union1d(grid(0, 0.4), knots), np.append(grid(0.5, 1), 0.7 + 1e-12)
    errors = np.append(
        reference.gain(result.taps, low) - np.interp(low, knots, table),
        reference.gain(result.taps, high) * np.where(high > 0.7, 10, 1),
    )
    assert result.error == pytest.approx(np.abs(errors).max(), rel=1e-3)
    assert result.lower_bound == pytest.approx(result.error, rel=2e-4)


@pytest.mark.parametrize(
    ("shorthand", "edges", "f", "octaves"),
    [
        (Spec.lowpass, (0.05, 0.1), grid(0.1, 1), lambda f: np.log2(f / 0.1)),
        (Spec.highpass, (0.4, 0.45), grid(0.01, 0.4), lambda f: np.log2(0.4 / f)),
        (
            Spec.bandstop,
            (0.05, 0.1, 0.8, 0.85),
            grid(0.1, 0.8),
            lambda f: np.log2(np.minimum(f / 0.1, 0.8 / f)),
        ),
    ],
)
def test_a_falling_stopband(shorthand, edges, f, octaves):
    result = design(shorthand(2, edges, 0.1, 50, db_per_octave=12))
    below_mask = (
        -20 * np.log10(np.abs(reference.gain(result.taps, f)) + 1e-300) - 50 - 12 * octaves(f)
    )
    assert 0 <= below_mask.min() < 2


def test_a_costly_bound_is_warned_of_with_the_free_length():
    spec = Spec(48e3, [Band(0, 6e3, (0, 1), ripple_db=0.01)], kind="differentiator")
    free = design(spec, transitions="free")
    with pytest.warns(remezfir.DesignWarning, match=f'"free", {len(free)} taps'):
        bounded = design(spec, transitions="bounded")
    assert bounded.meets_spec
    assert reference.highest_gain(bounded.taps, kind=spec.kind) <= 1 + deviation(0.01)


@pytest.mark.parametrize("bands", [[(0, 45), (55, 2400)], [(0, 40), (55, 2400)]])
def test_a_forced_point_in_a_narrow_gap_sets_the_length(bands):
    spec = Spec(4800, [Band(*edges, 1, ripple_db=0.1) for edges in bands], forced={50: 0})
    best = design(spec)
    assert len(design(spec, max_taps=len(best))) == len(best)
    assert 0.5 < estimate_length(spec, 1).numtaps / len(best) < 2


def test_thesis_example_free_and_bounded():
    spec = spec_of(THESIS["transition-peak-77"])
    with pytest.warns(remezfir.DesignWarning, match="peaks"):
        assert design(spec, 77, transitions="free").error == pytest.approx(0.1173, abs=1e-4)
    bounded = design(spec, 77, transitions="bounded")
    assert bounded.error == pytest.approx(0.1202, abs=1e-4)
    assert reference.highest_gain(bounded.taps) <= 1 + bounded.error * (1 + 1e-4)
    rows = [
        (grid(0, 0.3), 1, 0, 1),
        (grid(0.33, 0.5), 0, 0, 0.1),
        (grid(0.6, 1), 1, 0, 0.5),
        (grid(0.3, 0.6), 0, 1, 1),
    ]
    assert_matches(bounded, linear_program(77, rows))


def test_reported_band_pass_free_and_bounded():
    example = REPORTS["bandpass-200-unequal-transitions"]
    with pytest.warns(remezfir.DesignWarning):
        free = design(spec_of(example, transitions="free"), 200)
    assert reference.highest_gain(free.taps) > 1000
    bounded = design(spec_of(example, transitions="bounded"), 200)
    assert reference.highest_gain(bounded.taps) <= 1 + bounded.error * (1 + 1e-4)
    assert bounded.error == pytest.approx(reference.measure(bounded.taps, example).error, rel=1e-5)
    assert free.error < bounded.lower_bound <= bounded.error < 1.12 * free.error


@pytest.mark.parametrize(
    "example",
    [
        case(601, [0, 0.2, 0.21, 0.4, 0.8, 1], [0, 0, 1, 1, 0, 0]),
        case(300, [0.3, 0.4, 0.42, 0.5], [1, 1, 0, 0]),
        REPORTS["split-passband-404"],
    ],
)
def test_wide_gaps_that_would_peak_past_float64_are_bounded(example):
    result = design(spec_of(example), example["numtaps"])
    assert result.status == "optimal"
    assert reference.highest_gain(result.taps) <= max(example["desired"]) + result.error * (
        1 + 1e-3
    )


@pytest.mark.parametrize(
    ("spec", "numtaps", "hold"),
    [
        (LOWPASS, 1001, ()),
        (LOWPASS, 401, 0),
        (Spec.lowpass(2, (0.3, 0.4), 0.1, 60, forced={0: 1, 0.35: 0.4}), 901, ()),
        (
            Spec(
                2, [Band(0, 0.4, lambda f: np.cos(f), ripple_db=0.1), Band(0.5, 1, 0, atten_db=70)]
            ),
            1001,
            (),
        ),
    ],
)
def test_far_too_many_taps_give_round_off(spec, numtaps, hold):
    result = design(spec, numtaps, hold=hold)
    assert (result.status, len(result), result.meets_spec) == ("round-off", numtaps, True)
    assert reference.highest_gain(result.taps, spec.bands[1].lo / spec.fs * 2, 1) < 2e-14
    assert reference.highest_gain(result.taps) < 1.006


def test_specs_are_frozen_values():
    assert pickle.loads(pickle.dumps(design(LOWPASS))).spec == LOWPASS
    assert hash(Spec.lowpass(96e3, [20e3, 24e3], 0.1, 80)) == hash(LOWPASS)
    with pytest.raises(AttributeError):
        LOWPASS.fs = 1


PASS, STOP = Band(0, 0.3, 1, ripple_db=0.1), Band(0.4, 1, 0, atten_db=60)


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        (lambda: Band(0, 1, 0, ripple_db=1), "gain is 0.*atten_db"),
        (lambda: Band(0, 1, 1, atten_db=60), "not 0.*ripple_db"),
        (lambda: Band(0, 1, 1, db_per_octave=6), "db_per_octave.*not 0"),
        (lambda: Band(0, 1, 0, atten_db=-60), "-60.*80 dB down"),
        (lambda: Band(0, 1, 0, atten_db=400), "400.*260"),
        (lambda: Band(0, 1, 1, ripple_db=1e-15), "1e-15.*Relax"),
        (lambda: Band(0, 1, 0, db_per_octave=-6), "-6"),
        (lambda: Band(0, 1, (1, 2, 3)), "one real number"),
        (lambda: Band(0, 1, lambda f: 1 / f), "inf at the frequency 0"),
        (lambda: Band(0, 1, math.log), "ValueError.*at the frequency 0"),
        (lambda: Band(0, 1, lambda f: "loud"), "one real number"),
        (
            lambda: design(Spec(2, [Band(0, 0.3, 1, weight=lambda f: f - 0.1), STOP]), 31),
            "weight of the band 0 to 0.3 is -0.1",
        ),
        (lambda: Spec(2, [Band(0, 1, (1, -1), ripple_db=1)]), "reaches 0"),
        (lambda: Spec(2, [STOP]), "Add a passband"),
        (lambda: Spec(2, [(0, 1, 1)]), "Band"),
        (lambda: Spec(2, [STOP, PASS]), "ascending"),
        (lambda: Spec(2, [PASS, STOP], transitions="loose"), "'loose'.*'free'"),
        (lambda: Spec(2, [PASS, STOP], forced={0.5: 0.1}), r"0\.5 is forced to 0\.1.*asks for 0"),
        (lambda: Spec(2, [PASS, STOP], forced={0.35: 2}), "above every band"),
        (lambda: Spec(2, [PASS, STOP], forced={3: 0}), "above Nyquist"),
        (lambda: Spec(2, [PASS, STOP], forced=[(0.35, 0), (0.35, 1)]), "forced twice"),
        (lambda: Spec(2, [PASS, STOP], forced=[0.5]), "frequency: gain"),
        (lambda: Spec.lowpass(48e3, (10e3, 8e3), 0.1, 60), r"\(10000.0, 8000.0\).*ascending"),
        (lambda: Spec.lowpass(48e3, (8e3, 8e3), 0.1, 60), "jumps.*8000"),
        (lambda: Spec.lowpass(48e3, (8e3, 30e3), 0.1, 60), "30000 is above Nyquist"),
        (lambda: Spec.bandpass(48e3, (8e3, 9e3), 0.1, 60), "stop, pass, pass, stop"),
        (lambda: Spec.lowpass(48e3, (8e3, 9e3), None, 60), "ripple_db is None"),
        (lambda: design([PASS, STOP]), "Give a Spec"),
        (lambda: design(Spec(2, [PASS, Band(0.4, 1, 0)])), r"0\.4 to 1 has no limit.*numtaps"),
        (lambda: design(Spec.lowpass(1e6, (1e3, 1001), 0.1, 80)), "about 3,3.*1000 to 1001"),
        (lambda: design(LOWPASS, max_taps=80), "max_taps, which is 80"),
        (lambda: design(Spec.highpass(2, (0.3, 0.4), 0.1, 60), multiple=4), "Nyquist.*multiple"),
        (lambda: design(Spec.highpass(2, (0.3, 0.4), 0.1, 60), 50), "51 taps"),
        (lambda: design(LOWPASS, parity="odd", multiple=4), "No multiple of 4"),
        (lambda: design(LOWPASS, 50, parity="odd"), "50, which is not odd"),
        (lambda: design(LOWPASS, 0), "numtaps is 0"),
        (lambda: design(LOWPASS, 51, hold=2), "hold is 2"),
        (lambda: design(LOWPASS, 51, hold=[0, 1]), "every band"),
        (lambda: design(Spec(2, [PASS, Band(0.5, 0.5, 0)]), 21), r"point 0\.5.*forced points"),
        (lambda: design(Spec(2, [PASS, Band(0.4, 1, 0)]), 51, hold=1), "no limit to hold"),
        (lambda: design(Spec(2, [PASS, STOP], forced={0: 1, 0.5: 0, 0.6: 0}), 5), "at least 7"),
        (
            lambda: design(Spec(2, [Band(0, 1, lambda f: 1 + (f > 0.5), ripple_db=0.1)])),
            "jump or a corner",
        ),
    ],
)
def test_impossible_requests_say_what_to_change(request_, message):
    with pytest.raises(remezfir.SpecError, match=message):
        request_()
