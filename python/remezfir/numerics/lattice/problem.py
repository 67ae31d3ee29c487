"""The problem that the integer searches solve, and the limits on their work.

A "level" is the bound on the weighted error that the integer search minimises.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from ...spec import Floats, SpecError, checked_int, checked_positive, format_value
from ..linear_program import Constraints
from ..progress import OnProgress, ignore_progress, progress_between

# Hard constraints are rows with a very small `share`. A point that exceeds such a row by this
# fraction of its `base` gets the level `IntegerProblem.max_useful_level`.
HARD_ROW_TOLERANCE = 1e-9

MAX_EFFORT = 1000

# A level within this factor of the real optimum's differs from it only by round-off.
AT_REAL_OPTIMUM = 1 + 1e-9

# Each pass of `best_scale` narrows its range by 4, so more passes buy accuracy with time.
_SCALE_PASSES = 14


class IntegerProblem(Protocol):
    """A minimax problem in integers, with a continuum of rows. Integers are stored as floats.

    Attributes:
        start: the optimal point if the coordinates may be real.
        real_level: the level of `start`. The searches treat it as the best possible level.
        max_useful_level: a point above this level is useless, or breaks a hard constraint.
        lowest, highest: the range of each coordinate.
    """

    start: Floats
    real_level: float
    max_useful_level: float
    lowest: Floats
    highest: Floats

    def rows(self, density: float) -> Constraints:
        """Samples the rows, with about `density` of them between adjacent peaks of the error."""

    def rows_at_peaks(self, point: Floats) -> Constraints:
        """The rows at which the error of `point` has its peaks."""

    def levels(self, points: Floats) -> Floats:
        """The level of each of the points, measured over the whole continuum."""


class IntegerPoint(NamedTuple):
    """An integer point and its level."""

    point: Floats
    level: float


def best_scale(
    levels: Callable[[Floats], Floats], point: Floats, scale: float
) -> tuple[float, float]:
    """Finds the s near `scale` that minimises the level of point / s. Returns s and that level.

    The level has a single minimum in s, so a mesh that shrinks around its best value finds it.
    """
    radius = 0.5 / max(float(np.abs(point).max()), 2)
    for _ in range(_SCALE_PASSES):
        scales = scale * (1 + radius * np.array([0, -1, 1, -2, 2, -3, 3, -4, 4]) / 4)
        trial_levels = levels(point / scales[:, None])
        scale = float(scales[trial_levels.argmin()])
        radius = radius / 4
    return scale, float(trial_levels.min())


@dataclass(frozen=True)
class Budget:
    """How much work a search may do, and when it stops early.

    Attributes:
        effort: scales the amount of work. It counts operations, so that results repeat.
        seed: seeds the random choices.
        target_level: the search stops once it finds a point with this level or less.
        deadline: the search stops at this value of `time.monotonic()`.
        on_progress: is called with the fraction of the work that is done.
    """

    effort: float = 1.0
    seed: int = 0
    target_level: float = 0.0
    deadline: float = math.inf
    on_progress: OnProgress = ignore_progress

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def part(self, begin: float, end: float, **changes: Any) -> Budget:
        """The budget for one stage, whose progress runs from the fraction `begin` to `end`."""
        return replace(self, on_progress=progress_between(self.on_progress, begin, end), **changes)


def checked_budget(effort: float, seed: int) -> Budget:
    """Makes a budget from a user's arguments, or raises `SpecError` if they are out of range."""
    if checked_positive("effort", effort) > MAX_EFFORT:
        raise SpecError(f"effort is {format_value(effort)}. Give at most {MAX_EFFORT:,}.")
    return Budget(float(effort), checked_int("seed", seed, 0, 2**64 - 1))
