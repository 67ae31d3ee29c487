"""Proves the best point, by mixed-integer programs in the reduced basis.

Each program asks for a point below some level, on a sample of the rows. If there is none, there
is none on the continuum either. If there is one, it is better, or the peaks of its error join the
sample and cut it off.
"""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...spec import Floats
from ..blas import one_blas_thread
from . import worker
from .problem import Budget, IntegerPoint, IntegerProblem, best_scale
from .reduced_basis import ReducedBasis

_DENSITY = 3

# The time for a proof grows steeply with the level. So lower levels cost little, and leave a
# bound behind if time runs out. These are shares of the way from the floor to the best point.
_STAGES = (0.1, 0.35, 0.6, 0.8)

# The last level is this share of the way short of the best point: HiGHS's tolerance is 1e-6.
_GAP = 4e-6
_WIDEST_GAP = 1e-2


class Proof(NamedTuple):
    best: IntegerPoint
    scale: float  # the level is that of the point divided by this
    lower_bound: float  # 0 if nothing is proven


def prove_optimum(
    goal: IntegerProblem,
    best: IntegerPoint,
    budget: Budget,
    scale: float = 1,
    scales: tuple[float, float] = (1, 1),
) -> Proof:
    """Looks at every integer point, divided by any scale in the range `scales`."""
    prover = _Prover(goal, Proof(best, scale, 0.0), budget, scales)
    if best.level > max(budget.good_enough, goal.floor * (1 + 1e-9)):
        with one_blas_thread(), suppress(worker.OutOfTime):
            prover.run()
    return prover.proof


class _Prover:
    def __init__(
        self, goal: IntegerProblem, proof: Proof, budget: Budget, scales: tuple[float, float]
    ) -> None:
        self.proof, self._goal, self._budget, self._scales = proof, goal, budget, scales

    def run(self) -> None:
        goal, budget, gap = self._goal, self._budget, _GAP
        self._frame = ReducedBasis(goal, _DENSITY, budget)
        self._frame.centre_at(min(self.proof.best.level, goal.worst))
        self._frame.reduce(20)
        self._rows = goal.rows(_DENSITY)
        self._cut(self.proof.best.point / self.proof.scale)
        stages, seen = list(_STAGES), Counter([self.proof.best.point.tobytes()])
        while gap < _WIDEST_GAP and self.proof.best.level > budget.good_enough:
            top = min(self.proof.best.level, goal.worst)
            level = goal.floor + (stages[0] if stages else 1 - gap) * (top - goal.floor)
            settled, solution = self._solve(level)
            if solution is not None:
                point = self._frame.points(np.rint(solution[:-1]))
                self._try(point, 1 + float(solution[-1]))
                seen[point.tobytes()] += 1
                if seen[point.tobytes()] > (1 if self._scales == (1, 1) else 8):
                    gap *= 5  # only the solver's tolerance lets it through
            elif settled:
                self.proof = self.proof._replace(lower_bound=level)
                if not stages or level > budget.good_enough > 0:
                    return
                budget.on_progress(stages.pop(0) ** 3)
            if not settled:
                return

    def _try(self, point: Floats, scale: float) -> None:
        goal = self._goal
        level = float(goal.levels(point[None] / scale)[0])
        if self._scales != (1, 1):
            self._cut(point / scale)
            scale, level = best_scale(goal.levels, point, scale)
        if (
            level < self.proof.best.level
            and ((goal.lowest <= point) & (point <= goal.highest)).all()
        ):
            self.proof = self.proof._replace(best=IntegerPoint(point, level), scale=scale)
        self._cut(point / scale)

    def _cut(self, point: Floats) -> None:
        peaks = self._goal.rows_at_peaks(point)
        highest = np.argsort(-peaks.levels(point), kind="stable")[: 4 + len(point) // 3]
        self._rows = self._rows.joined(peaks.chosen(highest))

    def _solve(self, level: float) -> tuple[bool, Floats | None]:
        """The variables are the frame's coordinates, and then the scale less 1."""
        goal, frame, size = self._goal, self._frame, len(self._goal.start)
        rows, allowed = frame.own(self._rows), self._rows.allowed(level)
        unit = np.tile(allowed * (1 - goal.floor / level), 2)
        matrix, limits = np.vstack([rows.matrix, -rows.matrix]), np.tile(allowed, 2)
        scaling = limits + np.append(self._rows.target, -self._rows.target)
        limits += np.append(rows.target, -rows.target)
        if self._scales == (1, 1):
            scaling[:] = 0  # it is large, and would spoil the solver's own scaling
        in_bands = np.column_stack([matrix, -scaling]) / unit[:, None]
        in_word = np.column_stack([frame.rows.matrix[-size:], np.zeros(size)])
        seconds = self._budget.seconds_left
        settled, solution = worker.call(
            "any_point",
            np.append(np.ones(size), 0),
            (
                np.append(np.full(size, -np.inf), self._scales[0] - 1),
                np.append(np.full(size, np.inf), self._scales[1] - 1),
            ),
            (
                np.vstack([in_bands, in_word]),
                np.append(np.full(len(unit), -np.inf), goal.lowest - frame.origin),
                np.append(limits / unit, goal.highest - frame.origin),
            ),
            seconds,
            seconds=seconds + 0.2,
        )
        return settled, solution
