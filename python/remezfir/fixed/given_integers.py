"""Checks the integer taps and samples that are given to a bit-true model."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..numerics import checked_fraction_bits
from ..results import Design
from ..spec import MAX_TAPS, SpecError, array_of, checked_int, checked_list, format_value
from .format import Format
from .result import FixedDesign

MAX_CHANNELS = 1024
_MAX_TAP = 2**63 - 1
_COMPLEX = complex, np.complexfloating
_PAIRS = tuple, list, np.ndarray


def checked_taps(design: Any, fraction_bits: int | None) -> tuple[tuple[Any, ...], int]:
    """The taps, as integers or as (real, imaginary) pairs, and their fraction bits."""
    if isinstance(design, FixedDesign):
        if fraction_bits not in (None, design.fraction_bits):
            raise SpecError(
                f"tap_fraction_bits is {format_value(fraction_bits)}, but the design has "
                f"{design.fraction_bits}. Leave it out."
            )
        rows = design.integers.tolist()
        return tuple(map(tuple, rows) if design.spec.two_sided else rows), design.fraction_bits
    if isinstance(design, Design) or fraction_bits is None:
        raise SpecError(
            f"design is {format_value(design)}. Give what remezfir.quantize returns, or integers "
            "and their tap_fraction_bits."
        )
    taps = checked_list("The taps", design, MAX_TAPS)
    if not taps:
        raise SpecError("There are no taps. Give at least one.")
    is_complex = any(isinstance(tap, _COMPLEX) for tap in taps) or all(map(_is_pair, taps))
    integers = tuple(map(_pair if is_complex else _integer, taps))
    return integers, checked_fraction_bits(fraction_bits)


def _is_pair(tap: Any) -> bool:
    return isinstance(tap, _PAIRS) and getattr(tap, "ndim", 1) == 1 and len(tap) == 2


def _integer(tap: Any, lowest: int = -_MAX_TAP - 1) -> int:
    return checked_int("A tap", int(tap) if isinstance(tap, np.integer) else tap, lowest, _MAX_TAP)


def _pair(tap: Any) -> tuple[int, int]:
    if isinstance(tap, _COMPLEX):
        tap = tap.real, tap.imag
    real, imaginary = tap if _is_pair(tap) else (tap, 0)
    return _integer(real), _integer(imaginary, -_MAX_TAP)  # it gets negated


def checked_channels(channels: Any, samples: int) -> int:
    count = checked_int("channels", channels, 1, MAX_CHANNELS)
    if samples % count:
        raise SpecError(
            f"The input has {samples:,} samples, which {count} channels cannot share. Give a "
            f"multiple of {count}."
        )
    return count


def checked_samples(integers: ArrayLike, word: Format) -> NDArray[Any]:
    """The samples, as an array of integers or of (I, Q) pairs that all fit `word`."""
    samples = array_of(integers)
    kind = samples.dtype.kind
    all_integers = kind in "iu" or (
        kind == "f" and np.isfinite(samples).all() and not (samples % 1).any()
    )
    if not all_integers or samples.ndim == 0 or samples.shape[1:] not in ((), (2,)):
        raise SpecError(
            f"The input is {format_value(integers)}. Give integers of up to 64 bits, or (I, Q) "
            "pairs of them; Format.integers makes those from values."
        )
    for end in (samples.min(), samples.max()) if samples.size else ():
        if not word.lowest <= int(end) <= word.highest:
            raise SpecError(
                f"The input holds {format_value(end)}, but {word.bits} bits run from {word.lowest} "
                f"to {word.highest}. Scale it, or give a wider input format."
            )
    return samples
