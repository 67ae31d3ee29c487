"""Multiplies one signal by many constants, with shifts and shared adders."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from ..bindings import core
from ..numerics import MAX_BITS, on_main_thread
from ..spec import SpecError

MAX_FUNDAMENTALS = 2048


class Adder(NamedTuple):
    """value = shifted * 2**shift + other. An operand's size is 1 or an earlier value."""

    value: int
    shifted: int
    shift: int
    other: int


def trailing_zeros(value: int) -> int:
    return (value & -value).bit_length() - 1


def odd_part(value: int) -> int:
    """Of its size; 0 for 0."""
    return abs(value) >> trailing_zeros(value) if value else 0


def adder_graph(taps: Iterable[int]) -> tuple[Adder, ...]:
    """Makes the odd part of every tap, in the order built."""
    odd = sorted({odd_part(int(tap)) for tap in taps} - {0, 1})
    if len(odd) > MAX_FUNDAMENTALS or (odd and odd[-1] >> MAX_BITS):
        raise SpecError(
            f"The taps have {len(odd):,} different odd parts of up to {odd[-1].bit_length()} bits, "
            f"and an adder graph takes {MAX_FUNDAMENTALS:,} of {MAX_BITS}. Use fewer taps or bits, "
            "or an architecture with multipliers."
        )
    return _graph(tuple(odd))


def transposed_adders(taps: Sequence[int]) -> int:
    """The graph's, and one between each two taps that are not zero."""
    return len(adder_graph(taps)) + max(sum(map(bool, taps)) - 1, 0)


@lru_cache(maxsize=32)
def _graph(odd: tuple[int, ...]) -> tuple[Adder, ...]:
    work = 1 + sum(value.bit_length() for value in odd)
    attempts = min(4_000_000 // work**2, 256)
    return tuple(Adder(*row) for row in core.adder_graph(odd, attempts, on_main_thread()))
