"""Finds humps: places in a transition band where the gain is not monotonic."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..numerics import iir_points_across
from ..spec import Floats, Gap, Spec, effective_weight_at, transitions_of
from .fir import Design
from .iir import IirDesign

# The mesh across a gap. A denser one finds smaller humps, and takes longer.
_POINTS_PER_LOBE = 24
_MIN_POINTS = 65

# The skirt is the part of a transition that is more than this far below the passband's edge.
_SKIRT_DB = 6
# In the skirt, the gain may rise by only this fraction of the passband ripple. The rest is a margin
# for quantising the taps, and for measuring them on another mesh.
_SKIRT_RISE = 0.5
# The lobes of integer taps vary, so a lobe in a gap may be this many times its stopband's highest.
_LOBE_SPREAD = 1.25
# Between two passbands, the gain may overshoot by this many times their deviation, so that a ripple
# of the same height as theirs is not a hump.
_OVERSHOOT_MARGIN = 1.01
# Changes below this fraction of the highest gain are round-off.
_ROUND_OFF = 1e-11


class Hump(NamedTuple):
    """A transition band in which the gain is not monotonic.

    Attributes:
        gap: the transition band.
        rise_db: the height of its highest hump, in decibels.
        first_turn: the distance in hertz from the passband to where the gain first stops falling.
            It is 0 if the hump comes before the skirt, or lies between two passbands.
    """

    gap: Gap
    rise_db: float
    first_turn: float


def monotonic_gaps(spec: Spec) -> list[Gap]:
    """The gaps that must be monotonic: those between two bands, of which one is a passband."""
    return [
        gap
        for gap in transitions_of(spec)
        if not all(spec.bands[index].stopband for index in gap.band_indices)
        and not _is_forced_to_turn(spec, gap)
    ]


def _is_forced_to_turn(spec: Spec, gap: Gap) -> bool:
    """Whether a forced point rules out a monotonic gain, as a null between two passbands does."""
    below, above = gap.band_indices
    ends = spec.bands[below].edge_gains[1], spec.bands[above].edge_gains[0]
    return any(
        gap.lo < f < gap.hi and not min(ends) <= gain <= max(ends) for f, gain in spec.forced
    )


def points_across(result: Design | IirDesign, gap: Gap) -> Floats:
    """Frequencies in the gap, dense enough to resolve FIR lobes or IIR resonances."""
    if isinstance(result, IirDesign):
        return iir_points_across(gap)
    lobes = (gap.hi - gap.lo) / result.spec.fs * len(result)
    return np.linspace(gap.lo, gap.hi, _MIN_POINTS + int(_POINTS_PER_LOBE * lobes))


def gains_at(result: Design | IirDesign, f: Floats) -> Floats:
    """The gain on the scale of the spec's gains. Only real linear-phase taps give it a sign."""
    if isinstance(result, IirDesign):
        return result.amplitude(f)
    gains = result.amplitude(f) / result.tap_scale
    return np.asarray(np.abs(gains) if result.spec.two_sided else gains)


def _harmless_gain(result: Design | IirDesign) -> float:
    return result.harmless_gain if isinstance(result, Design) else 0.0


def tolerated_deviation(result: Design | IirDesign, index: int, edge: float) -> float:
    """The deviation to tolerate next to `edge`, which is an edge of the band `index`.

    It is the larger of what the band's limit allows and what the design achieves, converted to a
    deviation with the weight at that edge.
    """
    band = result.spec.bands[index]
    error = result.weighted_band_errors[index]
    is_held = isinstance(result, Design) and index in result.held
    if band.stopband and not is_held:
        error = max(error, min(result.error, _LOBE_SPREAD * error))
    error = max(error, 1) if band.limited else error
    return float(
        max(
            error / effective_weight_at(result.spec, band, edge), _ROUND_OFF * result.spec.peak_gain
        )
    )


def humps_of(result: Design | IirDesign) -> list[Hump]:
    """Finds the transition bands that have humps.

    From a passband to a stopband, the gain must not rise again by more than the passband's ripple
    until it is below the stopband's limit. Between two passbands, it must stay between their gains,
    to within the ripple. If a band misses its limit, its actual deviation is used instead.

    In some families the gain is still rising at the passband's edge. It may then continue to one
    peak, no higher than the design's `harmless_gain`.
    """
    if result.spec.transitions != "monotonic" and not _harmless_gain(result):
        return []
    return [hump for gap in monotonic_gaps(result.spec) for hump in _humps_in(result, gap)]


def highest_hump_db(result: Design | IirDesign) -> float:
    """The height of the highest hump in decibels, or 0 if there is none."""
    return max((hump.rise_db for hump in humps_of(result)), default=0.0)


def _humps_in(result: Design | IirDesign, gap: Gap) -> Iterator[Hump]:
    """Yields one `Hump` if the gap breaks the rules in `humps_of`, and otherwise nothing."""
    below, above = gap.band_indices
    spec = result.spec
    f = points_across(result, gap)
    gains = gains_at(result, f)
    sides = [(below, gap.lo), (above, gap.hi)]
    if spec.bands[below].stopband:  # always walk away from a passband
        sides, f, gains = sides[::-1], f[::-1], gains[::-1]
    (passband, edge), (other, other_edge) = sides
    gain = float(spec.bands[passband].gain_at(np.array([edge]))[0])
    deviation, other_deviation = (tolerated_deviation(result, *side) for side in sides)
    if not spec.bands[other].stopband:
        ends = gain, float(spec.bands[other].gain_at(np.array([other_edge]))[0])
        excess = max(gains.max() - max(ends), min(ends) - gains.min())
        if excess > _OVERSHOOT_MARGIN * (allowed := max(deviation, other_deviation)):
            yield Hump(gap, float(20 * np.log10(1 + excess / max(*map(abs, ends), allowed))), 0.0)
    elif deviation < abs(gain):  # otherwise the ripple in decibels is infinite
        db = 20 * np.log10(np.maximum(_interpolate_peaks(np.abs(gains)), other_deviation))
        if harmless_gain := _harmless_gain(result):
            # Flatten the expected rise to the first peak, so that only an excess counts.
            peak = int((np.diff(db) < 0).argmax())
            db[:peak] = min(db[peak], 20 * np.log10(harmless_gain))
        rises = db - np.minimum.accumulate(db)
        ripple_db = 20 * np.log10((abs(gain) + deviation) / (abs(gain) - deviation))
        in_skirt = db < db[0] - _SKIRT_DB
        too_high = rises > np.where(in_skirt, _SKIRT_RISE, 1) * ripple_db + 1e-9
        if too_high.any():
            turns = (np.diff(db) >= 0) & in_skirt[:-1]
            turn = int(turns.argmax()) if turns[: too_high.argmax()].any() else 0
            yield Hump(gap, float(rises.max()), abs(float(f[turn]) - edge))


def _interpolate_peaks(magnitudes: Floats) -> Floats:
    """Raises each local maximum, in place, to the top of the parabola through its three points."""
    before, at, after = magnitudes[:-2], magnitudes[1:-1], magnitudes[2:]
    peaks = np.flatnonzero((at > before) & (at > after))
    slope = (after - before)[peaks] / 2
    curvature = (2 * at - before - after)[peaks]
    magnitudes[peaks + 1] += slope**2 / (2 * curvature)
    return magnitudes
