"""Checks on single arguments.

Each check returns the value as a built-in Python type, or raises a `SpecError` whose message begins
with `name`.
"""

from __future__ import annotations

import reprlib
from collections.abc import Mapping, Sequence, Set
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import SpecError
from .limits import MAX_MAGNITUDE, MIN_MAGNITUDE

_NOT_NUMBERS = (str, bytes, bool, np.bool_, complex, np.complexfloating)

# The most items that are read where a pair, or a few values, are expected. It is far more than is
# valid, so that a list of the wrong length gets the caller's more helpful message.
MAX_SHORT_LIST = 99


def format_value(value: object) -> str:
    """Formats a value for an error message. The text is short, and a numpy scalar is a number."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, int) and value.bit_length() > 256:
        return f"an integer of {value.bit_length()} bits"
    return reprlib.repr(value)


def checked_real(name: str, value: Any) -> float:
    """Checks for one finite real number. Strings and booleans are refused."""
    number = value
    if type(value) is not float:
        try:
            if isinstance(value, _NOT_NUMBERS) or getattr(value, "ndim", 0) > 0:
                raise TypeError
            number = float(value)
        except (TypeError, ValueError, OverflowError):
            raise SpecError(f"{name} is {format_value(value)}. Give one real number.") from None
    if not -MAX_MAGNITUDE <= number <= MAX_MAGNITUDE:
        raise SpecError(
            f"{name} is {format_value(value)}. Give a finite number, at most {MAX_MAGNITUDE:g}."
        )
    return float(number)


def checked_positive(name: str, value: Any, remedy: str = "") -> float:
    """Checks for a number above zero. `remedy` is added to the end of the error message."""
    number = checked_real(name, value)
    if number < MIN_MAGNITUDE:
        requirement = "above zero" if number <= 0 else f"of at least {MIN_MAGNITUDE:g}"
        raise SpecError(f"{name} is {format_value(value)}. Give a number {requirement}{remedy}.")
    return number


def checked_int(name: str, value: Any, minimum: int, maximum: int) -> int:
    """Checks for an integer from `minimum` to `maximum`, inclusive.

    A float such as 100.0 is accepted, because GUI sliders and numpy.ceil give floats.
    """
    number = value if type(value) is int else checked_real(name, value)
    if number != int(number) or not minimum <= number <= maximum:
        raise SpecError(
            f"{name} is {format_value(value)}. Give a whole number from {minimum} to {maximum:,}."
        )
    return int(number)


def true_or_false(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise SpecError(f"{name} is {format_value(value)}. Give True or False.")
    return bool(value)


def one_of(name: str, value: Any, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise SpecError(
            f"{name} is {format_value(value)}. Use one of {', '.join(map(repr, choices))}."
        )
    return str(value)


def checked_list(name: str, values: Any, max_items: int) -> list[Any]:
    """Checks for an ordered iterable of up to `max_items` items, and returns them as a list.

    It stops reading after one item too many, so a huge or endless iterable is refused at once.
    """
    try:
        if type(values) is not list and isinstance(values, str | bytes | Mapping | Set):
            raise TypeError
        listed = list(islice(values, max_items + 1))
    except TypeError:
        raise SpecError(f"{name} is {format_value(values)}. Give a list.") from None
    if len(listed) > max_items:
        raise SpecError(
            f"{name} has more than {max_items:,} values, which is the limit. Give fewer."
        )
    return listed


def array_of(values: Any) -> NDArray[Any]:
    """Like `np.asarray`, but a ragged list gives an array of dtype object.

    The caller's check of the dtype then refuses it, with the caller's own message.
    """
    try:
        return np.asarray(values)
    except ValueError:
        return np.asarray(None)


def checked_reals(name: str, values: Any, max_items: int) -> list[float]:
    """Checks for a list of up to `max_items` finite real numbers."""
    return [
        checked_real(f"{name}[{i}]", value)
        for i, value in enumerate(checked_list(name, values, max_items))
    ]
