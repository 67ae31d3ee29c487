"""Fixed-point coefficients for an approximation, by the search that finds integer taps."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..fixed.lattice.goal import Found
from ..fixed.quantiser import checked_budget
from ..fixed.word import MAX_BITS, MIN_BITS, checked_bits, checked_fraction_bits, finest_word
from ..minimax.general.rows import Rows
from ..spec import SpecError
from ..spec.shapes import Floats, crowded_at_ends
from ..spec.values import items, one_of, shown
from .arithmetic import Numbers, floats, like
from .result import Linear, Polynomial
from .target import Peaks, Target

MAX_COEFFICIENTS = 64

_MEASURED = 4  # of a search's candidates, on the continuum


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FixedApproximation(Linear):
    """Its coefficients are `integers / 2**fraction_bits`. The error is that of exact arithmetic
    with them, and `lower_bound` that of `real`."""

    integers: NDArray[np.int64]
    bits: int
    fraction_bits: int | tuple[int, ...]
    real: Linear

    @property
    def coefficients(self) -> NDArray[Any]:
        return np.asarray(np.ldexp(self.integers, -np.array(self.fraction_bits)))

    def terms(self, x: Numbers) -> Numbers:
        return self.real.terms(x)

    def values(self, x: Numbers) -> Numbers:
        return np.dot(self.terms(x), like(x, self.coefficients))

    @property
    def _size(self) -> str:
        return f"{len(self.integers)} coefficients of {self.bits} bits"


def in_fixed_point(
    real: Linear, bits: int | None, fraction_bits: Any, method: str, effort: float, seed: int
) -> FixedApproximation:
    from ..fixed.lattice.search import search

    real = real.real if isinstance(real, FixedApproximation) else real
    method, target = one_of("method", method, ("lattice", "round")), real.target
    budget = checked_budget(effort, seed)
    if target is None:
        raise SpecError("The function was left out when this was pickled. Make it again.")
    values = floats(real.coefficients)
    if len(values) > MAX_COEFFICIENTS:
        raise SpecError(f"There are {len(values)} coefficients. The limit is {MAX_COEFFICIENTS}.")
    bits, fractions = _word(values, bits, fraction_bits)
    with target.arithmetic.working():
        goal = _Goal(real, target, bits, np.broadcast_to(fractions, values.shape))
        point = np.zeros(0)
        if len(goal.start):
            point = np.clip(np.rint(goal.start), goal.lowest, goal.highest)
            if method == "lattice":
                point = search(goal, Found(point, float(goal.peaks(point).largest)), budget).point
        peaks = goal.peaks(point)
        return FixedApproximation(
            integers=goal.whole(point).astype(np.int64),
            bits=bits,
            fraction_bits=fractions,
            real=real,
            error=target.arithmetic.for_user(np.abs(peaks.errors)).max(),
            lower_bound=real.lower_bound,
            extrema=peaks.x[np.abs(peaks.errors) >= 0.9 * peaks.largest],
            status="rounded" if method == "round" else "searched",
            digits=real.digits,
            target=target,
        )


def _word(values: Floats, bits: int | None, given: Any) -> tuple[int, int | tuple[int, ...]]:
    bits = None if bits is None else checked_bits(bits)
    if given is None:
        if bits is None:
            raise SpecError("Give bits, fraction_bits or both.")
        return bits, finest_word(values, bits).fraction_bits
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

    def __init__(self, real: Linear, target: Target, bits: int, fractions: NDArray[Any]) -> None:
        zeros = real.forced_zeros if isinstance(real, Polynomial) else []
        for zero in zeros:
            if isinstance(real, Polynomial) and zero.at != real.origin:
                raise SpecError(
                    f"Rounding would move the zero at {float(zero.at):.12g}, and make the relative "
                    "error infinite. Give that as the origin, with no other zero in the domain."
                )
        self._real, self._target, self._steps = real, target, np.ldexp(1.0, -fractions)
        self._first = sum(zero.multiplicity for zero in zeros)
        self.start = (floats(real.coefficients) / self._steps)[self._first :]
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

    def rows(self, density: float) -> Rows:
        count, (lo, hi) = int(density * (len(self._steps) + 1)), self._target.intervals.T
        shares = crowded_at_ends(count // len(lo) + 2)
        x = (lo[:, None] + (hi - lo)[:, None] * shares).clip(lo[:, None], hi[:, None]).ravel()
        if self._target.infinite:
            x = self._target.survey[:: max(len(self._target.survey) // (4 * count), 1)]
        return self._rows(np.union1d(x, self._real.extrema[:200]))

    def rows_at_peaks(self, point: Floats) -> Rows:
        return self._rows(self.peaks(point).x)

    def levels(self, points: Floats) -> Floats:
        rough = np.abs(self._mesh.target - points @ self._mesh.matrix.T).max(axis=1)
        found = np.full(len(points), np.inf)
        for index in np.argsort(rough, kind="stable")[:_MEASURED]:
            found[index] = self.peaks(points[index]).largest
        return found

    def _rows(self, x: Floats) -> Rows:
        at = self._target.exact(x)
        weights = self._target.weight(at)
        matrix = floats(self._real.terms(at) * weights[:, None]) * self._steps
        target = floats(self._target.f(at) * weights)
        return Rows(matrix[:, self._first :], target, np.zeros(len(x)), np.ones(len(x)))
