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
    """A valid request could not be met.

    Args:
        message: what went wrong, and the remedy.
        best: the best result that was found, if there is one.
        best_is: what `best` is, in a few words, to end the message with.

    Attributes:
        best: as given.
        reason: the message without those words, for callers whose users cannot get at `best`.
    """

    def __init__(self, message: str, best: Any = None, best_is: str = "") -> None:
        super().__init__(f"{message} This error's `best` is {best_is}." if best_is else message)
        self.best, self.reason = best, message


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
def collect_warnings() -> Iterator[list[str]]:
    """Lists this thread's warnings in place of giving them, which `catch_warnings` cannot do."""
    found: list[str] = []
    token = _gathered.set(found)
    try:
        yield found
    finally:
        _gathered.reset(token)
