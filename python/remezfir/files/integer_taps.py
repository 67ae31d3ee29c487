"""Integer taps in the forms that vendors' cores and C programs read."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from ..fixed import FixedDesign, FixedFir, IntegerTaps, bits_for, described_taps
from ..hdl import aggregate, bits_of, checked_name, commented, is_name, listed, quoted
from ..spec import SpecError, shown
from .writing import Folder, checked_folder, write_all

QuantizedTaps = FixedDesign | FixedFir | IntegerTaps


class _Table(NamedTuple):
    integers: tuple[int, ...]
    bits: int
    fraction_bits: int
    header: list[str]


def coe(taps: QuantizedTaps, folder: Folder, name: str = "fir", *, comment: str = "") -> Path:
    """Writes `<name>.coe`, for Xilinx's FIR Compiler."""
    return _write(folder, _coe_text(taps, name, comment))


def vhdl_package(
    taps: QuantizedTaps, folder: Folder, name: str = "fir", *, comment: str = ""
) -> Path:
    """Writes `<name>_pkg.vhd`, which has the constant `<NAME>_TAPS`."""
    return _write(folder, _package_text(taps, name, comment))


def c_header(taps: QuantizedTaps, folder: Folder, name: str = "fir", *, comment: str = "") -> Path:
    """Writes `<name>.h`, which has the array `<name>_taps`."""
    return _write(folder, _header_text(taps, name, comment))


def all_tap_files(taps: QuantizedTaps, folder: Folder, name: str) -> tuple[Path, ...]:
    return write_all(checked_folder(folder), all_texts(taps, name, ""))


def all_texts(taps: QuantizedTaps, name: str, comment: str) -> dict[str, str]:
    kinds = _coe_text, _package_text, _header_text
    return {file: text for kind in kinds for file, text in kind(taps, name, comment).items()}


def text_for(taps: QuantizedTaps, suffix: str, stem: str) -> str:
    """A .coe or .h file, whose names follow its own as far as they can."""
    name = re.sub(r"[^A-Za-z0-9]+", "_", stem).strip("_")
    make = _coe_text if suffix == ".coe" else _header_text
    return make(taps, name if is_name(name) else "fir", "").popitem()[1]


def _coe_text(taps: QuantizedTaps, name: str, comment: str) -> dict[str, str]:
    table = _table(taps, name, comment)
    values = ",\n".join(map(str, table.integers))
    return {f"{name}.coe": f"{commented(';', table.header)}\nradix = 10;\ncoefdata =\n{values};\n"}


def _package_text(taps: QuantizedTaps, name: str, comment: str) -> dict[str, str]:
    table = _table(taps, name, comment)
    prefix, bits = name.upper(), table.bits
    values = (
        f"to_signed({tap}, {bits})" if bits < 32 else bits_of(tap, bits) for tap in table.integers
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


def _header_text(taps: QuantizedTaps, name: str, comment: str) -> dict[str, str]:
    table = _table(taps, name, comment)
    prefix, size = name.upper(), next(size for size in (8, 16, 32, 64) if table.bits <= size)
    remarks = commented(" *", table.header)
    for active in "*/", "/*", "??", "??":  # twice, for a run of three
        remarks = remarks.replace(active, " ".join(active))
    values = ("INT64_MIN" if tap == -(2**63) else tap for tap in table.integers)
    text = f"""\
/*
{remarks}
 */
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


def _table(taps: QuantizedTaps, name: str, comment: str) -> _Table:
    checked_name(name)
    given = taps.design if isinstance(taps, IntegerTaps) else taps
    if isinstance(given, FixedFir):
        integers, fraction_bits, design = given.integers, given.tap_fraction_bits, given.design
    elif isinstance(given, FixedDesign):
        integers, fraction_bits, design = given.real_integers(), given.fraction_bits, given
    else:
        raise SpecError(
            f"taps is {shown(taps)}. Give what remezfir.quantize returns, or a FixedFir."
        )
    bits = design.bits if design else bits_for(min(integers), max(integers))
    header = [
        f"{name}: the taps of an FIR filter, written by gr-remezfir.",
        *quoted(comment),
        "",
        *(described_taps(design) if design else []),
        f"A tap is its integer, of {bits} bits with the sign, times 2^{-fraction_bits}.",
    ]
    return _Table(integers, bits, fraction_bits, header)
