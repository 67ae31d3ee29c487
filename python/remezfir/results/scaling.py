"""The spec of a design that has been multiplied by a number."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..spec import Band, Function, Spec


@dataclass(frozen=True)
class _Times:
    function: Function
    factor: float

    def __call__(self, f: Any) -> Any:
        return self.factor * np.asarray(self.function(f))[()]


def _times(value: Any, factor: float) -> Any:
    if callable(value):
        return _Times(value, factor)
    if isinstance(value, tuple):
        return tuple(factor * one + 0.0 for one in value)
    return factor * value + 0.0


def scaled_spec(spec: Spec, factor: float) -> Spec:
    """The spec with every gain multiplied by `factor`. Limits in decibels stay as they are."""
    # Beside a limit in decibels, a band that has only a weight must keep its weighted error too.
    any_limited = any(band.limited for band in spec.bands)
    bands = tuple(
        Band(
            band.lo,
            band.hi,
            _times(band.gain, factor),
            weight=_times(band.weight, 1 / abs(factor))
            if any_limited and not band.limited
            else band.weight,
            ripple_db=band.ripple_db,
            atten_db=band.atten_db,
            db_per_octave=band.db_per_octave,
        )
        for band in spec.bands
    )
    return replace(spec, bands=bands, forced=tuple((f, factor * one) for f, one in spec.forced))


def silent_spec(spec: Spec) -> Spec:
    """A gain of 0 everywhere, which a gain slider may well reach.

    It has no limits, since decibels would have nothing to refer to.
    """
    band = Band(-spec.fs / 2 if spec.two_sided else 0, spec.fs / 2, 0)
    return Spec(spec.fs, [band], kind=spec.kind)
