"""Modulators and frames, against a loop written out in Python and the papers' figures."""

import math
import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from gnuradio import remezfir
from gnuradio.remezfir import DesignError, DesignWarning, SpecError, shaping
from gnuradio.remezfir.shaping import frames
from loops import tone_snr_db
from scipy import signal


def slow_run(modulator, x):
    b, a = modulator.numerator, modulator.denominator
    step, top = modulator.step, modulator.full_scale
    errors, noises, output = [], [], []
    for n, sample in enumerate(x):
        fed = sum(b[k] * errors[n - k] for k in range(1, min(n + 1, len(b))))
        fed -= sum(a[k] * noises[n - k] for k in range(1, min(n + 1, len(a))))
        level = min(max(round((sample + fed + top) / step) * step - top, -top), top)
        errors.append(level - (sample + fed))
        noises.append(level - sample)
        output.append(level)
    return np.array(output)


def measured_snr_db(modulator, lo, hi, size):
    """For a tone in the band from `lo` to `hi` cycles per sample."""
    count = 1 << 17
    line = int((lo + 0.37 * (hi - lo)) * count) | 1
    output = modulator.trace(size * np.sin(2 * np.pi * line / count * np.arange(count))).output
    power = np.abs(np.fft.rfft(output * signal.get_window("hann", count))) ** 2
    tone = power[line - 1 : line + 2].sum()
    power[line - 1 : line + 2] = 0
    return 10 * math.log10(tone / power[int(lo * count) : int(hi * count)].sum())


def plant(w):
    s = 1j * w / 0.1
    above, below = [1.029, 4.589, 7.146, 3.882], [1, 5.088, 9.789, 8.296, 2.548]
    return abs(np.polyval(above, s) / np.polyval(below, s))


def gamma(bits):
    return 3 * 4**bits / 16


@cache
def one_bit():
    return shaping.design(oversampling=32, bits=1)


@pytest.mark.parametrize("order", [1, 2, 3, 4, 5, 6, 8, 9, 12])
@pytest.mark.parametrize("levels", [2, 5, 16])
def test_the_kernel_is_the_obvious_loop_in_any_pieces(order, levels):
    rng = np.random.default_rng(order)
    b, a = (np.append(1, rng.uniform(-0.4, 0.4, order) / order) for _ in range(2))
    modulator = shaping.custom(b, a, levels, step=0.5)
    x = rng.uniform(-1, 1, 1500) * modulator.max_input
    whole = modulator.run(x)
    assert modulator.proven and np.array_equal(whole, slow_run(modulator, x))
    stream = modulator.stream()
    pieces = np.split(np.tile(x, 4), np.sort(rng.integers(6000, size=40)))
    assert np.array_equal(np.concatenate([*map(stream.run, pieces)]), modulator.run(np.tile(x, 4)))


def test_exponential_supports_and_table_1():
    assert shaping.exponential(2).support == [1, 4]
    assert shaping.exponential(4).support == [1, 6, 18, 30]
    table = [
        (2, 6, 0.058, 0.102, 0.102),
        (3, 4, 0.490, 0.153, 0.097),
        (4, 3, 0.851, 0.204, 0.102),
        (5, 2, 0.335, 0.306, 0.132),
        (12, 1, 0.408, 0.613, 0.171),
    ]
    for levels, *row in table:
        assert shaping.exponential_rate(levels)[2:] == pytest.approx(row, abs=1e-3)


@pytest.mark.parametrize("levels, sigma", [(2, 6), (3, 4), (5, 2)])
def test_the_state_stays_within_one_against_an_adversary(levels, sigma):
    """Each input is the extreme that pushes the quantiser furthest, given the past."""
    for order in range(1, 21):
        modulator = shaping.exponential(order, sigma, levels)
        assert modulator.max_input >= shaping.exponential_rate(levels).max_input - 1e-12
        delays, size, top = modulator.support, modulator.max_input, levels - 1
        errors, x = np.zeros(delays[-1] + 2500), []
        for n in range(delays[-1], len(errors)):
            fed = modulator.numerator[delays] @ errors[n - np.array(delays)]
            x.append(math.copysign(size, fed) * min(n / 1000, 1))
            level = np.clip(2 * round((x[-1] + fed + top) / 2) - top, -top, top)
            errors[n] = level - x[-1] - fed
        assert 0.8 < np.abs(errors).max() <= 1 + 1e-9
        for worst in x, np.full(20_000, size), size * (-1.0) ** np.arange(20_000):
            trace = modulator.trace(worst)
            assert np.abs(trace.state).max() <= 1 + 1e-9 and trace.overloads == 0
            assert set(trace.output) <= set(range(-top, top + 1, 2))


def test_the_error_falls_exponentially_within_the_bound():
    errors = []
    for ratio in 32, 64, 96, 128:
        modulator, taps = shaping.exponential(oversampling=ratio), np.kaiser(22 * ratio + 1, 34)
        x = modulator.max_input * np.sin(0.1 / ratio * np.arange(100 * ratio))
        errors.append(np.abs(np.convolve(modulator.run(x) - x, taps / taps.sum(), "valid")).max())
        assert errors[-1] < modulator.error_bound(ratio)
    assert (np.diff(np.log2(errors)) < -32 * shaping.exponential_rate().rate).all()


def test_the_papers_least_distortions():
    assert shaping.distortion(plant, gamma(4)) == pytest.approx(1.59368e-4, rel=1e-5)
    assert shaping.distortion(plant, gamma(2), 2) == pytest.approx(5.39187e-4, rel=1e-5)
    rounding = np.mean(plant((np.arange(10_000) + 0.5) * np.pi / 10_000) ** 2) / gamma(4)
    assert 10 * math.log10(rounding / 1.59368e-4) == pytest.approx(10.2, abs=0.05)


def test_a_function_a_design_and_taps_are_one_plant():
    design = remezfir.design(remezfir.Spec.lowpass(2, (0.2, 0.4), 1, 30))
    found = [
        shaping.distortion(p, 48)
        for p in (design, list(design), lambda w: abs(design.response(w / np.pi)))
    ]
    assert found == pytest.approx([found[0]] * 3, rel=1e-4)
    assert shaping.distortion([2], 48) == pytest.approx(4 / 48)


@pytest.mark.parametrize("method", ["least", "norm", "yule-walker"])
@pytest.mark.parametrize("bits, ratio", [(4, 1), (2, 2)])
def test_order_four_is_near_the_optimum_and_simulation_agrees(method, bits, ratio):
    modulator = shaping.optimal(plant, gamma(bits), ratio, order=4, method=method)
    assert 1 <= modulator.distortion / shaping.distortion(plant, gamma(bits), ratio) < 10**0.01
    assert modulator.numerator[0] == modulator.denominator[0] == 1
    assert np.abs(np.roots(modulator.denominator)).max() < 1
    x = np.random.default_rng(0).normal(size=1 << 18)
    error = replace(modulator, levels=1000).run(x) - x
    w = np.linspace(0, np.pi, len(x) // 2 + 1)
    after = np.fft.irfft(
        np.fft.rfft(error * np.hanning(len(x))) * plant(w * ratio) * (w * ratio <= np.pi)
    )
    assert after.var() / 0.375 == pytest.approx(modulator.distortion, rel=0.05)


def test_a_higher_order_is_never_worse():
    found = [shaping.optimal(plant, gamma(5), 3, order).distortion for order in (1, 2, 3, 6)]
    assert (np.diff(found) < 0).all() and found[-1] > shaping.distortion(plant, gamma(5), 3)


@pytest.mark.parametrize("order", [1, 2, 3, 6, 10])
def test_a_standard_modulator_overloads_only_past_its_bound(order):
    modulator = shaping.standard(order, 2**order + 3, step=0.5)
    assert modulator.max_input == 4 * 0.5 / 2
    x = np.random.default_rng(order).choice([-1, 1], 5000) * (modulator.max_input - 2**-11)
    state = modulator.run(x) - x
    for _ in range(order):
        state = np.cumsum(state)
    assert np.abs(state).max() <= 0.25
    with pytest.warns(DesignWarning, match="largest safe input is 1\\."):
        modulator.run(x * 1.01)


def test_one_bit_at_32_times_beats_the_textbook():
    modulator = one_bit()
    measured = measured_snr_db(modulator, 0, 1 / 64, modulator.max_input)
    assert measured >= 85 and measured == pytest.approx(modulator.snr_db, abs=1.5)
    tone = modulator.max_input * np.sin(0.07 * np.arange(3_000_000))
    assert set(modulator.run(tone)) == {-1, 1}
    again = pickle.loads(pickle.dumps(modulator))
    assert np.array_equal(again.run(tone[:999]), modulator.run(tone[:999]))


@pytest.mark.parametrize(
    "lo, hi, options, least_db",
    [
        (0.1, 0.11, {"bits": 1, "order": 6}, 65),
        (0.24, 0.26, {"levels": 5, "order": 4}, 65),
        (0, 1 / 64, {"bits": 1, "proven": True}, 50),
        (0, 1 / 8, {"bits": 8, "dither": 1, "order": 3}, 75),
    ],
)
def test_the_front_door_predicts_its_snr(lo, hi, options, least_db):
    modulator = shaping.design(band=(lo * 1e6, hi * 1e6), fs=1e6, **options)
    measured = measured_snr_db(modulator, lo, hi, modulator.max_input)
    assert measured > least_db and measured == pytest.approx(modulator.snr_db, abs=2.5)
    assert modulator.proven or "proven" not in options


@pytest.mark.parametrize(
    "options",
    [{"oversampling": 128, "order": 8}, {"oversampling": 256, "order": 7, "proven": True}],
    ids=["round-off in the loop", "harmonics at the band's edge"],
)
def test_no_tone_in_the_band_is_below_the_stated_snr(options):
    modulator = shaping.design(bits=1, **options)
    top = 0.5 / options["oversampling"]
    measured = [
        tone_snr_db(modulator.run, place * top, modulator.max_input, 0, top, 1 << 19)
        for place in (0.07, 0.19, 0.32, 0.48, 0.83)
    ]
    assert modulator.snr_db - 1 < min(measured) < modulator.snr_db + 3


def test_the_peak_snr_is_met_by_a_tone_and_safe_input_trades_for_snr():
    usual = one_bit()
    eager = shaping.design(oversampling=32, bits=1, order=8, min_input=0.2)
    assert 0.2 <= eager.max_input < usual.max_input and eager.snr_db > usual.snr_db + 2
    assert eager.peak_input > eager.max_input and f"{eager.peak_snr_db:.1f} dB" in eager.report()

    def measured(size):
        return tone_snr_db(lambda x: eager.trace(x).output, 0.4 / 64, size, 0, 1 / 64)

    assert measured(0.9 * eager.peak_input) == pytest.approx(eager.peak_snr_db - 0.5, abs=1.5)
    assert measured(usual.max_input) > 101  # what a classic design gives there
    assert shaping.standard(2).peak_snr_db is None


def test_a_safe_input_out_of_reach_is_refused():
    assert shaping.design(oversampling=16, bits=1, order=2, min_input=0.7).max_input >= 0.7
    with pytest.raises(DesignError, match=r"min_input, which is 1\. Give at most 0\.\d"):
        shaping.design(oversampling=16, levels=3, dither=1, order=1, min_input=1, proven=True)
    with pytest.raises(SpecError, match="at most full_scale"):
        shaping.design(oversampling=16, bits=1, min_input=2)


def test_an_order_that_float64_cannot_hold_gives_way():
    assert shaping.design(oversampling=64, bits=1, order=12).snr_db > 125


def test_the_front_door_shapes_for_a_filter():
    design = remezfir.design(remezfir.Spec.lowpass(2, (0.05, 0.1), 0.1, 100))
    modulator = shaping.design(filter=design, bits=3, order=4)
    x = modulator.max_input * np.sin(0.04 * np.arange(100_000))
    after = np.convolve(modulator.run(x), design, "valid")
    tone = np.stack([wave(0.04 * np.arange(len(after))) for wave in (np.sin, np.cos)], axis=1)
    noise = np.linalg.lstsq(tone, after, rcond=None)[1][0] / len(after)
    assert 10 * math.log10(x.var() / noise) == pytest.approx(modulator.snr_db, abs=1.5)
    assert modulator.snr_db > 60


def test_overload_and_nan_are_counted_and_forgotten():
    for modulator in one_bit(), shaping.exponential(4), shaping.standard(3, 16, 0.125):
        x = 0.9 * modulator.max_input * np.sin(0.01 * np.arange(60_000))
        spoilt = x.copy()
        spoilt[100:300], spoilt[400:404] = 5, (np.nan, np.inf, -np.inf, 1e308)
        with pytest.warns(DesignWarning, match="largest safe input"):
            output = modulator.run(spoilt)
        assert np.abs(output).max() <= modulator.full_scale
        stream = modulator.stream()
        stream.run(spoilt[:3000])
        counted = stream.overloads
        stream.run(spoilt[3000:])
        assert stream.overloads == counted >= 4
        taps = np.kaiser(2001, 12) / np.kaiser(2001, 12).sum()
        assert np.abs(np.convolve((output - x)[3000:], taps, "valid")).max() < 1e-5


def test_dither_frees_the_noise_of_tones_and_of_the_input():
    plain, dithered = (shaping.standard(1, 16, 1.0, dither=dither) for dither in (0, 1))

    def peak(modulator):
        power = signal.welch(modulator.run(np.full(1 << 16, 0.6)), nperseg=512)[1][20:]
        return power.max() / np.median(power)

    assert peak(plain) > 1000 and peak(dithered) < 3
    for level in 0, 0.25, 0.5:
        assert dithered.run(np.full(1 << 16, level)).var() == pytest.approx(0.5, rel=0.03)
    x = np.zeros(99, complex)
    assert not np.array_equal(dithered.run(x).real, dithered.run(x).imag)
    assert not np.array_equal(dithered.run(x), dithered.run(x, seed=1))


@pytest.mark.parametrize("d", [5, 6, 9])
@pytest.mark.parametrize("order", [1, 2, 3, 4])
def test_termination_makes_the_error_fall_as_the_order(d, order):
    def worst(n, terminate):
        frame = frames.harmonic(d, n, terminate=terminate)
        x = frame.project(np.random.default_rng(d).normal(size=(200, d)))
        coded = frame.encode(x, order=order, step=0.5)
        assert coded.shape == (200, n) and (coded % 0.5 == 0).all()
        error = np.linalg.norm(frame.decode(coded) - x, axis=1).max()
        assert error <= frame.error_bound(order, 0.5)
        return error

    for n in 64, 1024:
        assert worst(n, order) <= 0.25 * math.sqrt(d) * (np.pi * (d - d % 2) / n) ** order
    assert worst(1024, order) < 1.5 * worst(64, order) / 16**order
    if d % 2 or order != 2:  # there the coefficients sum to zero, and so do the last errors
        assert worst(1024, 0) > worst(64, 0) / 16**1.6


@pytest.mark.parametrize("path", ["harmonic", "fourier", "reversible", "semicircle", "repetition"])
@pytest.mark.parametrize("order", [2, 3])
def test_every_path_is_tight_and_terminated(path, order):
    errors = []
    for n in 128, 1024:
        frame = frames.spanning(path, 4, n, order)
        gram = frame.vectors.conj().T @ frame.vectors
        assert np.allclose(gram, frame.frame_bound * np.eye(4))
        x = np.random.default_rng(1).normal(size=(100, 4))
        errors.append(np.linalg.norm(frame.decode(frame.encode(x)) - x, axis=1).max())
        assert errors[-1] <= frame.error_bound()
    assert errors[1] < 1.5 * errors[0] / 8**order


def test_a_frame_warns_of_what_it_cannot_code():
    frame = frames.harmonic(6, 64, terminate=2)
    with pytest.warns(DesignWarning, match="spans 4 of 6"):
        frame.encode(np.ones(6))
    x = frame.project(np.arange(6.0))
    x *= frame.max_norm(levels=5) / np.linalg.norm(x)
    assert np.abs(frame.encode(x, levels=5)).max() <= 2
    with pytest.warns(DesignWarning, match="overloaded"):
        frame.encode(9 * x, levels=5)


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: shaping.standard(3, 4), "at least 8"),
        (lambda: shaping.exponential(12, sigma=2), "sigma of 6"),
        (lambda: shaping.exponential(), "either"),
        (lambda: shaping.exponential(101), "1 to 100"),
        (lambda: shaping.custom([2, 1]), "begin with 1"),
        (lambda: shaping.custom([1], [1, 2]), "unstable"),
        (lambda: shaping.distortion(lambda w: np.nan * w, 3), "p"),
        (lambda: shaping.distortion([0, 0], 3), "zero everywhere"),
        (lambda: shaping.optimal(plant, -1), "gamma"),
        (lambda: shaping.optimal(plant, 3, 0.5), "oversampling"),
        (lambda: shaping.design(oversampling=8), "bits or levels"),
        (lambda: shaping.design(band=(3, 2), fs=10, bits=1), "band"),
        (lambda: shaping.design(band=1, fs=1e9, bits=1), "wide"),
        (lambda: shaping.standard(1).run([[1, 2]]), "one sequence"),
        (lambda: shaping.standard(1).run("abc"), "numbers"),
        (lambda: frames.harmonic(3, 64, terminate=3), "d of 4"),
        (lambda: frames.harmonic(8, 4), "n is 4"),
        (lambda: frames.harmonic(4, 16).decode(np.ones(15)), "16 values"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(SpecError, match=words):
        call()


def test_a_loop_that_cannot_be_stable_is_refused():
    with pytest.raises(DesignError, match="sure not to with 16"):
        shaping.custom([1, -4, 6, -4, 1])
