"""Multiplies one signal by many constants, with shifts and shared adders.

Shifts and signs are free, so only the odd part of each constant has to be built. The odd values
that the graph builds are called fundamentals, and each costs one adder. The C++ core follows
Voronenko and Püschel, "Multiplierless multiple constant multiplication".
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from ..bindings import core
from ..numerics import MAX_BITS, on_main_thread
from ..spec import SpecError

MAX_FUNDAMENTALS = 2048

# The core keeps the best of several attempts. An attempt's time is taken to grow as the square of
# the constants' total bits, so large graphs get fewer attempts.
_WORK_LIMIT = 4_000_000
_MAX_ATTEMPTS = 256


class Adder(NamedTuple):
    """One adder: value = shifted * 2**shift + other.

    The magnitude of each operand is 1, or the value of an earlier adder.
    """

    value: int
    shifted: int
    shift: int
    other: int


def trailing_zeros(value: int) -> int:
    """The number of zero bits below the lowest set bit of a non-zero integer."""
    return (value & -value).bit_length() - 1


def odd_part(value: int) -> int:
    """The magnitude of `value` without its factors of two, or 0 if it is 0."""
    return abs(value) >> trailing_zeros(value) if value else 0


def adder_graph(taps: Iterable[int]) -> tuple[Adder, ...]:
    """The adders that make the odd part of every tap. Each uses only those before it."""
    odd = sorted({odd_part(int(tap)) for tap in taps} - {0, 1})
    if len(odd) > MAX_FUNDAMENTALS or (odd and odd[-1] >> MAX_BITS):
        raise SpecError(
            f"The taps have {len(odd):,} different odd parts of up to {odd[-1].bit_length()} bits, "
            f"and an adder graph takes {MAX_FUNDAMENTALS:,} of {MAX_BITS}. Use fewer taps or bits, "
            "or an architecture with multipliers."
        )
    return _graph(tuple(odd))


def transposed_adders(taps: Sequence[int]) -> int:
    """Counts the adders of a transposed-form filter.

    Those are the graph's adders, and the structural adders that sum the non-zero taps' products.
    """
    return len(adder_graph(taps)) + max(sum(map(bool, taps)) - 1, 0)


@lru_cache(maxsize=32)
def _graph(odd: tuple[int, ...]) -> tuple[Adder, ...]:
    total_bits = 1 + sum(value.bit_length() for value in odd)
    attempts = min(_WORK_LIMIT // total_bits**2, _MAX_ATTEMPTS)
    return tuple(Adder(*row) for row in core.adder_graph(odd, attempts, on_main_thread()))
