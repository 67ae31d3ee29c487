"""Integer taps in the forms that vendors' cores and C programs read."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, NamedTuple

from ..fixed import (
    FixedDesign,
    FixedFir,
    FixedIir,
    FixedIirDesign,
    Format,
    IntegerTaps,
    header_lines,
    signed_width,
)
from ..hdl import (
    LICENCE,
    aggregate,
    bit_string,
    checked_name,
    commented,
    is_name,
    listed,
    quote_comment,
)
from ..results import Design, response_lines
from ..spec import SpecError, format_value
from .c_text import c_comment
from .cmsis_biquads import biquad_header
from .writing import Folder, checked_folder, write_all

QuantizedTaps = FixedDesign | FixedFir | IntegerTaps
QuantizedIir = FixedIirDesign | FixedIir


class Table(NamedTuple):
    """What every format needs: the taps, their number format, and lines on the filter."""

    integers: tuple[int, ...]
    bits: int
    fraction_bits: int
    description: list[str]

    @property
    def header(self) -> list[str]:
        scale = f"of {self.bits} bits with the sign, times 2^{-self.fraction_bits}"
        return [*self.description, f"A tap is its integer, {scale}.", "", LICENCE]


def coe(taps: QuantizedTaps, folder: Folder, name: str = "fir", *, comment: str = "") -> Path:
    """Writes `<name>.coe`, a coefficient file for Xilinx's FIR Compiler.

    Args:
        taps: a result of `quantize`, or a `FixedFir`.
        folder: where to write. It is created if necessary.
        name: the name of the filter, which `export.is_name` must accept.
        comment: text to add to the file's header comment.

    Returns:
        The path of the file.

    Raises:
        SpecError: the taps are not quantised, or another argument is malformed.
        ExportError: the file cannot be written. An existing file is left unchanged.

    >>> fir = FixedFir([1, 2, 1], Format(12, 11), tap_fraction_bits=2)
    >>> path = export.coe(fir, "hdl", "smooth")
    >>> path.name, path.read_text().split("coefdata =")[1].split()
    ('smooth.coe', ['1,', '2,', '1;'])
    """
    return _write(folder, _coe_text(taps, name, comment))


def vhdl_package(
    taps: QuantizedTaps, folder: Folder, name: str = "fir", *, comment: str = ""
) -> Path:
    """Writes `<name>_pkg.vhd`, a VHDL package that has the taps as the constant `<NAME>_TAPS`.

    Args:
        taps: a result of `quantize`, or a `FixedFir`.
        folder: where to write. It is created if necessary.
        name: the name of the filter, which `export.is_name` must accept.
        comment: text to add to the file's header comment.

    Returns:
        The path of the file.

    Raises:
        SpecError: the taps are not quantised, or another argument is malformed.
        ExportError: the file cannot be written. An existing file is left unchanged.

    >>> fir = FixedFir([1, 2, 1], Format(12, 11), tap_fraction_bits=2)
    >>> path = export.vhdl_package(fir, "hdl", "smooth")
    >>> path.name, "constant SMOOTH_TAPS" in path.read_text()
    ('smooth_pkg.vhd', True)
    """
    return _write(folder, _package_text(taps, name, comment))


def c_header(
    taps: QuantizedTaps | QuantizedIir, folder: Folder, name: str = "fir", *, comment: str = ""
) -> Path:
    """Writes `<name>.h`, a C header that has the taps as the array `<name>_taps`.

    For an IIR filter, it has the arrays that CMSIS-DSP's biquad cascades take.

    Args:
        taps: a result of `quantize`, a `FixedFir` or a `FixedIir`.
        folder: where to write. It is created if necessary.
        name: the name of the filter, which `export.is_name` must accept.
        comment: text to add to the file's header comment.

    Returns:
        The path of the file.

    Raises:
        SpecError: the taps are not quantised, or another argument is malformed.
        ExportError: the file cannot be written. An existing file is left unchanged.

    >>> fir = FixedFir([1, 2, 1], Format(12, 11), tap_fraction_bits=2)
    >>> path = export.c_header(fir, "include", "smooth")
    >>> path.name, "static const int8_t smooth_taps[" in path.read_text()
    ('smooth.h', True)
    """
    return _write(folder, _header_text(taps, name, comment))


def write_tap_files(taps: QuantizedTaps, folder: Folder, name: str) -> tuple[Path, ...]:
    """Writes the .coe file, the VHDL package and the C header, all or none."""
    return write_all(checked_folder(folder), all_texts(taps, name, ""))


def all_texts(taps: QuantizedTaps | QuantizedIir, name: str, comment: str) -> dict[str, str]:
    """The text of the .coe file, the VHDL package and the C header, by file name."""
    if isinstance(taps, QuantizedIir):
        return _header_text(taps, name, comment)
    if fir := _with_complex_taps(taps):  # these formats hold real taps, so each part gets its own
        parts = zip(("re", "im"), fir.tap_parts, strict=True)
        texts = (all_texts(fir.with_taps(part), f"{name}_{tag}", comment) for tag, part in parts)
        return {file: text for one in texts for file, text in one.items()}
    writers = _coe_text, _package_text, _header_text
    return {file: text for writer in writers for file, text in writer(taps, name, comment).items()}


def _with_complex_taps(taps: QuantizedTaps) -> FixedFir | None:
    if isinstance(taps, FixedDesign) and taps.spec.two_sided:
        return FixedFir(taps, Format(1, 0))
    return taps if isinstance(taps, FixedFir) and taps.has_complex_taps else None


def name_from(stem: str) -> str:
    """The identifiers in a file come from its name, if that makes a valid one."""
    name = re.sub(r"[^A-Za-z0-9]+", "_", stem).strip("_")
    return name if is_name(name) else "fir"


def tap_file_text(taps: Any, suffix: str, stem: str) -> str:
    """The text of a .coe or .h file."""
    make = _coe_text if suffix == ".coe" else _header_text
    return make(taps, name_from(stem), "").popitem()[1]


def _coe_text(taps: QuantizedTaps, name: str, comment: str) -> dict[str, str]:
    table = table_of(taps, name, comment)
    values = ",\n".join(map(str, table.integers))
    return {f"{name}.coe": f"{commented(';', table.header)}\nradix = 10;\ncoefdata =\n{values};\n"}


def _package_text(taps: QuantizedTaps, name: str, comment: str) -> dict[str, str]:
    table = table_of(taps, name, comment)
    prefix, bits = name.upper(), table.bits
    # A VHDL integer need not hold every 32-bit value, so wider taps are written as bit strings.
    values = (
        f"to_signed({tap}, {bits})" if bits < 32 else bit_string(tap, bits)
        for tap in table.integers
    )
    text = f"""\
{commented("--", table.header)}

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

package {name}_pkg is
  constant {prefix}_NUM_TAPS      : positive := {len(table.integers)};
  constant {prefix}_TAP_BITS      : positive := {bits};
  constant {prefix}_FRACTION_BITS : integer  := {table.fraction_bits};

  type {name}_taps_t is array (natural range <>) of signed({prefix}_TAP_BITS - 1 downto 0);

  constant {prefix}_TAPS : {name}_taps_t(0 to {prefix}_NUM_TAPS - 1) := {aggregate(values, 4)};
end package {name}_pkg;
"""
    return {f"{name}_pkg.vhd": text}


def _header_text(taps: QuantizedTaps | QuantizedIir, name: str, comment: str) -> dict[str, str]:
    if isinstance(taps, QuantizedIir):
        return {f"{name}.h": biquad_header(taps, name, comment)}
    table = table_of(taps, name, comment)
    prefix, size = name.upper(), next(size for size in (8, 16, 32, 64) if table.bits <= size)
    # C has no literal for -2^63: it would negate 2^63, which overflows.
    values = ("INT64_MIN" if tap == -(2**63) else tap for tap in table.integers)
    text = f"""\
{c_comment(table.header)}
#ifndef {prefix}_TAPS_H
#define {prefix}_TAPS_H

#include <stdint.h>

#define {prefix}_NUM_TAPS {len(table.integers)}
#define {prefix}_TAP_BITS {table.bits}
#define {prefix}_FRACTION_BITS ({table.fraction_bits})

static const int{size}_t {name}_taps[{prefix}_NUM_TAPS] = {{
{listed(values, 4)}
}};

#endif
"""
    return {f"{name}.h": text}


def _write(folder: Folder, text: dict[str, str]) -> Path:
    return write_all(checked_folder(folder), text)[0]


def table_of(taps: QuantizedTaps, name: str, comment: str) -> Table:
    checked_name(name)
    if isinstance(taps, QuantizedIir):
        raise SpecError(
            "This file holds FIR taps, and the filter is IIR. Write a C header, or HDL."
        )
    given = taps.design if isinstance(taps, IntegerTaps) else taps
    if isinstance(given, FixedFir) and given.has_complex_taps:
        raise SpecError(
            "The taps are complex, and this file holds real ones. Export the HDL with "
            "tap_files=True, which writes a file for each part."
        )
    if isinstance(given, FixedFir):
        integers, fraction_bits, design = given.integers, given.tap_fraction_bits, given.design
    elif isinstance(given, FixedDesign):
        integers, fraction_bits, design = given.real_integers(), given.fraction_bits, given
    else:
        raise SpecError(
            f"taps is {format_value(taps)}. Give what remezfir.quantize returns, or a FixedFir."
        )
    bits = design.bits if design else signed_width(min(integers), max(integers))
    return Table(integers, bits, fraction_bits, description_of(design, name, comment))


def description_of(design: Design | None, name: str, comment: str = "") -> list[str]:
    lines = [f"{name}: the taps of an FIR filter, written by gr-remezfir.", *quote_comment(comment)]
    if isinstance(design, FixedDesign):
        return [*lines, "", *header_lines(design)]
    return [*lines, "", *(response_lines(design.figures) if design else ())]
