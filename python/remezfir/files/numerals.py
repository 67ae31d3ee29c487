"""Single numbers, as programs and people write them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

from ..spec import SpecError, items, real, shown

UNSIGNED = r"(?:\d+(?:[.,]\d*)?|\.\d+)(?:[eEdD][+-]?\d+)?"

_REAL = re.compile(rf"[+-]?{UNSIGNED}f?", re.ASCII)
_COMPLEX = re.compile(rf"(?:[+-]?{UNSIGNED}(?=[+-]))?[+-]?{UNSIGNED}[ijIJ]", re.ASCII)
_QUANTITY = re.compile(rf"([+-]?{UNSIGNED}) ?([kKMG]?) ?((?i:hz|s/s|sps|db|bits?|taps)?)", re.ASCII)
_GROUPED = r"[+-]?[1-9]\d{0,2}%s\d{3}"
_PREFIXES = {"": 0, "k": 3, "K": 3, "M": 6, "G": 9}
# By a word in the quantity's name.
_UNITS: dict[str, tuple[str, ...]] = {
    "db": ("db",),
    "bits": ("bit", "bits"),
    "taps": ("taps",),
    "gain": (),
    "weight": (),
}
_UNITS |= {"": ("hz", "s/s", "sps")}
_CANONICAL = str.maketrans({",": ".", "d": "e", "D": "e", "i": "j", "I": "j", "f": ""})
_LONGEST = 1100  # a float64's exact decimals


def is_number(cell: str) -> bool:
    return len(cell) < _LONGEST and bool(_REAL.fullmatch(cell) or _COMPLEX.fullmatch(cell))


def number(cell: str) -> float | complex:
    """Of a cell that `is_number`. A comma in it is a decimal one."""
    plain = cell.translate(_CANONICAL)
    return complex(plain) if plain[-1] in "jJ" else float(plain)


def with_complex_joined(text: str) -> str:
    """`(1 + 2i)` becomes one word."""
    if not re.search(r"[\d.][ijIJ]\b", text):
        return text
    text = re.sub(r"\+ ?-(?=[\d.])", "-", text)
    # numpy pads its 0.5 -2j, but in MATLAB that is two values.
    text = re.sub(rf"(?<=[\d.]) {{0,20}}([+-]) {{1,20}}(?={UNSIGNED}[ijIJ]\b)", r"\1", text)
    text = re.sub(rf"(?<=[\d.]) {{1,20}}(?=[+-]{UNSIGNED}j\b)", "", text)
    return re.sub(r"\( ?([-+\d.eE]{1,99}[ijIJ]) ?\)", r"\1", text)


def check_radix(cells: Sequence[str]) -> None:
    """Raises for what looks like the words of a memory file."""
    padded = next((cell for cell in cells if re.fullmatch(r"[+-]?0\d+", cell)), None)
    if padded or (cells and all(re.fullmatch("[01]{6,}", cell) for cell in cells)):
        raise SpecError(
            f"{shown(padded or cells[0])} may be binary or hexadecimal, or follow a decimal comma. "
            "Write decimal numbers with no leading zeros, or make it a .coe file with a radix."
        )


def check_separators(cells: Iterable[str], decimal: str | None) -> None:
    """Raises if a comma or a point in these numbers might be grouping thousands."""
    commas, points, whole = [], [], False
    for cell in cells:
        if "," in cell:
            commas.append(cell)
        elif "." in cell:
            points.append(cell)
        else:
            whole = True
    wrong = commas if decimal == "." else points if decimal == "," else commas and points
    if wrong:
        raise SpecError(
            f"{shown(wrong[0])} has another decimal mark than the rest. Use one throughout, and "
            "no marks between thousands."
        )
    for marked, mark in (commas, ","), (points if whole else [], r"\."):
        if not decimal and marked and all(re.fullmatch(_GROUPED % mark, one) for one in marked):
            raise SpecError(
                f"{shown(marked[0])} is ambiguous: the mark may be a decimal one, or may group "
                f"thousands. If it groups them, take it out; if not, give decimal={mark[-1]!r}."
            )


def quantity(name: str, value: Any) -> float:
    """Such as 48000, "48k", "2.4 MHz", "0,1 dB" or "48_000". A gain may be in decibels."""
    if not isinstance(value, str):
        return real(name, value)
    text = re.sub(r"(?<=\d)[_ '](?=\d{3}(?!\d))", "", value.strip()[:_LONGEST])
    match = _QUANTITY.fullmatch(re.sub(r"^(\d+)([kM])(\d+)$", r"\1.\3\2", text))
    if not match:
        raise SpecError(f"{name} is {shown(value)}. Give a number, such as 48000, 48k or 2.4M.")
    if re.fullmatch(_GROUPED % ",", match[1]):
        raise SpecError(
            f"{name} is {shown(value)}, which is ambiguous. Write {match[1].replace(',', '')} or "
            f"{match[1].replace(',', '.')}."
        )
    # In decimal, so that 1.1k is exactly 1100.
    digits, _, exponent = match[1].translate(_CANONICAL).lower().partition("e")
    scaled = float(f"{digits}e{int(exponent or 0) + _PREFIXES[match[2]]}")
    number, unit = real(name, scaled if math.isfinite(scaled) else value), match[3].lower()
    if unit == "db" and name in ("gain", "gains") and abs(number) < 2000:
        return math.pow(10, number / 20)
    if unit and unit not in next(units for word, units in _UNITS.items() if word in name):
        raise SpecError(
            f"{name} is {shown(value)}, and is not counted in {match[3]}. Leave that out."
        )
    return number


def quantities(name: str, values: Any, most: int) -> list[float]:
    """A list, one number, or text such as "8k,10k". With semicolons, commas are decimal ones."""
    if isinstance(values, str):
        text = values.strip().strip("[]()").strip()
        mark = ";" if ";" in text else r",\s" if re.search(r",\s", text) else ","
        values = re.split(
            mark if re.search(mark, text) else r"\s+(?=[-+.\d])", text.rstrip(",;"), maxsplit=most
        )
    elif isinstance(values, int | float):
        values = [values]
    return [quantity(name, one) for one in items(name, values, most)]
