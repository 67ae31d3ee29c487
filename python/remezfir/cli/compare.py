"""Compares a user's taps with the optimum of their length, and with the least that would do."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from .. import families, fixed, minimax
from ..fixed import FixedDesign
from ..results import Design
from ..spec import DesignError, SpecError, decibels

# Past these lengths, the lattice search and the minimum-phase design take too long for a check.
_MAX_SEARCHED_TAPS = 600
_MAX_MINIMUM_PHASE_TAPS = 600

Made = TypeVar("Made")


class Comparison(NamedTuple):
    """The same findings as sentences, and by their keys in --json."""

    lines: list[str]
    figures: dict[str, Any]


def compare_with_optimum(found: Design) -> Comparison:
    spec, lines, figures = found.spec, [], dict[str, Any]()
    designer: Callable[..., Design] = minimax.design
    kind = ""
    if not found.linear_phase and found.delay is None:  # only the magnitude counts
        kind = "linear-phase "
        if not spec.two_sided and len(found) <= _MAX_MINIMUM_PHASE_TAPS:
            designer, kind = families.minimum_phase, "minimum-phase "

    options = {} if found.delay is None else {"delay": found.delay}
    if best := _or_none(lambda: designer(spec, len(found), **options)):
        excess = decibels(found.error / best.error) if best.error and found.error else 0.0
        figures |= {"optimal_error": best.error, "excess_db": excess}
        difference = f"{abs(excess):.2f} dB {'less' if excess > 0 else 'more'}"
        lines.append(
            f"Weighted error {found.error:.6g}; the best {kind}filter of this length has "
            f"{best.error:.6g}, which is {'as good' if abs(excess) < 0.005 else difference}."
        )

    if found.delay is not None or not all(band.limited for band in spec.bands):
        return Comparison(lines, figures)
    if (shortest := _or_none(lambda: designer(spec))) and shortest.meets_spec:
        figures["fewest_taps"] = len(shortest)
        lines.append(f"{len(shortest)} {kind}taps would meet the spec.")
        real = best if best and best.meets_spec else shortest
        if integers := _or_none(lambda: _quantize_quickly(real)):
            figures |= {"fewest_bits": integers.bits, "fewest_bits_numtaps": len(integers)}
            lines.append(f"{integers.bits} bits would do for {len(integers)} taps.")
    return Comparison(lines, figures)


def _quantize_quickly(real: Design) -> FixedDesign:
    if len(real) <= _MAX_SEARCHED_TAPS:
        return fixed.quantize(real, effort=0.1)
    return fixed.quantize(real, method="round")


def _or_none(make: Callable[[], Made]) -> Made | None:
    """The taps' own figures still hold, even if there is no optimum to compare them with."""
    try:
        return make()
    except (SpecError, DesignError):
        return None
