"""Quantises taps that come with no spec, by using their own response as the target."""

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
    checked_real,
    collect_warnings,
    format_value,
    warn,
)
from .quantize import quantize
from .result import FixedDesign

_MAX_STOPBAND_WEIGHT = 1e4
# A tap below this fraction of the largest is a zero with round-off.
_ZERO_TAP = 1e-14
# If more than this fraction of the taps are such zeros, they are taken to be structural.
_STRUCTURAL_ZEROS = 0.2
# The peak gain is read from an FFT that is this many times as long as the filter.
_FFT_OVERSAMPLING = 16
# The stopband begins where the gain is this many times below its peak, which is about 30 dB.
_STOPBAND_RATIO = 30


def quantize_taps(
    taps: ArrayLike,
    bits: int | None = None,
    *,
    stopband_weight: float = 1.0,
    fs: float = 2.0,
    **options: Any,
) -> FixedDesign:
    """Finds the integer taps whose frequency response stays closest to that of `taps`.

    Use it for taps that have no spec, such as those from another tool. Symmetry is preserved.

    Args:
        taps: the real or complex taps.
        bits: the word length, including the sign bit. It is required unless `fraction_bits` is
            given.
        stopband_weight: how much more the error counts where the gain is 30 dB or more below its
            peak, from 1 to 10,000. A larger weight gives deeper stopbands and less accurate
            passbands.
        fs: the sample rate, in hertz. It only sets the result's frequency axis.
        options: `fraction_bits`, `method`, `effort`, `seed` and `progress`, as for `quantize`.

    Returns:
        A `FixedDesign`. Its `error` is the largest weighted distance between the two responses, and
            is never more than that of rounding each tap.

    Raises:
        SpecError: an argument is malformed, every tap is 0, no word is given, or the taps do not
            fit the word.

    Warns:
        DesignWarning: zeros at the ends were removed to make the taps symmetric.

    >>> fixed = quantize_taps([0.11, 0.24, 0.3, 0.24, 0.11], bits=8)
    >>> fixed.integers.tolist(), fixed.fraction_bits
    ([28, 61, 77, 61, 28], 8)
    """
    if not 1 <= checked_real("stopband_weight", stopband_weight) <= _MAX_STOPBAND_WEIGHT:
        raise SpecError(f"stopband_weight is {format_value(stopband_weight)}. Give 1 to 10,000.")
    if bits is None and options.get("fraction_bits") is None:
        raise SpecError("Taps with no spec have no fewest bits. Give bits.")
    values = checked_taps(taps)
    if not values.any():
        raise SpecError("Every tap is 0. Give a filter.")
    tiny = np.abs(values) < _ZERO_TAP * np.abs(values).max()
    if tiny.mean() > _STRUCTURAL_ZEROS:
        # Zeros such as a half-band's save multiplications, so they must stay zero.
        values[tiny] = 0
    if symmetrised(values)[1] is None and symmetrised(np.trim_zeros(values))[1] is not None:
        warn("The zeros at the ends are left off, so that the taps stay symmetric.")
        values = np.trim_zeros(values)
    values, odd = symmetrised(values)
    with collect_warnings():
        return quantize(_as_design(values, odd, float(stopband_weight), fs), bits, **options)


def _as_design(taps: Any, odd: bool | None, stopband_weight: float, fs: float) -> Design:
    """Wraps the taps in a `Design` whose spec asks for exactly their response.

    `odd` says whether their symmetry is odd, and is None if they have no symmetry.
    """
    two_sided = np.iscomplexobj(taps)
    gain: Any = (
        _OwnResponse(taps.astype(complex).tobytes(), fs)
        if odd is None
        else OwnGain(taps.tobytes(), fs, odd)
    )
    weight: Any = 1.0
    if stopband_weight > 1:
        weight = _Depth(
            gain,
            float(np.abs(np.fft.fft(taps, _FFT_OVERSAMPLING * len(taps))).max()),
            stopband_weight,
        )
    if two_sided:
        # -fs/2 and fs/2 are the same frequency, but the centred response of an even length has
        # opposite signs there. So the band stops just short of one of them.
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
    """The complex response of the given taps, without the delay to their centre."""

    taps: bytes = field(repr=False)
    fs: float

    def __call__(self, f: Floats) -> Any:
        normalised = np.asarray(f, float) / (self.fs / 2)
        return centred_response(np.frombuffer(self.taps, complex), normalised.ravel()).reshape(
            normalised.shape
        )


@dataclass(frozen=True)
class _Depth(SmoothFunction):
    """A weight that rises smoothly from 1 in the passbands to `most` in the stopbands.

    weight(f) = 1 + (most - 1) / (1 + |_STOPBAND_RATIO * gain(f) / peak|**4)
    """

    gain: Any
    peak: float
    most: float

    def __call__(self, f: Floats) -> Floats:
        return np.asarray(
            1 + (self.most - 1) / (1 + np.abs(_STOPBAND_RATIO * self.gain(f) / self.peak) ** 4)
        )
