"""What the parts of a `Spec` must keep to together, and with a length."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from .errors import SpecError
from .limits import MAX_TAPS, MAX_WEIGHT_RATIO, SAME_FREQUENCY, SAME_GAIN, SMALLEST
from .values import shown

if TYPE_CHECKING:
    from .spec import Spec


def check_frequency(name: str, f: float, nyquist: float) -> None:
    if f < 0:
        raise SpecError(f"{name} {shown(f)} is negative. Frequencies start at 0.")
    if f - nyquist >= SAME_FREQUENCY * nyquist:
        raise SpecError(
            f"{name} {shown(f)} is above Nyquist, which is {shown(nyquist)}. Lower it, or give "
            "the sample rate that it is meant for as fs."
        )


def check_spec(spec: Spec) -> None:
    _check_edges(spec)
    if spec.two_sided:
        _check_two_sided(spec)
    _check_gains(spec)
    _check_weights(spec)
    _check_limits(spec)
    if spec.forced:
        _check_forced(spec)


def check_length(spec: Spec, numtaps: int) -> None:
    """Raises `SpecError` if no filter of this length suits the spec."""
    if spec.zero_at_nyquist(numtaps) and (gain := gain_at_nyquist(spec)):
        has, other = ("an odd", "an even") if numtaps % 2 else ("an even", "an odd")
        instead = numtaps + 1 if numtaps < MAX_TAPS else numtaps - 1
        raise SpecError(
            f"The gain at Nyquist ({shown(spec.fs / 2)}) is to be {shown(gain)}, but a "
            f"{spec.kind} filter with {has} number of taps ({numtaps}) always has 0 there. Use "
            f"{other} number, such as {instead} taps (order {instead - 1}), or end the band below "
            "Nyquist."
        )
    if numtaps < least_length(spec, numtaps % 2):
        raise SpecError(
            f"{numtaps} taps are too few for a {spec.kind} filter with {len(spec.forced)} forced "
            f"points. Use at least {least_length(spec, numtaps % 2)}."
        )
    if all(_same(spec, band.lo, band.hi) for band in spec.bands):
        _check_point_count(spec, numtaps)


def gain_at_nyquist(spec: Spec) -> float:
    """What is asked for there; 0 if nothing is."""
    last = spec.bands[-1]
    for f, gain in (last.hi, last.edge_gains[1]), *spec.forced[-1:]:
        if _same(spec, f, spec.fs / 2) and abs(gain) > SAME_GAIN * spec.peak_gain:
            return gain
    return 0.0


def least_length(spec: Spec, parity: int) -> int:
    """The fewest taps of that parity that leave one free after the forced points."""
    forced = sum(not _always_zero(spec, f, parity) for f, _ in spec.forced)
    return 2 * forced + (2 if parity == 0 else 3 if spec.odd_symmetry else 1)


def _same(spec: Spec, lower: float, upper: float) -> bool:
    """Also true if they are in the wrong order."""
    return upper - lower < SAME_FREQUENCY * spec.fs / 2


def _always_zero(spec: Spec, f: float, numtaps: int) -> bool:
    at_dc = spec.odd_symmetry and _same(spec, 0, f)
    return at_dc or (spec.zero_at_nyquist(numtaps) and _same(spec, f, spec.fs / 2))


def _check_edges(spec: Spec) -> None:
    for band in spec.bands:
        for edge in band.lo, band.hi:
            if spec.two_sided and _same(spec, -edge, spec.fs / 2 * (1 + 2 * SAME_FREQUENCY)):
                raise SpecError(
                    f"The edge {shown(edge)} is below -fs / 2, which is {shown(-spec.fs / 2)}. "
                    "Raise it."
                )
            check_frequency("The edge", max(edge, 0) if spec.two_sided else edge, spec.fs / 2)
    for before, after in pairwise(spec.bands):
        if not _same(spec, after.lo, before.hi):
            raise SpecError(
                f"The edge {shown(after.lo)} comes after {shown(before.hi)}. "
                "Give edges in ascending order, with no bands that overlap."
            )


def _check_two_sided(spec: Spec) -> None:
    if spec.kind != "bandpass" or spec.forced or any(band.db_per_octave for band in spec.bands):
        raise SpecError(
            "A spec with negative frequencies has no kind, forced points or db_per_octave. Use a "
            "band of one point for a null, and a weight function for a fall."
        )
    first, last = spec.bands[0], spec.bands[-1]
    jump = abs(first.edge_gains[0] - last.edge_gains[1]) > SAME_GAIN * spec.peak_gain
    if jump and _same(spec, last.hi - spec.fs, first.lo):
        raise SpecError(
            f"The gain is {shown(first.edge_gains[0])} at -fs / 2 and {shown(last.edge_gains[1])} "
            "at fs / 2, which are one frequency. Leave a transition band there."
        )


def _check_gains(spec: Spec) -> None:
    peak = spec.peak_gain
    if 0 < peak < SMALLEST:
        raise SpecError(f"The largest gain is {shown(peak)}. Raise it to {SMALLEST:g} or more.")
    corners = [c for b in spec.bands for c in ((b.lo, b.edge_gains[0]), (b.hi, b.edge_gains[1]))]
    for (f, gain), (next_f, next_gain) in pairwise(corners):
        if abs(next_gain - gain) > SAME_GAIN * peak and _same(spec, f, next_f):
            raise SpecError(
                f"The gain jumps from {shown(gain)} to {shown(next_gain)} at {shown(f)}, which "
                "no filter can follow. Move the edges apart to leave a transition band, or "
                "give the same gain twice."
            )
    for f, gain in corners[0], *spec.forced[:1]:
        if spec.odd_symmetry and abs(gain) > SAME_GAIN * peak and _same(spec, 0, f):
            raise SpecError(
                f"The gain at frequency 0 is to be {shown(gain)}, but a {spec.kind} filter always "
                "has 0 there. Start the band above 0, or give it a gain of 0 at that edge."
            )


def _check_weights(spec: Spec) -> None:
    weights = [band.weight for band in spec.bands if not callable(band.weight)] or [1.0]
    if max(weights) > MAX_WEIGHT_RATIO * min(weights):
        raise SpecError(
            f"The weights {shown(min(weights))} and {shown(max(weights))} are too far apart "
            f"for float64. Keep them within a factor of {MAX_WEIGHT_RATIO:g}."
        )


def _check_limits(spec: Spec) -> None:
    for band in spec.bands:
        if spec.peak_gain == 0 and (band.limited or band.db_per_octave):
            raise SpecError(
                "Every gain is 0, so decibels have nothing to refer to. Add a passband."
            )
        least, most = band.gain_range
        # A differentiator's error is relative already, so it can be followed down to DC.
        ramp = spec.kind == "differentiator" and band.lo == 0 and least * most == 0
        if band.ripple_db is not None and least <= 0 <= most and not (ramp and band.edge_gains[1]):
            raise SpecError(
                f"The gain of {band} reaches 0, where ripple_db allows no error at all. End the "
                "band short of that, or give it a weight instead."
            )


def _check_forced(spec: Spec) -> None:
    for (f, gain), (next_f, next_gain) in pairwise(spec.forced):
        if _same(spec, f, next_f):
            raise SpecError(
                f"The gain at {shown(f)} is forced twice, to {shown(gain)} and "
                f"{shown(next_gain)}. Drop one."
            )
    slack = 1e3 * SAME_GAIN * spec.peak_gain
    for f, gain in spec.forced:
        check_frequency("The forced frequency", f, spec.fs / 2)
        if spec.transitions != "free" and abs(gain) > spec.peak_gain + slack:
            raise SpecError(
                f"The gain at {shown(f)} is forced to {shown(gain)}, above every band's. Lower it, "
                'or use transitions="free".'
            )
        for band in spec.bands:
            if _same(spec, f, band.lo) and _same(spec, band.hi, f):
                wanted = band.gain_at(np.clip([f], band.lo, band.hi))[0]
                if abs(wanted - gain) > slack:
                    raise SpecError(
                        f"The gain at {shown(f)} is forced to {shown(gain)}, but {band} asks for "
                        f"{shown(wanted)} there. Make them agree, or leave a gap around the point."
                    )


def _check_point_count(spec: Spec, numtaps: int) -> None:
    edges = [band.lo for band in spec.bands if not _always_zero(spec, band.lo, numtaps)]
    points = len(edges) - sum(_same(spec, *pair) for pair in pairwise(edges))
    needed = (numtaps + (not spec.odd_symmetry)) // 2 + 1
    if points < needed:
        raise SpecError(
            f"No band has any width (the first is {spec.bands[0]}), and single points leave "
            f"{numtaps} taps undetermined. Widen a band, or give at least {needed} points at "
            "which such a filter is not always 0."
        )
