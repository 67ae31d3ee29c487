"""The weight W(f) in the weighted error W(f) |D(f) - A(f)|, for desired gain D and amplitude A.

    W = weight                                  in a band with no limit in decibels
    W = max(weight, 1) / allowed deviation      in a band with a limit

So a weighted error of 1 just meets a limit. `db_per_octave` multiplies W by a further factor.
mask_band.py gives the weight in a mask.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .band import Band
from .decibels import attenuation_to_deviation, decibels, ripple_to_deviation
from .functions import Floats
from .limits import SAME_FREQUENCY
from .mask_band import MaskBand
from .spec import Spec

# DC is infinitely many octaves away, so a stopband that slopes towards DC levels off after these.
OCTAVES_TOWARDS_DC = 6
# A sloping stopband also levels off at this attenuation, to stay above float64 round-off.
MAX_SLOPED_ATTENUATION_DB = 240
_NEPERS_PER_DB = np.log(10) / 20


def has_relative_error(spec: Spec, band: Band) -> bool:
    """Whether the band's weight is divided by the frequency in cycles per sample."""
    return spec.kind == "differentiator" and not band.stopband


def allowed_deviation(spec: Spec, band: Band, gain: float) -> float:
    """The deviation that the band's limit allows where the desired gain is `gain`.

    It does not include the tightening by the band's `weight`, or by a limit that slopes.
    """
    if isinstance(band, MaskBand):
        return float(band.half_width_at(np.array([band.lo, band.hi])).min())
    if band.ripple_db is not None:
        return ripple_to_deviation(band.ripple_db) * abs(gain)
    return attenuation_to_deviation(band.least_atten_db or 0) * spec.peak_gain


def band_weight(spec: Spec, band: Band) -> float | Callable[[Floats], Floats]:
    """The band's weight W: a number if it is constant, or else a function of frequency in hertz.

    If `has_relative_error`, the caller must still divide it by the frequency in cycles per sample.
    """
    if isinstance(band, MaskBand):
        return band.weight
    # A ripple in decibels allows a deviation that is proportional to the gain at each frequency.
    follows_gain = band.ripple_db is not None and (not band.flat or has_relative_error(spec, band))
    reference_gain = 1.0 if follows_gain else band.edge_gains[0]
    scale = 1 / allowed_deviation(spec, band, reference_gain) if band.limited else 1.0
    if not (callable(band.weight) or follows_gain or band.has_sloping_limit):
        return scale * max(band.weight, 1) if band.limited else band.weight

    def weight_at(f: Floats) -> Floats:
        own = band.weight_at(f) if callable(band.weight) else band.weight
        weight: Floats = np.full(f.shape, scale * np.maximum(own, 1 if band.limited else 0))
        if follows_gain:
            # The factor f / fs cancels the caller's division, since 1 / gain is relative already.
            weight *= (f / spec.fs if has_relative_error(spec, band) else 1) / np.abs(
                band.gain_at(f)
            )
        if band.has_sloping_limit and band.least_atten_db:
            weight *= np.exp(_NEPERS_PER_DB * (band.atten_at(f) - band.least_atten_db))
        if band.db_per_octave:
            edge_atten_db = decibels(scale * spec.peak_gain) if band.limited else 0.0
            max_extra_db = max(MAX_SLOPED_ATTENUATION_DB - edge_atten_db, 0)
            octaves = _octaves(spec, band, f).clip(0, max_extra_db / band.db_per_octave)
            weight *= np.exp(band.db_per_octave * _NEPERS_PER_DB * octaves)
        return weight

    return weight_at


def _octaves(spec: Spec, band: Band, f: Floats) -> Floats:
    """The distance in octaves from `f` to the stopband's nearest edge that faces a passband."""
    if spec.two_sided:
        return _octaves_on_circle(spec, band, f)
    passbands = [other for other in spec.bands if not other.stopband]
    octaves = np.full(f.shape, np.inf)
    with np.errstate(divide="ignore", invalid="ignore"):
        if passbands[0].lo < band.hi:
            octaves = np.log2(f / band.lo)
        if passbands[-1].hi > band.lo:
            octaves = np.fmin(octaves, np.fmin(np.log2(band.hi / f), OCTAVES_TOWARDS_DC))
    return octaves


def _octaves_on_circle(spec: Spec, band: Band, f: Floats) -> Floats:
    """As for a low-pass that is shifted to the centre of the nearest passband on either side.

    A band that ends at fs / 2 and one that begins at -fs / 2 continue each other.
    """
    octaves = np.full(f.shape, np.inf)
    for direction in 1, -1:
        walk = _bands_from(spec, band, direction)
        first = next(k for k, (_, _, one) in enumerate(walk) if not one.stopband)
        edge, (near, far, _) = walk[first - 1][1], walk[first]
        for begin, end, one in walk[first + 1 :]:
            if one.stopband or abs(begin - far) > SAME_FREQUENCY * spec.fs:
                break
            far = end
        centre = (near + far) / 2
        with np.errstate(divide="ignore", invalid="ignore"):
            octaves = np.fmin(octaves, np.log2((f - centre) / (edge - centre)))
    return octaves


def _bands_from(spec: Spec, band: Band, direction: int) -> list[tuple[float, float, Band]]:
    """Goes once round the circle from `band`, upwards or downwards.

    Each band follows its near and its far edge, which keep counting past fs / 2.
    """
    index, count, found = spec.bands.index(band), len(spec.bands), []
    for place in range(index, index + direction * count, direction):
        one, shift = spec.bands[place % count], place // count * spec.fs
        near, far = (one.lo, one.hi) if direction > 0 else (one.hi, one.lo)
        found.append((near + shift, far + shift, one))
    return found
