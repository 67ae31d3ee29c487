"""The number format of a signal or of taps."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..numerics import checked_fraction_bits
from ..spec import SpecError, array_of, checked_int, format_value

MAX_FORMAT_BITS = 64


@dataclass(frozen=True)
class Format:
    """A two's complement fixed-point format. A number's value is its integer / 2**fraction_bits.

    Args:
        bits: the word length, including the sign bit, from 1 to 64.
        fraction_bits: the number of bits after the binary point, from -500 to 500.

    Raises:
        SpecError: an argument is not a whole number in its range.

    >>> q15 = Format(16, 15)
    >>> q15.lowest, q15.highest, q15.step == 2**-15
    (-32768, 32767, True)
    """

    bits: int
    fraction_bits: int

    def __post_init__(self) -> None:
        self.__dict__.update(
            bits=checked_int("A format's bits", self.bits, 1, MAX_FORMAT_BITS),
            fraction_bits=checked_fraction_bits(self.fraction_bits),
        )

    @property
    def lowest(self) -> int:
        """The most negative integer that the format holds."""
        return -(1 << (self.bits - 1))

    @property
    def highest(self) -> int:
        """The largest integer that the format holds."""
        return (1 << (self.bits - 1)) - 1

    @property
    def step(self) -> float:
        """The value of the least significant bit."""
        return math.ldexp(1, -self.fraction_bits)

    @property
    def dtype(self) -> type[np.int16 | np.int32 | np.int64]:
        """The narrowest of int16, int32 and int64 that holds the format's integers."""
        if self.bits <= 16:
            return np.int16
        return np.int32 if self.bits <= 32 else np.int64

    def integers(self, values: ArrayLike) -> NDArray[np.int64]:
        """Converts values to this format's integers. It rounds to nearest, ties up, and saturates.

        Args:
            values: real or complex numbers, in an array of any shape.

        Returns:
            An int64 array of the same shape. Complex values add a last axis of (I, Q) pairs.

        Raises:
            SpecError: a value is NaN, or is not a number.

        >>> Format(8, 7).integers([0.5, -0.3, 1.0]).tolist()
        [64, -38, 127]
        """
        array = array_of(values)
        if array.dtype.kind not in "iufc" or np.isnan(array).any():
            raise SpecError(f"values is {format_value(values)}. Give numbers, and no NaN.")
        if array.dtype.kind == "c":
            array = np.stack([array.real, array.imag], axis=-1)
        if array.dtype.kind in "iu":  # float64 would lose the low bits of large integers
            scale = Fraction(2) ** self.fraction_bits
            exact = (array.astype(object) * 2 * scale.numerator + scale.denominator) // (
                2 * scale.denominator
            )
            return np.asarray(
                np.clip(np.asarray(exact, object), self.lowest, self.highest), np.int64
            )
        full_scale = -float(self.lowest)
        scaled = (
            np.clip(array.astype(np.float64), -full_scale * self.step, full_scale * self.step)
            / self.step
        )
        rounded = np.floor(scaled) + (scaled % 1 >= 0.5)
        # Values that saturate are zeroed before the cast, because 2**63 would overflow int64.
        return np.where(
            rounded < full_scale, (rounded * (rounded < full_scale)).astype(np.int64), self.highest
        )

    def values(self, integers: ArrayLike) -> NDArray[np.float64]:
        """Converts this format's integers to the values that they stand for.

        Args:
            integers: an array of any shape. It is not checked against the format's range.

        Returns:
            integers / 2**fraction_bits, as a float64 array of the same shape.

        Raises:
            ValueError, TypeError: numpy cannot convert `integers` to floats.

        >>> Format(8, 7).values([64, -128]).tolist()
        [0.5, -1.0]
        """
        return np.asarray(integers, dtype=np.float64) * self.step


def checked_format(name: str, word: object) -> Format:
    if not isinstance(word, Format):
        raise SpecError(f"{name} is {format_value(word)}. Give a Format, such as Format(16, 15).")
    return word


def signed_width(lowest: int, highest: int) -> int:
    """The width of the shortest two's complement word that holds both integers."""
    return 1 + max(highest, -lowest - 1, 0).bit_length()
