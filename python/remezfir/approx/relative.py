"""Finds the zeros of a function whose relative error is to be minimised.

The relative error is finite only if the approximation has the same zeros, with the same
multiplicities. Close to a zero, round-off in f hides the relative error, so a small "hole" around
each zero is left out of the domain.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..numerics import Numbers, extrema, floats
from ..spec import Floats, SpecError
from .target import Target

_MAX_ZEROS = 200
# Zeros that are closer than this fraction of the domain's width count as one.
_MIN_SEPARATION = 1e-6
# A measured multiplicity must be this close to a whole number.
_MULTIPLICITY_TOLERANCE = 0.05


class Zero(NamedTuple):
    """A zero of f at x = `at`. The relative error is not measured within `hole` of it."""

    at: Any
    multiplicity: int
    hole: float


def factor_of(zeros: Sequence[Zero], x: Numbers) -> Numbers:
    """The product of (x - zero.at)^zero.multiplicity over the zeros."""
    product = x * 0 + 1
    for zero in zeros:
        product = product * (x - zero.at) ** zero.multiplicity
    return product


def zeros_of(target: Target) -> list[Zero]:
    """Finds the zeros of f: exact zeros on the mesh, changes of sign, and dips that touch zero."""
    x = target.base_mesh
    width = float(np.ptp(target.intervals))
    values = target.f(target.working_points(x))
    if (values == 0).all():
        raise SpecError("f is zero everywhere, so it has no relative error. Leave relative out.")
    crossings = (values[1:] * values[:-1] < 0) & (np.diff(target.interval_of(x)) == 0)
    if crossings.sum() > _MAX_ZEROS:
        raise SpecError(f"f has over {_MAX_ZEROS} zeros. Give a shorter domain, or a weight.")
    # Round-off can make f exactly 0 at many points near a zero. The likeliest true positions are
    # x = 0 and then the ends of the intervals, so those are tried first.
    places = sorted(x[values == 0], key=lambda point: (point != 0, point not in target.intervals))
    candidates = [*target.working_points(np.array(places, float))]
    candidates += [_bisected(target, *x[k : k + 2]) for k in np.flatnonzero(crossings)]
    candidates += [*target.working_points(_touching_zeros(target, width))]
    zeros: list[Zero] = []
    for at in candidates:
        if all(abs(at - zero.at) > max(zero.hole, _MIN_SEPARATION * width) for zero in zeros):
            zeros.append(_measured_zero(target, at))
    return zeros


def ends_with_holes(target: Target, zeros: list[Zero]) -> list[Any]:
    """The ends of the target's intervals, after a hole has been cut around each zero."""
    ends = list(target.ends)
    for zero in zeros:
        lo, hi = float(zero.at) - zero.hole, float(zero.at) + zero.hole
        below, above = [end for end in ends if end < lo], [end for end in ends if end > hi]
        # An odd number of ends means that the hole has cut an interval, which needs a new end.
        if len(below) % 2:
            below.append(lo)
        if len(above) % 2:
            above.insert(0, hi)
        ends = below + above
    return ends


def _bisected(target: Target, lo: float, hi: float) -> Any:
    """Finds the zero between two points at which f has opposite signs, by bisection."""
    ends = target.working_points(np.array([lo, hi]))
    rises = target.f(ends)[0] < 0
    for _ in range(round(-np.log2(target.arithmetic.eps)) + 8):
        middle = (ends[:1] + ends[1:]) / 2
        value = target.f(middle)[0]
        if value == 0:
            return middle[0]
        ends[int((value > 0) == rises)] = middle[0]
    return ends[0]


def _touching_zeros(target: Target, width: float) -> Floats:
    """Finds the zeros with no change of sign, as sharp peaks of 1 / |f|.

    There f only touches zero, or reaches it at an end that has been rounded, such as pi.
    """

    def reciprocal(x: Floats, _: Any = None) -> Floats:
        return np.asarray(1 / (np.abs(floats(target.f(target.working_points(x)))) + 1e-300))

    maxima = extrema(reciprocal, target.base_mesh, target.interval_of(target.base_mesh), 1e-3, 0)

    def is_zero(x: float, height: float) -> bool:
        distance = 1e-14 * abs(x) if x in target.intervals else 1e-10 * width
        beside = target.inside(x + distance * np.array([-1, 1]))
        return bool(height > 1e299 or (len(beside) and height > 5 * reciprocal(beside).max()))

    return np.array(
        [x for x, height in zip(maxima.x, maxima.value, strict=True) if is_zero(x, height)]
    )


def _measured_zero(target: Target, at: Any) -> Zero:
    """Measures the multiplicity of the zero at `at`, and the size of the hole that it needs."""
    lo, hi = target.intervals[max(target.interval_of(np.array([float(at)]))[0], 0)]
    # Sample f at halving distances from the zero, on the side that has more of the interval.
    extent = hi - float(at) if hi - float(at) > float(at) - lo else lo - float(at)
    distances = extent * 0.73 * 2.0 ** -np.arange(7, 56)
    distances = distances[np.abs(distances) > 4e-16 * abs(float(at))]
    x = target.arithmetic.numbers(float(at) + np.outer(distances, [1, 2, 3, 4]))
    values = target.f(x.ravel()).reshape(x.shape)
    # Near a zero of multiplicity k, doubling the distance multiplies f by 2^k. The estimate of k is
    # taken where it changes least between distances.
    powers = np.log2(np.abs(floats(values[:8, 1]) / floats(values[:8, 0])))
    power = float(powers[np.nan_to_num(np.abs(np.diff(powers)), nan=9).argmin()])
    if not (0.9 < power < 50 and abs(power - round(power)) < _MULTIPLICITY_TOLERANCE):
        raise SpecError(
            f"f is zero at {float(at):.12g}, in a way that no polynomial follows, so the relative "
            "error is at least 1. End the domain short of that, or give a weight."
        )
    # f / (x - zero)^multiplicity is smooth, so its third difference shrinks towards the zero until
    # round-off takes over. The hole ends at the last distance before that happens.
    smooth = values / (x - at) ** round(power)
    noise = np.abs(floats(np.dot(smooth, [-1, 3, -3, 1]) / smooth[3, 0]))
    noise = np.where((values == 0).any(axis=1), 1, noise)
    noise = np.maximum(noise, np.append(noise[1:], noise[-1]))
    noisy = noise > np.maximum(3 * np.minimum.accumulate(noise), 30 * target.arithmetic.resolution)
    return Zero(at, round(power), abs(float(distances[noisy.argmax() - 1])))
