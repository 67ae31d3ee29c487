"""Makes the test bench's input, which is chosen to expose faults in the hardware."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..fixed import FixedFir

# These trade the test's coverage against the size of the bench and its simulation time.
_RANDOM_OUTPUTS = 120  # outputs from each kind of noise, beyond those that fill the filter
_MAX_RANDOM_INPUTS = 4096  # limits that noise when the decimation is high
_WORST_BRANCHES = 2  # polyphase branches that are driven to their extreme sums
_MAX_PROBED_BRANCHES = 64  # polyphase branches that are driven to a rounding threshold

# The random draws for each half of a window. More draws get closer to the threshold. Branches with
# more taps than this get proportionally fewer, to limit the time and the memory.
_TRIALS = 1 << 15
_TAPS_AT_FULL_TRIALS = 32
_MIN_TRIALS = 256


def iq_stimulus(fir: FixedFir) -> list[tuple[int, int]]:
    """(I, Q) pairs. Q is I with every bit inverted, apart from the worst cases of complex taps."""
    parts = [fir.with_taps(part) for part in fir.tap_parts] if fir.has_complex_taps else [fir]
    pairs = [(sample, ~sample) for part in parts for sample in stimulus(part)]
    if fir.has_complex_taps:  # the output's I is re * I - im * Q
        for phase, _ in _heaviest_branches(parts[0]):
            taps = fir.integers[phase :: fir.interpolation]
            for sign in 1, -1:
                pairs += [(0, 0)] * _padding(fir, len(pairs) + len(taps), phase)
                pairs += [(_end(fir, sign * re), _end(fir, -sign * im)) for re, im in taps[::-1]]
        pairs += pairs[: len(fir.integers) + fir.decimation]
    return pairs


def quiet_noise(fir: FixedFir, rng: random.Random, length: int) -> list[int]:
    """It is quiet enough that a wrong tap cannot hide behind saturation."""
    excess = fir.accumulator_bits - fir.shift - fir.output.bits
    shift = min(max(excess, 0), fir.input.bits - 1)
    return [rng.randint(fir.input.lowest, fir.input.highest) >> shift for _ in range(length)]


def stimulus(fir: FixedFir) -> list[int]:
    """The input samples: noise, an impulse, a step, and windows that give critical sums.

    It begins and ends with noise, so that any state which survives a reset changes the output.
    """
    up = fir.interpolation
    down = fir.decimation
    low = fir.input.lowest
    high = fir.input.highest
    span = -(-len(fir.integers) // up)
    rng = random.Random(0)
    count = max(min(_RANDOM_OUTPUTS * down // up, _MAX_RANDOM_INPUTS), 2)

    def noise(length: int) -> list[int]:
        return [rng.randint(low, high) for _ in range(length)]

    samples = quiet_noise(fir, rng, span + count)
    samples += [0] * span + [low] + [0] * span + [high] * span
    for phase, window in [*_worst_windows(fir), *_threshold_windows(fir)]:
        samples += [0] * _padding(fir, len(samples) + len(window), phase)
        samples += window[::-1]
    # With few bits set, sums often fall halfway between two outputs.
    coarse = min(max(fir.shift - 2, 0), fir.input.bits - 1)
    samples += [sample >> coarse << coarse for sample in noise(span + count)]
    return samples + noise(max(count, down // up))


def _padding(fir: FixedFir, length: int, phase: int) -> int:
    """The zeros to add to so many samples, so that the decimation keeps the last one's branch."""
    up, down = fir.interpolation, fir.decimation
    return next(zeros for zeros in range(down) if not ((length + zeros - 1) * up + phase) % down)


def _end(fir: FixedFir, sign: int) -> int:
    return fir.input.highest if sign > 0 else fir.input.lowest


def _heaviest_branches(fir: FixedFir) -> list[tuple[int, tuple[int, ...]]]:
    branches = sorted(_branches(fir).items(), key=lambda branch: -sum(map(abs, branch[1])))
    return branches[:_WORST_BRANCHES]


def _branches(fir: FixedFir) -> dict[int, tuple[int, ...]]:
    """The taps of each polyphase branch that reaches the output, by phase."""
    up = fir.interpolation
    phases = range(0, min(up, len(fir.integers)), math.gcd(up, fir.decimation))
    return {phase: fir.integers[phase::up] for phase in phases}


def _worst_windows(fir: FixedFir) -> Iterator[tuple[int, list[int]]]:
    """Yields the inputs that give the extreme sums of the branches with the largest taps.

    Each is a branch's phase, and a window that has one sample for each of the branch's taps.
    """
    for phase, taps in _heaviest_branches(fir):
        for sign in 1, -1:
            yield phase, [_end(fir, sign * tap) for tap in taps]


def _threshold_windows(fir: FixedFir) -> Iterator[tuple[int, list[int]]]:
    """Yields windows whose sums lie just above and just below a rounding threshold.

    Noise may not reveal a wrong LSB in a tap if the output's rounding hides it. These two windows
    have samples of the same signs, so a change in any tap pushes one of the sums over the
    threshold.

    The search meets in the middle. It draws the two halves of a window separately and matches them
    by sorting, so n draws try n**2 windows.
    """
    if not fir.input.bits - 2 <= fir.shift < 63 or fir.shift < 1:
        return
    rng = np.random.default_rng(0)
    step = 1 << fir.shift
    threshold = 0 if fir.rounding == "truncate" else step // 2
    for phase, taps in islice(_branches(fir).items(), _MAX_PROBED_BRANCHES):
        signs = []
        total = 0
        for tap in taps:  # choose signs that keep the sum small, so that it does not saturate
            signs.append(-1 if total * tap > 0 else 1)
            total += signs[-1] * tap
        largest_unsaturated = (fir.output.highest << fir.shift) // max(2 * max(map(abs, taps)), 1)
        top = max(min(fir.input.highest, largest_unsaturated), 1) if fir.input.bits > 1 else 0
        trials = max(
            _TRIALS * _TAPS_AT_FULL_TRIALS // max(len(taps), _TAPS_AT_FULL_TRIALS), _MIN_TRIALS
        )
        draws = rng.integers((top + 1) // 2, top, (trials, len(taps)), endpoint=True) * signs
        products = draws * np.array(taps, np.int64)  # overflow is harmless: only low bits count
        middle = len(taps) // 2
        firsts, seconds = products[:, :middle].sum(axis=1), products[:, middle:].sum(axis=1)
        for side in 1, -1:
            offered, wanted = side * seconds % step, (side * (threshold - firsts) + 1) % step
            order = np.argsort(offered, kind="stable")
            matches = order[np.searchsorted(offered[order], wanted) % trials]
            best = ((offered[matches] - wanted) % step).argmin()
            yield phase, [*draws[best, :middle].tolist(), *draws[matches[best], middle:].tolist()]
