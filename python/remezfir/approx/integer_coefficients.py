"""Fixed-point coefficients for an approximation, by the search that finds integer taps."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..numerics import (
    MAX_BITS,
    MIN_BITS,
    Budget,
    Constraints,
    IntegerPoint,
    Numbers,
    checked_bits,
    checked_fraction_bits,
    floats,
    lattice_search,
    most_fraction_bits,
)
from ..spec import Floats, SpecError, chebyshev_points, items, shown
from .target import Peaks, Target

MAX_COEFFICIENTS = 64

_MEASURED = 4  # of a search's candidates, on the continuum


class RealFit(NamedTuple):
    """The approximation with real coefficients that the search starts from.

    Attributes:
        terms: gives the values of the functions that the coefficients multiply, a row for each x.
        leading_zeros: how many of the first coefficients must stay 0.
    """

    target: Target
    terms: Callable[[Numbers], Numbers]
    coefficients: Floats
    error: float
    extrema: Floats
    leading_zeros: int


def best_integers(
    real: RealFit, bits: int, fraction_bits: int | tuple[int, ...], budget: Budget | None
) -> tuple[NDArray[np.int64], Peaks]:
    """The integer coefficients, and the peaks of their error. With no budget they are rounded."""
    goal = _Goal(real, bits, np.broadcast_to(fraction_bits, real.coefficients.shape))
    point = np.zeros(0)
    if len(goal.start):
        point = np.clip(np.rint(goal.start), goal.lowest, goal.highest)
        if budget:
            rounded = IntegerPoint(point, float(goal.peaks(point).largest))
            point = lattice_search(goal, rounded, budget).point
    return goal.whole(point).astype(np.int64), goal.peaks(point)


def word_for(values: Floats, bits: int | None, given: Any) -> tuple[int, int | tuple[int, ...]]:
    """The bits and the fraction bits, from whichever of those the user has given."""
    if len(values) > MAX_COEFFICIENTS:
        raise SpecError(f"There are {len(values)} coefficients. The limit is {MAX_COEFFICIENTS}.")
    bits = None if bits is None else checked_bits(bits)
    if given is None:
        if bits is None:
            raise SpecError("Give bits, fraction_bits or both.")
        return bits, most_fraction_bits(values, bits)
    fractions: int | tuple[int, ...]
    if np.iterable(given):
        fractions = tuple(map(checked_fraction_bits, items("fraction_bits", given, 1001)))
        if len(fractions) != len(values):
            raise SpecError(f"fraction_bits is {shown(given)}. Give one number, or {len(values)}.")
    else:
        fractions = checked_fraction_bits(given)
    sizes = np.ldexp(values, np.array(fractions))
    needed = max(int(max(sizes.max(), -sizes.min() - 0.5, 0)).bit_length() + 1, MIN_BITS)
    if needed > (bits or MAX_BITS):
        raise SpecError(
            f"With those fraction bits the coefficients need {needed} bits, and there are "
            f"{bits or MAX_BITS}. Give fewer fraction bits, or an origin in the domain."
        )
    # The best integers can be far from the rounded ones.
    return bits or min(needed + 1, MAX_BITS), fractions


class _Goal:
    """The coefficients that a zero of the function forces to 0 are left out of its points."""

    def __init__(self, real: RealFit, bits: int, fractions: NDArray[Any]) -> None:
        target = real.target
        self._real, self._target, self._steps = real, target, np.ldexp(1.0, -fractions)
        self._first = real.leading_zeros
        self.start = (real.coefficients / self._steps)[self._first :]
        self.lowest = np.full(len(self.start), -(2.0 ** (bits - 1)))
        self.highest = -self.lowest - 1
        self.floor = max(float(real.error), target.round_off, 1e-15 * target.scale)
        self.worst = 10 * max(target.scale, float(self.peaks(np.rint(self.start)).largest))
        self._mesh = self.rows(30)

    def whole(self, point: Floats) -> Floats:
        return np.append(np.zeros(self._first), point)

    def peaks(self, point: Floats) -> Peaks:
        multiples = self._target.arithmetic.numbers(self.whole(point) * self._steps)
        return self._target.peaks(
            lambda x: np.dot(self._real.terms(x), multiples), self._real.extrema[:200], 1e-9
        )

    def rows(self, density: float) -> Constraints:
        count, (lo, hi) = int(density * (len(self._steps) + 1)), self._target.intervals.T
        shares = chebyshev_points(count // len(lo) + 2)
        x = (lo[:, None] + (hi - lo)[:, None] * shares).clip(lo[:, None], hi[:, None]).ravel()
        if self._target.infinite:
            x = self._target.survey[:: max(len(self._target.survey) // (4 * count), 1)]
        return self._rows(np.union1d(x, self._real.extrema[:200]))

    def rows_at_peaks(self, point: Floats) -> Constraints:
        return self._rows(self.peaks(point).x)

    def levels(self, points: Floats) -> Floats:
        rough = np.abs(self._mesh.target - points @ self._mesh.matrix.T).max(axis=1)
        found = np.full(len(points), np.inf)
        for index in np.argsort(rough, kind="stable")[:_MEASURED]:
            found[index] = self.peaks(points[index]).largest
        return found

    def _rows(self, x: Floats) -> Constraints:
        at = self._target.exact(x)
        weights = self._target.weight(at)
        matrix = floats(self._real.terms(at) * weights[:, None]) * self._steps
        target = floats(self._target.f(at) * weights)
        return Constraints(matrix[:, self._first :], target, np.zeros(len(x)), np.ones(len(x)))
