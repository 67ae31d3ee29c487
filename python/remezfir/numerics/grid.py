"""Samples a spec at any frequencies, and finds the peaks of an FIR filter's error.

A "grid" is a `FrequencyGrid`, the object that does the sampling. A "mesh" is a set of its points.
Frequencies here are fractions of the Nyquist frequency. The axis runs from 0 to 1, or from -1 to 1
for a two-sided spec.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..bindings import core
from ..spec import (
    Band,
    Floats,
    SmoothFunction,
    Spec,
    SpecError,
    array_of,
    band_weight,
    format_value,
    has_relative_error,
    knots_of,
    raised_ceilings,
    sign_change,
)
from .extrema import extrema

TapArray = NDArray[Any]  # float64 or complex128

# Mesh points per ripple in the search for peaks. More are slower, and fewer could miss a peak.
_SEARCH_DENSITY = 8
# Extra mesh points for the bands whose gain or weight is a function. Such a function, for example
# an interpolated measurement, may have corners between the ripples.
_CURVE_POINTS = 8192
# Each band is sampled at this many points, to find the highest gain and the weight there.
_GAIN_POINTS = 65
# The relative accuracy to which the height of each peak is found.
_PEAK_TOLERANCE = 1e-10
# Ripples get narrower within about this distance, divided by the number of taps, of a band's edge.
_EDGE_ZONE = 12
# Where the gain is below this fraction of the taps' total size, the phase is only round-off.
NULL_GAIN = 1e-13
# The constant phase of each kind of filter's ideal response.
_PHASE_FACTORS = {"bandpass": 1, "hilbert": -1j, "differentiator": 1j}


def centred_response(taps: TapArray, f: Floats) -> NDArray[np.complex128]:
    """The frequency response with the delay of (numtaps - 1) / 2 samples removed.

    The core evaluates only real taps with even or odd symmetry, so the taps are split into up to
    four such components.
    """
    total = np.zeros(len(f), complex)
    for part, unit in (taps.real, 1), (taps.imag, 1j):
        for odd in False, True:
            component = (part - part[::-1] if odd else part + part[::-1]) / 2
            if component.any():
                total += (
                    unit * (1j if odd else 1) * np.frombuffer(core.amplitude(component, odd, f))
                )
    return total


def group_delay_of(taps: TapArray, f: Floats) -> Floats:
    """Re(G / H) in samples, where G is the response of n * taps[n]. It is NaN at a null."""
    middle = (len(taps) - 1) / 2
    ramped = centred_response((np.arange(len(taps)) - middle) * taps, f)
    response = centred_response(taps, f)
    response[np.abs(response) <= NULL_GAIN * np.abs(taps).sum()] = np.nan
    with np.errstate(invalid="ignore"):
        return np.asarray(middle + (ramped / response).real)


class SpecSamples(NamedTuple):
    """A spec's constraints at the frequencies `f`:

        weight * |gain - amplitude| <= base + level

    `level` is the weighted error that a design minimises. In a band, `base` is the band's slack,
    which only a mask has. In a gap, `gain` is 0 and `base` is the weighted ceiling.
    """

    f: Floats
    gain: Floats
    weight: Floats
    base: Floats
    region: NDArray[np.int64]  # an index into `FrequencyGrid.regions`

    def joined(self, other: SpecSamples) -> SpecSamples:
        return SpecSamples._make(map(np.append, self, other))

    def subset(self, which: NDArray[Any]) -> SpecSamples:
        return SpecSamples._make(part[which] for part in self)


class FrequencyGrid:
    """Samples a spec's desired gain and weight, for a filter of `numtaps` taps.

    With a `delay`, in samples, the gains are complex: they are the desired `centred_response`.

    Attributes:
        regions: the (lo, hi) of each band, followed by the (lo, hi) of each gap.
        ceilings: for each region, the highest gain allowed before ripple is added. It is 0 for a
            band.
    """

    def __init__(self, spec: Spec, numtaps: int, delay: float | None = None) -> None:
        # The wanted delay, in samples, relative to the middle of the taps.
        self._lag = None if delay is None else delay - (numtaps - 1) / 2
        self.spec = spec
        self._numtaps = numtaps
        nyquist = spec.fs / 2
        edges = [edge / nyquist for band in spec.bands for edge in (band.lo, band.hi)]
        boundaries = np.clip([-1.0 if spec.two_sided else 0.0, *edges, 1.0], -1, 1).tolist()
        gaps = [
            (lo, hi)
            for lo, hi in zip(boundaries[::2], boundaries[1::2], strict=True)
            if hi - lo > 1e-12
        ]
        self.regions = [*zip(boundaries[1:-1:2], boundaries[2::2], strict=True), *gaps]
        self.ceilings = np.repeat([0, spec.peak_gain], [len(spec.bands), len(gaps)])
        for gap, gain in raised_ceilings(spec):
            middle = (gap.lo + gap.hi) / spec.fs
            self.ceilings[[lo < middle < hi for lo, hi in self.regions]] = gain
        self._weights = [band_weight(spec, band) for band in spec.bands]
        self._slacks = np.pad([band.slack for band in spec.bands], (0, len(gaps)))
        self._signs = [-1 if band.lo < sign_change(spec, numtaps) else 1 for band in spec.bands]
        per_band = (
            self._gain_and_weight(index, np.linspace(*self.regions[index], _GAIN_POINTS))
            for index in range(len(spec.bands))
        )
        gains, weights = np.hstack([np.abs(pair) for pair in per_band])
        # The gaps take the smallest weight that the highest gain has, so that they may exceed their
        # ceiling by that gain's ripple. The magnitudes of complex gains carry round-off.
        highest = gains.max() if delay is None else gains.max() * (1 - 1e-14)
        self._gap_weight = float(weights[gains >= highest].min())

    def mesh(self, density: float, gaps: bool = True) -> SpecSamples:
        """Samples the bands, and optionally the gaps, at about `density` points per error peak."""
        count = len(self.regions) if gaps else len(self.spec.bands)
        parts = [self._points_across(*self.regions[index], density) for index in range(count)]
        return self.at(np.concatenate(parts), np.repeat(range(count), list(map(len, parts))))

    def at(self, f: Floats, region: NDArray[np.int64]) -> SpecSamples:
        """Samples the spec at `f`. `region` has the index of the band or gap of each frequency."""
        gain = np.zeros(len(f), float if self._lag is None else complex)
        weight = np.full(len(f), self._gap_weight)
        for index in np.unique(region[region < len(self.spec.bands)]):
            in_band = region == index
            gain[in_band], weight[in_band] = self._gain_and_weight(index, f[in_band])
        base = self._gap_weight * self.ceilings[region] + self._slacks[region]
        return SpecSamples(f, gain, weight, base, region)

    def knots(self, index: int) -> Floats:
        """The frequencies in this band at which its gain was measured, if it is a measurement."""
        lo, hi = self.regions[index]
        return (knots_of(self.spec.bands[index].gain) / (self.spec.fs / 2)).clip(lo, hi)

    def peaks(
        self, amplitude: Callable[[Floats], TapArray], gaps: bool, weighted: bool = True
    ) -> tuple[SpecSamples, Floats]:
        """Finds every local maximum of the error's magnitude.

        Returns:
            The spec at those frequencies, and weight * |gain - amplitude| - base at each. The
            result is only |gain - amplitude| if `weighted` is false.
        """

        def sizes(f: Floats, region: NDArray[np.int64]) -> Floats:
            samples = self.at(f, region)
            # The search finds no peak in a curve that is exactly zero, hence the tiny offset.
            return np.asarray(
                np.abs(samples.gain - amplitude(f)) * (samples.weight if weighted else 1) + 1e-300
            )

        mesh = self.mesh(_SEARCH_DENSITY, gaps)
        if curved := [k for k, band in enumerate(self.spec.bands) if _is_curved(band)]:
            count = _CURVE_POINTS // len(curved) + 2
            extra = [np.append(np.linspace(*self.regions[k], count), self.knots(k)) for k in curved]
            regions = np.append(mesh.region, np.repeat(curved, list(map(len, extra))))
            points = np.unique([regions, np.concatenate([mesh.f, *extra])], axis=1)
            mesh = self.at(points[1], points[0].astype(np.int64))
        round_off = 1e-16 * self.spec.peak_gain * (float(mesh.weight.min()) if weighted else 1)
        maxima = extrema(sizes, mesh.f, mesh.region, _PEAK_TOLERANCE, round_off)
        samples = self.at(maxima.x, maxima.piece)
        return samples, maxima.value - 1e-300 - (samples.base if weighted else 0)

    def _gain_and_weight(self, index: int, f: Floats) -> tuple[TapArray, Floats]:
        band = self.spec.bands[index]
        weight = self._weights[index]
        hertz = np.clip(f * (self.spec.fs / 2), band.lo, band.hi)
        weights = weight(hertz) if callable(weight) else np.full(len(f), weight)
        if self._lag is None:
            return self._signs[index] * band.gain_at(hertz), weights
        if has_relative_error(self.spec, band):
            weights = weights * 2 / np.maximum(f, 1e-4 * self.regions[index][1])
        phase_factor = _PHASE_FACTORS[self.spec.kind] * np.exp(-1j * np.pi * f * self._lag)
        return phase_factor * band.complex_gain_at(hertz), weights

    def _points_across(self, lo: float, hi: float, density: float) -> Floats:
        """Points from `lo` to `hi` that are closer near the edges, as the ripples are.

        At a distance u from the nearer edge, the ripple's phase is modelled as proportional to
        sqrt(u (u + edge_zone)). The points are evenly spaced in that phase.
        """
        if lo == hi:
            return np.array([lo])
        half_width = (hi - lo) / 2
        edge_zone = _EDGE_ZONE / self._numtaps
        middle_phase = np.sqrt(half_width * (half_width + edge_zone))
        phases = np.linspace(
            0, middle_phase, int(density * max(middle_phase * self._numtaps / 2, 1)) + 2
        )
        offsets = phases**2 / (np.hypot(edge_zone / 2, phases) + edge_zone / 2)
        return np.concatenate([lo + offsets, (hi - offsets)[-2::-1]])


def _is_curved(band: Band) -> bool:
    """Whether the band's gain or weight is a function that may have corners between the ripples."""
    return any(
        callable(curve) and not isinstance(curve, SmoothFunction)
        for curve in (band.gain, band.weight, band.atten_db)
    )


def amplitude_of(
    taps: TapArray, linear_phase: bool = True, delay: float | None = None
) -> Callable[[Floats], TapArray]:
    """The function of frequency that is compared with the spec's gain.

    It is the complex `centred_response` if a delay was asked for, its real part for a linear-phase
    filter, and otherwise its magnitude.
    """
    part: Any
    if delay is not None:
        part = np.asarray
    elif linear_phase:
        part = np.real
    else:
        part = np.abs
    return lambda f: part(centred_response(taps, f))


def checked_frequencies(f: ArrayLike) -> Floats:
    given = array_of(f)
    if given.dtype.kind not in "iuf" or not np.isfinite(given).all():
        raise SpecError(f"The frequencies are {format_value(f)}. Give finite real numbers.")
    return given.astype(np.float64)


def normalised_frequencies(f: ArrayLike, fs: float) -> Floats:
    """Checks a user's frequencies in hertz, and converts them to fractions of Nyquist."""
    # The response repeats every two sample rates, whatever the length.
    return np.asarray(np.fmod(checked_frequencies(f), 2 * fs) / (fs / 2))
