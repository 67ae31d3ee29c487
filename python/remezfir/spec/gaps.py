"""The parts of the axis that a spec's bands leave out, and what the gain may do there."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .band import Band
from .errors import SpecError
from .functions import Floats
from .limits import SAME_FREQUENCY
from .spec import Spec
from .weighting import allowed_deviation, relative, weighting

_POINTS = 65

# Beyond its band, a curve may rise to this many times the highest gain of any band: 40 dB.
_MOST_RISE = 100
# A curve that is not known beyond its band may go on straight until its gain has doubled.
_MOST_STRAIGHT_RISE = 2
_HEADROOM = 1.1


class Gap(NamedTuple):
    """`below` and `above` number the bands beside it. At an end of the axis, one is None."""

    lo: float
    hi: float
    below: int | None
    above: int | None


def gaps_of(spec: Spec) -> list[Gap]:
    nyquist, count = spec.fs / 2, len(spec.bands)
    ends = [-nyquist if spec.two_sided else 0.0, *edges_of(spec), nyquist]
    return [
        Gap(lo, hi, index - 1 if index else None, index if index < count else None)
        for index, (lo, hi) in enumerate(zip(ends[::2], ends[1::2], strict=True))
        if hi - lo > 10 * SAME_FREQUENCY * nyquist
    ]


def edges_of(spec: Spec) -> tuple[float, ...]:
    return tuple(edge for band in spec.bands for edge in (band.lo, band.hi))


def weight_at(spec: Spec, band: Band, f: float) -> float:
    """One over the deviation that counts as an error of 1 there."""
    weight = weighting(spec, band)
    found = float(weight(np.array([f]))[0]) if callable(weight) else weight
    return found * spec.fs / max(f, 1e-9 * spec.fs) if relative(spec, band) else found


def continued(band: Band, f: Floats) -> Floats:
    """The size of the gain if the band went on to `f`. Where a function has no value, it is that
    at the band's edge."""
    at_lo, at_hi = band.edge_gains
    at_edge = np.abs(np.where(f <= band.lo, at_lo, at_hi))
    if band.flat or band.lo == band.hi:
        return np.asarray(at_edge)
    if not callable(band.gain):
        return np.abs(at_lo + (at_hi - at_lo) * (f - band.lo) / (band.hi - band.lo))
    with suppress(SpecError):
        return np.abs(band.gain_at(f))
    values = at_edge.astype(float)
    for index, one in enumerate(f):
        with suppress(SpecError):
            values[index] = abs(band.gain_at(np.array([one]))[0])
    return np.asarray(values)


def ceiling(spec: Spec, gap: Gap) -> float:
    """The highest gain in a gap, ripple apart, if the transitions are monotonic.

    That is the highest of any band. But beyond the bands, a curve may go on rising: to make it turn
    at once would cost many taps, and part of a curve could need more than the whole of it.
    """
    if gap.below is not None and gap.above is not None:
        return spec.peak_gain
    band, edge = (spec.bands[0], gap.hi) if gap.below is None else (spec.bands[-1], gap.lo)
    if band.flat or band.lo == band.hi:
        return spec.peak_gain
    inward = 1e-3 * (band.hi - band.lo) * (1 if gap.below is None else -1)
    at_edge, inside = np.abs(band.gain_at(np.array([edge, edge + inward])))
    straight = at_edge + (at_edge - inside) * (gap.hi - gap.lo) / abs(inward)
    shares = np.append(np.linspace(0, 1, _POINTS), np.geomspace(1e-4, 0.01, 8))
    onwards = continued(band, gap.lo + (gap.hi - gap.lo) * shares).max()
    rise = max(onwards, min(straight, _MOST_STRAIGHT_RISE * at_edge)) / spec.peak_gain
    if rise <= 1 + 1e-9:
        return spec.peak_gain
    return float(spec.peak_gain * min(rise * min(rise, _HEADROOM), _MOST_RISE))


def raised_ceilings(spec: Spec) -> list[tuple[Gap, float]]:
    """The gaps whose ceiling is above the bands, each with that gain."""
    if spec.transitions != "monotonic" or all(band.flat for band in spec.bands):
        return []
    found = ((gap, ceiling(spec, gap)) for gap in gaps_of(spec))
    return [(gap, gain) for gap, gain in found if gain > spec.peak_gain]


def widened(spec: Spec, edges: Sequence[float]) -> Spec:
    """The spec with its bands reaching out to these edges. No edges at all leave it as it is."""
    if not edges or tuple(edges) == edges_of(spec):
        return spec
    bands = [
        _widened_band(spec, index, *edges[2 * index : 2 * index + 2])
        for index in range(len(spec.bands))
    ]
    return replace(spec, bands=bands)  # type: ignore[arg-type]


def _widened_band(spec: Spec, index: int, lo: float, hi: float) -> Band:
    band = spec.bands[index]
    if (lo, hi) == (band.lo, band.hi):
        return band
    gain = band.gain if band.flat and not callable(band.gain) else _GainOnwards(spec, index)
    weight: Any = band.weight
    if callable(weight) or band.db_per_octave:
        weight = _WeightOnwards(spec, band)
    return Band(lo, hi, gain, weight=weight, ripple_db=band.ripple_db, atten_db=band.atten_db)


@dataclass(frozen=True)
class _GainOnwards:
    """A band's gain, and beyond its edges the straight lines to its neighbours."""

    spec: Spec
    index: int

    def __call__(self, f: Floats) -> Any:
        bands, own = self.spec.bands, self.spec.bands[self.index]
        at = np.clip(f, own.lo, own.hi)
        inside = own.complex_gain_at(at) if own.complex_gain else own.gain_at(at)
        if own.flat or own.complex_gain:
            return inside
        corners = [gain for band in bands for gain in band.edge_gains]
        return np.where(f == at, inside, np.interp(f, edges_of(self.spec), corners))


@dataclass(frozen=True)
class _WeightOnwards:
    """A band's weight with any fall in it, and beyond its edges the weight at those."""

    spec: Spec
    band: Band

    def __call__(self, f: Floats) -> Floats:
        band, at = self.band, np.clip(f, self.band.lo, self.band.hi)
        if not band.db_per_octave:
            return band.weight_at(at)
        weight: Any = weighting(self.spec, band)
        limit = allowed_deviation(self.spec, band, 0) if band.limited else 1
        return np.asarray(weight(at) * limit)
