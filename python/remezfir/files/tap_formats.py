"""Taps for memories, Verilog, microcontrollers, audio programs and the AD9361."""

from __future__ import annotations

import io
from collections.abc import Callable

import numpy as np

from ..fixed import signed_width
from ..hdl import LICENCE, commented, listed
from ..numerics import TapArray
from ..spec import SpecError, checked_int, warn
from .c_text import c_comment
from .integer_taps import Table

_MAX_WAV_RATE = 2**30 - 1  # its bytes for each second must fit 32 bits too
_AD9361_BITS, _AD9361_GROUP = 16, 16
_AD9361_MAX_TAPS = {1: 64, 2: 128, 4: 128}  # by the factor
# Its taps have 15 fraction bits at a gain of 0 dB. Each 6 dB less adds one.
_AD9361_RX_POINTS, _AD9361_TX_POINTS = (14, 15, 16, 17), (15, 16)


def integers_text(table: Table, name: str) -> str:
    """One line and no comment, since FIR II takes a further line as another bank.

    Two taps get a space after the comma, or they would look like one with a decimal comma.
    """
    return ("," if len(table.integers) > 2 else ", ").join(map(str, table.integers)) + "\n"


def _words(table: Table) -> list[str]:
    return [f"{tap % 2**table.bits:0{-(-table.bits // 4)}X}" for tap in table.integers]


def mem_text(table: Table, name: str) -> str:
    header = [f"Words for $readmemh, of {table.bits} bits in two's complement.", *table.header]
    return "\n".join([commented("//", header), *_words(table), ""])


def mif_text(table: Table, name: str) -> str:
    """A percent sign would begin another kind of comment, in some readers even within this one."""
    header = commented("--", table.header).replace("%", " percent")
    fields = f"DEPTH = {len(table.integers)};\nWIDTH = {table.bits};\n"
    entries = "".join(f"{address} : {word};\n" for address, word in enumerate(_words(table)))
    radixes = "ADDRESS_RADIX = UNS;\nDATA_RADIX = HEX;\n"
    return f"{header}\n{fields}{radixes}CONTENT BEGIN\n{entries}END;\n"


def verilog_include_text(table: Table, name: str) -> str:
    """Verilog-2005 has no array of parameters, so the taps are joined in one vector too."""
    prefix, bits, count = name.upper(), table.bits, len(table.integers)
    taps = "\n".join(
        f"localparam signed [{bits - 1}:0] {prefix}_TAP_{k} = {'-' * (tap < 0)}{bits}'sd{abs(tap)};"
        for k, tap in enumerate(table.integers)
    )
    names = listed((f"{prefix}_TAP_{k}" for k in reversed(range(count))), 2)
    return f"""\
{commented("//", table.header)}

// Include it inside a module, which need not use all of it.
// verilator lint_off UNUSED
localparam {prefix}_NUM_TAPS = {count};
localparam {prefix}_TAP_BITS = {bits};
localparam {prefix}_FRACTION_BITS = {table.fraction_bits};

{taps}

// Tap k is $signed({prefix}_TAPS[k * {prefix}_TAP_BITS +: {prefix}_TAP_BITS]).
localparam [{count * bits - 1}:0] {prefix}_TAPS = {{
{names}
}};
// verilator lint_on UNUSED
"""


def _at_points(table: Table, bits: int, points: tuple[int, ...], what: str) -> list[int]:
    """Those of the binary points at which a word of `bits` holds the taps exactly."""
    ends = min(table.integers), max(table.integers)
    size = signed_width(*ends) - table.fraction_bits  # the bits before the point
    if size > bits - points[0]:
        peak = max(-ends[0], ends[1]) * 2.0**-table.fraction_bits
        raise SpecError(
            f"A tap is {peak:.4g}, and {what} holds less than {2.0 ** (bits - 1 - points[0]):g}. "
            "Design for a lower gain."
        )
    fitting = [point for point in points if size + point <= bits]
    exact = [
        p
        for p in fitting
        if not any(t % 2 ** max(table.fraction_bits - p, 0) for t in table.integers)
    ]
    if not exact:
        raise SpecError(
            f"The taps have {table.fraction_bits} fraction bits, and {what} holds {fitting[-1]}. "
            f"Quantise with bits={bits} and fraction_bits={fitting[-1]}, or --fraction-bits "
            f"{fitting[-1]}."
        )
    return exact


def _rescaled(table: Table, point: int, length: int) -> list[int]:
    """The integers with that many fraction bits, and zeros after them up to the length."""
    shift = point - table.fraction_bits
    taps = [tap << shift if shift >= 0 else tap >> -shift for tap in table.integers]
    return taps + [0] * (length - len(taps))


def _scale_lines(table: Table, bits: int, point: int, length: int) -> list[str]:
    lines = [f"A tap is its integer, of {bits} bits with the sign, times 2^{-point}."]
    count = len(table.integers)
    return lines + [f"The filter has {count} taps before padding."] * (length > count)


def cmsis_text(table: Table, name: str, bits: int) -> str:
    """arm_fir_q15 needs an even length of at least 4."""
    count, kind = len(table.integers), f"q{bits - 1}"
    (point,) = _at_points(table, bits, (bits - 1,), kind)
    length = max(count + count % 2, 4) if bits == 16 else count
    values = [str(tap) for tap in _rescaled(table, point, length)]
    lines = [*table.description, *_scale_lines(table, bits, point, length)]
    return _cmsis_header(name, kind, f"int{bits}_t", values, lines)


def float_header_text(taps: TapArray, name: str, description: list[str]) -> str:
    """The literals have all their digits, so a reader of doubles gets the same values."""
    values = [f"{float(tap)!r}f" for tap in _as_floats(taps, "A header of floats")]
    return _cmsis_header(name, "f32", "float", values, description)


def _cmsis_header(name: str, kind: str, type: str, values: list[str], lines: list[str]) -> str:
    prefix = name.upper()
    order = f"The last tap comes first, as CMSIS-DSP's arm_fir_init_{kind} takes them."
    return f"""\
{c_comment([order, "", *lines, "", LICENCE])}
#ifndef {prefix}_TAPS_H
#define {prefix}_TAPS_H

#include <stdint.h>

#define {prefix}_NUM_TAPS {len(values)}

static const {type} {name}_taps[{prefix}_NUM_TAPS] = {{
{listed(values[::-1], 4)}
}};

#endif
"""


def _as_floats(taps: TapArray, what: str) -> np.typing.NDArray[np.float32]:
    if np.iscomplexobj(taps):
        raise SpecError(
            f"{what} holds real taps, and these are complex. Save them as .csv or .npy."
        )
    if np.abs(taps).max() > np.finfo(np.float32).max:
        raise SpecError(f"{what} holds float32, which these taps overflow. Lower the gain.")
    return taps.astype(np.float32)


def wav_bytes(taps: TapArray, fs: float) -> bytes:
    from scipy.io import wavfile

    if fs % 1 or fs > _MAX_WAV_RATE:
        raise SpecError(
            f"The sample rate is {fs:.10g}, and a WAV file's is a whole number up to "
            f"{_MAX_WAV_RATE:,}. Design for such a rate, or save as .csv."
        )
    file = io.BytesIO()
    wavfile.write(file, int(fs), _as_floats(taps, "A WAV file"))
    return file.getvalue()


def ftr_text(table: Table, factor: int) -> str:
    """The same taps receive and transmit. Interpolation divides the gain by its factor.

    The driver takes the file in one page of 4,096 bytes, so the comment is short.
    """
    if checked_int("decimation", factor, 1, 4) not in _AD9361_MAX_TAPS:
        raise SpecError(f"decimation is {factor}. The AD9361 takes 1, 2 or 4.")
    if (count := len(table.integers)) > (most := _AD9361_MAX_TAPS[factor]):
        other = ", or give a decimation of 2 or 4" if factor == 1 else ""
        raise SpecError(
            f"The filter has {count} taps, and with a decimation of {factor} the AD9361 takes "
            f"{most}. Use fewer{other}."
        )
    doublings = factor.bit_length() - 1

    def tx_point(point: int) -> int:
        return min(max(point - doublings, _AD9361_TX_POINTS[0]), _AD9361_TX_POINTS[-1])

    point = min(
        _at_points(table, _AD9361_BITS, _AD9361_RX_POINTS, "the AD9361"),
        key=lambda one: (abs(one - doublings - tx_point(one)), abs(one - table.fraction_bits)),
    )
    length = count + -count % (_AD9361_GROUP * factor)  # each polyphase branch has whole groups
    lines = _scale_lines(table, _AD9361_BITS, point, length)
    if off_db := 6 * (point - doublings - tx_point(point)):
        lines.append(f"The AD9361's gains put the transmitted signal {off_db:+} dB off.")
        warn(f"{lines[-1]} The received one has the design's gain.")
    return "\n".join(
        [
            commented("#", ["An AD9361 filter, written by gr-remezfir.", *lines]),
            f"TX 3 GAIN {6 * (15 - tx_point(point))} INT {factor}",
            f"RX 3 GAIN {6 * (15 - point)} DEC {factor}",
            *(f"{tap},{tap}" for tap in _rescaled(table, point, length)),
            "",
        ]
    )


# The formats of integers that need nothing but the table and a name.
INTEGER_WRITERS: dict[str, Callable[[Table, str], str]] = {
    "integers": integers_text,
    "mem": mem_text,
    "mif": mif_text,
    "vh": verilog_include_text,
    "q15": lambda table, name: cmsis_text(table, name, 16),
    "q31": lambda table, name: cmsis_text(table, name, 32),
}
