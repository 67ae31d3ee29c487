"""Pairs a cascade's numerators with its denominators, and orders the sections, for short words.

The word at a section's output must hold its signal, and keep its rounding error small:

    bits = constant + log2(gain from the input to there) + log2(gain from there to the output)

The gains are taken at their peaks over frequency, which is quick, and near the worst-case gains.
"""

from __future__ import annotations

from itertools import combinations, product

import numpy as np

from ...numerics import frequencies_near_roots, polynomial_responses
from ...spec import Floats
from ..biquads import roots_of

_EVEN_POINTS = 65
_MIN_IMPROVEMENT = 0.01  # in bits
_MAX_ROUNDS = 8


def best_order(sos: Floats) -> Floats:
    """The same polynomials, after every exchange of two of them that shortens the words."""
    count = len(sos)
    f = np.append(frequencies_near_roots(roots_of(sos[:, 3:])), np.linspace(0, 1, _EVEN_POINTS))
    above, below = (
        np.log2(np.abs(polynomial_responses(part, f)) + 1e-30) for part in np.hsplit(sos, 2)
    )

    def size(order: np.typing.NDArray[np.int64]) -> float:
        """The longest word counts again, since it sizes a shared multiplier."""
        so_far = np.cumsum(above[order[0]] - below[order[1]], axis=0)
        bits = so_far.max(axis=1) + (so_far[-1] - so_far - below[order[1]]).max(axis=1)
        return float(bits.sum() + bits.max())

    order = np.tile(np.arange(count), (2, 1))  # of the numerators, and of the denominators
    least = size(order)
    for _ in range(_MAX_ROUNDS):
        before = least
        for (first, second), rows in product(combinations(range(count), 2), ([0], [1], [0, 1])):
            trial = order.copy()
            trial[rows, first], trial[rows, second] = order[rows, second], order[rows, first]
            if (bits := size(trial)) < least - _MIN_IMPROVEMENT:
                order, least = trial, bits
        if least == before:
            break
    return np.hstack([sos[order[0], :3], sos[order[1], 3:]])
