"""Errors that are both our own type and the type that the replaced function raises.

Code that was written for the original function therefore still catches them.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from ..spec import DesignError, SpecError


class SpecIndexError(SpecError, IndexError):
    """Stock firdes raises IndexError."""


class SpecRuntimeError(SpecError, RuntimeError):
    """Stock pm_remez and optfir raise RuntimeError."""


class DesignValueError(DesignError, ValueError):
    """scipy's remez raises ValueError when it does not converge."""


@contextmanager
def spec_errors_as(kind: type[SpecError]) -> Iterator[None]:
    """Re-raises any `SpecError` from the `with` block as `kind`, with the same message."""
    try:
        yield
    except SpecError as error:
        raise kind(*error.args) from None
