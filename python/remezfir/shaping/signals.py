"""Checks the signals and the taps that users give."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..spec import SpecError, array_of, format_value


def samples(name: str, x: ArrayLike) -> NDArray[Any]:
    """Converts `x` to a contiguous float64 or complex128 array. `name` is for the error message."""
    array = array_of(x)
    if array.dtype.kind not in "iufc":
        raise SpecError(f"{name} is {format_value(x)}. Give an array of numbers.")
    return np.asarray(array, complex if array.dtype.kind == "c" else float, order="C")
