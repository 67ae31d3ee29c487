"""The point nearest the origin within two-sided linear limits.

    minimise |y|^2    subject to  |target - rows @ y| <= limits

The optimum is y = rows.T @ x for some multipliers x. So only G = rows @ rows.T matters, and the
work depends on the number of rows, however long y is. By weak duality, any x proves that

    |y|^2 >= 2 (x @ target - |x| @ limits) - x @ G @ x

for every y within the limits.
"""

from __future__ import annotations

import numpy as np

from ..spec import Floats
from .interior_point import SIDES, NewtonStep, PredictorCorrector

_MAX_STEPS, _SMALL_RESIDUAL = 60, 1e-4
# If the duality gap grows by this factor, round-off has taken over.
_SETBACK = 3
# The equations get this fraction more on their diagonal, to keep Cholesky from failing.
_RIDGE = 1e-15


def least_distance(gram: Floats, target: Floats, limits: Floats, accuracy: float) -> Floats:
    """The multipliers x. The rows must be scaled so that the limits, and |y|, are near 1."""
    program = _Program(gram, target, limits, accuracy)
    program.iterate(_MAX_STEPS if len(target) else 0)
    return program.x


class _Program(PredictorCorrector):
    """At the optimum, x is the difference of each row's two dual variables."""

    boundary_fraction = 0.995

    def __init__(self, gram: Floats, target: Floats, limits: Floats, accuracy: float) -> None:
        self._gram, self._accuracy = gram, accuracy
        self._slack_at_zero = limits - SIDES * target
        self.x = np.zeros(len(target))
        self._best = np.inf, self.x
        self.slack = np.tile(limits, (2, 1))
        self.dual = 1 / (self.slack * len(target))

    def factorise(self) -> bool:
        from scipy.linalg import cho_factor

        self.residual = self._slack_at_zero + self.change_in_slack(self.x) - self.slack
        self._duality_gap = float((self.slack * self.dual).sum())
        # The residual ends in round-off long before the gap does, and more steps then only do harm.
        if np.abs(self.residual).max() < _SMALL_RESIDUAL:
            self._best = min(self._best, (self._duality_gap, self.x), key=lambda pair: pair[0])
            if not self._accuracy < self._duality_gap < _SETBACK * self._best[0]:
                self.x = self._best[1]
                return False
        self.curvature = self.dual / self.slack
        matrix = self._gram.copy()
        matrix[np.diag_indices(len(matrix))] *= 1 + _RIDGE
        matrix[np.diag_indices(len(matrix))] += 1 / self.curvature.sum(axis=0)
        try:
            self._factor = cho_factor(matrix.T, lower=True, overwrite_a=True)
        except (np.linalg.LinAlgError, ValueError):
            return False
        return True

    def step_in_x(self, target: Floats) -> Floats:
        from scipy.linalg import cho_solve

        duals = target / self.slack - self.curvature * self.residual
        wanted = (duals[0] - duals[1] - self.x) / self.curvature.sum(axis=0)
        return np.asarray(cho_solve(self._factor, wanted, check_finite=False))

    def change_in_slack(self, step: Floats) -> Floats:
        return np.asarray(SIDES * (self._gram @ step))

    def newton_step(self, target: Floats) -> NewtonStep:
        """x and the dual variables must move together."""
        step = super().newton_step(target)
        length = min(step.primal_length, step.dual_length)
        return step._replace(primal_length=length, dual_length=length)
