"""Reads the names and values of options as people write them, on a command line or in a file."""

from __future__ import annotations

import difflib
import os
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..spec import (
    MAX_BANDS,
    MAX_FORCED_POINTS,
    MAX_MEASURED_POINTS,
    MAX_SHORT_LIST,
    OPTIONS,
    Band,
    Form,
    Option,
    Shape,
    SpecError,
    by_name,
    checked_list,
    format_value,
)
from .numerals import parse_quantities, parse_quantity

# A misspelt word is compared by at most this many letters, which bounds the time. A known word is
# suggested if difflib rates it at least this similar.
_MAX_COMPARED_LETTERS = 99
_MIN_SIMILARITY = 0.7

# Entries with these names are notes for people, and are passed over.
_NOTES = (
    "name",
    "title",
    "description",
    "comment",
    "comments",
    "note",
    "notes",
    "author",
    "schema",
)

_BAND_OPTIONS = by_name(
    Option("lo", "The lower edge.", synonyms=("from", "start")),
    Option("hi", "The upper edge.", synonyms=("to", "end", "stop")),
    *(OPTIONS[name] for name in ("edges", "gain")),
    Option("weight", "How much the band's error counts."),
    *(OPTIONS[name] for name in ("ripple_db", "db_per_octave", "flatness")),
    replace(OPTIONS["atten_db"], form=Form.NUMBER_OR_PAIR),
)


def word_of(text: Any) -> str:
    """The text in lower case, without spaces, dashes or underscores."""
    return re.sub(r"[\W_]", "", str(text).lower())


def known_word(what: str, given: Any, known: Mapping[str, Option | Shape]) -> str:
    """The proper name for `given`, which may be a synonym. `what` is for the error's message."""
    by_word = {synonym: name for name, row in known.items() for synonym in row.synonyms}
    by_word |= {word_of(name): name for name in known}
    if (word := word_of(given)) in by_word:
        return by_word[word]
    near = difflib.get_close_matches(word[:_MAX_COMPARED_LETTERS], by_word, 1, _MIN_SIMILARITY)
    remedy = f"Did you mean {by_word[near[0]]}?" if near else f"Use {', '.join(known)}."
    raise SpecError(f"{format_value(given)} is not a known {what}. {remedy}")


def entries_of(given: Any, known: Mapping[str, Option]) -> dict[str, Any]:
    """A file's entries under their proper names, and out of any sections that they were put in."""
    if not isinstance(given, Mapping):
        raise SpecError(
            f"{format_value(given)} is not a table. Give names with values, such as fs = 48000."
        )
    found: dict[str, Any] = {}
    for key, value in given.items():
        if value is None or word_of(key) in _NOTES or key.startswith(("_", "//", "#")):
            continue
        section = isinstance(value, Mapping) and word_of(key) not in ("forced", "flatness", "flat")
        inner = entries_of(value, known) if section else {known_word("entry", key, known): value}
        if twice := found.keys() & inner.keys():
            raise SpecError(f"{min(twice)} is given twice. Keep one.")
        found |= inner
    return found


def values_of(entries: Mapping[str, Any], options: Mapping[str, Option]) -> dict[str, Any]:
    """The entries that are among `options`, each in the form that the Python functions take."""
    return {name: _value(one, entries[name]) for name, one in options.items() if name in entries}


def _value(option: Option, given: Any) -> Any:
    name = option.name
    match option.form:
        case Form.NUMBER_OR_AUTO if word_of(given) == "auto":
            return None
        case Form.NUMBER | Form.NUMBER_OR_AUTO:
            number = parse_quantity(name, given)
            return int(number) if number.is_integer() and abs(number) <= 2**64 else number
        case Form.NUMBERS:
            return parse_quantities(name, given, 2 * MAX_BANDS)
        case Form.NUMBER_OR_PAIR:
            numbers = parse_quantities(name, given, MAX_SHORT_LIST)
            return numbers[0] if len(numbers) == 1 else numbers
        case Form.WORD if name == "decimal":
            return str(given).strip()
        case Form.WORD:
            choices = {word_of(choice): choice for choice in option.choices}
            return choices.get(word_of(given), str(given).strip().lower().replace("-", "_"))
        case Form.FLAG:
            if word_of(given) not in ("true", "yes", "1", "false", "no", "0"):
                raise SpecError(f"{name} is {format_value(given)}. Give true or false.")
            return word_of(given) in ("true", "yes", "1")
        case Form.POINTS:
            return _points(name, given)
        case Form.TABLE:
            return given if isinstance(given, str | os.PathLike) else _rows(name, given)
        case Form.FILES:
            names = given.split(",") if isinstance(given, str) else given
            return [str(one).strip() for one in checked_list(name, names, MAX_BANDS)]
        case Form.BANDS:
            return [_band(one) for one in checked_list(name, given, MAX_BANDS)]


def _band(given: Any) -> Band:
    entries = entries_of(given, _BAND_OPTIONS)
    edges = parse_quantities("edges", entries.pop("edges", []), MAX_SHORT_LIST)
    edges += [parse_quantity(key, entries.pop(key)) for key in ("lo", "hi") if key in entries]
    if len(edges) != 2 or ("gain" not in entries and "atten_db" not in entries):
        raise SpecError(f"A band is {format_value(given)}. Give it lo, hi and gain.")
    gain = entries.pop("gain", 0)
    gain = (
        parse_quantities("gain", gain, MAX_SHORT_LIST)
        if isinstance(gain, list)
        else parse_quantity("gain", gain)
    )
    return Band(edges[0], edges[1], gain, **values_of(entries, _BAND_OPTIONS))


def _rows(name: str, given: Any) -> list[list[float | None]]:
    """TOML has no null, so a cell may say "none" or "-" instead."""
    return [
        [
            None
            if word_of(cell) in ("none", "null", "", "nan")
            else cell
            if isinstance(cell, float)
            else parse_quantity(f"Row {number}'s {'db' if index else 'frequency'}", cell)
            for index, cell in enumerate(
                checked_list(f"Row {number} of {name}", row, MAX_SHORT_LIST)
            )
        ]
        for number, row in enumerate(checked_list(name, given, MAX_MEASURED_POINTS), 1)
    ]


def _points(name: str, given: Any) -> list[tuple[float, ...]]:
    """A table, pairs, or text such as "0:1,50:0"."""
    if isinstance(given, str):
        given = [pair.split(":") for pair in re.split("[,;]", given)]
    pairs = checked_list(
        name, iter(given.items()) if isinstance(given, Mapping) else given, MAX_FORCED_POINTS
    )
    return [tuple(parse_quantities(name, pair, MAX_SHORT_LIST)) for pair in pairs]
