"""A first guess at the length that a spec needs."""

from __future__ import annotations

import math
from bisect import bisect
from itertools import pairwise
from typing import NamedTuple

from ..spec import Spec, allowed_deviation


class Estimate(NamedTuple):
    numtaps: float
    decay: float  # of the logarithm of the error, per tap
    gap: tuple[float, float] | None  # the transition band that sets the length


def lowpass_length(width: float, pass_deviation: float, stop_deviation: float) -> float:
    """For a transition `width` in cycles per sample. Herrmann, Rabiner and Chan, "Practical
    design rules for optimum finite impulse response low-pass digital filters"."""
    p, s = math.log10(pass_deviation), math.log10(stop_deviation)
    product = ((5.309e-3 * p + 7.114e-2) * p - 0.4761) * s - ((2.66e-3 * p + 0.5941) * p + 0.4278)
    return product / width - (11.01217 + 0.5124401 * (p - s)) * width + 1


def bandpass_length(width: float, pass_deviation: float, stop_deviation: float) -> float:
    """Mintzer and Liu, "Practical design rules for optimum FIR bandpass digital filters"."""
    p, s = math.log10(pass_deviation), math.log10(stop_deviation)
    product = ((0.01201 * p + 0.09664) * p - 0.51325) * s + (0.00203 * p - 0.57054) * p - 0.44314
    return product / width - (14.6 * (p - s) + 16.9) * width + 1


def estimate(spec: Spec, parity: int) -> Estimate:
    """The longest of the low-passes that the transition bands amount to, each taken alone."""
    corners = [
        (f, gain, allowed_deviation(spec, band, gain))
        for band in spec.bands
        for f, gain in zip((band.lo, band.hi), band.edge_gains, strict=True)
    ]
    steps = list(pairwise(corners))[1::2]
    # A forced point is a step away from the band on each side of it, unless it is on the way.
    for f, gain in spec.forced:
        place = bisect(corners, (f,))
        sides = [c[1] for c in corners[max(place - 1, 0) : place + 1]]
        if place % 2 == 0 and not min(sides) < gain < max(sides):
            steps += [(c, (f, gain, c[2])) for c in corners[max(place - 1, 0) : place]]
            steps += [((f, gain, c[2]), c) for c in corners[place : place + 1]]
    # At a forced zero the response meets its own mirror image, upside down.
    if spec.odd_symmetry:
        f, gain, deviation = corners[0]
        steps.append(((-f, -gain, deviation), corners[0]))
    if spec.zero_at_nyquist(parity):
        f, gain, deviation = corners[-1]
        steps.append((corners[-1], (spec.fs - f, -gain, deviation)))

    longest = Estimate(8, 0.2, None)
    for (lo, before, one), (hi, after, other) in steps:
        jump, width = abs(after - before), (hi - lo) / spec.fs
        if jump > one + other and width > 0 and one * other > 0:
            looser, tighter = max(one, other) / jump, min(one, other) / jump
            if looser > 1e-4:
                numtaps = lowpass_length(width, looser, tighter)
            else:  # past the range of that fit; Kaiser's rule holds up better
                numtaps = (-10 * math.log10(looser * tighter) - 13) / (14.3 * width) + 1
            if numtaps > longest.numtaps:
                gap = max(lo, 0), min(hi, spec.fs / 2)
                longest = Estimate(numtaps, 1.68 * width, gap)
    return longest
