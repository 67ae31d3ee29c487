"""Keeps a search for integers from spoiling the filter's shape to gain on its stopband.

The search is run again on a changed problem: the real design, with another spec.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..numerics import Status
from ..results import Design, gains_at, highest_hump_db, points_across, shaped_gaps
from ..spec import Band, DesignError, Floats, Spec, edges_of, weight_at, weighting, widened
from .result import FixedDesign
from .unmirrored import mirrored

# How closely a transition must follow the real filter's, try by try.
_SHARES_OF_TRANSITION = 0.5, 0.2, 0.05

_POINTS_PER_LOBE = 3
_MOST_POINTS = 200  # in one gap


def is_spoilt(found: FixedDesign) -> bool:
    return bool(_missed_passbands(found) or _new_hump_db(found))


def _new_hump_db(found: FixedDesign) -> float:
    return 0.0 if found.real.hump_db else highest_hump_db(found)


def with_shape_kept(
    solved: Design,
    first: FixedDesign,
    rounded: FixedDesign,
    search: Callable[[Design], FixedDesign],
) -> FixedDesign:
    """The best integers whose passbands are at their limits, or as good as rounding's, and whose
    transitions have no hump that the real filter's lack.

    Args:
        solved: the real design, with the spec for which it is the optimum.
        first: what the search found for that.
        search: gives the taps for a changed problem.
    """
    levels = {
        index: max(1.001 * rounded.weighted_band_errors[index], 1.0)
        for index, band in enumerate(first.spec.bands)
        if band.ripple_db
    }

    def loses_passband(found: FixedDesign) -> bool:
        return any(found.weighted_band_errors[k] > levels[k] for k in _missed_passbands(found))

    def rank(found: FixedDesign) -> tuple[bool, float, float]:
        return loses_passband(found), _new_hump_db(found), found.error

    # Rounding may break what the search keeps.
    breaks = rounded.held or rounded.spec.forced or rounded.transition_peaks
    fallback = [] if breaks else [rounded]
    best = latest = first
    holds, shares = False, [0.0, *_SHARES_OF_TRANSITION]
    while shares and (any(rank(best)[:2]) or any(one.error < best.error for one in fallback)):
        if loses_passband(latest) and not holds:
            holds = True
        elif not (shares := shares[1:]):
            break
        guide = min(
            (one for one in (rounded, latest) if not loses_passband(one)), key=lambda one: one.error
        )
        posed = _with_passbands_kept(solved, levels, guide.error) if holds else solved
        with suppress(DesignError):  # no integers hold the bands
            latest = search(_near_real_transitions(posed, guide, shares[0]) if shares[0] else posed)
            best = min(best, latest, key=rank)
    best = min([best, *fallback], key=rank)
    return replace(best, hump_db=_new_hump_db(best) or best.hump_db)


def _missed_passbands(found: Design) -> list[int]:
    """Weights alone, or held bands, say themselves what a passband is worth."""
    if found.held or not any(band.stopband for band in found.spec.bands):
        return []
    pairs = enumerate(zip(found.spec.bands, found.weighted_band_errors, strict=True))
    return [index for index, (band, error) in pairs if band.ripple_db and error > 1]


def _with_passbands_kept(design: Design, levels: Mapping[int, float], error: float) -> Design:
    """They are held to those weighted errors. The searches for other than symmetric real taps hold
    no band, so there the weights put each at its level when the weighted error is `error`."""
    spec, bands, can_hold = design.spec, list(design.spec.bands), mirrored(design)
    for index, level in levels.items():
        band, factor = bands[index], (1 if can_hold else error) / level
        weight: Any = weighting(spec, band)
        scaled = (lambda f, w=weight, k=factor: k * w(f)) if callable(weight) else factor * weight
        bands[index] = Band(band.lo, band.hi, band.gain, weight=scaled)
    held = tuple(levels) if can_hold else ()
    return replace(design, spec=_with_bands(spec, bands), held=held, status=Status.SEARCHED)


def reached_edges(real: Design, spec: Spec, levels: Mapping[int, float]) -> list[float]:
    """The edges of `spec`, with each flat band reaching out as far as the real filter stays within
    that band's weighted error in `levels`."""
    edges = list(edges_of(spec))
    for gap in shaped_gaps(spec):
        f = points_across(real, gap)
        forced = [at for at, _ in spec.forced if gap.lo < at < gap.hi]
        gains = gains_at(real, f)
        for index, side, step in (gap.below or 0, 1, 1), (gap.above or 0, 0, -1):
            band, place = spec.bands[index], 2 * index + side
            allowed = levels[index] / weight_at(spec, band, edges[place])
            outside = np.abs(gains[::step] - band.edge_gains[side]) > allowed
            edge = float(f[::step][max(int(outside.argmax()) - 1, 0)])
            if band.flat and not band.complex_gain and all(step * (at - edge) > 0 for at in forced):
                edges[place] = edge
    return edges


def _near_real_transitions(posed: Design, guide: Design, share: float) -> Design:
    """Holds each transition near the real filter's, which is monotonic.

    `guide` has about the errors that are to be expected. The bands are widened as far as the real
    filter is within those. Points in what is left of a gap allow `share` of the real filter's
    distance from the nearer band's gain.
    """
    spec, count = posed.spec, len(posed.spec.bands)
    levels = {index: 1.0 if index in posed.held else guide.error for index in range(count)}
    wide = widened(spec, reached_edges(posed, spec, levels))
    points = []
    for gap in shaped_gaps(wide):
        lobes = (gap.hi - gap.lo) / spec.fs * len(posed)
        f = np.linspace(gap.lo, gap.hi, min(int(_POINTS_PER_LOBE * lobes), _MOST_POINTS) + 3)[1:-1]
        f = f[~np.isin(f, [at for at, _ in spec.forced])]
        gains, room = gains_at(posed, f), np.full(len(f), np.inf)
        for index, side in (gap.below or 0, 1), (gap.above or 0, 0):
            band = spec.bands[index]
            least = levels[index] / weight_at(spec, band, (band.lo, band.hi)[side]) / 2
            distances = np.abs(gains - band.edge_gains[side])
            room = np.minimum(room, np.maximum(share * distances, least))
        points += [
            Band(at, at, gain, weight=guide.error / one)
            for at, gain, one in zip(f, _wanted(posed, f, gains).tolist(), room, strict=True)
        ]
    bands = sorted([*wide.bands, *points], key=lambda band: (band.lo, band.hi))
    held = tuple(bands.index(wide.bands[index]) for index in posed.held)
    return replace(posed, spec=_with_bands(spec, bands), held=held, status=Status.SEARCHED)


def _wanted(design: Design, f: Floats, gains: Floats) -> Any:
    """A design for a delay follows the phase too."""
    if design.delay is None:
        return gains
    return design.response(f) * np.exp(2j * np.pi * f / design.spec.fs * design.delay)


def _with_bands(spec: Spec, bands: list[Band]) -> Spec:
    """Points in a gap must not move the gain that attenuations refer to."""
    changed = replace(spec, bands=bands)  # type: ignore[arg-type]
    vars(changed)["peak_gain"] = spec.peak_gain
    return changed
