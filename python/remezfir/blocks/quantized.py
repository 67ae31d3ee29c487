"""What GRC's Quantized Taps and Fixed-Point FIR blocks call."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
from gnuradio import gr

from ..fixed import FixedDesign, IntegerTaps, quantize
from ..numerics import MAX_BITS
from ..results import Design
from ..spec import OPTIONS, SpecError, one_of, real, shown, whole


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
    """`quantize`, remembered. 0 bits means the fewest that meet the spec."""
    design = taps.design if isinstance(taps, IntegerTaps) else taps
    if not isinstance(design, Design):
        raise SpecError(
            f"Taps is {shown(taps)}. Give the bare ID of a Remez FIR taps block: the search needs "
            "its bands."
        )
    design = design.unquantized
    fixed = _remembered(
        design,
        (design.spec, design.held, design.linear_phase, design.delay),
        whole("Bits", bits, 0, MAX_BITS) or None,
        fraction_bits=None if fraction_bits is None else real("Fraction Bits", fraction_bits),
        method=one_of("Method", method, OPTIONS["method"].choices),
        effort=real("Effort", effort),
        gain="free" if one_of("Gain", gain, ("fixed", "free")) == "free" else 1.0,
        time_limit=real("Time Limit", time_limit) if method == "exact" else None,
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
def _remembered(design: Design, asked: object, bits: int | None, **options: Any) -> FixedDesign:
    """Designs compare by their taps alone, so `asked` tells apart those with other specs."""
    return quantize(design, bits, **options)


def bare_fraction_bits(taps: object, fraction_bits: int) -> int | None:
    """For GRC's Fixed-Point FIR, whose field counts only if the taps do not bring their own."""
    return None if isinstance(taps, FixedDesign | IntegerTaps) else fraction_bits
