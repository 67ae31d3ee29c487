"""Provably optimal FIR filters, for GNU Radio and without it."""

from importlib import import_module
from types import ModuleType

from .bindings.core import simd_variant, simd_variants, thread_count
from .minimax import Design, TransitionPeak, firpm
from .spec import MAX_BANDS, MAX_TAPS, Band, DesignError, DesignWarning, Spec, SpecError

__all__ = [
    "MAX_BANDS",
    "MAX_TAPS",
    "Band",
    "Design",
    "DesignError",
    "DesignWarning",
    "Spec",
    "SpecError",
    "TransitionPeak",
    "firpm",
    "simd_variant",
    "simd_variants",
    "thread_count",
]


def __getattr__(name: str) -> ModuleType:
    # Loaded on first use, because it needs GNU Radio.
    if name == "blocks":
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
