"""The root-raised cosine, and the shapes from which other pulses are built."""

from __future__ import annotations

import math

import numpy as np

from ..spec import Floats, Option

MAX_PULSE_TAPS = 16_385
# With more samples for each symbol than this, a pulse is a spline with fewer knots. These are its
# knots for each symbol, and its degree.
_MAX_FREE_SPS, _KNOTS_PER_SYMBOL, _SPLINE_DEGREE = 6, 4, 9
# The searches' matrices are dense, so a pulse may have only this many symbols, or taps.
_MAX_SYMBOLS, _MAX_FREE_TAPS = 64, 1025

PULSE_OPTIONS = (
    Option("sps", "Samples for each symbol."),
    Option("rolloff", "The excess bandwidth, from 0 to 1."),
)


def longest_pulse(sps: int) -> int:
    return min(max(_MAX_SYMBOLS * sps, _MAX_FREE_TAPS), MAX_PULSE_TAPS)


def root_raised_cosine(sps: int, rolloff: float, numtaps: int) -> Floats:
    """The root-raised cosine, with unit energy."""
    pulse = root_raised_cosine_at((np.arange(numtaps) - (numtaps - 1) / 2) / sps, rolloff)
    return np.asarray(pulse / np.linalg.norm(pulse))


def root_raised_cosine_at(t: Floats, rolloff: float) -> Floats:
    """The pulse at the times `t`, in symbols. The integral of its square is 1.

    It is written as a sum of three sincs: one for the flat part of the spectrum, and two for the
    roll-off. Unlike the usual quotient, this form has no special cases where it is 0 / 0.
    """
    roll_off_terms = sum(
        np.sinc(rolloff * t + side / 4) * np.cos(np.pi * (t + side / 4)) for side in (1, -1)
    )
    return np.asarray((1 - rolloff) * np.sinc((1 - rolloff) * t) + rolloff * roll_off_terms)


def pulse_basis(sps: int, numtaps: int, free_ends: bool = True) -> Floats:
    """Symmetric shapes, one in each column, whose sums make up the pulses worth having.

    A pulse with many samples for each symbol is smooth. With `free_ends`, its first and last taps
    need not be, which lowers the highest peak in the stopband but makes all the others as high.
    """
    from scipy.interpolate import BSpline

    if sps <= _MAX_FREE_SPS:
        columns = np.eye(numtaps, (numtaps + 1) // 2)
        return np.asarray(np.maximum(columns, columns[::-1]))
    pieces = 2 * math.ceil(_KNOTS_PER_SYMBOL * numtaps / sps / 2)
    knots = np.pad(np.linspace(0, 1, pieces + 1), _SPLINE_DEGREE, "edge")
    splines = BSpline.design_matrix(np.linspace(0, 1, numtaps), knots, _SPLINE_DEGREE)
    columns = splines[:, : (splines.shape[1] + 1) // 2].toarray()
    if free_ends:
        columns = np.hstack([np.eye(numtaps, 1), columns])
    return np.asarray(columns + columns[::-1])
