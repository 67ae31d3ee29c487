"""The first Remez algorithm: the best combination of any functions.

Filip, "Robust tools for weighted Chebyshev approximation and applications to digital filter
design", section 3.3.2. The discrete problems are solved by the dual simplex method, in the working
precision: where reference points coalesce, an error right to 16 digits fixes only 8 of each
coefficient.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..numerics import Factored, Numbers, like, sortable
from ..spec import Floats, SpecError
from .target import Peaks, Target

Basis = Callable[[Numbers], Numbers]  # a row for each place

_MOST_ROUNDS = 150
_PIVOTS_PER_UNKNOWN = 40


class Spanned(NamedTuple):
    coefficients: Numbers
    peaks: Peaks
    lower_bound: Any


def best_in_span(target: Target, basis: Basis) -> Spanned:
    x = target.mesh(np.empty(0))
    weights = target.weight(target.exact(x))
    change = _orthogonalising(basis(target.exact(x)) * weights[:, None], target)

    def rows(x: Floats) -> tuple[Numbers, Numbers]:
        at = target.exact(x)
        w = target.weight(at)
        return np.dot(basis(at) * w[:, None], change), target.f(at) * w

    simplex, noise = _Simplex(*rows(x)), 4 * target.arithmetic.eps * target.scale
    best, landmarks, idle = None, np.empty(0), 0
    for _ in range(_MOST_ROUNDS):
        point, bound = simplex.solved(noise)
        coefficients = np.dot(change, point)
        peaks = target.peaks(lambda at: np.dot(basis(at), coefficients), landmarks)  # noqa: B023
        # Among equals the last is best, since its reference points are closest.
        idle = 0 if best is None or peaks.largest < best.peaks.largest - noise else idle + 1
        if best is None or peaks.largest <= best.peaks.largest + noise:
            best = Spanned(coefficients, peaks, bound)
        best = best._replace(lower_bound=bound)
        if peaks.largest - bound <= noise + 1e-28 * bound or idle > 12:
            break
        landmarks = peaks.x[np.argsort(-sortable(np.abs(peaks.errors)))[: 4 * len(point) + 8]]
        simplex.add(*rows(landmarks))
    assert best is not None
    return best


def _orthogonalising(matrix: Numbers, target: Target) -> Numbers:
    """What to multiply by, on the right, for orthogonal columns whose largest entries are 1."""
    columns, change = matrix.T.copy(), like(matrix, np.eye(matrix.shape[1]))
    for k in range(len(columns)):
        size = np.abs(columns[k]).max()
        for j in [*range(k)] * 2:
            share = np.dot(columns[j], columns[k]) / np.dot(columns[j], columns[j])
            columns[k], change[k] = columns[k] - share * columns[j], change[k] - share * change[j]
        left = np.abs(columns[k]).max()
        if not left > 8 * target.arithmetic.resolution * size:
            raise SpecError(
                f"basis[{k}] is zero, or a combination of those before it, to within round-off. "
                "Take it out, or give more digits."
            )
        columns[k], change[k] = columns[k] / left, change[k] / left
    return change.T


class _Simplex:
    """The least level at which |target - matrix @ point| <= level. Its reference is signed rows."""

    def __init__(self, matrix: Numbers, target: Numbers) -> None:
        self._matrix, self._target = matrix, target
        rest, chosen = matrix.copy(), []
        for k in range(matrix.shape[1]):
            chosen.append(int(np.abs(rest[:, k]).argmax()))
            rest = rest - np.outer(rest[:, k] / rest[chosen[-1], k], rest[chosen[-1]])
        # One row with both signs has the level 0, and is a start that any basis allows.
        self._rows, self._signs = np.array([*chosen, chosen[0]]), np.append([1] * len(chosen), -1)
        # Without the Haar condition some prices are 0, and only a nudge to them prevents cycles.
        self._nudge = np.dot(
            like(matrix, 1 + np.sin(np.arange(len(self._rows))) / 2), self._square()
        )

    def add(self, matrix: Numbers, target: Numbers) -> None:
        self._matrix, self._target = (
            np.vstack([self._matrix, matrix]),
            np.append(self._target, target),
        )

    def solved(self, noise: float) -> tuple[Numbers, Any]:
        """The point, and the bound that the prices prove."""
        size = len(self._rows)
        for pivots in range(_PIVOTS_PER_UNKNOWN * size, -1, -1):
            square, wanted = self._square(), self._signs * self._target[self._rows]
            solution = Factored(square).solve(wanted)
            errors = self._target - np.dot(self._matrix, solution[:-1])
            worst = int(np.abs(errors).argmax())
            sign = 1 if errors[worst] > 0 else -1
            entering = np.append(sign * self._matrix[worst], 1)
            rights = np.stack([like(square, np.eye(size)[-1]), self._nudge, entering], axis=1)
            prices, nudges, shares = Factored(square.T).solve(rights).T
            able = np.flatnonzero(shares > 1e-13 * np.abs(shares).max())
            if (
                abs(errors[worst]) <= solution[-1] + noise
                or not pivots
                or worst in self._rows[self._signs == sign]
            ):
                break
            leaving = able[((prices + 1e-15 * nudges)[able] / shares[able]).argmin()]
            self._rows[leaving], self._signs[leaving] = worst, sign
        return solution[:-1], max(solution[-1] / np.abs(prices).sum() - noise, 0 * solution[-1])

    def _square(self) -> Numbers:
        rows = self._matrix[self._rows] * self._signs[:, None]
        return np.hstack([rows, like(rows, np.ones((len(rows), 1)))])
