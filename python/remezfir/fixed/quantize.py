"""From real taps to the best integer ones."""

from __future__ import annotations

from collections.abc import Iterable

from .. import minimax
from ..numerics import (
    Progress,
    checked_bits,
    checked_fraction_bits,
    progress_between,
    progress_display,
)
from ..results import Design, raise_or_warn
from ..spec import DesignError, SpecError, shown
from .format import Format
from .quantiser import Quantiser
from .result import FixedDesign
from .word import check_resolution, check_room, shortest_word


def quantize(
    design: Design,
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
) -> FixedDesign:
    """The filter of the same length and spec whose taps fit in a word of `bits` bits.

    >>> quantize(firpm(34, [0, 0.4, 0.5, 1], [1, 1, 0, 0]), bits=8, fraction_bits=7)
    <FixedDesign: 35 taps of 8 bits (7 fractional), error 0.03001, searched>

    It is never worse than rounding, except to keep held bands, forced points or monotonic
    transitions that rounding breaks. A given word that misses the spec is no error: the passbands
    then stay at their limits, or as good as rounding's, and `report()` has the attenuation left.

    Args:
        bits: with the sign. By default, the fewest that meet the spec.
        fraction_bits: by default, the most for which the taps fit. Alone, it sets `bits` too.
        method: "lattice" searches, "round" rounds each tap, and "exact" proves the optimum.
        effort: scales the search's work. More is never worse.
        seed: another one gives another search.
        gain: multiplies the filter. "free" chooses that factor too; the result's `gain` has it.
        hold, transitions: as for `design`. By default, as the design has them.
        time_limit: the seconds that "exact" may spend on one word length; 120 by default.
        progress: whether to draw a bar, or a function to call with the share that is done. By
            default a long run draws one on a terminal.

    Raises:
        SpecError: an argument is malformed, or the taps do not fit the word.
        DesignError: no word meets the spec, or this one cannot keep the held bands.
    """
    if not isinstance(design, Design) and _is_approximation(design):
        for_filters = {
            "gain": gain != 1,
            "hold": hold,
            "transitions": transitions,
            "time_limit": time_limit,
        }
        for name, given in for_filters.items():
            if given is not None and given is not False:
                raise SpecError(
                    f"{name} is for filters, and not for an approximation. Leave it out."
                )
        return design.quantize(
            bits, fraction_bits=fraction_bits, method=method, effort=effort, seed=seed
        )
    quantiser = Quantiser(method, effort, seed, gain, time_limit)
    bits = None if bits is None else checked_bits(bits)
    fraction_bits = None if fraction_bits is None else checked_fraction_bits(fraction_bits)
    if not isinstance(design, Design):
        raise SpecError(
            f"design is {shown(design)}. Give what remezfir.design or remezfir.firpm returns, "
            "itself and not its `taps`: the search needs the bands."
        )
    quantiser.check_length(len(design))
    real = design.unquantized
    if hold is not None or transitions is not None:
        if not real.linear_phase:
            raise SpecError("hold and transitions would undo this design's phase. Leave them out.")
        held = real.held if hold is None else hold
        real = minimax.design(real.spec, len(real), hold=held, transitions=transitions)

    with progress_display(progress, "Quantising") as on_progress:
        if fraction_bits is not None:
            word = _word_with(real, bits, fraction_bits, quantiser.gain)
        elif bits is not None:
            word = quantiser.word(real, bits)
        else:
            _check_some_word_will_do(real)
            word = quantiser.word(
                real, quantiser.fewest_bits(real, progress_between(on_progress, 0, 0.7))
            )
            on_progress = progress_between(on_progress, 0.7, 1)
        fixed = quantiser.in_word(real, word, on_progress)
    raise_or_warn(fixed)
    return fixed


def _is_approximation(value: object) -> bool:
    from ..approx import Combination, FixedApproximation, Polynomial

    return isinstance(value, Polynomial | Combination | FixedApproximation)


def _word_with(design: Design, bits: int | None, fraction_bits: int, gain: float | None) -> Format:
    taps = design.taps.view(float) * (gain or 1)
    word = shortest_word(taps, fraction_bits) if bits is None else Format(bits, fraction_bits)
    if gain is not None:
        check_room(taps, word)
    if gain is not None or bits is None:
        check_resolution(taps, word)
    return word


def _check_some_word_will_do(design: Design) -> None:
    for band in design.spec.bands:
        if not band.limited:
            raise SpecError(
                f"No word length can be chosen while {band} has no limit. Give bits, or design "
                "from a Spec whose bands all have ripple_db or atten_db."
            )
    if not design.meets_spec:
        shortfall = -min(margin or 0 for margin in design.margins_db)
        raise DesignError(
            f"No word length meets the spec with {len(design)} taps: the real ones miss it by "
            f"{shortfall:.3g} dB. Design with more taps, relax the spec, or give bits.",
            design,
            "the real design",
        )
