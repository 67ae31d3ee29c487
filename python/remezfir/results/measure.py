"""Measuring taps that were designed elsewhere."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..numerics import Status, TapArray, exchange_problem
from ..spec import LARGEST, MAX_TAPS, Floats, Spec, SpecError, array_of, shown
from .conclude import design_from_taps
from .errors import symmetric_errors
from .fir import Design

MAX_UNMIRRORED_TAPS = 16_384

# Taps that went through float32, or were printed to seven digits, are symmetric to about this.
_SYMMETRIC = 2e-7


def measure(taps: ArrayLike, spec: Spec) -> Design:
    """Any taps as a `Design`, with their errors against `spec` and no lower bound.

    Symmetric taps may have either sign. Of any others, only the magnitude counts.
    """
    if not isinstance(spec, Spec):
        raise SpecError(f"spec is {shown(spec)}. Give a Spec, such as Spec.lowpass(...).")
    values = checked_taps(taps)
    if np.iscomplexobj(values) and not spec.two_sided:
        raise SpecError("The taps are complex. Give a spec with negative frequencies too.")
    mirror = -values[::-1] if spec.odd_symmetry else values[::-1]
    if not (spec.two_sided or spec.complex_gains) and _near(values, mirror, 1e-15):
        return min((_symmetric(values, sign, spec) for sign in (1, -1)), key=lambda one: one.error)
    if spec.odd_symmetry:
        if _near(values, mirror, _SYMMETRIC):
            return measure((values + mirror) / 2, spec)
        raise SpecError(f"The taps are not antisymmetric, as a {spec.kind}'s are.")
    if len(values) > MAX_UNMIRRORED_TAPS or any(band.gain_range[0] < 0 for band in spec.bands):
        raise SpecError(
            f"The taps are not symmetric. Give at most {MAX_UNMIRRORED_TAPS:,} of those, and no "
            "gain below 0."
        )
    return design_from_taps(
        spec,
        values.astype(complex) if spec.two_sided else values,
        Status.MEASURED,
        linear_phase=False,
    )


def checked_taps(taps: Any) -> TapArray:
    values = array_of(taps)
    sound = values.dtype.kind in "iufc" and values.ndim == 1 and 1 <= values.size <= MAX_TAPS
    if not (sound and (np.abs(values) <= LARGEST).all()):
        raise SpecError(f"taps is {shown(taps)}. Give 1 to {MAX_TAPS:,} finite numbers.")
    return np.array(values, complex) if values.imag.any() else np.array(values.real, float)


def symmetrised(taps: TapArray) -> tuple[TapArray, bool | None]:
    """Real taps made exactly symmetric if they nearly are, and whether that is odd. Else None."""
    for odd in () if np.iscomplexobj(taps) else (False, True):
        mirror = -taps[::-1] if odd else taps[::-1]
        if _near(taps, mirror, _SYMMETRIC):
            return (taps + mirror) / 2, odd
    return taps, None


def _near(taps: TapArray, other: TapArray, share: float) -> bool:
    return bool(np.abs(taps - other).max() <= share * np.abs(taps).max())


def _symmetric(taps: Floats, sign: int, spec: Spec) -> Design:
    errors = symmetric_errors(exchange_problem(spec), sign * taps, spec.fs)
    return Design(taps, spec=spec, status=Status.MEASURED, **errors)
