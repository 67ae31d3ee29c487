"""Minimax on a finite mesh, as a linear program.

    minimise    level
    subject to  |target[k] - matrix[k] @ point| <= base[k] + share[k] * level,  for each row k

`point` holds the unknowns, such as a filter's taps. A row is usually one frequency, already
multiplied by its weight, so that `level` is the largest weighted error. With complex rows, this is
a second-order cone program.

The solver is our own because the matrix is dense. HiGHS treats it as sparse, and took 30 times as
long in a trial with 200 unknowns.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..spec import Floats
from .cone_program import ConeProgram
from .interior_point import SIDES, PredictorCorrector
from .matrices import DenseMatrix, Matrix
from .normal_equations import FFT_RIDGE, NormalEquations

# Convergence takes 10 to 30 steps. The limit only ends a solve that round-off has stalled.
_MAX_STEPS = 80
# A column whose pivot is below this fraction of the first depends on the others, up to round-off.
_RANK_TOLERANCE = 1e-14
# Pivoting is slow, so it is used only if a pivot is below this fraction of the largest without it.
_SAFE_PIVOT = 1e-4
# The round-off in a row's error, as a fraction of the sum of the sizes of its terms.
_ROUND_OFF = 4e-16
# The normal equations get this fraction more on their diagonal, to keep Cholesky from failing.
_RIDGE = 1e-13


class Constraints(NamedTuple):
    """The rows |target - matrix @ point| <= base + share * level.

    `share` is 1 in a row whose error is minimised. It is nearly 0 in a row that must stay within
    `base` at any level. `matrix` and `target` may be complex, but the point is real.
    """

    matrix: Floats
    target: Floats
    base: Floats
    share: Floats

    def allowed(self, level: float) -> Floats:
        """The error that each row allows at this level."""
        return self.base + self.share * level

    def levels(self, point: Floats) -> Floats:
        """The level at which each row just allows this point."""
        return np.asarray((np.abs(self.target - self.matrix @ point) - self.base) / self.share)

    def concatenated(self, *others: Constraints) -> Constraints:
        return Constraints(*(np.concatenate(parts) for parts in zip(self, *others, strict=True)))

    def subset(self, which: NDArray[Any]) -> Constraints:
        return Constraints(*(part[which] for part in self))


class LevelSolution(NamedTuple):
    point: Floats
    level: float
    lower_bound: float  # by duality: no point has a lower level


def minimise_level(rows: Constraints, likely_level: float, accuracy: float) -> LevelSolution:
    """Solves the program above, to the relative `accuracy`.

    `likely_level` is a guess at the answer. The rows are scaled to what they allow at that level,
    and the columns are made orthonormal, which keeps the solver well conditioned.
    """
    from scipy.linalg import qr, solve_triangular

    scale = 1 / rows.allowed(likely_level)
    is_complex = np.iscomplexobj(rows.matrix)
    matrix, target = rows.matrix * scale[:, None], rows.target * scale
    if is_complex:
        matrix, target = (np.concatenate([one.real, one.imag]) for one in (matrix, target))
    orthonormal, triangle = qr(matrix, mode="economic")
    order = np.arange(matrix.shape[1])
    pivots = np.abs(triangle.diagonal())
    if len(pivots) < len(order) or pivots.min() < _SAFE_PIVOT * pivots.max():
        rotation, triangle, order = qr(triangle, mode="economic", pivoting=True)
        orthonormal, pivots = orthonormal @ rotation, np.abs(triangle.diagonal())
    rank = int(np.count_nonzero(pivots > _RANK_TOLERANCE * pivots[0]))
    base, share = rows.base * scale, rows.share * scale * likely_level

    # The solver only has to find the change from the least-squares fit.
    basis = orthonormal[:, :rank]
    fit = target @ basis
    residual = target - basis @ fit
    program = (ConeProgram if is_complex else _LinearProgram)(
        DenseMatrix(basis), residual, base, share, accuracy
    )
    change, level, duals = program.solve()
    point = np.zeros(len(order))
    point[order[:rank]] = solve_triangular(triangle[:rank, :rank], fit + change)

    # By weak duality, any y with y @ matrix = 0 proves
    #     level >= (y @ target - |y| @ base) / (|y| @ share).
    duals -= orthonormal @ (duals @ orthonormal)
    round_off = _ROUND_OFF * (np.abs(target) + np.abs(matrix) @ np.abs(point))
    sizes = np.linalg.norm(duals.reshape(-1, len(base)), axis=0)
    proven = duals @ residual - sizes @ base - np.abs(duals) @ round_off
    bound = max(float(proven / max(sizes @ share, 1e-300)), 0.0)
    return LevelSolution(point, level * likely_level, bound * likely_level)


def improved_level(
    matrix: Matrix,
    errors: NDArray[Any],
    base: Floats,
    share: Floats,
    accuracy: float,
    reach: Callable[[float], float],
) -> LevelSolution:
    """Solves the program for a matrix that is never written out, and so is not made orthonormal.

    The rows must be scaled so that each allows an error of about 1, at a level of about 1. `errors`
    is the target. `reach` gives a limit on the norm of any point that is within a level.
    """
    is_complex = np.iscomplexobj(errors)
    target = np.append(errors.real, errors.imag) if is_complex else errors
    program = (ConeProgram if is_complex else _LinearProgram)(matrix, target, base, share, accuracy)
    point, level, duals = program.solve()
    # As in `minimise_level`, but y @ matrix is only nearly 0.
    duals = _orthogonal_part(
        matrix, duals, np.outer([1, 0, 1], np.ones(len(base))) if is_complex else np.ones(len(base))
    )
    sizes = np.linalg.norm(duals.reshape(-1, len(base)), axis=0)
    proven = (
        duals @ target
        - sizes @ base
        - reach(level) * np.linalg.norm(matrix.transposed_times(duals))
    )
    return LevelSolution(point, level, max(float(proven / max(sizes @ share, 1e-300)), 0.0))


def _orthogonal_part(matrix: Matrix, values: Floats, unit_factors: Floats) -> Floats:
    """`values` less their least-squares fit by the columns, as far as that can be found."""

    def product(x: Floats) -> Floats:  # the equations' last unknown is not used
        return np.append(matrix.transposed_times(matrix.times(x[:-1])), x[-1])

    with suppress(np.linalg.LinAlgError):
        equations = NormalEquations(
            matrix.gram(unit_factors), np.zeros(matrix.columns), 1, FFT_RIDGE, product
        )
        fit = equations.solve(np.append(matrix.transposed_times(values), 0))[:-1]
        return values - matrix.times(fit)
    return values


class _LinearProgram(PredictorCorrector):
    """The program for real rows. x is the point, followed by the level."""

    boundary_fraction = 0.99

    def __init__(
        self, matrix: Matrix, target: Floats, base: Floats, share: Floats, accuracy: float
    ) -> None:
        self._matrix, self._share, self._accuracy = matrix, share, accuracy
        size = matrix.columns
        self._cost = np.eye(1, size + 1, size)[0]
        self._slack_at_zero = base - SIDES * target
        # The start is the point 0, at a level that leaves every row some slack.
        self.x = np.append(np.zeros(size), 1.5 * np.abs(target).max() + 1e-9)
        self.slack = np.maximum(self._slack_at_zero + self.change_in_slack(self.x), self.x[-1] / 3)
        self.dual = np.full(self.slack.shape, 1 / (2 * share.sum()))

    def solve(self) -> tuple[Floats, float, Floats]:
        """The point, its level, and each row's dual variable with the sign of the row's error."""
        self.iterate(_MAX_STEPS)
        return self.x[:-1], float(self.x[-1]), self.dual[0] - self.dual[1]

    def factorise(self) -> bool:
        self.residual = self._slack_at_zero + self.change_in_slack(self.x) - self.slack
        self._dual_residual = self._gradient(self.dual) - self._cost
        self._duality_gap = float((self.slack * self.dual).sum())
        small = self._accuracy * abs(self.x[-1]) + 1e-14
        if (
            self._duality_gap < small
            and np.abs(self.residual).max() < small
            and np.abs(self._dual_residual).max() < self._accuracy
        ):
            return False
        self.curvature = self.dual / self.slack
        by_level = self._gradient(self.curvature * self._share)
        is_dense = isinstance(self._matrix, DenseMatrix)
        try:
            self._equations = NormalEquations(
                self._matrix.gram(np.sqrt(self.curvature.sum(axis=0))),
                by_level[:-1],
                by_level[-1],
                _RIDGE if is_dense else FFT_RIDGE,
                None
                if is_dense
                else lambda x: self._gradient(self.curvature * self.change_in_slack(x)),
            )
        except np.linalg.LinAlgError:
            return False
        return True

    def step_in_x(self, target: Floats) -> Floats:
        per_slack = target / self.slack - self.dual - self.curvature * self.residual
        return self._equations.solve(self._dual_residual + self._gradient(per_slack))

    def change_in_slack(self, step: Floats) -> Floats:
        return np.asarray(self._share * step[-1] + SIDES * self._matrix.times(step[:-1]))

    def _gradient(self, duals: Floats) -> Floats:
        """The gradient of sum(duals * slacks) with respect to x."""
        return np.append(
            self._matrix.transposed_times(duals[0] - duals[1]), duals.sum(axis=0) @ self._share
        )
