"""The minimum-phase filter that has the magnitude of given taps."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..numerics import Status, TapArray, with_minimum_phase
from ..results import (
    MAX_ASYMMETRIC_TAPS,
    Design,
    OwnMagnitude,
    checked_taps,
    design_from_taps,
    lowest_frequency,
)
from ..spec import Band, Spec, SpecError, checked_positive, format_value

# Zeros on the unit circle are moved off it by a floor under the magnitude. It is this fraction of
# the lowest lobe, which then rises by 0.002 dB, within this range of the highest gain.
_FLOOR_UNDER_LOBES, _MIN_FLOOR, _MAX_FLOOR = 0.02, 1e-9, 1e-4
_POINTS_PER_LOBE = 16


def minimum_phase_of(given: Any, numtaps: int | None, fs: float | None) -> Design:
    try:
        taps = checked_taps(given)
    except SpecError:
        raise SpecError(
            f"spec is {format_value(given)}. Give a Spec, such as Spec.lowpass(...), or finite "
            "taps."
        ) from None
    if not taps.any() or len(taps) > MAX_ASYMMETRIC_TAPS:
        raise SpecError(
            f"There are {len(taps):,} taps, of which {np.count_nonzero(taps):,} are not 0. Give a "
            f"filter of up to {MAX_ASYMMETRIC_TAPS:,}."
        )
    if numtaps is not None and numtaps != len(taps):
        raise SpecError(
            f"numtaps is {format_value(numtaps)}, but the same magnitude takes the same "
            f"{len(taps)} taps. Leave it out, or give a Spec."
        )
    if fs is None:
        fs = given.spec.fs if isinstance(given, Design) else 2.0
    factor = with_minimum_phase(taps, _floor(taps))
    if np.isrealobj(taps) and taps.sum() < -np.abs(taps).max() / 2:  # an inverting filter stays one
        factor = -factor
    if isinstance(given, Design) and given.spec.fs == fs and _is_of_magnitudes(given):
        spec, factor = replace(given.spec, forced=()), factor.astype(given.taps.dtype)
    else:
        fs = checked_positive("fs", fs)
        gain = OwnMagnitude(taps.astype(complex).tobytes(), fs)
        spec = Spec(fs, [Band(lowest_frequency(taps, fs), fs / 2, gain)], transitions="free")
    return design_from_taps(spec, factor, Status.SEARCHED, linear_phase=False)


def _is_of_magnitudes(design: Design) -> bool:
    spec = design.spec
    is_plain = not (spec.odd_symmetry or spec.complex_gains) and design.tap_scale == 1
    return is_plain and all(band.gain_range[0] >= 0 for band in spec.bands)


def _floor(taps: TapArray) -> float:
    gain = np.abs(np.fft.fft(taps, _POINTS_PER_LOBE * len(taps)))
    lobes = gain[(gain >= np.roll(gain, 1)) & (gain >= np.roll(gain, -1))]
    return float(
        np.clip(_FLOOR_UNDER_LOBES * lobes.min() / gain.max(), _MIN_FLOOR, _MAX_FLOOR) * gain.max()
    )
