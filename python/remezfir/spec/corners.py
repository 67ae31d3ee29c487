"""Corners in the desired gain, which take far more taps than a smooth curve does.

Where the slope changes by s, in gain per radian, N taps leave an error of about 0.28 s / N. The
factor is that of the best approximation of |x|, from Bernstein, "Sur la meilleure approximation de
|x| par des polynomes de degres donnes".
"""

from __future__ import annotations

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .band import Band
from .gaps import effective_weight_at
from .limits import SAME_FREQUENCY
from .mask_band import MaskBand
from .spec import Spec

_BERNSTEIN = 0.2802
_MASK_CORNER = 0.026
# The slope at a band's edge is a finite difference over this fraction of the band's width.
_SLOPE_STEP = 1e-6


class Corner(NamedTuple):
    numtaps: float  # the length at which its weighted error is 1
    frequency: float


def sharpest_corner(spec: Spec, parity: int) -> Corner:
    """The most demanding corner where two bands meet, or where one meets its own mirror image.

    `parity` is 1 for odd lengths and 0 for even ones. With no corner, `numtaps` is about 0.
    """
    if isinstance(spec.bands[0], MaskBand):  # the gain need not follow its centre line
        return _sharpest_mask_corner(spec)
    worst = Corner(0.0, 0.0)
    if all(band.flat or band.complex_gain for band in spec.bands):
        return worst
    first, last, nyquist = spec.bands[0], spec.bands[-1], spec.fs / 2
    joins = [
        (one, one.hi, other, other.lo, other.lo - one.hi) for one, other in pairwise(spec.bands)
    ]
    if spec.two_sided:
        joins.append((last, last.hi, first, first.lo, first.lo + spec.fs - last.hi))
    else:  # an odd mirror image continues the slope
        if not spec.odd_symmetry:
            joins.append((first, first.lo, first, first.lo, first.lo))
        if not spec.zero_at_nyquist(parity):
            joins.append((last, last.hi, last, last.hi, nyquist - last.hi))
    for one, edge, other, other_edge, distance in joins:
        if distance < SAME_FREQUENCY * nyquist and one.lo < one.hi and other.lo < other.hi:
            change = abs(_inward_slope(one, edge) + _inward_slope(other, other_edge))
            weight = min(
                effective_weight_at(spec, one, edge), effective_weight_at(spec, other, other_edge)
            )
            worst = max(worst, Corner(_BERNSTEIN * change * spec.fs / math.tau * weight, edge))
    return worst


def _sharpest_mask_corner(spec: Spec) -> Corner:
    """The most demanding place where an upper limit falls straight from a passband's edge.

    The gain must turn within the passband's width. For a limit that falls by s nepers in fs, and a
    relative half-width d, that takes about 0.026 s / d taps. The factor is a fit to designs.
    """
    worst = Corner(0.0, 0.0)
    for pair in pairwise(spec.bands):
        for passband, skirt in pair, pair[::-1]:
            if not (isinstance(passband, MaskBand) and isinstance(skirt, MaskBand)):
                continue
            if (
                passband.stopband
                or not skirt.stopband
                or pair[0].hi < pair[1].lo
                or skirt.lo == skirt.hi
            ):
                continue
            edge = pair[0].hi
            step = _SLOPE_STEP * (skirt.hi - skirt.lo) * (1 if skirt is pair[1] else -1)
            lower = passband.limits_at(np.array([edge, edge - step]))[0]
            upper = skirt.limits_at(np.array([edge, edge + step]))[1]
            fall = math.log(upper[0] / upper[1]) - math.log(lower[1] / lower[0])
            half_width = (1 - lower[0] / upper[0]) / 2
            worst = max(worst, Corner(_MASK_CORNER * fall * spec.fs / abs(step) / half_width, edge))
    return worst


def _inward_slope(band: Band, edge: float) -> float:
    """The change of gain for each hertz from the edge into the band."""
    if band.flat:
        return 0.0
    step = _SLOPE_STEP * (band.hi - band.lo)
    at_edge, inside = band.gain_at(np.array([edge, edge + (step if edge == band.lo else -step)]))
    return float(inside - at_edge) / step
