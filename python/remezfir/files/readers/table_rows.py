"""Splits a text table into its header and its rows of numbers, and drops titles and notes.

A line that might be a damaged tap raises an error, because skipping it would change the filter.
"""

from __future__ import annotations

import csv
import re
from itertools import pairwise
from typing import Any, NamedTuple

from ...spec import SpecError, format_value
from ..numerals import is_number, number
from .request import IS_IIR

# The headings and labels that mean taps, in lower case.
NAMES_OF_TAPS = (
    r"(?:fir |filter )?(?:taps?|coef\w*|koef\w*|h|b|h ?[\[(][nk][\])]|values?|weights?|num\w*)"
)

# A cell that was probably meant as a tap: a missing value, text that starts with a digit, a letter
# typed for 0 or 1, or a hexadecimal word.
_MISTYPED = r"[+-]?(?:nan|inf\w*|n/?a|null|none|-+|\?+)|\W*\d.*|[Ool][.,]\d+"
_MISTYPED += r"|ff[\da-f]+|[a-f]+\d[\da-f]{2,}"
# A line that starts with a tap and goes on with a remark. "2.4 MHz" starts a title instead.
_TAP_AND_REMARK = r"[-+]?\d*[.,]\d+(?:[eE][-+]?\d+)?[ ,;\t]+(?![kMG]?Hz|dB)|[-+]?\d+[,;\t]"
# Runs of letters that are not evidence of prose: missing values and hexadecimal digits.
_NOT_PROSE = r"(?i)\b(nan|inf\w*|null|none|[\da-f]+)\b"
_UNIT = r"[\[(].{0,20}[\])]|[mnu\xb5]?s|sec\w*|samples?|lsbs?|m?v|v/v|lin\w*|counts?|a\.u\.|q\d+"
_UNIT += r"|unitless|none|n/a|-|1|"
_DATE = r"\d{1,4}([-./])\d\d?\1\d{2,4}\b.*"


class Row(NamedTuple):
    """One line of a table: its line number from 1, its cells, and its text."""

    line: int
    cells: list[str]
    text: str = ""

    @property
    def numeric(self) -> bool:
        return all(map(is_number, filter(None, self.cells)))

    def error(self, remedy: str) -> SpecError:
        """An error that names the line and its first cell that is not a number."""
        cell = next((cell for cell in self.cells if not is_number(cell)), self.cells[-1])
        return SpecError(
            f"Line {self.line} has {format_value(cell) if cell else 'an empty cell'}. {remedy}"
        )


def rows_of(
    text: str, column: str | int | None, decimal: str | None
) -> tuple[list[str], list[Row]]:
    """Returns the column names in lower case, or [] if there are none, and the rows of numbers."""
    lines = [
        (line_number, line)
        for line_number, line in enumerate(text.split("\n"), 1)
        if line.strip(" \t,;|\"'") and not re.fullmatch(r"[-=_+|: ]{3,}|(?i:sep=.)", line.strip())
    ]
    delimiter = _delimiter([line for _, line in lines], decimal)
    rows = [Row(line_number, _cells(line, delimiter), line.strip()) for line_number, line in lines]
    rows = _without_units(rows)
    rows = _without_labels(rows if delimiter == " " else _without_notes(rows), column)
    if len(rows) > 1 and rows[0].cells == ["", "0"] and rows[1].cells[0] == "0":
        del rows[0]  # pandas' heading, below a title
    header, body = _header_and_body(rows)
    # When cells are split at spaces, a title looks like a header. More words than columns means
    # that it is a title.
    return header if delimiter != " " or len(header) <= len(body[0].cells) else [], body


def _delimiter(lines: list[str], decimal: str | None) -> str:
    """Infers the character that separates the cells. A space stands for any white space."""
    data = [line for line in lines if re.fullmatch(r"[-+.,;|\deEdDijIJ\s\"']+", line)]
    sample = "\n".join(
        line.strip().rstrip(";,") for line in data or lines if re.search(r"\d", line)
    )
    for delimiter in "\t;|":
        if delimiter in sample and not (
            delimiter == "\t" and re.search(r"[,;] *\t|\t *[,;]", sample)
        ):
            return delimiter
    # Only commas and spaces remain. Quoted cells are masked, because their commas are not
    # delimiters.
    unquoted = re.sub(r'"[^"\n]*"', "0.", sample)
    if "," not in unquoted:
        return (
            ","
            if any(line.strip()[-1] == "," for line in data[:1]) and " " not in unquoted
            else " "
        )
    words = [word.strip(",") for word in unquoted.split()]
    if decimal == "." or not all(map(is_number, words)) or "." in unquoted:
        leading = re.search(r"(?<![\d.eE+-])[+-]?0,0\d+,", unquoted)
        if leading and "." not in unquoted and decimal != ".":
            raise SpecError(
                f"{format_value(leading[0])} has commas both as decimal marks and between numbers. "
                "Put semicolons between the numbers."
            )
        return ","
    # Each word is now a valid number with a decimal comma, but "1,5" could also be two integers.
    pairs = [word.split(",") for word in words if "," in word]
    if not pairs:
        return ","
    first = lines.index(data[0]) if data else 0
    has_two_headings = first > 0 and re.fullmatch(
        r'"?[^\s,]+( \w+)?"?, ?"?[^\s,]+( \w+)?"?', lines[first - 1].strip()
    )
    # The comma must be decimal in -0,5 or 1,05 or 1,5e3, because integers are not written so.
    must_be_decimal = any(a == "-0" or re.search(r"^0\d|\D", b) for a, b, *_ in pairs)
    if (
        decimal == ","
        or must_be_decimal
        or (len(pairs) > 1 and all(pair[0] == "0" for pair in pairs))
    ):
        return " "
    if has_two_headings or (
        len(pairs) == len(words) > 3 and is_index([float(pair[0]) for pair in pairs])
    ):
        return ","
    raise SpecError(
        f"{format_value(','.join(pairs[0]))} is ambiguous: it may be one number or two. Give "
        "decimal=',' or decimal='.', and take out any marks between thousands."
    )


def _cells(line: str, delimiter: str) -> list[str]:
    """Splits a line into unquoted cells. A leading "name:" or "name =" becomes a cell too."""
    line = re.sub(
        r"^([A-Za-z][\w \[\]()]{0,40}?) *[:=] *(?=[-+.\d])",
        rf"\1{delimiter}",
        line.strip(" \t" if delimiter != "\t" else " "),
    )
    if delimiter == " ":
        cells = line.split()
    elif '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    else:
        cells = line.split(delimiter)
    cells = [cell.strip().removeprefix('="').strip("\"' \t;").rstrip(",") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells or [""]


def _without_units(rows: list[Row]) -> list[Row]:
    """Removes a row of units from between the header and the numbers."""
    first = next((k for k, row in enumerate(rows) if is_number(row.cells[0])), 0)
    if first < 2:
        return rows
    header, units = rows[first - 2].cells, rows[first - 1].cells
    is_a_lost_tap = units in (["-"], ["n/a"], ["none"])
    are_units = all(re.fullmatch(_UNIT, cell.lower()) for cell in units) and not is_a_lost_tap
    return rows[: first - 1] + rows[first:] if are_units and len(header) >= len(units) else rows


def _without_notes(rows: list[Row]) -> list[Row]:
    """Removes the columns of notes: those after the first that have a heading and no numbers."""
    first = next((k for k, row in enumerate(rows) if is_number(row.cells[0])), 0)
    if not first:
        return rows
    with_numbers = {
        k for row in rows[first:] for k, cell in enumerate(row.cells) if is_number(cell)
    }
    not_empty = {k for row in rows[first:] for k, cell in enumerate(row.cells) if cell}
    notes = (not_empty - with_numbers) & set(range(1, len(rows[first - 1].cells)))
    return rows[: first - 1] + [
        row._replace(cells=[cell for k, cell in enumerate(row.cells) if k not in notes])
        for row in rows[first - 1 :]
    ]


def _without_labels(rows: list[Row], column: str | int | None) -> list[Row]:
    """Removes row labels, as in gr_filter_design's `taps, 1, 2, 3`, or in lines like `h0, 1`."""
    first = next((k for k, row in enumerate(rows) if row.numeric), None)
    if first:
        # The line before the first numeric row may be a label followed by the first taps.
        label, *values = rows[first - 1].cells
        is_tap_count = values == [str(len(rows) - first)]  # a title such as "taps: 51"
        if (
            values
            and all(map(is_number, values))
            and not is_tap_count
            and re.fullmatch(NAMES_OF_TAPS.replace("|num\\w*", ""), label.lower())
        ):
            return [*rows[: first - 1], rows[first - 1]._replace(cells=values), *rows[first:]]
    if first is not None:
        return rows
    # No row is purely numeric, so look for rows that have a label and then numbers.
    labelled = [row for row in rows if len(row.cells) > 1 and Row(0, row.cells[1:]).numeric]
    labels = [row.cells[0].lower() for row in labelled]
    if "b" in labels and "a" in labels and column is None:
        raise SpecError("It holds an IIR filter, with b and a. Only FIR taps are read.")
    numbered = [re.fullmatch(r"\D+?(\d{1,7})\W?", label) for label in labels]
    if len(labels) > 1 and all(numbered):
        # Labels such as h0 and h[1] become an index column.
        index_by_line = {
            row.line: match[1] for row, match in zip(labelled, numbered, strict=True) if match
        }
        return [
            Row(row.line, [index_by_line.get(row.line, row.cells[0]), *row.cells[1:]])
            if row.line in index_by_line
            else row
            for row in rows
        ]
    # Otherwise one row holds all the taps. Prefer one whose label names them.
    label_pattern = NAMES_OF_TAPS if column is None else re.escape(str(column).lower())
    named = [
        row
        for row in rows
        if re.fullmatch(label_pattern, row.cells[0].lower()) and any(map(is_number, row.cells))
    ]
    named = [row for row in named if len(row.cells) > 2] or named
    tap_rows = named or [row for row in labelled if len(row.cells) > 2]
    if len(tap_rows) > 1:
        raise SpecError(
            f"It has the rows {format_value([row.cells[0] for row in tap_rows])}. Keep one, or "
            "give its name as column."
        )
    if not tap_rows:
        return rows
    row = Row(tap_rows[0].line, tap_rows[0].cells[1:])
    for other in labelled:
        if other.cells[0] == "ntaps" and number(other.cells[1] or "0") != len(row.cells):
            raise SpecError(
                f"ntaps is {other.cells[1]}, and there are {len(row.cells)}. Is it cut short?"
            )
    if not row.numeric:
        raise row.error("Give every tap a decimal number.")
    return [row]


def _header_and_body(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """Returns the header and the numeric rows. Raises if any other row might hold a tap."""
    numeric = [index for index, row in enumerate(rows) if row.numeric]
    first, last = (numeric[0], numeric[-1]) if numeric else (len(rows), len(rows))
    header, body = rows[first - 1].cells if 0 < first < len(rows) else [], set(numeric)
    for index, row in enumerate(rows):
        if index in body or (row.cells == header and index >= first):
            continue
        width = len(rows[first].cells) if numeric and index in (first - 1, last + 1) else 0
        if first < index < last or _looks_like_mistyped_taps(row, width):
            raise row.error(
                "Give every tap a decimal number. Delete a line that is no tap; and if it begins "
                "another list, delete that list too."
            )
        if width and index < first and _is_word_then_numbers(row, width):
            raise SpecError(
                f"Line {row.line}, {format_value(row.text)}, may be a title or a tap. Delete "
                "the line if it is a title, and only its word if it is a tap."
            )
    if not numeric:
        raise SpecError("It has no taps. Give one row or one column of numbers.")
    if re.match(r"(?i)sos\b", " ".join(header)):
        raise SpecError(IS_IIR)
    return [name.lower() for name in header], [rows[index] for index in numeric]


def _looks_like_mistyped_taps(row: Row, width: int) -> bool:
    """Whether a row that is not numeric looks like mistyped taps, rather than a title.

    `width` is the number of cells in the numeric rows if this row is next to them, and otherwise 0.
    """
    numbers, words = sum(map(is_number, row.cells)), " ".join(row.cells).strip()
    if width and (re.match(_TAP_AND_REMARK, row.text) or 2 < numbers == len(row.cells) - 1):
        return True
    has_prose = re.search(r"[^\W\d_]{3}", re.sub(_NOT_PROSE, "", words))
    mistyped = re.fullmatch(_MISTYPED, next(filter(None, row.cells), ""), re.IGNORECASE)
    fits_columns = len(row.cells) == width > 1
    return bool(mistyped and (fits_columns or not has_prose) and not re.fullmatch(_DATE, words))


def _is_word_then_numbers(row: Row, width: int) -> bool:
    """Whether a row is one word followed by numbers, and is not a setting such as "gain: 1.0"."""
    numbers = r"[-+]?\d*[.,]\d+" if width == 1 else r"[-+]?\d\S* [-+.\d]\S*"
    words = " ".join(row.cells).strip()
    return bool(re.fullmatch(rf"[^\W\d]+ {numbers}", words) and not re.search("[:=]", row.text))


def is_index(values: list[Any]) -> bool:
    """Whether the values are consecutive ascending integers."""
    return (
        all(b - a == 1 for a, b in pairwise(values))
        and values[0].real % 1 == 0
        and not values[0].imag
    )
