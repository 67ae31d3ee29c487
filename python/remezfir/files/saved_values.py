"""Writes and reads the numbers in our JSON format."""

from __future__ import annotations

import math
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..spec import MAX_TAPS, checked_list, format_value

# This cap refuses a damaged file early. No chain that this package writes exceeds it.
MAX_STAGES = 64


def read_float(value: Any) -> float:
    if type(value) not in (int, float) and value not in ("inf", "-inf", "nan"):
        raise ValueError(f"{format_value(value)} is not a number")
    return float(value)


def read_floats(values: Any) -> tuple[float, ...]:
    return tuple(map(read_float, checked_list("A list", values, MAX_TAPS + 2)))


def json_value(value: Any) -> Any:
    """The value in a form that JSON can hold. JSON has no complex numbers, infinity or NaN."""
    if isinstance(value, np.ndarray | np.generic):
        ordinary = value.dtype.kind != "c" and np.isfinite(value).all()
        return value.tolist() if ordinary else json_value(value.tolist())
    if isinstance(value, list | tuple):
        return [json_value(one) for one in value]
    if isinstance(value, complex):
        return {"re": value.real, "im": value.imag}
    return repr(value) if isinstance(value, float) and not math.isfinite(value) else value


def checksum(values: NDArray[Any]) -> int:
    """It counts -0 as 0, because another program that rewrites the file may drop the sign."""
    return zlib.crc32((np.ascontiguousarray(values).view(float) + 0.0).astype("<f8").tobytes())


def read_values(values: Any, max_items: int = MAX_TAPS) -> tuple[Any, ...]:
    """Real or complex numbers."""
    return tuple(
        complex(read_float(one["re"]), read_float(one["im"]))
        if isinstance(one, dict)
        else read_float(one)
        for one in checked_list("A list", values, max_items)
    )
