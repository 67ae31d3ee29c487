"""What goes wrong, by whose fault."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_PACKAGE = __name__.rsplit(".", 2)[0]

_gathered: ContextVar[list[str] | None] = ContextVar("gathered", default=None)


class SpecError(ValueError):
    """The request is malformed or impossible. The message names the value and the remedy."""


class DesignError(RuntimeError):
    """A sound request could not be met. `best` is the best `Design` found, if there is one."""

    def __init__(self, message: str, best: Any = None) -> None:
        super().__init__(message)
        self.best = best


class DesignWarning(UserWarning):
    """The taps are what was asked for, but probably not what was wanted."""


def warn(message: str) -> None:
    """Gives a `DesignWarning` that points at the first line outside this package."""
    if (gathered := _gathered.get()) is not None:
        gathered.append(message)
        return
    depth, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_PACKAGE):
        depth, frame = depth + 1, frame.f_back
    warnings.warn(message, DesignWarning, stacklevel=depth)


@contextmanager
def warnings_gathered() -> Iterator[list[str]]:
    """Lists this thread's warnings in place of giving them, which `catch_warnings` cannot do."""
    found: list[str] = []
    token = _gathered.set(found)
    try:
        yield found
    finally:
        _gathered.reset(token)
