"""Filters that shift the phase by a quarter turn."""

from __future__ import annotations

import math

import numpy as np

from .. import minimax
from ..results import Design
from ..spec import Band, Option, Spec, positive
from .common import between, check_some_limit, remeasured, rising_on
from .table import family


@family(
    "A Hilbert transformer.",
    Option("low", "The lower edge of the band, in hertz."),
    Option("high", "The upper edge of the band, in hertz.", zero_is_unset=True),
)
def hilbert(
    fs: float,
    low: float,
    high: float | None = None,
    *,
    ripple_db: float | None = None,
    numtaps: int | None = None,
) -> Design:
    """The shortest Hilbert transformer with `ripple_db` from `low` to `high`, or the best of
    `numtaps` taps. Its own length is odd, so that the other arm is a plain delay.

    By default `high` is fs / 2 - low, and every second tap is then exactly 0.
    """
    check_some_limit("ripple_db", ripple_db, numtaps)
    fs = positive("fs", fs)
    low = between("low", low, 0, fs / 4 if high is None else fs / 2)
    top = fs / 2 - low if high is None else between("high", high, low, fs / 2 * (1 + 1e-15))
    spec = Spec(fs, [Band(low, top, 1, ripple_db=ripple_db)], kind="hilbert")
    design = minimax.design(
        spec, numtaps, parity="odd" if numtaps is None and top < fs / 2 else None
    )
    if len(design) % 2 == 0 or not math.isclose(low + top, fs / 2, rel_tol=1e-13):
        return design
    taps = design.taps * ((np.arange(len(design)) - len(design) // 2) % 2)
    return remeasured(design, spec, taps)


@family("A differentiator, which gives the change for each sample.")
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
    """The shortest filter that gives the change per sample, to within `ripple_db` up to `passband`.

    Times `fs`, that is the change per second. An odd `parity` has a delay of whole samples, and
    takes more taps near Nyquist.

    Args:
        stopband: where the gain is `atten_db` below that at the passband's edge; by default
            60, if there is a `ripple_db`.
    """
    check_some_limit("ripple_db", ripple_db, numtaps)
    fs = positive("fs", fs)
    passband = between("passband", passband, 0, fs / 2 * (1 + 1e-15))
    slope = 2 * math.pi / fs
    bands = [Band(0, passband, (0, slope * passband), ripple_db=ripple_db)]
    if stopband is None:
        return minimax.design(Spec(fs, bands, kind="differentiator"), numtaps, parity=parity)
    end = between("stopband", stopband, passband, fs / 2 * (1 + 1e-15))
    if ripple_db is None and atten_db is None:
        # A deviation then counts as much as the same one at the passband's edge.
        bands.append(Band(end, fs / 2, 0, weight=fs / passband))
    else:
        bands.append(Band(end, fs / 2, 0, atten_db=60 if atten_db is None else atten_db))
    # To turn the ramp at once, as monotonic transitions would, takes many times the taps.
    spec = Spec(fs, bands, kind="differentiator", transitions="free")
    return rising_on(lambda: minimax.design(spec, numtaps, parity=parity), 1.1 * slope * end)
