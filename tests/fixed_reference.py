"""Fixed-point filtering in plain Python numbers, and seeded filters and signals to try it on."""

import math
from fractions import Fraction

import numpy as np
from gnuradio.remezfir import FixedFir, Format

ROUND = {
    "nearest": lambda x: math.floor(x + Fraction(1, 2)),
    "truncate": math.floor,
    "convergent": round,
}


def exact_sums(fir, samples, taps=None, cut_bits=0):
    """In units of the output's last bit. `taps` stand in for the filter's own."""
    stuffed = [0] * (len(samples) * fir.interpolation)
    stuffed[:: fir.interpolation] = [int(sample) for sample in samples]
    unit = Fraction(2) ** (
        fir.output.fraction_bits - fir.input.fraction_bits - fir.tap_fraction_bits
    )
    taps, cut = fir.integers if taps is None else taps, 2**cut_bits

    def product(tap, sample):
        return (-1 if tap < 0 else 1) * (abs(tap) * sample // cut) * cut

    return [
        unit * sum(product(tap, stuffed[time - k]) for k, tap in enumerate(taps[: time + 1]))
        for time in range(0, len(stuffed), fir.decimation)
    ]


def complex_sums(fir, pairs, cut_bits=0):
    """The sums of I and of Q, for (I, Q) pairs and any taps."""
    taps = [tap if isinstance(tap, tuple) else (tap, 0) for tap in fir.integers]
    (re_i, re_q), (im_i, im_q) = (
        [exact_sums(fir, signal, part, cut_bits) for signal in zip(*pairs, strict=True)]
        for part in zip(*taps, strict=True)
    )
    return [(a - b, c + d) for a, b, c, d in zip(re_i, im_q, im_i, re_q, strict=True)]


def complex_outputs(fir, pairs):
    end = 2 ** (fir.output.bits - 1)
    return [
        [min(max(ROUND[fir.rounding](total), -end), end - 1) for total in totals]
        for totals in complex_sums(fir, pairs, fir.cut_bits)
    ]


def outputs(fir, samples):
    """And how many of them saturated."""
    rounded = [ROUND[fir.rounding](total) for total in exact_sums(fir, samples, None, fir.cut_bits)]
    end = 2 ** (fir.output.bits - 1)
    kept = [min(max(value, -end), end - 1) for value in rounded]
    return kept, sum(a != b for a, b in zip(kept, rounded, strict=True))


def random_integers(rng, bits, size):
    return rng.integers(-(2 ** (bits - 1)), 2 ** (bits - 1), size)


def random_fir(rng):
    """Half of them have everyday words; the rest go up to the limits."""
    everyday = rng.random() < 0.5
    tap_bits, input_bits = (
        int(rng.integers(2, 19 if everyday else 49)),
        int(rng.integers(1, 19 if everyday else 65)),
    )
    taps = random_integers(rng, tap_bits, rng.integers(1, 90))
    taps *= rng.random(len(taps)) < rng.choice([1, 1, 0.5, 0.1])
    total = tap_bits + input_bits
    shift = int(rng.choice([rng.integers(-4, 5), rng.integers(0, total + 4), tap_bits - 1]))
    output_bits = int(np.clip(total - shift + rng.integers(-4, 5), 1, 64))
    down, up = (int(rng.choice([1, 1, 1, 2, 3, 4, 7, 25])) for _ in range(2))
    return FixedFir(
        taps,
        Format(input_bits, input_bits - 1),
        Format(output_bits, total - 2 - shift),
        down,
        up,
        rounding=rng.choice(list(ROUND)),
        tap_fraction_bits=tap_bits - 1,
    )


def worst_inputs(fir):
    """Full-scale samples that drive each phase of the sum to its greatest, and to its least."""
    parts = []
    for phase in range(fir.interpolation):
        signs = np.array(fir.integers[phase :: fir.interpolation][::-1]) > 0
        for wanted in signs, ~signs:
            burst = np.where(wanted, fir.input.highest, fir.input.lowest).tolist()
            parts += burst
    return parts


def hard_signal(rng, fir, size):
    noise = random_integers(rng, fir.input.bits, size).tolist()
    return np.array(worst_inputs(fir) + noise + [fir.input.lowest] * 20, dtype=np.int64)
