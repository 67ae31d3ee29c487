"""Provably optimal FIR filters, for GNU Radio and without it."""

import sys
from importlib import import_module
from typing import Any

from .bindings.core import simd_variant, simd_variants, thread_count
from .compat import firdes, optfir, pm_remez, remez
from .fixed import FixedDesign, FixedFir, Format, multiplierless, quantize, tradeoffs
from .minimax import Design, TransitionPeak, design, design_many, firpm
from .spec import MAX_BANDS, MAX_TAPS, Band, DesignError, DesignWarning, Spec, SpecError

__all__ = [
    "MAX_BANDS",
    "MAX_TAPS",
    "Band",
    "Design",
    "DesignError",
    "DesignWarning",
    "FixedDesign",
    "FixedFir",
    "Format",
    "Spec",
    "SpecError",
    "TransitionPeak",
    "design",
    "design_many",
    "firdes",
    "firpm",
    "multiplierless",
    "optfir",
    "pm_remez",
    "quantize",
    "remez",
    "simd_variant",
    "simd_variants",
    "thread_count",
    "tradeoffs",
]

# So that `from gnuradio.remezfir.optfir import low_pass` works, as it does for stock's.
sys.modules[f"{__name__}.optfir"] = optfir


def __getattr__(name: str) -> Any:
    """These load on first use. The blocks need GNU Radio."""
    if name in ("approx", "export", "families", "shaping"):
        return import_module(f"{__name__}.{name}")
    if name in ("design_iir", "IirDesign"):
        return getattr(import_module(f"{__name__}.approx"), name)
    if name not in ("blocks", "install", "uninstall"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    blocks = import_module(f"{__name__}.blocks")
    return blocks if name == "blocks" else getattr(blocks, name)
