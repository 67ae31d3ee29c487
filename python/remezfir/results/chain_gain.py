"""Measures the gain of FIR filters in cascade, which may run at different sample rates.

A chain that decimates from fs to r = fs / M has the gain |H(f)| = |H1(f)| |H2(f)| ..., where each
stage's response repeats at that stage's own sample rate. For a passband from 0 to p, the bands that
alias into it are

    k r - p <= f <= k r + p,    k = 1, 2, ... M / 2

The same bands hold the images of an interpolator.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..spec import Band, Floats, chebyshev_points, decibels, ripple_to_deviation
from .figures import BandFigures
from .fir import Design

# A lobe is about fs / numtaps wide, and narrower beside a band's edge. At this density, and with
# the points crowded towards the edges, a peak is measured to about 0.001 dB.
_POINTS_PER_LOBE = 128
# A coarser grid is enough to rule bands out, if its peaks get some allowance.
_COARSE_POINTS_PER_LOBE = 8
_COARSE_ALLOWANCE = 1.1
_MAX_POINTS_AT_ONCE = 1 << 18


def passband_figures(
    edge: float, lowest: float, highest: float, ripple_db: float | None
) -> BandFigures:
    """For a chain whose gain from 0 to `edge` stays between `lowest` and `highest`."""
    ripple = -decibels(lowest / highest) if lowest else math.inf
    margin = None
    if ripple_db is not None:
        margin = -decibels(ripple_to_deviation(ripple) / ripple_to_deviation(ripple_db))
    return BandFigures(
        Band(0, edge, 1, ripple_db=ripple_db),
        max(highest - 1, 1 - lowest),
        ripple,
        margin,
        gain_range_db=(decibels(lowest), decibels(highest)),
    )


def stopband_figures(band: Band, peak: float, name: str) -> BandFigures:
    """For a chain whose highest gain in this band is `peak`."""
    atten = -decibels(peak)
    margin = None if band.least_atten_db is None else atten - band.least_atten_db
    return BandFigures(band, peak, atten, margin, name=name)


def passband_range(designs: Sequence[Design], edge: float) -> tuple[float, float]:
    """The lowest and the highest gain from 0 to `edge`, in hertz."""
    offsets = _offsets(designs, edge, _POINTS_PER_LOBE)
    gains = _gains(designs, offsets[len(offsets) // 2 :])
    return float(gains.min()), float(gains.max())


def worst_alias(designs: Sequence[Design], factor: int, edge: float) -> tuple[float, float]:
    """The centre in hertz of the alias band with the highest gain, and that gain.

    There may be half a million bands. In each, the product of the stages' own peaks is an upper
    bound that is quick to find. So the bands are measured in the order of their bounds, until no
    band that is left can be the worst.
    """
    rate = max(design.spec.fs for design in designs) / factor
    numbers = np.arange(1, factor // 2 + 1)
    bounds = np.ones(len(numbers))
    for design in designs:
        period = round(design.spec.fs / rate)
        offsets = _offsets([design], edge, _COARSE_POINTS_PER_LOBE)
        peaks = _peaks([design], rate * np.arange(period // 2 + 1), offsets)
        bounds *= peaks[np.minimum(numbers % period, -numbers % period)]

    offsets, worst = _offsets(designs, edge, _POINTS_PER_LOBE), (rate, 0.0)
    order, batch = np.argsort(-bounds), 4
    while order.size and _COARSE_ALLOWANCE * bounds[order[0]] > worst[1]:
        centres = rate * numbers[order[:batch]]
        peaks = _peaks(designs, centres, offsets)
        if peaks.max() > worst[1]:
            worst = float(centres[peaks.argmax()]), float(peaks.max())
        order, batch = order[batch:], 2 * batch
    return worst


def _offsets(designs: Sequence[Design], edge: float, points_per_lobe: int) -> Floats:
    """An odd number of frequencies from -edge to edge."""
    lobes = sum(2 * edge * len(design) / design.spec.fs for design in designs)
    return edge * (2 * chebyshev_points(2 * math.ceil(points_per_lobe * lobes / 2) + 3) - 1)


def _gains(designs: Sequence[Design], f: Floats) -> Floats:
    return np.asarray(np.prod([np.abs(design.amplitude(f)) for design in designs], axis=0))


def _peaks(designs: Sequence[Design], centres: Floats, offsets: Floats) -> Floats:
    """The highest gain around each of the centres."""
    parts = np.array_split(
        centres, min(len(centres) * len(offsets) // _MAX_POINTS_AT_ONCE + 1, len(centres))
    )
    return np.concatenate([_gains(designs, part[:, None] + offsets).max(axis=1) for part in parts])
