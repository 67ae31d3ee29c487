"""What GRC's variable blocks call."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import TypeVar

from gnuradio import gr

from ..minimax import Design
from ..minimax.exchange import DEFAULT_MAX_ITERATIONS, exchange, vouched_for
from ..minimax.firpm import bands_from_lists
from ..spec import MAX_TAPS, DesignError, Spec, SpecError
from ..spec.values import items, real, whole

Taps = TypeVar("Taps")


def equiripple_taps(
    numtaps: int,
    fs: float,
    edges: Iterable[float],
    gains: Iterable[float],
    weights: Iterable[float],
    kind: str = "bandpass",
    tol: float = 1e-4,
) -> Design:
    """`firpm` in taps and hertz. No weights at all means equal ones."""
    bands = bands_from_lists(edges, gains, items("weights", weights, MAX_TAPS) or None)
    spec = Spec(fs, bands, kind=kind)
    return _remembered(spec, whole("The number of taps", numtaps, 2, MAX_TAPS), real("tol", tol))


# GRC evaluates every variable block twice for each edit, wherever in the flowgraph that is.
@lru_cache(maxsize=32)
def _remembered(spec: Spec, numtaps: int, tol: float) -> Design:
    return vouched_for(exchange(spec, numtaps, tol, "equilibrium", DEFAULT_MAX_ITERATIONS))


def or_keep(current: Taps, redesign: Callable[[], Taps]) -> Taps:
    """The new taps, or the current ones if there are none: an exception in a Qt slider's
    callback would abort the program."""
    try:
        return redesign()
    except (SpecError, DesignError, ArithmeticError, MemoryError) as error:
        gr.logger("remezfir").warn(f"Keeping the last good taps. {error}")
        return current
