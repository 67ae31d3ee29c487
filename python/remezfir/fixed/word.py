"""Chooses and checks the number format of the taps."""

from __future__ import annotations

import numpy as np

from ..numerics import MAX_BITS, bits_needed, max_fraction_bits
from ..spec import Floats, Spec, SpecError, format_value
from .format import Format


def lowest_tap(word: Format, odd_symmetry: bool) -> int:
    """The most negative integer that a tap may be. With odd symmetry, its negative must fit too."""
    return -word.highest if odd_symmetry else word.lowest


def full_scale_gain(word: Format, taps: Floats) -> float:
    """The gain at which the largest of the taps just fills the word."""
    return word.highest * word.step / float(np.abs(taps).max())


def finest_word(taps: Floats, bits: int) -> Format:
    """The word of that length with the most fraction bits that holds the rounded taps."""
    return Format(bits, max_fraction_bits(taps, bits))


def shortest_word(taps: Floats, fraction_bits: int) -> Format:
    """The shortest word with that many fraction bits that holds the rounded taps."""
    bits = bits_needed(taps, fraction_bits)
    if bits > MAX_BITS:
        raise SpecError(
            f"fraction_bits is {fraction_bits}, for which these taps need {bits} bits, and the "
            f"limit is {MAX_BITS}. Give at most {finest_word(taps, MAX_BITS).fraction_bits}."
        )
    return Format(bits, fraction_bits)


def check_taps_fit(taps: Floats, word: Format) -> None:
    """Raises `SpecError` unless the taps fit in the word, with at most one LSB of clipping."""
    full_scale = (word.highest + 1) * word.step
    if taps.max() >= full_scale or taps.min() < -full_scale - word.step / 2:
        largest = taps[np.abs(taps).argmax()]
        needed = bits_needed(taps, word.fraction_bits)
        longer = f"bits={needed}, or " if needed <= MAX_BITS else ""
        raise SpecError(
            f"A tap of {largest:.6g} does not fit in {word.bits} bits with {word.fraction_bits} "
            f"fraction bits, which end at {format_value(word.highest * word.step)}. Give {longer}"
            f"fraction_bits={finest_word(taps, word.bits).fraction_bits}, or leave fraction_bits "
            "out."
        )


def check_every_band_has_a_limit(spec: Spec) -> None:
    for band in spec.bands:
        if not band.limited:
            raise SpecError(
                f"No word length can be chosen while {band} has no limit. Give bits, or design "
                "from a Spec whose bands all have ripple_db or atten_db."
            )


def check_resolution(taps: Floats, word: Format) -> None:
    """Raises `SpecError` if the word is so coarse that every tap rounds to zero."""
    largest = float(np.abs(taps).max())
    if 0 < largest <= word.step / 2:
        raise SpecError(
            f"fraction_bits is {word.fraction_bits}, so every tap rounds to 0: the largest is "
            f"{largest:.6g}. Give more, or give only bits, and the fraction bits are chosen."
        )
