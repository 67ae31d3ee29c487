"""What several families need."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..numerics import exchange_problem
from ..results import Design, raise_or_warn, symmetric_errors
from ..spec import Floats, Spec, SpecError, collect_warnings, real, shown


def between(name: str, value: Any, least: float, most: float, unit: str = "") -> float:
    number = real(name, value)
    if not least < number < most:
        raise SpecError(
            f"{name} is {shown(value)}. Give a number above {least:g} and below {most:g}{unit}."
        )
    return number


def checked_gain(gain: float) -> float:
    if real("gain", gain) == 0:
        raise SpecError("gain is 0. Give the gain of the passband, such as 1.")
    return float(gain)


def check_some_limit(name: str, limit: float | None, numtaps: int | None) -> None:
    if limit is None and numtaps is None:
        raise SpecError(f"Neither {name} nor numtaps is given. Give one, or both.")


def remeasured(design: Design, spec: Spec, taps: Floats) -> Design:
    """For taps that were made from the design's taps, and to which its proof carries over."""
    errors = symmetric_errors(exchange_problem(spec), taps, spec.fs)
    return replace(
        design,
        spec=spec,
        taps=taps,
        lower_bound=min(design.lower_bound, errors["error"]),
        extremal_frequencies=np.empty(0),
        **errors,
    )


def rising_on(designed: Callable[[], Design], harmless_gain: float) -> Design:
    """A gain that is still rising at its band's edge goes on for a while, which is no fault."""
    with collect_warnings():
        design = designed()
    return raise_or_warn(replace(design, harmless_gain=harmless_gain))
