"""How much the error counts at each frequency of a band.

In a band with a limit in decibels, the weighted error is 1 where the limit is just met.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .band import Band
from .decibels import attenuation_to_deviation, decibels, ripple_to_deviation
from .functions import Floats
from .spec import Spec

# DC is endless octaves away, so a stopband that falls towards it levels off after this many.
OCTAVES_TOWARDS_DC = 6
DEEPEST_FALL_DB = 240


def relative(spec: Spec, band: Band) -> bool:
    """Whether the band's weight is divided by the frequency in cycles per sample."""
    return spec.kind == "differentiator" and not band.stopband


def allowed_deviation(spec: Spec, band: Band, gain: float) -> float:
    """What the band's limit allows where its gain is `gain`, before any tightening."""
    if band.ripple_db is not None:
        return ripple_to_deviation(band.ripple_db) * abs(gain)
    return attenuation_to_deviation(band.atten_db or 0) * spec.peak_gain


def weighting(spec: Spec, band: Band) -> float | Callable[[Floats], Floats]:
    """The weight, as a number where it can be; `relative` applies on top of it."""
    follows_gain = band.ripple_db is not None and (not band.flat or relative(spec, band))
    unit_gain = 1.0 if follows_gain else band.edge_gains[0]
    scale = 1 / allowed_deviation(spec, band, unit_gain) if band.limited else 1.0
    if not (callable(band.weight) or follows_gain or band.db_per_octave):
        return scale * max(band.weight, 1) if band.limited else band.weight

    def weight_at(f: Floats) -> Floats:
        weight: Floats = scale * np.maximum(band.weight_at(f), 1 if band.limited else 0)
        if follows_gain:
            weight *= (f / spec.fs if relative(spec, band) else 1) / np.abs(band.gain_at(f))
        if band.db_per_octave:
            room = max(DEEPEST_FALL_DB - decibels(scale * spec.peak_gain) * band.limited, 0)
            weight *= 10 ** (np.minimum(band.db_per_octave * _octaves(spec, band, f), room) / 20)
        return weight

    return weight_at


def _octaves(spec: Spec, band: Band, f: Floats) -> Floats:
    """From the nearest edge of the stopband that has a passband beyond it."""
    passbands = [other for other in spec.bands if not other.stopband]
    octaves = np.full(f.shape, np.inf)
    with np.errstate(divide="ignore", invalid="ignore"):
        if passbands[0].lo < band.hi:
            octaves = np.log2(f / band.lo)
        if passbands[-1].hi > band.lo:
            octaves = np.fmin(octaves, np.fmin(np.log2(band.hi / f), OCTAVES_TOWARDS_DC))
    return np.maximum(octaves, 0)
