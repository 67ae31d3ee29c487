"""Filters that shift the phase by 90 degrees: Hilbert transformers and differentiators."""

from __future__ import annotations

import math

import numpy as np

from .. import minimax
from ..results import Design
from ..spec import Band, Option, Spec, checked_positive
from .common import (
    INCLUSIVE,
    between,
    check_limit_or_length,
    design_allowing_peak,
    with_derived_taps,
)
from .table import family

_DEFAULT_ATTEN_DB = 60
# A differentiator may peak without a warning up to this many times the ideal gain at the start of
# its stopband.
_PEAK_MARGIN = 1.1


@family(
    "A Hilbert transformer.",
    Option("low", "The lower edge of the band, in hertz."),
    Option("high", "The upper edge of the band, in hertz.", zero_is_unset=True),
    example={"fs": "48k", "low": "1k", "ripple_db": "0.1"},
)
def hilbert(
    fs: float,
    low: float,
    high: float | None = None,
    *,
    ripple_db: float | None = None,
    numtaps: int | None = None,
) -> Design:
    """Designs a Hilbert transformer: a gain of 1 and a phase shift of -90 degrees across a band.

    Give `ripple_db`, `numtaps` or both.

    Args:
        fs: the sample rate, in hertz.
        low: the lower edge of the band, in hertz.
        high: the upper edge of the band, in hertz. By default it is fs / 2 - low, which makes every
            second tap of an odd length exactly 0.
        ripple_db: the largest ripple in the band, in decibels peak to peak.
        numtaps: the length. By default, the shortest odd length that meets `ripple_db`, so that the
            in-phase path is a delay of whole samples. If `high` is fs / 2, the length must be even.

    Returns:
        A `Design` with antisymmetric taps.

    Raises:
        SpecError: an argument is out of range, or neither `ripple_db` nor `numtaps` is given.
        DesignError: the solver failed.

    >>> taps = families.hilbert(fs=48e3, low=2e3, ripple_db=0.1)
    >>> len(taps), int(np.count_nonzero(taps))
    (35, 18)
    """
    check_limit_or_length("ripple_db", ripple_db, numtaps)
    fs = checked_positive("fs", fs)
    low = between("low", low, 0, fs / 4 if high is None else fs / 2)
    upper_edge = fs / 2 - low if high is None else between("high", high, low, fs / 2 * INCLUSIVE)
    spec = Spec(fs, [Band(low, upper_edge, 1, ripple_db=ripple_db)], kind="hilbert")
    design = minimax.design(
        spec, numtaps, parity="odd" if numtaps is None and upper_edge < fs / 2 else None
    )
    if len(design) % 2 == 0 or not math.isclose(low + upper_edge, fs / 2, rel_tol=1e-13):
        return design
    # The band is symmetric about fs / 4, so the taps at even distances from the centre are 0 in
    # theory. Remove their round-off.
    taps = design.taps * ((np.arange(len(design)) - len(design) // 2) % 2)
    return with_derived_taps(design, spec, taps)


@family(
    "A differentiator, which gives the change for each sample.",
    example={"fs": "48k", "passband": "16k", "ripple_db": "0.1"},
)
def differentiator(
    fs: float,
    passband: float,
    stopband: float | None = None,
    *,
    ripple_db: float | None = None,
    atten_db: float | None = None,
    numtaps: int | None = None,
    parity: str | None = None,
) -> Design:
    """Designs a differentiator, whose output is the input's change per sample.

    Multiply the output by `fs` for the change per second. Give `ripple_db`, `numtaps` or both.

    Args:
        fs: the sample rate, in hertz.
        passband: the highest frequency to differentiate, in hertz.
        stopband: the start of an optional stopband, in hertz.
        ripple_db: the largest ripple around the ideal gain 2 pi f / fs, in decibels peak to peak.
        atten_db: how far the stopband is below the gain at the passband's edge, in decibels. It is
            60 by default if `ripple_db` is given.
        numtaps: the length. By default, the shortest that meets the limits.
        parity: "odd" or "even" allows only such lengths. An odd length has a delay of whole
            samples, but needs more taps if the passband ends near fs / 2.

    Returns:
        A `Design` with antisymmetric taps.

    Raises:
        SpecError: an argument is out of range, or neither `ripple_db` nor `numtaps` is given.
        DesignError: the solver failed.

    >>> taps = families.differentiator(fs=48e3, passband=10e3, ripple_db=0.01)
    >>> ramp = 3.0 * np.arange(100)
    >>> round(float(np.convolve(ramp, taps)[50]), 1)
    3.0
    """
    check_limit_or_length("ripple_db", ripple_db, numtaps)
    fs = checked_positive("fs", fs)
    passband = between("passband", passband, 0, fs / 2 * INCLUSIVE)
    slope = 2 * math.pi / fs
    bands = [Band(0, passband, (0, slope * passband), ripple_db=ripple_db)]
    if stopband is None:
        return minimax.design(Spec(fs, bands, kind="differentiator"), numtaps, parity=parity)
    stop_edge = between("stopband", stopband, passband, fs / 2 * INCLUSIVE)
    if ripple_db is None and atten_db is None:
        # With this weight, a deviation counts the same in the stopband as at the passband's edge.
        bands.append(Band(stop_edge, fs / 2, 0, weight=fs / passband))
    else:
        bands.append(
            Band(stop_edge, fs / 2, 0, atten_db=_DEFAULT_ATTEN_DB if atten_db is None else atten_db)
        )
    # Monotonic transitions would stop the gain's rise at the passband's edge, which takes many
    # times the taps.
    spec = Spec(fs, bands, kind="differentiator", transitions="free")
    return design_allowing_peak(
        lambda: minimax.design(spec, numtaps, parity=parity), _PEAK_MARGIN * slope * stop_edge
    )
