"""The functions behind GRC's Quantized Taps and Fixed-Point FIR blocks."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
from gnuradio import gr

from ..fixed import FixedDesign, IntegerTaps, quantize
from ..numerics import MAX_BITS
from ..results import Design
from ..spec import OPTIONS, SpecError, checked_int, checked_real, format_value, one_of


def quantized_taps(
    taps: Design | IntegerTaps,
    bits: int,
    fraction_bits: int | None = None,
    output: str = "float",
    method: str = "lattice",
    effort: float = 1.0,
    gain: str = "fixed",
    time_limit: float = 10.0,
) -> FixedDesign | IntegerTaps:
    """Quantises a design with the fields of GRC's Quantized Taps block. The result is cached.

    Args:
        taps: a `Design`. If it is already quantised, its unquantised taps are used.
        bits: the word length, including the sign, or 0 for the fewest bits that meet the spec.
        fraction_bits: the bits after the binary point. By default, the most for which the taps fit.
        output: "float" for the values that the integers represent, or "int" for the integers.
        method: "lattice", "round" or "exact", as for `quantize`.
        effort: a factor that scales the work of the search.
        gain: "fixed" keeps the design's gain, and "free" lets the search scale it.
        time_limit: the seconds that "exact" may spend on one word length.

    Returns:
        A `FixedDesign`; or for "int", a tuple of integers that has the `FixedDesign` as `.design`.
        If the taps miss the spec, their report is logged.

    Raises:
        SpecError: `taps` is not a design, or a value is malformed.
        DesignError: `bits` is 0, and no word length meets the spec.

    >>> taps = firpm(6, [0, 0.2, 0.7, 1], [1, 1, 0, 0])
    >>> list(blocks.quantized_taps(taps, 8, output="int", method="round"))
    [-11, 7, 75, 118, 75, 7, -11]
    """
    design = taps.design if isinstance(taps, IntegerTaps) else taps
    if not isinstance(design, Design):
        raise SpecError(
            f"Taps is {format_value(taps)}. Give the bare ID of a Remez FIR taps block: the search "
            "needs its bands."
        )
    design = design.unquantized()
    fixed = _cached_quantize(
        design,
        (design.spec, design.held, design.linear_phase, design.delay),
        checked_int("Bits", bits, 0, MAX_BITS) or None,
        fraction_bits=None
        if fraction_bits is None
        else checked_real("Fraction Bits", fraction_bits),
        method=one_of("Method", method, OPTIONS["method"].choices),
        effort=checked_real("Effort", effort),
        gain="free" if one_of("Gain", gain, ("fixed", "free")) == "free" else 1.0,
        time_limit=checked_real("Time Limit", time_limit) if method == "exact" else None,
    )
    log = gr.logger("remezfir")
    if not fixed.meets_spec:
        log.warn(fixed.report())
    if one_of("Output", output, ("float", "int")) == "int":
        return IntegerTaps(fixed)
    if (fixed.taps.astype(np.complex64) != fixed.taps).any():
        log.warn(
            f"Stock filter blocks compute in float32, which rounds these {fixed.bits}-bit taps."
        )
    return fixed


@lru_cache(maxsize=64)
def _cached_quantize(
    design: Design, cache_key: object, bits: int | None, **options: Any
) -> FixedDesign:
    """Designs compare equal if their taps do, so `cache_key` separates those with other specs."""
    return quantize(design, bits, **options)


def bare_fraction_bits(taps: object, fraction_bits: int) -> int | None:
    """Decides whether the fraction bits field of GRC's Fixed-Point FIR applies. It never raises.

    Args:
        taps: the value of the block's taps field.
        fraction_bits: the value of its field for the taps' fraction bits.

    Returns:
        `fraction_bits` for plain integers. None for quantised designs, which have their own.

    >>> blocks.bare_fraction_bits([1, 2, 1], 2)
    2
    """
    return None if isinstance(taps, FixedDesign | IntegerTaps) else fraction_bits
