"""Turns a design's real taps into the best integer taps that can be found."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, overload

from .. import minimax
from ..numerics import (
    MAX_BITS,
    Progress,
    Status,
    checked_bits,
    checked_budget,
    checked_fraction_bits,
    progress_between,
    progress_display,
)
from ..results import (
    Design,
    FarrowFilter,
    FilterBank,
    IirDesign,
    Multistage,
    RatePlan,
    raise_or_warn,
)
from ..spec import DesignError, SpecError, format_value
from .biquads import FixedIirDesign, quantize_iir
from .format import Format
from .quantiser import Quantiser
from .result import FixedDesign
from .word import check_every_band_has_a_limit, check_resolution, check_taps_fit, shortest_word

# The share of the progress bar for choosing the word length, ahead of the final search.
_WORD_SEARCH_PROGRESS = 0.7


@overload
def quantize(design: IirDesign, bits: int | None = None, **options: Any) -> FixedIirDesign: ...
@overload
def quantize(design: Design, bits: int | None = None, **options: Any) -> FixedDesign: ...
def quantize(  # type: ignore[misc]
    design: Design | IirDesign,
    bits: int | None = None,
    *,
    fraction_bits: int | None = None,
    method: str = "lattice",
    effort: float = 1.0,
    seed: int = 0,
    gain: float | str = 1.0,
    hold: int | Iterable[int] | None = None,
    transitions: str | None = None,
    time_limit: float | None = None,
    progress: Progress = None,
) -> FixedDesign | FixedIirDesign:
    """Finds integer coefficients for a design, with its size and the least weighted error found.

    The result is never worse than rounding each tap, except to keep held bands, forced points, or
    bounded or monotonic transitions that rounding breaks.

    If a given word is too short for the spec, that is not an error: check `meets_spec`. The
    passbands then stay within their limits, or as good as rounding leaves them, and `report()`
    shows the attenuation that remains.

    Args:
        design: an FIR `Design` or a `FilterBank`. An `IirDesign` is accepted too, and so is a
            polynomial or a combination from `approx`, all without `gain`, `hold`, `transitions` or
            `time_limit`.
        bits: the word length, including the sign bit, from 2 to 48. By default, the fewest bits
            that meet the spec, and that keep a least-energy design's mean power within 1 dB.
        fraction_bits: the number of bits after the binary point. By default, the most for which the
            taps fit. If it is given without `bits`, the word is the shortest that holds the taps.
            An IIR filter's numerators each have their own binary point, unless this is given.
        method: "lattice" searches for the best combination of integers, and "round" rounds each
            tap. "exact" searches, and then proves the result optimal or improves it; it is not
            for IIR filters.
        effort: scales the search's work, up to 1,000. More effort never gives a worse result.
        seed: the random seed. A different seed gives a different search.
        gain: a linear factor that multiplies the filter. With "free", the search chooses the factor
            too, and the result's `gain` holds it.
        hold, transitions: as for `design`. By default, the design's own settings apply.
        time_limit: the seconds that "exact" may spend on each word length; 120 by default.
        progress: whether to draw a progress bar, or a function to call with the share that is done.
            By default, a long search draws a bar on a terminal.

    Returns:
        A `FixedDesign`, whose `integers` are the taps. An IIR filter gives a `FixedIirDesign`, an
            approximation a `FixedApproximation`, and a bank a bank of two `FixedDesign`s.

    Raises:
        SpecError: an argument is malformed, the taps do not fit the word, or the word length is
            left open and a band has no limit.
        DesignError: no word length meets the spec, or the given word cannot keep the held bands, or
            is too short for an IIR filter to be stable.

    Warns:
        DesignWarning: the gain peaks or has a hump between the bands, a forced point is missed, or
            every tap is 0.

    >>> quantize(firpm(34, [0, 0.4, 0.5, 1], [1, 1, 0, 0]), bits=8, fraction_bits=7)
    <FixedDesign: 35 taps of 8 bits, 3... dB, delay 17, error 0.03..., searched>
    """
    if not isinstance(design, Design | IirDesign) and _is_approximation(design):
        _refuse("filters", "an approximation", gain, hold, transitions, time_limit)
        return design.quantize(
            bits, fraction_bits=fraction_bits, method=method, effort=effort, seed=seed
        )
    quantiser = Quantiser(method, effort, seed, gain, time_limit)
    bits = None if bits is None else checked_bits(bits)
    fraction_bits = None if fraction_bits is None else checked_fraction_bits(fraction_bits)
    if isinstance(design, FilterBank):
        if fraction_bits is not None or hold is not None or transitions is not None:
            raise SpecError(
                "fraction_bits, hold and transitions are for one filter. Leave them out, or "
                "quantise the bank's analysis and synthesis one by one."
            )
        return _quantised_bank(design, bits, quantiser)  # type: ignore[no-any-return]
    if isinstance(design, Multistage):
        raise SpecError("design is a chain of filters. Quantise each design in its `stages`.")
    if isinstance(design, RatePlan | FarrowFilter):
        raise SpecError(
            f"design is a {type(design).__name__}, which has only floating-point coefficients. For "
            "integer taps, use families.multistage or families.resampler."
        )
    if isinstance(design, IirDesign):
        _refuse("FIR filters", "an IIR filter", gain, hold, transitions, time_limit)
        if method == "exact":
            raise SpecError(
                'method is "exact", which is for FIR filters. Give "lattice" or "round".'
            )
        with progress_display(progress, "Quantising") as on_progress:
            budget = replace(checked_budget(effort, seed), on_progress=on_progress)
            return quantize_iir(design, bits, fraction_bits, method, budget)
    if not isinstance(design, Design):
        raise SpecError(
            f"design is {format_value(design)}. Give what remezfir.design or remezfir.firpm "
            "returns, itself and not its `taps`: the search needs the bands. For taps with no "
            "spec, use quantize_taps."
        )
    quantiser.check_length(len(design))
    real_design = design.unquantized()
    if hold is not None or transitions is not None:
        if not real_design.linear_phase:
            raise SpecError("hold and transitions would undo this design's phase. Leave them out.")
        held = real_design.held if hold is None else hold
        real_design = minimax.design(
            real_design.spec,
            len(real_design),
            hold=held,
            transitions=transitions,
            objective="energy" if real_design.has_least_energy else "minimax",
        )

    with progress_display(progress, "Quantising") as on_progress:
        keeps_energy = real_design.has_least_energy and real_design.status is not Status.ROUND_OFF
        if keeps_energy and bits is None and fraction_bits is None:
            fixed = quantiser.fewest_bits_for_energy(real_design, on_progress)
            raise_or_warn(fixed)
            return fixed
        if fraction_bits is not None:
            word = _word_with(real_design, bits, fraction_bits, quantiser.gain)
        elif bits is not None:
            word = quantiser.choose_word(real_design, bits)
        else:
            _check_spec_is_reachable(real_design)
            word = quantiser.choose_word(
                real_design,
                quantiser.fewest_bits(
                    real_design, progress_between(on_progress, 0, _WORD_SEARCH_PROGRESS)
                ),
            )
            on_progress = progress_between(on_progress, _WORD_SEARCH_PROGRESS, 1)
        fixed = quantiser.quantise(
            real_design, word, on_progress, keep_word=fraction_bits is not None
        )
    raise_or_warn(fixed)
    return fixed


def _refuse(meant_for: str, given: str, gain: Any, *others: Any) -> None:
    """Raises an error if gain, hold, transitions or time_limit is set."""
    names = "gain", "hold", "transitions", "time_limit"
    for name, value in zip(names, (None if gain == 1 else gain, *others), strict=True):
        if value is not None and value is not False:
            raise SpecError(f"{name} is for {meant_for}, and not for {given}. Leave it out.")


def _quantised_bank(bank: FilterBank, bits: int | None, quantiser: Quantiser) -> Any:
    """Both filters get the same word length: by default, the shortest that meets the spec."""
    if quantiser.gain != 1:
        raise SpecError("A filter bank has a gain of 1. Leave out gain.")
    pair = bank.analysis.unquantized(), bank.synthesis.unquantized()
    quantiser.check_length(max(map(len, pair)))
    for length in [bits] if bits else range(quantiser.fewest_bits(pair[0]), MAX_BITS + 1):
        analysis, synthesis = (
            quantiser.quantise(one, quantiser.choose_word(one, length)) for one in pair
        )
        bank = replace(bank, analysis=analysis, synthesis=synthesis)
        if bank.meets_spec:
            break
    return bank


def _is_approximation(value: object) -> bool:
    from ..approx import Combination, FixedApproximation, Polynomial

    return isinstance(value, Polynomial | Combination | FixedApproximation)


def _word_with(design: Design, bits: int | None, fraction_bits: int, gain: float | None) -> Format:
    """The word for a given number of fraction bits, checked against the taps."""
    taps = design.taps.view(float) * (gain or 1)
    word = shortest_word(taps, fraction_bits) if bits is None else Format(bits, fraction_bits)
    if gain is not None:
        check_taps_fit(taps, word)
    if gain is not None or bits is None:
        check_resolution(taps, word)
    return word


def _check_spec_is_reachable(design: Design) -> None:
    """Raises an error unless the spec has limits, and the real taps meet them."""
    check_every_band_has_a_limit(design.spec)
    if not design.meets_spec:
        shortfall = -min(margin or 0 for margin in design.margins_db)
        raise DesignError(
            f"No word length meets the spec with {len(design)} taps: the real ones miss it by "
            f"{shortfall:.3g} dB. Design with more taps, relax the spec, or give bits.",
            design,
            "the real design",
        )
