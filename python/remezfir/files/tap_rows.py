"""From the lines of a table to its header and its rows of numbers, without titles or notes."""

from __future__ import annotations

import csv
import re
from itertools import pairwise
from typing import Any, NamedTuple

from ..spec import SpecError, shown
from .numerals import is_number, number

NAMES_OF_TAPS = (
    r"(?:fir |filter )?(?:taps?|coef\w*|koef\w*|h|b|h ?[\[(][nk][\])]|values?|weights?|num\w*)"
)

_MISTYPED = r"[+-]?(?:nan|inf\w*|n/?a|null|none|-+|\?+)|\W*\d.*|[Ool][.,]\d+"
_MISTYPED += r"|ff[\da-f]+|[a-f]+\d[\da-f]{2,}"
_TAP_AND_REMARK = r"[-+]?\d*[.,]\d+(?:[eE][-+]?\d+)?[ ,;\t]+(?![kMG]?Hz|dB)|[-+]?\d+[,;\t]"
_NO_WORDS = r"(?i)\b(nan|inf\w*|null|none|[\da-f]+)\b"
_DATE = r"\d{1,4}([-./])\d\d?\1\d{2,4}\b.*"


class Row(NamedTuple):
    line: int
    cells: list[str]
    text: str = ""

    @property
    def numeric(self) -> bool:
        return all(map(is_number, filter(None, self.cells)))

    def fault(self, remedy: str) -> SpecError:
        cell = next((one for one in self.cells if not is_number(one)), self.cells[-1])
        return SpecError(
            f"Line {self.line} has {shown(cell) if cell else 'an empty cell'}. {remedy}"
        )


def rows_of(
    text: str, column: str | int | None, decimal: str | None
) -> tuple[list[str], list[Row]]:
    """The header, if it says what each column is, and the rows of numbers."""
    lines = [
        (count, line)
        for count, line in enumerate(text.split("\n"), 1)
        if line.strip(" \t,;|\"'") and not re.fullmatch(r"[-=_+|: ]{3,}|(?i:sep=.)", line.strip())
    ]
    mark = _delimiter([line for _, line in lines], decimal)
    rows = [Row(count, _cells(line, mark), line.strip()) for count, line in lines]
    rows = _unlabelled(rows if mark == " " else _without_notes(rows), column)
    if len(rows) > 1 and rows[0].cells == ["", "0"] and rows[1].cells[0] == "0":
        del rows[0]  # how pandas heads an index and a column with no name
    header, body = _body(rows)
    # Split at spaces, a title's words would look like the names of columns.
    return header if mark != " " or len(header) <= len(body[0].cells) else [], body


def _delimiter(lines: list[str], decimal: str | None) -> str:
    """A space stands for any white space."""
    data = [line for line in lines if re.fullmatch(r"[-+.,;|\deEdDijIJ\s\"']+", line)]
    sample = "\n".join(
        line.strip().rstrip(";,") for line in data or lines if re.search(r"\d", line)
    )
    for mark in "\t;|":
        if mark in sample and not (mark == "\t" and re.search(r"[,;] *\t|\t *[,;]", sample)):
            return mark
    bare = re.sub(r'"[^"\n]*"', "0.", sample)
    if "," not in bare:
        return "," if any(line.strip()[-1] == "," for line in data[:1]) and " " not in bare else " "
    words = [word.strip(",") for word in bare.split()]
    if decimal == "." or not all(map(is_number, words)) or "." in bare:
        leading = re.search(r"(?<![\d.eE+-])[+-]?0,0\d+,", bare)
        if leading and "." not in bare and decimal != ".":
            raise SpecError(
                f"{shown(leading[0])} has commas both as decimal marks and between numbers. Put "
                "semicolons between the numbers."
            )
        return ","
    pairs = [word.split(",") for word in words if "," in word]
    if not pairs:
        return ","
    first = lines.index(data[0]) if data else 0
    headed = first > 0 and re.fullmatch(
        r'"?[^\s,]+( \w+)?"?, ?"?[^\s,]+( \w+)?"?', lines[first - 1].strip()
    )
    # No integer is written as -0, or with a leading zero or an exponent.
    certain = any(a == "-0" or re.search(r"^0\d|\D", b) for a, b, *_ in pairs)
    if decimal == "," or certain or (len(pairs) > 1 and all(one[0] == "0" for one in pairs)):
        return " "
    if headed or (len(pairs) == len(words) > 3 and is_index([float(one[0]) for one in pairs])):
        return ","
    raise SpecError(
        f"{shown(','.join(pairs[0]))} is ambiguous: it may be one number or two. Give "
        "decimal=',' or decimal='.', and take out any marks between thousands."
    )


def _cells(line: str, mark: str) -> list[str]:
    line = re.sub(
        r"^([A-Za-z][\w \[\]()]{0,40}?) *[:=] *(?=[-+.\d])",
        rf"\1{mark}",
        line.strip(" \t" if mark != "\t" else " "),
    )
    if mark == " ":
        cells = line.split()
    elif '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=mark, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    else:
        cells = line.split(mark)
    cells = [cell.strip().removeprefix('="').strip("\"' \t;").rstrip(",") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells or [""]


def _without_notes(rows: list[Row]) -> list[Row]:
    """Takes out the columns, after the first, that have a heading and no numbers."""
    first = next((k for k, row in enumerate(rows) if is_number(row.cells[0])), 0)
    if not first:
        return rows
    numbered = {k for row in rows[first:] for k, cell in enumerate(row.cells) if is_number(cell)}
    worded = {k for row in rows[first:] for k, cell in enumerate(row.cells) if cell}
    notes = (worded - numbered) & set(range(1, len(rows[first - 1].cells)))
    return rows[: first - 1] + [
        row._replace(cells=[cell for k, cell in enumerate(row.cells) if k not in notes])
        for row in rows[first - 1 :]
    ]


def _unlabelled(rows: list[Row], column: str | int | None) -> list[Row]:
    """Takes the labels off `taps, 1, 2, 3`, as gr_filter_design writes, and off `h0, 1` lines."""
    first = next((k for k, row in enumerate(rows) if row.numeric), None)
    if first:
        label, *values = rows[first - 1].cells
        counts = values == [str(len(rows) - first)]  # as a title such as "taps: 51" does
        if (
            values
            and all(map(is_number, values))
            and not counts
            and re.fullmatch(NAMES_OF_TAPS.replace("|num\\w*", ""), label.lower())
        ):
            return [*rows[: first - 1], rows[first - 1]._replace(cells=values), *rows[first:]]
    if first is not None:
        return rows
    labelled = [row for row in rows if len(row.cells) > 1 and Row(0, row.cells[1:]).numeric]
    labels = [row.cells[0].lower() for row in labelled]
    if "b" in labels and "a" in labels and column is None:
        raise SpecError("It holds an IIR filter, with b and a. Only FIR taps are read.")
    numbered = [re.fullmatch(r"\D+?(\d{1,7})\W?", label) for label in labels]
    if len(labels) > 1 and all(numbered):
        counted = {
            row.line: match[1] for row, match in zip(labelled, numbered, strict=True) if match
        }
        return [
            Row(row.line, [counted.get(row.line, row.cells[0]), *row.cells[1:]])
            if row.line in counted
            else row
            for row in rows
        ]
    wanted = NAMES_OF_TAPS if column is None else re.escape(str(column).lower())
    named = [
        row
        for row in rows
        if re.fullmatch(wanted, row.cells[0].lower()) and any(map(is_number, row.cells))
    ]
    named = [row for row in named if len(row.cells) > 2] or named
    found = named or [row for row in labelled if len(row.cells) > 2]
    if len(found) > 1:
        raise SpecError(
            f"It has the rows {shown([row.cells[0] for row in found])}. Keep one, or give its name "
            "as column."
        )
    if not found:
        return rows
    row = Row(found[0].line, found[0].cells[1:])
    for other in labelled:
        if other.cells[0] == "ntaps" and number(other.cells[1] or "0") != len(row.cells):
            raise SpecError(
                f"ntaps is {other.cells[1]}, and there are {len(row.cells)}. Is it cut short?"
            )
    if not row.numeric:
        raise row.fault("Give every tap a decimal number.")
    return [row]


def _body(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """The header, and the rows of numbers."""
    numeric = [index for index, row in enumerate(rows) if row.numeric]
    first, last = (numeric[0], numeric[-1]) if numeric else (len(rows), len(rows))
    header, body = rows[first - 1].cells if 0 < first < len(rows) else [], set(numeric)
    for index, row in enumerate(rows):
        if index in body or (row.cells == header and index >= first):
            continue
        width = len(rows[first].cells) if numeric and index in (first - 1, last + 1) else 0
        if first < index < last or _begins_as_taps(row, width):
            raise row.fault("Give every tap a decimal number, and put # before a remark.")
        if width and index < first and _ends_as_taps(row, width):
            raise SpecError(
                f"Line {row.line}, {shown(row.text)}, may be a title or a tap. Put # before "
                "a title."
            )
    if not numeric:
        raise SpecError("It has no taps. Give one row or one column of numbers.")
    if re.match(r"(?i)sos\b", " ".join(header)):
        raise SpecError("It holds an IIR filter's sections. Only FIR taps are read.")
    return [name.lower() for name in header], [rows[index] for index in numeric]


def _begins_as_taps(row: Row, width: int) -> bool:
    """So that a mistyped tap is never passed off as a title. `width` is that of the rows of
    numbers, if this one is next to them, and otherwise 0."""
    numbers, words = sum(map(is_number, row.cells)), " ".join(row.cells).strip()
    if width and (re.match(_TAP_AND_REMARK, row.text) or 2 < numbers == len(row.cells) - 1):
        return True
    wordy = re.search(r"[^\W\d_]{3}", re.sub(_NO_WORDS, "", words))
    mistyped = re.fullmatch(_MISTYPED, next(filter(None, row.cells), ""), re.IGNORECASE)
    in_line = len(row.cells) == width > 1
    return bool(mistyped and (in_line or not wordy) and not re.fullmatch(_DATE, words))


def _ends_as_taps(row: Row, width: int) -> bool:
    """One word and then numbers, unless it is a setting such as "gain: 1.0"."""
    numbers = r"[-+]?\d*[.,]\d+" if width == 1 else r"[-+]?\d\S* [-+.\d]\S*"
    words = " ".join(row.cells).strip()
    return bool(re.fullmatch(rf"[^\W\d]+ {numbers}", words) and not re.search("[:=]", row.text))


def is_index(values: list[Any]) -> bool:
    return (
        all(b - a == 1 for a, b in pairwise(values))
        and values[0].real % 1 == 0
        and not values[0].imag
    )
