"""Finds the first length that works, in few attempts."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

Found = TypeVar("Found")

_STEPS_BY_MODEL = 4


class Trial(NamedTuple):
    numtaps: int
    error: float  # 1 is just enough; for a length that fails, a lower bound will do


class LengthSearch(Generic[Found]):
    """Finds the first length that works in a range, along which the error never rises.

    `attempt(numtaps)` returns the error there, and the filter if that length works. The error
    falls about exponentially, by `decay` per tap, so a few attempts are enough.
    """

    def __init__(self, attempt: Callable[[int], tuple[float, Found | None]], decay: float) -> None:
        self._attempt, self._decay = attempt, decay
        self._last: Trial | None = None

    def shortest(self, lengths: range, guess: float) -> Found | None:
        best, too_short, enough = None, -1, len(lengths)
        tries = 0
        while enough - too_short > 1:
            index = math.ceil((guess - lengths.start) / lengths.step)
            if tries >= _STEPS_BY_MODEL:  # the model is off: gallop to a bracket, then halve it
                stride = 1 << (tries - _STEPS_BY_MODEL)
                if enough == len(lengths):
                    index = max(index, too_short + stride)
                elif too_short < 0:
                    index = min(index, enough - stride)
                elif tries % 2:
                    index = (too_short + enough) // 2
            index = min(max(index, too_short + 1), enough - 1)
            error, found = self._attempt(lengths[index])
            if found is None:
                too_short = index
            else:
                best, enough = found, index
            guess = self._predicted(Trial(lengths[index], max(error, 1e-30)))
            tries += 1
        return best

    def _predicted(self, trial: Trial) -> float:
        last, self._last = self._last, trial
        if last and abs(trial.numtaps - last.numtaps) > 0.1 * trial.numtaps + 4:
            seen = math.log(last.error / trial.error) / (trial.numtaps - last.numtaps)
            self._decay = max(seen, self._decay / 4)
        step = math.log(trial.error) / self._decay
        return trial.numtaps + min(max(step, -trial.numtaps / 2), 2 * trial.numtaps + 8)
