"""Puts our drop-ins in the place of GNU Radio's own, for the whole process."""

from __future__ import annotations

import ast
import inspect
import sys
from collections.abc import Iterator
from importlib import import_module
from types import ModuleType
from typing import Any

from .. import compat

_OPTFIR = "gnuradio.filter.optfir"
_OURS = {name: getattr(compat, name) for name in ("firdes", "optfir", "pm_remez")}
_STOCK = {name: getattr(import_module("gnuradio.filter"), name) for name in _OURS}
# `from gnuradio.filter.optfir import low_pass` takes one function.
for _name, _function in inspect.getmembers(compat.optfir, inspect.isfunction):
    if hasattr(_STOCK["optfir"], _name):
        _OURS[_name], _STOCK[_name] = _function, getattr(_STOCK["optfir"], _name)

_swapped: set[tuple[ModuleType, str]] = set()


def install() -> None:
    """Replaces `gnuradio.filter`'s firdes, optfir and pm_remez.

    That holds for every Python module, even one that has imported them already, and for all later
    imports. A copy that a module keeps under another name stays stock's, and so do the filters
    of blocks that are written in C++.
    """
    for module, names in _modules():
        for name in (name for name, stock in _STOCK.items() if names.get(name) is stock):
            setattr(module, name, _OURS[name])
            _swapped.add((module, name))
    sys.modules[_OPTFIR] = _OURS["optfir"]


def uninstall() -> None:
    """Puts stock's back, except in modules that imported ours by name."""
    stock_of = {id(ours): _STOCK[name] for name, ours in _OURS.items()}
    for module, names in _modules():
        for name in [name for name, value in list(names.items()) if id(value) in stock_of]:
            if (module, name) in _swapped or _asked_for_stock(module, name):
                setattr(module, name, stock_of[id(names[name])])
    _swapped.clear()
    sys.modules[_OPTFIR] = _STOCK["optfir"]


def _modules() -> Iterator[tuple[ModuleType, dict[str, Any]]]:
    """All but ours and optfir itself, each with its globals."""
    # A module that was swapped may have left sys.modules since, and still be in use.
    for module in [*sys.modules.values(), *(module for module, _ in _swapped)]:
        if not issubclass(type(module), ModuleType) or module is _STOCK["optfir"]:
            continue
        # Any ordinary look at a lazy module would load it.
        names = object.__getattribute__(module, "__dict__")
        if not str(names.get("__name__")).startswith("gnuradio.remezfir"):
            yield module, names


def _asked_for_stock(module: ModuleType, name: str) -> bool:
    """A module that was imported after install() has ours either way. Only its source tells."""
    if module.__name__.startswith("gnuradio."):
        return True
    try:
        tree = ast.parse(inspect.getsource(module))
    except (OSError, TypeError, SyntaxError):
        return False
    imports = [
        (node.lineno, node.module)
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom)
        and any(
            (alias.asname or alias.name) == name or (alias.name == "*" and name in _OURS)
            for alias in node.names
        )
        and (node.module or "").startswith(("gnuradio.filter", "gnuradio.remezfir"))
    ]
    return bool(imports) and not str(max(imports)[1]).startswith("gnuradio.remezfir")
