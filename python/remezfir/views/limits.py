"""Draws the limits of a spec."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..spec import Band, Floats, MaskBand, Spec, band_weight, has_relative_error, knots_of
from .style import MASK, decibels

MAX_MASKED_BANDS = 100  # the limits of any further bands are not drawn, which saves time
_POINTS = 300  # in each band, and as many again that suit a logarithmic axis
_OCTAVES_DRAWN = 20


def limits_of(spec: Spec, band: Band) -> tuple[Floats, Floats, Floats]:
    """Frequencies, the gain that is wanted there, and the deviation that the limit allows."""
    f = np.union1d(
        np.linspace(band.lo, band.hi, _POINTS), knots_of(band.gain).clip(band.lo, band.hi)
    )
    if band.hi > 0:
        f = np.union1d(
            f,
            np.geomspace(max(band.lo, band.hi / 2**_OCTAVES_DRAWN), band.hi, _POINTS).clip(
                band.lo, band.hi
            ),
        )
    if has_relative_error(spec, band):
        f = f[f > 0]  # at DC, the weight is infinite
    weight = band_weight(spec, band)
    weights = (weight(f) if callable(weight) else weight) / (
        f / spec.fs if has_relative_error(spec, band) else 1
    )
    return f, np.abs(band.gain_at(f)), np.broadcast_to((1 + band.slack) / weights, f.shape)


def forbidden(spec: Spec, low: float, high: float) -> Iterator[tuple[Floats, Any, Any]]:
    """What the spec forbids between the gains `low` and `high`: frequencies, bottoms and tops."""
    for band in spec.bands[:MAX_MASKED_BANDS]:
        if band.limited:
            f, gain, allowed = limits_of(spec, band)
            if not (isinstance(band, MaskBand) and band.line.upper_is_implied):
                yield f, decibels(gain + allowed).clip(max=high), high
            yield f, low, decibels(gain - allowed).clip(low)


def shade_limits(axes: Any, spec: Spec, low: float, high: float) -> None:
    for region in forbidden(spec, low, high):
        axes.fill_between(*region, **MASK)
