"""The least level of rows whose errors are complex: a second-order cone program.

This is the predictor-corrector method with the scaling of Nesterov and Todd, "Primal-dual
interior-point methods for self-scaled cones". A row's cone has three entries: what it allows, and
the two parts of its error.
"""

from __future__ import annotations

import numpy as np

from ...spec.shapes import Floats

_MIRROR = np.array([[1.0], [-1.0], [-1.0]])
_MOST_STEPS = 60


@np.errstate(all="ignore")  # the last step can land on a cone's surface
def interior_point(
    basis: Floats, target: Floats, base: Floats, share: Floats, accuracy: float
) -> tuple[Floats, float, Floats]:
    """The point, its level and the prices. Real parts come first in each, then imaginary ones."""
    from scipy.linalg import cho_factor, cho_solve

    count, size = len(base), basis.shape[1]
    moves = np.zeros((3, count, size + 1))  # of the slack, by the point and the level
    moves[0, :, -1], moves[1:, :, :-1] = share, -basis.reshape(2, count, size)
    given = np.vstack([base, target.reshape(2, count)])
    start = ((np.hypot(*given[1:]) - base) / share).max()
    state = np.append(np.zeros(size), 1.5 * max(start, 0) + 1e-9)
    prices = np.zeros((3, count))
    prices[0], cost = 1 / share.sum(), np.eye(1, size + 1, size)[0]
    slack = given + moves @ state
    for _ in range(_MOST_STEPS):
        gap = float((slack * prices).sum())
        if (
            not gap > accuracy * abs(state[-1]) + 1e-14
            or min(_det(slack).min(), _det(prices).min()) <= 0
        ):
            break
        shrink = _scaling(slack, prices)
        middle = np.einsum("ijk,jk->ik", shrink, slack)
        scaled = np.einsum("ijk,jkl->ikl", shrink, moves).reshape(3 * count, -1)
        normal = scaled.T @ scaled
        normal[np.diag_indices(size + 1)] *= 1 + 1e-14
        try:
            factor = cho_factor(normal)
        except (np.linalg.LinAlgError, ValueError):
            break
        imbalance, aim = prices.ravel() @ moves.reshape(3 * count, -1) - cost, -middle
        for correcting in False, True:
            step = cho_solve(factor, imbalance + aim.ravel() @ scaled, check_finite=False)
            slack_step = (scaled @ step).reshape(3, count)
            price_step = aim - slack_step
            stride = 0.99 / max(_reach(middle, slack_step), _reach(middle, price_step), 0.99)
            if not correcting:
                wanted = -_product(slack_step, price_step)
                wanted[0] += (1 - stride) ** 3 * gap / count
                aim = _quotient(wanted, middle) - middle
        if not np.isfinite(stride * step).all():
            break
        state, slack = state + stride * step, slack + stride * (moves @ step)
        prices = prices + stride * np.einsum("ijk,jk->ik", shrink, price_step)
    return state[:-1], float(state[-1]), -prices[1:].ravel()


def _det(u: Floats) -> Floats:
    size = np.hypot(u[1], u[2])
    return np.asarray((u[0] - size) * (u[0] + size))


def _scaling(slack: Floats, prices: Floats) -> Floats:
    """For each cone, the symmetric W for which W @ slack = inverse(W) @ prices."""
    s, z = slack / np.sqrt(_det(slack)), prices / np.sqrt(_det(prices))
    w = (z + _MIRROR * s) / np.sqrt(2 + 2 * (s * z).sum(axis=0))
    w[0] += 1
    boost = w[:, None] * w / w[0] - np.diag(_MIRROR[:, 0])[:, :, None]
    return np.asarray(boost * (_det(prices) / _det(slack)) ** 0.25)


def _product(u: Floats, v: Floats) -> Floats:
    return np.vstack([(u * v).sum(axis=0), u[0] * v[1:] + v[0] * u[1:]])


def _quotient(w: Floats, u: Floats) -> Floats:
    first = (_MIRROR * u * w).sum(axis=0) / _det(u)
    return np.vstack([first, (w[1:] - first * u[1:]) / u[0]])


def _reach(u: Floats, step: Floats) -> float:
    """One over the longest stride along `step` that stays in every cone."""
    b, c = (_MIRROR * u * step).sum(axis=0) / _det(u), _det(step) / _det(u)
    return float((np.sqrt(np.maximum(b * b - c, 0)) - b).max())
