"""Reads a measured response from a CSV or text table, or from a Touchstone file."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ..spec import MAX_MEASURED_POINTS, Floats, SpecError, format_value
from .frequency_table import Column, Table, table_in
from .reading import contents, text_of
from .table_columns import as_decibels, frequency_and_rest, unknown_columns
from .touchstone import is_touchstone, read_s21
from .writing import checked_path

_PHASE = r"phas|fase|angle|\bang\b|\barg\b|\bphi\b"
_GAIN = r"gain|mag|ampl|level|\bspl\b|resp|atten|loss|s21|pegel|betrag|\babs\b|\braw\b"
_REAL, _IMAGINARY = r"\bre(?:al)?\b", r"\bim(?:ag\w*)?\b"
# With no unit, a magnitude that stays from 0 to this may be a ratio as well as decibels.
_MAX_LIKELY_RATIO = 10


def read_response(
    path: Any, decimal: str | None = None
) -> tuple[Floats, Floats, Floats | None, list[str]]:
    """The frequencies in hertz, the decibels, the degrees if there are any, and each row's line."""
    path = checked_path(path)
    text = text_of(contents(path))
    if is_touchstone(text, path.suffix):
        return read_s21(text, path.suffix)
    table = table_in(_with_pairs_split(text), decimal, MAX_MEASURED_POINTS)
    frequency, rest = frequency_and_rest(table)
    f = np.array(table.frequencies(frequency))
    rest = _matching(rest, "s21") or rest
    real, imaginary = _matching(rest, _REAL), _matching(rest, _IMAGINARY)
    if len(real) == len(imaginary) == 1:
        response = _values(real[0]) + 1j * _values(imaginary[0])
        with np.errstate(divide="ignore"):
            return f, 20 * np.log10(np.abs(response)), np.angle(response, deg=True), table.names
    gain, phase = _gain_and_phase(rest)
    return f, _decibels(gain, table), None if phase is None else _degrees(phase), table.names


def _with_pairs_split(text: str) -> str:
    """LTspice writes each point as (-3.0dB,-45.0°), which becomes two cells."""
    return re.sub(r"\(([^(),\s]+dB),([^(),\s]+)\)", r"\1\t\2", text)


def _matching(columns: list[Column], pattern: str) -> list[Column]:
    return [column for column in columns if re.search(pattern, column.heading.replace("_", " "))]


def _gain_and_phase(columns: list[Column]) -> tuple[Column, Column | None]:
    if 1 <= len(columns) <= 2 and not any(column.heading or column.unit for column in columns):
        return columns[0], columns[1] if len(columns) == 2 else None
    phases = [
        column
        for column in columns
        if re.match("deg|grad|rad|\u00b0", column.unit) or _matching([column], _PHASE)
    ]
    gains = [column for column in columns if not any(column is one for one in phases)]
    if len(gains) > 1:
        in_decibels = [column for column in gains if column.unit.startswith("db")]
        gains = _matching(in_decibels or gains, _GAIN) or in_decibels
    if len(gains) != 1 or len(phases) > 1:
        raise unknown_columns(columns, "one headed gain (dB), and at most one headed phase (deg)")
    return gains[0], phases[0] if phases else None


def _values(column: Column) -> Floats:
    """An empty cell becomes NaN, which the spec refuses with the name of its row."""
    return np.array([cell.value for cell in column.cells], float)


def _decibels(column: Column, table: Table) -> Floats:
    values = _values(column)
    may_be_ratio = not column.unit and re.search(r"mag|ampl|abs|betrag|\|", column.heading)
    if may_be_ratio and ((values > 0) & (values <= _MAX_LIKELY_RATIO)).all():
        raise SpecError(
            f"{format_value(column.heading)} may be in decibels or a ratio. Add (dB) or (linear) "
            "to that heading."
        )
    return np.array(as_decibels(column, table.names), float)


def _degrees(column: Column) -> Floats:
    return np.degrees(_values(column)) if column.unit.startswith("rad") else _values(column)
