"""One filter that does the work of several in a row, at one sample rate."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from ..numerics import Status
from ..spec import (
    MAX_ATTENUATION_DB,
    MAX_TAPS,
    Band,
    Floats,
    Spec,
    SpecError,
    checked_positive,
    decibels,
    deviation_to_ripple,
    effective_weight_at,
    format_value,
)
from .filter import BaseFilter
from .fir import Design
from .iir import IirDesign
from .measure import MAX_ASYMMETRIC_TAPS, checked_taps, measure, symmetrised
from .plain_taps import own_response_design
from .remeasure import iir_against

# Up to this many products, a direct convolution is quick, and is exact for integer taps.
_MAX_DIRECT_PRODUCTS = 1 << 28


def cascade(*filters: Any, fs: float | None = None) -> Any:
    """Joins filters that run one after the other at the same sample rate.

    The result of two designs is measured against the spec that theirs add up to: it passes what
    both pass, with the sum of their ripples, and stops what either stops. With plain taps among
    them, or no passband in common, its spec is only its own response.

    Args:
        filters: FIR designs or plain taps, in any mixture; or IIR designs alone.
        fs: the sample rate in hertz, if all are plain taps. By default it is 2.

    Returns:
        A `Design` with the status "measured", or an `IirDesign` with all the sections.

    Raises:
        SpecError: the sample rates differ, FIR and IIR filters are mixed, or the result would have
            over 16,384 taps with no symmetry.

    >>> lowpass = design(Spec.lowpass(48e3, (8e3, 12e3), ripple_db=0.1, atten_db=60))
    >>> highpass = design(Spec.highpass(48e3, (1e3, 3e3), ripple_db=0.1, atten_db=40))
    >>> [(band.lo, band.hi) for band in cascade(lowpass, highpass).spec.bands]
    [(0.0, 1000.0), (3000.0, 8000.0), (12000.0, 24000.0)]
    >>> tuple(cascade([1, 1], [1, 2, 1]))
    (1.0, 3.0, 3.0, 1.0)
    """
    if not filters:
        raise SpecError("There are no filters. Give designs or taps, such as cascade(a, b).")
    for one in filters:
        if isinstance(one, BaseFilter) and not isinstance(one, Design | IirDesign):
            raise SpecError(f"A {type(one).__name__} is not a single filter. Give designs or taps.")
    rates = [one.spec.fs for one in filters if isinstance(one, BaseFilter)]  # type: ignore[attr-defined]
    rates += [] if fs is None else [checked_positive("fs", fs)]
    if rates and not math.isclose(min(rates), max(rates)):
        raise SpecError(
            f"The sample rates {format_value(min(rates))} and {format_value(max(rates))} differ. "
            "To run one of the filters at the other's rate all the same, give its taps."
        )
    recursive = [isinstance(one, IirDesign) for one in filters]
    if all(recursive):
        return reduce(_iir_pair, filters)
    if any(recursive):
        raise SpecError(
            "An FIR and an IIR filter do not make one design, and nor do plain sections. Run one "
            "after the other, or join two sets of sections with numpy.vstack."
        )
    taps = reduce(_convolved, map(checked_taps, filters))
    if symmetrised(taps)[1] is None and len(taps) > MAX_ASYMMETRIC_TAPS:
        raise SpecError(
            f"The result has {len(taps):,} taps, and the limit for complex or asymmetric ones is "
            f"{MAX_ASYMMETRIC_TAPS:,}. Use scipy.signal.fftconvolve."
        )
    if all(isinstance(one, Design) for one in filters):
        scales = math.prod(one.tap_scale for one in filters)
        spec = reduce(_joint_spec, (_magnitudes(one.spec) for one in filters))
        if spec is not None and scales == 1 and symmetrised(taps)[1] is not True:
            return measure(symmetrised(taps)[0], spec)
    return own_response_design(taps, rates[0] if rates else 2.0)


def _convolved(one: Any, other: Any) -> Any:
    if len(one) + len(other) - 1 > MAX_TAPS:
        raise SpecError(f"The result would have more than {MAX_TAPS:,} taps, which is the limit.")
    if len(one) * len(other) <= _MAX_DIRECT_PRODUCTS:
        return np.convolve(one, other)
    from scipy.signal import fftconvolve

    return fftconvolve(one, other)


def _iir_pair(one: IirDesign, other: IirDesign) -> IirDesign:
    spec = _joint_spec(_magnitudes(one.spec), _magnitudes(other.spec))
    whole = Band(0, one.spec.fs / 2, _Product(one.amplitude, other.amplitude))
    joined = IirDesign(
        spec=one.spec,
        error=one.error,
        band_errors=(),
        weighted_band_errors=(),
        sos=np.vstack([one.sos, other.sos]),
        orders=(one.orders[0] + other.orders[0], one.orders[1] + other.orders[1]),
        zeros=np.append(one.zeros, other.zeros),
        poles=np.append(one.poles, other.poles),
        status=Status.MEASURED,
    )
    return iir_against(joined, spec or Spec(one.spec.fs, [whole], transitions="free"))


@dataclass(frozen=True)
class _Product:
    one: Any
    other: Any

    def __call__(self, f: Floats) -> Any:
        return np.abs(self.one(f) * self.other(f))


def _magnitudes(spec: Spec) -> Spec | None:
    """The spec, if its bands tell passbands from stopbands."""
    has_a_bare_curve = any(callable(band.gain) and not band.limited for band in spec.bands)
    return None if has_a_bare_curve or spec.odd_symmetry or not spec.peak_gain else spec


def _joint_spec(one: Spec | None, other: Spec | None) -> Spec | None:
    """What the two specs promise of their filters in a row. None if no passband is left."""
    if one is None or other is None or one.two_sided != other.two_sided:
        return None
    passbands = list(_common_passbands(one, other))
    if not passbands:
        return None
    peak = max(band.gain_range[1] for band in passbands)
    # (lo, hi, the highest gain that is promised there), which is None without limits.
    stops = [
        (band.lo, band.hi, _allowed(spec, band) * _highest(second) if band.limited else None)
        for spec, second in ((one, other), (other, one))
        for band in spec.bands
        if band.stopband and not band.slack
    ]
    edges = sorted({edge for lo, hi, _ in stops for edge in (lo, hi)})
    stopbands: list[Band] = []
    for lo, hi in pairwise(edges):
        if covering := [gain for first, last, gain in stops if first <= lo and hi <= last]:
            depth = max((-decibels(gain / peak) for gain in covering if gain), default=0)
            atten_db = min(depth, MAX_ATTENUATION_DB) if depth > 0 else None
            if stopbands and (stopbands[-1].hi, stopbands[-1].atten_db) == (lo, atten_db):
                lo = stopbands.pop().lo
            stopbands.append(Band(lo, hi, 0, atten_db=atten_db))
    bands = sorted([*passbands, *stopbands], key=lambda band: (band.lo, band.hi))
    try:
        return Spec(one.fs, bands, transitions="bounded")
    except SpecError:  # as where the gain has a step, which only a mask allows
        return None


def _common_passbands(one: Spec, other: Spec) -> Iterator[Band]:
    for first in (band for band in one.bands if not band.stopband):
        for second in (band for band in other.bands if not band.stopband):
            lo, hi = max(first.lo, second.lo), min(first.hi, second.hi)
            if lo >= hi:
                continue
            gain: Any = _Product(first.gain_at, second.gain_at)
            if first.flat and second.flat:
                gain = abs(first.edge_gains[0] * second.edge_gains[0])
            ripple_db = None
            if first.limited and second.limited:
                deviation = (1 + _relative(one, first)) * (1 + _relative(other, second)) - 1
                ripple_db = deviation_to_ripple(deviation) if deviation < 1 else None
            yield Band(lo, hi, gain, ripple_db=ripple_db)


def _allowed(spec: Spec, band: Band) -> float:
    """The largest deviation that the band's limit allows, at either edge."""
    return max(1 / effective_weight_at(spec, band, f) for f in (band.lo, band.hi))


def _relative(spec: Spec, band: Band) -> float:
    pairs = zip((band.lo, band.hi), band.edge_gains, strict=True)
    return max(1 / effective_weight_at(spec, band, f) / abs(gain) for f, gain in pairs)


def _highest(spec: Spec) -> float:
    """The top of the highest band's ripple."""
    return max(
        max(map(abs, band.gain_range)) + (_allowed(spec, band) if band.limited else 0)
        for band in spec.bands
    )
