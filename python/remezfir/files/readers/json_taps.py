"""Taps in JSON: a list, a list under a name, or a Series or DataFrame from pandas."""

from __future__ import annotations

import json
import re
from typing import Any

from ...spec import SpecError, format_value
from ..numerals import is_number, number
from .request import IS_IIR, Request
from .table import select_taps
from .taps import Taps, check_count
from .words import in_order

_NAMES_OF_TAPS = r"taps|coef\w*|h|b"


def json_taps(document: Any, request: Request) -> Taps | None:
    """None for a dictionary that has no taps, and so may be a spec."""
    if columns := _pandas_columns(document):
        names = [name.lower() for name in columns]
        values = [_numbers(column) for column in columns.values()]
        if len({len(column) for column in values}) > 1:
            raise SpecError("Its columns differ in length. Give every tap a number.")
        if len(values[0]) == 1 and all(name.isdigit() for name in names):  # one row
            return Taps(
                in_order({int(name[:9]): v[0] for name, v in zip(names, values, strict=True)})
            )
        return Taps(select_taps(values, names, request.column))
    if isinstance(document, dict):
        column = request.column
        pattern = _NAMES_OF_TAPS if column is None else re.escape(str(column).lower())
        keys = [
            k
            for k, v in document.items()
            if isinstance(v, list) and re.fullmatch(pattern, k.lower())
        ]
        # A denominator "a" other than 1 means an IIR filter, whose "b" alone would be misleading.
        if column is None and (
            "sos" in document or (keys and document.get("a", 1) not in (1, [1]))
        ):
            raise SpecError(f"{IS_IIR} To read one of its lists, give that name as column.")
        if len(keys) > 1:
            raise SpecError("It has several lists of coefficients. Give one's name as column.")
        if not keys:
            return None
        document = document[keys[0]]
    if not isinstance(document, list):
        raise SpecError(f"It holds {format_value(document)}. Give a list of taps, or a spec.")
    # Accept a matrix with one row, [[1, 2]], or with one column, [[1], [2]].
    values = document[0] if len(document) == 1 and isinstance(document[0], list) else document
    return Taps(_numbers([v[0] if isinstance(v, list) and len(v) == 1 else v for v in values]))


def json_lines_taps(text: str, request: Request) -> Taps | None:
    """For a record on each line. None if the text is not that."""
    try:
        records = [json.loads(line) for line in text.split("\n") if line.strip()]
    except (ValueError, RecursionError):
        return None
    return json_taps(records, request) if _pandas_columns(records) else None


def _numbers(values: list[Any]) -> list[Any]:
    check_count(len(values))
    cells = [str(value).strip("() ") for value in values]
    for index, cell in enumerate(cells):
        if not is_number(cell) or "," in cell:
            raise SpecError(f"Tap {index} is {format_value(values[index])}. Give a finite number.")
    return [number(cell) for cell in cells]


def _is_indexed(value: Any) -> bool:
    return (
        isinstance(value, dict) and bool(value) and all(re.fullmatch(r"\d{1,9}", k) for k in value)
    )


def _by_index(cells: dict[str, Any]) -> list[Any]:
    return in_order({int(key): value for key, value in cells.items()})


def _pandas_columns(document: Any) -> dict[str, list[Any]]:
    """The columns by name, for each `orient` of `to_json`. It is empty for any other document."""
    if isinstance(document, list):  # "records"
        if not document or not all(isinstance(record, dict) for record in document):
            return {}
        return {name: [record.get(name) for record in document] for name in document[0]}
    if not isinstance(document, dict) or not document:
        return {}
    data, names = document.get("data"), document.get("columns")
    if isinstance(data, list) and "schema" in document:  # "table"
        columns = _pandas_columns(data)
        return {k: v for k, v in columns.items() if k != "index" or len(data) > 1}
    if isinstance(data, list) and document.keys() <= {
        "data",
        "index",
        "columns",
        "name",
    }:  # "split"
        if not isinstance(names, list):
            return {"taps": data}
        if not all(isinstance(row, list) and len(row) == len(names) for row in data):
            raise SpecError("Its rows differ in length. Give every tap a number.")
        return {str(name): [row[at] for row in data] for at, name in enumerate(names)}
    if all(map(_is_indexed, document.values())):  # "columns"
        if all(len(cells) == 1 for cells in document.values()) and _is_indexed(document):
            return {"taps": [next(iter(cells.values())) for cells in _by_index(document)]}
        return {name: _by_index(cells) for name, cells in document.items()}
    if _is_indexed(document):  # a Series, or "index"
        rows = _by_index(document)
        return _pandas_columns(rows) or {"taps": rows}
    return {}
