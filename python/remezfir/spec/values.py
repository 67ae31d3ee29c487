"""Checks on single arguments. Each returns the value in plain form or raises `SpecError`."""

from __future__ import annotations

import reprlib
from collections.abc import Mapping, Sequence, Set
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import SpecError
from .limits import LARGEST, SMALLEST

_NOT_NUMBERS = (str, bytes, bool, np.bool_, complex, np.complexfloating)


def shown(value: object) -> str:
    """A value as a message quotes it: short, and the same on every numpy."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, int) and value.bit_length() > 256:
        return f"an integer of {value.bit_length()} bits"
    return reprlib.repr(value)


def real(name: str, value: Any) -> float:
    number = value
    if type(value) is not float:
        try:
            if isinstance(value, _NOT_NUMBERS) or getattr(value, "ndim", 0) > 0:
                raise TypeError
            number = float(value)
        except (TypeError, ValueError, OverflowError):
            raise SpecError(f"{name} is {shown(value)}. Give one real number.") from None
    if not -LARGEST <= number <= LARGEST:
        raise SpecError(f"{name} is {shown(value)}. Give a finite number, at most {LARGEST:g}.")
    return float(number)


def positive(name: str, value: Any, remedy: str = "") -> float:
    number = real(name, value)
    if number < SMALLEST:
        least = "above zero" if number <= 0 else f"of at least {SMALLEST:g}"
        raise SpecError(f"{name} is {shown(value)}. Give a number {least}{remedy}.")
    return number


def whole(name: str, value: Any, least: int, most: int) -> int:
    """Takes 100.0 too: sliders and numpy.ceil give floats."""
    number = value if type(value) is int else real(name, value)
    if number != int(number) or not least <= number <= most:
        raise SpecError(f"{name} is {shown(value)}. Give a whole number from {least} to {most:,}.")
    return int(number)


def true_or_false(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise SpecError(f"{name} is {shown(value)}. Give True or False.")
    return bool(value)


def one_of(name: str, value: Any, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise SpecError(f"{name} is {shown(value)}. Use one of {', '.join(map(repr, choices))}.")
    return str(value)


def items(name: str, values: Any, most: int) -> list[Any]:
    """Reads no more than it may, so that a huge or endless iterable is refused at once."""
    try:
        if type(values) is not list and isinstance(values, str | bytes | Mapping | Set):
            raise TypeError
        found = list(islice(values, most + 1))
    except TypeError:
        raise SpecError(f"{name} is {shown(values)}. Give a list.") from None
    if len(found) > most:
        raise SpecError(f"{name} has more than {most:,} values, which is the limit. Give fewer.")
    return found


def array_of(values: Any) -> NDArray[Any]:
    """A ragged list becomes an array of no number, for the caller to refuse in its own words."""
    try:
        return np.asarray(values)
    except ValueError:
        return np.asarray(None)


def reals(name: str, values: Any, most: int) -> list[float]:
    return [real(f"{name}[{i}]", value) for i, value in enumerate(items(name, values, most))]
