"""Measuring taps that were designed elsewhere."""

from __future__ import annotations

from dataclasses import replace
from operator import is_
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..numerics import Status, TapArray, centred_response, exchange_problem
from ..spec import (
    MAX_MAGNITUDE,
    MAX_TAPS,
    Band,
    Floats,
    MaskBand,
    Spec,
    SpecError,
    array_of,
    decibels,
    format_value,
    knots_of,
)
from .conclude import design_from_taps
from .errors import symmetric_errors
from .fir import Design

# Taps with no symmetry are measured by a slower method, so their length is limited.
MAX_ASYMMETRIC_TAPS = 16_384

# Taps that went through float32, or were printed to seven digits, are symmetric to about this.
_NEARLY_SYMMETRIC = 2e-7
# Taps that are symmetric to this fraction of the largest tap differ only by float64 round-off.
_EXACTLY_SYMMETRIC = 1e-15
_MIN_POINTS_FOR_DELAY = 4096


def measure(taps: ArrayLike, spec: Spec) -> Design:
    """Measures any FIR taps against a spec, such as taps from another design tool.

    Symmetric taps are also tried with their sign inverted, and the smaller error is reported. For
    taps with no symmetry, only the magnitude of the response is compared with the spec.

    Args:
        taps: the taps, as a list or an array. Complex taps need a spec with negative frequencies.
        spec: the bands and limits to measure against.

    Returns:
        A `Design` with the status "measured". It has the errors, `meets_spec` and `report()`, but
        no lower bound.

    Raises:
        SpecError: the taps are not finite numbers, or do not suit the spec. A Hilbert transformer
            or a differentiator needs antisymmetric taps. Taps with no symmetry are limited to
            16,384, and to specs with no negative gain.

    >>> spec = Spec.lowpass(48e3, (500, 12e3), ripple_db=0.5, atten_db=20)
    >>> moving_average = measure([0.25] * 4, spec)
    >>> moving_average.meets_spec, [round(error, 3) for error in moving_average.band_errors]
    (False, [0.003, 0.272])
    """
    if not isinstance(spec, Spec):
        raise SpecError(f"spec is {format_value(spec)}. Give a Spec, such as Spec.lowpass(...).")
    values = checked_taps(taps)
    if np.iscomplexobj(values) and not spec.two_sided:
        raise SpecError("The taps are complex. Give a spec with negative frequencies too.")
    if spec.free_delay and len(values) <= MAX_ASYMMETRIC_TAPS:
        return _at_the_best_delay(values.astype(complex) if spec.two_sided else values, spec)
    if (lifted := _without_implied_limits(spec, values)) is not spec:
        return replace(_measured(values, lifted), spec=spec)
    return _measured(values, spec)


def _at_the_best_delay(taps: TapArray, spec: Spec) -> Design:
    """A measured phase counts too, apart from a pure delay."""
    from scipy.optimize import minimize_scalar

    band = next(one for one in spec.bands if one.complex_gain)
    count = max(_MIN_POINTS_FOR_DELAY, 8 * len(taps))
    f = np.union1d(np.linspace(band.lo, band.hi, count), knots_of(band.gain).clip(band.lo, band.hi))
    ratio, omega = (
        centred_response(taps, 2 * f / spec.fs) / band.complex_gain_at(f),
        2 * np.pi * f / spec.fs,
    )
    late = -np.polyfit(omega, np.unwrap(np.angle(ratio)), 1)[0]

    def error(delay: float) -> float:
        return float(np.abs(ratio * np.exp(1j * omega * delay) - 1).max())

    # The slope gives the delay roughly, and the phase itself then gives it closely.
    trials = late + np.linspace(-np.pi, np.pi, 65) / np.abs(omega).max()
    best, step = min(trials, key=error), trials[1] - trials[0]
    shift = minimize_scalar(
        lambda x: error(best + x), bounds=(-step, step), method="bounded", options={"xatol": 1e-10}
    ).x
    delay = float((len(taps) - 1) / 2 + best + shift)
    return design_from_taps(spec, taps, Status.MEASURED, linear_phase=False, delay=delay)


def _without_implied_limits(spec: Spec, taps: TapArray) -> Spec:
    """Where a mask has no upper limit, raises the implied one above any gain of the taps."""

    def lifted(band: Band) -> Band:
        if not (isinstance(band, MaskBand) and band.line.upper_is_implied):
            return band
        top_db = max(decibels(2 * np.abs(taps).sum() / abs(band.factor)), band.line.upper_db[0])
        wide = band.changed(line=replace(band.line, upper_db=(top_db, top_db)), share=1)
        ends = np.array([band.lo, band.hi])
        return wide.changed(share=float((wide.weight_at(ends) / band.weight_at(ends)).min()))

    bands = tuple(map(lifted, spec.bands))
    return spec if all(map(is_, bands, spec.bands)) else replace(spec, bands=bands)


def _measured(values: TapArray, spec: Spec) -> Design:
    mirror = -values[::-1] if spec.odd_symmetry else values[::-1]
    if not (spec.two_sided or spec.complex_gains) and _are_close(
        values, mirror, _EXACTLY_SYMMETRIC
    ):
        return min(
            (_measure_symmetric(values, sign, spec) for sign in (1, -1)),
            key=lambda design: design.error,
        )
    if spec.odd_symmetry:
        if _are_close(values, mirror, _NEARLY_SYMMETRIC):
            return measure((values + mirror) / 2, spec)
        raise SpecError(f"The taps are not antisymmetric, as a {spec.kind}'s are.")
    if len(values) > MAX_ASYMMETRIC_TAPS or any(band.gain_range[0] < 0 for band in spec.bands):
        raise SpecError(
            f"The taps are not symmetric. Give at most {MAX_ASYMMETRIC_TAPS:,} of those, and no "
            "gain below 0."
        )
    return design_from_taps(
        spec,
        values.astype(complex) if spec.two_sided else values,
        Status.MEASURED,
        linear_phase=False,
    )


def checked_taps(taps: Any) -> TapArray:
    """Checks the taps, and returns a float64 copy, or complex128 if any has an imaginary part."""
    values = array_of(taps)
    is_vector = values.dtype.kind in "iufc" and values.ndim == 1 and 1 <= values.size <= MAX_TAPS
    if not (is_vector and (np.abs(values) <= MAX_MAGNITUDE).all()):
        raise SpecError(f"taps is {format_value(taps)}. Give 1 to {MAX_TAPS:,} finite numbers.")
    return np.array(values, complex) if values.imag.any() else np.array(values.real, float)


def symmetrised(taps: TapArray) -> tuple[TapArray, bool | None]:
    """Makes nearly symmetric or antisymmetric real taps exactly so.

    Returns the taps, and True if they are antisymmetric, False if symmetric, or None if neither.
    """
    if np.iscomplexobj(taps):
        return taps, None
    for odd in False, True:
        mirror = -taps[::-1] if odd else taps[::-1]
        if _are_close(taps, mirror, _NEARLY_SYMMETRIC):
            return (taps + mirror) / 2, odd
    return taps, None


def _are_close(taps: TapArray, other: TapArray, tolerance: float) -> bool:
    return bool(np.abs(taps - other).max() <= tolerance * np.abs(taps).max())


def _measure_symmetric(taps: Floats, sign: int, spec: Spec) -> Design:
    """A design with these taps, and with the errors of `sign` times the taps."""
    errors = symmetric_errors(exchange_problem(spec), sign * taps, spec)
    return Design(taps, spec=spec, status=Status.MEASURED, **errors)
