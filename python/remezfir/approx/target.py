"""A function to approximate, with its domain and weight; and the error of any candidate."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..numerics import Arithmetic, Numbers, Pieces, extrema, floats, not_finite, sortable
from ..spec import Floats, SpecError, chebyshev_points, items, real, shown

Function = Callable[[Numbers], Numbers]

MAX_INTERVALS = 1000

# An infinite end is at the first of these where the function can be evaluated.
_FAR = 1e100, 1e50, 1e25, 1e12
_SUBDIVISION = np.array([0.01, 0.1, 0.25, 0.42, 0.58, 0.75, 0.9, 0.99])


class Peaks(NamedTuple):
    """Extrema of the weighted error, in ascending order."""

    x: Floats
    errors: Numbers

    @property
    def largest(self) -> Any:
        return np.abs(self.errors).max()

    def alternating(self, count: int | None = None) -> Peaks:
        """`count` of them that alternate in sign, with the least as large as can be; or all that
        do, if those are fewer."""
        signs, sizes, kept = self.errors > 0, sortable(np.abs(self.errors)), [0]
        for index in range(1, len(sizes)):
            if signs[index] != signs[kept[-1]]:
                kept.append(index)
            elif sizes[index] > sizes[kept[-1]]:
                kept[-1] = index
        while count is not None and len(kept) > count:
            least = int(sizes[kept].argmin())
            if len(kept) == count + 1 or least in (0, len(kept) - 1):
                del kept[0 if sizes[kept[0]] < sizes[kept[-1]] else -1]
            else:
                least -= sizes[kept[least - 1]] < sizes[kept[least + 1]]
                del kept[least : least + 2]
        return Peaks(self.x[kept], self.errors[kept])

    def lower_bound(self, count: int) -> Any:
        """De la Vallee Poussin's, if it takes `count` alternations."""
        found = self.alternating(count)
        return np.abs(found.errors).min() * (len(found.x) == count)


class Target:
    """Use it inside `arithmetic.working()`.

    Attributes:
        intervals: rows of (lo, hi), with a large number for an infinite end.
        survey: a mesh on which any reasonable function shows its shape.
        scale: the largest weighted value.
        unit: how far from 0 half of its variation is over. It sizes an infinite domain.
    """

    def __init__(
        self, f: Function, weight: Function, ends: Sequence[Any], arithmetic: Arithmetic
    ) -> None:
        self.f, self.weight, self.arithmetic = f, weight, arithmetic
        self.infinite = any(math.isinf(end) for end in ends)
        self.ends = [self._reachable(end) if math.isinf(end) else end for end in ends]
        self.intervals = np.array([float(end) for end in self.ends]).reshape(-1, 2)
        count = max((2048 if arithmetic.digits is None else 256) // len(self.intervals), 32)
        self.survey = np.unique(
            np.concatenate([_survey(lo, hi, count) for lo, hi in self.intervals])
        )
        x = self.exact(self.survey)
        values, weights = f(x), weight(x)
        weighted = values * weights
        self.scale = float(np.abs(weighted).max())
        order = np.argsort(np.abs(self.survey[1:]))
        varied = np.cumsum(np.abs(np.diff(floats(weighted)))[order])
        self.unit = (
            abs(float(self.survey[1:][order][np.searchsorted(varied, varied[-1] / 2)])) or 1.0
        )
        if self.scale < 1e-200 and (weighted != 0).any():
            raise SpecError("f is below 1e-200 all over the domain. Scale it up.")
        if not floats(weights).any():
            raise SpecError("weight is zero everywhere. Give one that is above zero.")

    @property
    def round_off(self) -> float:
        """An error below this does not show in the user's numbers."""
        return 2 * self.arithmetic.resolution * self.scale

    def exact(self, x: Floats) -> Numbers:
        """An end such as mpmath's pi lies between two floats."""
        numbers = self.arithmetic.numbers(x)
        for end in self.ends:
            if not isinstance(end, float):
                numbers[x == float(end)] = self.arithmetic.numbers([end])[0]
        return numbers

    def piece_of(self, x: Floats) -> Pieces:
        return np.asarray(np.searchsorted(self.intervals[:, 0], x, "right") - 1)

    def inside(self, x: Floats) -> Floats:
        piece = self.piece_of(x)
        return np.asarray(x[(piece >= 0) & (x <= self.intervals[piece, 1])])

    def mesh(self, landmarks: Floats, shares: Floats = _SUBDIVISION, survey: int = 1) -> Floats:
        """The survey, and points between each two landmarks."""
        marks = np.union1d(landmarks, self.intervals)
        between = marks[:-1, None] + np.diff(marks)[:, None] * shares
        return self.inside(np.unique([*marks, *between.ravel(), *self.survey[::survey]]))

    def errors(self, candidate: Function, x: Floats) -> Numbers:
        at = self.exact(x)
        return (self.f(at) - candidate(at)) * self.weight(at)

    def peaks(self, candidate: Function, landmarks: Floats, share: float = 2e-16) -> Peaks:
        """`landmarks` are where the error last peaked."""

        def curve(x: Floats, _: Pieces) -> Floats:
            return np.asarray(
                np.nan_to_num(floats(self.errors(candidate, x)), nan=1e300).clip(-1e300, 1e300)
            )

        mesh = self.mesh(landmarks)
        found = extrema(curve, mesh, self.piece_of(mesh), share, self.arithmetic.eps * self.scale)
        x = found.x if len(found.x) else mesh[:1]
        errors = self.errors(candidate, x)
        errors[np.isnan(floats(errors))] = math.inf
        peaks = Peaks(x, errors)
        return (
            self._sharpened(candidate, peaks) if self.arithmetic.digits and share < 1e-15 else peaks
        )

    def _sharpened(self, candidate: Function, peaks: Peaks) -> Peaks:
        """Heights in float64 place a peak to 8 digits. A parabola in all digits doubles that."""
        x, errors = peaks.x.copy(), peaks.errors.copy()
        gaps = np.diff(x, prepend=-np.inf, append=np.inf)
        step = 1e-6 * np.minimum(np.minimum(gaps[1:], gaps[:-1]), np.ptp(self.intervals))
        lo, hi = self.intervals[self.piece_of(x)].T
        own = np.flatnonzero((x - step > lo) & (x + step < hi) & (step > 1e-13 * np.abs(x)))
        step = (x[own] + step[own]) - x[own]
        left, right = (self.errors(candidate, x[own] + side * step) for side in (-1, 1))
        moves = np.nan_to_num(floats((left - right) / (2 * (left + right) - 4 * errors[own])))
        moved = x[own] + step * moves.clip(-1, 1)
        found = self.errors(candidate, moved)
        higher = np.abs(found) > np.abs(errors[own])
        x[own[higher]], errors[own[higher]] = moved[higher], found[higher]
        return Peaks(x, errors)

    def check_bounded(self, name: str, function: Function, at_ends: bool) -> None:
        """No mesh hits a pole, so this climbs every peak and looks whether it is a needle."""

        def curve(x: Floats, _: Any = None) -> Floats:
            return np.abs(floats(function(self.exact(x))))

        tops = np.empty(0)
        for _ in range(2):
            mesh = self.mesh(tops, np.array([1e-12, 1e-6, 1 - 1e-6, 1 - 1e-12]))
            found = extrema(curve, mesh, self.piece_of(mesh), 1e-3, 1e-6 * curve(mesh).max())
            tops = found.x[np.argsort(-found.value)[:8]]
        heights = curve(tops)
        for x, height in zip(tops, heights, strict=True):
            reach = 1e-15 * at_ends if x in self.intervals else 1e-9
            beside = self.inside(x + reach * max(abs(x), 1e-60) * np.array([-1, 1]))
            if len(beside) and height > 1.05 * curve(beside).max() and height >= heights.max() / 2:
                raise not_finite(name, f"has a pole, or swings without end, near {x:.12g}")

    def _reachable(self, end: float) -> float:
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
    def values(x: Numbers) -> Numbers:
        return arithmetic.call("f", f, x)

    def weights(x: Numbers) -> Numbers:
        if weight is None:
            return x * 0 + 1
        found = arithmetic.call("weight", weight, x)
        if (found < 0).any():
            at = float(x[(found < 0).argmax()])
            raise SpecError(f"weight is negative at {shown(at)}. Give its absolute value.")
        return found

    for name, given in ("f", f), ("weight", f if weight is None else weight):
        if not callable(given):
            raise SpecError(f"{name} is {shown(given)}. Give a function of one number.")
    target = Target(values, weights, _ends(domain, arithmetic), arithmetic)
    for end in target.ends[0], target.ends[-1]:
        if target.infinite and abs(end) in _FAR:
            x = arithmetic.numbers([end, math.copysign(abs(end) ** 0.75, end)])
            far, nearer = values(x) * weights(x)
            if abs(far - nearer) > 1e-3 * target.scale:
                raise SpecError(
                    f"f has no limit at {math.copysign(math.inf, end)}, or nears it too slowly. "
                    "Give a finite end, or a weight that falls off."
                )
    if weight is not None:
        target.check_bounded("weight", weights, at_ends=False)
    target.check_bounded("f", values, at_ends=True)
    return target


def _ends(domain: Any, arithmetic: Arithmetic) -> list[Any]:
    parts = items("domain", domain, MAX_INTERVALS)
    pairs = (
        [items("An interval", one, 99) for one in parts]
        if any(map(np.iterable, parts))
        else [parts]
    )
    if any(len(pair) != 2 for pair in pairs):
        raise SpecError(f"domain is {shown(domain)}. Give (lo, hi), or a list of those.")
    ends: list[Any] = []
    for pair in pairs:
        for end in pair:
            number = float(end) if end in (math.inf, -math.inf) else real("An end of domain", end)
            ends.append(
                +end if arithmetic.digits and hasattr(end, "_mpf_") and end != number else number
            )
    steps = np.diff([float(end) for end in ends]) if not ends.count(math.inf) > 1 else np.zeros(1)
    if not ((steps[::2] > 0).all() and (steps[1::2] >= 0).all()):
        raise SpecError(
            f"domain is {shown(domain)}. Give intervals that ascend and do not overlap."
        )
    touching = {2 * k + side for k in np.flatnonzero(steps[1::2] == 0) for side in (1, 2)}
    return [end for index, end in enumerate(ends) if index not in touching]


def _survey(lo: float, hi: float, count: int) -> Floats:
    """Dense at the ends, and at every scale about them and about 0."""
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
