"""Checks the rows of a mask, and names the row that is at fault."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from .decibels import deviation_to_ripple
from .errors import SpecError, warn
from .limits import FINEST_DEVIATION, MAX_ATTENUATION_DB, MAX_MASK_ROWS, SAME_FREQUENCY
from .values import MAX_SHORT_LIST, checked_list, checked_real, format_value

# Two limits must be further apart than this, in decibels.
_MIN_ROOM_DB = deviation_to_ripple(FINEST_DEVIATION)
_NEAR_UNITY_DB, _LIKELY_A_LOSS_DB = 6, 15


class MaskRow(NamedTuple):
    """A limit that is not given is infinite. `name` is what an error calls the row."""

    f: float
    lower_db: float
    upper_db: float
    name: str

    def __str__(self) -> str:
        return f"{self.name} (at {format_value(self.f)})"

    def error(self, fault: str) -> SpecError:
        return SpecError(f"In the mask, {self} {fault}")


def checked_rows(rows: Any, fs: float, names: Sequence[str] = ()) -> list[MaskRow]:
    """By default the rows are called "row 1", "row 2" and so on."""
    given = checked_list("The mask", rows, MAX_MASK_ROWS)
    if len(given) < 2:
        raise SpecError(
            f"The mask is {format_value(given)}. Give two or more rows of (frequency, lower_db, "
            "upper_db)."
        )
    names = names or [f"row {number}" for number in range(1, len(given) + 1)]
    checked = [_checked_row(row, name, fs / 2) for row, name in zip(given, names, strict=True)]
    for before, row in pairwise(checked):
        if row.f < before.f:
            raise row.error(f"comes after {before}. Give the rows in ascending order of frequency.")
    if all(row.lower_db == -math.inf for row in checked):
        raise SpecError(
            "No row of the mask has a lower limit, so a gain of 0 would meet it. Give the passband "
            "one, such as -0.5 dB."
        )
    _warn_of_signs(checked)
    return checked


def _warn_of_signs(rows: list[MaskRow]) -> None:
    """Beside a passband near 0 dB, one large positive limit was probably meant as a loss."""
    if not any(-_NEAR_UNITY_DB < row.lower_db < row.upper_db < _NEAR_UNITY_DB for row in rows):
        return
    for row in rows:
        limits = [limit for limit in (row.lower_db, row.upper_db) if math.isfinite(limit)]
        if len(limits) == 1 and limits[0] >= _LIKELY_A_LOSS_DB:
            warn(
                f"In the mask, {row} has a gain of +{limits[0]:g} dB. If that is an attenuation, "
                f"give it as an upper limit of -{limits[0]:g}."
            )
            return


def check_overlap(rows: Sequence[MaskRow]) -> None:
    """The limits of all the rows at one frequency apply there, so they must leave some room."""
    floor = max(rows, key=lambda row: row.lower_db)
    ceiling = min(rows, key=lambda row: row.upper_db)
    if ceiling.upper_db - floor.lower_db < _MIN_ROOM_DB:
        raise floor.error(
            f"asks for at least {floor.lower_db:g} dB, and {ceiling} for at most "
            f"{ceiling.upper_db:g} dB. No filter's gain can jump. Leave a transition band between "
            "them, with no lower limit."
        )


def _checked_row(given: Any, name: str, nyquist: float) -> MaskRow:
    cells = checked_list(f"In the mask, {name}", given, MAX_SHORT_LIST)
    if len(cells) != 3:
        raise SpecError(
            f"In the mask, {name} is {format_value(given)}. Give (frequency, lower_db, upper_db), "
            "with None for no limit."
        )
    f = cells[0]
    if isinstance(f, float) and math.isinf(f):
        f = math.copysign(nyquist, f)
    f = checked_real(f"In the mask, the frequency of {name}", f)
    row = MaskRow(
        math.copysign(nyquist, f) if math.isclose(abs(f), nyquist, rel_tol=SAME_FREQUENCY) else f,
        _checked_limit(f"In the mask, the lower limit of {name}", cells[1], -math.inf),
        _checked_limit(f"In the mask, the upper limit of {name}", cells[2], math.inf),
        name,
    )
    if abs(row.f) > nyquist:
        raise row.error(
            f"is beyond Nyquist, which is {format_value(nyquist)}. End the mask there, or give the "
            "sample rate that it is meant for as fs."
        )
    if row.upper_db < row.lower_db:
        raise row.error(
            f"has a lower limit of {row.lower_db:g} dB, which is above its upper limit of "
            f"{row.upper_db:g} dB. Give the gains as (frequency, lower_db, upper_db), where 60 dB "
            "of attenuation is -60."
        )
    if row.upper_db - row.lower_db < _MIN_ROOM_DB:
        raise row.error(f"has {row.lower_db:g} dB for both limits. Leave some room between them.")
    return row


def _checked_limit(name: str, value: Any, absent: float) -> float:
    if value is None or (isinstance(value, float) and value == absent):
        return absent
    if isinstance(value, float) and math.isnan(value):
        raise SpecError(f"{name} is nan. Give a number of decibels, or None for no limit.")
    limit = checked_real(name, value)
    if abs(limit) > MAX_ATTENUATION_DB:
        raise SpecError(
            f"{name} is {format_value(value)}. Give -{MAX_ATTENUATION_DB} to {MAX_ATTENUATION_DB} "
            "dB, or None for no limit."
        )
    return limit
