"""What goes wrong, by whose fault."""

from __future__ import annotations

from typing import Any


class SpecError(ValueError):
    """The request is malformed or impossible. The message names the value and the remedy."""


class DesignError(RuntimeError):
    """A sound request could not be met. `best` is the best `Design` found, if there is one."""

    def __init__(self, message: str, best: Any = None) -> None:
        super().__init__(message)
        self.best = best


class DesignWarning(UserWarning):
    """The taps are what was asked for, but probably not what was wanted."""
