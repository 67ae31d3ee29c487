"""How many bits real coefficients need. Words are two's complement, and `bits` counts the sign."""

from __future__ import annotations

import math

import numpy as np

from ..spec import Floats, checked_int

MIN_BITS = 2
MAX_BITS = 48  # beyond this, float64's round-off in the response hides the last bit
MAX_FRACTION_BITS = 500


def checked_bits(bits: int) -> int:
    return checked_int("bits", bits, MIN_BITS, MAX_BITS)


def checked_fraction_bits(fraction_bits: int) -> int:
    return checked_int("fraction_bits", fraction_bits, -MAX_FRACTION_BITS, MAX_FRACTION_BITS)


def bits_needed(values: Floats, fraction_bits: int) -> int:
    """The shortest word that holds the values, once they are rounded to `fraction_bits`."""
    low, high = (round(math.ldexp(end, fraction_bits)) for end in (values.min(), values.max()))
    return max(1 + max(high, -low - 1, 0).bit_length(), MIN_BITS)


def max_fraction_bits(values: Floats, bits: int) -> int:
    """The most fraction bits with which a word of `bits` bits still holds the rounded values."""
    if not values.any():
        return bits - 1
    fraction_bits = bits - math.frexp(np.abs(values).max())[1]
    while bits_needed(values, fraction_bits) > bits:
        fraction_bits -= 1
    return fraction_bits
