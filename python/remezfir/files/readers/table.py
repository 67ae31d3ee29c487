"""Decides which of a table's rows or columns holds the taps."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ...spec import SpecError, format_value
from ..numerals import check_radix, check_separators, number
from .request import IS_IIR, are_sections
from .table_rows import NAMES_OF_TAPS, Row, is_index, rows_of

# The headings of an index column.
_INDEX = r"(?:tap )?(?:index|idx|n|k|no\.?|nr\.?|number|sample|#)"
# The headings of the real part, and of the imaginary part.
_COMPLEX_PARTS = (
    r"(?:\w+[ _])?(?:re|real|i)(?:[ _]\w+)?",
    r"(?:\w+[ _])?(?:im|imag\w*|q)(?:[ _]\w+)?",
)


def table_taps(text: str, column: str | int | None, decimal: str | None) -> list[Any]:
    """Reads the taps from a row, a row wrapped over several lines, or a column of a table."""
    header, body = rows_of(text, column, decimal)
    check_separators((cell for row in body for cell in row.cells if cell), decimal)
    wrapped = _is_wrapped(body) and len(header) < 2
    if len(body) == 1 or wrapped:
        check_radix([cell for row in body for cell in row.cells])
    if wrapped:
        return [number(cell) for row in body for cell in row.cells]
    used = sorted({k for row in body for k, cell in enumerate(row.cells) if cell})
    for row in body:
        if sum(map(bool, row.cells)) < len(used):
            raise SpecError(
                f"Line {row.line} has {sum(map(bool, row.cells))} of the {len(used)} values that "
                "other lines have. Fill it in; or take out any marks between thousands."
            )
    for k, name in enumerate(header if len(body) > 1 else ()):
        if (
            name
            and k not in used
            and any(re.fullmatch(pattern, name) for pattern in (NAMES_OF_TAPS, *_COMPLEX_PARTS))
            and len(header) < 4
        ):
            raise SpecError(
                f"The column {format_value(name)} has no values. Give every tap a number."
            )
    # A single row is the list of taps, unless it is a table of one tap under two headings.
    if len(body) == 1 and not (len(header) == len(used) == 2):
        if used[-1] - used[0] >= len(used):
            raise Row(body[0].line, body[0].cells[used[0] :]).error("Give every tap a number.")
        return [number(body[0].cells[k]) for k in used]
    columns = [[number(row.cells[k]) for row in body] for k in used]
    names = [header[k] if k < len(header) else "" for k in used]
    for k, values in zip(used, columns, strict=True):
        if not is_index(values):
            check_radix([row.cells[k] for row in body])
    # The table may be transposed: a row of indices above a row of taps.
    if len(body) == 2 < len(columns) and is_index([values[0] for values in columns]):
        return [values[1] for values in columns]
    return select_taps(columns, names, column)


def _is_wrapped(body: list[Row]) -> bool:
    """Whether the lines are one long row that has been wrapped.

    Either every line but the last ends in a comma, or the lines are equally wide and the last is
    short.
    """
    if len(body) < 2 or not all(all(row.cells) for row in body):
        return False
    width = len(body[0].cells)
    indexed = len(body) > 2 and is_index([number(row.cells[0]) for row in body])
    if all(row.text.endswith(",") for row in body[:-1]) and not body[-1].text.endswith(","):
        return width > 2 and not indexed
    full = all(len(row.cells) == width for row in body[:-1])
    return full and width > max(3, len(body[-1].cells)) and len(body) > 2 and not indexed


def _are_complex_parts(real: str, imaginary: str) -> bool:
    """Whether two headings name the parts of complex taps: "q" pairs only with "i".

    For example, h_real and h_q are more likely to be the taps before and after quantisation.
    """
    return bool(re.search(r"(?:^|[ _])i(?:$|[ _])", real)) == bool(
        re.search(r"(?:^|[ _])q(?:$|[ _])", imaginary)
    )


def _check_may_hold_taps(columns: list[list[Any]], names: list[str]) -> None:
    """Raises for tables in which no column would be the right one to choose."""
    has_denominator = len(columns[0]) == 2 < len(columns) and columns[0][1] == 1
    if not any(names) and (has_denominator or are_sections(np.transpose(columns))):
        raise SpecError(f"{IS_IIR} If a column does hold taps, give its number as column.")
    if re.match(r"\W*freq", " ".join(names)):
        raise SpecError("It holds a frequency response. Design for it with Spec.from_response.")


def select_taps(columns: list[list[Any]], names: list[str], column: str | int | None) -> list[Any]:
    """Selects the column of taps, or joins real and imaginary ones. An index sets their order."""
    if len(columns) == 1 and column in (None, 0, names[0]):
        taps = columns[0]
        if len(taps) > 2 and re.fullmatch(_INDEX, names[0]) and is_index(taps):
            raise SpecError(
                f"It has only the index, {format_value(names[0])}. Add a column of taps."
            )
        if len(taps) > 3 and taps[0] == len(taps) - 1 and max(map(abs, taps[1:])) < 2:
            raise SpecError(
                f"The first number, {len(taps) - 1}, may be a tap or their count. Take a count out."
            )
        return taps
    column_numbers = range(len(columns))
    index_columns = [
        k for k in column_numbers if is_index(sorted(columns[k], key=lambda value: value.real))
    ]
    for k in column_numbers:
        if k not in index_columns and re.fullmatch(_INDEX, names[k]):
            raise SpecError(
                f"The column {format_value(names[k])} skips or repeats a number. Give every tap "
                "once."
            )
    candidates = [k for k in column_numbers if k not in index_columns[:1]]
    real_columns, imag_columns, tap_columns = [
        [k for k in candidates if re.fullmatch(pattern, names[k])]
        for pattern in (*_COMPLEX_PARTS, NAMES_OF_TAPS)
    ]
    order = sorted(
        range(len(columns[0])),
        key=lambda row: columns[index_columns[0]][row].real if index_columns else 0,
    )
    if column is not None:
        candidates = [k for k in column_numbers if str(column).lower() in (str(k), names[k])]
    elif len(real_columns) == len(imag_columns) == 1 and _are_complex_parts(
        names[real_columns[0]], names[imag_columns[0]]
    ):
        real, imag = columns[real_columns[0]], columns[imag_columns[0]]
        return [real[row] + 1j * imag[row] for row in order]
    elif (
        len(candidates) > 1
        and (index_columns or names[0] in ("t", "time"))
        and len(tap_columns) == 1
        and not imag_columns
    ):
        candidates = tap_columns
    if len(candidates) != 1:
        _check_may_hold_taps(columns, names)
        raise SpecError(
            f"It has the columns {format_value([names[k] or k for k in column_numbers])}, and "
            "which holds the taps is ambiguous. Give its name or number as column; or head two of "
            "them 'real' and 'imag'."
        )
    return [columns[candidates[0]][row] for row in order]
