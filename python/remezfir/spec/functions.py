"""Gains and weights that users give as functions of frequency."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import SpecError
from .limits import LARGEST, SMALLEST
from .values import real, shown

Floats = NDArray[np.float64]
Function = Callable[[Any], Any]


class SmoothFunction:
    """Marks a gain or weight that is as smooth as a filter's own response.

    The search for the error's peaks then needs no extra grid points in that band.
    """


def sampled(name: str, shape: Function, f: Floats, *, positive: bool = False) -> Floats:
    """`shape` at each of `f`. It is offered the whole array first, then one number at a time."""
    with np.errstate(all="ignore"):
        try:
            values = np.asarray(shape(f.copy()))
        except Exception:  # whatever it makes of an array, it may yet take numbers
            values = np.empty(0)
        if values.shape != f.shape or values.dtype.kind not in "biuf":
            values = np.array([_at(name, shape, at) for at in f.tolist()])
    sound = (values >= (SMALLEST if positive else -LARGEST)) & (values <= LARGEST)
    if not sound.all():
        at = int(sound.argmin())
        raise SpecError(
            f"{name} is {shown(values[at])} at the frequency {shown(f[at])}. Make it finite"
            f"{' and above zero' if positive else ''} across the band, edges included."
        )
    return np.ascontiguousarray(values, dtype=np.float64)


def chebyshev_points(count: int) -> Floats:
    """Chebyshev's points from 0 to 1, which are spaced as an optimum's ripples are."""
    return np.asarray(np.sin(np.linspace(0, np.pi / 2, count)) ** 2)


def _at(name: str, shape: Function, f: float) -> float:
    try:
        value = shape(f)
    except Exception as error:
        raise SpecError(
            f"{name} raised {error!r} at the frequency {shown(f)}. Give a function of one "
            "frequency that works across the band, edges included."
        ) from error
    return real(f"{name}, at the frequency {shown(f)},", value)
