"""What the readers return."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...spec import MAX_MAGNITUDE, MAX_TAPS, SpecError, checked_real, format_value


class Taps(tuple[Any, ...]):
    """The taps that `load` read from a file, as a tuple that stock blocks accept.

    Multiplying it by a number scales the taps.

    Attributes:
        taps: the values, as a read-only float64 or complex128 array.
        fraction_bits: the fraction bits of integer taps if the file states them, otherwise None.
            The values are left as integers, and are not scaled.
        fs: the sample rate in hertz if the file states it, otherwise None.

    >>> np.savetxt("taps.txt", [0.25, 0.5, 0.25])
    >>> taps = load("taps.txt")
    >>> taps, 4 * taps
    ((0.25, 0.5, 0.25), (1.0, 2.0, 1.0))
    """

    taps: NDArray[Any]
    fraction_bits: int | None
    fs: float | None = None  # a pickle of format 1 has none

    def __new__(
        cls, values: Any, fraction_bits: int | None = None, fs: float | None = None
    ) -> Taps:
        check_count(len(values))
        with np.errstate(all="ignore"):
            taps = np.array(values, complex if np.iscomplexobj(values) else float)
            valid = np.abs(taps) <= MAX_MAGNITUDE
        if not valid.all():
            raise SpecError(
                f"Tap {valid.argmin()} is {format_value(taps[valid.argmin()])}. Give a finite "
                "number."
            )
        taps.setflags(write=False)
        self = super().__new__(cls, taps.tolist())
        self.taps, self.fraction_bits, self.fs = taps, fraction_bits, fs
        return self

    def __mul__(self, factor: Any) -> Taps:
        """Scales the taps, whereas a plain tuple would repeat them."""
        return Taps(
            checked_real("The factor of the taps", factor) * self.taps, self.fraction_bits, self.fs
        )

    __rmul__ = __mul__


def check_count(count: int) -> int:
    if not 1 <= count <= MAX_TAPS:
        raise SpecError(f"It has {count:,} taps. Give 1 to {MAX_TAPS:,}.")
    return count
