"""`quantize` for an IIR filter: the word length, and then the integers."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...numerics import (
    MAX_BITS,
    MIN_BITS,
    Budget,
    IirGrid,
    bits_needed,
    one_blas_thread,
)
from ...results import IirDesign
from ...spec import DesignError, SpecError, warn
from ..word import check_every_band_has_a_limit
from .result import FixedIirDesign, measured
from .rounding import rounded
from .search import rank, searched
from .words import Biquads

# The search is not certain to succeed at every length that has a solution, so the descent ends only
# after this many failures in a row.
_MAX_FAILURES = 2
_MEETS_SPEC = 1 - 1e-9


def quantize_iir(
    design: IirDesign, bits: int | None, fraction_bits: int | None, method: str, budget: Budget
) -> FixedIirDesign:
    """The arguments are those of `quantize`, which has checked them."""
    real = design.real if isinstance(design, FixedIirDesign) else design
    if fraction_bits is not None:
        bits = _bits_for(real, bits, fraction_bits)
    with one_blas_thread(), np.errstate(all="ignore"):
        grid = IirGrid(real.spec)
        if bits is None:
            fixed = _with_fewest_bits(real, grid, method, budget)
        else:
            fixed = _with_bits(real, grid, bits, fraction_bits, method, budget)
    if doubts := fixed.doubts():
        warn(" ".join(doubts))
    return fixed


def _bits_for(real: IirDesign, bits: int | None, fraction_bits: int) -> int:
    if fraction_bits < 0:
        raise SpecError(f"fraction_bits is {fraction_bits}. Give 0 or more.")
    sizes = np.abs(real.sos[:, :3]).max(axis=1)  # the numerators can share out their gain
    largest = np.append(np.abs(real.sos[:, 4:]), np.exp(np.log(sizes).mean()))
    needed = bits_needed(largest, fraction_bits)
    if needed > MAX_BITS:
        raise SpecError(
            f"fraction_bits is {fraction_bits}, for which this filter needs {needed} bits, and the "
            f"limit is {MAX_BITS}. Give fewer, or leave it out."
        )
    if bits is not None and bits < needed:
        raise SpecError(
            f"The coefficients do not fit in {bits} bits with {fraction_bits} fraction bits. Give "
            f"bits={needed}, or leave fraction_bits out."
        )
    return bits or needed


def _stable_lengths(real: IirDesign) -> list[int]:
    """The word lengths in which the rounded filter is stable."""
    lengths = range(MIN_BITS, MAX_BITS + 1)
    return [bits for bits in lengths if Biquads.of(real.sos, bits, None).rounded().is_usable()]


def _with_bits(
    real: IirDesign,
    grid: IirGrid,
    bits: int,
    fraction_bits: int | None,
    method: str,
    budget: Budget,
) -> FixedIirDesign:
    words = Biquads.of(real.sos, bits, fraction_bits)
    if words.rounded().is_usable():
        start = rounded(real, grid, words)
        return start if method == "round" else searched(grid, words, start, budget)
    lengths = _stable_lengths(real)
    shorter = [length for length in lengths if length < bits]
    if shorter and method != "round" and fraction_bits is None:
        # A shorter word's integers fit this one too.
        widened = Biquads.of(real.sos, shorter[-1], None).rounded().widened(bits)
        return searched(grid, words, measured(real, grid, widened, method), budget)
    word = f"{bits} bits" + ("" if fraction_bits is None else f", {fraction_bits} fractional")
    longer = [length for length in lengths if length > bits]
    remedy = f"No word of up to {MAX_BITS} bits is. Lower the sample rate, or widen the bands."
    if fraction_bits is not None and lengths:
        remedy = f"Leave fraction_bits out. The least word that is stable has {lengths[0]} bits."
    elif longer:
        remedy = (
            f"The {'next' if shorter else 'least'} word that is stable has {longer[0]} bits. "
            "Meeting the spec may take more: leave bits out, or give --bits auto, for the fewest."
        )
    raise DesignError(f"Rounded to {word}, the filter is not stable. {remedy}")


def _with_fewest_bits(
    real: IirDesign, grid: IirGrid, method: str, budget: Budget
) -> FixedIirDesign:
    _check_spec_is_reachable(real)

    def suffices(fixed: FixedIirDesign) -> bool:
        return rank(fixed)[:2] == (False, False)

    lengths = _stable_lengths(real)
    roundings = (_with_bits(real, grid, bits, None, "round", budget) for bits in lengths)
    best = next(filter(suffices, roundings), None)
    if method != "round" and lengths:
        first, failures = best.bits if best else MAX_BITS + 1, 0
        quick = replace(budget, target_level=_MEETS_SPEC)
        for tried, bits in enumerate(range(first - 1, lengths[0] - 1, -1)):
            share = quick.part(1 - 0.8**tried, 1 - 0.8 ** (tried + 1))
            trial = _with_bits(real, grid, bits, None, method, share)
            best, failures = (trial, 0) if suffices(trial) else (best, failures + 1)
            if failures == _MAX_FAILURES:
                break
        if best:
            best = _with_bits(real, grid, best.bits, None, method, budget.part(1, 1))
    if best is None:
        raise DesignError(
            f"No word of up to {MAX_BITS} bits meets the spec, whose margin is "
            f"{_least_margin(real):.3g} dB. Give design_iir a higher order, or relax the spec.",
            real,
            "the real design",
        )
    return best


def _least_margin(real: IirDesign) -> float:
    return min(margin or 0 for margin in real.margins_db)


def _check_spec_is_reachable(real: IirDesign) -> None:
    check_every_band_has_a_limit(real.spec)
    if not real.meets_spec:
        raise DesignError(
            f"No word length meets the spec at order {real.order}: the real coefficients miss it "
            f"by {-_least_margin(real):.3g} dB. Design with a higher order, relax the spec, or "
            "give bits.",
            real,
            "the real design",
        )
