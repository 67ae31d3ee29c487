"""The points below a level form a polytope. This finds its middle, its shape and a basis for it."""

from __future__ import annotations

import math

import numpy as np
from scipy.linalg import LinAlgError, cho_solve, cholesky, solve_triangular

from ...minimax.general.rows import Rows
from ...spec.shapes import Floats
from . import helper
from .goal import STIFFNESS, Budget, Goal

# Only the first coordinates are reduced. In a filter the rest are as good as they get, and size
# reduction would make the basis ill-conditioned, exponentially in their number.
MOST_REDUCED = 160

# No point is sought further than this from the start, so that sums of coordinates stay exact.
_FARTHEST = 2.0**26

_RIDGE = 1e-13
_MOST_NEWTON_STEPS = 30
_SIDES = np.array([[1.0], [-1.0]])


class Frame:
    """A goal's rows, seen from an integer origin and in a reduced basis.

    Attributes:
        rows: in the frame's coordinates. The last ones, one for each coordinate, keep its range.
        centre: the middle of the polytope, in the frame's coordinates.
        factor: upper triangular. The polytope is round in the norm |factor @ step|.
        weights: that norm's square sums these times the square of each row's change.
    """

    def __init__(self, goal: Goal, density: float, budget: Budget) -> None:
        size = len(goal.start)
        self._floor, self._budget = goal.floor, budget
        self.reduced = min(size, MOST_REDUCED)
        self.origin = np.rint(goal.start)
        self._basis = np.eye(self.reduced)  # in columns
        inside = np.clip(self.origin, goal.lowest, goal.highest)
        lowest = np.maximum(goal.lowest, inside - _FARTHEST)
        highest = np.minimum(goal.highest, inside + _FARTHEST)
        half = (highest - lowest + 1) / 2
        box = Rows(np.eye(size), (lowest + highest) / 2, half, half * STIFFNESS / goal.worst)
        self.rows = self.own(goal.rows(density).joined(box))
        self.centre = goal.start - self.origin
        self.weights = self._say = np.ones(len(self.rows.target))
        self.factor = np.empty(0)

    def own(self, rows: Rows) -> Rows:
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
            self._weigh(np.maximum(allowed - np.abs(self.errors(self.centre)), least_slack) ** -2)
            self._reduce_until_conditioned()
        self._find_centre(allowed, least_slack)
        self._reduce_until_conditioned()

    def tightness(self) -> float:
        """The rounding noise of an ideal basis, as a share of the slack in a typical row."""
        step = math.exp(np.log(self.factor.diagonal()).mean())
        return step * math.sqrt(len(self.centre) / 12 / self._say.sum())

    def orthogonalised(self) -> tuple[Floats, Floats, Floats]:
        """The Gram-Schmidt vectors, their effects on the rows, and each row's leverage.

        That is how many dimensions of the polytope the row decides.
        """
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
        self._weigh(self.weights)
        self.centre[:count] = 0
        for _ in range(2):  # least squares, because `change` may be too ill-conditioned to invert
            self.centre += self._solve(self.weights * (at_centre - matrix @ self.centre))

    def _reduce_until_conditioned(self) -> None:
        """The ridge hides all but six digits of the lattice's shape from one reduction."""
        for _ in range(4):
            if np.linalg.cond(self.factor[: self.reduced, : self.reduced], 1) < 1e5:
                return
            self.reduce()

    def _weigh(self, weights: Floats) -> None:
        if self._budget.seconds_left < 0:
            raise helper.OutOfTime
        scaled = self.rows.matrix * np.sqrt(weights)[:, None]
        gram, ridge = scaled.T @ scaled, _RIDGE
        self.weights, diagonal = weights, gram.diagonal().copy()
        while True:
            np.fill_diagonal(gram, diagonal * (1 + ridge))
            try:
                self.factor = cholesky(gram)
                return
            except LinAlgError:
                ridge *= 10

    def _solve(self, pulls: Floats) -> Floats:
        return np.asarray(cho_solve((self.factor, False), pulls @ self.rows.matrix))

    def _whitened(self) -> Floats:
        rows = self.rows.matrix.T
        return np.asarray(solve_triangular(self.factor, rows, trans="T", check_finite=False))

    def _leverages(self, whitened: Floats) -> Floats:
        return np.asarray(np.einsum("ij,ij->j", whitened, whitened) * self.weights)

    def _find_centre(self, allowed: Floats, least_slack: Floats) -> None:
        """The weighted analytic centre, by primal-dual Newton steps, which may start outside.

        Each row's say follows its leverage. With equal says, the many rows between the peaks of
        the error would push the centre up against the few at the peaks.
        """
        slack = np.maximum(allowed - _SIDES * self.errors(self.centre), least_slack)
        price, revisions = self._say / slack, 2
        for _ in range(_MOST_NEWTON_STEPS):
            stiffness = price / slack
            self._weigh(stiffness.sum(axis=0))
            shortfall = allowed - _SIDES * self.errors(self.centre) - slack
            step = self._solve((_SIDES * (self._say / slack - stiffness * shortfall)).sum(axis=0))
            slack_step = _SIDES * (self.rows.matrix @ step) + shortfall
            price_step = self._say / slack - price - stiffness * slack_step
            primal, dual = _stride(slack, slack_step), _stride(price, price_step)
            if min(primal, dual) < 1e-4:  # the polytope is empty
                break
            self.centre = self.centre + primal * step
            slack, price = slack + primal * slack_step, price + dual * price_step
            change = np.abs(slack_step / slack).max()
            if revisions and change < 1:
                leverages = self._leverages(self._whitened())
                say = (leverages / leverages.mean() + 0.02) ** 0.6
                price, self._say, revisions = price * say / self._say, say, revisions - 1
            elif primal == 1 and change < 0.2:
                break
        self._weigh((self._say * np.maximum(slack, 1e-4 * least_slack) ** -2).sum(axis=0))


def reducing_change(factor: Floats, block_size: int, seconds: float = math.inf) -> Floats:
    """Its columns are a short basis in the norm |factor @ step|: by LLL, and BKZ for a block."""
    scaled = np.rint(factor.T * (2.0**16 / factor.diagonal().min()))
    vectors = [[int(entry) for entry in vector] for vector in scaled.tolist()]
    change = helper.call("reduce", vectors, min(block_size, len(factor)), seconds=seconds)
    return np.array(change, dtype=float).T


def _stride(values: Floats, step: Floats) -> float:
    """The share of the step, 1 at most, that leaves every value well above zero."""
    return 0.9 / max(float((-step / values).max()), 0.9)
