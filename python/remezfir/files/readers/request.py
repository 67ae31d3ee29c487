"""What the user says of a file, where the file itself does not."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...spec import SpecError, checked_int, format_value, one_of, true_or_false

IS_IIR = "It holds an IIR filter's coefficients. Only FIR taps are read."


class Request(NamedTuple):
    """The keywords of `load`."""

    column: str | int | None = None
    decimal: str | None = None
    radix: int | None = None
    bits: int | None = None
    dtype: np.dtype[Any] | None = None
    header: bool | None = None

    def chosen(self, names: list[str], kind: str) -> str:
        """The name that `column` gives, in any case, or else the only one."""
        wanted = str(self.column)
        found = [name for name in names if self.column is None or name == wanted]
        found = found or [name for name in names if name.lower() == wanted.lower()]
        if len(found) != 1:
            raise SpecError(
                f"It has the {kind} {format_value(names)}. Keep one, or give its name as column."
            )
        return found[0]


def checked_request(
    column: Any, decimal: Any, radix: Any, bits: Any, dtype: Any, header: Any
) -> Request:
    if radix is not None and checked_int("radix", radix, 2, 16) not in (2, 8, 10, 16):
        raise SpecError(f"radix is {radix}. Give 2, 8, 10 or 16.")
    return Request(
        column,
        None if decimal is None else one_of("decimal", decimal, (".", ",")),
        radix and int(radix),
        None if bits is None else checked_int("bits", bits, 2, 64),
        None if dtype is None else _checked_dtype(dtype),
        None if header is None else true_or_false("header", header),
    )


def _checked_dtype(given: Any) -> np.dtype[Any]:
    remedy = 'Give one such as "float32", "int16", "complex64", or ">i2" for big-endian.'
    if given in ("float", "int", "complex"):  # numpy's are twice as long as C's and GNU Radio's
        raise SpecError(f"dtype is {given!r}, whose length is unclear. {remedy}")
    try:
        dtype: np.dtype[Any] = np.dtype(given)
    except (TypeError, ValueError, SyntaxError):
        dtype = np.dtype(object)
    if dtype.kind not in "iufc":
        raise SpecError(f"dtype is {format_value(given)}. {remedy}")
    return dtype


def are_sections(rows: NDArray[Any]) -> bool:
    """Whether each row is b0, b1, b2, 1, a1, a2. Six symmetric taps can look so too."""
    return rows.shape[1] == 6 and bool(np.all(rows[:, 3] == 1) and np.any(rows != rows[:, ::-1]))
