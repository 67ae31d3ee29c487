"""Finds where a response is not monotonic between two bands."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..numerics import iir_points_across
from ..spec import Floats, Gap, Spec, gaps_of, weight_at
from .fir import Design
from .iir import IirDesign

_POINTS_PER_LOBE = 24
_LEAST_POINTS = 65

# Of the allowed rise, for a lobe near the stopband. Integer taps and other grids need the rest.
_MARGIN = 0.5
# The lobes of integer taps vary: one in a gap may be this much above those of its stopband.
_SAME_LEVEL = 1.25
# Of the highest gain. What happens below this is round-off.
_NOISE = 1e-11


class Hump(NamedTuple):
    """`first_turn` is how far from the passband the gain first stops falling, in hertz. It is 0
    if the hump comes before the gain is 6 dB down."""

    gap: Gap
    rise_db: float
    first_turn: float


def shaped_gaps(spec: Spec) -> list[Gap]:
    """Those with a passband on one side and any band on the other."""
    return [
        gap
        for gap in gaps_of(spec)
        if gap.below is not None
        and gap.above is not None
        and not (spec.bands[gap.below].stopband and spec.bands[gap.above].stopband)
        and not _is_forced_to_turn(spec, gap)
    ]


def _is_forced_to_turn(spec: Spec, gap: Gap) -> bool:
    """As by a null between two passbands, which is then what was asked for."""
    ends = spec.bands[gap.below or 0].edge_gains[1], spec.bands[gap.above or 0].edge_gains[0]
    return any(
        gap.lo < f < gap.hi and not min(ends) <= gain <= max(ends) for f, gain in spec.forced
    )


def points_across(result: Design | IirDesign, gap: Gap) -> Floats:
    """Frequencies in the gap, close enough for an FIR filter's lobes or an IIR one's resonances."""
    if isinstance(result, IirDesign):
        return iir_points_across(gap)
    lobes = (gap.hi - gap.lo) / result.spec.fs * len(result)
    return np.linspace(gap.lo, gap.hi, _LEAST_POINTS + int(_POINTS_PER_LOBE * lobes))


def gains_at(result: Design | IirDesign, f: Floats) -> Floats:
    """The gain on the scale of the spec's gains. It has a sign only if the spec can have one."""
    if isinstance(result, IirDesign):
        return result.amplitude(f)
    gains = result.amplitude(f) / result.tap_scale
    return np.asarray(np.abs(gains) if result.spec.two_sided else gains)


def _harmless_gain(result: Design | IirDesign) -> float:
    return result.harmless_gain if isinstance(result, Design) else 0.0


def deviation_at(result: Design | IirDesign, index: int, edge: float) -> float:
    """What the result deviates by in that band, as it would be at that edge."""
    band = result.spec.bands[index]
    level = result.weighted_band_errors[index]
    is_held = isinstance(result, Design) and index in result.held
    if band.stopband and not is_held:
        level = max(level, min(result.error, _SAME_LEVEL * level))
    level = max(level, 1) if band.limited else level
    return float(max(level / weight_at(result.spec, band, edge), _NOISE * result.spec.peak_gain))


def humps_of(result: Design | IirDesign) -> list[Hump]:
    """For an FIR or IIR design.

    From a passband to a stopband, the gain must not rise again by more than the passband's ripple
    until it is below the stopband's limit. Between two passbands, it must stay between their gains,
    give or take the ripple. A band that misses its limit counts with what it achieves.

    In a family whose gain is still rising at the passband's edge, it may go on to one peak, of at
    most its `harmless_gain`.
    """
    if result.spec.transitions != "monotonic" and not _harmless_gain(result):
        return []
    return [hump for gap in shaped_gaps(result.spec) for hump in _humps_in(result, gap)]


def highest_hump_db(result: Design | IirDesign) -> float:
    return max((hump.rise_db for hump in humps_of(result)), default=0.0)


def _humps_in(result: Design | IirDesign, gap: Gap) -> Iterator[Hump]:
    assert gap.below is not None and gap.above is not None
    spec, f = result.spec, points_across(result, gap)
    gains = gains_at(result, f)
    sides = [(gap.below, gap.lo), (gap.above, gap.hi)]
    if spec.bands[gap.below].stopband:
        sides, f, gains = sides[::-1], f[::-1], gains[::-1]
    (passband, edge), (other, other_edge) = sides
    gain = float(spec.bands[passband].gain_at(np.array([edge]))[0])
    deviation, other_deviation = (deviation_at(result, *side) for side in sides)
    if not spec.bands[other].stopband:
        ends = gain, float(spec.bands[other].gain_at(np.array([other_edge]))[0])
        excess = max(gains.max() - max(ends), min(ends) - gains.min())
        if excess > 1.01 * (room := max(deviation, other_deviation)):
            yield Hump(gap, float(20 * np.log10(1 + excess / max(*map(abs, ends), room))), 0.0)
    elif deviation < abs(gain):  # or else it is no passband to speak of
        db = 20 * np.log10(np.maximum(_with_true_peaks(np.abs(gains)), other_deviation))
        if harmless_gain := _harmless_gain(result):
            peak = int((np.diff(db) < 0).argmax())
            db[:peak] = min(db[peak], 20 * np.log10(harmless_gain))
        rises = db - np.minimum.accumulate(db)
        ripple_db = 20 * np.log10((abs(gain) + deviation) / (abs(gain) - deviation))
        in_skirt = db < db[0] - 6
        too_high = rises > np.where(in_skirt, _MARGIN, 1) * ripple_db + 1e-9
        if too_high.any():
            turns = (np.diff(db) >= 0) & in_skirt[:-1]
            turn = int(turns.argmax()) if turns[: too_high.argmax()].any() else 0
            yield Hump(gap, float(rises.max()), abs(float(f[turn]) - edge))


def _with_true_peaks(sizes: Floats) -> Floats:
    """Each local maximum is raised to the top of the parabola through it and its neighbours."""
    before, at, after = sizes[:-2], sizes[1:-1], sizes[2:]
    peaks = np.flatnonzero((at > before) & (at > after))
    slope, bend = (after - before)[peaks] / 2, (2 * at - before - after)[peaks]
    sizes[peaks + 1] += slope**2 / (2 * bend)
    return sizes
