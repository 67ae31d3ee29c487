"""Filters that undo the droop of a CIC filter, or of a converter's hold."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .. import minimax
from ..results import Design
from ..spec import Band, Floats, Option, Spec, decibels, positive, warn, whole
from .common import between, checked_gain, rising_on
from .table import family

_DEFAULT_ATTEN_DB = 60.0
_MOST_RISE = 2  # outside the passband, of the highest gain in it


@dataclass(frozen=True)
class _Inverse:
    """Of the gain of `stages` moving averages, each over `span` of the filter's own samples."""

    stages: int
    span: int
    rate: float  # of the averages, over the filter's
    fs: float
    gain: float

    def __call__(self, f: Floats) -> Floats:
        cycles = np.asarray(f) / self.fs
        return np.asarray(
            self.gain * (np.sinc(cycles / self.rate) / np.sinc(cycles * self.span)) ** self.stages
        )


@family(
    "Flattens a CIC filter's droop.",
    Option("stages", "The CIC filter's order."),
    Option("rate", "The factor by which the CIC filter changes the rate."),
    Option("delay", "The CIC filter's differential delay, in samples."),
)
def cic_compensator(
    stages: int,
    rate: int,
    fs: float,
    passband: float,
    stopband: float | None = None,
    *,
    delay: int = 1,
    ripple_db: float = 0.1,
    atten_db: float = _DEFAULT_ATTEN_DB,
    numtaps: int | None = None,
    gain: float = 1.0,
) -> Design:
    """The shortest filter whose cascade with a CIC filter is flat to `ripple_db`.

    Args:
        stages, rate, delay: the CIC's. Its gain at DC counts as 1.
        fs: the lower of its two rates, at which this filter runs.
        stopband: where this filter alone is `atten_db` below `gain`, as for a further decimation.

    The report says how well the cascade rejects aliases, which depends on the CIC filter alone. If
    that is less than `atten_db`, there is a warning.
    """
    stages, span = whole("stages", stages, 1, 16), whole("delay", delay, 1, 16)
    inverse = _Inverse(
        stages, span, whole("rate", rate, 2, 1 << 31), positive("fs", fs), checked_gain(gain)
    )
    design = _equaliser(inverse, passband, stopband, ripple_db, atten_db, numtaps)
    rejection = _alias_rejection_db(design, inverse)
    remark = f"With the CIC filter, what aliases into the passband is {rejection:.1f} dB down"
    if rejection < atten_db and (stopband is not None or atten_db != _DEFAULT_ATTEN_DB):
        remark += (
            f", and not {atten_db:g}. No filter at this rate can mend that: give the CIC filter "
            "more stages or a higher output rate, or narrow the passband"
        )
        warn(f"{remark}.")
    return replace(design, remarks=(f"{remark}.",))


def _alias_rejection_db(design: Design, inverse: _Inverse) -> float:
    """Of all the frequencies that alias to f, the CIC filter attenuates fs - f least."""
    f = np.linspace(0, design.spec.bands[0].hi, 513)[1:]
    return -decibels(float(np.abs(design.amplitude(f) / inverse(inverse.fs - f)).max()))


@family("Flattens a DAC's droop.")
def inverse_sinc(
    fs: float,
    passband: float,
    stopband: float | None = None,
    *,
    ripple_db: float = 0.1,
    atten_db: float = _DEFAULT_ATTEN_DB,
    numtaps: int | None = None,
    gain: float = 1.0,
) -> Design:
    """As `cic_compensator`, for the zero-order hold of a DAC that runs at `fs`."""
    inverse = _Inverse(1, 1, np.inf, positive("fs", fs), checked_gain(gain))
    return _equaliser(inverse, passband, stopband, ripple_db, atten_db, numtaps)


def _equaliser(
    inverse: _Inverse,
    passband: float,
    stopband: float | None,
    ripple_db: float,
    atten_db: float,
    numtaps: int | None,
) -> Design:
    fs = inverse.fs
    passband = between("passband", passband, 0, min(fs / 2, 0.9 * fs / inverse.span))
    bands = [Band(0, passband, inverse, ripple_db=ripple_db)]
    top = abs(bands[0].edge_gains[1])
    if stopband is not None:
        stopband = between("stopband", stopband, passband, fs / 2 * (1 + 1e-15))
        depth = positive("atten_db", atten_db) + decibels(top / abs(inverse.gain))
        bands.append(Band(stopband, fs / 2, 0, atten_db=depth))
    parity = "odd" if stopband is None and numtaps is None else None

    def designed() -> Design:
        free = minimax.design(Spec(fs, bands, transitions="free"), numtaps, parity=parity)
        if stopband is not None or all(
            peak.gain <= _MOST_RISE * top for peak in free.transition_peaks
        ):
            return free
        # A ripple this large holds the gain between 0 and twice that at the passband's edge.
        rest = Band(
            passband + 1e-3 * (fs / 2 - passband),
            fs / 2 * (1 - 1e-3),
            bands[0].edge_gains[1],
            ripple_db=60,
        )
        return minimax.design(
            Spec(fs, [*bands, rest], transitions="free"), numtaps, parity=parity, hold=1
        )

    return rising_on(designed, 1.05 * _MOST_RISE * top)
