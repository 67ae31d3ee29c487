"""Checks that the parts of a `Spec` agree with each other, and with a number of taps."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Protocol

import numpy as np

from .band import Band
from .errors import SpecError
from .limits import MAX_TAPS, MAX_WEIGHT_RATIO, MIN_MAGNITUDE, SAME_FREQUENCY, SAME_GAIN
from .values import format_value

# A forced gain may differ from its band's by this fraction of the largest gain. It is looser than
# SAME_GAIN to leave room for round-off in a gain that is computed.
_FORCED_GAIN_TOLERANCE = 1e3 * SAME_GAIN


class SpecLike(Protocol):
    """What the rules read of a `Spec`. Its constructor calls them, so they cannot import it."""

    @property
    def fs(self) -> float: ...
    @property
    def bands(self) -> tuple[Band, ...]: ...
    @property
    def kind(self) -> str: ...
    @property
    def transitions(self) -> str: ...
    @property
    def forced(self) -> tuple[tuple[float, float], ...]: ...
    @property
    def peak_gain(self) -> float: ...
    @property
    def two_sided(self) -> bool: ...
    @property
    def odd_symmetry(self) -> bool: ...
    def zero_at_nyquist(self, numtaps: int) -> bool: ...


def check_frequency(name: str, f: float, nyquist: float) -> None:
    """Raises `SpecError` unless `f` is between 0 and Nyquist. `name` begins the message."""
    if f < 0:
        raise SpecError(f"{name} {format_value(f)} is negative. Frequencies start at 0.")
    if f - nyquist >= SAME_FREQUENCY * nyquist:
        raise SpecError(
            f"{name} {format_value(f)} is above Nyquist, which is {format_value(nyquist)}. Lower "
            "it, or give the sample rate that it is meant for as fs."
        )


def check_spec(spec: SpecLike) -> None:
    """Raises `SpecError` if the spec is invalid for every filter length."""
    _check_edges(spec)
    if spec.two_sided:
        _check_two_sided(spec)
    _check_gains(spec)
    _check_weights(spec)
    _check_limits(spec)
    if spec.forced:
        _check_forced(spec)


def check_length(spec: SpecLike, numtaps: int) -> None:
    """Raises `SpecError` if no filter of this length suits the spec."""
    if spec.two_sided and numtaps % 2 == 0 and needs_odd_length(spec):
        raise SpecError(
            "With no stopband, complex taps of even length cannot span fs / 2. Give an odd length."
        )
    if _always_zero(spec, spec.fs / 2, numtaps) and (gain := gain_at_nyquist(spec)):
        this_parity, other_parity = ("an odd", "an even") if numtaps % 2 else ("an even", "an odd")
        suggested = numtaps + 1 if numtaps < MAX_TAPS else numtaps - 1
        raise SpecError(
            f"The gain at Nyquist ({format_value(spec.fs / 2)}) is to be {format_value(gain)}, but "
            f"a {spec.kind} filter with {this_parity} number of taps ({numtaps}) always has 0 "
            f"there. Use {other_parity} number, such as {suggested} taps (order {suggested - 1}), "
            "or end the band below Nyquist."
        )
    if numtaps < min_length(spec, numtaps % 2):
        raise SpecError(
            f"{numtaps} taps are too few for a {spec.kind} filter with {len(spec.forced)} forced "
            f"points. Use at least {min_length(spec, numtaps % 2)}."
        )
    if all(_at_or_above(spec, band.lo, band.hi) for band in spec.bands):
        _check_point_count(spec, numtaps)


def check_no_flatness(spec: SpecLike, designer: str) -> None:
    """For a designer that cannot keep flatness. Its name begins the message."""
    for band in spec.bands:
        if band.flatness:
            raise SpecError(
                f"{designer} cannot keep the flatness of {band}. Leave that out, or use design "
                "for linear phase."
            )


def sign_change(spec: SpecLike, numtaps: int) -> float:
    """The frequency below which the amplitude of linear-phase taps is the negative of the gain.

    With an even number of complex taps, the amplitude has opposite signs at -fs / 2 and fs / 2. If
    the spec has passbands at both ends, the change of sign is put into its first stopband.
    """
    if numtaps % 2 or not spec.two_sided or spec.bands[0].stopband or spec.bands[-1].stopband:
        return -math.inf
    return next((band.lo for band in spec.bands if band.stopband), -math.inf)


def needs_odd_length(spec: SpecLike) -> bool:
    """Whether complex taps pass fs / 2, and have no stopband in which to change their sign."""
    first, last = spec.bands[0], spec.bands[-1]
    passes = _at_or_above(spec, last.hi - spec.fs, first.lo) and first.edge_gains[0]
    return bool(passes) and not any(band.stopband for band in spec.bands)


def gain_at_nyquist(spec: SpecLike) -> float:
    """The gain that a band or a forced point asks for at Nyquist, or 0 if neither is there."""
    last = spec.bands[-1]
    for f, gain in (last.hi, last.edge_gains[1]), *spec.forced[-1:]:
        if _at_or_above(spec, f, spec.fs / 2) and abs(gain) > SAME_GAIN * spec.peak_gain:
            return gain
    return 0.0


def min_length(spec: SpecLike, parity: int) -> int:
    """The fewest taps that leave one degree of freedom after the forced points are met.

    `parity` is 1 for odd lengths and 0 for even ones. Each forced point uses up one pair of taps,
    unless it is at a frequency where the filter is always 0.
    """
    if spec.two_sided:  # or one complex tap
        return len(spec.forced) + 1 + (len(spec.forced) + 1 + parity) % 2
    forced = sum(not _always_zero(spec, f, parity) for f, _ in spec.forced)
    if parity == 0:
        return 2 * forced + 2
    # The centre tap of an antisymmetric filter is 0, so it is not a degree of freedom.
    return 2 * forced + (3 if spec.odd_symmetry else 1)


def _at_or_above(spec: SpecLike, f: float, other: float) -> bool:
    """Whether f >= other, where frequencies that differ only by round-off count as equal."""
    return other - f < SAME_FREQUENCY * spec.fs / 2


def _always_zero(spec: SpecLike, f: float, numtaps: int) -> bool:
    """Whether the symmetry of the taps forces a zero at `f`, which is then DC or Nyquist."""
    if spec.two_sided:
        return False
    at_dc = spec.odd_symmetry and _at_or_above(spec, 0, f)
    return at_dc or (spec.zero_at_nyquist(numtaps) and _at_or_above(spec, f, spec.fs / 2))


def _check_edges(spec: SpecLike) -> None:
    for band in spec.bands:
        for edge in band.lo, band.hi:
            if spec.two_sided and _at_or_above(spec, -edge, spec.fs / 2 * (1 + 2 * SAME_FREQUENCY)):
                raise SpecError(
                    f"The edge {format_value(edge)} is below -fs / 2, which is "
                    f"{format_value(-spec.fs / 2)}. Raise it."
                )
            check_frequency("The edge", max(edge, 0) if spec.two_sided else edge, spec.fs / 2)
    for before, after in pairwise(spec.bands):
        if not _at_or_above(spec, after.lo, before.hi):
            raise SpecError(
                f"The edge {format_value(after.lo)} comes after {format_value(before.hi)}. "
                "Give edges in ascending order, with no bands that overlap."
            )


def _check_two_sided(spec: SpecLike) -> None:
    if spec.kind != "bandpass":
        raise SpecError(
            f"kind is {spec.kind!r}, but a spec with negative frequencies has no kind. Leave it "
            "out, and give a complex gain for a shift in phase."
        )
    first, last = spec.bands[0], spec.bands[-1]
    ends = [f for f, _ in spec.forced if _at_or_above(spec, abs(f), spec.fs / 2)]
    covered = [f for f in (first.lo, last.hi) if _at_or_above(spec, abs(f), spec.fs / 2)]
    if len(ends) > 1 or (ends and len(covered) == 1 and ends[0] * covered[0] < 0):
        raise SpecError(
            f"The gain at {format_value(ends[0])} is forced, but -fs / 2 and fs / 2 are one "
            "frequency. Force it once, at an end that a band reaches."
        )
    jump = abs(first.edge_gains[0] - last.edge_gains[1]) > SAME_GAIN * spec.peak_gain
    if jump and not (first.slack or last.slack) and _at_or_above(spec, last.hi - spec.fs, first.lo):
        raise SpecError(
            f"The gain is {format_value(first.edge_gains[0])} at -fs / 2 and "
            f"{format_value(last.edge_gains[1])} at fs / 2, which are one frequency. Leave a "
            "transition band there."
        )


def _check_gains(spec: SpecLike) -> None:
    peak = spec.peak_gain
    if 0 < peak < MIN_MAGNITUDE:
        raise SpecError(
            f"The largest gain is {format_value(peak)}. Raise it to {MIN_MAGNITUDE:g} or more."
        )
    corners = [c for b in spec.bands for c in ((b.lo, b.edge_gains[0]), (b.hi, b.edge_gains[1]))]
    for index, ((f, gain), (next_f, next_gain)) in enumerate(pairwise(corners)):
        if abs(next_gain - gain) > SAME_GAIN * peak and _at_or_above(spec, f, next_f):
            if spec.bands[index // 2].slack or spec.bands[(index + 1) // 2].slack:
                continue  # a step in a mask
            raise SpecError(
                f"The gain jumps from {format_value(gain)} to {format_value(next_gain)} at "
                f"{format_value(f)}, which no filter can follow. Move the edges apart to leave a "
                "transition band, or give the same gain twice."
            )
    for f, gain in corners[0], *spec.forced[:1]:
        if spec.odd_symmetry and abs(gain) > SAME_GAIN * peak and _at_or_above(spec, 0, f):
            raise SpecError(
                f"The gain at frequency 0 is to be {format_value(gain)}, but a {spec.kind} filter "
                "always has 0 there. Start the band above 0, or give it a gain of 0 at that edge."
            )


def _check_weights(spec: SpecLike) -> None:
    weights = [band.weight for band in spec.bands if not callable(band.weight)] or [1.0]
    if max(weights) > MAX_WEIGHT_RATIO * min(weights):
        raise SpecError(
            f"The weights {format_value(min(weights))} and {format_value(max(weights))} are too "
            f"far apart for float64. Keep them within a factor of {MAX_WEIGHT_RATIO:g}."
        )


def _check_limits(spec: SpecLike) -> None:
    for band in spec.bands:
        if spec.peak_gain == 0 and (band.limited or band.db_per_octave):
            raise SpecError(
                "Every gain is 0, so decibels have nothing to refer to. Add a passband."
            )
        lowest, highest = band.gain_range
        # A differentiator's error is already relative to the frequency, so its gain may be 0 at DC.
        starts_from_dc = spec.kind == "differentiator" and band.lo == 0 and lowest * highest == 0
        if (
            band.ripple_db is not None
            and lowest <= 0 <= highest
            and not (starts_from_dc and band.edge_gains[1])
        ):
            raise SpecError(
                f"The gain of {band} reaches 0, where ripple_db allows no error at all. End the "
                "band short of that, or give it a weight instead."
            )


def _check_forced(spec: SpecLike) -> None:
    for (f, gain), (next_f, next_gain) in pairwise(spec.forced):
        if _at_or_above(spec, f, next_f):
            raise SpecError(
                f"The gain at {format_value(f)} is forced twice, to {format_value(gain)} and "
                f"{format_value(next_gain)}. Drop one."
            )
    tolerance = _FORCED_GAIN_TOLERANCE * spec.peak_gain
    for f, gain in spec.forced:
        if spec.two_sided and not _at_or_above(spec, f, -spec.fs / 2):
            raise SpecError(f"The forced frequency {format_value(f)} is below -fs / 2. Raise it.")
        check_frequency("The forced frequency", max(f, 0) if spec.two_sided else f, spec.fs / 2)
        if spec.transitions != "free" and abs(gain) > spec.peak_gain + tolerance:
            raise SpecError(
                f"The gain at {format_value(f)} is forced to {format_value(gain)}, above every "
                "band's. Lower it, "
                'or use transitions="free".'
            )
        for band in spec.bands:
            if _at_or_above(spec, f, band.lo) and _at_or_above(spec, band.hi, f):
                desired = band.gain_at(np.clip([f], band.lo, band.hi))[0]
                if abs(desired - gain) > tolerance:
                    raise SpecError(
                        f"The gain at {format_value(f)} is forced to {format_value(gain)}, but "
                        f"{band} asks for {format_value(desired)} there. Make them agree, or leave "
                        "a gap around the point."
                    )


def _check_point_count(spec: SpecLike, numtaps: int) -> None:
    """Bands that are all single points need one more point than there are independent taps."""
    edges = [band.lo for band in spec.bands if not _always_zero(spec, band.lo, numtaps)]
    points = len(edges) - sum(_at_or_above(spec, *pair) for pair in pairwise(edges))
    needed = (numtaps + (not spec.odd_symmetry)) // 2 + 1
    if spec.two_sided:
        points, needed = points - _at_or_above(spec, edges[-1] - spec.fs, edges[0]), numtaps + 1
    if points < needed:
        raise SpecError(
            f"No band has any width (the first is {spec.bands[0]}), and single points leave "
            f"{numtaps} taps undetermined. Widen a band, or give at least {needed} points at "
            "which such a filter is not always 0."
        )
