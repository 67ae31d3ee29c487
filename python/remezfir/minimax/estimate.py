"""Estimates of the number of taps that a spec needs, from which the length search starts."""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ..spec import Spec, allowed_deviation, effective_weight_at, sharpest_corner, sign_change

# The estimate for a spec in which no transition is demanding. It only starts the search.
_MIN_TAPS, _DEFAULT_DECAY = 8, 0.2
# If both deviations are below this, Herrmann's fit is out of its range, and Kaiser's is closer.
_HERRMANN_MIN_DEVIATION = 1e-4
# By Kaiser's formula, each tap lowers the error by 14.6 dB, or 1.68 nepers, times the width.
_DECAY_PER_WIDTH = 1.68

_Corner = tuple[float, float, float]  # a frequency, the gain there, and the allowed deviation


class Estimate(NamedTuple):
    numtaps: float
    decay: float  # how much the natural logarithm of the error falls with each added tap
    gap: tuple[float, float] | None  # the transition band that sets the length
    corner: float | None = None  # or else the frequency of the corner in the gain that does


def lowpass_length(width: float, pass_deviation: float, stop_deviation: float) -> float:
    """Estimates a low-pass filter's length, for a transition `width` in cycles per sample.

        numtaps = D(p, s) / width - F(p, s) * width + 1

    p and s are log10 of the two deviations, and D and F are fitted polynomials. See Herrmann,
    Rabiner and Chan, "Practical design rules for optimum finite impulse response low-pass digital
    filters".
    """
    p, s = math.log10(pass_deviation), math.log10(stop_deviation)
    length_times_width = ((5.309e-3 * p + 7.114e-2) * p - 0.4761) * s - (
        (2.66e-3 * p + 0.5941) * p + 0.4278
    )
    return length_times_width / width - (11.01217 + 0.5124401 * (p - s)) * width + 1


def bandpass_length(width: float, pass_deviation: float, stop_deviation: float) -> float:
    """Estimates a band-pass filter's length, as `lowpass_length` does but with other polynomials.

    See Mintzer and Liu, "Practical design rules for optimum FIR bandpass digital filters".
    """
    p, s = math.log10(pass_deviation), math.log10(stop_deviation)
    length_times_width = (
        ((0.01201 * p + 0.09664) * p - 0.51325) * s + (0.00203 * p - 0.57054) * p - 0.44314
    )
    return length_times_width / width - (14.6 * (p - s) + 16.9) * width + 1


def transition_length(width: float, one_deviation: float, other_deviation: float) -> float:
    """Estimates the taps for a step of 1 in the gain, by the formula that suits the deviations."""
    tighter, looser = sorted((one_deviation, other_deviation))
    if looser > _HERRMANN_MIN_DEVIATION:
        return lowpass_length(width, looser, tighter)
    # Kaiser's formula, with 14.3 in place of his 14.6.
    return (-10 * math.log10(looser * tighter) - 13) / (14.3 * width) + 1


def estimate_length(spec: Spec, parity: int, with_corners: bool = True) -> Estimate:
    """Treats each transition as a low-pass of its own, and returns the longest estimate.

    A corner in the gain, or in a mask, may need still more taps.

    `parity` is 1 for odd lengths and 0 for even ones. Every band must have a limit in decibels for
    the estimate to be meaningful.
    """
    # A transition is a pair of corners.
    corners = [
        (f, gain, allowed_deviation(spec, band, gain))
        for band in spec.bands
        for f, gain in zip((band.lo, band.hi), band.edge_gains, strict=True)
    ]
    transitions = list(pairwise(corners))[1::2]
    if any(band.slack for band in spec.bands):
        corners = _mask_corners(spec)
        transitions = list(_mask_transitions(corners))
    # A forced point in a gap adds a transition to the band on each side, unless its gain lies
    # between theirs. An even `place` means that the point is in a gap.
    for f, gain in spec.forced:
        place = bisect(corners, (f,))
        adjacent_gains = [c[1] for c in corners[max(place - 1, 0) : place + 1]]
        if place % 2 == 0 and not min(adjacent_gains) < gain < max(adjacent_gains):
            transitions += [(c, (f, gain, c[2])) for c in corners[max(place - 1, 0) : place]]
            transitions += [((f, gain, c[2]), c) for c in corners[place : place + 1]]
    # Where the symmetry forces a zero, at DC or Nyquist, the amplitude is odd about that frequency.
    # So there is a transition from the nearest corner to its negated mirror image.
    if spec.odd_symmetry:
        f, gain, deviation = corners[0]
        transitions.append(((-f, -gain, deviation), corners[0]))
    if spec.two_sided:  # the last gap runs through Nyquist to the first band
        f, gain, deviation = corners[0]
        keeps_sign = parity or sign_change(spec, parity) > -math.inf
        transitions.append((corners[-1], (f + spec.fs, gain if keeps_sign else -gain, deviation)))
    elif spec.zero_at_nyquist(parity):
        f, gain, deviation = corners[-1]
        transitions.append((corners[-1], (spec.fs - f, -gain, deviation)))

    longest = Estimate(_MIN_TAPS, _DEFAULT_DECAY, None)
    for (lo, gain_lo, deviation_lo), (hi, gain_hi, deviation_hi) in transitions:
        jump = abs(gain_hi - gain_lo)
        width = (hi - lo) / spec.fs
        if jump > deviation_lo + deviation_hi and width > 0 and deviation_lo * deviation_hi > 0:
            numtaps = transition_length(width, deviation_lo / jump, deviation_hi / jump)
            if numtaps > longest.numtaps:
                gap = lo if spec.two_sided else max(lo, 0), min(hi, spec.fs / 2)
                longest = Estimate(numtaps, _DECAY_PER_WIDTH * width, gap)
    corner = sharpest_corner(spec, parity)
    if corner.numtaps > longest.numtaps and with_corners:
        return Estimate(corner.numtaps, 1 / corner.numtaps, None, corner.frequency)
    return longest


def _mask_corners(spec: Spec) -> list[_Corner]:
    return [
        (f, gain, 1 / effective_weight_at(spec, band, f))
        for band in spec.bands
        if not band.is_transition
        for f, gain in zip((band.lo, band.hi), band.edge_gains, strict=True)
    ]


def _mask_transitions(corners: list[_Corner]) -> Iterator[tuple[_Corner, _Corner]]:
    """Any corner of a mask may be the hardest to reach from the last passband before it."""
    for direction in 1, -1:
        passband = None
        for corner in corners[::direction]:
            if passband:
                yield min(passband, corner), max(passband, corner)
            passband = corner if corner[1] else passband
