"""Steps between integer points that change the response little."""

from __future__ import annotations

import numpy as np

from ...numerics import reducing_change
from ...spec import Floats

_MOVES_PER_TAP = 5
_LONGEST_STEP = 2**20

# Each gives a basis. A ridge on the metric favours steps that leave most taps, and zeros, alone.
_RIDGES = (1e-4, 0.03, 0.3)
_COST_OF_A_CHANGED_TAP = 0.1


def short_moves(effects: Floats) -> Floats:
    """In rows. `effects` has a column for each tap."""
    size = effects.shape[1]
    gram = effects.T @ effects
    floor = 1e-12 * gram.trace() + 1e-300
    gram /= np.exp(np.log(np.maximum(np.linalg.eigvalsh(gram), floor)).mean())
    least_ridge = 1e-12 * gram.trace()
    factors = [np.linalg.cholesky(gram + (one + least_ridge) * np.eye(size)).T for one in _RIDGES]
    bases = [reducing_change(factor, 12).T for factor in factors]
    moves = np.vstack([*bases, np.eye(size)])
    for _ in range(2):
        moves = _distinct(np.vstack([moves, _short_sums(moves, gram, 40 * size)]))
        costs = ((moves @ gram) * moves).sum(axis=1) + _COST_OF_A_CHANGED_TAP * (moves != 0).sum(
            axis=1
        )
        moves = moves[np.argsort(costs, kind="stable")[: _MOVES_PER_TAP * size]]
    moves = np.vstack([moves, bases[0], np.eye(size)])  # so that every point is in reach
    return np.asarray(moves[np.abs(moves).max(axis=1) < _LONGEST_STEP])


def _short_sums(moves: Floats, gram: Floats, count: int) -> Floats:
    products = moves @ gram @ moves.T
    first, second = np.triu_indices(len(moves), 1)
    shared, squares = products[first, second], products.diagonal()
    kept = np.argsort(squares[first] + squares[second] - 2 * np.abs(shared), kind="stable")[:count]
    signs = np.where(shared[kept] > 0, -1, 1)[:, None]
    return np.asarray(moves[first[kept]] + signs * moves[second[kept]])


def _distinct(moves: Floats) -> Floats:
    """A move and its reverse are the same."""
    moves = moves[moves.any(axis=1)]
    leading = moves[np.arange(len(moves)), (moves != 0).argmax(axis=1)]
    return np.asarray(np.unique(moves * np.sign(leading)[:, None] + 0.0, axis=0))
