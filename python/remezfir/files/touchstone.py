"""Reads S21 from a Touchstone file of version 1 or 2, as network analysers save them.

A record is a frequency, and then a pair of numbers for each element of the matrix. The elements go
row by row, except that two ports have the order S11, S21, S12, S22 unless the file says otherwise.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from ..spec import MAX_MEASURED_POINTS, Floats, SpecError, format_value
from .frequency_table import HERTZ_PER_UNIT, scaled
from .numerals import is_number, number

_EXTENSION = re.compile(r"\.s(\d{1,3})p", re.I)
_OPTION_LINE = r"(?im)^[ \t]*#[ \t]*(?:[kmg]?hz[ \t]+)[syzhg][ \t]+(?:db|ma|ri)\b"
_MAX_PORTS = 64
# A two-port's noise parameters follow its records, with this many numbers on each line.
_NOISE_VALUES = 5


def is_touchstone(text: str, suffix: str) -> bool:
    return bool(_EXTENSION.fullmatch(suffix) or re.search(_OPTION_LINE, text[:99_999]))


def read_s21(text: str, suffix: str) -> tuple[Floats, Floats, Floats, list[str]]:
    """The frequencies in hertz, the decibels, the degrees, and each record's line."""
    options, keywords, lines = _sections(text)
    if kind := options & set("yzhg"):
        raise SpecError(f"It holds {min(kind).upper()} parameters. Save it with S parameters.")
    size, place = _layout(keywords, suffix, lines)
    records = list(_records(lines, size))
    if not records:
        raise SpecError("It has no data. Give a line for each frequency.")
    stated = keywords.get("number of frequencies", str(len(records)))
    if stated != str(len(records)):
        raise SpecError(
            f"It should have {format_value(stated)} frequencies, and has {len(records)}. Is it "
            "cut short?"
        )
    exponent = next((HERTZ_PER_UNIT[unit] for unit in ("hz", "khz", "mhz") if unit in options), 9)
    f = np.array([scaled(values[0], exponent) for _, values in records])
    first, second = np.array([values[1 + 2 * place : 3 + 2 * place] for _, values in records]).T
    if "ri" in options:
        first, second = np.hypot(first, second), np.degrees(np.arctan2(second, first))
    if not first.any() and "db" not in options:
        raise SpecError("S21 is 0 at every frequency. Measure the transmission from port 1 to 2.")
    with np.errstate(all="ignore"):
        gain_db = first if "db" in options else 20 * np.log10(first)
    return f, gain_db, second, [f"line {line}" for line, _ in records]


def _sections(text: str) -> tuple[set[str], dict[str, str], list[tuple[int, list[str]]]]:
    """The words of the option line, the keywords of version 2, and the lines of the records."""
    options: set[str] | None = None
    keywords: dict[str, str] = {}
    lines = []
    for count, whole in enumerate(text.lower().split("\n"), 1):
        line = whole.partition("!")[0].strip()
        if keyword := re.match(r"\[(.*?)\]\s*(.*)", line):
            keywords[keyword[1].replace("_", " ")] = keyword[2]
        elif line.startswith("#"):
            options = set(line[1:].split()) if options is None else options
        elif line and (not keywords or next(reversed(keywords)) == "network data"):
            lines.append((count, line.split()))
    if options is None:
        raise SpecError(
            "It has no option line, which gives the units. Add one, such as # Hz S DB R 50."
        )
    if unknown := [
        one for one in options if not re.fullmatch(r"[kmg]?hz|[syzhgr]|db|ma|ri|[\d.,e+]+", one)
    ]:
        raise SpecError(
            f"Its option line has {format_value(min(unknown))}. Write it as # Hz S DB R 50."
        )
    return options, keywords, lines


def _layout(
    keywords: dict[str, str], suffix: str, lines: list[tuple[int, list[str]]]
) -> tuple[int, int]:
    """How many numbers a record has, and which of its pairs is S21."""
    extension = _EXTENSION.fullmatch(suffix)
    by_width = "1" if lines and len(lines[0][1]) == 3 else "2"
    stated = keywords.get("number of ports") or (extension[1] if extension else by_width)
    if (
        not re.fullmatch(r"\d{1,3}", stated, re.ASCII)
        or not 2 <= (ports := int(stated)) <= _MAX_PORTS
    ):
        raise SpecError(
            f"Its number of ports is {format_value(stated)}, and S21 needs 2 to {_MAX_PORTS}. Save "
            "the measurement as .s2p."
        )
    if "mixed-mode order" in keywords:
        raise SpecError("It holds mixed-mode parameters. Save the path that you want as .s2p.")
    if keywords.get("matrix format", "full") != "full":  # one triangle of a symmetric matrix
        return 1 + ports * (ports + 1), 1
    by_columns = ports == 2 and keywords.get("two-port data order") != "12_21"
    return 1 + 2 * ports**2, 1 if by_columns else ports


def _records(lines: list[tuple[int, list[str]]], size: int) -> Iterator[tuple[int, list[float]]]:
    """Each record, with the line on which it begins."""
    values: list[float] = []
    start, count, last = 0, 0, -np.inf
    for line, words in lines:
        if bad := [word for word in words if not is_number(word) or word[-1] in "ij"]:
            raise SpecError(
                f"Line {line} has {format_value(bad[0])}. Give numbers, and put ! before a remark."
            )
        numbers = [number(word).real for word in words]
        if not values and len(numbers) == _NOISE_VALUES and numbers[0] <= last:
            return
        start, values = start if values else line, values + numbers
        if len(values) > size:
            break
        if len(values) == size:
            yield start, values
            last, values, count = values[0], [], count + 1
        if count > MAX_MEASURED_POINTS:
            raise SpecError(
                f"It has more than {MAX_MEASURED_POINTS:,} frequencies, which is the limit."
            )
    if values:
        raise SpecError(
            f"The record in line {start} does not have {size} numbers, as this number of ports "
            "needs. Check the file's extension, and that it is not cut short."
        )
