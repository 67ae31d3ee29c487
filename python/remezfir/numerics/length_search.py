"""Finds the first length that works, in few attempts."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

Found = TypeVar("Found")

_STEPS_BY_MODEL = 6


class Trial(NamedTuple):
    numtaps: int
    error: float  # 1 is just enough; for a length that fails, a lower bound will do


def shortest_that_works(
    attempt: Callable[[int], tuple[float, Found | None]], lengths: range, guess: float, decay: float
) -> Found | None:
    """`attempt(numtaps)` returns the error there, and the filter if that length works.

    The error must never rise along `lengths`. On the whole it falls exponentially, by `decay` per
    tap, but it does so in steps, with shelves between.
    """
    best, too_short, enough = None, -1, len(lengths)
    trials: list[Trial] = []
    while enough - too_short > 1:
        index = math.ceil((guess - lengths.start) / lengths.step)
        if (late := len(trials) - _STEPS_BY_MODEL) >= 0:  # gallop to a bracket, then halve it
            if enough == len(lengths):
                index = max(index, too_short + (1 << late))
            elif too_short < 0:
                index = min(index, enough - (1 << late))
            elif late % 2:
                index = (too_short + enough) // 2
        index = min(max(index, too_short + 1), enough - 1)
        error, found = attempt(lengths[index])
        if found is None:
            too_short = index
        else:
            best, enough = found, index
        trials.append(Trial(lengths[index], max(error, 1e-30)))
        guess = _next_guess(trials, decay)
    return best


def _next_guess(trials: list[Trial], decay: float) -> float:
    """By the secant through the last two trials, as far as that can be trusted."""
    last = trials[-1]
    if len(trials) > 1:
        seen = math.log(trials[-2].error / last.error) / (last.numtaps - trials[-2].numtaps)
        if seen > -decay / 50:  # or else one of the two was a loose bound
            decay = max(seen, decay / 3 ** min(len(trials) - 1, 4))
    step = math.log(last.error) / decay
    return last.numtaps + min(max(step, -last.numtaps / 2), 2 * last.numtaps + 8)
