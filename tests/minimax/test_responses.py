"""Measured responses, standard curves and hum combs."""

import numpy as np
import pytest
from gnuradio import analog, blocks, filter, gr, remezfir
from gnuradio.remezfir import Spec, SpecError, design, design_iir, families, load, quantize
from scipy import signal

from masks import gain_db
from tones import level_db, through, tone

F = np.linspace(0, 18e3, 181)
ECHO = [1, 0.1, 0, 0.45, -0.1]
LATE_ECHO = ECHO[::-1]  # not minimum phase, so its inverse needs a delay


def measured(taps, f=F, late=0.0):
    """As an analyser gives it: decibels, and wrapped degrees. `late` is a cable, in samples."""
    response = signal.freqz(taps, worN=f, fs=48e3)[1] * np.exp(-2j * np.pi * f * late / 48e3)
    return f, 20 * np.log10(np.abs(response)), np.angle(response, deg=True)


@pytest.mark.parametrize("invert", [False, True])
def test_a_magnitude_is_matched_or_undone(invert):
    found = design(Spec.from_response(48e3, *measured(ECHO)[:2], ripple_db=0.2, invert=invert))
    fine, wanted, _ = measured(ECHO, np.linspace(0, 18e3, 2000))
    assert gain_db(found, fine, 48e3) == pytest.approx(-wanted if invert else wanted, abs=0.11)
    assert not design(found.spec, len(found) - 2).meets_spec


@pytest.mark.parametrize("channel, late", [(ECHO, 0), (LATE_ECHO, 0), (ECHO, 12)])
def test_an_equaliser_gives_the_signal_back_after_the_delay_that_it_chose(channel, late):
    found = design(Spec.from_response(48e3, *measured(channel, late=late), 0.2, invert=True))
    assert len(found) <= 30
    for f in 500, 7e3, 17.5e3:
        path = filter.fir_filter_ccf(1, [0] * late + channel), filter.fir_filter_ccf(1, found)
        wanted = tone(f / 48e3) * np.exp(-2j * np.pi * f / 48e3 * found.delay)
        assert np.abs(through(tone(f / 48e3), *path) - wanted)[200:].max() < 0.0116


def test_the_chosen_delay_beats_the_centre():
    spec = Spec.from_response(48e3, *measured(ECHO), 0.2, invert=True)
    found = design(spec)
    assert found.delay < 3 and not design(spec, len(found), delay=len(found) // 2).meets_spec


def test_the_chosen_delay_suits_a_narrow_part_that_is_hard_to_fit():
    f = np.geomspace(100, 15e3, 60)
    spec = Spec.from_response(48e3, f, 3 * np.sin(3 * np.log(f)), -20 * np.log(f / 100), 1)
    assert design(spec, 321, transitions="bounded").error < 0.75  # least squares alone gives 1.13


def test_noise_may_take_a_wrapped_phase_past_half_a_turn():
    f, decibels, degrees = measured([1], late=6)
    degrees[[40, 120]] = 180.1, -180.1
    assert len(design(Spec.from_response(48e3, f, decibels, degrees, smoothing_hz=1e3))) == 1


def test_a_late_echo_is_undone_at_a_given_delay_or_refused():
    spec = Spec.from_response(48e3, *measured([1, *[0] * 47, 0.08]), invert=True)
    assert 49 <= len(design(spec, delay=8)) <= 57
    with pytest.raises(SpecError, match="leave out delay"):
        design(spec, delay=-20, max_taps=200)


def test_measuring_taps_counts_their_phase_but_not_their_delay():
    spec = Spec.from_response(48e3, *measured(ECHO), 0.2, invert=True)
    found = design(spec)
    late = remezfir.measure([0] * 7 + list(found), spec)
    assert late.meets_spec and late.delay == pytest.approx(found.delay + 7, abs=0.01)
    assert not remezfir.measure(found.taps[::-1], spec).meets_spec


def test_a_sound_pressure_level_asks_for_a_reference():
    with pytest.warns(remezfir.DesignWarning, match="reference"):
        Spec.from_response(48e3, [100, 9e3], [80, 74], invert=True)


def test_a_radio_channel_at_baseband_gets_complex_taps():
    channel = [1, 0.3j, -0.1]
    f, decibels, degrees = measured(channel, np.linspace(-15e3, 15e3, 101))
    spec = Spec.from_response(48e3, f + 433e6, decibels, degrees, invert=True, center_freq=433e6)
    found = design(spec)
    both = signal.freqz(np.convolve(channel, found), worN=f, fs=48e3)[1]
    assert np.abs(both * np.exp(2j * np.pi * f / 48e3 * found.delay) - 1).max() < 0.029


@pytest.mark.parametrize("smoothing", [{"smoothing_hz": 2e3}, {"smoothing_octaves": 1 / 2}])
def test_smoothing_follows_the_curve_and_not_the_noise(smoothing):
    f = np.linspace(2e3, 18e3, 1600)
    true = -6 * (f / 18e3) ** 2
    noisy = true + np.random.default_rng(0).normal(0, 0.3, len(f))
    found = design(Spec.from_response(48e3, f, noisy, ripple_db=0.3, **smoothing))
    assert len(found) < 40 and np.abs(gain_db(found, f, 48e3) - true).max() < 0.35


def test_the_boost_is_limited_at_every_frequency():
    f, decibels, _ = measured([1, 0, 0, 0.95])
    found = design(Spec.from_response(48e3, f, decibels, invert=True, max_boost_db=6))
    assert 5 < gain_db(found, np.linspace(0, 24e3, 4000), 48e3).max() <= 6
    mild = decibels > -4
    assert gain_db(found, f[mild], 48e3) == pytest.approx(-decibels[mild], abs=0.26)


def test_a_reference_edges_and_a_stopband():
    f, decibels, _ = measured(ECHO)
    options = {"reference": 1e3, "edges": (0, 10e3), "stopband": 13e3, "atten_db": 50}
    found = design(Spec.from_response(48e3, f, decibels + 85, **options))
    assert gain_db(found, [1e3], 48e3) == pytest.approx(0, abs=0.26)
    assert gain_db(found, np.linspace(13e3, 24e3, 999), 48e3).max() < -49.5


@pytest.mark.parametrize("columns", [2, 3], ids=["magnitude", "with phase"])
def test_an_equaliser_is_quantised_and_saved(columns, tmp_path):
    spec = Spec.from_response(48e3, *measured(ECHO)[:columns], invert=True)
    real = design(spec, len(design(spec)) + 4)
    fixed = quantize(real, 12, effort=0.1)
    assert np.abs(gain_db(fixed, F, 48e3) + measured(ECHO)[1]).max() < 0.26
    fixed.save(tmp_path / "taps.json")
    again = load(tmp_path / "taps.json")
    assert again == fixed and again.spec == spec and again.delay == fixed.delay


@pytest.mark.parametrize(
    "columns, options, words",
    [
        (([0, 2, 1], [0, 0, 0]), {}, "row 3 is at 1, and row 2 at 2"),
        (([0, 1, 1], [0, 0, -3]), {}, "row 3 is at 1, and row 2 at 1"),
        (([0, 1, 2], [0, np.nan, 0]), {}, "row 2 has nan in gain_db"),
        (([0, 1, 2], [0, 0]), {}, "gain_db has 2 values"),
        (([0, 1], [0, 0], [40, 0]), {}, "phase at 0 Hz is 40"),
        (([1e9, 2e9], [0, 0]), {}, "center_freq"),
        (([0, 1], [0, 999]), {}, "999 dB"),
        (([0, 1], [-20, -30]), {"invert": True, "max_boost_db": 6}, "max_boost_db is 6"),
        (([0, 1], [0, 0]), {"reference": 5}, "reference"),
        (([0, 1e3], [0, 0]), {"stopband": 500}, "stopband is 500"),
        (([0, 1e3], [0, 0]), {"edges": (0, 2e3)}, "edges"),
    ],
)
def test_a_bad_measurement_is_named(columns, options, words):
    with pytest.raises(SpecError, match=words):
        Spec.from_response(48e3, *columns, **options)


# The decibels that the standards tabulate, at the exact frequencies of their bands.
THIRDS = 10 ** np.array([1.5, 2, 2.5, 3, 3.6, 4, 4.2])
TABLES = {
    "a_weighting": (THIRDS, [-39.4, -19.1, -6.6, 0, 1.0, -2.5, -6.6]),
    "c_weighting": (THIRDS, [-3.0, -0.3, 0, 0, -0.8, -4.4, -8.5]),
    "riaa": ([20, 100, 1e3, 10e3, 20e3], [19.27, 13.09, 0, -13.73, -19.62]),
    "preemphasis": ([0, 1e3, 5e3, 15e3], [0, 0.87, 8.16, 17.07]),
    "deemphasis": ([0, 1e3, 5e3, 15e3], [0, -0.87, -8.16, -17.07]),
}


@pytest.mark.parametrize("curve", TABLES)
def test_a_curve_has_the_standards_values(curve):
    spec, (f, wanted) = Spec.from_curve(48e3, curve), TABLES[curve]
    recursive, linear = design_iir(spec), design(spec)
    assert recursive.order <= 4 and len(linear) < 3000
    for taps in recursive.sos, linear:
        assert gain_db(taps, f, 48e3) == pytest.approx(wanted, abs=0.11)


@pytest.mark.parametrize("curve", ["a_weighting", "riaa"])
def test_a_long_filter_has_no_comb_beyond_its_curve(curve):
    beyond = gain_db(design(Spec.from_curve(48e3, curve)), np.linspace(20e3, 24e3, 4000), 48e3)
    assert (beyond - np.minimum.accumulate(beyond)).max() < 0.5


def test_deemphasis_undoes_the_stock_preemphasis():
    fs, f = 480e3, np.array([100, 1e3, 5e3, 14e3])
    ours = design_iir(Spec.from_curve(fs, "deemphasis", tau=50e-6))
    levels = []
    for one in f:
        graph, sink = gr.top_block(), blocks.vector_sink_f()
        source = blocks.vector_source_f(tone(one / fs, 9600).real)
        graph.connect(source, analog.fm_preemph(fs, 50e-6), remezfir.blocks.iir_cascade(ours), sink)
        graph.run()
        levels.append(level_db(np.array(sink.data())))
    assert np.ptp(levels) < 0.15


def test_a_curve_with_a_stopband_has_minimum_phase_too():
    spec = Spec.from_curve(48e3, "deemphasis", stopband=19e3, atten_db=70)
    found = families.minimum_phase(spec)
    assert gain_db(found, TABLES["deemphasis"][0], 48e3) == pytest.approx(
        TABLES["deemphasis"][1], abs=0.06
    )
    assert gain_db(found, np.linspace(19e3, 24e3, 999), 48e3).max() < -70


@pytest.mark.parametrize("odd_only, notches", [(False, [1, 2, 3]), (True, [1, 3, 5])])
def test_a_comb_takes_out_hum_that_drifts(odd_only, notches):
    spec = Spec.hum_comb(1000, 60, 3, odd_only=odd_only)
    fir, iir = design(spec), design_iir(spec)
    for k in range(1, 7):
        heard = level_db(through(tone(k * 60.1 / 1000), filter.fir_filter_ccf(1, fir)))
        for level in heard, gain_db(iir.sos, [k * 59.9], 1000)[0]:
            assert level < -40 if k in notches else abs(level) < 0.26


@pytest.mark.parametrize("harmonics, drift", [(6, 0.1), (24, 0.05), (8, 0)])
def test_a_long_comb_is_flat_between_its_notches(harmonics, drift):
    found = design_iir(Spec.hum_comb(48e3, 50, harmonics, drift=drift))
    centres = np.arange(1, harmonics + 1)
    assert gain_db(found.sos, centres * (50 + drift), 48e3).max() < -40
    between = gain_db(found.sos, (50 * centres[:, None] + np.linspace(5, 45, 99)).ravel(), 48e3)
    assert -0.26 < between.min() < between.max() < 1e-3 and np.abs(found.poles).max() < 1
    assert gain_db(found.sos, [0, 10e3], 48e3) == pytest.approx(0, abs=0.01)


def test_a_weighting_can_go_on_below_20_hertz():
    found = design_iir(Spec.from_curve(48e3, "a_weighting", edges=(2, 20e3)))
    assert gain_db(found.sos, [10], 48e3) == pytest.approx(-70.4, abs=0.11)


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: Spec.from_curve(48e3, "b_weighting"), "a_weighting"),
        (lambda: Spec.from_curve(48e3, "deemphasis", tau=75), "in seconds"),
        (lambda: Spec.from_curve(48e3, "a_weighting", edges=(0, 1e3)), "no gain at 0 Hz"),
        (lambda: Spec.hum_comb(1000, 50, 12), "room for 9"),
        (lambda: Spec.hum_comb(1000, notch_width=60), "notch_width is 60"),
        (lambda: Spec.hum_comb(1000, drift=3), "drift is 3"),
    ],
)
def test_a_bad_curve_is_named(call, words):
    with pytest.raises(SpecError, match=words):
        call()
