"""Seeded IIR filters and modulators, and slow, obvious references for them."""

import math
import random
from fractions import Fraction
from functools import cache

import numpy as np
from gnuradio.remezfir import FixedIir, FixedModulator, Format, Spec, design_iir, quantize, shaping
from scipy import signal

Q15 = Format(16, 15)
LOWPASS = Spec.lowpass(48e3, (4e3, 6e3), 0.1, 60)


@cache
def lowpass():
    return quantize(design_iir(LOWPASS))


@cache
def one_bit():
    return shaping.design(oversampling=32, bits=1, order=8)


def seeded_iir(seed):
    """Any stable sections, with zeros, powers of two and very unlike gains among them."""
    rng, rows = random.Random(seed), []
    for _ in range(rng.randrange(1, 4)):
        one = 2 ** rng.randrange(1, 12)
        a2 = rng.choice([0, rng.randrange(1 - one, one)])
        a1 = rng.randrange(1 - one - a2, one + a2)
        b = [rng.choice([0, 1, -1, rng.randrange(-300, 300)]) for _ in range(3)]
        b[rng.randrange(3)] |= 1
        rows.append([*np.ldexp(b, -rng.randrange(12)), 1, a1 / one, a2 / one])
    bits = rng.choice([5, 12, 16, 24, 36])
    input = Format(bits, bits - 1)
    return FixedIir(rows, input, rng.choice([None, input, Format(rng.randrange(4, 30), 9)]))


def _butterworth(order, edges, kind, **quantiser):
    b, a = signal.butter(order, edges, kind)
    return shaping.custom(b / b[0], a, **quantiser)


MODULATORS = [
    lambda: shaping.standard(3),
    lambda: shaping.standard(2, dither=1),
    lambda: shaping.exponential(4),
    lambda: shaping.exponential(3, levels=7, step=0.3, dither=0.3),
    lambda: shaping.custom([1, 0, 2, 0, 1]),
    lambda: shaping.custom([1], levels=16, step=0.125),
    lambda: _butterworth(5, 0.06, "high"),
    lambda: _butterworth(3, 0.94, "low", levels=3, dither=0.1),
    lambda: _butterworth(2, [0.3, 0.36], "stop", levels=64, step=0.03),
]


@cache
def seeded_modulator(seed):
    """Its input format reaches beyond the highest level, so that it can be overloaded."""
    modulator, bits = MODULATORS[seed](), (12, 16, 24)[seed % 3]
    integer_bits = math.ceil(math.log2(modulator.full_scale)) + 2
    return FixedModulator(modulator, Format(bits, bits - integer_bits), gain=(1, 0.7)[seed % 2])


def exact_output(sos, integers):
    """In units of the input's last bit, and right to far less than that."""
    values = [int(one) << 200 for one in integers]
    for row in sos:
        b0, b1, b2, _, a1, a2 = map(Fraction, row)
        x, y = [0, 0, *values], [0, 0]
        for n in range(2, len(x)):
            y.append(int(b0 * x[n] + b1 * x[n - 1] + b2 * x[n - 2] - a1 * y[n - 1] - a2 * y[n - 2]))
        values = y[2:]
    return [Fraction(value, 1 << 200) for value in values]


def reference_output(recursion, integers, component=0):
    """What `Recursion` defines, in Python's integers. No node may leave its word."""
    past, outputs, state, zeros_left = [], [], 0x9E3779B9, 0
    levels, level_node, limit, restarts = recursion.quantiser or (0, -9, 0, False)
    for sample in integers:
        now = [int(sample)]
        past.append(now)
        for index, node in enumerate(recursion.nodes[1:], 1):
            total = node.offset
            for source, delay, coefficient, shift in node.terms:
                value = past[-1 - delay][source] if delay < len(past) else 0
                total += coefficient * math.floor(value / Fraction(2) ** shift)
            value = total >> recursion.coefficient_fraction_bits
            if not node.terms:
                first, second = state.to_bytes(4, "little")[2 * component : 2 * component + 2]
                value = first - second
                state ^= state << 13 & 0xFFFFFFFF
                state ^= state >> 17
                state ^= state << 5 & 0xFFFFFFFF
            if zeros_left and index > level_node + 1:
                value = 0
            assert node.word.lowest <= value <= node.word.highest, node.name
            if index == level_node:
                value = min(max(value // 2 * 2 + 1 - levels % 2, 1 - levels), levels - 1)
            if index == level_node + 1:
                zeros_left = max(zeros_left - 1, 0)
                if restarts and abs(value) > limit and not zeros_left:
                    zeros_left = recursion.longest_delay
                value = 0 if zeros_left else min(max(value, -limit), limit)
            now.append(value)
        if levels:
            outputs.append(int(now[level_node] > 0) if levels == 2 else now[level_node] // 2)
        else:
            nearest = math.floor(now[-1] / Fraction(2) ** recursion.output_shift + Fraction(1, 2))
            outputs.append(min(max(nearest, recursion.output.lowest), recursion.output.highest))
    return outputs


def tone_of(frequency, size, count):
    """With a whole number of cycles, which it returns too."""
    cycles = int(frequency * count) | 1
    return size * np.sin(2 * np.pi * (cycles * np.arange(count) % count) / count), cycles


def snr_db_of(output, cycles, lo, hi):
    """The band is from `lo` to `hi` cycles per sample."""
    count = len(output)
    power = np.abs(np.fft.rfft(output * np.kaiser(count, 36))) ** 2
    tone = power[cycles - 13 : cycles + 14].sum()
    power[cycles - 13 : cycles + 14] = 0
    return 10 * math.log10(tone / power[int(lo * count) : int(hi * count)].sum())


def tone_snr_db(run, frequency, size, lo, hi, count=1 << 17):
    tone, cycles = tone_of(frequency, size, count)
    return snr_db_of(run(tone), cycles, lo, hi)
