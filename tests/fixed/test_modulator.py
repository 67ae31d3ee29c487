"""Sigma-delta modulators in integers."""

import pickle
import re

import numpy as np
import pytest
from gnuradio.remezfir import DesignError, FixedChain, FixedModulator, Format, SpecError, shaping
from loops import MODULATORS, Q15, one_bit, reference_output, seeded_modulator, tone_snr_db
from scipy import signal

SEEDS = range(len(MODULATORS))


def through(fixed):
    return lambda x: fixed.values(fixed.simulate(fixed.input.integers(x)))


@pytest.mark.parametrize("seed", SEEDS)
def test_it_equals_the_reference_and_no_word_overflows(seed):
    fixed, rng = seeded_modulator(seed), np.random.default_rng(seed)
    safe = fixed.input.integers(fixed.max_input * rng.uniform(-1, 1, (150, 2)))
    ends = np.repeat([[fixed.input.lowest] * 2, [fixed.input.highest] * 2], 30, axis=0)
    x = np.concatenate([safe, ends, rng.permutation(ends), safe // 4])
    output = fixed.simulate(x)
    for component in 0, 1:
        wanted = reference_output(fixed.recursion, x[:, component], component)
        assert output[:, component].tolist() == wanted


@pytest.mark.parametrize("seed", SEEDS)
def test_it_shapes_as_its_modulator_does_also_after_an_overload(seed):
    fixed = seeded_modulator(seed)
    given, count = fixed.modulator, 1 << 15
    f = np.linspace(0, 0.5, 33)[1:-1]
    deepest = f[np.abs(given.response(f)).argmin()]
    x = (
        0.6
        * min(fixed.max_input, 0.9 * given.full_scale)
        * np.sin(6.3 * deepest * np.arange(count))
    )
    x = fixed.input.values(fixed.input.integers(x))
    output = through(fixed)(np.append(np.full(500, 1e9), x))[500:]

    def noise_db(y):
        power = signal.welch((y - fixed.gain * x)[1000:], window=("kaiser", 14), nperseg=1024)[1]
        return 10 * np.log10([power.mean(), np.sort(power)[:100].mean()])

    assert noise_db(output) == pytest.approx(noise_db(given.trace(fixed.gain * x).output), abs=2.5)
    assert fixed.max_input * fixed.gain >= 0.94 * given.max_input


def test_order_eight_keeps_its_snr_with_short_coefficients():
    given = one_bit()
    fixed = FixedModulator(given, Format(24, 23))
    assert fixed.bits <= 16 and fixed.structure == "a chain of resonators" and not fixed.proven
    measured = tone_snr_db(through(fixed), 0.31 / 64, fixed.max_input, 0, 1 / 64)
    assert measured > given.snr_db - 1 and measured == pytest.approx(fixed.snr_db, abs=1.2)
    assert fixed.peak_snr_db > fixed.snr_db and f"SNR {fixed.snr_db:.1f} dB" in fixed.report()
    again = pickle.loads(pickle.dumps(fixed))
    assert again.simulate([999] * 99).tolist() == fixed.simulate([999] * 99).tolist()


@pytest.mark.slow
def test_a_gentle_loop_with_a_large_input_keeps_its_rating():
    given = shaping.design(oversampling=32, bits=1, min_input=0.7)
    fixed = FixedModulator(given, Format(24, 23))
    assert fixed.max_input >= 0.6 and fixed.snr_db > given.snr_db - 3


def test_the_rating_is_of_the_integers():
    coarse = FixedModulator(one_bit(), Format(10, 9))
    measured = tone_snr_db(through(coarse), 0.31 / 64, coarse.max_input, 0, 1 / 64)
    assert coarse.snr_db < one_bit().snr_db - 20 and 0 <= measured - coarse.snr_db < 5


def test_an_unstable_word_is_refused_with_the_least_that_is_stable():
    with pytest.raises(DesignError, match="of 2 bits, the loop is not stable") as caught:
        FixedModulator(one_bit(), Q15, 2)
    least = int(re.search(r"least word that is stable has (\d+)", str(caught.value))[1])
    assert FixedModulator(one_bit(), Q15, least).max_input > 0.02
    with pytest.raises(DesignError):
        FixedModulator(one_bit(), Q15, least - 1)


@pytest.mark.parametrize("order, bits", [(3, None), (5, None), (4, 7)])
def test_an_exponential_modulator_keeps_its_proofs(order, bits):
    given, rng = shaping.exponential(order, sigma=9), np.random.default_rng(order)
    fixed = FixedModulator(given, Format(20, 19), bits)
    assert fixed.proven and fixed.max_input == pytest.approx(given.max_input, rel=0.03)

    # The hardest input pushes the quantiser's input further the way that it is going.
    top, recursion = int(fixed.max_input * 2**19), fixed.recursion
    lenient = recursion._replace(quantiser=recursion.quantiser._replace(error_limit=2**40))
    x = top * rng.choice([-1, 1], 20_000)
    x[:5000] = top
    assert lenient.simulate(x).tolist() == fixed.simulate(x).tolist()  # so it never clipped
    assert lenient.simulate(2 * x).tolist() != fixed.simulate(2 * x).tolist()

    taps = signal.firwin(4001, 1 / 250, window=("kaiser", 20))  # it stops from 1 / 128 up
    error = signal.fftconvolve(fixed.values(fixed.simulate(x)) - x / 2**19, taps, "valid")
    assert np.abs(error).max() <= fixed.error_bound(128) * np.abs(taps).sum()
    if bits is None:
        assert fixed.error_bound(128) < given.error_bound(128) + 2**-18


def test_a_standard_modulator_is_exact():
    given = shaping.standard(3, levels=9, step=0.25)
    fixed = FixedModulator(given, Q15, oversampling=16)
    x = np.random.default_rng(0).integers(-4000, 4000, 5000) | 1
    # The third sum of the shaped error is the quantiser's own.
    error = np.cumsum(np.cumsum(np.cumsum(fixed.values(fixed.simulate(x)) - Q15.values(x))))
    assert np.abs(error).max() <= 0.125 and fixed.max_input == pytest.approx(given.max_input)
    assert fixed.snr_db > 60 and FixedModulator(given, Q15).snr_db is None


def test_a_safe_gain_lets_full_scale_through():
    fixed = FixedModulator(shaping.exponential(3, sigma=12), Q15, gain="safe")
    assert 0.95 < fixed.gain / fixed.modulator.max_input <= 1
    assert fixed.max_input == Q15.highest * Q15.step
    assert through(fixed)(np.ones(10_000)).mean() == pytest.approx(fixed.gain, abs=1e-3)


def test_an_up_converter_runs_ahead_of_it():
    dac = FixedModulator.from_spec(48e3, 768e3, 10e3, order=2, atten_db=50)
    alone = FixedModulator(dac.modulator, dac.chain.output, gain="safe")
    x = Q15.integers(np.sin(np.arange(200)))
    assert dac.simulate(x).tolist() == alone.simulate(dac.chain.simulate(x)).tolist()
    for hertz in range(500, 10_000, 500):  # the ripple must not make a safe tone clip
        x = Q15.integers(dac.max_input * np.sin(2 * np.pi * hertz / 48e3 * np.arange(999)))
        assert np.abs(dac.chain.simulate(x)[3000:]).max() < dac.chain.output.highest
    assert FixedModulator.from_spec(768e3, 768e3, 10e3, order=1).chain is None


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: FixedModulator([1, -1], Q15), "Give what shaping.design returns"),
        (lambda: FixedModulator(shaping.standard(1), 16), "Give a Format"),
        (lambda: FixedModulator(shaping.standard(1), Q15, gain="auto"), 'or "safe"'),
        (lambda: FixedModulator(shaping.standard(1), Q15, 1), "bits is 1"),
        (lambda: FixedModulator(shaping.standard(1), Format(16, -1)), 'Give gain="safe"'),
        (lambda: FixedModulator(shaping.standard(9), Format(64, 0)), "limit is 64"),
        (lambda: FixedModulator(shaping.exponential(30, 900), Q15), "longest delay"),
        (lambda: FixedModulator(shaping.standard(1), Q15).error_bound(8), "shaping.exponential"),
        (lambda: FixedModulator.from_spec(48e3, 8e3, 1e3), "at least fs_in"),
        (lambda: FixedModulator.from_spec(48e3, 96e3, 30e3), "half of fs_in"),
        (
            lambda: FixedModulator(
                shaping.standard(1), FixedChain.from_spec(8, 2, 0.2, atten_db=30)
            ),
            "must be an up-converter",
        ),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(SpecError, match=message):
        call()
