"""Filters that correct the droop of a CIC filter, or of a DAC's zero-order hold."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .. import minimax
from ..results import Design
from ..spec import Band, Floats, Option, Spec, checked_int, checked_positive, decibels, warn
from .common import INCLUSIVE, between, checked_gain, design_allowing_peak
from .table import family

_DEFAULT_ATTEN_DB = 60.0
# With no stopband, the gain above the passband may reach this many times the gain at its edge. A
# lower limit would amplify less noise, but take more taps.
_MAX_RISE = 2
# A peak gives a warning only if it is this many times that limit.
_PEAK_MARGIN = 1.05
# The inverse is infinite at the droop's first null, so the passband ends below this fraction of it.
_NULL_MARGIN = 0.9
# The band that limits the rise stays clear of the passband and of Nyquist by this fraction.
_GUARD_INSET = 1e-3
# The alias rejection is measured on a grid of this many points across the passband.
_ALIAS_POINTS = 513


@dataclass(frozen=True)
class _Inverse:
    """The inverse of a CIC filter's gain, times `gain`. Pickles refer to this class by name.

        D(f) = gain * (sinc(x / rate) / sinc(x * span)) ** stages,  where x = f / fs

    `span` is the differential delay, and `rate` is the CIC filter's high rate divided by `fs`. A
    zero-order hold is the case of one stage, a span of 1 and an infinite rate.
    """

    stages: int
    span: int
    rate: float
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
    example={"stages": "5", "rate": "16", "fs": "48k", "passband": "8k", "stopband": "14k"},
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
    """Designs a filter that flattens the passband droop of a CIC decimator or interpolator.

    The rejection of aliases depends only on the CIC filter, so `meets_spec` does not cover it. The
    result's `report()` gives it for the two filters together.

    Args:
        stages: the CIC filter's order, from 1 to 16.
        rate: the factor by which the CIC filter changes the sample rate.
        fs: the lower of the CIC filter's two sample rates, in hertz. This filter runs at that rate.
        passband: the passband edge, in hertz.
        stopband: the start of an optional stopband, in hertz, as for a further decimation.
        delay: the CIC filter's differential delay, in samples, from 1 to 16.
        ripple_db: the largest ripple of the two filters together, in decibels peak to peak.
        atten_db: how far this filter alone is below `gain` in the stopband, in decibels.
        numtaps: the length. By default, the shortest that meets the limits. With no stopband, the
            shortest odd length.
        gain: the gain at DC, as a ratio. The CIC filter's own gain at DC counts as 1.

    Returns:
        A `Design`.

    Raises:
        SpecError: an argument is out of range, or the passband is too near the CIC filter's null.
        DesignError: the solver failed.

    Warns:
        DesignWarning: aliases are rejected by less than `atten_db`. This is checked only if you
            give a `stopband`, or change `atten_db` from its default.

    >>> taps = families.cic_compensator(stages=4, rate=16, fs=48e3, passband=10e3)
    >>> len(taps), taps.amplitude([0, 10e3]).round(1).tolist()
    (5, [1.0, 1.3])
    """
    stages, span = checked_int("stages", stages, 1, 16), checked_int("delay", delay, 1, 16)
    inverse = _Inverse(
        stages,
        span,
        checked_int("rate", rate, 2, 1 << 31),
        checked_positive("fs", fs),
        checked_gain(gain),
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
    """The cascade's worst rejection of aliases into the passband.

    Of all the frequencies that alias to f, the CIC filter attenuates fs - f the least.
    """
    f = np.linspace(0, design.spec.bands[0].hi, _ALIAS_POINTS)[1:]
    return -decibels(float(np.abs(design.amplitude(f) / inverse(inverse.fs - f)).max()))


@family("Flattens a DAC's droop.", example={"fs": "48k", "passband": "20k"})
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
    """Designs a filter that flattens the sin(x) / x droop of a DAC's zero-order hold.

    Args:
        fs: the sample rate of the DAC and of this filter, in hertz.
        passband: the passband edge, in hertz.
        stopband: the start of an optional stopband, in hertz.
        ripple_db: the largest ripple of the filter and the DAC together, in decibels peak to peak.
        atten_db: how far this filter alone is below `gain` in the stopband, in decibels.
        numtaps: the length. By default, the shortest that meets the limits. With no stopband, the
            shortest odd length.
        gain: the gain at DC, as a ratio.

    Returns:
        A `Design`.

    Raises:
        SpecError: an argument is out of range, such as a passband that reaches fs / 2.
        DesignError: the solver failed.

    >>> taps = families.inverse_sinc(fs=100e6, passband=40e6)
    >>> len(taps), taps.amplitude([0, 40e6]).round(1).tolist()
    (7, [1.0, 1.3])
    """
    inverse = _Inverse(1, 1, np.inf, checked_positive("fs", fs), checked_gain(gain))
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
    passband = between("passband", passband, 0, min(fs / 2, _NULL_MARGIN * fs / inverse.span))
    bands = [Band(0, passband, inverse, ripple_db=ripple_db)]
    edge_gain = abs(bands[0].edge_gains[1])
    if stopband is not None:
        stopband = between("stopband", stopband, passband, fs / 2 * INCLUSIVE)
        # A band's attenuation counts from the highest gain, but `atten_db` counts from the DC gain.
        stop_atten_db = checked_positive("atten_db", atten_db) + decibels(
            edge_gain / abs(inverse.gain)
        )
        bands.append(Band(stopband, fs / 2, 0, atten_db=stop_atten_db))
    parity = "odd" if stopband is None and numtaps is None else None

    def designer() -> Design:
        free = minimax.design(Spec(fs, bands, transitions="free"), numtaps, parity=parity)
        if stopband is not None or all(
            peak.gain <= _MAX_RISE * edge_gain for peak in free.transition_peaks
        ):
            return free
        # The gain peaks too high above the passband, so hold it with a guard band. A ripple of
        # 60 dB allows nearly any gain from 0 to twice the gain at the passband's edge.
        guard = Band(
            passband + _GUARD_INSET * (fs / 2 - passband),
            fs / 2 * (1 - _GUARD_INSET),
            bands[0].edge_gains[1],
            ripple_db=60,
        )
        return minimax.design(
            Spec(fs, [*bands, guard], transitions="free"), numtaps, parity=parity, hold=1
        )

    return design_allowing_peak(designer, _PEAK_MARGIN * _MAX_RISE * edge_gain)
