"""From a path to bytes, and from bytes to plain text or JSON."""

from __future__ import annotations

import codecs
import json
import os
import re
from pathlib import Path
from typing import Any

from ..spec import SpecError, shown

MAX_FILE_BYTES = 256 << 20  # the longest saved design fits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What word processors and web pages put in place of the plain signs.
_PLAIN = (
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\uff0d", "-")
    | dict.fromkeys("\xa0\u2009\u202f\u3000\f", " ")
    | dict.fromkeys("\u201c\u201d\u201e", '"')
    | dict.fromkeys("\u2018\u2019", "'")
    | dict.fromkeys("\ufeff\u200b\u200e\u200f", "")
    | {"\u2026": "...", "\r": "\n"}
)
_STRING = r'"(?:[^"\\\n]|\\.)*"?'


class ReadError(SpecError, OSError):
    """The file could not be opened."""


def contents(path: Path) -> bytes:
    """A pipe has no size, so it is read up to the limit."""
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
    """Numbers are the same in every Windows code page, so any of them will do for the rest."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    for name, high_bytes in ("utf-16-le", data[1:400:2]), ("utf-16-be", data[:400:2]):
        if encoding == "utf-8" and high_bytes.count(0) > 0.6 * len(high_bytes):
            encoding = name
    try:
        text = data.decode(encoding)
    except UnicodeError:
        text = data.decode("cp1252" if encoding == "utf-8" else encoding, "replace")
    text = text.rstrip("\0\x1a").replace("\r\n", "\n")
    if re.search(r"[\x00-\x08\x0e-\x1f]", text):
        raise SpecError(
            "It is not text, .npy or .mat. Save a spreadsheet as CSV; read raw samples with "
            "numpy.fromfile."
        )
    if text.isascii():
        return text.replace("\r", "\n")
    # A fixed space may group thousands, so it must not split a number in two.
    text = re.sub(r"(?<![\d.,])(\d{1,3})[\xa0\u202f](?=\d{3}(?!\d))", r"\1'", text)
    return text.translate(str.maketrans(_PLAIN))


def json_of(text: str) -> Any:
    """It may have comments and trailing commas. Raises `json.JSONDecodeError`."""

    def kept(match: re.Match[str]) -> str:
        return match[0] if match[0][0] == '"' else "\n" * match[0].count("\n")

    try:
        try:
            return json.loads(text, object_pairs_hook=_without_repeats)
        except json.JSONDecodeError:
            text = re.sub(rf"{_STRING}|(?://|#).*|/\*[\s\S]*?(?:\*/|\Z)", kept, text)
            text = re.sub(rf"{_STRING}|,(?=\s*[\]}}])", kept, text)
            return json.loads(text, object_pairs_hook=_without_repeats)
    except (SpecError, json.JSONDecodeError):
        raise
    except (RecursionError, ValueError):
        raise SpecError(
            "It is nested too deeply, or has a number of thousands of digits."
        ) from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found and found[key] != value:
            raise SpecError(f"{shown(key)} is given twice. Keep one.")
        found[key] = value
    return found
