"""Keeps the search for integers from spoiling the filter's shape to improve its stopband.

The integers with the least weighted error may break a passband's ripple limit, or have a hump in a
transition band. The search then runs again on a modified problem, which is the same real design
with a stricter spec.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..numerics import Status
from ..results import Design, gains_at, highest_hump_db, monotonic_gaps, points_across
from ..spec import (
    Band,
    DesignError,
    Floats,
    MaskBand,
    Spec,
    band_weight,
    edges_of,
    effective_weight_at,
    widened,
)
from .general_taps import is_real_symmetric
from .result import FixedDesign

# Successive attempts hold the transitions ever closer to the real filter's. A closer hold removes
# more humps, but leaves the search less freedom. See `_near_real_transitions` for the unit.
_TRANSITION_FRACTIONS = 0.5, 0.2, 0.05

# A transition is held at this many points for each fs / numtaps of its width, up to a limit for
# each gap. More points catch narrower humps, but slow the search.
_POINTS_PER_LOBE = 3
_MAX_POINTS = 200

# A passband may have this factor more error than with rounding, so the rounded taps surely pass.
_ROUNDING_MARGIN = 1.001


def is_spoilt(result: FixedDesign) -> bool:
    """Whether the integers miss a passband's limit, or have a hump that the real taps lack."""
    return bool(_missed_passbands(result) or _new_hump_db(result))


def _new_hump_db(result: FixedDesign) -> float:
    """The height of the highest hump, or 0 if the real filter has a hump too."""
    return 0.0 if result.real.hump_db else highest_hump_db(result)


def restore_shape(
    solved: Design,
    first: FixedDesign,
    rounded: FixedDesign,
    search: Callable[[Design], FixedDesign],
) -> FixedDesign:
    """Searches again until the passbands are acceptable and there is no new hump.

    A passband is acceptable if it is within its limit, or as good as rounding leaves it. If no
    attempt achieves both aims, the passbands come first, then the hump, and then the error.

    Args:
        solved: the real design, with the spec for which it is the optimum.
        first: the result of the first search on that design.
        rounded: the result of rounding each tap.
        search: quantises a modified design.
    """
    max_errors = {
        index: max(_ROUNDING_MARGIN * rounded.weighted_band_errors[index], 1.0)
        for index, band in enumerate(first.spec.bands)
        if _is_limited_passband(band)
    }

    def loses_passband(result: FixedDesign) -> bool:
        return any(
            result.weighted_band_errors[k] > max_errors[k] for k in _missed_passbands(result)
        )

    def rank(result: FixedDesign) -> tuple[bool, float, float]:
        return loses_passband(result), _new_hump_db(result), result.error

    # The rounded taps compete only if there is no constraint that they may have broken.
    rounding_may_be_invalid = rounded.held or rounded.spec.forced or rounded.transition_peaks
    fallback = [] if rounding_may_be_invalid else [rounded]
    best = latest = first
    hold_passbands = False
    fractions = [0.0, *_TRANSITION_FRACTIONS]
    while fractions and (
        any(rank(best)[:2]) or any(candidate.error < best.error for candidate in fallback)
    ):
        if loses_passband(latest) and not hold_passbands:
            hold_passbands = True
        elif not (fractions := fractions[1:]):
            break
        # The best result with acceptable passbands shows what error to expect.
        guide = min(
            (candidate for candidate in (rounded, latest) if not loses_passband(candidate)),
            key=lambda candidate: candidate.error,
        )
        modified = (
            _with_passbands_kept(solved, max_errors, guide.error) if hold_passbands else solved
        )
        with suppress(DesignError):  # no integers hold the bands
            latest = search(
                _near_real_transitions(modified, guide, fractions[0]) if fractions[0] else modified
            )
            best = min(best, latest, key=rank)
    best = min([best, *fallback], key=rank)
    return replace(best, hump_db=_new_hump_db(best) or best.hump_db)


def _missed_passbands(result: Design) -> list[int]:
    """The indices of the passbands that exceed their ripple limit.

    It is empty if no band is a stopband, or if the user has set the priorities by holding bands.
    """
    if result.held or not any(band.stopband for band in result.spec.bands):
        return []
    pairs = enumerate(zip(result.spec.bands, result.weighted_band_errors, strict=True))
    return [index for index, (band, error) in pairs if _is_limited_passband(band) and error > 1]


def _is_limited_passband(band: Band) -> bool:
    return band.limited and not band.stopband


def _with_passbands_kept(design: Design, max_errors: Mapping[int, float], error: float) -> Design:
    """Modifies the design so that each passband in `max_errors` is held to that weighted error.

    Only the search for real, symmetric taps can hold a band. For other taps, the passbands are
    reweighted so that each reaches its limit when the overall weighted error is `error`.
    """
    spec = design.spec
    bands = list(design.spec.bands)
    can_hold = is_real_symmetric(design)
    for index, max_error in max_errors.items():
        band = bands[index]
        if isinstance(band, MaskBand):  # its weight follows from its limits
            continue
        factor = (1 if can_hold else error) / max_error
        weight: Any = band_weight(spec, band)
        scaled = (lambda f, w=weight, k=factor: k * w(f)) if callable(weight) else factor * weight
        bands[index] = Band(band.lo, band.hi, band.gain, weight=scaled)
    held = tuple(max_errors) if can_hold else ()
    return replace(design, spec=with_bands(spec, bands), held=held, status=Status.SEARCHED)


def widened_edges(real_design: Design, spec: Spec, max_errors: Mapping[int, float]) -> list[float]:
    """The band edges of `spec`, with each flat band widened into its gaps.

    A band extends for as long as the real filter stays within that band's weighted error in
    `max_errors`. It is not widened if it would then cover a forced point.
    """
    edges = list(edges_of(spec))
    for gap in monotonic_gaps(spec):
        f = points_across(real_design, gap)
        forced = [frequency for frequency, _ in spec.forced if gap.lo < frequency < gap.hi]
        gains = gains_at(real_design, f)
        below, above = gap.band_indices
        for index, side, direction in (below, 1, 1), (above, 0, -1):
            band = spec.bands[index]
            edge_index = 2 * index + side
            allowed = max_errors[index] / effective_weight_at(spec, band, edges[edge_index])
            outside = np.abs(gains[::direction] - band.edge_gains[side]) > allowed
            edge = float(f[::direction][max(int(outside.argmax()) - 1, 0)])
            if (
                band.flat
                and not band.complex_gain
                and all(direction * (frequency - edge) > 0 for frequency in forced)
            ):
                edges[edge_index] = edge
    return edges


def _near_real_transitions(design: Design, guide: Design, fraction: float) -> Design:
    """Modifies the design so that each transition stays near the real filter's monotonic one.

    `guide` is a result with about the errors that can be expected. The bands are first widened as
    far as the real filter stays within those errors. In the rest of each gap, single-frequency
    bands allow the gain to differ from the real gain A(f) by

        min over both adjacent bands of  max(fraction * |A(f) - band's gain|, band's deviation / 2)
    """
    spec = design.spec
    count = len(design.spec.bands)
    max_errors = {index: 1.0 if index in design.held else guide.error for index in range(count)}
    wide = widened(spec, widened_edges(design, spec, max_errors))
    points = []
    for gap in monotonic_gaps(wide):
        lobes = (gap.hi - gap.lo) / spec.fs * len(design)
        f = np.linspace(gap.lo, gap.hi, min(int(_POINTS_PER_LOBE * lobes), _MAX_POINTS) + 3)[1:-1]
        f = f[~np.isin(f, [frequency for frequency, _ in spec.forced])]
        gains = gains_at(design, f)
        tolerances = np.full(len(f), np.inf)
        below, above = gap.band_indices
        for index, side in (below, 1), (above, 0):
            band = spec.bands[index]
            half_deviation = (
                max_errors[index] / effective_weight_at(spec, band, (band.lo, band.hi)[side]) / 2
            )
            distances = np.abs(gains - band.edge_gains[side])
            tolerances = np.minimum(tolerances, np.maximum(fraction * distances, half_deviation))
        points += [
            Band(frequency, frequency, gain, weight=guide.error / tolerance)
            for frequency, gain, tolerance in zip(
                f, _target_gains(design, f, gains).tolist(), tolerances, strict=True
            )
        ]
    bands = sorted(
        [*(band for band in wide.bands if not band.is_transition), *points],
        key=lambda band: (band.lo, band.hi),
    )
    held = tuple(
        bands.index(wide.bands[index]) for index in design.held if wide.bands[index] in bands
    )
    return replace(design, spec=with_bands(spec, bands), held=held, status=Status.SEARCHED)


def _target_gains(design: Design, f: Floats, gains: Floats) -> Any:
    """The target gains at `f`. For a design with a chosen delay they include the phase."""
    if design.delay is None:
        return gains
    return design.response(f) * np.exp(2j * np.pi * f / design.spec.fs * design.delay)


def with_bands(spec: Spec, bands: list[Band]) -> Spec:
    """Replaces the bands, but keeps the peak gain to which the attenuations refer."""
    changed = replace(spec, bands=bands)  # type: ignore[arg-type]
    vars(changed)["peak_gain"] = spec.peak_gain
    return changed
