"""The gaps between and beyond a spec's bands: their gain ceilings, and widening bands into them."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .band import Band
from .errors import SpecError
from .functions import ContinuedFunction, Floats, InterpolatedFunction, knots_of
from .limits import SAME_FREQUENCY
from .mask_band import MaskBand
from .spec import Spec
from .weighting import allowed_deviation, band_weight, has_relative_error

# A gap that is narrower than this fraction of Nyquist is only round-off.
_MIN_GAP = 10 * SAME_FREQUENCY
# A gain curve is sampled at this many evenly spaced points in a gap, to find how high it rises.
_POINTS = 65
# The slope at a band's edge is a finite difference over this fraction of the band's width.
_SLOPE_STEP = 1e-3
# A differentiator's weight is infinite at DC, so it is evaluated no lower than this fraction of fs.
_MIN_FREQUENCY = 1e-9

# A higher ceiling saves taps, but amplifies whatever lies in the gap. These three set the balance.
# The ceiling is at most this many times the highest gain of any band: 40 dB.
_MAX_RISE = 100
# The tangent at the band's edge is followed until it reaches this many times the edge's gain.
_MAX_TANGENT_RISE = 2
# The ceiling is above the extrapolated curve by up to this factor.
_HEADROOM = 1.1


class Gap(NamedTuple):
    """A frequency range, in hertz, that no band covers.

    `below` and `above` are the indices of the adjacent bands. At an end of the axis, one is None.
    """

    lo: float
    hi: float
    below: int | None
    above: int | None

    @property
    def band_indices(self) -> tuple[int, int]:
        """`below` and `above`, for a gap that is known to lie between two bands."""
        assert self.below is not None and self.above is not None
        return self.below, self.above


def gaps_of(spec: Spec) -> list[Gap]:
    """The spec's gaps in ascending order, leaving out those that are only round-off wide."""
    nyquist = spec.fs / 2
    count = len(spec.bands)
    ends = [-nyquist if spec.two_sided else 0.0, *edges_of(spec), nyquist]
    return [
        Gap(lo, hi, index - 1 if index else None, index if index < count else None)
        for index, (lo, hi) in enumerate(zip(ends[::2], ends[1::2], strict=True))
        if hi - lo > _MIN_GAP * nyquist
    ]


def transitions_of(spec: Spec) -> list[Gap]:
    """The gaps between two bands. The transitions of a mask count as gaps, and not as bands."""
    bands = [(index, band) for index, band in enumerate(spec.bands) if not band.is_transition]
    return [
        Gap(one.hi, other.lo, below, above)
        for (below, one), (above, other) in pairwise(bands)
        if other.lo - one.hi > _MIN_GAP * spec.fs / 2
    ]


def edges_of(spec: Spec) -> tuple[float, ...]:
    """The edges of all the bands in ascending order, two for each band."""
    return tuple(edge for band in spec.bands for edge in (band.lo, band.hi))


def effective_weight_at(spec: Spec, band: Band, f: float) -> float:
    """The effective weight at `f`: 1 over the deviation that gives a weighted error of 1."""
    weight = band_weight(spec, band)
    value = float(weight(np.array([f]))[0]) if callable(weight) else weight
    value /= 1 + band.slack
    return (
        value * spec.fs / max(f, _MIN_FREQUENCY * spec.fs)
        if has_relative_error(spec, band)
        else value
    )


def extrapolated_gain(band: Band, f: Floats) -> Floats:
    """The magnitude of the band's desired gain, extrapolated to frequencies outside the band.

    Where the user's gain function fails or is not finite, the gain at the nearer edge is used.
    """
    at_lo, at_hi = band.edge_gains
    at_edge = np.abs(np.where(f <= band.lo, at_lo, at_hi))
    if band.flat or band.lo == band.hi:
        return np.asarray(at_edge)
    if not callable(band.gain):
        return np.abs(at_lo + (at_hi - at_lo) * (f - band.lo) / (band.hi - band.lo))
    with suppress(SpecError):
        return np.abs(band.gain_at(f))
    values = at_edge.astype(float)
    for index, frequency in enumerate(f):
        with suppress(SpecError):
            values[index] = abs(band.gain_at(np.array([frequency]))[0])
    return np.asarray(values)


def gap_ceiling(spec: Spec, gap: Gap) -> float:
    """The highest gain that monotonic transitions allow in a gap, not counting the ripple.

    This is usually the highest gain of any band. In a gap at an end of the axis, however, a sloping
    gain may keep rising. Forcing it to turn down at the band's edge would cost many taps, so that a
    spec for part of a curve could need more taps than a spec for the whole curve.
    """
    if gap.below is not None and gap.above is not None:
        return spec.peak_gain
    band, edge = (spec.bands[0], gap.hi) if gap.below is None else (spec.bands[-1], gap.lo)
    if band.flat or band.lo == band.hi or isinstance(band, MaskBand):
        return spec.peak_gain
    inward = _SLOPE_STEP * (band.hi - band.lo) * (1 if gap.below is None else -1)
    at_edge, inside = np.abs(band.gain_at(np.array([edge, edge + inward])))
    tangent_end = at_edge + (at_edge - inside) * (gap.hi - gap.lo) / abs(inward)
    # The extra points close to the gap's lower edge catch a curve that peaks just past it.
    fractions = np.append(np.linspace(0, 1, _POINTS), np.geomspace(1e-4, 0.01, 8))
    curve_peak = extrapolated_gain(band, gap.lo + (gap.hi - gap.lo) * fractions).max()
    rise = max(curve_peak, min(tangent_end, _MAX_TANGENT_RISE * at_edge)) / spec.peak_gain
    if rise <= 1 + 1e-9:
        return spec.peak_gain
    # ceiling = peak_gain * rise * headroom. The headroom grows from 1 with the rise, so that the
    # ceiling does not jump when a curve only just exceeds the highest gain.
    headroom = min(rise, _HEADROOM)
    return float(spec.peak_gain * min(rise * headroom, _MAX_RISE))


def raised_ceilings(spec: Spec) -> list[tuple[Gap, float]]:
    """The gaps whose ceiling is above every band's gain, each paired with its ceiling."""
    if spec.transitions != "monotonic" or all(band.flat for band in spec.bands):
        return []
    ceilings = ((gap, gap_ceiling(spec, gap)) for gap in gaps_of(spec))
    return [(gap, gain) for gap, gain in ceilings if gain > spec.peak_gain]


def widened(spec: Spec, edges: Sequence[float]) -> Spec:
    """The spec with its bands widened to `edges`, two for each band. Empty `edges` keep it."""
    if not edges or tuple(edges) == edges_of(spec):
        return spec
    pairs = np.reshape(edges, (-1, 2)).astype(float)
    for gap in transitions_of(spec):  # a mask's transitions give way to the bands beside them
        below, above = gap.band_indices
        pairs[below + 1 : above] = pairs[below + 1 : above].clip(pairs[below, 1], pairs[above, 0])
    bands = [_widened_band(spec, index, lo, hi) for index, (lo, hi) in enumerate(pairs.tolist())]
    return replace(spec, bands=bands)  # type: ignore[arg-type]


def _widened_band(spec: Spec, index: int, lo: float, hi: float) -> Band:
    band = spec.bands[index]
    if (lo, hi) == (band.lo, band.hi):
        return band
    if isinstance(band, MaskBand):
        return band.changed(lo=lo, hi=hi)
    gain = band.gain if band.flat and not callable(band.gain) else _ExtendedGain(spec, index)
    weight: Any = band.weight
    if callable(weight) or band.has_sloping_limit:
        weight = _ExtendedWeight(spec, band)
    return Band(
        lo,
        hi,
        gain,
        weight=weight,
        ripple_db=band.ripple_db,
        atten_db=band.least_atten_db,
        flatness=band.flatness,
    )


@dataclass(frozen=True)
class _ExtendedGain(InterpolatedFunction):
    """The gain function of a widened band. Pickles refer to this class by name.

    Inside the original band it is the original gain. Outside, a flat or complex gain keeps its
    value at the edge, and any other gain follows a straight line to the neighbouring band's. Where
    there is no neighbour, a `ContinuedFunction` goes its own way.
    """

    spec: Spec
    index: int

    @property
    def knots(self) -> Floats:
        return knots_of(self.spec.bands[self.index].gain)

    def __call__(self, f: Floats) -> Any:
        bands = self.spec.bands
        original = self.spec.bands[self.index]
        at_an_end = (f < bands[0].lo) | (f > bands[-1].hi)
        if isinstance(original.gain, ContinuedFunction) and np.any(at_an_end):
            within = self(np.clip(f, bands[0].lo, bands[-1].hi))
            return np.where(at_an_end, original.gain.continued(f, original.lo, original.hi), within)
        clipped = np.clip(f, original.lo, original.hi)
        inside = (
            original.complex_gain_at(clipped)
            if original.complex_gain
            else original.gain_at(clipped)
        )
        if original.flat or original.complex_gain:
            return inside
        edge_gains = [gain for band in bands for gain in band.edge_gains]
        return np.where(f == clipped, inside, np.interp(f, edges_of(self.spec), edge_gains))


@dataclass(frozen=True)
class _ExtendedWeight:
    """The weight function of a widened band. Pickles refer to this class by name.

    Inside the original band it is the original weight, including the effect of a sloping limit.
    Outside, it keeps its value at the nearer edge.
    """

    spec: Spec
    band: Band

    def __call__(self, f: Floats) -> Floats:
        band = self.band
        at = np.clip(f, self.band.lo, self.band.hi)
        if not band.has_sloping_limit:
            return band.weight_at(at)
        weight: Any = band_weight(self.spec, band)
        # The widened band applies its limit in decibels itself, so that factor is taken out here.
        limit = allowed_deviation(self.spec, band, 0) if band.limited else 1
        return np.asarray(weight(at) * limit)
