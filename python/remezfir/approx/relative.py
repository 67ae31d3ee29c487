"""Relative error, where the function has zeros: the approximation must have them too."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..numerics import Numbers, extrema, floats
from ..spec import Floats, SpecError
from .target import Target

_MOST_ZEROS = 200


class Zero(NamedTuple):
    """Within `hole` of it, round-off in the function hides the relative error."""

    at: Any
    multiplicity: int
    hole: float


def factor_of(zeros: Sequence[Zero], x: Numbers) -> Numbers:
    product = x * 0 + 1
    for zero in zeros:
        product = product * (x - zero.at) ** zero.multiplicity
    return product


def zeros_of(target: Target) -> list[Zero]:
    x, width = target.survey, float(np.ptp(target.intervals))
    values = target.f(target.exact(x))
    if (values == 0).all():
        raise SpecError("f is zero everywhere, so it has no relative error. Leave relative out.")
    crossings = (values[1:] * values[:-1] < 0) & (np.diff(target.piece_of(x)) == 0)
    if crossings.sum() > _MOST_ZEROS:
        raise SpecError(f"f has over {_MOST_ZEROS} zeros. Give a shorter domain, or a weight.")
    # Round-off can make a function 0 all about its zero. 0 itself is then the likeliest place.
    places = sorted(x[values == 0], key=lambda one: (one != 0, one not in target.intervals))
    found = [*target.exact(np.array(places, float))]
    found += [_bisected(target, *x[k : k + 2]) for k in np.flatnonzero(crossings)]
    found += [*target.exact(_dips(target, width))]
    zeros: list[Zero] = []
    for at in found:
        if all(abs(at - zero.at) > max(zero.hole, 1e-6 * width) for zero in zeros):
            zeros.append(_examined(target, at))
    return zeros


def around(target: Target, zeros: list[Zero]) -> list[Any]:
    """The target's ends, with a hole at each zero."""
    ends = list(target.ends)
    for zero in zeros:
        lo, hi = float(zero.at) - zero.hole, float(zero.at) + zero.hole
        below, above = [end for end in ends if end < lo], [end for end in ends if end > hi]
        ends = below + [lo] * (len(below) % 2) + [hi] * (len(above) % 2) + above
    return ends


def _bisected(target: Target, lo: float, hi: float) -> Any:
    ends = target.exact(np.array([lo, hi]))
    rises = target.f(ends)[0] < 0
    for _ in range(round(-np.log2(target.arithmetic.eps)) + 8):
        middle = (ends[:1] + ends[1:]) / 2
        value = target.f(middle)[0]
        if value == 0:
            return middle[0]
        ends[int((value > 0) == rises)] = middle[0]
    return ends[0]


def _dips(target: Target, width: float) -> Floats:
    """Where f only touches zero, or reaches it at an end that is a rounded number, such as pi."""

    def depth(x: Floats, _: Any = None) -> Floats:
        return np.asarray(1 / (np.abs(floats(target.f(target.exact(x)))) + 1e-300))

    found = extrema(depth, target.survey, target.piece_of(target.survey), 1e-3, 0)

    def is_zero(x: float, top: float) -> bool:
        reach = 1e-14 * abs(x) if x in target.intervals else 1e-10 * width
        beside = target.inside(x + reach * np.array([-1, 1]))
        return bool(top > 1e299 or (len(beside) and top > 5 * depth(beside).max()))

    return np.array([x for x, top in zip(found.x, found.value, strict=True) if is_zero(x, top)])


def _examined(target: Target, at: Any) -> Zero:
    lo, hi = target.intervals[max(target.piece_of(np.array([float(at)]))[0], 0)]
    room = hi - float(at) if hi - float(at) > float(at) - lo else lo - float(at)
    sizes = room * 0.73 * 2.0 ** -np.arange(7, 56)
    sizes = sizes[np.abs(sizes) > 4e-16 * abs(float(at))]
    x = target.arithmetic.numbers(float(at) + np.outer(sizes, [1, 2, 3, 4]))
    values = target.f(x.ravel()).reshape(x.shape)
    powers = np.log2(np.abs(floats(values[:8, 1]) / floats(values[:8, 0])))
    power = float(powers[np.nan_to_num(np.abs(np.diff(powers)), nan=9).argmin()])
    if not (0.9 < power < 50 and abs(power - round(power)) < 0.05):
        raise SpecError(
            f"f is zero at {float(at):.12g}, in a way that no polynomial follows, so the relative "
            "error is at least 1. End the domain short of that, or give a weight."
        )
    # The third difference of f over its factor falls with the distance, until noise takes over.
    smooth = values / (x - at) ** round(power)
    noise = np.abs(floats(np.dot(smooth, [-1, 3, -3, 1]) / smooth[3, 0]))
    noise = np.where((values == 0).any(axis=1), 1, noise)
    noise = np.maximum(noise, np.append(noise[1:], noise[-1]))
    loud = noise > np.maximum(3 * np.minimum.accumulate(noise), 30 * target.arithmetic.resolution)
    return Zero(at, round(power), abs(float(sizes[loud.argmax() - 1])))
