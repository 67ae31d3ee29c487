"""Tables from pandas, which heads columns that have no names with the numbers 0, 1, 2."""

from __future__ import annotations

import re

from ...spec import SpecError, warn

_IN_DOUBT = (
    "The 0 on the first line is ambiguous: it may be pandas' heading, or a tap. Give header=True "
    "if it is a heading, or header=False if it is a tap."
)


def without_pandas_headings(text: str, header: bool | None) -> str:
    """`header` says whether the first line is a heading. The lines keep their numbers."""
    first, newline, rest = text.partition("\n")
    separator = next((mark for mark in "\t;," if mark in first), ",")
    names = [cell.strip(' "') for cell in first.split(separator)]
    has_index = len(names) > 1 and not names[0]
    is_numbered = names[has_index:] == [str(number) for number in range(len(names) - has_index)]
    if header is False or not is_numbered:
        return newline + rest if header and re.fullmatch(r"[-+.,;\d\s\"eE]*", first) else text
    rows = [line.strip(" ").split(separator) for line in rest.split("\n")]
    filled = [[cell.strip(' "') for cell in row] for row in rows if any(map(str.strip, row))]
    if not filled:
        return text
    counts = all(row[0] == str(number) for number, row in enumerate(filled, not has_index))
    if has_index:
        if len(names) == 2 or not counts:  # the index then gives the order
            return newline + rest
        return newline + "\n".join(separator.join(row[1:]) for row in rows)
    if header or (len(names) > 1 and not counts and (len(names) > 2 or _are_floats(filled))):
        return newline + rest
    if len(names) == 1:
        _check_is_a_tap([",".join(row) for row in filled])
    return text


def _are_floats(rows: list[list[str]]) -> bool:
    """pandas writes a float with its point, even if that is 0.0."""
    return not any(re.fullmatch(r"[-+]?\d+", cell) for row in rows for cell in row)


def _check_is_a_tap(others: list[str]) -> None:
    sizes = [cell.lstrip("-") for cell in others]
    if len(others) < 2 or not all(re.fullmatch(r"[-+.,\deEj()]+", cell) for cell in others):
        return
    if _are_floats([others]):
        raise SpecError(_IN_DOUBT)
    if all(cell.isdigit() for cell in sizes) and ["0", *sizes] != [*sizes[::-1], "0"]:
        if sizes == sizes[::-1]:
            raise SpecError(_IN_DOUBT)
        warn(f"{_IN_DOUBT} It is read as a tap.")
