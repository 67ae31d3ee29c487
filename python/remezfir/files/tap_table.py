"""Taps in a row or a column, among titles, headers and indices."""

from __future__ import annotations

import csv
import re
from itertools import pairwise
from typing import Any, NamedTuple

from ..spec import SpecError
from ..spec.values import shown
from .numerals import check_separators, is_number, number

_TAPS = r"(?:fir |filter )?(?:taps?|coef\w*|koef\w*|h|b|h ?[\[(][nk][\])]|values?|weights?|num\w*)"
_INDEX = r"(?:tap )?(?:index|idx|n|k|no\.?|nr\.?|number|sample|#)"
_PARTS = r"(?:\w+[ _])?(?:re|real|i)(?:[ _]\w+)?", r"(?:\w+[ _])?(?:im|imag\w*|q)(?:[ _]\w+)?"
_NOT_A_TITLE = r"[+-]?(?:nan|inf\w*|n/?a|null|none|-+|\?+)|[-+(=$'`]*[.,]?\d.*|[Ool][.,]\d+"
_DATE = r"\d{1,4}([-./])\d\d?\1\d{2,4}\b.*"


class _Row(NamedTuple):
    line: int
    cells: list[str]
    assigns: bool = False  # as a title such as "gain: 1.0" does

    @property
    def numeric(self) -> bool:
        return all(map(is_number, filter(None, self.cells)))

    def fault(self, remedy: str) -> SpecError:
        cell = next((one for one in self.cells if not is_number(one)), self.cells[-1])
        return SpecError(
            f"Line {self.line} has {shown(cell) if cell else 'an empty cell'}. {remedy}"
        )


def table_taps(text: str, column: str | int | None, decimal: str | None) -> list[Any]:
    lines = [
        (count, line)
        for count, line in enumerate(text.split("\n"), 1)
        if line.strip(" \t,;|\"'") and not re.fullmatch(r"[-=_+|: ]{3,}|(?i:sep=.)", line.strip())
    ]
    mark = _delimiter([line for _, line in lines], decimal)
    rows = [_Row(count, _cells(line, mark), bool(re.search("[:=]", line))) for count, line in lines]
    rows = _unlabelled(rows if mark == " " else _without_notes(rows), column)
    if len(rows) > 1 and rows[0].cells == ["", "0"] and rows[1].cells[0] == "0":
        del rows[0]  # how pandas heads an index and a column with no name
    header, body = _body(rows)
    check_separators((cell for row in body for cell in row.cells if cell), decimal)
    if _is_wrapped(body) and len(header) < 2:
        return [number(cell) for row in body for cell in row.cells]
    used = sorted({k for row in body for k, cell in enumerate(row.cells) if cell})
    for row in body:
        if sum(map(bool, row.cells)) < len(used):
            raise SpecError(
                f"Line {row.line} has {sum(map(bool, row.cells))} of the {len(used)} values that "
                "other lines have. Fill it in; or take out any marks between thousands."
            )
    for k, name in enumerate(header if len(body) > 1 and mark != " " else ()):
        if (
            name
            and k not in used
            and any(re.fullmatch(one, name) for one in (_TAPS, *_PARTS))
            and len(header) < 4
        ):
            raise SpecError(f"The column {shown(name)} has no values. Give every tap a number.")
    if len(body) == 1 and not (len(header) == len(used) == 2):
        if used[-1] - used[0] >= len(used):
            raise _Row(body[0].line, body[0].cells[used[0] :]).fault("Give every tap a number.")
        return [number(body[0].cells[k]) for k in used]
    columns = [[number(row.cells[k]) for row in body] for k in used]
    names = [header[k] if k < len(header) else "" for k in used]
    if len(body) == 2 < len(columns) and _is_index([one[0] for one in columns]):
        return [one[1] for one in columns]
    return _chosen(columns, names, column)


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
    if headed or (len(pairs) == len(words) > 3 and _is_index([float(one[0]) for one in pairs])):
        return ","
    raise SpecError(
        f"{shown(','.join(pairs[0]))} is ambiguous: it may be one number or two. Give "
        "decimal=',' or "
        "decimal='.', and take out any marks between thousands."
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


def _without_notes(rows: list[_Row]) -> list[_Row]:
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


def _unlabelled(rows: list[_Row], column: str | int | None) -> list[_Row]:
    """Takes the labels off `taps, 1, 2, 3`, as gr_filter_design writes, and off `h0, 1` lines."""
    if any(row.numeric for row in rows):
        return rows
    labelled = [row for row in rows if len(row.cells) > 1 and _Row(0, row.cells[1:]).numeric]
    labels = [row.cells[0].lower() for row in labelled]
    if "b" in labels and "a" in labels and column is None:
        raise SpecError("It holds an IIR filter, with b and a. Only FIR taps are read.")
    numbered = [re.fullmatch(r"\D+?(\d{1,7})\W?", label) for label in labels]
    if len(labels) > 1 and all(numbered):
        counted = {
            row.line: match[1] for row, match in zip(labelled, numbered, strict=True) if match
        }
        return [
            _Row(row.line, [counted.get(row.line, row.cells[0]), *row.cells[1:]])
            if row.line in counted
            else row
            for row in rows
        ]
    wanted = _TAPS if column is None else re.escape(str(column).lower())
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
    row = _Row(found[0].line, found[0].cells[1:])
    for other in labelled:
        if other.cells[0] == "ntaps" and number(other.cells[1] or "0") != len(row.cells):
            raise SpecError(
                f"ntaps is {other.cells[1]}, and there are {len(row.cells)}. Is it cut short?"
            )
    if not row.numeric:
        raise row.fault("Give every tap a decimal number.")
    return [row]


def _body(rows: list[_Row]) -> tuple[list[str], list[_Row]]:
    """The header, and the rows of numbers. A mistyped tap is never passed off as a title."""
    numeric = [index for index, row in enumerate(rows) if row.numeric]
    first, last = (numeric[0], numeric[-1]) if numeric else (len(rows), len(rows))
    header, body = rows[first - 1].cells if 0 < first < len(rows) else [], set(numeric)
    for index, row in enumerate(rows):
        if index in body or (row.cells == header and index >= first):
            continue
        words = " ".join(row.cells).strip()
        wordy = re.search(r"[^\W\d_]{3}", re.sub(r"(?i)\b(nan|inf\w*|null|none)\b", "", words))
        begins_as_data = re.fullmatch(
            _NOT_A_TITLE, next(filter(None, row.cells), ""), re.IGNORECASE
        )
        beside = (
            index in (first - 1, last + 1)
            and numeric
            and len(row.cells) == len(rows[first].cells) > 1
        )
        # A word and a number, right above the taps, may be a title or the first tap.
        doubtful = (
            index == first - 1
            and numeric
            and not row.assigns
            and re.fullmatch(
                r"[^\W\d]+ [-+]?\d*[.,]\d+"
                if len(rows[first].cells) == 1
                else r"[^\W\d]+ [-+]?\d\S* [-+.\d]\S*",
                words,
            )
        )
        if doubtful:
            raise SpecError(
                f"Line {row.line}, {shown(words)}, may be a title or a tap. Put # before a title."
            )
        if first < index < last or (
            begins_as_data and (not wordy or beside) and not re.fullmatch(_DATE, words)
        ):
            raise row.fault("Give every tap a decimal number, with titles only above them.")
    if not numeric:
        raise SpecError("It has no taps. Give one row or one column of numbers.")
    return [name.lower() for name in header], [rows[index] for index in numeric]


def _is_wrapped(body: list[_Row]) -> bool:
    """One long row, broken into lines, of which the last is short."""
    width = len(body[0].cells)
    full = all(len(row.cells) == width and all(row.cells) for row in body[:-1])
    if not (full and width > 3 and len(body[-1].cells) < width and all(body[-1].cells)):
        return False
    return len(body) < 3 or not _is_index([number(row.cells[0]) for row in body])


def _is_index(values: list[Any]) -> bool:
    return (
        all(b - a == 1 for a, b in pairwise(values))
        and values[0].real % 1 == 0
        and not values[0].imag
    )


def _chosen(columns: list[list[Any]], names: list[str], column: str | int | None) -> list[Any]:
    if len(columns) == 1 and column in (None, 0, names[0]):
        taps = columns[0]
        if len(taps) > 2 and re.fullmatch(_INDEX, names[0]) and _is_index(taps):
            raise SpecError(f"It has only the index, {shown(names[0])}. Add a column of taps.")
        if len(taps) > 3 and taps[0] == len(taps) - 1 and max(map(abs, taps[1:])) < 2:
            raise SpecError(
                f"The first number, {len(taps) - 1}, may be a tap or their count. Take a count out."
            )
        return taps
    places = range(len(columns))
    indices = [k for k in places if _is_index(sorted(columns[k], key=lambda one: one.real))]
    for k in places:
        if k not in indices and re.fullmatch(_INDEX, names[k]):
            raise SpecError(
                f"The column {shown(names[k])} skips or repeats a number. Give every tap once."
            )
    rest = [k for k in places if k not in indices[:1]]
    by_name = [[k for k in rest if re.fullmatch(pattern, names[k])] for pattern in (*_PARTS, _TAPS)]
    order = sorted(
        range(len(columns[0])), key=lambda row: columns[indices[0]][row].real if indices else 0
    )
    if column is not None:
        rest = [k for k in places if str(column).lower() in (str(k), names[k])]
    elif len(by_name[0]) == len(by_name[1]) == 1:
        return [columns[by_name[0][0]][row] + 1j * columns[by_name[1][0]][row] for row in order]
    elif len(rest) > 1 and indices and len(by_name[2]) == 1 and not by_name[1]:
        rest = by_name[2]
    if len(rest) != 1:
        raise SpecError(
            f"It has the columns {shown([names[k] or k for k in places])}, and which holds "
            "the taps "
            "is ambiguous. Give its name or number as column; or head two of them 'real' "
            "and 'imag'."
        )
    return [columns[rest[0]][row] for row in order]
