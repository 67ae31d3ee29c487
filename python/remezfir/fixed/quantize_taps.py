"""Quantises taps that come with no spec, by using their own response as the target."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..results import Design, OwnResponse, checked_taps, own_response_design, symmetrised
from ..spec import (
    Floats,
    SmoothFunction,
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
    with collect_warnings():
        return quantize(_as_design(values, float(stopband_weight), fs), bits, **options)


def _as_design(taps: Any, stopband_weight: float, fs: float) -> Design:
    if stopband_weight == 1:
        return own_response_design(taps, fs)
    peak = float(np.abs(np.fft.fft(taps, _FFT_OVERSAMPLING * len(taps))).max())
    return own_response_design(taps, fs, lambda gain: _Depth(gain, peak, stopband_weight))


class _OwnResponse(OwnResponse):
    """The first release's pickles have it under this name."""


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
