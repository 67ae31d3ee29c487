"""Provably optimal FIR filters, for GNU Radio and without it."""

import sys
from importlib import import_module
from typing import Any

from .bindings.core import simd_variant, simd_variants, thread_count
from .bindings.core import version as _version
from .compat import firdes, optfir, pm_remez, remez
from .fixed import FixedDesign, FixedFir, Format, multiplierless, quantize, tradeoffs
from .fixed.bare import quantize_taps
from .minimax import Design, TransitionPeak, design, design_many, firpm
from .minimax.given import measure
from .spec import MAX_BANDS, MAX_TAPS, Band, DesignError, DesignWarning, Spec, SpecError

__version__ = _version()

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
    "measure",
    "multiplierless",
    "optfir",
    "pm_remez",
    "quantize",
    "quantize_taps",
    "remez",
    "simd_variant",
    "simd_variants",
    "thread_count",
    "tradeoffs",
]

# So that `from gnuradio.remezfir.optfir import low_pass` works, as it does for stock's.
sys.modules[f"{__name__}.optfir"] = optfir


_LAZY_MODULES = ("approx", "blocks", "export", "families", "shaping")
_LAZY_NAMES = {
    **dict.fromkeys(("design_iir", "IirDesign"), "approx"),
    **dict.fromkeys(("load", "save", "Taps"), "files"),
    **dict.fromkeys(("install", "uninstall"), "blocks"),
}


def __getattr__(name: str) -> Any:
    """These load on first use. The blocks need GNU Radio."""
    if name in _LAZY_MODULES:
        return import_module(f"{__name__}.{name}")
    if name in _LAZY_NAMES:
        return getattr(import_module(f"{__name__}.{_LAZY_NAMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    """Without what needs GNU Radio, which tools that visit every name would trip over."""
    lazy = {*_LAZY_MODULES, *_LAZY_NAMES} - {"blocks", "install", "uninstall"}
    return sorted({*globals(), *lazy})
