"""Keeps the search for integers from undoing what the real taps were designed for.

The search minimises the largest weighted error. Left to itself, it would turn a least-energy
filter, or one with flatness, into an equiripple one. So it gets a modified spec, which the real
taps suit.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ..numerics import FrequencyGrid, Status, amplitude_of
from ..results import Design, counts_as_energy, energy_samples, highest_hump_db, mean_power
from ..spec import Band, DesignError, Floats
from .general_taps import is_real_symmetric
from .restore_shape import with_bands
from .result import FixedDesign

# Near a flat point, the error may be this many times the rms noise of rounding.
_NOISE_ALLOWED = 2
# The points from one peak to the next at which the error there is tabulated.
_DENSITY = 16


def has_own_objective(design: Design) -> bool:
    return design.has_least_energy or any(band.flatness for band in design.spec.bands)


def keeping_energy(
    solved: Design, step: float, rounded: FixedDesign, search: Callable[[Design], FixedDesign]
) -> FixedDesign | None:
    """The better of `rounded` and a search on a modified spec, or None if neither meets the spec.

    `step` is the value of a tap's last bit, on the scale of the real taps.
    """
    candidates = [rounded]
    with suppress(DesignError):  # no integers hold the bands
        candidates.append(search(_under_its_envelope(solved, step)))
    usable = [
        one
        for one in candidates
        if one.meets_spec and (one.real.hump_db or not highest_hump_db(one))
    ]
    return min(usable, key=power_of, default=None)


def power_of(design: Design) -> float:
    return mean_power(energy_samples(design.spec, len(design)), design.taps / design.tap_scale)


def rounding_noise(numtaps: int, step: float) -> float:
    """The rms error that rounding each tap adds to the response."""
    return step * math.sqrt(numtaps / 12)


def _under_its_envelope(design: Design, step: float) -> Design:
    """Holds the limits, and weights the other bands by 1 / sqrt(envelope^2 + noise^2).

    The envelope runs through the peaks of the real taps' error. The noise is the rms error that
    rounding would add.
    """
    spec, noise = design.spec, rounding_noise(len(design), step)
    grid = FrequencyGrid(spec, len(design))
    peaks, heights = grid.peaks(amplitude_of(design.taps), gaps=False, weighted=False)
    bands = list(spec.bands)
    for index, band in enumerate(spec.bands):
        if counts_as_energy(band):
            inside = peaks.region == index
            envelope = heights[inside]
            if len(envelope) > 1:  # a band's edge counts as a peak, but may be in a null
                envelope[[0, -1]] = np.maximum(envelope[[0, -1]], envelope[[1, -2]])
            weight = partial(
                _interpolated, peaks.f[inside] * spec.fs / 2, 1 / np.hypot(envelope, noise)
            )
            bands[index] = Band(band.lo, band.hi, band.gain, weight=weight)
    held = (
        tuple(k for k, band in enumerate(bands) if band.limited)
        if is_real_symmetric(design)
        else ()
    )
    return replace(
        design, spec=with_bands(spec, bands), held=held, status=Status.SEARCHED, proof=None
    )


def _interpolated(at: Floats, values: Floats, f: Floats) -> Floats:
    return np.asarray(np.interp(f, at, values))


def keeping_flatness(design: Design, step: float) -> Design:
    """Tightens each band around its flat points, to follow the real taps' error down to the noise.

    From a flat point to the nearest peak of that error, the band's limit is multiplied by

        min((2 |error| + a few times the rounding noise) / the band's highest peak, 1)
    """
    spec, nyquist = design.spec, design.spec.fs / 2
    if not any(band.flatness for band in spec.bands):
        return design
    grid = FrequencyGrid(spec, len(design))
    amplitude = amplitude_of(design.taps)
    peaks, heights = grid.peaks(amplitude, gaps=False, weighted=False)
    noise = _NOISE_ALLOWED * rounding_noise(len(design), step)
    bands = list(spec.bands)
    for index, band in enumerate(spec.bands):
        inside = peaks.region == index
        highest = heights[inside].max()
        ripples = peaks.f[inside & (heights > highest / 2)] * nyquist
        if not band.flatness or highest < noise:
            continue
        f = np.union1d(grid.mesh(_DENSITY, gaps=False).f * nyquist, [band.lo, band.hi])
        f = f[(f >= band.lo) & (f <= band.hi)]
        errors = np.abs(np.abs(amplitude(f / nyquist)) - abs(band.edge_gains[0]))
        is_near = np.isin(
            ripples.searchsorted(f), ripples.searchsorted([at for at, _ in band.flatness])
        )
        room = np.where(is_near, np.minimum((2 * errors + noise) / highest, 1), 1)
        own = np.maximum(band.weight_at(f), 1 if band.limited else 0)
        bands[index] = band.changed(weight=partial(_tightened, f, own, room))
    return replace(design, spec=with_bands(spec, bands), status=Status.SEARCHED)


def _tightened(at: Floats, weights: Floats, room: Floats, f: Floats) -> Floats:
    return _interpolated(at, weights, f) / _interpolated(at, room, f)
