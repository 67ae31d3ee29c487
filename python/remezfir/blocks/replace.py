"""Puts our drop-ins in the place of GNU Radio's own, for the whole process."""

from __future__ import annotations

import sys
from importlib import import_module

from .. import compat

_OPTFIR = "gnuradio.filter.optfir"
_OURS = {name: getattr(compat, name) for name in ("firdes", "optfir", "pm_remez")}
_STOCK = {name: getattr(import_module("gnuradio.filter"), name) for name in _OURS}


def install() -> None:
    """Replaces `gnuradio.filter`'s firdes, optfir and pm_remez.

    That holds for GNU Radio's Python modules and the main script, even if they have imported them
    already, and for all later imports. Blocks that are written in C++ keep stock's.
    """
    _swap(_STOCK, _OURS)


def uninstall() -> None:
    """Puts stock's back."""
    _swap(_OURS, _STOCK)


def _swap(old: dict[str, object], new: dict[str, object]) -> None:
    for module_name, module in list(sys.modules.items()):
        theirs = module_name.startswith("gnuradio.") and not module_name.startswith(
            "gnuradio.remezfir"
        )
        if theirs or module_name == "__main__":
            for name, replacement in new.items():
                if getattr(module, "__dict__", {}).get(name) is old[name]:
                    setattr(module, name, replacement)
    sys.modules[_OPTFIR] = sys.modules["gnuradio.filter"].optfir
