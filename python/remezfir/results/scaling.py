"""The spec of a design that has been multiplied by a number."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..spec import Band, Floats, Function, InterpolatedFunction, MaskBand, Spec, knots_of


@dataclass(frozen=True)
class _Times(InterpolatedFunction):
    """A function multiplied by a constant. Unlike a lambda, it can be pickled."""

    function: Function
    factor: float

    @property
    def knots(self) -> Floats:
        return knots_of(self.function)

    def __call__(self, f: Any) -> Any:
        return self.factor * np.asarray(self.function(f))[()]


def _scaled(value: Any, factor: float) -> Any:
    """Scales a gain or weight: a function, a pair or a number. Adding 0.0 turns -0.0 into 0.0."""
    if callable(value):
        return _Times(value, factor)
    if isinstance(value, tuple):
        return tuple(factor * gain + 0.0 for gain in value)
    return factor * value + 0.0


def scaled_spec(spec: Spec, factor: float) -> Spec:
    """The spec with every gain multiplied by `factor`. Limits in decibels stay as they are."""
    # Scaling leaves the weighted error of a band with a limit unchanged. If there is such a band,
    # the weights of the bands without limits are scaled inversely, so that theirs is unchanged too.
    any_limited = any(band.limited for band in spec.bands)
    bands = tuple(
        band.changed(factor=factor * band.factor)
        if isinstance(band, MaskBand)
        else band.changed(
            gain=_scaled(band.gain, factor),
            weight=_scaled(band.weight, 1 / abs(factor))
            if any_limited and not band.limited
            else band.weight,
        )
        for band in spec.bands
    )
    return replace(spec, bands=bands, forced=tuple((f, factor * gain) for f, gain in spec.forced))


def silent_spec(spec: Spec) -> Spec:
    """The spec for a factor of 0, which a gain slider may well reach: a gain of 0 everywhere.

    It has no limits, since decibels would have nothing to refer to.
    """
    band = Band(-spec.fs / 2 if spec.two_sided else 0, spec.fs / 2, 0)
    return Spec(spec.fs, [band], kind=spec.kind)
