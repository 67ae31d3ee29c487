"""What a spec allows along the frequency axis, and where any taps come closest to breaking it.

Nyquist is at 1 here, and a two-sided spec's axis begins at -1.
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
    raised_ceilings,
    relative,
    shown,
    weighting,
)
from .extrema import extrema

TapArray = NDArray[Any]  # float64 or complex128

_SEARCH_DENSITY = 8
_CURVE_POINTS = 8192  # a measured response has corners between the ripples
_TURNS = {"bandpass": 1, "hilbert": -1j, "differentiator": 1j}


def centred_response(taps: TapArray, f: Floats) -> NDArray[np.complex128]:
    """The response without the delay of the taps' middle."""
    total = np.zeros(len(f), complex)
    for part, unit in (taps.real, 1), (taps.imag, 1j):
        for odd in False, True:
            half = (part - part[::-1] if odd else part + part[::-1]) / 2
            if half.any():
                total += unit * (1j if odd else 1) * np.frombuffer(core.amplitude(half, odd, f))
    return total


class Targets(NamedTuple):
    """At each frequency, weight * |gain - amplitude| <= base + level."""

    f: Floats
    gain: Floats
    weight: Floats
    base: Floats
    region: NDArray[np.int64]  # a band's number; those of the gaps follow


class FrequencyGrid:
    """
    Attributes:
        stretches: the bands' edges, and then the gaps'.
        ceilings: for each of those, the highest gain in a gap, ripple apart; 0 in a band.

    With a `delay`, the gains are complex: those that `centred_response` is to have.
    """

    def __init__(self, spec: Spec, numtaps: int, delay: float | None = None) -> None:
        self._lag = None if delay is None else delay - (numtaps - 1) / 2
        self.spec, self._numtaps, nyquist = spec, numtaps, spec.fs / 2
        edges = [edge / nyquist for band in spec.bands for edge in (band.lo, band.hi)]
        around = np.clip([-1.0 if spec.two_sided else 0.0, *edges, 1.0], -1, 1).tolist()
        gaps = [
            (lo, hi) for lo, hi in zip(around[::2], around[1::2], strict=True) if hi - lo > 1e-12
        ]
        self.regions = [*zip(around[1:-1:2], around[2::2], strict=True), *gaps]
        self.ceilings = np.repeat([0, spec.peak_gain], [len(spec.bands), len(gaps)])
        for gap, gain in raised_ceilings(spec):
            middle = (gap.lo + gap.hi) / spec.fs
            self.ceilings[[lo < middle < hi for lo, hi in self.regions]] = gain
        self._weights = [weighting(spec, band) for band in spec.bands]
        self._signs = _signs(spec, numtaps if delay is None else 1)
        tops = (
            self._of_band(index, np.linspace(*self.regions[index], 65))
            for index in range(len(spec.bands))
        )
        gains, weights = np.hstack([np.abs(one) for one in tops])
        self._top_weight = float(
            weights[gains >= gains.max() * (1 - 1e-14 * (delay is not None))].min()
        )

    def mesh(self, density: float, gaps: bool = True) -> Targets:
        """About `density` points from one peak to the next, and more at the edges."""
        count = len(self.regions) if gaps else len(self.spec.bands)
        parts = [self._spread(*self.regions[index], density) for index in range(count)]
        return self.at(np.concatenate(parts), np.repeat(range(count), list(map(len, parts))))

    def at(self, f: Floats, region: NDArray[np.int64]) -> Targets:
        gain = np.zeros(len(f), float if self._lag is None else complex)
        weight = np.full(len(f), self._top_weight)
        for index in np.unique(region[region < len(self.spec.bands)]):
            own = region == index
            gain[own], weight[own] = self._of_band(index, f[own])
        return Targets(f, gain, weight, self._top_weight * self.ceilings[region], region)

    def peaks(
        self, amplitude: Callable[[Floats], TapArray], gaps: bool, weighted: bool = True
    ) -> tuple[Targets, Floats]:
        """Every local maximum of the error's size, and the level that each takes."""

        def sizes(f: Floats, region: NDArray[np.int64]) -> Floats:
            at = self.at(f, region)
            # The search passes over a curve that is exactly zero.
            return np.asarray(
                np.abs(at.gain - amplitude(f)) * (at.weight if weighted else 1) + 1e-300
            )

        mesh = self.mesh(_SEARCH_DENSITY, gaps)
        if curved := [k for k, band in enumerate(self.spec.bands) if _is_curved(band)]:
            count = _CURVE_POINTS // len(curved) + 2
            f = np.concatenate([mesh.f, *(np.linspace(*self.regions[k], count) for k in curved)])
            points = np.unique([np.append(mesh.region, np.repeat(curved, count)), f], axis=1)
            mesh = self.at(points[1], points[0].astype(np.int64))
        floor = 1e-16 * self.spec.peak_gain * (float(mesh.weight.min()) if weighted else 1)
        found = extrema(sizes, mesh.f, mesh.region, 1e-10, floor)
        at = self.at(found.x, found.piece)
        return at, found.value - 1e-300 - at.base

    def _of_band(self, index: int, f: Floats) -> tuple[TapArray, Floats]:
        band, weight = self.spec.bands[index], self._weights[index]
        hertz = np.clip(f * (self.spec.fs / 2), band.lo, band.hi)
        weights = weight(hertz) if callable(weight) else np.full(len(f), weight)
        if self._lag is None:
            return self._signs[index] * band.gain_at(hertz), weights
        if relative(self.spec, band):
            weights = weights * 2 / np.maximum(f, 1e-4 * self.regions[index][1])
        turn = _TURNS[self.spec.kind] * np.exp(-1j * np.pi * f * self._lag)
        return turn * band.complex_gain_at(hertz), weights

    def _spread(self, lo: float, hi: float, density: float) -> Floats:
        """A ripple's phase goes as sqrt(u (u + g)) at u from an edge."""
        if lo == hi:
            return np.array([lo])
        half, reach = (hi - lo) / 2, 12 / self._numtaps
        phase = np.sqrt(half * (half + reach))
        steps = np.linspace(0, phase, int(density * max(phase * self._numtaps / 2, 1)) + 2)
        depths = steps**2 / (np.hypot(reach / 2, steps) + reach / 2)
        return np.concatenate([lo + depths, (hi - depths)[-2::-1]])


def _is_curved(band: Band) -> bool:
    """Whether its gain or weight is a function that may have corners between the ripples."""
    return any(
        callable(one) and not isinstance(one, SmoothFunction) for one in (band.gain, band.weight)
    )


def wraps(spec: Spec) -> bool:
    """Whether a passband goes on from one end of a two-sided axis to the other."""
    first, last = spec.bands[0], spec.bands[-1]
    ends = spec.two_sided and last.hi - first.lo > spec.fs * (1 - 1e-9)
    return bool(ends and first.edge_gains[0] and last.edge_gains[1])


def _signs(spec: Spec, numtaps: int) -> list[int]:
    """An even length's amplitude changes sign around the circle. That is left to a stopband."""
    bands: tuple[Band, ...] = spec.bands
    flips = spec.two_sided and numtaps % 2 == 0 and not (bands[0].stopband or bands[-1].stopband)
    stop = next((index for index, band in enumerate(bands) if band.stopband), 0) if flips else 0
    return [-1] * stop + [1] * (len(bands) - stop)


def amplitude_of(
    taps: TapArray, linear_phase: bool = True, delay: float | None = None
) -> Callable[[Floats], TapArray]:
    """With neither linear phase nor a delay, only the magnitude counts."""
    part: Any = np.asarray if delay is not None else np.real if linear_phase else np.abs
    return lambda f: part(centred_response(taps, f))


def per_nyquist(f: ArrayLike, fs: float) -> Floats:
    """A user's frequencies in hertz, checked, and scaled so that Nyquist is at 1."""
    given = array_of(f)
    if given.dtype.kind not in "iuf" or not np.isfinite(given).all():
        raise SpecError(f"The frequencies are {shown(f)}. Give finite real numbers.")
    # The response repeats every two sample rates, whatever the length.
    return np.asarray(np.fmod(given.astype(np.float64), 2 * fs) / (fs / 2))
