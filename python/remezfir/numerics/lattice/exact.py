"""Proves that a point is optimal, by solving mixed-integer programs in the reduced basis.

Each program asks for any integer point below a trial level, on a sample of the rows. If there is no
such point, there is none on the continuum either, so the trial level is a lower bound. If there is
one, it may be a new best point. The peaks of its error then join the sample as cutting planes, so
that a point which only looked good on the sample is not found again.

A "level" is the bound on the weighted error that the integer search minimises.
"""

from __future__ import annotations

from collections import Counter
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...spec import Floats
from ..blas import one_blas_thread
from . import worker
from .problem import AT_REAL_OPTIMUM, Budget, IntegerPoint, IntegerProblem, best_scale
from .reduced_basis import ReducedBasis

# Rows per ripple in the first sample. Fewer rows make each program faster, but need more cuts.
_DENSITY = 3
# A larger BKZ block takes longer to reduce, but gives a basis that needs less branching.
_BKZ_BLOCK_SIZE = 20

# The time for a proof grows steeply with the level. So the lower trial levels cost little, and they
# leave a lower bound if time runs out. Each is a fraction of the way from the real optimum's level
# to the best integer point's.
_STAGES = (0.1, 0.35, 0.6, 0.8)

# The last trial level stops this fraction short of the best point, since HiGHS's tolerance is 1e-6.
_BOUND_GAP = 4e-6
# If HiGHS keeps returning one point, that fraction grows by this factor, which weakens the bound.
# The proof is abandoned once it reaches the maximum.
_BOUND_GAP_GROWTH = 5
_MAX_BOUND_GAP = 1e-2
# With a free scale, the same integers may rightly come back at other scales, up to this many times.
_MAX_REPEATS_WITH_FREE_SCALE = 8

# HiGHS has its own time limit. Its process is stopped if the reply is this many seconds later.
_GRACE_SECONDS = 0.2


class Proof(NamedTuple):
    """The best point that is known, and a level that no integer point can get below."""

    best: IntegerPoint
    scale: float  # `best.level` is the level of best.point / scale
    lower_bound: float  # 0 if nothing is proven


def prove_optimum(
    problem: IntegerProblem,
    best: IntegerPoint,
    budget: Budget,
    scale: float = 1,
    scales: tuple[float, float] = (1, 1),
) -> Proof:
    """Improves on `best` or proves it optimal, as far as the budget's deadline allows.

    The proof covers every integer point divided by any scale in the range `scales`. `scale` is the
    one at which `best` has its level.
    """
    prover = _Prover(problem, Proof(best, scale, 0.0), budget, scales)
    if best.level > max(budget.target_level, problem.real_level * AT_REAL_OPTIMUM):
        with one_blas_thread(), suppress(worker.OutOfTime):
            prover.run()
    return prover.proof


class _Prover:
    """The state of one proof. `proof` is valid at all times, so a timeout loses nothing."""

    def __init__(
        self, problem: IntegerProblem, proof: Proof, budget: Budget, scales: tuple[float, float]
    ) -> None:
        self.proof, self._problem, self._budget, self._scales = proof, problem, budget, scales

    def run(self) -> None:
        problem = self._problem
        budget = self._budget
        bound_gap = _BOUND_GAP
        self._basis = ReducedBasis(problem, _DENSITY, budget)
        self._basis.centre_at(min(self.proof.best.level, problem.max_useful_level))
        self._basis.reduce(_BKZ_BLOCK_SIZE)
        self._rows = problem.rows(_DENSITY)
        self._add_cuts(self.proof.best.point / self.proof.scale)
        stages = list(_STAGES)
        seen = Counter([self.proof.best.point.tobytes()])
        while bound_gap < _MAX_BOUND_GAP and self.proof.best.level > budget.target_level:
            best_level = min(self.proof.best.level, problem.max_useful_level)
            level = problem.real_level + (stages[0] if stages else 1 - bound_gap) * (
                best_level - problem.real_level
            )
            finished, solution = self._solve(level)
            if solution is not None:
                point = self._basis.points(np.rint(solution[:-1]))
                self._check_solution(point, 1 + float(solution[-1]))
                seen[point.tobytes()] += 1
                max_repeats = 1 if self._scales == (1, 1) else _MAX_REPEATS_WITH_FREE_SCALE
                if seen[point.tobytes()] > max_repeats:
                    # The cuts exclude this point, so only the solver's tolerance admits it.
                    bound_gap *= _BOUND_GAP_GROWTH
            elif finished:
                self.proof = self.proof._replace(lower_bound=level)
                target_is_unreachable = budget.target_level > 0 and level > budget.target_level
                if not stages or target_is_unreachable:
                    return
                budget.on_progress(stages.pop(0) ** 3)
            if not finished:
                return

    def _check_solution(self, point: Floats, scale: float) -> None:
        """Measures a solution on the continuum, keeps it if it is the best, and adds its cuts."""
        problem = self._problem
        level = float(problem.levels(point[None] / scale)[0])
        if self._scales != (1, 1):
            self._add_cuts(point / scale)
            scale, level = best_scale(problem.levels, point, scale)
        if (
            level < self.proof.best.level
            and ((problem.lowest <= point) & (point <= problem.highest)).all()
        ):
            self.proof = self.proof._replace(best=IntegerPoint(point, level), scale=scale)
        self._add_cuts(point / scale)

    def _add_cuts(self, point: Floats) -> None:
        """Adds the rows at the highest peaks of the point's error to the sample."""
        peaks = self._problem.rows_at_peaks(point)
        highest = np.argsort(-peaks.levels(point), kind="stable")[: 4 + len(point) // 3]
        self._rows = self._rows.concatenated(peaks.subset(highest))

    def _solve(self, level: float) -> tuple[bool, Floats | None]:
        """Asks HiGHS for integers z and a scale s that satisfy, in every sampled row,

            |s * target - matrix @ point(z)| <= s * (base + share * level)

        point(z) is the point whose coordinates in the reduced basis are z, and it must be in range.
        Returns whether HiGHS finished in time, and z followed by s - 1, or None if it found none.
        """
        problem = self._problem
        basis = self._basis
        size = len(self._problem.start)
        rows = basis.to_reduced(self._rows)
        allowed = self._rows.allowed(level)
        row_scale = np.tile(allowed * (1 - problem.real_level / level), 2)
        matrix = np.vstack([rows.matrix, -rows.matrix])
        limits = np.tile(allowed, 2)
        scale_column = limits + np.append(self._rows.target, -self._rows.target)
        limits += np.append(rows.target, -rows.target)
        if self._scales == (1, 1):
            scale_column[:] = 0  # s is fixed, and this large column would spoil HiGHS's scaling
        error_rows = np.column_stack([matrix, -scale_column]) / row_scale[:, None]
        range_rows = np.column_stack([basis.rows.matrix[-size:], np.zeros(size)])
        seconds = self._budget.seconds_left
        finished, solution = worker.call(
            "any_point",
            np.append(np.ones(size), 0),
            (
                np.append(np.full(size, -np.inf), self._scales[0] - 1),
                np.append(np.full(size, np.inf), self._scales[1] - 1),
            ),
            (
                np.vstack([error_rows, range_rows]),
                np.append(np.full(len(row_scale), -np.inf), problem.lowest - basis.origin),
                np.append(limits / row_scale, problem.highest - basis.origin),
            ),
            seconds,
            seconds=seconds + _GRACE_SECONDS,
        )
        return finished, solution
