"""Tells what the columns of a mask's or a response's table hold, from their headings."""

from __future__ import annotations

import re

from ..spec import SpecError, decibels, format_value
from .frequency_table import HERTZ_PER_UNIT, Column, Table

_FREQUENCY = r"fr[e\u00e9]q|frec|offset|stimulus|\bf\b"
_ATTENUATION = r"atten|loss|reject|d\u00e4mpf"


def frequency_and_rest(table: Table) -> tuple[Column, list[Column]]:
    """The frequencies are in the column so headed, or else the first. Row numbers are dropped."""
    named = [
        column
        for column in table.columns
        if re.search(_FREQUENCY, column.heading.replace("_", " ")) or column.unit in HERTZ_PER_UNIT
    ]
    if len(named) > 1:
        raise SpecError(
            f"It has the frequency columns {format_value([one.heading for one in named])}. Give "
            "one, with a row for each edge of a range."
        )
    if not table.columns:
        raise SpecError("It has no column of numbers. Give a frequency and decibels on each line.")
    frequency = named[0] if named else table.columns[0]
    if re.search(r"rad|omega|\btime\b|\bsec|\(m?s\)", frequency.heading):
        raise SpecError(
            f"It begins with {format_value(frequency.heading)}. Give frequencies in hertz."
        )
    if not frequency.unit and re.search(r"[\[(]", frequency.heading):
        raise SpecError(
            f"The unit of {format_value(frequency.heading)} is unknown. Give Hz, kHz, MHz or GHz."
        )
    index = table.columns.index(frequency)
    before = [column for column in table.columns[:index] if not _counts_rows(column)]
    return frequency, before + table.columns[index + 1 :]


def _counts_rows(column: Column) -> bool:
    values = [cell.value for cell in column.cells]
    return values in (list(range(len(values))), list(range(1, len(values) + 1)))


def unknown_columns(columns: list[Column], wanted: str) -> SpecError:
    headings = [column.heading for column in columns if column.heading]
    found = (
        f"the columns {format_value(headings)}" if headings else f"{len(columns)} with no heading"
    )
    return SpecError(f"Beside the column of frequencies, it has {found}. Give {wanted}.")


def is_attenuation(column: Column) -> bool:
    return bool(re.search(_ATTENUATION, column.heading))


def as_decibels(column: Column, names: list[str]) -> list[float | None]:
    """The column's gains in decibels. It may hold attenuations, or ratios."""
    gains: list[float | None] = []
    for name, (value, unit) in zip(names, column.cells, strict=True):
        unit = unit or column.unit or "db"
        if value is not None and re.match("lin|ratio|v/v", unit) and value >= 0:
            value = decibels(value)
        elif value is not None and not unit.startswith("db"):
            raise SpecError(f"In {name}, {value:g} {unit} is no gain. Give it in decibels.")
        gains.append(-value if value and is_attenuation(column) else value)
    # Some programs write a loss with the sign of a gain.
    known = [gain for gain in gains if gain]
    if is_attenuation(column) and known and min(known) > 0:
        raise SpecError(
            f"Every value under {format_value(column.heading)} is negative, which may be a loss or "
            "a gain. Head the column gain, or take out the signs."
        )
    return gains
