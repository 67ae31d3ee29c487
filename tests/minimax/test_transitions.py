"""What a filter does between its bands and beyond them."""

import warnings

import numpy as np
import pytest
from gnuradio import remezfir
from gnuradio.remezfir import Band, Spec, design, design_iir, families, optfir, quantize
from scipy import signal

from filters import spread

VOICE = 48e3, (100, 300, 3000, 6000), 0.5, 60


def gains(result, lo, hi, fs=48e3):
    f = np.linspace(lo, hi, 8001)
    if hasattr(result, "sos"):
        return np.abs(signal.sosfreqz(np.array(result.sos), f, fs=fs)[1])
    return np.abs(signal.freqz(list(result), 1, f, fs=fs)[1]) / getattr(result, "gain", 1)


def hump_db(result, pass_edge, stop_edge, atten_db, fs=48e3):
    """The most that the gain rises again on its way to the stopband's limit."""
    sizes = np.maximum(gains(result, pass_edge, stop_edge, fs), 10 ** (-atten_db / 20))
    return 20 * np.log10((sizes / np.minimum.accumulate(sizes)).max())


def test_a_band_pass_with_unequal_gaps_has_no_comb():
    monotonic = design(Spec.bandpass(*VOICE))
    bounded = design(Spec.bandpass(*VOICE), transitions="bounded")
    assert hump_db(monotonic, 3000, 6000, 60) <= 0.5 < 40 < hump_db(bounded, 3000, 6000, 60)
    assert monotonic.meets_spec and len(monotonic) <= 1.06 * len(bounded)
    assert monotonic.spec == Spec.bandpass(*VOICE)
    assert "6 kHz moved to" in monotonic.report() and "moved" not in bounded.report()


@pytest.mark.parametrize("atten_db", [52, 57, 58, 59])
def test_a_band_pass_keeps_its_noise_bandwidth(atten_db):
    found = design(Spec.bandpass(48e3, (1e3, 2e3, 5e3, 12e3), 0.5, atten_db))
    assert np.dot(found, found) * 24e3 < 4500


def test_monotonic_gaps_cost_few_taps():
    rng, costs = np.random.default_rng(0), []
    for _ in range(30):
        narrow, ripple, atten = spread(rng, 150, 600), spread(rng, 0.05, 1), rng.uniform(40, 90)
        below, above = rng.permutation([narrow, narrow * rng.uniform(2, 8)])
        a, b, c, d = np.cumsum([rng.uniform(500, 6000), below, rng.uniform(2500, 8000), above])
        passes = rng.random() < 0.6
        spec = (Spec.bandpass if passes else Spec.bandstop)(48e3, (a, b, c, d), ripple, atten)
        found = design(spec)
        assert found.meets_spec
        for edges in ((b, a), (c, d)) if passes else ((a, b), (d, c)):
            assert hump_db(found, *edges, atten) <= ripple, spec
        costs.append(len(found) / len(design(spec, transitions="bounded")))
    assert np.median(costs) <= 1.015 and max(costs) <= 1.06


SHORT = 48e3, (3000, 4000, 9000, 15000), 0.5, 50


@pytest.mark.parametrize(
    "make",
    [
        lambda: optfir.band_pass(1, 48e3, *SHORT[1], 0.5, 50),
        lambda: design(Spec.complex_bandpass(*SHORT)),
        lambda: design(Spec.bandpass(*SHORT), 111),
        lambda: design(Spec.bandpass(*SHORT), 111, delay=40),
        lambda: families.minimum_phase(Spec.bandpass(*SHORT)),
        lambda: design_iir(Spec.bandpass(*SHORT)),
        lambda: quantize(design(Spec.bandpass(*SHORT), 111), 12),
    ],
    ids=["optfir", "complex", "length", "delay", "minimum phase", "iir", "quantised"],
)
def test_every_designer_is_monotonic(make):
    found = make()
    assert max(hump_db(found, 9000, 15000, 50), hump_db(found, 4000, 3000, 50)) <= 0.5
    assert gains(found, 15000, 24000).max() <= 10 ** (-50 / 20)


def test_between_two_passbands_the_gain_stays_between_theirs():
    bands = [
        Band(0, 3000, 1, ripple_db=0.2),
        Band(9000, 12000, 0.5, ripple_db=0.2),
        Band(12500, 24000, 0, atten_db=60),
    ]
    between = gains(design(Spec(48e3, bands)), 3000, 9000)
    assert between.min() >= 0.5 - 0.012 and between.max() <= 1.012


def test_a_saved_design_keeps_its_transitions_and_its_solved_edges(tmp_path):
    for transitions in "monotonic", "bounded":
        found = design(Spec.bandpass(*SHORT), transitions=transitions)
        found.save(tmp_path / "saved.json")
        loaded = remezfir.load(tmp_path / "saved.json")
        assert loaded.spec.transitions == transitions
        assert str(loaded.report()) == str(found.report())


@pytest.mark.parametrize(("numtaps", "bits"), [(43, 16), (35, 12), (51, 18), (27, 10)])
@pytest.mark.filterwarnings("ignore::gnuradio.remezfir.DesignWarning")
def test_an_integer_half_band_keeps_its_shape(numtaps, bits):
    fixed = quantize(families.halfband(48e3, 6e3, numtaps=numtaps), bits)
    assert gains(fixed, 0, 24e3).max() < 1.01
    floor_db = -20 * np.log10(gains(fixed, 18e3, 24e3).max())
    assert hump_db(fixed, 6e3, 18e3, floor_db - 2) < 0.1


@pytest.mark.filterwarnings("ignore::gnuradio.remezfir.DesignWarning")
def test_a_short_word_keeps_the_passband_and_gives_up_attenuation():
    real = design(Spec.lowpass(48e3, (8e3, 10e3), 0.1, 100))
    fixed, rounded = quantize(real, 8), quantize(real, 8, method="round")
    deviation, by_rounding = (np.abs(gains(one, 0, 8e3) - 1).max() for one in (fixed, rounded))
    assert deviation <= 1.001 * max(by_rounding, 0.00576)
    attenuation = -20 * np.log10(gains(fixed, 10e3, 24e3).max())
    assert attenuation >= -20 * np.log10(gains(rounded, 10e3, 24e3).max())
    assert not fixed.meets_spec and f"{attenuation:.2f} dB" in str(fixed.report())


@pytest.mark.filterwarnings("ignore::gnuradio.remezfir.DesignWarning")
def test_a_deep_channelizer_in_a_short_word_does_not_peak():
    fixed = quantize(families.channelizer(8, atten_db=140), 12, effort=0.1)
    assert gains(fixed, 0, 0.5, fs=1).max() < 1.02


def riaa(f):
    s = 2j * np.pi * f
    return np.abs((1 + s * 318e-6) / (1 + s * 3180e-6) / (1 + s * 75e-6))


def pre_emphasis(f):
    return np.hypot(1, 2 * np.pi * f * 75e-6)


def error_db(result, curve, lo, hi, fs):
    return np.abs(20 * np.log10(gains(result, lo, hi, fs) / curve(np.linspace(lo, hi, 8001)))).max()


@pytest.mark.parametrize("transitions", ["monotonic", "free"])
@pytest.mark.parametrize(
    ("curve", "fs", "lo", "hi", "order", "most_db"),
    [(riaa, 96e3, 20, 20e3, 2, 0.007), (pre_emphasis, 192e3, 0, 15e3, 1, 0.044)],
)
def test_an_iir_curve_may_go_on_rising_beyond_its_band(
    curve, fs, lo, hi, order, most_db, transitions
):
    spec = Spec(fs, [Band(lo, hi, curve, ripple_db=1)], transitions=transitions)
    with warnings.catch_warnings():
        if transitions == "free":  # it says how high the gain goes
            warnings.simplefilter("ignore", remezfir.DesignWarning)
        assert error_db(design_iir(spec, order), curve, lo, hi, fs) <= most_db


def smooth_curve(rng):
    zero, pole = spread(rng, 800, 12e3, 2)
    return lambda f: np.hypot(1, f / zero) / np.hypot(1, f / pole)


@pytest.mark.parametrize("seed", range(8))
def test_taking_part_of_a_band_away_never_makes_a_filter_longer_or_worse(seed):
    rng = np.random.default_rng(seed)
    curve, lo, hi = smooth_curve(rng), spread(rng, 20, 500), rng.uniform(12e3, 22e3)
    whole, part = (
        Spec(48e3, [Band(*ends, curve, ripple_db=0.2)]) for ends in ((0, 24e3), (lo, hi))
    )
    for shortest in design, families.minimum_phase:
        assert len(shortest(part)) <= len(shortest(whole))
    assert design(part, 15).error <= 1.001 * design(whole, 15).error
    assert design_iir(part, 1).error <= 1.001 * design_iir(whole, 1).error
