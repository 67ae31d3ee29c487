"""One step of differential correction: a ratio that lies between two bounds on a mesh.

Barrodale, Powell and Roberts, "The differential correction algorithm for rational l-infinity
approximation". It is slower than the exchange, but converges from any start.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...spec import Floats
from ..linear_program import Constraints, minimise_level
from .arithmetic import Factored, Numbers, exactly, floats, like, log2_sizes, precision
from .long_array import from_parts, long_array
from .quotient import Lagrange, Quotient, cardinal, leja

_MOST_STEPS_PER_ROW = 20


class Corridor(NamedTuple):
    """At each `x` the ratio is to lie from `foot` to `top`, which are each a `LongArray`.

    Attributes:
        log2_q: the size of the last denominator, to which the rows are scaled.
        units: for the top and then the foot, about how far from it the ratio may be.
        margins: likewise, how far each bound moves as the error changes by a factor of e.
    """

    x: Floats
    top: Numbers
    foot: Numbers
    log2_q: Floats
    units: Numbers
    margins: Numbers


def _power_of_two(exponents: Floats) -> Numbers:
    """To float64's digits, but with any range."""
    whole = np.rint(exponents)
    return from_parts(np.exp2(exponents - whole), 0, whole)


class _Posed:
    """The ratio is inside if rows @ point < 0. Both polynomials are in bases that are about 1."""

    def __init__(self, corridor: Corridor, m: int, n: int) -> None:
        x, top, foot, log2_q, units, margins = corridor
        self._x = long_array(x)
        weights = -log2_q - log2_sizes(np.minimum(*units)), -log2_q
        self._nodes = [leja(x, one, size + 1) for one, size in zip(weights, (m, n), strict=True)]
        self._shifts = [np.rint(one).astype(np.int64) for one in weights]
        p, q = (
            cardinal(self._x, nodes, shifts) * _power_of_two(-log2_q - shifts)[:, None]
            for nodes, shifts in zip(self._nodes, self._shifts, strict=True)
        )
        # Most of foot * q is a numerator. That part goes here, while the digits last.
        at = self._nodes[0]
        self._taken = (foot[:, None] * q)[at] / p[at, np.arange(m + 1)][:, None]
        taken = p @ self._taken
        rows = np.vstack(
            [np.hstack([p, taken - top[:, None] * q]), np.hstack([-p, foot[:, None] * q - taken])]
        )
        self.rows, self.q = floats(rows / units.reshape(-1, 1)), floats(q)
        self.share = floats(margins / units).ravel().clip(max=1)

    def quotient(self, point: Floats) -> Quotient:
        p, q = map(long_array, np.split(point, [len(self._nodes[0])]))
        parts = zip(self._nodes, (p + self._taken @ q, q), self._shifts, strict=True)
        return Quotient(*(Lagrange.through(self._x[at], one, -by[at]) for at, one, by in parts))


def corrected(corridor: Corridor, m: int, n: int) -> Quotient | None:
    """The ratio that is furthest inside, or None if none is inside."""
    posed = _Posed(corridor, m, n)
    if not np.isfinite(posed.rows).all():
        return None
    # A point may be scaled at will. Keeping every row above -2 fixes that.
    rows = Constraints(-posed.rows, np.ones(len(posed.share)), 1 - posed.share, posed.share)
    found = minimise_level(rows, 1, 1e-9)
    inside = found.level < 1 - 1e-8 and (posed.rows @ found.point).max() < 1e-8
    return posed.quotient(found.point) if inside else None


def fitted_denominator(corridor: Corridor, m: int, n: int) -> Lagrange:
    """By least squares to the corridor's middle. Repeating it finds the scale of any denominator:
    Sanathanan and Koerner, "Transfer function synthesis as a ratio of two complex polynomials"."""
    posed, count = _Posed(corridor, m, n), len(corridor.x)
    p, rest = np.linalg.qr(posed.rows[:count, : m + 1])[0], posed.rows[:count, m + 1 :] + posed.q
    change = np.linalg.pinv(np.linalg.qr(posed.q)[1])
    q = change @ np.linalg.svd((rest - p @ (p.T @ rest)) @ change, full_matrices=False)[2][-1]
    return posed.quotient(np.append(np.zeros(m + 1), q)).q


def proven_empty(corridor: Corridor, m: int, n: int) -> bool:
    """Whether no ratio is inside, even on this mesh: so it is if some mean of the rows is zero."""
    posed = _Posed(corridor, m, n)
    if not np.isfinite(posed.rows).all():
        return False
    rows = np.linalg.qr(posed.rows)[0]
    chosen = _nonnegative_support(np.vstack([rows.T, posed.share]), np.eye(m + n + 3)[-1])
    return _vanishing_mean(corridor, chosen, m, n)


def _nonnegative_support(matrix: Floats, target: Floats) -> NDArray[np.intp]:
    """The columns that are used by the x >= 0 with the least |matrix @ x - target|."""
    from scipy.optimize import nnls

    try:
        x, residual = nnls(matrix, target, maxiter=30 * matrix.shape[1])
    except RuntimeError:  # it did not converge
        return np.empty(0, np.intp)
    # In scipy 1.15 it loses half the digits, and these columns are nearly parallel.
    if np.linalg.norm(matrix @ x - target) > residual + 1e-12:
        return _support_in_all_digits(matrix, target)
    return np.flatnonzero(x)


def _support_in_all_digits(matrix: Floats, target: Floats) -> NDArray[np.intp]:
    """Lawson and Hanson, "Solving least squares problems". It is slower than scipy's."""
    used, x = np.empty(0, np.intp), np.empty(0)
    for _ in range(_MOST_STEPS_PER_ROW * len(matrix)):
        gradient = (target - matrix[:, used] @ x) @ matrix
        gradient[used] = 0
        if len(used) == len(matrix) or gradient.max() <= 0:
            break
        used, x = np.append(used, gradient.argmax()), np.append(x, 0)
        while ((best := np.linalg.lstsq(matrix[:, used], target, rcond=None)[0]) <= 0).any():
            # Go towards it until a weight reaches 0, and drop that column.
            reach = np.where(best <= 0, x / (x - best + 1e-300), np.inf)
            kept = np.arange(len(used)) != reach.argmin()
            used, x = used[kept], (x + reach.min() * (best - x))[kept]
        x = best
    return used


def _vanishing_mean(corridor: Corridor, chosen: NDArray[np.intp], m: int, n: int) -> bool:
    """float64 only suggests the rows. Their weights are worked out again, in ample digits."""
    if len(chosen) != m + n + 3:
        return False
    with precision(300 + 50 * max(m, n)):
        x = exactly(np.tile(corridor.x, 2)[chosen])
        bounds = exactly(np.append(corridor.top, corridor.foot)[chosen])
        sides = np.where(chosen < len(corridor.x), 1, -1)
        rows = [sides * x**k for k in range(m + 1)] + [sides * bounds * x**k for k in range(n + 1)]
        square = np.array([*rows, x**0])
        weights = Factored(square).solve(like(x, np.eye(len(x))[-1]))
        return bool((weights > 0).all())
