"""What several families need."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..minimax import Design
from ..minimax.exchange import vouched_for
from ..minimax.given import measured_figures
from ..spec import Spec, SpecError
from ..spec.errors import warnings_gathered
from ..spec.shapes import Floats
from ..spec.values import real, shown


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


def remeasured(design: Design, spec: Spec, taps: Floats, **changes: Any) -> Design:
    """For taps that were made from the design's, and are as good."""
    found = measured_figures(spec, taps)
    bound = min(changes.pop("lower_bound", design.lower_bound), found["error"])
    return design.revised(spec=spec, taps=taps, lower_bound=bound, **found | changes)


def rising_on(designed: Callable[[], Design], harmless_gain: float) -> Design:
    """A gain that is still rising at its band's edge goes on for a while, which is no fault."""
    with warnings_gathered():
        design = designed()
    return vouched_for(design.revised(harmless_gain=harmless_gain))
