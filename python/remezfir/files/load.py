"""Loads a saved design, a spec or taps, and recognises the file's format from its contents."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..spec import SpecError, warn
from .readers import (
    Request,
    Taps,
    binary_taps,
    check_size,
    checked_request,
    json_lines_taps,
    json_taps,
    taps_in_text,
)
from .reading import ReadError, contents, json_of, text_of
from .saved import FORMAT, EditedError, saved_design
from .spec_files import MAX_SPEC_BYTES, spec_in, toml_of
from .writing import checked_path

# How much of a text is searched for the signs of JSON or TOML.
_HEAD_CHARACTERS = 9999


def load(
    path: Any,
    *,
    column: str | int | None = None,
    decimal: str | None = None,
    radix: int | None = None,
    bits: int | None = None,
    dtype: Any = None,
    header: bool | None = None,
) -> Any:
    """Reads a saved design, a spec file, or a file of taps from any tool.

    Taps may be in a table, a spreadsheet, source code, a memory file, a WAV file, or the formats of
    numpy, pandas, MATLAB and Octave. No code in the file is run. A file that could be read in two
    ways raises an error, which names the keyword that resolves it.

    Args:
        path: the file's path.
        column: the name, or the number from 0, of the column that has the taps. In a file with
            several variables or lists, the name of the one to read.
        decimal: the decimal mark, "." or ",". By default, it is inferred.
        radix: 16 or 2 for a file of bare words, as $readmemh and $readmemb take; or 8 or 10.
        bits: the length of such two's complement words, if their digits do not show it.
        dtype: the type of raw samples, such as "float32", "complex64" or ">i2".
        header: whether a first line of numbers, such as pandas' 0, is a heading.

    Returns:
        The design that `save` wrote to a .json file, the `Spec` of a spec file, or else `Taps`. If
        a saved design's taps were edited, it warns and returns only the `Taps`.

    Raises:
        SpecError: the file is missing, larger than 256 MiB, damaged or ambiguous.

    >>> lowpass = design(Spec.lowpass(48e3, (8e3, 12e3), ripple_db=0.1, atten_db=60))
    >>> _ = lowpass.save("fir.json")
    >>> load("fir.json").error == lowpass.error
    True
    >>> np.savetxt("table.csv", [[0.25, 0.1], [0.5, 0.8], [0.25, 0.1]], delimiter=",")
    >>> load("table.csv", column=1)
    (0.1, 0.8, 0.1)
    """
    path = checked_path(path)
    request = checked_request(column, decimal, radix, bits, dtype, header)
    with errors_prefixed_with(path):
        loaded = parse_file(path, request)
        return spec_in(loaded, path) if isinstance(loaded, dict) else loaded


@contextmanager
def errors_prefixed_with(path: str | os.PathLike[str]) -> Iterator[None]:
    """Puts the file's path before the message of a `SpecError`. A `ReadError` already has it."""
    try:
        yield
    except ReadError:
        raise
    except SpecError as error:
        raise SpecError(f"{path}: {error}") from None


def parse_file(path: Path, request: Request | None = None) -> Any:
    """Like `load`, but returns a spec file's entries as a dict, without making a `Spec` of them."""
    data, suffix, request = contents(path), path.suffix.lower(), request or Request()
    if taps := binary_taps(data, suffix, request):
        return taps
    check_size(data)
    text = text_of(data)
    # Comments are removed, so that they cannot hide or imitate the start of a spec.
    head = re.sub(
        r"(?m)^[ \t]*(?:#|//).*|/\*[\s\S]*?(?:\*/|\Z)", "", text[:_HEAD_CHARACTERS]
    ).lstrip()
    if suffix == ".json" or re.match(r'\[?\s*\{\s*"', head):
        return _from_json(text, request)
    if suffix == ".toml" or re.search(r"(?im)^[ \t]*(?:shape[ \t]*=|\[\[bands?\]\])", head):
        return toml_of(_within_spec_limit(text))
    if suffix in (".yaml", ".yml", ".ini"):
        raise SpecError(
            "Spec files are TOML or JSON. Write lines such as fs = 48000, in a .toml file."
        )
    return taps_in_text(text, suffix, request)


def _within_spec_limit(text: str) -> str:
    if len(text) > MAX_SPEC_BYTES:
        raise SpecError(f"A spec file has at most {MAX_SPEC_BYTES >> 20} MiB.")
    return text


def _from_json(text: str, request: Request) -> Any:
    """Returns a saved design, `Taps`, or the dict of a spec file."""
    try:
        document = json_of(text)
    except json.JSONDecodeError as error:
        if taps := json_lines_taps(text, request):
            return taps
        raise SpecError(f"It is not valid JSON: {error}.") from None
    if isinstance(document, dict) and (document.get("format") == FORMAT or "figures" in document):
        try:
            return saved_design(document)
        except EditedError as error:
            warn(f"{error} Only the taps are loaded.")
            return Taps(error.taps)
    if taps := json_taps(document, request):
        return taps
    _within_spec_limit(text)
    return document
