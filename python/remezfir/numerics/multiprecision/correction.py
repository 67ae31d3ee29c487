"""One step of differential correction: finds a ratio p / q that lies between two bounds on a mesh.

Where q > 0, the condition lower <= p / q <= upper is linear in the coefficients of p and q:

    p(x) - upper(x) q(x) <= 0    and    lower(x) q(x) - p(x) <= 0,    for each mesh point x

A step solves a linear program for the p and q that meet these with the largest margin, measured
relative to the previous step's q. The caller then tightens the bounds, and repeats. Throughout, m
is the degree of p, and n is the degree of q.

Barrodale, Powell and Roberts, "The differential correction algorithm for rational l-infinity
approximation". The method is slower than the Remez exchange, but converges from any start.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...spec import Floats
from ..linear_program import Constraints, minimise_level
from .arithmetic import Factored, Numbers, as_mpfr, floats, log2_sizes, precision, same_kind_as
from .long_array import from_parts, long_array
from .quotient import Lagrange, Quotient, lagrange_basis, leja_indices

# Ends a non-negative least-squares solve that round-off has sent into a cycle.
_MAX_STEPS_PER_ROW = 20
# The relative accuracy of the linear program, and the coarser tolerance for judging its solution.
_PROGRAM_ACCURACY = 1e-9
_INSIDE_TOLERANCE = 1e-8


class Corridor(NamedTuple):
    """The bounds between which a ratio must lie at each mesh point `x`.

    Attributes:
        upper, lower: the bounds, each as a `LongArray`.
        log2_q: log2 of the magnitude of the previous denominator. The constraints are divided by
            that magnitude.
        scales: about how far the ratio may be from each bound, with one row for `upper` and one
            for `lower`. The constraints are divided by these too.
        margins: the relative clearance to seek from each bound, in the same two rows. It is
            usually proportional to how fast the bound moves as the allowed error changes.
    """

    x: Floats
    upper: Numbers
    lower: Numbers
    log2_q: Floats
    scales: Numbers
    margins: Numbers


def _power_of_two(exponents: Floats) -> Numbers:
    """2^exponents as a `LongArray`, with float64's precision but without its limits of range."""
    whole = np.rint(exponents)
    return from_parts(np.exp2(exponents - whole), 0, whole)


class _Inequalities:
    """A corridor's linear inequalities: the ratio is inside the corridor if rows @ point < 0.

    `point` holds m + 1 unknowns for p, and then n + 1 for q. Each polynomial is in a Lagrange basis
    on Leja points, scaled so that the entries of the rows are about 1.

    Attributes:
        rows: the upper bound's row for each mesh point, followed by the lower bound's.
        q: the denominator's basis at each mesh point.
        share: the margin to seek in each row, relative to the row's scale.
    """

    def __init__(self, corridor: Corridor, m: int, n: int) -> None:
        x, upper, lower, log2_q, scales, margins = corridor
        self._x = long_array(x)
        weights = -log2_q - log2_sizes(np.minimum(*scales)), -log2_q
        self._nodes = [
            leja_indices(x, weight, degree + 1)
            for weight, degree in zip(weights, (m, n), strict=True)
        ]
        self._shifts = [np.rint(weight).astype(np.int64) for weight in weights]
        p, q = (
            lagrange_basis(self._x, nodes, shifts) * _power_of_two(-log2_q - shifts)[:, None]
            for nodes, shifts in zip(self._nodes, self._shifts, strict=True)
        )
        # In a narrow corridor, p and lower * q nearly cancel. So p is written as the polynomial
        # that interpolates lower * q at p's nodes, plus a small unknown part. The cancellation then
        # happens here in extended precision, before the rows are rounded to float64.
        p_nodes = self._nodes[0]
        self._interpolant = (lower[:, None] * q)[p_nodes] / p[p_nodes, np.arange(m + 1)][:, None]
        known_part = p @ self._interpolant
        rows = np.vstack(
            [
                np.hstack([p, known_part - upper[:, None] * q]),
                np.hstack([-p, lower[:, None] * q - known_part]),
            ]
        )
        self.rows = floats(rows / scales.reshape(-1, 1))
        self.q = floats(q)
        self.share = floats(margins / scales).ravel().clip(max=1)

    def quotient(self, point: Floats) -> Quotient:
        """Converts a vector of unknowns to the ratio p / q."""
        p, q = map(long_array, np.split(point, [len(self._nodes[0])]))
        parts = zip(self._nodes, (p + self._interpolant @ q, q), self._shifts, strict=True)
        return Quotient(
            *(
                Lagrange.through(self._x[nodes], values, -shifts[nodes])
                for nodes, values, shifts in parts
            )
        )


def correction_step(corridor: Corridor, m: int, n: int) -> Quotient | None:
    """Finds the ratio that is furthest inside the corridor, or None if it finds none inside."""
    system = _Inequalities(corridor, m, n)
    if not np.isfinite(system.rows).all():
        return None
    # With r = rows @ point, the program is |1 + r| <= 1 - share * (1 - level). A level below 1 thus
    # makes every r negative. The other side, r >= -2, fixes the common scale of p and q.
    rows = Constraints(-system.rows, np.ones(len(system.share)), 1 - system.share, system.share)
    solution = minimise_level(rows, 1, _PROGRAM_ACCURACY)
    if (
        solution.level < 1 - _INSIDE_TOLERANCE
        and (system.rows @ solution.point).max() < _INSIDE_TOLERANCE
    ):
        return system.quotient(solution.point)
    return None


def fitted_denominator(corridor: Corridor, m: int, n: int) -> Lagrange:
    """Fits a ratio to the middle of the corridor by least squares, and returns its denominator.

    The fit minimises |p - middle * q| / |q|, with norms over the scaled mesh. Repeating it with the
    new `log2_q` finds the scale of any denominator: Sanathanan and Koerner, "Transfer function
    synthesis as a ratio of two complex polynomials".
    """
    system = _Inequalities(corridor, m, n)
    count = len(corridor.x)
    p_basis = np.linalg.qr(system.rows[:count, : m + 1])[0]
    q_columns = system.rows[:count, m + 1 :] + system.q
    orthonormalise = np.linalg.pinv(np.linalg.qr(system.q)[1])
    q = (
        orthonormalise
        @ np.linalg.svd(
            (q_columns - p_basis @ (p_basis.T @ q_columns)) @ orthonormalise, full_matrices=False
        )[2][-1]
    )
    return system.quotient(np.append(np.zeros(m + 1), q)).q


def proven_empty(corridor: Corridor, m: int, n: int) -> bool:
    """Whether it can be proven that no ratio of degrees (m, n) is strictly inside the corridor.

    If some mean of the rows with positive weights is zero, then rows @ point cannot be negative in
    every row (Gordan's theorem). Non-negative least squares looks for such rows.
    """
    system = _Inequalities(corridor, m, n)
    if not np.isfinite(system.rows).all():
        return False
    rows = np.linalg.qr(system.rows)[0]
    chosen = _nonnegative_support(np.vstack([rows.T, system.share]), np.eye(m + n + 3)[-1])
    return _has_zero_mean(corridor, chosen, m, n)


def _nonnegative_support(matrix: Floats, target: Floats) -> NDArray[np.intp]:
    """The indices of the non-zero entries of the x >= 0 that minimises |matrix @ x - target|."""
    from scipy.optimize import nnls

    try:
        x, residual = nnls(matrix, target, maxiter=30 * matrix.shape[1])
    except RuntimeError:  # it did not converge
        return np.empty(0, np.intp)
    # The nnls of scipy 1.15 loses half the digits, which is too many for these nearly parallel
    # columns. The loss shows as a true residual that is larger than the reported one.
    if np.linalg.norm(matrix @ x - target) > residual + 1e-12:
        return _support_by_active_set(matrix, target)
    return np.flatnonzero(x)


def _support_by_active_set(matrix: Floats, target: Floats) -> NDArray[np.intp]:
    """Does the work of `_nonnegative_support` more slowly than scipy, but without losing digits.

    This is the active-set method of Lawson and Hanson, "Solving least squares problems".
    """
    used, x = np.empty(0, np.intp), np.empty(0)
    for _ in range(_MAX_STEPS_PER_ROW * len(matrix)):
        gradient = (target - matrix[:, used] @ x) @ matrix
        gradient[used] = 0
        if len(used) == len(matrix) or gradient.max() <= 0:
            break
        used, x = np.append(used, gradient.argmax()), np.append(x, 0)
        while ((fit := np.linalg.lstsq(matrix[:, used], target, rcond=None)[0]) <= 0).any():
            # Move x towards the unconstrained fit until a weight reaches 0, and drop that column.
            step_limits = np.where(fit <= 0, x / (x - fit + 1e-300), np.inf)
            kept = np.arange(len(used)) != step_limits.argmin()
            used, x = used[kept], (x + step_limits.min() * (fit - x))[kept]
        x = fit
    return used


def _has_zero_mean(corridor: Corridor, chosen: NDArray[np.intp], m: int, n: int) -> bool:
    """Whether a mean of the `chosen` rows with positive weights is zero.

    float64 is only good enough to choose the rows. Their weights are solved for again here, with
    MPFR and in the basis of powers of x.
    """
    if len(chosen) != m + n + 3:
        return False
    with precision(300 + 50 * max(m, n)):
        x = as_mpfr(np.tile(corridor.x, 2)[chosen])
        bounds = as_mpfr(np.append(corridor.upper, corridor.lower)[chosen])
        sides = np.where(chosen < len(corridor.x), 1, -1)
        rows = [sides * x**k for k in range(m + 1)] + [sides * bounds * x**k for k in range(n + 1)]
        matrix = np.array([*rows, x**0])
        weights = Factored(matrix).solve(same_kind_as(x, np.eye(len(x))[-1]))
        return bool((weights > 0).all())
