"""The checks behind the filter blocks' GRC assertions, which find a bad spec during editing.

GRC shows only that an assertion failed, so the reason goes to the log. A design that is too slow
for the editor passes, and is checked when the flowgraph starts.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from gnuradio import gr

from ..spec import DesignError, SpecError, aliasing_warning
from .deferral import previewed
from .family import family_taps
from .fixed_chain import planned_chain
from .request import Request, check_float32


def spec_can_be_met(
    shape: str, decimation: int, interpolation: int, max_taps: int, **fields: Any
) -> bool:
    """Checks that a `spec_filter` with these arguments can be designed. It raises no `SpecError`.

    The design is cached, so making the block afterwards does not repeat it. Aliasing, or a given
    `numtaps` that misses the limits, is logged but does not fail the check.

    Args:
        shape: "lowpass", "highpass", "bandpass", "bandstop" or "multiband".
        decimation, interpolation: the block's rate change.
        max_taps: the longest filter that is allowed.
        fields: `fs`, `edges` and the other fields of `spec_filter`.

    Returns:
        False if the arguments are malformed or the design fails. The reason goes to the log.

    >>> fields = dict(fs=48e3, edges=(8e3, 12e3), ripple_db=0.1, atten_db=60)
    >>> blocks.spec_can_be_met("lowpass", 1, 1, 1000, **fields)
    True
    """

    return _passes(_check_filter, fields | {"shape": shape}, decimation, interpolation, max_taps)


def _check_filter(
    fields: dict[str, Any], decimation: int, interpolation: int, max_taps: int
) -> None:
    design = Request(interpolation=interpolation, max_taps=max_taps).changed(fields).design()
    check_float32(design)
    if decimation > 1 and (warning := aliasing_warning(design.spec, decimation)):
        _log_once(warning)


def chain_can_be_met(**arguments: Any) -> bool:
    """Checks that a multistage chain can be designed. It raises no `SpecError`.

    Args:
        arguments: the arguments of `families.multistage`, by name.

    Returns:
        False if a value is malformed or the design fails. The reason goes to the log.

    >>> blocks.chain_can_be_met(fs=96e3, decimation=4, passband=8e3, ripple_db=0.1, atten_db=60)
    True
    """
    return _passes(family_taps, "multistage", arguments)


def rate_can_be_met(**arguments: Any) -> bool:
    """Checks that a rate converter can be planned. It raises no `SpecError`.

    The plan is cached, so making the block afterwards does not repeat the search.

    Args:
        arguments: the arguments of `families.rate_converter`, by name. A `stopband` of 0 is the
            default one.

    Returns:
        False if a value is malformed or the design fails. The reason goes to the log.

    >>> blocks.rate_can_be_met(fs_in=44.1e3, fs_out=48e3, passband=20e3, stopband=0)
    True
    """
    return _passes(family_taps, "rate_converter", arguments)


def converter_can_be_met(options: dict[str, Any]) -> bool:
    """Checks that a bit-true chain can be planned. It raises no `SpecError`.

    Args:
        options: as for `planned_chain`.

    Returns:
        False if a value is malformed or no chain meets the spec. The reason goes to the log.

    >>> blocks.converter_can_be_met({"fs_in": 1e6, "fs_out": 125e3, "passband": 70e3})
    False
    """
    return _passes(planned_chain, options)


def model_can_be_made(make: Callable[..., object], *arguments: Any) -> bool:
    """Checks that a bit-true IIR filter or modulator can be made. It raises no `SpecError`.

    Args:
        make: `iir_model` or `modulator_model`.
        arguments: its arguments.

    Returns:
        False if a value is malformed, or the loop is not stable. The reason goes to the log.

    >>> unstable = [[1, 0, 0, 1, -2, 0]]
    >>> blocks.model_can_be_made(blocks.iir_model, unstable, 0, "round", (8, 7), (8, 7))
    False
    """
    return _passes(make, *arguments)


def _passes(check: Callable[..., object], *arguments: Any) -> bool:
    try:
        previewed(check, *arguments)
    except (SpecError, DesignError) as error:
        _log_once(str(error))
        return False
    return True


@lru_cache(maxsize=16)
def _log_once(text: str) -> None:
    """GRC checks every block at every edit, so the cache keeps a message from being repeated."""
    gr.logger("remezfir").warn(text)
