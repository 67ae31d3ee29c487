"""Reads the rows of a mask from a CSV or text table."""

from __future__ import annotations

import math
import re
from typing import Any

from ..spec import MAX_MASK_ROWS
from .frequency_table import Column, table_in
from .reading import contents, text_of
from .table_columns import as_decibels, frequency_and_rest, is_attenuation, unknown_columns
from .writing import checked_path

Row = tuple[float, float | None, float | None]

_LOWER = r"low|min|floor|bottom|unter|\blo\b|\bl\b|\bll\b|\blsl\b"
_UPPER = r"upp|max|ceil|top|high|ober|\bhi\b|\bu\b|\bul\b|\busl\b"


def read_mask(path: Any, decimal: str | None = None) -> tuple[list[Row], list[str]]:
    """The rows as `Spec.from_mask` takes them, and the line of each."""
    table = table_in(text_of(contents(checked_path(path))), decimal, MAX_MASK_ROWS)
    frequency, rest = frequency_and_rest(table)
    lower, upper = _limit_columns(rest)
    limits = [as_decibels(column, table.names) for column in (lower, upper)]
    # An infinite limit is none, whichever sign it was written with.
    lows, highs = (
        [None if one in (math.inf, -math.inf) else one for one in side] for side in limits
    )
    return list(zip(table.frequencies(frequency), lows, highs, strict=True)), table.names


def _limit_columns(columns: list[Column]) -> tuple[Column, Column]:
    """The columns of the lower and the upper limit on the gain.

    The least attenuation is the greatest gain, so those two change places.
    """
    sides: list[list[Column]] = [[], []]
    for column in columns:
        words = column.heading.replace("_", " ")
        found = [bool(re.search(pattern, words)) for pattern in (_LOWER, _UPPER)]
        if sum(found) == 1:
            sides[found[1] != is_attenuation(column)].append(column)
    if [len(side) for side in sides] == [1, 1]:
        return sides[0][0], sides[1][0]
    if len(columns) == 2 and not any(sides) and not any(map(is_attenuation, columns)):
        return columns[0], columns[1]
    raise unknown_columns(columns, "one headed lower and one headed upper, with - for no limit")
