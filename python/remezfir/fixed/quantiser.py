"""One way of quantising, checked once and then used on any design and word."""

from __future__ import annotations

import math
import time
from dataclasses import replace

import numpy as np

from ..bindings import core
from ..minimax import Design
from ..minimax.exchange import peaks_in_hertz
from ..minimax.given import figures_against
from ..minimax.linear_phase import as_solved
from ..minimax.problem import on_main_thread
from ..minimax.progress import Report, part_of, unreported
from ..spec import MAX_TAPS, DesignError, SpecError
from ..spec.values import one_of, positive, shown, whole
from .choice import Choice, Chooser
from .lattice.goal import Budget
from .layout import Layout
from .result import FixedDesign
from .shape import is_spoilt, with_shape_kept
from .unmirrored import MAX_UNMIRRORED_TAPS, mirrored, unmirrored_in_word
from .word import MAX_BITS, MIN_BITS, Word, finest_word

METHODS = ("lattice", "round", "exact")
MAX_SEARCHED_TAPS = 4096
MAX_EFFORT = 1000
DEFAULT_TIME_LIMIT = 120.0

_MOST_PRESSED = 0.92  # of the largest tap
_MOST_PRESSED_TAPS = 512

_UNPROVEN = {"lattice": "searched", "round": "rounded", "exact": "time-limit"}


def checked_budget(effort: float, seed: int) -> Budget:
    if positive("effort", effort) > MAX_EFFORT:
        raise SpecError(f"effort is {shown(effort)}. Give at most {MAX_EFFORT:,}.")
    return Budget(float(effort), whole("seed", seed, 0, 2**64 - 1))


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

    def word(self, design: Design, bits: int) -> Word:
        """A tap that is just too large for one more fraction bit can often be pressed into it."""
        taps = design.taps.view(float) * (self.gain or 1)
        if not mirrored(design):
            return finest_word(np.abs(taps), bits)
        word = finest_word(taps, bits)
        finer = Word(bits, word.fraction_bits + 1)
        if self._method == "round" or self.gain is None or len(taps) > _MOST_PRESSED_TAPS:
            return word
        if not taps.any() or finer.fullest_gain(taps) < _MOST_PRESSED:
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
        self, design: Design, word: Word, report: Report = unreported, good_enough: float = 0.0
    ) -> FixedDesign:
        """Searches again, with more to keep to, if the first search spoils the filter's shape."""

        def searched(posed: Design, report: Report = unreported) -> FixedDesign:
            found = self._searched(posed, word, report, good_enough)
            return found if posed is design else judged_as(found, design, posed is solved)

        solved = as_solved(design)
        found = searched(solved, report)
        if self._method == "round" or (good_enough and not found.meets_spec):
            return found
        if not is_spoilt(found):
            return found
        rounding = Quantiser("round", 1, 0, "free" if self.gain is None else self.gain, None)

        def kept() -> FixedDesign:
            return with_shape_kept(solved, found, rounding.in_word(design, word), searched)

        scaled = design.taps.view(float) * (self.gain or 0)
        is_clipped = self.gain and word.fullest_gain(scaled) < 1
        if not is_clipped or (roomier := finest_word(np.abs(scaled), word.bits)) == word:
            return kept()
        # Clipping the largest tap may be what spoils the shape, so try a word that it fits.
        unclipped = self.in_word(design, roomier, good_enough=good_enough)
        if unclipped.meets_spec or not found.meets_spec:
            return unclipped
        clipped = kept()
        return clipped if clipped.meets_spec and not clipped.hump_db else unclipped

    def _searched(
        self, design: Design, word: Word, report: Report, good_enough: float
    ) -> FixedDesign:
        if not mirrored(design):
            return self._unmirrored(
                design, word, replace(self._budget, good_enough=good_enough, report=report)
            )
        layout = Layout(design)
        chooser = Chooser(design, layout, word, self.gain if design.taps.any() else self.gain or 1)
        rounded = measured(design, layout, word, chooser.rounded(), self._method)
        if self._method == "round":
            return rounded
        deadline = time.monotonic() + self._seconds
        budget = replace(self._budget, good_enough=good_enough, deadline=deadline, report=report)
        choice = chooser.searched(budget, exact=self._method == "exact")
        if choice is None:
            names = " and ".join(str(design.spec.bands[index]) for index in design.held[:3])
            raise DesignError(
                f"No taps of {word.bits} bits were found that hold {names} within the limits "
                "given. Give more bits, or relax those limits. This error's `best` is the rounded "
                "filter.",
                measured(design, layout, word, chooser.rounded(), "round"),
            )
        found = measured(design, layout, word, choice, self._method)
        # The search counts a hair's breadth over a gap's ceiling as error, and `error` does not.
        harmless = not (design.held or design.spec.forced or rounded.transition_peaks)
        return rounded if harmless and rounded.error < found.error else found

    def _unmirrored(self, design: Design, word: Word, budget: Budget) -> FixedDesign:
        searched = self._method == "lattice" and len(design) <= MAX_UNMIRRORED_TAPS
        if self.gain is None or not (searched or self._method == "round"):
            raise SpecError(
                "Taps that are complex or not symmetric take a fixed gain, and no exact method; "
                f"the lattice search takes {MAX_UNMIRRORED_TAPS} of them. "
                + ("Give a number for gain." if self.gain is None else 'Use method="round".')
            )
        return unmirrored_in_word(design, word, self.gain, self._method, budget)

    def meeting(self, design: Design, bits: int, report: Report = unreported) -> FixedDesign:
        """Stops as soon as the spec is met. If it is not, the result says by how much."""
        try:
            return self.in_word(design, self.word(design, bits), report, good_enough=1 - 1e-9)
        except DesignError as error:
            if not isinstance(error.best, FixedDesign):
                raise
            return error.best

    def fewest_bits(self, design: Design, report: Report = unreported) -> int:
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
                    "Design with more taps. This error's `best` has the longest word.",
                    last,
                )
            bits += 1
        while first >= bits > MIN_BITS:
            part = part_of(report, 1 - 0.8 ** (first - bits), 1 - 0.8 ** (first - bits + 1))
            if not self.meeting(design, bits - 1, part).meets_spec:
                break
            bits -= 1
        return bits


def judged_as(found: FixedDesign, design: Design, proof_holds: bool) -> FixedDesign:
    """Integers that were found for a changed problem, with the figures of the design's own."""
    own = {name: getattr(design, name) for name in ("spec", "held", "solved_edges")}
    found = found.revised(**own, real=design)
    figures = figures_against(found, design.spec)
    bound = found.lower_bound
    if not proof_holds:
        bound = 0.0 if any(found.forced_errors) else design.lower_bound
        figures["status"] = "searched"
    return found.revised(**figures, lower_bound=min(bound, figures["error"]))


def measured(
    design: Design, layout: Layout, word: Word, choice: Choice, method: str
) -> FixedDesign:
    taps, nyquist = layout.taps(choice.half * word.step), design.spec.fs / 2
    error, band_errors, weighted, peaks = core.measure(
        layout.problem, taps / choice.gain, on_main_thread()
    )
    f, gains = np.reshape(layout.problem.forced, (-1, 2)).T
    misses = np.abs(layout.waves(f) @ layout.half(taps) / choice.gain - gains)
    misses[misses < 1e-14 * np.abs(taps).sum() / choice.gain] = 0
    # The real filter's bound does not cover taps that miss a forced point or pass a ceiling.
    covered = not misses.any() and design.lower_bound <= error * (1 + 1e-9)
    lower_bound = min(max(design.lower_bound * covered, choice.lower_bound), error)
    proven = lower_bound >= error * (1 - 1e-4)
    return FixedDesign(
        taps.tobytes(),
        **{name: value for name, value in vars(design).items() if name != "taps"}
        | {
            "status": "optimal" if proven and method != "round" else _UNPROVEN[method],
            "error": error,
            "lower_bound": lower_bound,
            "band_errors": tuple(band_errors),
            "weighted_band_errors": tuple(weighted),
            "extremal_frequencies": np.empty(0),
            "transition_peaks": peaks_in_hertz(peaks, nyquist),
            "bits": word.bits,
            "fraction_bits": word.fraction_bits,
            "gain": choice.gain,
            "method": method,
            "forced_errors": tuple(misses.tolist()),
            "real": design,
        },
    )
