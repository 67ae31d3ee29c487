"""Provably optimal filters, for GNU Radio and without it.

Describe the filter with a `Spec`, and `design` finds the fewest taps that meet it. `quantize` turns
those into integers, and `export` into hardware. `firdes` is a drop-in for GNU Radio's own.

>>> taps = design(Spec.lowpass(96e3, (20e3, 24e3), ripple_db=0.1, atten_db=80))
>>> len(taps), taps.meets_spec
(83, True)
"""

import sys
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from . import _released_paths
from .bindings import core as _core
from .compat import firdes, firls, optfir, pm_remez, remez
from .fixed import (
    FixedChain,
    FixedCic,
    FixedDesign,
    FixedFir,
    FixedIir,
    FixedIirDesign,
    FixedMixer,
    FixedModulator,
    Format,
    SignOff,
    multiplierless,
    quantize,
    quantize_taps,
    tradeoffs,
)
from .minimax import design, design_many, firpm
from .numerics import Status, simd_variant, simd_variants, thread_count
from .results import (
    Design,
    FarrowFilter,
    Figures,
    Filter,
    FilterBank,
    IirDesign,
    Multistage,
    Optimality,
    RatePlan,
    TransitionPeak,
    cascade,
    group_delay,
    measure,
)
from .spec import (
    MAX_BANDS,
    MAX_TAPS,
    Band,
    DesignError,
    DesignWarning,
    Spec,
    SpecError,
    WordLengthWarning,
)

if TYPE_CHECKING:
    from . import approx, blocks, export, families, shaping
    from .blocks import install, uninstall
    from .files import Taps
    from .iir import design_iir
    from .views import plot

__version__ = _core.version()

__all__ = [
    "MAX_BANDS",
    "MAX_TAPS",
    "Band",
    "Design",
    "DesignError",
    "DesignWarning",
    "FarrowFilter",
    "Figures",
    "Filter",
    "FilterBank",
    "FixedChain",
    "FixedCic",
    "FixedDesign",
    "FixedFir",
    "FixedIir",
    "FixedIirDesign",
    "FixedMixer",
    "FixedModulator",
    "Format",
    "IirDesign",
    "Multistage",
    "Optimality",
    "RatePlan",
    "SignOff",
    "Spec",
    "SpecError",
    "Status",
    "TransitionPeak",
    "WordLengthWarning",
    "cascade",
    "design",
    "design_many",
    "firdes",
    "firls",
    "firpm",
    "group_delay",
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
_released_paths.register()

# These load on first use, which keeps the import quick. Each is given with the package it is in.
_ON_FIRST_USE = {
    **{name: name for name in ("approx", "blocks", "export", "families", "shaping")},
    **dict.fromkeys(("load", "save", "Taps"), "files"),
    **dict.fromkeys(("install", "uninstall"), "blocks"),
    "design_iir": "iir",
    "plot": "views",
}


def __getattr__(name: str) -> Any:
    if name not in _ON_FIRST_USE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    package = import_module(f"{__name__}.{_ON_FIRST_USE[name]}")
    return package if name == _ON_FIRST_USE[name] else getattr(package, name)


def __dir__() -> list[str]:
    """The public names, for tab completion and help().

    Without GNU Radio the blocks are left out, or tools that visit every name would fail on them.
    """
    has_gnuradio = find_spec("gnuradio.gr") is not None
    lazy = (name for name, package in _ON_FIRST_USE.items() if has_gnuradio or package != "blocks")
    return sorted([*__all__, *lazy])
