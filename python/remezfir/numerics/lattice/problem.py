"""What the searches are asked to do."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from ...spec import Floats, SpecError, positive, shown, whole
from ..linear_program import Constraints
from ..progress import OnProgress, ignore_progress, progress_between

# Passing a row that must hold by this share of its base is as bad as the worst sensible level.
STIFFNESS = 1e-9

MAX_EFFORT = 1000


class IntegerProblem(Protocol):
    """A continuum of rows. Points are integers, held as floats.

    Attributes:
        start: the best real point.
        floor: its level.
        worst: a point of a higher level is useless, or breaks a row that must hold.
        lowest, highest: the range of each coordinate.
    """

    start: Floats
    floor: float
    worst: float
    lowest: Floats
    highest: Floats

    def rows(self, density: float) -> Constraints:
        """A sample, with about `density` rows from one peak of the error to the next."""

    def rows_at_peaks(self, point: Floats) -> Constraints: ...

    def levels(self, points: Floats) -> Floats:
        """Over the whole continuum, for each of the points."""


class IntegerPoint(NamedTuple):
    point: Floats
    level: float


def best_scale(
    levels: Callable[[Floats], Floats], point: Floats, scale: float
) -> tuple[float, float]:
    """What to divide the point by, near `scale`, and the level then: it has just one minimum."""
    reach = 0.5 / max(float(np.abs(point).max()), 2)
    for _ in range(14):
        scales = scale * (1 + reach * np.array([0, -1, 1, -2, 2, -3, 3, -4, 4]) / 4)
        found = levels(point / scales[:, None])
        scale, reach = float(scales[found.argmin()]), reach / 4
    return scale, float(found.min())


@dataclass(frozen=True)
class Budget:
    """When a search stops."""

    effort: float = 1.0
    seed: int = 0
    good_enough: float = 0.0  # a level
    deadline: float = math.inf  # by time.monotonic
    on_progress: OnProgress = ignore_progress

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def part(self, begin: float, end: float, **changes: Any) -> Budget:
        """For the stage of the work that runs between those shares of it."""
        return replace(self, on_progress=progress_between(self.on_progress, begin, end), **changes)


def checked_budget(effort: float, seed: int) -> Budget:
    if positive("effort", effort) > MAX_EFFORT:
        raise SpecError(f"effort is {shown(effort)}. Give at most {MAX_EFFORT:,}.")
    return Budget(float(effort), whole("seed", seed, 0, 2**64 - 1))
