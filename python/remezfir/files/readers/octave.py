"""The text that Octave's `save` writes by default."""

from __future__ import annotations

import math
import re
from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...spec import SpecError
from ..numerals import numbers_in
from .arrays import chosen_array
from .request import Request
from .taps import Taps, check_count

SIGN = re.compile(r"(?m)^[#%] name: (\S+)[ \t]*\n\s*[#%] type: (.*)")
_NUMERIC = r"(?:global )?(?:(?:float|complex|u?int\d+) )*(?:matrix|scalar)"
_ROUND_OFF = 1e-12  # of a range's end


def read(text: str, request: Request) -> Taps:
    """The members of a struct count as variables. A name that repeats is numbered, as in h:2."""
    parts, arrays = SIGN.split(text)[1:], {}
    counts, seen = Counter(parts[::3]), Counter[str]()
    for name, kind, body in zip(parts[::3], map(str.strip, parts[1::3]), parts[2::3], strict=True):
        if counts[name] > 1:
            seen[name] += 1
            name = f"{name}:{seen[name]}"
        if kind.endswith("range"):
            arrays[name] = _range(name, _values(body))
        elif re.fullmatch(_NUMERIC, kind):
            arrays[name] = _matrix(name, body)
    return chosen_array(arrays, request)


def _values(body: str) -> list[Any]:
    body = re.sub(r"\(([^(),]*),([^(),]*)\)", r"\1+\2j", re.sub(r"[#%].*", "", body))
    return numbers_in(body.replace("+-", "-").split())


def _range(name: str, values: list[Any]) -> NDArray[Any]:
    if len(values) < 3 or not all(isinstance(v, float) and math.isfinite(v) for v in values):
        raise SpecError(f"The range {name} is damaged. Save it again.")
    base, limit, increment = values[:3]
    steps = (limit - base) / increment * (1 + _ROUND_OFF) if increment else limit - 1
    return np.asarray(base + increment * np.arange(check_count(int(min(max(steps, -1), 1e15)) + 1)))


def _matrix(name: str, body: str) -> NDArray[Any]:
    """Integer matrices list their sizes first, and then their values column by column."""
    sizes = dict(re.findall(r"[#%] (rows|columns|ndims): (\d{1,9})", body))
    values, shape = _values(body), [int(sizes.get(key, 1)) for key in ("rows", "columns")]
    if dimensions := int(sizes.get("ndims", 0)):
        shape = [int(min(abs(size), 1e15)) for size in values[: min(dimensions, 8)]]
        values = values[dimensions:]
    if math.prod(shape) != len(values):
        raise SpecError(f"{name} has {len(values)} values for the size {shape}. Is it cut short?")
    return np.reshape(values, shape, "F" if dimensions else "C") if values else np.empty(0)
