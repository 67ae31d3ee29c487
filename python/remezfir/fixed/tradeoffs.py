"""What more taps save in bits."""

from __future__ import annotations

from functools import cache, partial

from .. import minimax
from ..minimax import DEFAULT_MAX_TAPS, allowed_lengths, best_of_length, estimate
from ..numerics import MIN_BITS, Progress, progress_display, shortest_that_works
from ..results import Design, raise_or_warn
from ..spec import MAX_TAPS, Spec, whole
from .quantiser import Quantiser
from .result import FixedDesign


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
    """Filters that all meet `spec`, from the one with the fewest taps to that with the fewest bits.

    Each has more taps and fewer bits than the one before. `max_taps` is by default a quarter more
    than the fewest. The other arguments are as for `design` and `quantize`.
    """
    quantiser = Quantiser(method, effort, seed, gain, None)
    limit = DEFAULT_MAX_TAPS if max_taps is None else whole("max_taps", max_taps, 1, MAX_TAPS)
    shortest = minimax.design(spec, parity=parity, multiple=multiple, max_taps=limit)
    quantiser.check_length(len(shortest))
    longest = limit if max_taps else len(shortest) + max(len(shortest) // 4, 8, 2 * multiple)
    longest = min(longest, quantiser.most_taps)

    @cache
    def real(numtaps: int) -> Design:
        return best_of_length(spec, numtaps)

    def attempt(bits: int, numtaps: int) -> tuple[float, FixedDesign | None]:
        if not real(numtaps).meets_spec:
            return real(numtaps).error, None
        fixed = quantiser.meeting(real(numtaps), bits)
        return max(fixed.weighted_band_errors), fixed if fixed.meets_spec else None

    def shortest_in(bits: int, least: int) -> FixedDesign | None:
        best = None
        for lengths in allowed_lengths(spec, parity, multiple, longest):
            first = max(lengths.start, least + (lengths.start - least) % lengths.step)
            lengths = range(first, len(best) if best else lengths.stop, lengths.step)
            decay = estimate(spec, first % 2).decay
            best = shortest_that_works(partial(attempt, bits), lengths, first, decay) or best
        return best

    with progress_display(progress, "Trading taps for bits") as on_progress:
        found = [quantiser.meeting(shortest, quantiser.fewest_bits(shortest))]
        while found[-1].bits > MIN_BITS:
            on_progress(1 - 0.7 ** len(found))
            if not (narrower := shortest_in(found[-1].bits - 1, len(found[-1]))):
                break
            found = [one for one in found if len(one) < len(narrower)] + [narrower]
        found = [quantiser.in_word(one.real, quantiser.word(one.real, one.bits)) for one in found]
    for one in found:
        raise_or_warn(one)
    return found
