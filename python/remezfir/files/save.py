"""Writing a design in the format that a file's extension names."""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any

import numpy as np

from ..export import tap_files
from ..export.files import checked_path, write_files
from ..fixed import FixedDesign
from ..minimax.result import Judged
from ..spec import SpecError
from ..spec.values import shown
from .saved import saved_text
from .tap_text import SECTIONS_TITLE

PICTURES = (".png", ".svg", ".pdf")
OF_INTEGERS = (".coe", ".h")
VHDL = (".vhd", ".vhdl")
EXTENSIONS = (".json", ".csv", ".txt", ".npy", ".mat", *OF_INTEGERS, *PICTURES)


def save(design: Any, path: Any) -> Path:
    """Writes it whole or not at all. A name with none of the other extensions gets JSON.

    .json keeps everything. .csv is gr_filter_design's, which the stock File Taps Loader reads.
    .txt, .npy and .mat have the taps alone, .coe and .h their integers, and .png, .svg and .pdf
    the plot.
    """
    path = checked_path(path)
    return write_files({path: rendered(design, path)})[0]


def rendered(design: Any, path: Path) -> bytes:
    if not isinstance(design, Judged):
        raise SpecError(
            f"design is {shown(design)}. Give what design, quantize or design_iir returns."
        )
    suffix, file = path.suffix.lower(), io.BytesIO()
    name = "sos" if hasattr(design, "sos") else "taps"
    values = getattr(design, name)
    if suffix in PICTURES:
        from ..export.plots import picture

        return picture(design, suffix[1:])
    if suffix in OF_INTEGERS:
        if not isinstance(design, FixedDesign):
            raise SpecError(f"{path.name} holds integer taps. Quantise the design first.")
        return tap_files.text_for(design, suffix, path.stem).encode()
    if suffix in VHDL:
        raise SpecError(f"{path.name} needs the samples' formats too. Use export.vhdl.")
    if suffix == ".npy":
        np.save(file, values)
    elif suffix == ".mat":
        from scipy.io import savemat

        savemat(file, {name: values, "fs": design.spec.fs})
    elif suffix == ".txt":
        file.write(f"{SECTIONS_TITLE}\n".encode() * (name == "sos"))
        rows = values.reshape(len(values), -1).tolist()
        file.write("".join(" ".join(map(_numeral, row)) + "\n" for row in rows).encode())
    else:
        file.write((_csv(design) if suffix == ".csv" else saved_text(design)).encode())
    return file.getvalue()


def _numeral(value: Any) -> str:
    """The stock loader only sees that a tap is complex if it has several digits."""
    return f"{value.real:.16e}{value.imag:+.16e}j" if isinstance(value, complex) else repr(value)


def _csv(design: Any) -> str:
    iir = hasattr(design, "sos")
    rows = {"restype": "iir" if iir else "fir", "filttype": "remezfir", "fs": design.spec.fs}
    rows |= {"gain": design.spec.peak_gain}
    if iir:
        lists = dict(zip("ba", design.taps, strict=False))
    else:
        lists = {"taps": design.taps.tolist()}
        rows |= {"ntaps": len(design)}
        rows |= {
            key: getattr(design, key) for key in ("bits", "fraction_bits") if hasattr(design, key)
        }
    rows |= {key: ",".join(map(_numeral, values)) for key, values in lists.items()}
    return "".join(f"{key},{value}\n" for key, value in rows.items())
