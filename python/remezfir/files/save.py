"""Writing a design in the format that a file's extension names."""

from __future__ import annotations

import io
import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..fixed import FixedChain, FixedDesign, FixedIirDesign
from ..hdl import LANGUAGES
from ..results import Design, FarrowFilter, Filter, FilterBank, IirDesign, Multistage, RatePlan
from ..spec import SpecError, format_value, later_layer
from .integer_taps import tap_file_text
from .saved import AnyFilter, saved_text
from .tap_text import SECTIONS_TITLE
from .writing import checked_path, write_files

PICTURES = (".png", ".svg", ".pdf")
OF_INTEGERS = (".coe", ".h")
HDL = tuple(LANGUAGES)
EXTENSIONS = (".json", ".csv", ".txt", ".npy", ".mat", *OF_INTEGERS, *PICTURES)


def save(design: Filter, path: str | os.PathLike[str]) -> Path:
    """Writes a filter to a file. The file is written whole, or not at all.

    Args:
        design: what any designer or family returns.
        path: its extension chooses the format. ".json", or any extension not named here, keeps
            everything. ".csv" is gr_filter_design's format, which the stock File Taps Loader reads.
            ".txt", ".npy" and ".mat" hold the coefficients alone, and ".coe" and ".h" the integer
            taps. ".png", ".svg" and ".pdf" hold the plot. A chain, a bank or a rate plan has only
            JSON and the plot. For a Farrow filter, ".csv" is a plain table with a row for each
            power.

    Returns:
        The path that was written.

    Raises:
        SpecError: the format cannot hold this kind of filter, or the file cannot be written.

    >>> taps = firpm(30, [0, 0.4, 0.5, 1], [1, 1, 0, 0])
    >>> load(save(taps, "lowpass.json")) == taps
    True
    """
    checked = checked_path(path)
    return write_files({checked: file_contents(design, checked)})[0]


def file_contents(design: Filter, path: Path) -> bytes:
    """What `save` writes, in the format that the path's extension names."""
    if not isinstance(design, AnyFilter):
        raise SpecError(
            f"design is {format_value(design)}. Give what design, quantize, design_iir or a family "
            "returns."
        )
    suffix = path.suffix.lower()
    if suffix in PICTURES:
        return bytes(later_layer("views").picture(design, suffix[1:]))
    if suffix in (*HDL, *OF_INTEGERS) and isinstance(design, RatePlan | FarrowFilter):
        raise SpecError(
            f"{path.name} needs integer taps, which a {type(design).__name__} does not have. Save "
            "it as .json, or use families.multistage or families.resampler."
        )
    if suffix in HDL and isinstance(design, FixedChain):
        raise SpecError(
            f"{path.name} comes with a test bench. Use export.{LANGUAGES[suffix].name}."
        )
    if suffix in HDL:
        raise SpecError(
            f"{path.name} needs the samples' formats too. Use export.{LANGUAGES[suffix].name}."
        )
    if suffix == ".json" or suffix not in EXTENSIONS:
        return saved_text(design).encode()
    if isinstance(design, Multistage):
        raise SpecError(
            f"{path.name} holds one filter, and this is a chain. Save it as .json, or save each "
            "design in its stages."
        )
    if isinstance(design, FilterBank):
        raise SpecError(
            f"{path.name} holds one filter, and a bank has two. Save it as .json, or save its "
            "analysis and synthesis one by one."
        )
    if isinstance(design, RatePlan | FixedChain):
        raise SpecError(
            f"{path.name} holds one filter, and this is a chain. Save it as .json, which has the "
            "taps of every stage."
        )
    if isinstance(design, FarrowFilter):
        return _table("coefficients", design.coefficients, design.fs, suffix)
    if suffix in OF_INTEGERS:
        if not isinstance(design, FixedDesign | FixedIirDesign):
            raise SpecError(f"{path.name} holds integer taps. Quantise the design first.")
        return tap_file_text(design, suffix, path.stem).encode()
    if suffix == ".csv":
        return _csv(design).encode()
    if isinstance(design, IirDesign):
        return _table("sos", design.sos, design.spec.fs, suffix, SECTIONS_TITLE)
    return _table("taps", design.taps, design.spec.fs, suffix)


def _table(name: str, values: NDArray[Any], fs: float, suffix: str, *title: str) -> bytes:
    """The coefficients alone. `name` is for a .mat file, and `title` for a text file."""
    file = io.BytesIO()
    if suffix == ".npy":
        np.save(file, values)
    elif suffix == ".mat":
        from scipy.io import savemat

        savemat(file, {name: values, "fs": fs})
    else:
        rows, separator = values.reshape(len(values), -1).tolist(), "," if suffix == ".csv" else " "
        lines = [*title, *(separator.join(map(_numeral, row)) for row in rows)]
        file.write("".join(f"{line}\n" for line in lines).encode())
    return file.getvalue()


def _numeral(value: Any) -> str:
    """The stock loader only sees that a tap is complex if it has several digits."""
    return f"{value.real:.16e}{value.imag:+.16e}j" if isinstance(value, complex) else repr(value)


def _csv(design: Design | IirDesign) -> str:
    rows: dict[str, object] = {
        "restype": "iir" if isinstance(design, IirDesign) else "fir",
        "filttype": "remezfir",
        "fs": design.spec.fs,
        "gain": design.spec.peak_gain,
    }
    if isinstance(design, IirDesign):
        lists = {"b": design.taps.feedforward, "a": design.taps.feedback}
    else:
        lists = {"taps": design.taps.tolist()}
        rows["ntaps"] = len(design)
    if isinstance(design, FixedDesign):
        rows |= {"bits": design.bits, "fraction_bits": design.fraction_bits}
    rows |= {key: ",".join(map(_numeral, values)) for key, values in lists.items()}
    return "".join(f"{key},{value}\n" for key, value in rows.items())
