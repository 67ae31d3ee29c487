"""Pictures of filters, and the designer window. matplotlib and Qt each load on first use."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .overlay import overlay_picture, plot
    from .plots import as_html, picture
    from .plots import plot as overview
    from .qt.application import run_designer
    from .qt.display import ResponseDisplay

_ON_FIRST_USE = {
    "plot": "overlay:plot",
    "overlay_picture": "overlay:overlay_picture",
    "overview": "plots:plot",
    "as_html": "plots:as_html",
    "picture": "plots:picture",
    "run_designer": "qt.application:run_designer",
    "ResponseDisplay": "qt.display:ResponseDisplay",
}


def __getattr__(name: str) -> Any:
    if name not in _ON_FIRST_USE:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module, _, member = _ON_FIRST_USE[name].partition(":")
    return getattr(import_module(f".{module}", __name__), member)
