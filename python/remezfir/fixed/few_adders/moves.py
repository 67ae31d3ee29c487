"""Finds integer steps in the taps that change the response only slightly."""

from __future__ import annotations

import numpy as np

from ...numerics import reduction_matrix
from ...spec import Floats

# This many short moves are kept for each tap. More offer more routes, but each is tried less often.
_MOVES_PER_TAP = 5
# A move that changes any tap by this much is dropped.
_LONGEST_STEP = 2**20
# Raising any of these finds shorter moves, and takes longer.
_BKZ_BLOCK_SIZE = 12
_COMBINING_PASSES = 2
_SUMS_PER_TAP = 40
# An eigenvalue below this fraction of the Gram matrix's trace is treated as round-off.
_ROUND_OFF = 1e-12

# Each ridge, added to the Gram matrix's diagonal, gives another reduced basis. A larger ridge
# favours steps that leave most taps unchanged, so that zeros and cheap values survive.
_RIDGES = (1e-4, 0.03, 0.3)
# For the same reason, each tap that a move changes adds this much to its cost.
_COST_OF_A_CHANGED_TAP = 0.1


def short_moves(effects: Floats) -> Floats:
    """Integer moves of low cost, one in each row. `effects` has a column for each tap.

        cost(move) = move @ gram @ move + _COST_OF_A_CHANGED_TAP * (number of changed taps)

    gram is effects.T @ effects, scaled so that the geometric mean of its eigenvalues is 1. The
    candidates are the vectors of reduced bases, and their sums and differences.
    """
    size = effects.shape[1]
    gram = effects.T @ effects
    round_off = _ROUND_OFF * gram.trace() + 1e-300
    gram /= np.exp(np.log(np.maximum(np.linalg.eigvalsh(gram), round_off)).mean())
    min_ridge = _ROUND_OFF * gram.trace()
    factors = [np.linalg.cholesky(gram + (ridge + min_ridge) * np.eye(size)).T for ridge in _RIDGES]
    bases = [reduction_matrix(factor, _BKZ_BLOCK_SIZE).T for factor in factors]
    moves = np.vstack([*bases, np.eye(size)])
    for _ in range(_COMBINING_PASSES):
        moves = _distinct(np.vstack([moves, _short_sums(moves, gram, _SUMS_PER_TAP * size)]))
        changed_taps = (moves != 0).sum(axis=1)
        costs = ((moves @ gram) * moves).sum(axis=1) + _COST_OF_A_CHANGED_TAP * changed_taps
        moves = moves[np.argsort(costs, kind="stable")[: _MOVES_PER_TAP * size]]
    # Whole bases are added back, so that the moves can reach every integer point.
    moves = np.vstack([moves, bases[0], np.eye(size)])
    return np.asarray(moves[np.abs(moves).max(axis=1) < _LONGEST_STEP])


def _short_sums(moves: Floats, gram: Floats, count: int) -> Floats:
    """The `count` shortest sums or differences of two moves, in the norm that `gram` defines."""
    products = moves @ gram @ moves.T
    first, second = np.triu_indices(len(moves), 1)
    inner_products = products[first, second]
    squares = products.diagonal()
    kept = np.argsort(squares[first] + squares[second] - 2 * np.abs(inner_products), kind="stable")[
        :count
    ]
    signs = np.where(inner_products[kept] > 0, -1, 1)[:, None]
    return np.asarray(moves[first[kept]] + signs * moves[second[kept]])


def _distinct(moves: Floats) -> Floats:
    """Removes zero moves and duplicates. A move and its negative count as the same."""
    moves = moves[moves.any(axis=1)]
    leading = moves[np.arange(len(moves)), (moves != 0).argmax(axis=1)]
    return np.asarray(np.unique(moves * np.sign(leading)[:, None] + 0.0, axis=0))
