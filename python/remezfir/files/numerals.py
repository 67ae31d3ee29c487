"""Parses numbers in the many forms that programs and people write them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from ..spec import SpecError, checked_list, checked_real, format_value

# A number with a decimal point or comma. Fortran writes its exponent with a D.
UNSIGNED = r"(?:\d+(?:[.,]\d*)?|\.\d+)(?:[eEdD][+-]?\d+)?"

_REAL = re.compile(rf"[+-]?{UNSIGNED}f?", re.ASCII)
_COMPLEX = re.compile(rf"(?:[+-]?{UNSIGNED}(?=[+-]))?[+-]?{UNSIGNED}[ijIJ]", re.ASCII)
# The groups are the number, an SI prefix and a unit.
_QUANTITY = re.compile(rf"([+-]?{UNSIGNED}) ?([kKMG]?) ?((?i:hz|s/s|sps|db|bits?|taps)?)", re.ASCII)
# A number such as 1,234, whose mark (the %s) could be a decimal mark or a thousands separator.
_GROUPED = r"[+-]?[1-9]\d{0,2}%s\d{3}"
_PREFIXES = {"": 0, "k": 3, "K": 3, "M": 6, "G": 9}
# The units that a quantity may have, by a word in its name. The first match applies, and the empty
# word matches every other name.
_UNITS: dict[str, tuple[str, ...]] = {
    "db": ("db",),
    "bits": ("bit", "bits"),
    "taps": ("taps",),
    "gain": (),
    "weight": (),
}
_UNITS |= {"": ("hz", "s/s", "sps")}
# Translates to Python's syntax: decimal commas, D exponents, the imaginary i and C's suffix f.
_CANONICAL = str.maketrans({",": ".", "d": "e", "D": "e", "i": "j", "I": "j", "f": ""})
_LONGEST = 1100  # characters; enough for the exact decimal expansion of any float64
_MAX_GAIN_DB = 2000  # keeps the linear gain far from overflow and underflow


def is_number(cell: str) -> bool:
    return len(cell) < _LONGEST and bool(_REAL.fullmatch(cell) or _COMPLEX.fullmatch(cell))


def number(cell: str) -> float | complex:
    """The value of a cell that passes `is_number`. A comma is read as a decimal mark."""
    canonical = cell.translate(_CANONICAL)
    return complex(canonical) if canonical[-1] in "jJ" else float(canonical)


def numbers_in(words: Sequence[str]) -> list[Any]:
    for index, word in enumerate(words):
        if not is_number(word):
            raise SpecError(f"Tap {index} is {format_value(word)}. Give a decimal number.")
    return [number(word) for word in words]


def with_complex_joined(text: str) -> str:
    """Removes the spaces and brackets from complex numbers, so that `(1 + 2i)` is one cell."""
    if not re.search(r"[\d.][ijIJ]\b", text):
        return text
    text = re.sub(r"\+ ?-(?=[\d.])", "-", text)
    # Join "0.5 - 2i". With no space after the sign, join only the j form: numpy prints one value as
    # "0.5 -2j", but in MATLAB "0.5 -2i" is two values.
    text = re.sub(rf"(?<=[\d.]) {{0,20}}([+-]) {{1,20}}(?={UNSIGNED}[ijIJ]\b)", r"\1", text)
    text = re.sub(rf"(?<=[\d.]) {{1,20}}(?=[+-]{UNSIGNED}j\b)", "", text)
    return re.sub(r"\( ?([-+\d.eE]{1,99}[ijIJ]) ?\)", r"\1", text)


def check_radix(cells: Sequence[str]) -> None:
    """Raises if the cells look like binary or hexadecimal words instead of decimal numbers."""
    padded = next((cell for cell in cells if re.fullmatch(r"[+-]?0\d+", cell)), None)
    if padded or (cells and all(re.fullmatch("[01]{6,}", cell) for cell in cells)):
        raise SpecError(
            f"{format_value(padded or cells[0])} may be binary or hexadecimal, or follow a decimal "
            "comma. Write decimal numbers with no leading zeros, or give radix."
        )


def check_separators(cells: Iterable[str], decimal: str | None) -> None:
    """Raises if the decimal marks are inconsistent, or might be thousands separators."""
    commas, points, has_integers = [], [], False
    for cell in cells:
        if "," in cell:
            commas.append(cell)
        elif "." in cell:
            points.append(cell)
        else:
            has_integers = True
    if decimal == ".":
        wrong = commas
    elif decimal == ",":
        wrong = points
    else:
        wrong = points if commas else []
    if wrong:
        raise SpecError(
            f"{format_value(wrong[0])} has another decimal mark than the rest. Use one throughout, "
            "and no marks between thousands."
        )
    # 1,234 is always ambiguous. 1.234 is ambiguous only beside numbers that have no mark.
    for marked, mark in (commas, ","), (points if has_integers else [], r"\."):
        if not decimal and marked and all(re.fullmatch(_GROUPED % mark, cell) for cell in marked):
            raise SpecError(
                f"{format_value(marked[0])} is ambiguous: the mark may be a decimal one, or may "
                "group thousands. If it groups them, take it out; if not, give "
                f"decimal={mark[-1]!r}."
            )


def parse_quantity(name: str, value: Any) -> float:
    """Parses a value such as 48000, "48k", "2.4 MHz", "0,1 dB" or "48_000".

    `name` decides which units are allowed, and appears in errors. A gain in decibels is converted
    to a linear gain.
    """
    if not isinstance(value, str):
        return checked_real(name, value)
    text = re.sub(r"(?<=\d)[_ '](?=\d{3}(?!\d))", "", value.strip()[:_LONGEST])
    # As on a circuit diagram, 4k7 means 4.7k.
    match = _QUANTITY.fullmatch(re.sub(r"^(\d+)([kM])(\d+)$", r"\1.\3\2", text))
    if not match:
        raise SpecError(
            f"{name} is {format_value(value)}. Give a number, such as 48000, 48k or 2.4M."
        )
    if re.fullmatch(_GROUPED % ",", match[1]):
        raise SpecError(
            f"{name} is {format_value(value)}, which is ambiguous. Write "
            f"{match[1].replace(',', '')} or {match[1].replace(',', '.')}."
        )
    # The prefix is added to the decimal exponent, so that 1.1k is exactly 1100.
    digits, _, exponent = match[1].translate(_CANONICAL).lower().partition("e")
    scaled = float(f"{digits}e{int(exponent or 0) + _PREFIXES[match[2]]}")
    number, unit = checked_real(name, scaled if math.isfinite(scaled) else value), match[3].lower()
    if unit == "db" and name in ("gain", "gains") and abs(number) < _MAX_GAIN_DB:
        return math.pow(10, number / 20)
    if unit and unit not in next(units for word, units in _UNITS.items() if word in name):
        raise SpecError(
            f"{name} is {format_value(value)}, and is not counted in {match[3]}. Leave that out."
        )
    return number


def parse_quantities(name: str, values: Any, most: int) -> list[float]:
    """Parses up to `most` quantities from a list, a single number, or text such as "8k,10k".

    If the text has semicolons, they separate the values, and commas are decimal marks.
    """
    if isinstance(values, str):
        text = values.strip().strip("[]()").strip()
        if ";" in text:
            separator = ";"
        elif re.search(r",\s", text):
            separator = r",\s"
        else:
            separator = ","
        values = re.split(
            separator if re.search(separator, text) else r"\s+(?=[-+.\d])",
            text.rstrip(",;"),
            maxsplit=most,
        )
    elif isinstance(values, int | float):
        values = [values]
    return [parse_quantity(name, value) for value in checked_list(name, values, most)]
