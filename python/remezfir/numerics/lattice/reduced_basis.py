"""The points below a level form a polytope. This finds its middle, its shape and a basis for it."""

from __future__ import annotations

import math

import numpy as np

from ...spec import Floats
from ..interior_point import SIDES, LinearPrimalDual, NewtonStep
from ..linear_program import Constraints
from . import worker
from .problem import STIFFNESS, Budget, IntegerProblem

# Only the first coordinates are reduced. In a filter the rest are as good as they get, and size
# reduction would make the basis ill-conditioned, exponentially in their number.
MOST_REDUCED = 160

# No point is sought further than this from the start, so that sums of coordinates stay exact.
_FARTHEST = 2.0**26

_RIDGE = 1e-13
_MOST_NEWTON_STEPS = 30

# The centre need only be rough, since it is where a search starts. These were found by trial.
_REWEIGHTINGS = 2  # how often the barrier weights are updated
_LEAST_LEVERAGE = 0.02  # as a share of the mean, so that no row is ignored
_LEVERAGE_POWER = 0.6  # below 1, so that the weights do not oscillate
_SETTLED_CHANGE = 0.2  # it has converged once no slack changes by more than this share
_STALLED_STEP = 1e-4  # a step this short means that the polytope is empty


class ReducedBasis:
    """A goal's rows, seen from an integer origin and in a reduced basis.

    Attributes:
        rows: in the frame's coordinates. The last ones, one for each coordinate, keep its range.
        centre: the middle of the polytope, in the frame's coordinates.
        factor: upper triangular. The polytope is round in the norm |factor @ step|.
        weights: that norm's square sums these times the square of each row's change.
    """

    def __init__(self, goal: IntegerProblem, density: float, budget: Budget) -> None:
        size = len(goal.start)
        self._floor, self._budget = goal.floor, budget
        self.reduced = min(size, MOST_REDUCED)
        self.origin = np.rint(goal.start)
        self._basis = np.eye(self.reduced)  # in columns
        inside = np.clip(self.origin, goal.lowest, goal.highest)
        lowest = np.maximum(goal.lowest, inside - _FARTHEST)
        highest = np.minimum(goal.highest, inside + _FARTHEST)
        half = (highest - lowest + 1) / 2
        box = Constraints(np.eye(size), (lowest + highest) / 2, half, half * STIFFNESS / goal.worst)
        self.rows = self.own(goal.rows(density).joined(box))
        self.centre = goal.start - self.origin
        self.weights = self.barrier_weights = np.ones(len(self.rows.target))
        self.factor = np.empty(0)

    def own(self, rows: Constraints) -> Constraints:
        """The rows of the goal, in the frame's coordinates."""
        matrix = rows.matrix.copy()
        matrix[:, : self.reduced] = matrix[:, : self.reduced] @ self._basis
        return rows._replace(matrix=matrix, target=rows.target - rows.matrix @ self.origin)

    def points(self, coordinates: Floats) -> Floats:
        """In the goal's coordinates."""
        moved = coordinates.copy()
        moved[..., : self.reduced] = coordinates[..., : self.reduced] @ self._basis.T
        return np.asarray(self.origin + moved)

    def errors(self, coordinates: Floats) -> Floats:
        return np.asarray(self.rows.target - self.rows.matrix @ coordinates)

    def centre_at(self, level: float) -> None:
        """Moves to the middle of the polytope of that level, and takes on its shape."""
        allowed = self.rows.allowed(level)
        least_slack = 0.3 * (1 - self._floor / level) * allowed
        if not self.factor.size:
            self.set_weights(
                np.maximum(allowed - np.abs(self.errors(self.centre)), least_slack) ** -2
            )
            self._reduce_until_conditioned()
        solver = _AnalyticCentre(self, allowed, least_slack)
        solver.iterate(_MOST_NEWTON_STEPS)
        self.centre, self.barrier_weights = solver.x, solver.barrier_weights
        slack = np.maximum(solver.slack, 1e-4 * least_slack)
        self.set_weights((self.barrier_weights * slack**-2).sum(axis=0))
        self._reduce_until_conditioned()

    def tightness(self) -> float:
        """The rounding noise of an ideal basis, as a share of the slack in a typical row."""
        step = math.exp(np.log(self.factor.diagonal()).mean())
        return step * math.sqrt(len(self.centre) / 12 / self.barrier_weights.sum())

    def orthogonalised(self) -> tuple[Floats, Floats, Floats]:
        """The Gram-Schmidt vectors, their effects on the rows, and each row's leverage.

        That is how many dimensions of the polytope the row decides.
        """
        from scipy.linalg import solve_triangular

        lengths = self.factor.diagonal()
        effects = self._whitened()
        leverages = self._leverages(effects)
        effects *= lengths[:, None]
        return solve_triangular(self.factor, np.diag(lengths)).T, effects, leverages

    def shuffle(self, rng: np.random.Generator) -> None:
        """So that the next reduction ends in another basis."""
        self._change_basis(np.eye(self.reduced)[:, rng.permutation(self.reduced)])

    def reduce(self, block_size: int = 0) -> None:
        block = self.factor[: self.reduced, : self.reduced]
        self._change_basis(reducing_change(block, block_size, self._budget.seconds_left))

    def _change_basis(self, change: Floats) -> None:
        count, matrix = self.reduced, self.rows.matrix
        at_centre = matrix @ self.centre
        matrix[:, :count] = matrix[:, :count] @ change
        self._basis = self._basis @ change
        self.set_weights(self.weights)
        self.centre[:count] = 0
        for _ in range(2):  # least squares, because `change` may be too ill-conditioned to invert
            self.centre += self.solve_normal_equations(
                self.weights * (at_centre - matrix @ self.centre)
            )

    def _reduce_until_conditioned(self) -> None:
        """The ridge hides all but six digits of the lattice's shape from one reduction."""
        for _ in range(4):
            if np.linalg.cond(self.factor[: self.reduced, : self.reduced], 1) < 1e5:
                return
            self.reduce()

    def set_weights(self, weights: Floats) -> None:
        from scipy.linalg import cholesky

        if self._budget.seconds_left < 0:
            raise worker.OutOfTime
        scaled = self.rows.matrix * np.sqrt(weights)[:, None]
        gram, ridge = scaled.T @ scaled, _RIDGE
        self.weights, diagonal = weights, gram.diagonal().copy()
        while True:
            np.fill_diagonal(gram, diagonal * (1 + ridge))
            try:
                self.factor = cholesky(gram)
                return
            except np.linalg.LinAlgError:
                ridge *= 10

    def solve_normal_equations(self, per_row: Floats) -> Floats:
        from scipy.linalg import cho_solve

        return np.asarray(cho_solve((self.factor, False), per_row @ self.rows.matrix))

    def leverages(self) -> Floats:
        return self._leverages(self._whitened())

    def _whitened(self) -> Floats:
        from scipy.linalg import solve_triangular

        rows = self.rows.matrix.T
        return np.asarray(solve_triangular(self.factor, rows, trans="T", check_finite=False))

    def _leverages(self, whitened: Floats) -> Floats:
        return np.asarray(np.einsum("ij,ij->j", whitened, whitened) * self.weights)


class _AnalyticCentre(LinearPrimalDual):
    """Finds the weighted analytic centre of the polytope, from a start that may be outside it.

        maximise  sum over rows k of  w[k] (log(allowed[k] - e[k]) + log(allowed[k] + e[k]))

    e is each row's error, and w its barrier weight. The weights are set to follow the rows'
    leverages. With equal weights, the many rows between the peaks of the error would push the
    centre up against the few rows at the peaks.
    """

    boundary_share = 0.9

    def __init__(self, basis: ReducedBasis, allowed: Floats, least_slack: Floats) -> None:
        self._basis, self._allowed, self._reweightings_left = basis, allowed, _REWEIGHTINGS
        self.x, self.barrier_weights = basis.centre, basis.barrier_weights
        self.slack = np.maximum(allowed - SIDES * basis.errors(self.x), least_slack)
        self.dual = self.barrier_weights / self.slack

    def factorise(self) -> bool:
        self.curvature = self.dual / self.slack
        self._basis.set_weights(self.curvature.sum(axis=0))
        self.residual = self._allowed - SIDES * self._basis.errors(self.x) - self.slack
        return True

    def target(self) -> Floats:
        return self.barrier_weights

    def step_in_x(self, target: Floats) -> Floats:
        per_slack = target / self.slack - self.curvature * self.residual
        return self._basis.solve_normal_equations((SIDES * per_slack).sum(axis=0))

    def change_in_slack(self, step: Floats) -> Floats:
        return np.asarray(SIDES * (self._basis.rows.matrix @ step))

    def take(self, step: NewtonStep) -> bool:
        if min(step.primal_length, step.dual_length) < _STALLED_STEP:
            return False
        super().take(step)
        change = np.abs(step.slack / self.slack).max()
        if self._reweightings_left and change < 1:
            leverages = self._basis.leverages()
            weights = (leverages / leverages.mean() + _LEAST_LEVERAGE) ** _LEVERAGE_POWER
            self.dual = self.dual * weights / self.barrier_weights
            self.barrier_weights = weights
            self._reweightings_left -= 1
            return True
        return not (step.primal_length == 1 and change < _SETTLED_CHANGE)


def reducing_change(factor: Floats, block_size: int, seconds: float = math.inf) -> Floats:
    """Its columns are a short basis in the norm |factor @ step|: by LLL, and BKZ for a block."""
    scaled = np.rint(factor.T * (2.0**16 / factor.diagonal().min()))
    vectors = [[int(entry) for entry in vector] for vector in scaled.tolist()]
    change = worker.call("reduce", vectors, min(block_size, len(factor)), seconds=seconds)
    return np.array(change, dtype=float).T
