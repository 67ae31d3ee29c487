"""What a spec allows along the frequency axis, and where any taps come closest to breaking it.

Nyquist is at 1 here, and a two-sided spec's axis begins at -1.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...bindings import core
from ...spec import Band, Spec
from ...spec.gaps import raised_ceilings
from ...spec.shapes import Floats
from ...spec.weighting import relative, weighting
from .extrema import extrema

Taps = NDArray[Any]

_SEARCH_DENSITY = 8
_CURVE_POINTS = 8192  # a measured response has corners between the ripples
_TURNS = {"bandpass": 1, "hilbert": -1j, "differentiator": 1j}


def centred_response(taps: Taps, f: Floats) -> NDArray[np.complex128]:
    """The response without the delay of the taps' middle."""
    total = np.zeros(len(f), complex)
    for part, unit in (taps.real, 1), (taps.imag, 1j):
        for odd in False, True:
            half = (part - part[::-1] if odd else part + part[::-1]) / 2
            if half.any():
                total += unit * (1j if odd else 1) * np.frombuffer(core.amplitude(half, odd, f))
    return total


class Demands(NamedTuple):
    """At each frequency, weight * |gain - amplitude| <= base + level."""

    f: Floats
    gain: Floats
    weight: Floats
    base: Floats
    stretch: NDArray[np.int64]  # a band's number; those of the gaps follow


class Axis:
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
        self.stretches = [*zip(around[1:-1:2], around[2::2], strict=True), *gaps]
        self.ceilings = np.repeat([0, spec.peak_gain], [len(spec.bands), len(gaps)])
        for gap, gain in raised_ceilings(spec):
            middle = (gap.lo + gap.hi) / spec.fs
            self.ceilings[[lo < middle < hi for lo, hi in self.stretches]] = gain
        self._weights = [weighting(spec, band) for band in spec.bands]
        self._signs = _signs(spec, numtaps if delay is None else 1)
        tops = (
            self._of_band(index, np.linspace(*self.stretches[index], 65))
            for index in range(len(spec.bands))
        )
        gains, weights = np.hstack([np.abs(one) for one in tops])
        self._top_weight = float(
            weights[gains >= gains.max() * (1 - 1e-14 * (delay is not None))].min()
        )

    def mesh(self, density: float, gaps: bool = True) -> Demands:
        """About `density` points from one peak to the next, and more at the edges."""
        count = len(self.stretches) if gaps else len(self.spec.bands)
        parts = [self._spread(*self.stretches[index], density) for index in range(count)]
        return self.at(np.concatenate(parts), np.repeat(range(count), list(map(len, parts))))

    def at(self, f: Floats, stretch: NDArray[np.int64]) -> Demands:
        gain = np.zeros(len(f), float if self._lag is None else complex)
        weight = np.full(len(f), self._top_weight)
        for index in np.unique(stretch[stretch < len(self.spec.bands)]):
            own = stretch == index
            gain[own], weight[own] = self._of_band(index, f[own])
        return Demands(f, gain, weight, self._top_weight * self.ceilings[stretch], stretch)

    def peaks(
        self, amplitude: Callable[[Floats], Taps], gaps: bool, weighted: bool = True
    ) -> tuple[Demands, Floats]:
        """Every local maximum of the error's size, and the level that each takes."""

        def sizes(f: Floats, stretch: NDArray[np.int64]) -> Floats:
            at = self.at(f, stretch)
            # The search passes over a curve that is exactly zero.
            return np.asarray(
                np.abs(at.gain - amplitude(f)) * (at.weight if weighted else 1) + 1e-300
            )

        mesh = self.mesh(_SEARCH_DENSITY, gaps)
        if curved := [k for k, band in enumerate(self.spec.bands) if _is_curved(band)]:
            count = _CURVE_POINTS // len(curved) + 2
            f = np.concatenate([mesh.f, *(np.linspace(*self.stretches[k], count) for k in curved)])
            points = np.unique([np.append(mesh.stretch, np.repeat(curved, count)), f], axis=1)
            mesh = self.at(points[1], points[0].astype(np.int64))
        floor = 1e-16 * self.spec.peak_gain * (float(mesh.weight.min()) if weighted else 1)
        found = extrema(sizes, mesh.f, mesh.stretch, 1e-10, floor)
        at = self.at(found.x, found.piece)
        return at, found.value - 1e-300 - at.base

    def _of_band(self, index: int, f: Floats) -> tuple[Taps, Floats]:
        band, weight = self.spec.bands[index], self._weights[index]
        hertz = np.clip(f * (self.spec.fs / 2), band.lo, band.hi)
        weights = weight(hertz) if callable(weight) else np.full(len(f), weight)
        if self._lag is None:
            return self._signs[index] * band.gain_at(hertz), weights
        if relative(self.spec, band):
            weights = weights * 2 / np.maximum(f, 1e-4 * self.stretches[index][1])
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
    """A function that is known to be as smooth as the taps' response says so."""
    return any(callable(one) and not hasattr(one, "smooth") for one in (band.gain, band.weight))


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
