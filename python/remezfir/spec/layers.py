"""Reaches the packages that come later in the layout, for the convenience of a method's users."""

from __future__ import annotations

from importlib import import_module
from typing import Any


def later_layer(package: str) -> Any:
    """Loads a package by name. It imports the module that calls this, which cannot import it."""
    return import_module(f"..{package}", __package__)
