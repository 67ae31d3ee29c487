"""Lists how many bits a longer filter saves."""

from __future__ import annotations

from functools import cache, partial

from .. import minimax
from ..minimax import DEFAULT_MAX_TAPS, allowed_lengths, best_of_length, estimate_length
from ..numerics import MIN_BITS, Progress, progress_display, shortest_that_works
from ..results import Design, raise_or_warn
from ..spec import MAX_TAPS, Spec, checked_int
from .quantiser import Quantiser
from .result import FixedDesign

# The number of words to try is not known, so each leaves this fraction of the remaining progress.
_PROGRESS_LEFT = 0.7


def tradeoffs(
    spec: Spec,
    *,
    max_taps: int | None = None,
    parity: str | None = None,
    multiple: int = 1,
    method: str = "lattice",
    effort: float = 1.0,
    seed: int = 0,
    gain: float | str = 1.0,
    progress: Progress = None,
) -> list[FixedDesign]:
    """Lists the combinations of filter length and word length that meet `spec`.

    The shortest filter has little margin for quantisation error, so a few more taps often allow a
    shorter word.

    Args:
        spec: the bands, each with a limit in decibels.
        max_taps: the longest filter to try. By default, a quarter more than the fewest taps, and at
            least 8 more.
        parity, multiple: which lengths are allowed, as for `design`.
        method, effort, seed, gain, progress: as for `quantize`.

    Returns:
        A list of `FixedDesign`s, starting with the shortest filter. Each has more taps and fewer
            bits than the one before.

    Raises:
        SpecError: an argument is malformed, a band has no limit, or the spec needs more than
            `max_taps` taps or more than the method accepts.
        DesignError: no word length meets the spec with the fewest taps.

    >>> spec = Spec.lowpass(48e3, (6e3, 16e3), ripple_db=1, atten_db=30)
    >>> [(len(taps), taps.bits) for taps in tradeoffs(spec, effort=0.1)]
    [(7, 9), (8, 5)]
    """
    quantiser = Quantiser(method, effort, seed, gain, None)
    limit = DEFAULT_MAX_TAPS if max_taps is None else checked_int("max_taps", max_taps, 1, MAX_TAPS)
    shortest = minimax.design(spec, parity=parity, multiple=multiple, max_taps=limit)
    quantiser.check_length(len(shortest))
    longest = limit if max_taps else len(shortest) + max(len(shortest) // 4, 8, 2 * multiple)
    longest = min(longest, quantiser.max_taps)

    @cache
    def real_design(numtaps: int) -> Design:
        return best_of_length(spec, numtaps)

    def attempt(bits: int, numtaps: int) -> tuple[float, FixedDesign | None]:
        """The weighted error at this size, and the filter if it meets the spec."""
        if not real_design(numtaps).meets_spec:
            return real_design(numtaps).error, None
        fixed = quantiser.try_to_meet_spec(real_design(numtaps), bits)
        return max(fixed.weighted_band_errors), fixed if fixed.meets_spec else None

    def shortest_with_bits(bits: int, min_taps: int) -> FixedDesign | None:
        """The shortest filter of at least `min_taps` taps that meets the spec in `bits` bits."""
        best = None
        for lengths in allowed_lengths(spec, parity, multiple, longest):
            first = max(lengths.start, min_taps + (lengths.start - min_taps) % lengths.step)
            lengths = range(first, len(best) if best else lengths.stop, lengths.step)
            decay = estimate_length(spec, first % 2).decay
            best = shortest_that_works(partial(attempt, bits), lengths, first, decay) or best
        return best

    with progress_display(progress, "Trading taps for bits") as on_progress:
        results = [quantiser.try_to_meet_spec(shortest, quantiser.fewest_bits(shortest))]
        while results[-1].bits > MIN_BITS:
            on_progress(1 - _PROGRESS_LEFT ** len(results))
            if not (narrower := shortest_with_bits(results[-1].bits - 1, len(results[-1]))):
                break
            results = [result for result in results if len(result) < len(narrower)] + [narrower]
        # Those searches stopped as soon as they met the spec. Now give each the whole effort.
        results = [
            quantiser.quantise(result.real, quantiser.choose_word(result.real, result.bits))
            for result in results
        ]
    for result in results:
        raise_or_warn(result)
    return results
