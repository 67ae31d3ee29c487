"""An IIR filter's sections as a C header, in the layout of CMSIS-DSP's biquad cascades.

That library computes y = b0 x + b1 x1 + b2 x2 + a1 y1 + a2 y2, so its a1 and a2 are the negatives
of ours. Its integers are scaled down by 2^postShift, which all the sections share.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..fixed import FixedIir, FixedIirDesign, iir_header_lines, is_stable
from ..hdl import LICENCE, checked_name, quote_comment
from ..results import iir_against
from ..spec import Floats, SpecError
from .c_text import c_comment, c_float

# If the design misses its spec, or has no limits, an array's own rounding may raise its error so.
_ERROR_GROWTH = 1.01


class _Array(NamedTuple):
    """`bits` is 0 for floats."""

    suffix: str
    type: str
    bits: int
    function: str


_ARRAYS = (
    _Array("q15", "int16_t", 16, "arm_biquad_cascade_df1_init_q15"),
    _Array("q31", "int32_t", 32, "arm_biquad_cascade_df1_init_q31"),
    _Array("f32", "float", 0, "arm_biquad_cascade_df1_init_f32"),
)


def biquad_header(given: FixedIirDesign | FixedIir, name: str, comment: str) -> str:
    """It has each array that holds the filter exactly, or so nearly that it meets its spec."""
    prefix = checked_name(name).upper()
    design = given.design if isinstance(given, FixedIir) else given
    sos = (design or given).sos
    rows = np.hstack([sos[:, :3], -sos[:, 4:]]) + 0.0
    shift = max(int(np.frexp(np.maximum(rows, -rows * (1 - 2.0**-52)).max())[1]), 0)
    texts = {one.suffix: _array_text(one, rows, shift, design, name) for one in _ARRAYS}
    if not (texts["q15"] or texts["q31"]):
        raise SpecError(
            "CMSIS-DSP's 32-bit words, with one binary point for all the sections, cannot hold "
            f"this filter. Quantise it with bits=32 and fraction_bits={31 - shift}, and if that "
            "misses the spec, filter at a lower sample rate."
        )
    lines = [
        f"{name}: an IIR filter for CMSIS-DSP's biquad cascades, written by gr-remezfir.",
        *quote_comment(comment),
        "",
        *(iir_header_lines(design) if design else ()),
        "Each row is b0, b1, b2, -a1, -a2. In q15, a 0 follows b0.",
        "CMSIS-DSP rounds and overflows in its own way, so its output is not that of FixedIir. "
        "Leave its input some headroom.",
    ]
    if not texts["q15"] and shift < 15 and design and design.bits <= 16:
        lines.append(f"For q15 too, quantise with bits=16 and fraction_bits={15 - shift}.")
    arrays = "\n\n".join(filter(None, texts.values()))
    return f"""\
{c_comment([*lines, "", LICENCE])}
#ifndef {prefix}_BIQUADS_H
#define {prefix}_BIQUADS_H

#include <stdint.h>

#define {prefix}_NUM_STAGES {len(rows)}
#define {prefix}_POST_SHIFT {shift}

{arrays}

#endif
"""


def _array_text(
    array: _Array, rows: Floats, shift: int, design: FixedIirDesign | None, name: str
) -> str:
    """Empty if the array's rounding would spoil the filter."""
    if array.bits:
        point, top = array.bits - 1 - shift, 2 ** (array.bits - 1)
        numbers = np.rint(np.ldexp(rows, point)).clip(-top, top - 1).astype(np.int64)
        held = np.ldexp(numbers, -point)
        texts = (np.insert(numbers, 1, 0, axis=1) if array.bits == 16 else numbers).astype(str)
    else:
        held = rows.astype(np.float32).astype(float)
        texts = np.array([[c_float(value) for value in row] for row in held])
    is_exact = np.array_equal(held, rows)
    if not (is_exact or (design and _is_as_good(design, held))):
        return ""
    accuracy = "Exact." if is_exact else "Rounded again, and checked against the spec."
    lines = ",\n".join(f"    {', '.join(row)}" for row in texts)
    size = f"{texts.shape[1]} * {name.upper()}_NUM_STAGES"
    return (
        f"/* For {array.function}. {accuracy} */\n"
        f"static const {array.type} {name}_{array.suffix}[{size}] = {{\n{lines}\n}};"
    )


def _is_as_good(design: FixedIirDesign, rows: Floats) -> bool:
    sos = np.hstack([rows[:, :3], np.ones((len(rows), 1)), -rows[:, 3:]])
    if not is_stable(*sos[:, 3:].T).all():
        return False
    error = iir_against(replace(design, sos=sos), design.spec).error
    has_limits = all(band.limited for band in design.spec.bands)
    return error <= (1 if has_limits and design.meets_spec else _ERROR_GROWTH * design.error)
