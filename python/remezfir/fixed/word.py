"""The number format of the taps."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..spec import SpecError
from ..spec.shapes import Floats
from ..spec.values import shown, whole

MIN_BITS = 2
MAX_BITS = 48  # beyond this, float64's round-off in the response hides the last bit
MAX_FRACTION_BITS = 500


class Word(NamedTuple):
    """Two's complement. `bits` counts the sign."""

    bits: int
    fraction_bits: int

    @property
    def step(self) -> float:
        return math.ldexp(1, -self.fraction_bits)

    @property
    def highest(self) -> int:
        return (1 << (self.bits - 1)) - 1

    def lowest(self, odd_symmetry: bool) -> int:
        """With odd symmetry, every tap's negative has to fit too."""
        return -self.highest - (not odd_symmetry)

    def fullest_gain(self, taps: Floats) -> float:
        """The gain at which the largest of the taps just fills the word."""
        return self.highest * self.step / float(np.abs(taps).max())


def checked_bits(bits: int) -> int:
    return whole("bits", bits, MIN_BITS, MAX_BITS)


def checked_fraction_bits(fraction_bits: int) -> int:
    return whole("fraction_bits", fraction_bits, -MAX_FRACTION_BITS, MAX_FRACTION_BITS)


def finest_word(taps: Floats, bits: int) -> Word:
    """The word of that length with the most fraction bits that holds the rounded taps."""
    if not taps.any():
        return Word(bits, bits - 1)
    fraction_bits = bits - math.frexp(np.abs(taps).max())[1]
    while _bits_needed(taps, fraction_bits) > bits:
        fraction_bits -= 1
    return Word(bits, fraction_bits)


def shortest_word(taps: Floats, fraction_bits: int) -> Word:
    """The shortest word with that many fraction bits that holds the rounded taps."""
    bits = _bits_needed(taps, fraction_bits)
    if bits > MAX_BITS:
        raise SpecError(
            f"fraction_bits is {fraction_bits}, for which these taps need {bits} bits, and the "
            f"limit is {MAX_BITS}. Give at most {finest_word(taps, MAX_BITS).fraction_bits}."
        )
    return Word(bits, fraction_bits)


def check_room(taps: Floats, word: Word) -> None:
    """A tap may need clipping by less than one step, and no more."""
    end = (word.highest + 1) * word.step
    if taps.max() >= end or taps.min() < -end - word.step / 2:
        largest = taps[np.abs(taps).argmax()]
        needed = _bits_needed(taps, word.fraction_bits)
        longer = f"bits={needed}, or " if needed <= MAX_BITS else ""
        raise SpecError(
            f"A tap of {largest:.6g} does not fit in {word.bits} bits with {word.fraction_bits} "
            f"fraction bits, which end at {shown(word.highest * word.step)}. Give {longer}"
            f"fraction_bits={finest_word(taps, word.bits).fraction_bits}, or leave fraction_bits "
            "out."
        )


def check_resolution(taps: Floats, word: Word) -> None:
    largest = float(np.abs(taps).max())
    if 0 < largest <= word.step / 2:
        raise SpecError(
            f"fraction_bits is {word.fraction_bits}, so every tap rounds to 0: the largest is "
            f"{largest:.6g}. Give more, or give only bits, and the fraction bits are chosen."
        )


def _bits_needed(taps: Floats, fraction_bits: int) -> int:
    low, high = (round(math.ldexp(tap, fraction_bits)) for tap in (taps.min(), taps.max()))
    return max(1 + max(high, -low - 1, 0).bit_length(), MIN_BITS)
