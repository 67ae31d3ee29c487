"""Runs the chosen method of quantisation on a design, and measures the result."""

from __future__ import annotations

import math
import time
from dataclasses import replace

import numpy as np

from ..minimax import with_solved_spec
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
from ..spec import MAX_TAPS, OPTIONS, DesignError, SpecError, checked_positive, format_value, one_of
from .choice import Choice, Chooser
from .format import Format
from .general_taps import MAX_ASYMMETRIC_TAPS, is_real_symmetric, quantise_asymmetric
from .keep_objective import (
    has_own_objective,
    keeping_energy,
    keeping_flatness,
    power_of,
    rounding_noise,
)
from .layout import Layout
from .restore_shape import is_spoilt, restore_shape
from .result import FixedDesign, fixed_design
from .word import finest_word, full_scale_gain

METHODS = OPTIONS["method"].choices
MAX_SEARCHED_TAPS = 4096
DEFAULT_TIME_LIMIT = 120.0

# A longer time limit, in seconds, is cut to this, which is over eleven days.
_LONGEST_TIME_LIMIT = 1e6

# One more fraction bit is tried if the word then still holds this fraction of the largest tap.
_MIN_CLIPPED_FRACTION = 0.92
# That trial costs two quick searches, so longer filters skip it.
_MAX_TAPS_FOR_FINER_WORD = 512
# The finer word is taken only if it clearly wins, by bringing the level below this fraction.
_CLIPPING_MUST_REACH = 0.9

# By default, integer taps may have this many times a least-energy design's power, which is 1 dB.
_POWER_GROWTH = 1.259
# A level of 1 just meets the spec. This one meets it with a margin for round-off.
MEETS_SPEC_LEVEL = 1 - 1e-9
# A result is optimal if its lower bound is within this fraction of its error.
_OPTIMALITY_GAP = 1e-4
# A forced point's error is only round-off below this fraction of the sum of the taps' magnitudes.
_ROUND_OFF = 1e-14
# The number of words to try is not known, so each leaves this fraction of the remaining progress.
_PROGRESS_LEFT = 0.8

_UNPROVEN = {"lattice": Status.SEARCHED, "round": Status.ROUNDED, "exact": Status.TIME_LIMIT}


class Quantiser:
    """The options of `quantize`, checked once and then applied to any design and word.

    Attributes:
        gain: the fixed gain, or None if the search chooses it.
        max_taps: the longest filter that the method accepts.
    """

    def __init__(
        self, method: str, effort: float, seed: int, gain: float | str, time_limit: float | None
    ) -> None:
        self._method = one_of("method", method, METHODS)
        self._budget = checked_budget(effort, seed)
        if isinstance(gain, str) and gain != "free":
            raise SpecError(f'gain is {format_value(gain)}. Give a number above zero, or "free".')
        self.gain = None if isinstance(gain, str) else checked_positive("gain", gain, ', or "free"')
        if time_limit is not None and method != "exact":
            raise SpecError(
                f'time_limit is {format_value(time_limit)}, but only method="exact" has one. Set '
                "effort instead: it counts work, so that results repeat."
            )
        self.max_taps = MAX_TAPS if method == "round" else MAX_SEARCHED_TAPS
        self._seconds = math.inf
        if method == "exact" and not (isinstance(time_limit, float) and time_limit == math.inf):
            seconds = DEFAULT_TIME_LIMIT if time_limit is None else time_limit
            self._seconds = min(checked_positive("time_limit", seconds), _LONGEST_TIME_LIMIT)

    def check_length(self, numtaps: int) -> None:
        if numtaps > self.max_taps:
            raise SpecError(
                f'The filter has {numtaps:,} taps, and method="{self._method}" takes at most '
                f'{MAX_SEARCHED_TAPS:,}. Use method="round", or split the filter into stages.'
            )

    def choose_word(self, design: Design, bits: int) -> Format:
        """Chooses the fraction bits for a word length of `bits`.

        It takes the most at which the taps fit. If the largest tap is only just too large for one
        more, the search can often make up for clipping that tap, so quick searches compare the two
        words.
        """
        taps = design.taps.view(float) * (self.gain or 1)
        if not is_real_symmetric(design):
            return finest_word(np.abs(taps), bits)
        word = finest_word(taps, bits)
        finer = Format(bits, word.fraction_bits + 1)
        if self._method == "round" or self.gain is None or len(taps) > _MAX_TAPS_FOR_FINER_WORD:
            return word
        if not taps.any() or full_scale_gain(finer, taps) < _MIN_CLIPPED_FRACTION:
            return word
        design = with_solved_spec(design)
        layout = Layout(design)
        if layout.pinned_centre:
            return word
        unclipped, clipped = (
            Chooser(design, layout, trial_word, self.gain).search(Budget(effort=0), exact=False)
            for trial_word in (word, finer)
        )
        if clipped and (not unclipped or clipped.level < _CLIPPING_MUST_REACH * unclipped.level):
            return finer
        return word

    def quantise(
        self,
        design: Design,
        word: Format,
        on_progress: OnProgress = ignore_progress,
        target_level: float = 0.0,
        keep_word: bool = False,
    ) -> FixedDesign:
        """Quantises `design` to `word`. The search stops early at the level `target_level`.

        If the first result gives up a passband or has a new hump, the search runs again with more
        constraints: see restore_shape.py. If the word clips the largest tap, the result may have
        one fraction bit fewer instead, unless `keep_word` forbids that.
        """

        def search(modified: Design, on_progress: OnProgress = ignore_progress) -> FixedDesign:
            result = self._quantise_once(modified, word, on_progress, target_level)
            return result if modified is design else _remeasure(result, design, modified is solved)

        solved = with_solved_spec(design)
        rounding = _rounding("free" if self.gain is None else self.gain)
        if self._method != "round" and has_own_objective(design):
            rounded = rounding.quantise(design, word)
            step = word.step / rounded.gain
            solved = keeping_flatness(solved, step)

            def whole_search(modified: Design) -> FixedDesign:
                found = self._quantise_once(modified, word, on_progress, 0.0)
                return _remeasure(found, design, proof_holds=False)

            if design.has_least_energy and (
                kept := keeping_energy(solved, step, rounded, whole_search)
            ):
                return kept
        result = search(solved, on_progress)
        if self._method == "round" or (target_level and not result.meets_spec):
            return result
        if not is_spoilt(result):
            return result

        def repair_shape() -> FixedDesign:
            return restore_shape(solved, result, rounding.quantise(design, word), search)

        if keep_word or self.gain is None:
            return repair_shape()
        scaled = design.taps.view(float) * self.gain
        coarser = finest_word(np.abs(scaled), word.bits)
        if full_scale_gain(word, scaled) >= 1 or coarser == word:
            return repair_shape()
        # Clipping the largest tap may be what spoils the shape, so try a word that it fits.
        unclipped = self.quantise(design, coarser, target_level=target_level)
        if unclipped.meets_spec or not result.meets_spec:
            return unclipped
        clipped = repair_shape()
        return clipped if clipped.meets_spec and not clipped.hump_db else unclipped

    def _quantise_once(
        self, design: Design, word: Format, on_progress: OnProgress, target_level: float
    ) -> FixedDesign:
        """Runs the method once, with no check on the filter's shape."""
        if not is_real_symmetric(design):
            return self._quantise_asymmetric(
                design,
                word,
                replace(self._budget, target_level=target_level, on_progress=on_progress),
            )
        layout = Layout(design)
        # Taps that are all 0 give no gain to choose.
        gain = 1 if self.gain is None and not design.taps.any() else self.gain
        chooser = Chooser(design, layout, word, gain)
        rounded = measured_result(design, layout, word, chooser.rounded(), self._method)
        if self._method == "round":
            return rounded
        deadline = time.monotonic() + self._seconds
        budget = replace(
            self._budget, target_level=target_level, deadline=deadline, on_progress=on_progress
        )
        choice = chooser.search(budget, exact=self._method == "exact")
        if choice is None:
            names = " and ".join(str(design.spec.bands[index]) for index in design.held[:3])
            raise DesignError(
                f"No taps of {word.bits} bits were found that hold {names} within the limits "
                "given. Give more bits, or relax those limits.",
                measured_result(design, layout, word, chooser.rounded(), "round"),
                "the rounded filter",
            )
        result = measured_result(design, layout, word, choice, self._method)
        # The search's level counts even a tiny excess over a gap's ceiling, but `error` does not.
        # So rounding may have the smaller error, and then wins if it breaks no constraint.
        rounding_is_valid = not (design.held or design.spec.forced or rounded.transition_peaks)
        return rounded if rounding_is_valid and rounded.error < result.error else result

    def _quantise_asymmetric(self, design: Design, word: Format, budget: Budget) -> FixedDesign:
        """Quantises taps that are complex or not symmetric, for which fewer options exist."""
        can_search = self._method == "lattice" and len(design) <= MAX_ASYMMETRIC_TAPS
        if self.gain is None or not (can_search or self._method == "round"):
            raise SpecError(
                "Taps that are complex or not symmetric take a fixed gain, and no exact method; "
                f"the lattice search takes {MAX_ASYMMETRIC_TAPS} of them. "
                + ("Give a number for gain." if self.gain is None else 'Use method="round".')
            )
        return quantise_asymmetric(design, word, self.gain, self._method, budget)

    def try_to_meet_spec(
        self, design: Design, bits: int, on_progress: OnProgress = ignore_progress
    ) -> FixedDesign:
        """Searches in `bits` bits until the spec is met. If it is not, returns the best attempt."""
        try:
            return self.quantise(
                design, self.choose_word(design, bits), on_progress, target_level=MEETS_SPEC_LEVEL
            )
        except DesignError as error:
            if not isinstance(error.best, FixedDesign):
                raise
            return error.best

    def fewest_bits_for_energy(self, design: Design, on_progress: OnProgress) -> FixedDesign:
        """The result in the shortest word that meets the spec, and nearly keeps the mean power."""
        most = _POWER_GROWTH * power_of(design)
        taps = np.abs(design.taps.view(float)) * (self.gain or 1)
        for bits in range(MIN_BITS, MAX_BITS + 1):
            noise = rounding_noise(len(design), finest_word(taps, bits).step / (self.gain or 1))
            # The search can hide some of the noise, but not more than this.
            if (noise / design.spec.peak_gain) ** 2 < most or bits == MAX_BITS:
                result = self.try_to_meet_spec(design, bits, on_progress)
                if result.meets_spec and power_of(result) <= most:
                    break
        return result

    def fewest_bits(self, design: Design, on_progress: OnProgress = ignore_progress) -> int:
        """The shortest word length at which the method meets the spec.

        It starts at the word length that rounding needs, and removes one bit at a time. Searches
        that succeed stop early, so only the last one, which fails, takes the whole effort.
        """
        rounding = _rounding(1 if self.gain is None else self.gain)
        word_lengths = range(MIN_BITS, MAX_BITS + 1)
        enough = (
            bits for bits in word_lengths if rounding.try_to_meet_spec(design, bits).meets_spec
        )
        first = bits = next(enough, MAX_BITS)
        while not (last := self.try_to_meet_spec(design, bits)).meets_spec:
            if bits == MAX_BITS:
                raise DesignError(
                    f"No word of up to {MAX_BITS} bits meets the spec with {len(design)} taps, "
                    f"whose real values have an error of {design.error:.9g} times the limit. "
                    "Design with more taps.",
                    last,
                    "the filter with the longest word",
                )
            bits += 1
        if bits > first:  # a shorter word has just failed
            return bits
        while bits > MIN_BITS:
            part = progress_between(
                on_progress,
                1 - _PROGRESS_LEFT ** (first - bits),
                1 - _PROGRESS_LEFT ** (first - bits + 1),
            )
            if not self.try_to_meet_spec(design, bits - 1, part).meets_spec:
                break
            bits -= 1
        return bits


def _rounding(gain: float | str) -> Quantiser:
    return Quantiser("round", effort=1, seed=0, gain=gain, time_limit=None)


def _remeasure(result: FixedDesign, design: Design, proof_holds: bool) -> FixedDesign:
    """Measures taps that were found for a modified problem against the spec of `design`.

    Their status and lower bound are kept only if `proof_holds`.
    """
    result = replace(result, held=design.held, solved_edges=design.solved_edges, real=design)
    result = fir_against(result, design.spec)
    bound, status = result.lower_bound, result.status
    if not proof_holds or has_own_objective(design):
        bound = (
            0.0 if any(result.forced_errors) or has_own_objective(design) else design.lower_bound
        )
        status = Status.SEARCHED
    return replace(result, status=status, lower_bound=min(bound, result.error))


def measured_result(
    design: Design, layout: Layout, word: Format, choice: Choice, method: str
) -> FixedDesign:
    """Measures the chosen integers on the continuous bands, and returns them as a `FixedDesign`."""
    taps = layout.taps(choice.half_taps * word.step)
    errors = symmetric_errors(layout.problem, taps / choice.gain, design.spec)
    error = errors["error"]
    f, gains = np.reshape(layout.problem.forced, (-1, 2)).T
    forced_errors = np.abs(layout.basis_functions(f) @ layout.half_taps(taps) / choice.gain - gains)
    forced_errors[forced_errors < _ROUND_OFF * np.abs(taps).sum() / choice.gain] = 0
    # The real filter's bound does not cover taps that miss a forced point or a flatness, or that
    # exceed a ceiling.
    covered = not (forced_errors.any() or has_own_objective(design))
    covered = covered and design.lower_bound <= error * (1 + 1e-9)
    real_bound = design.lower_bound if covered else 0.0
    lower_bound = min(max(real_bound, choice.lower_bound), error)
    proven = lower_bound >= error * (1 - _OPTIMALITY_GAP)
    return fixed_design(
        design,
        taps,
        word,
        errors,
        gain=choice.gain,
        method=method,
        status=Status.OPTIMAL if proven and method != "round" else _UNPROVEN[method],
        lower_bound=lower_bound,
        forced_errors=tuple(forced_errors.tolist()),
    )
