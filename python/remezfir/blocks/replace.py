"""Replaces GNU Radio's filter design functions with our drop-ins, for the whole process."""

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
# A module may import a single function, as in `from gnuradio.filter.optfir import low_pass`.
for _name, _function in inspect.getmembers(compat.optfir, inspect.isfunction):
    if hasattr(_STOCK["optfir"], _name):
        _OURS[_name], _STOCK[_name] = _function, getattr(_STOCK["optfir"], _name)

# The module globals that install() has replaced.
_swapped: set[tuple[ModuleType, str]] = set()


def install() -> None:
    """Replaces `firdes`, `optfir` and `pm_remez` in `gnuradio.filter` with this module's versions.

    The change applies to every Python module, including those that have already imported these
    names. It does not reach a copy that a module keeps under another name, or the filters that C++
    blocks design internally. `uninstall` reverses it.

    >>> import gnuradio.filter
    >>> install()
    >>> gnuradio.filter.firdes is remezfir.firdes
    True
    >>> uninstall()
    """
    for module, names in _modules():
        for name in (name for name, stock in _STOCK.items() if names.get(name) is stock):
            setattr(module, name, _OURS[name])
            _swapped.add((module, name))
    sys.modules[_OPTFIR] = _OURS["optfir"]


def uninstall() -> None:
    """Restores GNU Radio's own `firdes`, `optfir` and `pm_remez` after `install`.

    A module that imported these names from `remezfir` itself keeps them.

    >>> import gnuradio.filter
    >>> install()
    >>> uninstall()
    >>> gnuradio.filter.firdes is remezfir.firdes
    False
    """
    stock_of = {id(ours): _STOCK[name] for name, ours in _OURS.items()}
    for module, names in _modules():
        for name in [name for name, value in list(names.items()) if id(value) in stock_of]:
            if (module, name) in _swapped or _asked_for_stock(module, name):
                setattr(module, name, stock_of[id(names[name])])
    _swapped.clear()
    sys.modules[_OPTFIR] = _STOCK["optfir"]


def _modules() -> Iterator[tuple[ModuleType, dict[str, Any]]]:
    """Yields each loaded module with its globals, except our own modules and the stock optfir."""
    # A module that was swapped may have left sys.modules since, and still be in use.
    for module in [*sys.modules.values(), *(module for module, _ in _swapped)]:
        if not issubclass(type(module), ModuleType) or module is _STOCK["optfir"]:
            continue
        # Ordinary attribute access would make a lazily imported module load itself.
        names = object.__getattribute__(module, "__dict__")
        if not str(names.get("__name__")).startswith("gnuradio.remezfir"):
            yield module, names


def _asked_for_stock(module: ModuleType, name: str) -> bool:
    """Whether the module's last import of `name` was from `gnuradio.filter`.

    A module that was loaded after install() has our version wherever it imported the name from, so
    only its source code can tell.
    """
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
