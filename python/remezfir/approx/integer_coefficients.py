"""Finds fixed-point coefficients for an approximation, with the lattice search for FIR taps."""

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
    max_fraction_bits,
)
from ..spec import Floats, SpecError, chebyshev_points, checked_list, format_value
from .target import Peaks, Target

MAX_COEFFICIENTS = 64

# Only this many candidates of each batch, the best on a mesh, get the slow search for error peaks.
_MEASURED_CANDIDATES = 4
# The density of that mesh, in points for each coefficient.
_SCREENING_DENSITY = 30
# At most this many of the real fit's extrema are added to each mesh, which bounds its size.
_MAX_EXTREMA = 200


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
    """Returns the integer coefficients, and the peaks of their error.

    If `budget` is None, the coefficients are only rounded.
    """
    problem = _CoefficientProblem(
        real, bits, np.broadcast_to(fraction_bits, real.coefficients.shape)
    )
    point = np.zeros(0)
    if len(problem.start):
        point = np.clip(np.rint(problem.start), problem.lowest, problem.highest)
        if budget:
            rounded = IntegerPoint(point, float(problem.peaks(point).largest))
            point = lattice_search(problem, rounded, budget).point
    return problem.with_leading_zeros(point).astype(np.int64), problem.peaks(point)


def word_format(
    values: Floats, bits: int | None, fraction_bits: Any
) -> tuple[int, int | tuple[int, ...]]:
    """Checks the user's `bits` and `fraction_bits`, and chooses whichever is missing."""
    if len(values) > MAX_COEFFICIENTS:
        raise SpecError(f"There are {len(values)} coefficients. The limit is {MAX_COEFFICIENTS}.")
    bits = None if bits is None else checked_bits(bits)
    if fraction_bits is None:
        if bits is None:
            raise SpecError("Give bits, fraction_bits or both.")
        return bits, max_fraction_bits(values, bits)
    fractions: int | tuple[int, ...]
    if np.iterable(fraction_bits):
        fractions = tuple(
            map(checked_fraction_bits, checked_list("fraction_bits", fraction_bits, 1001))
        )
        if len(fractions) != len(values):
            raise SpecError(
                f"fraction_bits is {format_value(fraction_bits)}. Give one number, or "
                f"{len(values)}."
            )
    else:
        fractions = checked_fraction_bits(fraction_bits)
    sizes = np.ldexp(values, np.array(fractions))
    needed = max(int(max(sizes.max(), -sizes.min() - 0.5, 0)).bit_length() + 1, MIN_BITS)
    if needed > (bits or MAX_BITS):
        raise SpecError(
            f"With those fraction bits the coefficients need {needed} bits, and there are "
            f"{bits or MAX_BITS}. Give fewer fraction bits, or an origin in the domain."
        )
    # The default has a spare bit, because the best integers can be far from the rounded ones.
    return bits or min(needed + 1, MAX_BITS), fractions


class _CoefficientProblem:
    """The `IntegerProblem` that the lattice search solves for an approximation.

    A point holds the coefficients in units of their least significant bits. It leaves out the
    leading coefficients that a zero of f forces to 0.
    """

    def __init__(self, real: RealFit, bits: int, fractions: NDArray[Any]) -> None:
        target = real.target
        self._real = real
        self._target = target
        self._steps = np.ldexp(1.0, -fractions)
        self._first = real.leading_zeros
        self.start = (real.coefficients / self._steps)[self._first :]
        self.lowest = np.full(len(self.start), -(2.0 ** (bits - 1)))
        self.highest = -self.lowest - 1
        self.real_level = max(float(real.error), target.round_off, 1e-15 * target.scale)
        self.max_useful_level = 10 * max(
            target.scale, float(self.peaks(np.rint(self.start)).largest)
        )
        self._mesh = self.rows(_SCREENING_DENSITY)

    def with_leading_zeros(self, point: Floats) -> Floats:
        return np.append(np.zeros(self._first), point)

    def peaks(self, point: Floats) -> Peaks:
        multiples = self._target.arithmetic.numbers(self.with_leading_zeros(point) * self._steps)
        return self._target.peaks(
            lambda x: np.dot(self._real.terms(x), multiples),
            self._real.extrema[:_MAX_EXTREMA],
            1e-9,
        )

    def rows(self, density: float) -> Constraints:
        count = int(density * (len(self._steps) + 1))
        lo, hi = self._target.intervals.T
        fractions = chebyshev_points(count // len(lo) + 2)
        x = (lo[:, None] + (hi - lo)[:, None] * fractions).clip(lo[:, None], hi[:, None]).ravel()
        if self._target.infinite:
            x = self._target.base_mesh[:: max(len(self._target.base_mesh) // (4 * count), 1)]
        return self._rows(np.union1d(x, self._real.extrema[:_MAX_EXTREMA]))

    def rows_at_peaks(self, point: Floats) -> Constraints:
        return self._rows(self.peaks(point).x)

    def levels(self, points: Floats) -> Floats:
        mesh_errors = np.abs(self._mesh.target - points @ self._mesh.matrix.T).max(axis=1)
        levels = np.full(len(points), np.inf)
        for index in np.argsort(mesh_errors, kind="stable")[:_MEASURED_CANDIDATES]:
            levels[index] = self.peaks(points[index]).largest
        return levels

    def _rows(self, x: Floats) -> Constraints:
        points = self._target.working_points(x)
        weights = self._target.weight(points)
        matrix = floats(self._real.terms(points) * weights[:, None]) * self._steps
        target = floats(self._target.f(points) * weights)
        return Constraints(matrix[:, self._first :], target, np.zeros(len(x)), np.ones(len(x)))
