"""Puts our drop-ins in the place of GNU Radio's own, for the whole process."""

from __future__ import annotations

import sys
from importlib import import_module
from itertools import product
from types import ModuleType
from typing import Any

from .. import compat

_OPTFIR = "gnuradio.filter.optfir"
_OURS = {name: getattr(compat, name) for name in ("firdes", "optfir", "pm_remez")}
_STOCK = {name: getattr(import_module("gnuradio.filter"), name) for name in _OURS}
_swapped_in_main: set[str] = set()


def install() -> None:
    """Replaces `gnuradio.filter`'s firdes, optfir and pm_remez.

    That holds for GNU Radio's Python modules and the main script, even if they have imported them
    already, and for all later imports. Blocks that are written in C++ keep stock's.
    """
    _swap(_gnuradio_modules(), _STOCK, _OURS)
    _swapped_in_main.update(_swap([sys.modules["__main__"]], _STOCK, _OURS))
    sys.modules[_OPTFIR] = _OURS["optfir"]


def uninstall() -> None:
    """Puts stock's back, but for names that the main script took from us itself."""
    _swap(_gnuradio_modules(), _OURS, _STOCK)
    _swap([sys.modules["__main__"]], {name: _OURS[name] for name in _swapped_in_main}, _STOCK)
    _swapped_in_main.clear()
    sys.modules[_OPTFIR] = _STOCK["optfir"]


def _gnuradio_modules() -> list[ModuleType]:
    return [
        module
        for name, module in list(sys.modules.items())
        if name.startswith("gnuradio.") and not name.startswith("gnuradio.remezfir")
    ]


def _swap(modules: list[ModuleType], old: dict[str, Any], new: dict[str, Any]) -> set[str]:
    swapped = set()
    for module, name in product(modules, old):
        if getattr(module, "__dict__", {}).get(name) is old[name]:
            setattr(module, name, new[name])
            swapped.add(name)
    return swapped
