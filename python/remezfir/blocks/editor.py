"""What the filter blocks' assertions call, so that GRC finds a bad spec while it is edited.

GRC shows only that an assertion failed, so the reason goes to the log.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from gnuradio import gr

from ..spec import DesignError, SpecError, aliasing_warning
from .family import family_taps
from .request import Request, check_float32


def spec_can_be_met(
    shape: str, decimation: int, interpolation: int, max_taps: int, **fields: Any
) -> bool:
    """For the arguments of a `spec_filter`. The design is remembered."""

    def check() -> None:
        blank = Request(interpolation=interpolation, max_taps=max_taps)
        design = blank.changed(fields | {"shape": shape}).design()
        check_float32(design)
        if decimation > 1 and (doubt := aliasing_warning(design.spec, decimation)):
            _log_once(doubt)

    return _passes(check)


def chain_can_be_met(**arguments: Any) -> bool:
    """For the arguments of `families.multistage`."""
    return _passes(lambda: family_taps("multistage", arguments))


def _passes(check: Callable[[], object]) -> bool:
    try:
        check()
    except (SpecError, DesignError) as error:
        _log_once(str(error))
        return False
    return True


@lru_cache(maxsize=16)
def _log_once(text: str) -> None:
    """GRC checks every block at every edit."""
    gr.logger("remezfir").warn(text)
