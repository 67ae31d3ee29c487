"""Integer taps for real ones that came with no spec."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..numerics import Status, centred_response
from ..results import Design, OwnGain, checked_taps, design_from_taps, measure, symmetrised
from ..spec import (
    Band,
    Floats,
    SmoothFunction,
    Spec,
    SpecError,
    collect_warnings,
    real,
    shown,
    warn,
)
from .quantize import quantize
from .result import FixedDesign


def quantize_taps(
    taps: ArrayLike,
    bits: int | None = None,
    *,
    stopband_weight: float = 1.0,
    fs: float = 2.0,
    **options: Any,
) -> FixedDesign:
    """The integer taps whose response stays closest to that of `taps`. Its `error` is the largest
    distance between the two, and is never more than rounding leaves. Symmetry is kept.

    Args:
        stopband_weight: how much more the distance counts where the gain is 30 dB or more below
            its peak. With 10, the stopbands are deeper and the passbands less true.
        options: `fraction_bits`, `method`, `effort`, `seed` and `progress`, as for `quantize`.
    """
    if not 1 <= real("stopband_weight", stopband_weight) <= 1e4:
        raise SpecError(f"stopband_weight is {shown(stopband_weight)}. Give 1 to 10,000.")
    if bits is None and options.get("fraction_bits") is None:
        raise SpecError("Taps with no spec have no fewest bits. Give bits.")
    values = checked_taps(taps)
    if not values.any():
        raise SpecError("Every tap is 0. Give a filter.")
    tiny = np.abs(values) < 1e-14 * np.abs(values).max()
    if tiny.mean() > 0.2:  # the zeros of a half-band or the like, which save work, stay zeros
        values[tiny] = 0
    if symmetrised(values)[1] is None and symmetrised(np.trim_zeros(values))[1] is not None:
        warn("The zeros at the ends are left off, so that the taps stay symmetric.")
        values = np.trim_zeros(values)
    values, odd = symmetrised(values)
    with collect_warnings():
        return quantize(_own_design(values, odd, float(stopband_weight), fs), bits, **options)


def _own_design(taps: Any, odd: bool | None, stopband_weight: float, fs: float) -> Design:
    """The taps, as the perfect answer to a spec that asks for their own response."""
    two_sided = np.iscomplexobj(taps)
    gain: Any = (
        _OwnResponse(taps.astype(complex).tobytes(), fs)
        if odd is None
        else OwnGain(taps.tobytes(), fs, odd)
    )
    weight: Any = 1.0
    if stopband_weight > 1:
        weight = _Depth(
            gain, float(np.abs(np.fft.fft(taps, 16 * len(taps))).max()), stopband_weight
        )
    if two_sided:  # an even length changes sign around the circle, so the ends stay a hair apart
        band = Band(-fs / 2 * (1 - 1e-9), fs / 2, gain, weight=weight)
    else:
        band = Band(0, fs / 2, gain, weight=weight)
    spec = Spec(fs, [band], kind="hilbert" if odd else "bandpass", transitions="free")
    if odd is not None:
        return measure(taps, spec)
    return design_from_taps(
        spec, taps, Status.MEASURED, linear_phase=False, delay=(len(taps) - 1) / 2
    )


@dataclass(frozen=True)
class _OwnResponse(SmoothFunction):
    taps: bytes = field(repr=False)
    fs: float

    def __call__(self, f: Floats) -> Any:
        at = np.asarray(f, float) / (self.fs / 2)
        return centred_response(np.frombuffer(self.taps, complex), at.ravel()).reshape(at.shape)


@dataclass(frozen=True)
class _Depth(SmoothFunction):
    """Rises smoothly from 1 to `most` as the gain falls through a thirtieth of its peak."""

    gain: Any
    peak: float
    most: float

    def __call__(self, f: Floats) -> Floats:
        return np.asarray(1 + (self.most - 1) / (1 + np.abs(30 * self.gain(f) / self.peak) ** 4))
