"""Telling what a file is, by its contents."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..spec import LARGEST, MAX_TAPS, SpecError, one_of, real, shown, warn
from .numerals import is_number, number
from .reading import ReadError, contents, json_of, text_of
from .saved import FORMAT, EditedError, saved_design
from .spec_files import MAX_SPEC_BYTES, spec_in, toml_of
from .tap_arrays import mat_taps, npy_taps
from .tap_text import stated_fraction_bits, text_taps
from .writing import checked_path


class Taps(tuple[Any, ...]):
    """The numbers in a file of taps. Stock blocks take it as it is.

    Attributes:
        taps: a read-only float64 or complex128 array.
        fraction_bits: of integer taps, if the file says. They are not scaled by it.
    """

    taps: NDArray[Any]
    fraction_bits: int | None

    def __new__(cls, values: Any, fraction_bits: int | None = None) -> Taps:
        if not 1 <= len(values) <= MAX_TAPS:
            raise SpecError(f"It has {len(values):,} taps. Give 1 to {MAX_TAPS:,}.")
        with np.errstate(all="ignore"):
            taps = np.array(values, complex if np.iscomplexobj(values) else float)
            sound = np.abs(taps) <= LARGEST
        if not sound.all():
            raise SpecError(
                f"Tap {sound.argmin()} is {shown(taps[sound.argmin()])}. Give a finite number."
            )
        taps.setflags(write=False)
        self = super().__new__(cls, taps.tolist())
        self.taps, self.fraction_bits = taps, fraction_bits
        return self

    def __mul__(self, factor: Any) -> Taps:
        """It scales the taps, where a plain tuple would repeat them."""
        return Taps(real("The factor of the taps", factor) * self.taps, self.fraction_bits)

    __rmul__ = __mul__


def load(path: Any, *, column: str | int | None = None, decimal: str | None = None) -> Any:
    """A saved design as it was; the `Spec` in a spec file; or the `Taps` in any file of them.

    No code is run. A file that could be read in two ways is an error, which these settle.

    Args:
        column: the name, or the number from 0, of the column that has the taps; or the name of
            the variable.
        decimal: the decimal mark: "." or ",".

    Raises:
        SpecError: the file is missing, larger than 256 MiB, damaged or ambiguous.
    """
    path = checked_path(path)
    decimal = None if decimal is None else one_of("decimal", decimal, (".", ","))
    with about(path):
        found = parsed(path, column, decimal)
        return spec_in(found) if isinstance(found, dict) else found


@contextmanager
def about(path: Path) -> Iterator[None]:
    """Puts the file's name before every complaint."""
    try:
        yield
    except ReadError:
        raise
    except SpecError as error:
        raise SpecError(f"{path}: {error}") from None


def parsed(path: Path, column: str | int | None = None, decimal: str | None = None) -> Any:
    """As `load`, but a spec file's entries are left as they are, in a dict."""
    data, suffix = contents(path), path.suffix.lower()
    if data.startswith(b"\x93NUMPY"):
        return Taps(npy_taps(data, column))
    if (data.startswith(b"MATLAB ") and b"\0" in data[:400]) or (
        suffix == ".mat" and b"\0" in data[:20] and data[:2] not in (b"\xff\xfe", b"\xfe\xff")
    ):
        return Taps(mat_taps(data, column))
    text = text_of(data)
    head = re.sub(r"(?m)^[ \t]*(?:#|//).*|/\*[\s\S]*?(?:\*/|\Z)", "", text[:9999]).lstrip()
    if suffix == ".json" or re.match(r'\{\s*"', head):
        return _from_json(text, column)
    if suffix == ".toml" or re.search(r"(?im)^[ \t]*(?:shape[ \t]*=|\[\[bands?\]\])", head):
        return toml_of(_within_spec_limit(text))
    if suffix in (".yaml", ".yml", ".ini"):
        raise SpecError(
            "Spec files are TOML or JSON. Write lines such as fs = 48000, in a .toml file."
        )
    return Taps(text_taps(text, column, decimal), stated_fraction_bits(text))


def _within_spec_limit(text: str) -> str:
    if len(text) > MAX_SPEC_BYTES:
        raise SpecError(f"A spec file has at most {MAX_SPEC_BYTES >> 20} MiB.")
    return text


def _from_json(text: str, column: str | int | None) -> Any:
    try:
        found = json_of(text)
    except json.JSONDecodeError as error:
        raise SpecError(f"It is not valid JSON: {error}.") from None
    if isinstance(found, dict) and (found.get("format") == FORMAT or "figures" in found):
        try:
            return saved_design(found)
        except EditedError as error:
            warn(f"{error} Only the taps are loaded.")
            return Taps(error.taps)
    if isinstance(found, dict):
        pattern = r"taps|coef\w*|h|b" if column is None else re.escape(str(column).lower())
        lists = [
            key
            for key, one in found.items()
            if isinstance(one, list) and re.fullmatch(pattern, key.lower())
        ]
        if len(lists) > 1 or (lists and column is None and found.get("a", 1) not in (1, [1])):
            raise SpecError("It has several lists of coefficients. Give one's name as column.")
        if not lists:
            _within_spec_limit(text)
            return found
        found = found[lists[0]]
    if not isinstance(found, list):
        raise SpecError(f"It holds {shown(found)}. Give a list of taps, or a spec.")
    found = found[0] if len(found) == 1 and isinstance(found[0], list) else found
    cells = [
        str(one[0] if isinstance(one, list) and len(one) == 1 else one).strip("() ")
        for one in found[: MAX_TAPS + 1]
    ]
    for index, cell in enumerate(cells):
        if not is_number(cell) or "," in cell:
            raise SpecError(f"Tap {index} is {shown(found[index])}. Give a finite number.")
    return Taps([number(cell) for cell in cells])
