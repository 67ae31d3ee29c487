"""Reads a file's bytes, and decodes them as text or JSON."""

from __future__ import annotations

import codecs
import json
import os
import re
from pathlib import Path
from typing import Any

from ..spec import SpecError, format_value

MAX_FILE_BYTES = 256 << 20  # enough for the longest saved design

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The ASCII equivalents of the dashes, spaces and quotes that word processors and web pages use.
_TO_ASCII = (
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\uff0d", "-")
    | dict.fromkeys("\xa0\u2009\u202f\u3000\f", " ")
    | dict.fromkeys("\u201c\u201d\u201e", '"')
    | dict.fromkeys("\u2018\u2019", "'")
    | dict.fromkeys("\ufeff\u200b\u200e\u200f", "")
    | {"\u2026": "...", "\r": "\n"}
)
# ASCII text in UTF-16 has a zero in every high byte. This fraction allows for other characters.
_UTF16_ZERO_FRACTION = 0.6
# A JSON string. Patterns match it first, so that they leave its contents alone.
_STRING = r'"(?:[^"\\\n]|\\.)*"?'


class ReadError(SpecError, OSError):
    """The file could not be opened."""


def contents(path: Path) -> bytes:
    """Reads a file of up to `MAX_FILE_BYTES`. A pipe has no size, so the read is limited too."""
    try:
        with open(path, "rb") as file:
            too_large = os.fstat(file.fileno()).st_size > MAX_FILE_BYTES
            data = b"" if too_large else file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise ReadError(f"Could not read {str(path)!r}: {error.strerror}.") from error
    if too_large or len(data) > MAX_FILE_BYTES:
        raise SpecError(f"It is larger than {MAX_FILE_BYTES >> 20} MiB, which is the limit.")
    return data


def text_of(data: bytes) -> str:
    """Decodes text in any common encoding, and normalises its line ends and punctuation.

    Text that is not Unicode is read as cp1252, since numbers are the same in all Windows code
    pages.
    """
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), "utf-8")
    # Recognise UTF-16 that has no byte order mark.
    for name, high_bytes in ("utf-16-le", data[1:400:2]), ("utf-16-be", data[:400:2]):
        if encoding == "utf-8" and high_bytes.count(0) > _UTF16_ZERO_FRACTION * len(high_bytes):
            encoding = name
    try:
        text = data.decode(encoding)
    except UnicodeError:
        text = data.decode("cp1252" if encoding == "utf-8" else encoding, "replace")
    text = text.rstrip("\0\x1a").replace("\r\n", "\n")
    if re.search(r"[\x00-\x08\x0e-\x1f]", text):
        raise SpecError(
            'It is not text, nor a known format. For raw samples, give dtype, such as "float32".'
        )
    if text.isascii():
        return text.replace("\r", "\n")
    # A no-break space may separate thousands. As an ordinary space it would split the number in
    # two, so it becomes an apostrophe.
    text = re.sub(r"(?<![\d.,])(\d{1,3})[\xa0\u202f](?=\d{3}(?!\d))", r"\1'", text)
    return text.translate(str.maketrans(_TO_ASCII))


def json_of(text: str) -> Any:
    """Parses JSON that may have comments and trailing commas.

    Bad syntax raises `json.JSONDecodeError`. Conflicting keys or deep nesting raise `SpecError`.
    """

    def keep_strings(match: re.Match[str]) -> str:
        # Other matches leave their newlines, so that errors have the right line numbers.
        return match[0] if match[0][0] == '"' else "\n" * match[0].count("\n")

    try:
        try:
            return json.loads(text, object_pairs_hook=_without_repeats)
        except json.JSONDecodeError:
            text = re.sub(rf"{_STRING}|(?://|#).*|/\*[\s\S]*?(?:\*/|\Z)", keep_strings, text)
            text = re.sub(rf"{_STRING}|,(?=\s*[\]}}])", keep_strings, text)
            return json.loads(text, object_pairs_hook=_without_repeats)
    except (SpecError, json.JSONDecodeError):
        raise
    except (RecursionError, ValueError):
        raise SpecError(
            "It is nested too deeply, or has a number of thousands of digits."
        ) from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for key, value in pairs:
        if key in entries and entries[key] != value:
            raise SpecError(f"{format_value(key)} is given twice. Keep one.")
        entries[key] = value
    return entries
