"""One step of differential correction: a ratio that lies between two bounds on a mesh.

Barrodale, Powell and Roberts, "The differential correction algorithm for rational l-infinity
approximation". It is slower than the exchange, but converges from any start.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..minimax.general.rows import Rows, least_level
from ..spec.shapes import Floats
from .arithmetic import Numbers, floats
from .quotient import Lagrange, Quotient, cardinal, leja


class Corridor(NamedTuple):
    """At each `x` the ratio is to lie from `foot` to `top`.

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


class _Posed:
    """The ratio is inside if rows @ point < 0. Both polynomials are in bases that are about 1."""

    def __init__(self, corridor: Corridor, m: int, n: int) -> None:
        x, top, foot, log2_q, units, margins = corridor
        self._x = np.array(x, np.longdouble)
        weights = -log2_q - floats(np.log2(units.min(axis=0))), -log2_q
        self._nodes = [leja(x, one, size + 1) for one, size in zip(weights, (m, n), strict=True)]
        self._shifts = [np.rint(one).astype(np.int64) for one in weights]
        p, q = (
            cardinal(self._x, nodes, shifts)
            * np.exp2(np.longdouble(1) * (-log2_q - shifts))[:, None]
            for nodes, shifts in zip(self._nodes, self._shifts, strict=True)
        )
        # Most of foot * q is a numerator. That part goes here, while the digits last.
        at = self._nodes[0]
        self._taken = (foot[:, None] * q)[at] / p[at, np.arange(m + 1)][:, None]
        taken = p @ self._taken
        rows = np.block([[p, taken - top[:, None] * q], [-p, foot[:, None] * q - taken]])
        self.rows, self.q = floats(rows / units.reshape(-1, 1)), floats(q)
        self.share = floats(margins / units).ravel().clip(max=1)

    def quotient(self, point: Floats) -> Quotient:
        p, q = np.split(point.astype(np.longdouble), [len(self._nodes[0])])
        parts = zip(self._nodes, (p + self._taken @ q, q), self._shifts, strict=True)
        return Quotient(*(Lagrange.through(self._x[at], one, -by[at]) for at, one, by in parts))


def corrected(corridor: Corridor, m: int, n: int) -> Quotient | None:
    """The ratio that is furthest inside, or None if none is inside."""
    posed = _Posed(corridor, m, n)
    if not np.isfinite(posed.rows).all():
        return None
    # A point may be scaled at will. Keeping every row above -2 fixes that.
    rows = Rows(-posed.rows, np.ones(len(posed.share)), 1 - posed.share, posed.share)
    found = least_level(rows, 1, 1e-9)
    inside = found.level < 1 - 1e-8 and (posed.rows @ found.point).max() < 1e-8
    return posed.quotient(found.point) if inside else None


def proven_empty(corridor: Corridor, m: int, n: int) -> bool:
    """Whether no ratio is inside, even on this mesh: so it is if some mean of the rows is zero."""
    from scipy.optimize import nnls

    posed = _Posed(corridor, m, n)
    if not np.isfinite(posed.rows).all():
        return False
    rows = np.linalg.qr(posed.rows)[0]
    try:
        mix = nnls(np.vstack([rows.T, posed.share]), np.eye(m + n + 3)[-1], maxiter=30 * len(rows))[
            0
        ]
    except RuntimeError:  # it did not converge
        return False
    return bool(np.linalg.norm(mix @ rows) * len(rows) ** 0.5 < 1e-8 * (mix @ posed.share))
