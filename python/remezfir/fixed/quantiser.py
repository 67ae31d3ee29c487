"""One way of quantising, checked once and then used on any design and word."""

from __future__ import annotations

import math
import time
from dataclasses import replace

import numpy as np

from ..minimax import as_solved
from ..numerics import (
    MAX_BITS,
    MIN_BITS,
    Budget,
    OnProgress,
    Status,
    checked_budget,
    ignore_progress,
    progress_between,
)
from ..results import Design, fir_against, symmetric_errors
from ..spec import MAX_TAPS, OPTIONS, DesignError, SpecError, one_of, positive, shown
from .choice import Choice, Chooser
from .format import Format
from .layout import Layout
from .result import FixedDesign, fixed_design
from .shape import is_spoilt, with_shape_kept
from .unmirrored import MAX_UNMIRRORED_TAPS, mirrored, unmirrored_in_word
from .word import finest_word, full_scale_gain

METHODS = OPTIONS["method"].choices
MAX_SEARCHED_TAPS = 4096
DEFAULT_TIME_LIMIT = 120.0

_MOST_PRESSED = 0.92  # of the largest tap
_MOST_PRESSED_TAPS = 512

_UNPROVEN = {"lattice": Status.SEARCHED, "round": Status.ROUNDED, "exact": Status.TIME_LIMIT}


class Quantiser:
    def __init__(
        self, method: str, effort: float, seed: int, gain: float | str, time_limit: float | None
    ) -> None:
        self._method = one_of("method", method, METHODS)
        self._budget = checked_budget(effort, seed)
        if isinstance(gain, str) and gain != "free":
            raise SpecError(f'gain is {shown(gain)}. Give a number above zero, or "free".')
        self.gain = None if isinstance(gain, str) else positive("gain", gain, ', or "free"')
        if time_limit is not None and method != "exact":
            raise SpecError(
                f'time_limit is {shown(time_limit)}, but only method="exact" has one. Set effort '
                "instead: it counts work, so that results repeat."
            )
        self.most_taps = MAX_TAPS if method == "round" else MAX_SEARCHED_TAPS
        self._seconds = math.inf
        if method == "exact" and not (isinstance(time_limit, float) and time_limit == math.inf):
            given = DEFAULT_TIME_LIMIT if time_limit is None else time_limit
            self._seconds = min(positive("time_limit", given), 1e6)

    def check_length(self, numtaps: int) -> None:
        if numtaps > self.most_taps:
            raise SpecError(
                f'The filter has {numtaps:,} taps, and method="{self._method}" takes at most '
                f'{MAX_SEARCHED_TAPS:,}. Use method="round", or split the filter into stages.'
            )

    def word(self, design: Design, bits: int) -> Format:
        """A tap that is just too large for one more fraction bit can often be pressed into it."""
        taps = design.taps.view(float) * (self.gain or 1)
        if not mirrored(design):
            return finest_word(np.abs(taps), bits)
        word = finest_word(taps, bits)
        finer = Format(bits, word.fraction_bits + 1)
        if self._method == "round" or self.gain is None or len(taps) > _MOST_PRESSED_TAPS:
            return word
        if not taps.any() or full_scale_gain(finer, taps) < _MOST_PRESSED:
            return word
        design = as_solved(design)
        layout = Layout(design)
        if layout.pinned_centre:
            return word
        plain, pressed = (
            Chooser(design, layout, one, self.gain).searched(Budget(effort=0), exact=False)
            for one in (word, finer)
        )
        return finer if pressed and (not plain or pressed.level < 0.9 * plain.level) else word

    def in_word(
        self,
        design: Design,
        word: Format,
        on_progress: OnProgress = ignore_progress,
        good_enough: float = 0.0,
    ) -> FixedDesign:
        """Searches again, with more to keep to, if the first search spoils the filter's shape."""

        def searched(posed: Design, on_progress: OnProgress = ignore_progress) -> FixedDesign:
            found = self._searched(posed, word, on_progress, good_enough)
            return found if posed is design else judged_as(found, design, posed is solved)

        solved = as_solved(design)
        found = searched(solved, on_progress)
        if self._method == "round" or (good_enough and not found.meets_spec):
            return found
        if not is_spoilt(found):
            return found
        rounding = Quantiser("round", 1, 0, "free" if self.gain is None else self.gain, None)

        def kept() -> FixedDesign:
            return with_shape_kept(solved, found, rounding.in_word(design, word), searched)

        scaled = design.taps.view(float) * (self.gain or 0)
        is_clipped = self.gain and full_scale_gain(word, scaled) < 1
        if not is_clipped or (roomier := finest_word(np.abs(scaled), word.bits)) == word:
            return kept()
        # Clipping the largest tap may be what spoils the shape, so try a word that it fits.
        unclipped = self.in_word(design, roomier, good_enough=good_enough)
        if unclipped.meets_spec or not found.meets_spec:
            return unclipped
        clipped = kept()
        return clipped if clipped.meets_spec and not clipped.hump_db else unclipped

    def _searched(
        self, design: Design, word: Format, on_progress: OnProgress, good_enough: float
    ) -> FixedDesign:
        if not mirrored(design):
            return self._unmirrored(
                design,
                word,
                replace(self._budget, good_enough=good_enough, on_progress=on_progress),
            )
        layout = Layout(design)
        chooser = Chooser(design, layout, word, self.gain if design.taps.any() else self.gain or 1)
        rounded = measured(design, layout, word, chooser.rounded(), self._method)
        if self._method == "round":
            return rounded
        deadline = time.monotonic() + self._seconds
        budget = replace(
            self._budget, good_enough=good_enough, deadline=deadline, on_progress=on_progress
        )
        choice = chooser.searched(budget, exact=self._method == "exact")
        if choice is None:
            names = " and ".join(str(design.spec.bands[index]) for index in design.held[:3])
            raise DesignError(
                f"No taps of {word.bits} bits were found that hold {names} within the limits "
                "given. Give more bits, or relax those limits.",
                measured(design, layout, word, chooser.rounded(), "round"),
                "the rounded filter",
            )
        found = measured(design, layout, word, choice, self._method)
        # The search counts a hair's breadth over a gap's ceiling as error, and `error` does not.
        harmless = not (design.held or design.spec.forced or rounded.transition_peaks)
        return rounded if harmless and rounded.error < found.error else found

    def _unmirrored(self, design: Design, word: Format, budget: Budget) -> FixedDesign:
        searched = self._method == "lattice" and len(design) <= MAX_UNMIRRORED_TAPS
        if self.gain is None or not (searched or self._method == "round"):
            raise SpecError(
                "Taps that are complex or not symmetric take a fixed gain, and no exact method; "
                f"the lattice search takes {MAX_UNMIRRORED_TAPS} of them. "
                + ("Give a number for gain." if self.gain is None else 'Use method="round".')
            )
        return unmirrored_in_word(design, word, self.gain, self._method, budget)

    def meeting(
        self, design: Design, bits: int, on_progress: OnProgress = ignore_progress
    ) -> FixedDesign:
        """Stops as soon as the spec is met. If it is not, the result says by how much."""
        try:
            return self.in_word(design, self.word(design, bits), on_progress, good_enough=1 - 1e-9)
        except DesignError as error:
            if not isinstance(error.best, FixedDesign):
                raise
            return error.best

    def fewest_bits(self, design: Design, on_progress: OnProgress = ignore_progress) -> int:
        """Starts from the word that rounding needs: all that is longer is quickly done."""
        rounding = Quantiser("round", 1, 0, self.gain or 1, None)
        words = range(MIN_BITS, MAX_BITS + 1)
        enough = (bits for bits in words if rounding.meeting(design, bits).meets_spec)
        first = bits = next(enough, MAX_BITS)
        while not (last := self.meeting(design, bits)).meets_spec:
            if bits == MAX_BITS:
                raise DesignError(
                    f"No word of up to {MAX_BITS} bits meets the spec with {len(design)} taps, "
                    f"whose real values have an error of {design.error:.9g} times the limit. "
                    "Design with more taps.",
                    last,
                    "the filter with the longest word",
                )
            bits += 1
        while first >= bits > MIN_BITS:
            part = progress_between(
                on_progress, 1 - 0.8 ** (first - bits), 1 - 0.8 ** (first - bits + 1)
            )
            if not self.meeting(design, bits - 1, part).meets_spec:
                break
            bits -= 1
        return bits


def judged_as(found: FixedDesign, design: Design, proof_holds: bool) -> FixedDesign:
    """Gives integers that were found for a changed problem their figures for `design`'s own."""
    found = replace(found, held=design.held, solved_edges=design.solved_edges, real=design)
    found = fir_against(found, design.spec)
    bound, status = found.lower_bound, found.status
    if not proof_holds:
        bound, status = 0.0 if any(found.forced_errors) else design.lower_bound, Status.SEARCHED
    return replace(found, status=status, lower_bound=min(bound, found.error))


def measured(
    design: Design, layout: Layout, word: Format, choice: Choice, method: str
) -> FixedDesign:
    taps = layout.taps(choice.half * word.step)
    errors = symmetric_errors(layout.problem, taps / choice.gain, design.spec.fs)
    error = errors["error"]
    f, gains = np.reshape(layout.problem.forced, (-1, 2)).T
    misses = np.abs(layout.waves(f) @ layout.half(taps) / choice.gain - gains)
    misses[misses < 1e-14 * np.abs(taps).sum() / choice.gain] = 0
    # The real filter's bound does not cover taps that miss a forced point or pass a ceiling.
    covered = not misses.any() and design.lower_bound <= error * (1 + 1e-9)
    lower_bound = min(max(design.lower_bound * covered, choice.lower_bound), error)
    proven = lower_bound >= error * (1 - 1e-4)
    return fixed_design(
        design,
        taps,
        word,
        errors,
        gain=choice.gain,
        method=method,
        status=Status.OPTIMAL if proven and method != "round" else _UNPROVEN[method],
        lower_bound=lower_bound,
        forced_errors=tuple(misses.tolist()),
    )
