"""The number format of a signal or of taps."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..numerics import checked_fraction_bits
from ..spec import SpecError, array_of, shown, whole

MAX_FORMAT_BITS = 64


@dataclass(frozen=True)
class Format:
    """Two's complement. `bits` counts the sign; a value is its integer / 2**fraction_bits."""

    bits: int
    fraction_bits: int

    def __post_init__(self) -> None:
        self.__dict__.update(
            bits=whole("A format's bits", self.bits, 1, MAX_FORMAT_BITS),
            fraction_bits=checked_fraction_bits(self.fraction_bits),
        )

    @property
    def lowest(self) -> int:
        return -(1 << (self.bits - 1))

    @property
    def highest(self) -> int:
        return (1 << (self.bits - 1)) - 1

    @property
    def step(self) -> float:
        """The value of the last bit."""
        return math.ldexp(1, -self.fraction_bits)

    @property
    def dtype(self) -> type[np.int16 | np.int32 | np.int64]:
        """The narrowest of the streams' integer types that holds it."""
        return np.int16 if self.bits <= 16 else np.int32 if self.bits <= 32 else np.int64

    def integers(self, values: ArrayLike) -> NDArray[np.int64]:
        """Rounds to nearest, with ties up, and saturates. Complex values give (I, Q) pairs."""
        given = array_of(values)
        if given.dtype.kind not in "iufc" or np.isnan(given).any():
            raise SpecError(f"values is {shown(values)}. Give numbers, and no NaN.")
        if given.dtype.kind == "c":
            given = np.stack([given.real, given.imag], axis=-1)
        if given.dtype.kind in "iu":  # float64 would lose the last bits of long ones
            scale = Fraction(2) ** self.fraction_bits
            exact = (given.astype(object) * 2 * scale.numerator + scale.denominator) // (
                2 * scale.denominator
            )
            return np.asarray(
                np.clip(np.asarray(exact, object), self.lowest, self.highest), np.int64
            )
        end = -float(self.lowest)
        scaled = np.clip(given.astype(np.float64), -end * self.step, end * self.step) / self.step
        rounded = np.floor(scaled) + (scaled % 1 >= 0.5)
        return np.where(rounded < end, (rounded * (rounded < end)).astype(np.int64), self.highest)

    def values(self, integers: ArrayLike) -> NDArray[np.float64]:
        return np.asarray(integers, dtype=np.float64) * self.step
