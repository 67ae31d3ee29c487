"""The function to approximate, with its domain and weight, and the search for an error's peaks.

The weighted error of a candidate approximation is weight(x) * (f(x) - candidate(x)).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..numerics import (
    Arithmetic,
    Numbers,
    RegionIndices,
    extrema,
    floats,
    not_finite_error,
    sortable,
)
from ..spec import (
    MAX_SHORT_LIST,
    Floats,
    SpecError,
    chebyshev_points,
    checked_list,
    checked_real,
    format_value,
)

Function = Callable[[Numbers], Numbers]

MAX_INTERVALS = 1000

# An infinite end is replaced by the first of these at which f and the weight can be evaluated.
_FAR = 1e100, 1e50, 1e25, 1e12
# f has a limit at infinity if two far points agree to this fraction of its largest weighted value.
_LIMIT_TOLERANCE = 1e-3
# The size of the base mesh, which the intervals share, and the least size for one interval. More
# points find narrower features but take longer, so the slower MPFR arithmetic gets fewer.
_BASE_POINTS = 2048
_BASE_POINTS_WITH_DIGITS = 256
_MIN_BASE_POINTS = 32
# A peak counts as a pole if it is this many times higher than the points right beside it.
_POLE_RATIO = 1.05
# Where a mesh puts points between two landmarks, as fractions of the distance. They are closer
# near the landmarks, because the peaks of the next error are likely to be there.
_SUBDIVISION = np.array([0.01, 0.1, 0.25, 0.42, 0.58, 0.75, 0.9, 0.99])


class Peaks(NamedTuple):
    """The local extrema of a weighted error: their positions `x`, ascending, and signed values."""

    x: Floats
    errors: Numbers

    @property
    def largest(self) -> Any:
        return np.abs(self.errors).max()

    def alternating(self, count: int | None = None) -> Peaks:
        """Selects `count` peaks with alternating signs, by dropping the smallest ones first.

        If fewer than `count` alternate, or `count` is None, it returns all that alternate.
        """
        signs = self.errors > 0
        sizes = sortable(np.abs(self.errors))
        kept = [0]
        # Keep the largest of each run of equal signs.
        for index in range(1, len(sizes)):
            if signs[index] != signs[kept[-1]]:
                kept.append(index)
            elif sizes[index] > sizes[kept[-1]]:
                kept[-1] = index
        while count is not None and len(kept) > count:
            weakest = int(sizes[kept].argmin())
            if len(kept) == count + 1 or weakest in (0, len(kept) - 1):
                del kept[0 if sizes[kept[0]] < sizes[kept[-1]] else -1]
            else:
                # Dropping the smallest with its smaller neighbour keeps the signs alternating.
                if sizes[kept[weakest - 1]] < sizes[kept[weakest + 1]]:
                    weakest -= 1
                del kept[weakest : weakest + 2]
        return Peaks(self.x[kept], self.errors[kept])

    def lower_bound(self, count: int) -> Any:
        """De la Vallee Poussin's lower bound, for an optimum that needs `count` alternations.

        If the error alternates in sign at that many points, no approximation has a largest error
        below the smallest error at those points. With fewer alternations, the bound is 0.
        """
        alternating = self.alternating(count)
        smallest = np.abs(alternating.errors).min()
        return smallest if len(alternating.x) == count else 0 * smallest


class Target:
    """An approximation problem: f, its weight and its domain. Use it in `arithmetic.working()`.

    Attributes:
        infinite: whether the domain has an infinite end.
        ends: the ends of all the intervals, ascending, with a large number for an infinite end.
        intervals: the same ends in float64, as rows of (lo, hi).
        base_mesh: a fixed mesh that is fine enough to show the shape of any reasonable function.
        scale: the largest |weight * f| on that mesh.
        length_scale: the distance from 0 within which weight * f has half of its total variation.
            It gives an infinite domain a typical size.
    """

    def __init__(
        self, f: Function, weight: Function, ends: Sequence[Any], arithmetic: Arithmetic
    ) -> None:
        self.f, self.weight, self.arithmetic = f, weight, arithmetic
        self.infinite = any(math.isinf(end) for end in ends)
        self.ends = [self._finite_end(end) if math.isinf(end) else end for end in ends]
        self.intervals = np.array([float(end) for end in self.ends]).reshape(-1, 2)
        total = _BASE_POINTS if arithmetic.digits is None else _BASE_POINTS_WITH_DIGITS
        count = max(total // len(self.intervals), _MIN_BASE_POINTS)
        self.base_mesh = np.unique(
            np.concatenate([_base_mesh(lo, hi, count) for lo, hi in self.intervals])
        )
        x = self.working_points(self.base_mesh)
        values = f(x)
        weights = weight(x)
        weighted = values * weights
        self.scale = float(np.abs(weighted).max())
        order = np.argsort(np.abs(self.base_mesh[1:]))
        variation = np.cumsum(np.abs(np.diff(floats(weighted)))[order])
        self.length_scale = (
            abs(float(self.base_mesh[1:][order][np.searchsorted(variation, variation[-1] / 2)]))
            or 1.0
        )
        if self.scale < 1e-200 and (weighted != 0).any():
            raise SpecError("f is below 1e-200 all over the domain. Scale it up.")
        if not floats(weights).any():
            raise SpecError("weight is zero everywhere. Give one that is above zero.")

    @property
    def round_off(self) -> float:
        """A weighted error below this is lost in the rounding of the numbers that the user gets."""
        return 2 * self.arithmetic.resolution * self.scale

    def working_points(self, x: Floats) -> Numbers:
        """Converts mesh points to the working precision.

        An end of the domain that float64 cannot hold, such as mpmath's pi, gets its digits back.
        """
        numbers = self.arithmetic.numbers(x)
        for end in self.ends:
            if not isinstance(end, float):
                numbers[x == float(end)] = self.arithmetic.numbers([end])[0]
        return numbers

    def interval_of(self, x: Floats) -> RegionIndices:
        """The index of the last interval that starts at or below each point, or -1 if none does."""
        return np.asarray(np.searchsorted(self.intervals[:, 0], x, "right") - 1)

    def inside(self, x: Floats) -> Floats:
        """Those of the points that lie in the domain."""
        interval = self.interval_of(x)
        return np.asarray(x[(interval >= 0) & (x <= self.intervals[interval, 1])])

    def mesh(
        self, landmarks: Floats, fractions: Floats = _SUBDIVISION, base_step: int = 1
    ) -> Floats:
        """The landmarks, points between them, and every `base_step`-th point of the base mesh."""
        marks = np.union1d(landmarks, self.intervals)
        between = marks[:-1, None] + np.diff(marks)[:, None] * fractions
        return self.inside(np.unique([*marks, *between.ravel(), *self.base_mesh[::base_step]]))

    def errors(self, candidate: Function, x: Floats) -> Numbers:
        at = self.working_points(x)
        return (self.f(at) - candidate(at)) * self.weight(at)

    def peaks(self, candidate: Function, landmarks: Floats, tol: float = 2e-16) -> Peaks:
        """Finds the extrema of the candidate's weighted error, to the relative tolerance `tol`.

        `landmarks` are where peaks are expected, such as those of the previous candidate.
        """

        def curve(x: Floats, _: RegionIndices) -> Floats:
            return np.asarray(
                np.nan_to_num(floats(self.errors(candidate, x)), nan=1e300).clip(-1e300, 1e300)
            )

        mesh = self.mesh(landmarks)
        located = extrema(
            curve, mesh, self.interval_of(mesh), tol, self.arithmetic.eps * self.scale
        )
        x = located.x if len(located.x) else mesh[:1]
        errors = self.errors(candidate, x)
        errors[np.isnan(floats(errors))] = math.inf
        peaks = Peaks(x, errors)
        if self.arithmetic.digits and tol < 1e-15:
            return self._sharpened(candidate, peaks)
        return peaks

    def _sharpened(self, candidate: Function, peaks: Peaks) -> Peaks:
        """Refines each interior peak by fitting a parabola in the working precision.

        A peak is flat, so float64 heights give its position to only 8 digits. This doubles that.
        """
        x, errors = peaks.x.copy(), peaks.errors.copy()
        gaps = np.diff(x, prepend=-np.inf, append=np.inf)
        step = 1e-6 * np.minimum(np.minimum(gaps[1:], gaps[:-1]), np.ptp(self.intervals))
        lo, hi = self.intervals[self.interval_of(x)].T
        interior = np.flatnonzero((x - step > lo) & (x + step < hi) & (step > 1e-13 * np.abs(x)))
        step = (x[interior] + step[interior]) - x[interior]
        left, right = (self.errors(candidate, x[interior] + side * step) for side in (-1, 1))
        moves = np.nan_to_num(floats((left - right) / (2 * (left + right) - 4 * errors[interior])))
        moved = x[interior] + step * moves.clip(-1, 1)
        moved_errors = self.errors(candidate, moved)
        higher = np.abs(moved_errors) > np.abs(errors[interior])
        x[interior[higher]], errors[interior[higher]] = moved[higher], moved_errors[higher]
        return Peaks(x, errors)

    def check_bounded(self, name: str, function: Function, at_ends: bool) -> None:
        """Raises a `SpecError` if `function` has a pole in the domain.

        A mesh is unlikely to hit a pole. This therefore climbs the highest peaks, and tests whether
        the function falls steeply right beside them. The ends are tested only if `at_ends` is true.
        """

        def curve(x: Floats, _: Any = None) -> Floats:
            return np.abs(floats(function(self.working_points(x))))

        summits = np.empty(0)
        for _ in range(2):
            mesh = self.mesh(summits, np.array([1e-12, 1e-6, 1 - 1e-6, 1 - 1e-12]))
            maxima = extrema(curve, mesh, self.interval_of(mesh), 1e-3, 1e-6 * curve(mesh).max())
            summits = maxima.x[np.argsort(-maxima.value)[:8]]
        heights = curve(summits)
        end_distance = 1e-15 if at_ends else 0.0
        for x, height in zip(summits, heights, strict=True):
            distance = end_distance if x in self.intervals else 1e-9
            beside = self.inside(x + distance * max(abs(x), 1e-60) * np.array([-1, 1]))
            if (
                len(beside)
                and height > _POLE_RATIO * curve(beside).max()
                and height >= heights.max() / 2
            ):
                raise not_finite_error(name, f"has a pole, or swings without end, near {x:.12g}")

    def _finite_end(self, end: float) -> float:
        """The finite number that stands in for an infinite end."""
        for far in _FAR:
            try:
                for function in self.f, self.weight:
                    function(self.arithmetic.numbers([math.copysign(far, end)]))
                return math.copysign(far, end)
            except SpecError:
                if far == _FAR[-1]:
                    raise
        raise AssertionError


def target_of(f: Function, domain: Any, weight: Function | None, arithmetic: Arithmetic) -> Target:
    """Checks the user's function, domain and weight, and makes a `Target` of them."""

    def values(x: Numbers) -> Numbers:
        return arithmetic.call("f", f, x)

    def weights(x: Numbers) -> Numbers:
        if weight is None:
            return x * 0 + 1
        result = arithmetic.call("weight", weight, x)
        if (result < 0).any():
            at = float(x[(result < 0).argmax()])
            raise SpecError(f"weight is negative at {format_value(at)}. Give its absolute value.")
        return result

    for name, given in ("f", f), ("weight", f if weight is None else weight):
        if not callable(given):
            raise SpecError(f"{name} is {format_value(given)}. Give a function of one number.")
    target = Target(values, weights, _ends(domain, arithmetic), arithmetic)
    for end in target.ends[0], target.ends[-1]:
        if target.infinite and abs(end) in _FAR:
            x = arithmetic.numbers([end, math.copysign(abs(end) ** 0.75, end)])
            far, nearer = values(x) * weights(x)
            if abs(far - nearer) > _LIMIT_TOLERANCE * target.scale:
                raise SpecError(
                    f"f has no limit at {math.copysign(math.inf, end)}, or nears it too slowly. "
                    "Give a finite end, or a weight that falls off."
                )
    if weight is not None:
        target.check_bounded("weight", weights, at_ends=False)
    target.check_bounded("f", values, at_ends=True)
    return target


def _ends(domain: Any, arithmetic: Arithmetic) -> list[Any]:
    """Checks a domain, and returns the ends of its intervals as one ascending list."""
    parts = checked_list("domain", domain, MAX_INTERVALS)
    pairs = (
        [checked_list("An interval", part, MAX_SHORT_LIST) for part in parts]
        if any(map(np.iterable, parts))
        else [parts]
    )
    if any(len(pair) != 2 for pair in pairs):
        raise SpecError(f"domain is {format_value(domain)}. Give (lo, hi), or a list of those.")
    ends: list[Any] = []
    for pair in pairs:
        for end in pair:
            number = (
                float(end)
                if end in (math.inf, -math.inf)
                else checked_real("An end of domain", end)
            )
            # An mpmath number keeps its digits. The unary plus evaluates a constant such as pi.
            keep_digits = arithmetic.digits and hasattr(end, "_mpf_") and end != number
            ends.append(+end if keep_digits else number)
    steps = np.diff([float(end) for end in ends]) if ends.count(math.inf) <= 1 else np.zeros(1)
    if not ((steps[::2] > 0).all() and (steps[1::2] >= 0).all()):
        raise SpecError(
            f"domain is {format_value(domain)}. Give intervals that ascend and do not overlap."
        )
    # Intervals that touch are merged.
    touching = {2 * k + side for k in np.flatnonzero(steps[1::2] == 0) for side in (1, 2)}
    return [end for index, end in enumerate(ends) if index not in touching]


def _base_mesh(lo: float, hi: float, count: int) -> Floats:
    """A mesh for one interval, with logarithmically spaced points near each end and near 0."""
    decades = 10.0 ** np.append(np.linspace(-18, 12, count // 4), np.arange(15, 100, 5))
    points = [np.array([lo, hi, 0.0]), lo + decades, hi - decades, decades, -decades]
    if max(-lo, hi) < _FAR[-1] or min(abs(lo), abs(hi)) > hi - lo:
        near = (hi - lo) * np.logspace(-18, -2, count // 8)
        points = [points[0], lo + near, hi - near, near, -near]
        points.append(lo + (hi - lo) * chebyshev_points(count + 1)[:-1])
    else:
        centre = float(np.clip(0, lo, hi))
        points.append(centre + 4 * np.tan(np.linspace(-1.57, 1.57, 2 * count)))
    x = np.concatenate(points)
    return np.asarray(x[(lo <= x) & (x <= hi)])
