"""What GRC's variable blocks call.

GRC evaluates every variable block twice for each edit, wherever in the flowgraph that is, so the
designs are remembered.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from typing import Any, TypeVar

from gnuradio import gr

from ..minimax import design, firpm
from ..results import Design
from ..spec import (
    MAX_BANDS,
    MAX_TAPS,
    REAL_SHAPES,
    SHAPES,
    DesignError,
    Spec,
    SpecError,
    bands_of,
    one_of,
    real,
    reals,
    whole,
)

Taps = TypeVar("Taps")

_SHAPES_WITH_TWO_LIMITS = [name for name in REAL_SHAPES if "ripple_db" in SHAPES[name].options]

# What a slider is moving away from. It is no part of what a design is remembered by.
_previous: ContextVar[Design | None] = ContextVar("previous", default=None)


@lru_cache(maxsize=32)
def _remembered_firpm(*arguments: Any, **options: Any) -> Design:
    return firpm(*arguments, **options, previous=_previous.get(), progress=False)


@lru_cache(maxsize=64)
def _remembered_design(*arguments: Any, **options: Any) -> Design:
    return design(*arguments, **options, previous=_previous.get(), progress=False)


@contextmanager
def starting_from(previous: object) -> Iterator[None]:
    """Designs that are made meanwhile, on this thread, start from that one."""
    token = _previous.set(previous if isinstance(previous, Design) else None)
    try:
        yield
    finally:
        _previous.reset(token)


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
    at = _field("Band Edges", edges)
    return _remembered_firpm(
        whole("Number of Taps", numtaps, 2, MAX_TAPS) - 1,
        at,
        _field("Gain at Each Edge", gains, len(at)),
        _field("Weight of Each Band", weights) or None,
        kind,
        real("Tolerance", tol),
        fs=real("Sample Rate", fs),
    )


def shape_taps(
    shape: str,
    fs: float,
    gain: float,
    edges: Iterable[float],
    ripple_db: float,
    atten_db: float,
    db_per_octave: float,
    numtaps: int,
    parity: str,
    multiple: int,
    max_taps: int,
) -> Design:
    """`shape` names one of `Spec`'s shorthands."""
    make = SHAPES[one_of("shape", shape, _SHAPES_WITH_TWO_LIMITS)].make
    spec = make(fs, edges, ripple_db, atten_db, gain=gain, db_per_octave=db_per_octave)
    return designed(spec, numtaps, parity, multiple, max_taps)


def multiband_taps(
    fs: float,
    edges: Iterable[float],
    gains: Iterable[float],
    limits_db: Iterable[float],
    db_per_octave: float,
    numtaps: int,
    parity: str,
    multiple: int,
    max_taps: int,
) -> Design:
    spec = multiband_spec(fs, edges, gains, limits_db, db_per_octave)
    return designed(spec, numtaps, parity, multiple, max_taps)


def multiband_spec(
    fs: float,
    edges: Iterable[float],
    gains: Iterable[float],
    limits_db: Iterable[float],
    db_per_octave: float,
) -> Spec:
    levels = _field("Gain of Each Band", gains)
    at = _field("Band Edges", edges, 2 * len(levels))
    limits = _field("Ripple or Attenuation", limits_db, len(levels))
    return Spec(fs, bands_of(at, levels, limits, db_per_octave=db_per_octave))


def or_keep(current: Taps, redesign: Callable[[], Taps]) -> Taps:
    """The new taps, or the current ones if there are none: an exception in a Qt slider's
    callback would abort the program."""
    try:
        with starting_from(current):
            return redesign()
    except (SpecError, DesignError, ArithmeticError, MemoryError) as error:
        gr.logger("remezfir").warn(f"Keeping the last good taps. {error}")
        return current


def _field(label: str, values: Iterable[float], count: int | None = None) -> tuple[float, ...]:
    found = tuple(reals(label, values, 2 * MAX_BANDS))
    if count is not None and len(found) != count:
        raise SpecError(f"{label} has {len(found)} values. Give {count}, to match the other lists.")
    return found


def designed(spec: Spec, numtaps: int, parity: str, multiple: int, max_taps: int) -> Design:
    """0 taps means the fewest that meet the spec."""
    result = _remembered_design(
        spec,
        whole("Number of Taps", numtaps, 0, MAX_TAPS) or None,
        parity=None if parity == "any" else parity,
        multiple=whole("Multiple Of", multiple, 1, MAX_TAPS),
        max_taps=whole("Max Taps", max_taps, 1, MAX_TAPS),
    )
    if not result.meets_spec:
        gr.logger("remezfir").warn(result.report())
    return result
