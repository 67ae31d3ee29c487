"""Inputs on which a faulty filter shows its fault."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..fixed import FixedFir

_RANDOM_OUTPUTS = 120  # of each kind, beyond the filter's length
_MOST_RANDOM_INPUTS = 4096
_WORST_BRANCHES = 2
_MOST_PROBED_BRANCHES = 64
_TRIALS = 1 << 15  # for each half of a window


def stimulus(fir: FixedFir) -> list[int]:
    """It begins and ends with noise, so that a past that outlives a reset shows."""
    up, down, low, high = fir.interpolation, fir.decimation, fir.input.lowest, fir.input.highest
    span, rng = -(-len(fir.integers) // up), random.Random(0)
    count = max(min(_RANDOM_OUTPUTS * down // up, _MOST_RANDOM_INPUTS), 2)

    def noise(length: int, quieter: int = 0) -> list[int]:
        return [rng.randint(low, high) >> quieter for _ in range(length)]

    # Quiet enough that a wrong tap cannot hide behind saturation.
    excess = fir.accumulator_bits - fir.shift - fir.output.bits
    samples = noise(span + count, min(max(excess, 0), fir.input.bits - 1))
    samples += [0] * span + [low] + [0] * span + [high] * span
    for phase, window in [*_worst_windows(fir), *_windows_on_the_brink(fir)]:
        while ((len(samples) + len(window) - 1) * up + phase) % down:
            samples.append(0)
        samples += window[::-1]
    # With few bits set, sums often fall halfway between two outputs.
    coarse = min(max(fir.shift - 2, 0), fir.input.bits - 1)
    samples += [sample >> coarse << coarse for sample in noise(span + count)]
    return samples + noise(max(count, down // up))


def _branches(fir: FixedFir) -> dict[int, tuple[int, ...]]:
    up = fir.interpolation
    phases = range(0, min(up, len(fir.integers)), math.gcd(up, fir.decimation))
    return {phase: fir.integers[phase::up] for phase in phases}


def _worst_windows(fir: FixedFir) -> Iterator[tuple[int, list[int]]]:
    """Each is a branch's phase, and a sample for each of its taps."""
    heaviest = sorted(_branches(fir).items(), key=lambda branch: -sum(map(abs, branch[1])))
    for phase, taps in heaviest[:_WORST_BRANCHES]:
        for sign in 1, -1:
            yield phase, [fir.input.highest if sign * tap > 0 else fir.input.lowest for tap in taps]


def _windows_on_the_brink(fir: FixedFir) -> Iterator[tuple[int, list[int]]]:
    """If rounding hides a tap's last bit, noise will not show that it is wrong.

    These give sums just above and just below a step of the output, from samples of the same signs.
    A change in any tap then pushes one of the two over. The halves of a window are drawn apart
    and matched by sorting, which tries the square of their number.
    """
    if not fir.input.bits - 2 <= fir.shift < 63 or fir.shift < 1:
        return
    rng, step = np.random.default_rng(0), 1 << fir.shift
    brink = 0 if fir.rounding == "truncate" else step // 2
    for phase, taps in islice(_branches(fir).items(), _MOST_PROBED_BRANCHES):
        signs, total = [], 0
        for tap in taps:  # so that the sum stays small, and does not saturate
            signs.append(-1 if total * tap > 0 else 1)
            total += signs[-1] * tap
        room = (fir.output.highest << fir.shift) // max(2 * max(map(abs, taps)), 1)
        top = max(min(fir.input.highest, room), 1) if fir.input.bits > 1 else 0
        trials = max(_TRIALS * 32 // max(len(taps), 32), 256)
        draws = rng.integers((top + 1) // 2, top, (trials, len(taps)), endpoint=True) * signs
        products = draws * np.array(taps, np.int64)  # they may wrap: only the last bits count
        half = len(taps) // 2
        firsts, seconds = products[:, :half].sum(axis=1), products[:, half:].sum(axis=1)
        for side in 1, -1:
            offered, wanted = side * seconds % step, (side * (brink - firsts) + 1) % step
            order = np.argsort(offered, kind="stable")
            matches = order[np.searchsorted(offered[order], wanted) % trials]
            best = ((offered[matches] - wanted) % step).argmin()
            yield phase, [*draws[best, :half].tolist(), *draws[matches[best], half:].tolist()]
