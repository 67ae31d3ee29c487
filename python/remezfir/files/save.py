"""Writing a design in the format that a file's extension names."""

from __future__ import annotations

import io
import os
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..fixed import FixedChain, FixedDesign, FixedFir, FixedIirDesign, IntegerTaps
from ..hdl import LANGUAGES, checked_name
from ..results import Design, FarrowFilter, Filter, FilterBank, IirDesign, Multistage, RatePlan
from ..spec import SpecError, format_value, later_layer, one_of
from .integer_taps import QuantizedTaps, description_of, name_from, table_of, tap_file_text
from .readers import SECTIONS_TITLE
from .saved import AnyFilter, saved_text
from .tap_formats import INTEGER_WRITERS, float_header_text, ftr_text, wav_bytes
from .writing import checked_folder, checked_path, write_files

PICTURES = (".png", ".svg", ".pdf")
OF_INTEGERS = (".coe", ".h", ".mem", ".mif", ".vh", ".ftr")
# Each of these is written by `_in_format`, as the format of the same name.
_FORMAT_EXTENSIONS = (".mem", ".mif", ".vh", ".ftr", ".wav")
# The extensions that each value of `format` goes with. The first is the usual one.
FORMATS = {"integers": (".txt", ".csv"), "q15": (".h",), "q31": (".h",), "float": (".h",)}
HDL = tuple(LANGUAGES)
EXTENSIONS = (".json", ".csv", ".txt", ".npy", ".mat", ".wav", *OF_INTEGERS, *PICTURES)


def save(
    design: Filter, path: str | os.PathLike[str], *, format: str | None = None, decimation: int = 1
) -> Path:
    """Writes a filter to a file. The file is written whole, or not at all.

    Args:
        design: what any designer or family returns.
        path: its extension chooses the format. ".json", or any extension not named here, keeps
            everything. ".csv" is gr_filter_design's format, which the stock File Taps Loader reads.
            ".txt", ".npy", ".mat" and ".wav" hold the coefficients alone. ".coe", ".h", ".mem",
            ".mif", ".vh" and ".ftr" hold integer taps. ".png", ".svg" and ".pdf" hold the plot. A
            chain, a bank or a rate plan has only JSON and the plot. For a Farrow filter, ".csv" is
            a plain table with a row for each power.
        format: "integers" makes a ".txt" or ".csv" a plain list of the integers. "q15", "q31" or
            "float" makes a ".h" a header for CMSIS-DSP.
        decimation: for ".ftr", the factor of the AD9361's FIR filter: 1, 2 or 4.

    Returns:
        The path that was written.

    Raises:
        SpecError: the format cannot hold this kind of filter, or the file cannot be written.

    >>> taps = firpm(30, [0, 0.4, 0.5, 1], [1, 1, 0, 0])
    >>> load(save(taps, "lowpass.json")) == taps
    True
    """
    checked = checked_path(path)
    if format is not None and not suits(format, checked):
        raise SpecError(
            f"format is {format!r}, which is for a {FORMATS[format][0]} file. Name it so."
        )
    if decimation != 1 and checked.suffix.lower() != ".ftr":
        raise SpecError("decimation is for a .ftr file. Leave it out.")
    return write_files({checked: file_contents(design, checked, format, decimation)})[0]


def suits(format: str, path: Path) -> bool:
    return path.suffix.lower() in FORMATS[one_of("format", format, tuple(FORMATS))]


def write_formats(
    taps: QuantizedTaps, folder: str, name: str, formats: str, decimation: int
) -> tuple[Path, ...]:
    """Writes a file for each of the formats and extensions that the text lists, all or none."""
    given = taps.design if isinstance(taps, IntegerTaps) else taps
    if isinstance(given, FixedFir):
        decimation = max(given.decimation, given.interpolation)
    files, known = {}, (*FORMATS, *(suffix[1:] for suffix in _FORMAT_EXTENSIONS))
    for word in re.findall(r"[^\s,;.]+", formats.lower()):
        kind = one_of("A format", word, known)
        suffix = FORMATS[kind][0] if kind in FORMATS else f".{kind}"
        stem = checked_name(name) + (f"_{kind}" if suffix == ".h" else "")
        files[checked_folder(folder) / f"{stem}{suffix}"] = _in_format(
            given, kind, stem, decimation
        )
    return write_files(files)


def _in_format(given: Design | FixedFir, kind: str, stem: str, decimation: int) -> bytes:
    name, design = name_from(stem), given.design if isinstance(given, FixedFir) else given
    if kind in ("wav", "float"):
        if design is None:
            raise SpecError(
                f"The format {kind} needs a design, and not bare integers. Leave it out."
            )
        if kind == "wav":
            return wav_bytes(design.taps, design.spec.fs)
        return float_header_text(design.taps, name, description_of(design, name)).encode()
    if not isinstance(given, FixedDesign | FixedFir):
        raise SpecError(f"The format {kind} holds integer taps. Quantise the design first.")
    table = table_of(given, name, "")
    return (
        ftr_text(table, decimation) if kind == "ftr" else INTEGER_WRITERS[kind](table, name)
    ).encode()


def file_contents(
    design: Filter, path: Path, format: str | None = None, decimation: int = 1
) -> bytes:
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
    if format or suffix in _FORMAT_EXTENSIONS:
        if isinstance(design, Design):
            return _in_format(design, format or suffix[1:], path.stem, decimation)
        if not (isinstance(design, FixedIirDesign) and suffix == ".h"):  # that has every array
            raise SpecError(f"{path.name} would hold one FIR filter's taps. Save this as .json.")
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
