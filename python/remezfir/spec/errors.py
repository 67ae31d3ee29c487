"""The package's exceptions and its warnings."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_PACKAGE = __name__.rsplit(".", 2)[0]

_collected_warnings: ContextVar[list[str] | None] = ContextVar("collected_warnings", default=None)


class SpecError(ValueError):
    """The request is malformed or impossible. The message names the value and the remedy."""


class DesignError(RuntimeError):
    """The request is valid, but the designer could not meet it.

    Args:
        message: what went wrong, and the remedy.
        best: the best result that was found, if there is one.
        best_is: a few words that describe `best`. They are added to the end of the message.

    Attributes:
        best: the best result that was found, or None.
        reason: the message without the sentence about `best`. Show this one where users cannot
            inspect the exception, as on the command line.
    """

    def __init__(self, message: str, best: Any = None, best_is: str = "") -> None:
        super().__init__(f"{message} This error's `best` is {best_is}." if best_is else message)
        self.best = best
        self.reason = message


class DesignWarning(UserWarning):
    """A result was returned, but it has a flaw, such as a peak in a transition band."""


class WordLengthWarning(DesignWarning):
    """A fixed-point filter's output clips ordinary signals, or is too coarse for its stopband."""


def warn(message: str, category: type[DesignWarning] = DesignWarning) -> None:
    """Issues a `DesignWarning`, attributed to the nearest caller outside this package."""
    if (collected := _collected_warnings.get()) is not None:
        collected.append(message)
        return
    depth, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_PACKAGE):
        depth, frame = depth + 1, frame.f_back
    warnings.warn(message, category, stacklevel=depth)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Yields a list that receives the messages passed to `warn`, which are then not issued.

    It affects only the current thread. `warnings.catch_warnings` would affect every thread.
    """
    messages: list[str] = []
    token = _collected_warnings.set(messages)
    try:
        yield messages
    finally:
        _collected_warnings.reset(token)
