"""Finds the centre and the shape of a polytope, and a lattice basis that suits it.

    minimise h over integer vectors x,  subject to  |target - A x| <= base + share * h

A "row" is one of these inequalities, and h is called the level. The polytope at a level is the set
of real x that satisfy every row.

The Hessian of a logarithmic barrier at the centre defines a norm in which the polytope is roughly a
ball. Lattice reduction in that norm gives short, nearly orthogonal integer steps, so rounding in
the reduced basis adds much less error than rounding each of the original coordinates.

The reduction is by the LLL (Lenstra-Lenstra-Lovasz) algorithm. BKZ (block Korkine-Zolotarev)
reduction gives shorter steps, but takes longer.
"""

from __future__ import annotations

import math

import numpy as np

from ...spec import Floats
from ..interior_point import SIDES, LinearPrimalDual, NewtonStep
from ..linear_program import Constraints
from . import worker
from .problem import HARD_ROW_TOLERANCE, Budget, IntegerProblem

# Only this many leading coordinates are reduced. In a filter, reduction does not help the others,
# and size reduction would worsen the basis's condition exponentially in their number.
MAX_REDUCED = 160

# No point is sought further than this from the start, so that sums of coordinates stay exact.
_FARTHEST = 2.0**26

# The Gram matrix's diagonal grows by this fraction, so that Cholesky does not break down.
_RIDGE = 1e-13
# The reduction is repeated, a few times at most, until the factor's condition number is below this.
_WELL_CONDITIONED = 1e5
_MAX_REDUCTIONS = 4
# fpylll takes integers, so the factor is scaled until its smallest pivot is this large. A larger
# value rounds the lattice less, but makes the integers longer.
_SMALLEST_PIVOT = 2.0**16

# The centring starts with at least this fraction of the real optimum's slack in each row, because
# an interior-point method needs positive slacks even where its start is outside the polytope.
_STARTING_SLACK = 0.3
# The final slacks are kept above this fraction of those least slacks, so that weights stay finite.
_MIN_FINAL_SLACK = 1e-4
_MAX_NEWTON_STEPS = 30

# The centre need only be rough, since it is where a search starts. These were found by trial.
_REWEIGHTINGS = 2  # how often the barrier weights are updated
_MIN_LEVERAGE = 0.02  # as a fraction of the mean, so that no row is ignored
_LEVERAGE_POWER = 0.6  # below 1, so that the weights do not oscillate
_SETTLED_CHANGE = 0.2  # the centre has converged once no slack changes by this fraction
_STALLED_STEP = 1e-4  # a step this short means that the polytope is empty


class ReducedBasis:
    """A problem's rows, expressed in a reduced lattice basis around an integer origin.

        point = origin + basis @ coordinates

    The basis is unimodular, so integer coordinates and integer points correspond one to one.

    Attributes:
        origin: the real optimum, rounded.
        reduced_count: how many leading coordinates the basis mixes. The others are only shifted.
        rows: the sampled rows, in reduced coordinates. The last ones keep each of the problem's
            coordinates within its range.
        centre: the centre of the polytope, in reduced coordinates.
        factor: the upper Cholesky factor of rows.matrix.T @ diag(weights) @ rows.matrix. The
            polytope is roughly a ball in the norm |factor @ step|.
        weights: each row's weight in that norm.
        barrier_weights: each row's weight in the barrier function of `_AnalyticCentre`.
    """

    def __init__(self, problem: IntegerProblem, density: float, budget: Budget) -> None:
        size = len(problem.start)
        self._real_level, self._budget = problem.real_level, budget
        self.reduced_count = min(size, MAX_REDUCED)
        self.origin = np.rint(problem.start)
        self._basis = np.eye(self.reduced_count)  # each column is a basis vector
        inside = np.clip(self.origin, problem.lowest, problem.highest)
        lowest = np.maximum(problem.lowest, inside - _FARTHEST)
        highest = np.minimum(problem.highest, inside + _FARTHEST)
        half_range = (highest - lowest + 1) / 2
        box = Constraints(
            np.eye(size),
            (lowest + highest) / 2,
            half_range,
            half_range * HARD_ROW_TOLERANCE / problem.max_useful_level,
        )
        self.rows = self.to_reduced(problem.rows(density).concatenated(box))
        self.centre = problem.start - self.origin
        self.weights = self.barrier_weights = np.ones(len(self.rows.target))
        self.factor = np.empty(0)

    def to_reduced(self, rows: Constraints) -> Constraints:
        """Converts rows from the problem's coordinates to reduced coordinates."""
        matrix = rows.matrix.copy()
        matrix[:, : self.reduced_count] = matrix[:, : self.reduced_count] @ self._basis
        return rows._replace(matrix=matrix, target=rows.target - rows.matrix @ self.origin)

    def points(self, coordinates: Floats) -> Floats:
        """Converts reduced coordinates to points in the problem's coordinates."""
        moved = coordinates.copy()
        moved[..., : self.reduced_count] = coordinates[..., : self.reduced_count] @ self._basis.T
        return np.asarray(self.origin + moved)

    def errors(self, coordinates: Floats) -> Floats:
        """The signed error in each row, at the point with these reduced coordinates."""
        return np.asarray(self.rows.target - self.rows.matrix @ coordinates)

    def centre_at(self, level: float) -> None:
        """Sets `centre` and `factor` to the centre and the shape of the polytope at `level`."""
        allowed = self.rows.allowed(level)
        min_slack = _STARTING_SLACK * (1 - self._real_level / level) * allowed
        if not self.factor.size:
            self.set_weights(
                np.maximum(allowed - np.abs(self.errors(self.centre)), min_slack) ** -2
            )
            self._reduce_until_conditioned()
        solver = _AnalyticCentre(self, allowed, min_slack)
        solver.iterate(_MAX_NEWTON_STEPS)
        self.centre = solver.x
        self.barrier_weights = solver.barrier_weights
        slack = np.maximum(solver.slack, _MIN_FINAL_SLACK * min_slack)
        self.set_weights((self.barrier_weights * slack**-2).sum(axis=0))
        self._reduce_until_conditioned()

    def tightness(self) -> float:
        """The rounding noise of an ideal basis, as a fraction of the slack in a typical row.

            tightness = det(factor)**(1 / n) * sqrt(n / 12 / sum(barrier_weights))

        n is the dimension, and 1/12 is the variance of rounding. The first factor is the geometric
        mean of the orthogonalised basis vectors' lengths. The lower the tightness, the more integer
        points the polytope is likely to hold.
        """
        mean_basis_length = math.exp(np.log(self.factor.diagonal()).mean())
        return mean_basis_length * math.sqrt(len(self.centre) / 12 / self.barrier_weights.sum())

    def orthogonalised(self) -> tuple[Floats, Floats, Floats]:
        """The Gram-Schmidt vectors of the basis, their effects on the rows, and the leverages."""
        from scipy.linalg import solve_triangular

        lengths = self.factor.diagonal()
        effects = self._whitened()
        leverages = self._leverages(effects)
        effects *= lengths[:, None]
        return solve_triangular(self.factor, np.diag(lengths)).T, effects, leverages

    def shuffle(self, rng: np.random.Generator) -> None:
        """Permutes the basis vectors, so that the next reduction ends in a different basis."""
        self._change_basis(np.eye(self.reduced_count)[:, rng.permutation(self.reduced_count)])

    def reduce(self, block_size: int = 0) -> None:
        """Reduces the basis in the current norm: by LLL, and by BKZ if `block_size` is above 2."""
        block = self.factor[: self.reduced_count, : self.reduced_count]
        self._change_basis(reduction_matrix(block, block_size, self._budget.seconds_left))

    def _change_basis(self, change: Floats) -> None:
        """Multiplies the basis by the unimodular `change`. The centre stays the same point."""
        count = self.reduced_count
        matrix = self.rows.matrix
        at_centre = matrix @ self.centre
        matrix[:, :count] = matrix[:, :count] @ change
        self._basis = self._basis @ change
        self.set_weights(self.weights)
        self.centre[:count] = 0
        # `change` may be too ill-conditioned to invert, so the centre's new coordinates come from
        # least squares, with one step of iterative refinement.
        for _ in range(2):
            self.centre += self.solve_normal_equations(
                self.weights * (at_centre - matrix @ self.centre)
            )

    def _reduce_until_conditioned(self) -> None:
        """Repeats the reduction, because the ridge lets each see only six digits of the shape."""
        for _ in range(_MAX_REDUCTIONS):
            if (
                np.linalg.cond(self.factor[: self.reduced_count, : self.reduced_count], 1)
                < _WELL_CONDITIONED
            ):
                return
            self.reduce()

    def set_weights(self, weights: Floats) -> None:
        """Sets the rows' weights and recomputes `factor`. Raises `OutOfTime` after the deadline."""
        from scipy.linalg import cholesky

        if self._budget.seconds_left < 0:
            raise worker.OutOfTime
        scaled = self.rows.matrix * np.sqrt(weights)[:, None]
        gram = scaled.T @ scaled
        ridge = _RIDGE
        self.weights = weights
        diagonal = gram.diagonal().copy()
        while True:
            np.fill_diagonal(gram, diagonal * (1 + ridge))
            try:
                self.factor = cholesky(gram)
                return
            except np.linalg.LinAlgError:
                ridge *= 10

    def solve_normal_equations(self, per_row: Floats) -> Floats:
        """Solves (A.T @ diag(weights) @ A) @ x = A.T @ per_row, where A is `rows.matrix`."""
        from scipy.linalg import cho_solve

        return np.asarray(cho_solve((self.factor, False), per_row @ self.rows.matrix))

    def leverages(self) -> Floats:
        """How many dimensions of the polytope each row decides. The sum is the dimension."""
        return self._leverages(self._whitened())

    def _whitened(self) -> Floats:
        """The rows, as columns, in the coordinates in which the norm is Euclidean."""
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

    boundary_fraction = 0.9

    def __init__(self, basis: ReducedBasis, allowed: Floats, min_slack: Floats) -> None:
        self._basis = basis
        self._allowed = allowed
        self._reweightings_left = _REWEIGHTINGS
        self.x, self.barrier_weights = basis.centre, basis.barrier_weights
        self.slack = np.maximum(allowed - SIDES * basis.errors(self.x), min_slack)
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
            weights = (leverages / leverages.mean() + _MIN_LEVERAGE) ** _LEVERAGE_POWER
            self.dual = self.dual * weights / self.barrier_weights
            self.barrier_weights = weights
            self._reweightings_left -= 1
            return True
        return not (step.primal_length == 1 and change < _SETTLED_CHANGE)


def reduction_matrix(factor: Floats, block_size: int, seconds: float = math.inf) -> Floats:
    """A unimodular matrix whose columns are short integer steps in the norm |factor @ step|.

    It uses LLL reduction, followed by BKZ if `block_size` is above 2. It raises `OutOfTime` if that
    takes more than `seconds`.
    """
    scaled = np.rint(factor.T * (_SMALLEST_PIVOT / factor.diagonal().min()))
    vectors = [[int(entry) for entry in vector] for vector in scaled.tolist()]
    change = worker.call("reduce", vectors, min(block_size, len(factor)), seconds=seconds)
    return np.array(change, dtype=float).T
