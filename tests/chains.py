"""Bit-true chains in plain Python numbers, seeded specs for them, and measurements by tones."""

import math
from fractions import Fraction
from functools import cache

import numpy as np
from gnuradio.remezfir import FixedChain, FixedCic, FixedFir, Format

import fixed_reference

RATIOS = [(8, 1), (25, 3), (32, 1), (3, 2), (20, 1), (7, 1), (48, 1)]


@cache
def down_by_64():
    words = {"input": Format(14, 13), "output": Format(18, 17), "clock": 122.88e6}
    return FixedChain.from_spec(122.88e6, 1.92e6, 768e3, ripple_db=0.05, atten_db=85, **words)


@cache
def seeded_chain(seed):
    """The seed picks the ratio, the direction and the features. The rest is by chance."""
    rng = np.random.default_rng(seed)
    high, low = (1e6 * term for term in RATIOS[seed % len(RATIOS)])
    passband = low * rng.choice([0.1, 0.25, 0.4])
    input_bits, output_bits = rng.choice([(8, 12), (12, 16), (16, 14)]).tolist()
    options = {
        "ripple_db": rng.choice([0.05, 0.5]),
        "atten_db": rng.choice([45, 70]),
        "input": Format(input_bits, input_bits - 1),
        "output": Format(output_bits, output_bits - 1),
        "clock": high * [1, 2, 3, 6.5][seed % 4],
        "iq": seed % 3 != 1,
        "stopband": passband + (low - 2 * passband) / 2 if seed % 5 == 3 else None,
        "center_freq": high * 0.123 if seed % 5 == 1 else None,
        "multipliers": seed % 6 != 0,
        "min_rate": low / 2.5 if seed % len(RATIOS) in (2, 4) and seed % 6 else None,
    }
    return FixedChain.from_spec(*((low, high) if seed % 2 else (high, low)), passband, **options)


def saturated(value, word):
    return min(max(math.floor(value + Fraction(1, 2)), word.lowest), word.highest)


def cic_outputs(cic, samples, rate=None):
    """With unbounded integers, so that nothing here wraps around."""
    rate = rate or cic.rate
    shift, gain = cic.scales[rate - cic.rate]
    values = [int(sample) << shift for sample in samples]

    def combed(values):
        return [value - earlier for value, earlier in zip(values, [0, *values], strict=False)]

    def integrated(values):
        return np.cumsum(np.array(values, object)).tolist()

    if cic.interpolating:
        for _ in range(cic.order):
            values = combed(values)
        values = [one for value in values for one in (value, *[0] * (rate - 1))]
        for _ in range(cic.order):
            values = integrated(values)
    else:
        for place, bits in enumerate(cic.pruning):
            values = [
                value >> bits << bits for value in values[:: rate if place == cic.order else 1]
            ]
            values = integrated(values) if place < cic.order else combed(values)
    return [saturated(value * gain / Fraction(2) ** cic.shift, cic.output) for value in values]


def mixer_outputs(mixer, pairs, word):
    outputs = []
    for number, (x, y) in enumerate(pairs):
        turns = Fraction((-word if mixer.shifts_down else word) * number % 2**32, 2**32)
        halves = math.floor(2 * turns + Fraction(1, 2))
        x, y = ((-1) ** halves * int(one) << mixer.guard_bits for one in (x, y))
        angle = math.floor((turns - Fraction(halves, 2)) * 2**mixer.angle_bits)
        for step, turn in enumerate(mixer.angles):
            sign = 1 if angle >= 0 else -1
            x, y, angle = x - sign * (y >> step), y + sign * (x >> step), angle - sign * turn
        outputs.append([saturated(Fraction(one, 2**mixer.shift), mixer.output) for one in (x, y)])
    return outputs


def outputs(chain, pairs):
    for stage in chain.stages:
        if isinstance(stage, FixedFir):
            pairs = np.transpose(
                [fixed_reference.outputs(stage, one)[0] for one in np.transpose(pairs)]
            )
        elif isinstance(stage, FixedCic):
            pairs = np.transpose([cic_outputs(stage, one) for one in np.transpose(pairs)])
        else:
            pairs = mixer_outputs(stage, pairs, chain.frequency_word(chain.center_freq))
    return np.array(pairs).tolist()


def worst_input(chain, sign=1):
    """Full-scale I/Q whose signs follow the chain's impulse response, backwards."""
    length = math.ceil(2 * chain.delay * chain.fs_in / chain.fs) + 1
    length += (1 - length) % chain.ratio.denominator
    f = np.fft.fftfreq(4 * length, 1 / chain.fs_in)
    signs = sign * np.fft.ifft(chain.response(f)).real[:length][::-1] > 0
    return np.where(signs, chain.input.highest, chain.input.lowest)[:, None] * np.ones(2, int)


def through(chain, frequency, level=0.9, count=512, **settings):
    """The settled output for a complex tone, as values. The mixer is left at 0 Hz by default."""
    slow = settings.get("rate", chain.rates[0]) / chain.rates[0]
    ratio = float(chain.ratio) * (slow if chain.interpolating else 1 / slow)
    length = math.ceil(count / min(ratio, 1) + 2 * chain.delay * slow * chain.fs_in / chain.fs) + 8
    tone = level * np.exp(2j * np.pi * frequency / chain.fs_in * np.arange(length))
    settings = ({"center_freq": 0} if chain.mixer else {}) | settings
    output = chain.simulate(chain.input.integers(tone), **settings)
    return (chain.output.values(output) @ [1, 1j])[-round(count * max(ratio, 1)) :]


def fitted(values, cycles_per_sample):
    """The amplitude of one tone in the values, and the power of all the rest."""
    tone = np.exp(2j * np.pi * cycles_per_sample * np.arange(len(values)))
    amplitude = np.vdot(tone, values) / len(values)
    return abs(amplitude), np.mean(np.abs(values - amplitude * tone) ** 2)
