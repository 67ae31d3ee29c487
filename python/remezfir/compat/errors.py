"""Our errors, as the types that callers of the originals catch."""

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
    try:
        yield
    except SpecError as error:
        raise kind(*error.args) from None
