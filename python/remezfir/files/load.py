"""Loads a saved design, a spec or taps, and recognises the file's format from its contents."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..spec import MAX_MAGNITUDE, MAX_TAPS, SpecError, checked_real, format_value, one_of, warn
from .numerals import is_number, number
from .reading import ReadError, contents, json_of, text_of
from .saved import FORMAT, EditedError, saved_design
from .spec_files import MAX_SPEC_BYTES, spec_in, toml_of
from .tap_arrays import mat_taps, npy_taps
from .tap_text import stated_fraction_bits, text_taps
from .writing import checked_path

# How much of a text is searched for the signs of JSON or TOML.
_HEAD_CHARACTERS = 9999


class Taps(tuple[Any, ...]):
    """The taps that `load` read from a file, as a tuple that stock blocks accept.

    Multiplying it by a number scales the taps.

    Attributes:
        taps: the values, as a read-only float64 or complex128 array.
        fraction_bits: the fraction bits of integer taps if the file states them, otherwise None.
            The values are left as integers, and are not scaled.

    >>> np.savetxt("taps.txt", [0.25, 0.5, 0.25])
    >>> taps = load("taps.txt")
    >>> taps, 4 * taps
    ((0.25, 0.5, 0.25), (1.0, 2.0, 1.0))
    """

    taps: NDArray[Any]
    fraction_bits: int | None

    def __new__(cls, values: Any, fraction_bits: int | None = None) -> Taps:
        if not 1 <= len(values) <= MAX_TAPS:
            raise SpecError(f"It has {len(values):,} taps. Give 1 to {MAX_TAPS:,}.")
        with np.errstate(all="ignore"):
            taps = np.array(values, complex if np.iscomplexobj(values) else float)
            valid = np.abs(taps) <= MAX_MAGNITUDE
        if not valid.all():
            raise SpecError(
                f"Tap {valid.argmin()} is {format_value(taps[valid.argmin()])}. Give a finite "
                "number."
            )
        taps.setflags(write=False)
        self = super().__new__(cls, taps.tolist())
        self.taps, self.fraction_bits = taps, fraction_bits
        return self

    def __mul__(self, factor: Any) -> Taps:
        """Scales the taps, whereas a plain tuple would repeat them."""
        return Taps(checked_real("The factor of the taps", factor) * self.taps, self.fraction_bits)

    __rmul__ = __mul__


def load(path: Any, *, column: str | int | None = None, decimal: str | None = None) -> Any:
    """Reads a saved design, a spec file, or a file of taps from any tool.

    Taps may be in a text table, a Python, MATLAB, C or VHDL list, or a .json, .coe, .npy or .mat
    file. No code in the file is run. A file that could be read in two ways raises an error, which
    `column` or `decimal` resolves.

    Args:
        path: the file's path.
        column: the name, or the number from 0, of the column that has the taps. In a file with
            several variables or lists, the name of the one to read.
        decimal: the decimal mark, "." or ",". By default, it is inferred.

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
    decimal = None if decimal is None else one_of("decimal", decimal, (".", ","))
    with errors_prefixed_with(path):
        loaded = parse_file(path, column, decimal)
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


def parse_file(path: Path, column: str | int | None = None, decimal: str | None = None) -> Any:
    """Like `load`, but returns a spec file's entries as a dict, without making a `Spec` of them."""
    data, suffix = contents(path), path.suffix.lower()
    if data.startswith(b"\x93NUMPY"):
        return Taps(npy_taps(data, column))
    if _is_binary_mat(data, suffix):
        return Taps(mat_taps(data, column))
    text = text_of(data)
    # Comments are removed, so that they cannot hide or imitate the start of a spec.
    head = re.sub(
        r"(?m)^[ \t]*(?:#|//).*|/\*[\s\S]*?(?:\*/|\Z)", "", text[:_HEAD_CHARACTERS]
    ).lstrip()
    if suffix == ".json" or re.match(r'\{\s*"', head):
        return _from_json(text, column)
    if suffix == ".toml" or re.search(r"(?im)^[ \t]*(?:shape[ \t]*=|\[\[bands?\]\])", head):
        return toml_of(_within_spec_limit(text))
    if suffix in (".yaml", ".yml", ".ini"):
        raise SpecError(
            "Spec files are TOML or JSON. Write lines such as fs = 48000, in a .toml file."
        )
    return Taps(text_taps(text, column, decimal), stated_fraction_bits(text))


def _is_binary_mat(data: bytes, suffix: str) -> bool:
    """Zero bytes tell a binary .mat file from text that has the same name or first word."""
    if data.startswith(b"MATLAB ") and b"\0" in data[:400]:
        return True
    # Version 4 has no signature. UTF-16 text has zero bytes too, but starts with a byte order mark.
    return suffix == ".mat" and b"\0" in data[:20] and data[:2] not in (b"\xff\xfe", b"\xfe\xff")


def _within_spec_limit(text: str) -> str:
    if len(text) > MAX_SPEC_BYTES:
        raise SpecError(f"A spec file has at most {MAX_SPEC_BYTES >> 20} MiB.")
    return text


def _from_json(text: str, column: str | int | None) -> Any:
    """Returns a saved design, `Taps`, or the dict of a spec file."""
    try:
        document = json_of(text)
    except json.JSONDecodeError as error:
        raise SpecError(f"It is not valid JSON: {error}.") from None
    if isinstance(document, dict) and (document.get("format") == FORMAT or "figures" in document):
        try:
            return saved_design(document)
        except EditedError as error:
            warn(f"{error} Only the taps are loaded.")
            return Taps(error.taps)
    if isinstance(document, dict):
        pattern = r"taps|coef\w*|h|b" if column is None else re.escape(str(column).lower())
        tap_keys = [
            key
            for key, value in document.items()
            if isinstance(value, list) and re.fullmatch(pattern, key.lower())
        ]
        # A denominator "a" other than 1 means an IIR filter, whose "b" alone would be misleading.
        if len(tap_keys) > 1 or (
            tap_keys and column is None and document.get("a", 1) not in (1, [1])
        ):
            raise SpecError("It has several lists of coefficients. Give one's name as column.")
        if not tap_keys:
            _within_spec_limit(text)
            return document
        document = document[tap_keys[0]]
    if not isinstance(document, list):
        raise SpecError(f"It holds {format_value(document)}. Give a list of taps, or a spec.")
    # Accept a matrix with one row, [[1, 2]], or with one column, [[1], [2]].
    document = document[0] if len(document) == 1 and isinstance(document[0], list) else document
    cells = [
        str(value[0] if isinstance(value, list) and len(value) == 1 else value).strip("() ")
        for value in document[: MAX_TAPS + 1]
    ]
    for index, cell in enumerate(cells):
        if not is_number(cell) or "," in cell:
            raise SpecError(
                f"Tap {index} is {format_value(document[index])}. Give a finite number."
            )
    return Taps([number(cell) for cell in cells])
