"""Excel workbooks. A sheet becomes a text table, and is then read as one."""

from __future__ import annotations

import io
import warnings
from itertools import islice
from typing import Any

from ...spec import SpecError, format_value
from .pandas_table import without_pandas_headings
from .request import Request
from .table import table_taps
from .taps import Taps

_MAX_CELLS = 1 << 21  # reading takes some ten seconds for each million

Sheet = list[list[Any]]


def xlsx_taps(data: bytes, request: Request) -> Taps:
    """`column` may name a sheet too, alone or as in "Sheet1!taps"."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions
            sheets, formulas = _sheets(data, data_only=True), _sheets(data, data_only=False)
    except (SpecError, ImportError):
        raise
    except Exception as error:  # a damaged file can raise nearly anything
        raise SpecError(f"It is a damaged workbook: {format_value(str(error))}.") from None
    names = [name for name, rows in formulas.items() if any(_has_numbers(row) for row in rows)]
    sheet, mark, column = str(request.column).rpartition("!")
    if not mark:
        sheet, column = (column, "") if column in sheets else ("", column)
    if not names:
        raise SpecError("It has no taps. Give one row or one column of numbers.")
    name = Request(sheet or None).chosen(names, "sheets")
    request = request._replace(column=None if request.column is None else column or None)
    text = without_pandas_headings(_text(sheets[name], formulas[name]), request.header)
    return Taps(
        table_taps(text, request.column, request.decimal or ("," not in text and ".") or None)
    )


def _sheets(data: bytes, data_only: bool) -> dict[str, Sheet]:
    """Each cell is its value. The bold numbers that pandas heads its columns with become names."""
    from openpyxl import load_workbook

    sheets, cells = {}, 0
    for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=data_only).worksheets:
        sheet.reset_dimensions()  # some programs state them wrongly
        rows: Sheet = []
        for row in sheet.iter_rows():
            rows.append([cell.value for cell in row])
            if (cells := cells + len(row) + 1) > _MAX_CELLS:
                raise SpecError(f"It has over {_MAX_CELLS:,} cells. Save the taps as CSV.")
            if len(rows) == 1 and rows[0] == [0] and row[0].font.b:
                rows[0] = ["taps"]
        sheets[sheet.title] = rows
    return sheets


def _has_numbers(row: list[Any]) -> bool:
    starts = (str(cell).lstrip("-+.")[:1] for cell in row if cell is not None)
    return any(start.isdigit() or start == "=" for start in starts)


def _text(rows: Sheet, formulas: Sheet) -> str:
    filled = [number for number, row in enumerate(formulas) if _has_numbers(row)]
    lines = []
    for number, (row, sources) in enumerate(zip(rows, formulas, strict=True)):
        for cell, source in zip(row, sources, strict=False):
            if cell is None and source is not None:
                raise SpecError(
                    f"Row {number + 1} has a formula with no value. Open the workbook in a "
                    "spreadsheet, and save it again."
                )
            if str(cell).startswith("#") and str(cell)[-1] in "!?A":
                raise SpecError(f"Row {number + 1} has {cell}. Give it a number.")
        cells = ["" if cell is None else " ".join(str(cell).split()) for cell in row]
        is_between_taps = _is_numeric(rows[number - 1]) and number < filled[-1]
        if (
            number
            and not any(cells)
            and is_between_taps
            and any(map(_is_numeric, islice(rows, number, None)))
        ):
            raise SpecError(f"Row {number + 1} is empty. Give it a tap, or delete it.")
        lines.append("\t".join(cells))
    return "\n".join(lines)


def _is_numeric(row: list[Any]) -> bool:
    values = [cell for cell in row if cell is not None]
    return bool(values) and all(isinstance(cell, int | float) for cell in values)
