"""The least level of a dense set of rows.

This is Mehrotra's predictor-corrector method, from "On the implementation of a primal-dual
interior point method". HiGHS takes the matrix as sparse, and is far slower on it.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...spec.shapes import Floats
from . import cones

_SIDES = np.array([[1.0], [-1.0]])
_MOST_STEPS = 80


class Rows(NamedTuple):
    """A point x has the least level for which |target - matrix @ x| <= base + share * level.

    The share is 1, or next to nothing in a row that must hold at any level. The matrix and
    target may be complex; the point is real.
    """

    matrix: Floats
    target: Floats
    base: Floats
    share: Floats

    def allowed(self, level: float) -> Floats:
        return self.base + self.share * level

    def levels(self, point: Floats) -> Floats:
        return np.asarray((np.abs(self.target - self.matrix @ point) - self.base) / self.share)

    def joined(self, *others: Rows) -> Rows:
        return Rows(*(np.concatenate(parts) for parts in zip(self, *others, strict=True)))

    def chosen(self, which: NDArray[Any]) -> Rows:
        return Rows(*(part[which] for part in self))


class Least(NamedTuple):
    point: Floats
    level: float
    lower_bound: float  # by duality: no point has a lower level


def least_level(rows: Rows, likely_level: float, accuracy: float) -> Least:
    """Rows are scaled to what they allow at `likely_level`, and the columns made orthonormal."""
    from scipy.linalg import qr, solve_triangular

    scale, parts = 1 / rows.allowed(likely_level), 1 + np.iscomplexobj(rows.matrix)
    matrix, target = rows.matrix * scale[:, None], rows.target * scale
    if parts == 2:
        matrix, target = (np.concatenate([one.real, one.imag]) for one in (matrix, target))
    basis, triangle, order = qr(matrix, mode="economic", pivoting=True)
    rank = int(np.count_nonzero(np.abs(triangle.diagonal()) > 1e-14 * abs(triangle[0, 0])))
    base, share = rows.base * scale, rows.share * scale * likely_level
    used, fit = basis[:, :rank], target @ basis[:, :rank]
    rest = target - used @ fit
    solver = _interior_point if parts == 1 else cones.interior_point
    change, level, prices = solver(used, rest, base, share, accuracy)
    point = np.zeros(len(order))
    point[order[:rank]] = solve_triangular(triangle[:rank, :rank], fit + change)
    prices -= basis @ (prices @ basis)
    round_off = 4e-16 * (np.abs(target) + np.abs(matrix) @ np.abs(point))
    sizes = np.linalg.norm(prices.reshape(parts, -1), axis=0)
    proven = prices @ rest - sizes @ base - np.abs(prices) @ round_off
    bound = max(float(proven / max(sizes @ share, 1e-300)), 0.0)
    return Least(point, level * likely_level, bound * likely_level)


def _interior_point(
    basis: Floats, target: Floats, base: Floats, share: Floats, accuracy: float
) -> tuple[Floats, float, Floats]:
    """The point, its level and each row's signed price."""
    from scipy.linalg import cho_factor, cho_solve

    size = basis.shape[1]
    state = np.append(np.zeros(size), 1.5 * np.abs(target).max() + 1e-9)  # the point, and the level

    def room(point: Floats) -> Floats:
        return np.asarray(share * point[-1] + _SIDES * (basis @ point[:-1]))

    def pull(prices: Floats) -> Floats:
        return np.append((prices[0] - prices[1]) @ basis, prices.sum(axis=0) @ share)

    given = base - _SIDES * target
    slack = np.maximum(given + room(state), state[-1] / 3)
    prices = np.full(slack.shape, 1 / (2 * share.sum()))
    cost = np.eye(1, size + 1, size)[0]
    for _ in range(_MOST_STEPS):
        shortfall, imbalance = given + room(state) - slack, pull(prices) - cost
        gap = float((slack * prices).sum())
        small = accuracy * abs(state[-1]) + 1e-14
        if gap < small and np.abs(shortfall).max() < small and np.abs(imbalance).max() < accuracy:
            break
        stiffness = prices / slack
        both, weighted = stiffness.sum(axis=0), basis * np.sqrt(stiffness.sum(axis=0))[:, None]
        cross = ((stiffness[0] - stiffness[1]) * share) @ basis
        normal = np.block([[weighted.T @ weighted, cross[:, None]], [cross, both @ share**2]])
        normal[np.diag_indices(size + 1)] *= 1 + 1e-13
        try:
            factor = cho_factor(normal)
        except (np.linalg.LinAlgError, ValueError):
            break
        aim = np.zeros(slack.shape)
        for correcting in False, True:
            step = cho_solve(factor, imbalance + pull(aim / slack - prices - stiffness * shortfall))
            slack_step = room(step) + shortfall
            price_step = aim / slack - prices - stiffness * slack_step
            primal, dual = _stride(slack, slack_step), _stride(prices, price_step)
            if not correcting:
                reached = ((slack + primal * slack_step) * (prices + dual * price_step)).sum()
                aim = (reached / gap) ** 3 * gap / slack.size - slack_step * price_step
        state, slack = state + primal * step, slack + primal * slack_step
        prices = prices + dual * price_step
    return state[:-1], float(state[-1]), prices[0] - prices[1]


def _stride(values: Floats, step: Floats) -> float:
    return 0.99 / max(float((-step / values).max()), 0.99)
