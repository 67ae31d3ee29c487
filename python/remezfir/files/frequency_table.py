"""Splits a text table whose rows begin with a frequency, and reads its headings and units.

A line that may be a damaged row raises an error, because skipping it would change the filter.
"""

from __future__ import annotations

import csv
import math
import re
from collections import Counter
from itertools import zip_longest
from typing import NamedTuple

from ..spec import SpecError, format_value, one_of
from .numerals import UNSIGNED, check_separators, number

HERTZ_PER_UNIT = {"hz": 0, "khz": 3, "mhz": 6, "ghz": 9, "k": 3, "m": 6, "g": 9}  # powers of ten

_UNIT = r"[kmg]?hz|db\w*|deg\w*|grad|rad\w*|\u00b0|lin\w*|ratio|v/v"
_NUMBER = re.compile(rf"([+-]?(?:{UNSIGNED}|inf(?:inity)?|\u221e)) ?((?i:{_UNIT})|[kKMG])?", re.I)
_NOTHING = re.compile(r"-*|none|null|nil|nan|n/?a|n\.a\.|no ?limit|unspecified|\*|x", re.I)
_ONLY_A_UNIT = re.compile(rf"[\[(]?(?:{_UNIT}|-?)[\])]?", re.I)
_ONLY_THE_FREQUENCY_UNIT = re.compile(r"(?:all )?freq\w*(?: are)? in [kmg]?hz\.?", re.I)
_IN_A_HEADER = re.compile(r"fr[e\u00e9]q|hz|hertz|db|upper|\bmax", re.I)
# A line with these words may be a heading, and the table would be misread without it.
_CHANGES_THE_MEANING = re.compile(r"(?<![a-z\d])(?<!\d )[kmg]hz|atten|loss", re.I)
_SPREADSHEET_ERROR = r"#(?:N/A|DIV/0!|NAME\?|[A-Z]+!)"
_COMMENT = re.compile(rf"\s*(?!{_SPREADSHEET_ERROR})(?:[#!%*]|//)+")
_RULE = re.compile(r"[-=_+|:,;\s\"']*|sep=.", re.I)
_DATE = re.compile(r"\d{1,4}([-./])\d\d?\1\d{2,4}\b")
# The delimiter is inferred from this many lines at the end, where the titles are not.
_SAMPLE_LINES = 200


class Cell(NamedTuple):
    """`value` is None if the cell is empty, or says that there is none."""

    value: float | None
    unit: str = ""


class Column(NamedTuple):
    """`heading` and `unit` are in lower case, and are empty if the table does not give them."""

    heading: str
    unit: str
    cells: list[Cell]


class Table(NamedTuple):
    """The columns that hold numbers, and the name of each row, such as "line 7"."""

    columns: list[Column]
    names: list[str]

    def frequencies(self, column: Column) -> list[float]:
        """The values in hertz."""
        hertz = []
        for name, (value, unit) in zip(self.names, column.cells, strict=True):
            unit = unit or column.unit or "hz"
            if value is None or unit not in HERTZ_PER_UNIT:
                raise SpecError(
                    f"There is no frequency in {name}. Give one in Hz, kHz, MHz or GHz."
                )
            hertz.append(scaled(value, HERTZ_PER_UNIT[unit]))
        return hertz


class _Line(NamedTuple):
    number: int
    text: str
    is_comment: bool


def scaled(value: float, exponent: int) -> float:
    """value * 10**exponent, as if it had been written so. Then 1.1 kHz is exactly 1100 Hz."""
    if not math.isfinite(value):
        return value
    digits, _, own = repr(value).partition("e")
    return float(f"{digits}e{int(own or 0) + exponent}")


def table_in(text: str, decimal: str | None, max_rows: int) -> Table:
    decimal = None if decimal is None else one_of("decimal", decimal, (".", ","))
    if text.count("\n") > 2 * max_rows + _SAMPLE_LINES:
        raise SpecError(f"It has more than {max_rows:,} rows, which is the limit. Give fewer.")
    lines = [
        _Line(count, _COMMENT.sub("", line, 1) if is_comment else line, is_comment)
        for count, line in enumerate(text.split("\n"), 1)
        if not _RULE.fullmatch(line)
        for is_comment in [bool(_COMMENT.match(line))]
    ]
    delimiter = _delimiter([line.text for line in lines if not line.is_comment], decimal)
    split = {line: _cells(line.text, delimiter) for line in lines}
    rows = [line for line in lines if not line.is_comment and _is_row(split[line])]
    if not rows:
        raise SpecError("It has no rows of numbers. Give a frequency and decibels on each line.")
    width = max(len(split[row]) for row in rows)
    above = _up_to_the_header([split[line] for line in lines if line.number < rows[0].number])
    headings = _headings(above, width, delimiter)
    _check_titles(above[:-1], headings)
    _check_other_lines(lines, rows, split, above[-2:])

    # Without a delimiter, a missing cell would silently move the ones after it.
    for row in rows if delimiter == " " else ():
        if sum(map(_is_cell, split[row])) < max(
            sum(map(_is_cell, split[one])) for one in rows[:_SAMPLE_LINES]
        ):
            raise SpecError(
                f"Line {row.number} has fewer values than the others. Write - where there is none."
            )
    cells = [split[row] + [""] * (len(headings) - len(split[row])) for row in rows]
    if decimal:  # then the other mark can only be between thousands
        marks = re.escape("," if decimal == "." else ".")
        cells = [
            [re.sub(rf"(?<=\d){marks}(?=\d{{3}}(?!\d))", "", one) for one in row] for row in cells
        ]
    numerals = [match[1] for row in cells for cell in row if (match := _NUMBER.fullmatch(cell))]
    if any("," in numeral for numeral in numerals) or decimal:
        check_separators(numerals, decimal)
    columns = [
        _column(heading, [row[index] for row in cells], rows)
        for index, heading in enumerate(headings)
    ]
    return Table([one for one in columns if one], [f"line {row.number}" for row in rows])


def _delimiter(lines: list[str], decimal: str | None) -> str:
    """The character that separates the cells. A space stands for any white space."""
    sample = [
        re.sub(r'"[^"]*"', "0", line)
        for line in lines[-_SAMPLE_LINES:]
        if re.match(r"[\s\"'|=(\[]*(?:[-+.]*\d|dc\b)", line, re.I)
    ] or lines[-_SAMPLE_LINES:]
    for delimiter in ";|\t":
        count = sum(delimiter in line.strip(" ").rstrip(";") for line in sample)
        is_padding = delimiter == "\t" and any(re.search(r", *\t", line) for line in sample)
        if 2 * count > len(sample) and not is_padding:
            return delimiter
    # A comma between two digits is a decimal mark, if spaces separate the numbers as well.
    has_spaces = any(re.search(r"[\dzB] +[-+]?\d*,\d|\d,\d+ +[-+\d]", line) for line in sample)
    has_commas = 2 * sum("," in line for line in sample) > len(sample)
    return "," if has_commas and not (has_spaces and decimal != ".") else " "


def _cells(line: str, delimiter: str) -> list[str]:
    line = re.sub(r"(?<=\s)(?:[#!]|//)(?![A-Z]).*", "", line)  # a remark, but not Excel's #N/A
    if delimiter == " ":
        cells = re.sub(rf"(?i)(?<=\d) (?=(?:{_UNIT})(?!\w))", "", line.strip(" ;")).split()
    else:
        try:
            text = line.strip(" ").strip("|") if delimiter == "|" else line
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error:
            cells = [line]
    cells = [cell.strip().removeprefix('="').strip("\"' \t;") for cell in cells]
    cells = [re.sub(r"(?<=\d)[_ '](?=\d{3}(?!\d))", "", cell) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return ["0" if cell.lower() == "dc" else cell for cell in cells]


def _is_cell(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text) or _NOTHING.fullmatch(text))


def _is_row(cells: list[str]) -> bool:
    """Whether it has two numbers, or one that leads a row with no limits."""
    numbers = [bool(_NUMBER.fullmatch(cell)) for cell in cells]
    words = sum(not _is_cell(cell) for cell in cells)
    return sum(numbers) > max(words - 1, 1) or (any(numbers) and not words)


def _up_to_the_header(above: list[list[str]]) -> list[list[str]]:
    """Drops any remarks, and rows that are commented out, from between the header and the rows."""
    for count in range(len(above), 0, -1):
        text = " ".join(above[count - 1])
        if _IN_A_HEADER.search(text) and not re.search(r"(?<![\w.])\d", text):
            return above[:count]
    return [cells for cells in above if not _is_row(cells)]


def _headings(above: list[list[str]], width: int, delimiter: str) -> list[str]:
    """At least one heading for each column, from the lines above the rows."""
    units: list[str] = []
    if len(above) > 1 and all(map(_ONLY_A_UNIT.fullmatch, above[-1])):
        *above, units = above
    names = above[-1] if above else []
    if delimiter == " " or len(names) == 1:  # a comment may have another delimiter than the rows
        names = _split_headings(" ".join(names), width)
    if _ONLY_THE_FREQUENCY_UNIT.fullmatch(" ".join(above[-1]) if above else ""):
        names = [" ".join(above[-1]), ""]
    if len(names) < 2 or (delimiter == " " and len(names) > width + 1):  # a title
        if _CHANGES_THE_MEANING.search(" ".join(names)):
            raise SpecError(
                f"Its heading, {format_value(' '.join(above[-1]))}, does not match its {width} "
                "columns. Give each column a heading, with commas or tabs between them."
            )
        names = []
    names = names + [""] * (width - len(names))
    pairs = zip_longest(names, units, fillvalue="")
    return [_with_short_units(f"{name} {unit}".strip().lower()) for name, unit in pairs]


def _with_short_units(heading: str) -> str:
    """Writes "kilohertz" and "k hz" as "khz", and so on."""
    heading = re.sub(r"(?<![a-z])(?:([kmg])(?:ilo|ega|iga)?[ -]?)?(?:hertz|hz)", r"\1hz", heading)
    return re.sub(r"(?<![a-z])(?:decibels?|d b)(?![a-z])", "db", heading)


def _split_headings(text: str, width: int) -> list[str]:
    """Splits at spaces if it must, but keeps "Freq (Hz)" and "lower limit" together."""
    text = re.sub(r"\s+(?=[\[(])", "", text)
    if len(text.split()) > width:
        text = re.sub(rf"(?i) (?:in |/ ?)?({_UNIT}|limit|gain)(?!\w)(?<!freq gain)", r"_\1", text)
    return re.split(r"\s*[,;\t]\s*" if re.search(r"[,;\t]", text) else r"\s+", text)


def _check_titles(titles: list[list[str]], headings: list[str]) -> None:
    """A title, or a heading that spans two columns, may say that the numbers are losses."""
    is_settled = re.search("atten|loss|reject|gain|s21|spl|mag", " ".join(headings))
    for title in () if is_settled else map(" ".join, titles):
        if re.search(r"(?i)attenuation|\bloss\b|rejection", title):
            raise SpecError(
                f"It is headed {format_value(title)}, and its columns do not say whether they are "
                "gains or losses. Put gain or attenuation in each column's own heading."
            )


def _check_other_lines(
    lines: list[_Line], rows: list[_Line], split: dict[_Line, list[str]], header: list[list[str]]
) -> None:
    """Titles and notes may come before and after the rows, and the header may be repeated."""
    in_table = set(rows)
    for line in lines:
        if line in in_table or line.is_comment or not split[line]:
            continue
        is_inside = rows[0].number < line.number < rows[-1].number and split[line] not in header
        first = split[line][0]
        has_prose = re.search(r"[^\W\d_]{4}", line.text) or _DATE.match(first)
        if is_inside or (re.match(r"[-+<>.\u2264\u2265\u00b1 ]*\d", first) and not has_prose):
            raise _bad_cell(line, next((one for one in split[line] if not _is_cell(one)), first))


def _bad_cell(line: _Line, cell: str) -> SpecError:
    return SpecError(
        f"Line {line.number} has {format_value(cell)}. Give one number in each cell, or - for "
        "none, and put # before a remark."
    )


def _column(heading: str, texts: list[str], rows: list[_Line]) -> Column | None:
    """None for a column of remarks, or an empty one with no heading."""
    matches = [_NUMBER.fullmatch(text) for text in texts]
    is_remark = [not _is_cell(text) for text in texts]
    if not any(matches) and (any(is_remark) or not (heading or any(texts))):
        return None
    if any(is_remark):
        raise _bad_cell(rows[is_remark.index(True)], texts[is_remark.index(True)])
    cells = [
        Cell(_value(match[1]), (match[2] or "").lower()) if match else Cell(None)
        for match in matches
    ]
    stated = re.findall(rf"(?<![a-z])({_UNIT})(?![a-z])", heading.replace("_", " "))
    own = Counter(cell.unit for cell in cells if cell.unit)
    unit = stated[-1] if stated else next(iter(own), "") if not own.keys() & HERTZ_PER_UNIT else ""
    return Column(heading, unit, cells)


def _value(text: str) -> float:
    if not re.search(r"\d", text):
        return -math.inf if text[0] == "-" else math.inf
    return number(text).real
