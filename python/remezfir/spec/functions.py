"""Gains and weights that users give as functions of frequency."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import SpecError
from .limits import MAX_MAGNITUDE, MIN_MAGNITUDE
from .values import checked_real, format_value

Floats = NDArray[np.float64]
Function = Callable[[Any], Any]


class SmoothFunction:
    """A base class that marks a gain or weight function as no rougher than an FIR response.

    The search for the error's peaks then needs no extra mesh points in that band.
    """

    smooth = True  # the first release marked these functions with this attribute


class ContinuedFunction:
    """A base class for a gain function that knows how to go on beyond its band."""

    def continued(self, f: Floats, lo: float, hi: float) -> Any:
        """The gain at `f`. Beyond the band from `lo` to `hi`, it is no higher than at the edge."""
        raise NotImplementedError


class InterpolatedFunction:
    """A base class for a gain function that goes through given points, and may bend at each."""

    @property
    def knots(self) -> Floats:
        """The frequencies of those points, in hertz."""
        raise NotImplementedError


_NO_KNOTS = np.frombuffer(b"")


def knots_of(gain: object) -> Floats:
    return gain.knots if isinstance(gain, InterpolatedFunction) else _NO_KNOTS


def evaluate_checked(name: str, function: Function, f: Floats, *, positive: bool = False) -> Floats:
    """Evaluates a user's function at each frequency in `f`, and checks the values.

    The function is called with the whole array first. If that fails, it is called with one number
    at a time. `name` describes the function in a `SpecError`.
    """
    with np.errstate(all="ignore"):
        try:
            values = np.asarray(function(f.copy()))
        except Exception:  # a function that fails on an array may still accept single numbers
            values = np.empty(0)
        if values.shape != f.shape or values.dtype.kind not in "biuf":
            values = np.array([_checked_value_at(name, function, at) for at in f.tolist()])
    is_valid = (values >= (MIN_MAGNITUDE if positive else -MAX_MAGNITUDE)) & (
        values <= MAX_MAGNITUDE
    )
    if not is_valid.all():
        at = int(is_valid.argmin())
        raise SpecError(
            f"{name} is {format_value(values[at])} at the frequency {format_value(f[at])}. Make it "
            f"finite{' and above zero' if positive else ''} across the band, edges included."
        )
    return np.ascontiguousarray(values, dtype=np.float64)


def chebyshev_points(count: int) -> Floats:
    """Chebyshev points from 0 to 1. Like a minimax error's peaks, they crowd towards the ends."""
    return np.asarray(np.sin(np.linspace(0, np.pi / 2, count)) ** 2)


def _checked_value_at(name: str, function: Function, f: float) -> float:
    try:
        value = function(f)
    except Exception as error:
        raise SpecError(
            f"{name} raised {error!r} at the frequency {format_value(f)}. Give a function of one "
            "frequency that works across the band, edges included."
        ) from error
    return checked_real(f"{name}, at the frequency {format_value(f)},", value)
