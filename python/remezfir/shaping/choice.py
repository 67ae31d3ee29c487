"""`shaping.design`: builds modulators of each kind for a band or a filter, and picks the best.

These terms are used here:

plant   the filter that follows the modulator. For a band, it is the ideal filter of that band.
cells   the frequency intervals on which the plant's power is taken to be constant, so that an
        integral over frequency is a weighted sum.
gamma   the ratio of the quantiser's input power to its error power. A larger value leaves room
        for more aggressive shaping: see optimal_feedback.py.
sigma   the parameter that spaces an exponential modulator's feedback taps. A larger value
        allows larger inputs, but leaves more error: see classic.py.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..numerics import in_steps, take_step
from ..spec import (
    DesignError,
    Floats,
    SpecError,
    checked_int,
    checked_positive,
    checked_reals,
    format_value,
)
from . import classic, rating, stability
from .modulator import Modulator, checked_quantiser, run_loop
from .optimal_feedback import MAX_ORDER, MIN_OUT_OF_BAND_WEIGHT, least_distortion
from .plant import MAX_OVERSAMPLING, Plant, band_plant, checked_oversampling, plant_of
from .whitening import Whitener, polynomials

MAX_BITS = 24

# `band` is read up to this length, so that a list of the wrong length gets the message about bands.
_MAX_EDGES_READ = 100

# The orders that are tried by default.
_OPTIMAL_ORDERS = 2, 4, 6, 8
_CLASSIC_ORDERS = range(1, 9)

# A higher order, or the loss of a stability proof, must improve the SNR by this much.
_MIN_IMPROVEMENT_DB = 0.5
# A quick rating of the SNR may be wrong by this much.
_RATING_ERROR_DB = 2.0
# More SNR than this is of no use: it is far beyond the precision of float32 samples.
_ENOUGH_SNR_DB = 200.0
# The linear model only estimates the SNR, so it needs a margin to count as enough.
_ENOUGH_LINEAR_DB = _ENOUGH_SNR_DB + 3
# An unproven loop whose safe input is below this fraction of full scale is close to instability.
# Its merit loses this many decibels for each factor of 10 by which it falls short.
_PREFERRED_INPUT = 0.35
_PENALTY_DB_PER_DECADE = 120
# If this fraction of full scale is provably safe, a simulation could add little.
_SUFFICIENT_PROVEN_INPUT = 0.9

# These trade the time of the search for the chance of missing the best modulator: how many classic
# modulators are simulated, and how many leaders are rated thoroughly.
_CLASSIC_FINALISTS = 2
_FINALISTS = 6

# The sweep of `_candidates_of_order` starts from the ideal filter for a small gamma, which shapes
# gently. The first out-of-band weight is at least the given fraction of the plant's peak power.
_FIRST_PROVEN_GAMMA = 0.02
_FIRST_GAMMA_PER_LEVEL = 0.1
_MIN_FIRST_WEIGHT = 1e-4
# Each step aims to raise the logarithm of the noise gain by this much for each output bit. Smaller
# steps land closer to the best loop, but take longer. A smaller rise than _MIN_RISE is a stall.
_RISE_PER_BIT = 0.05
_MIN_RISE = 1e-3
# The steps, in the logarithm of the out-of-band weight.
_FIRST_STEP = 2.0
_MIN_STEP = 0.5
_MAX_STEP = 5.0
# That weight is divided by this to get past a filter that float64 cannot represent.
_SKIP_FACTOR = 100
# A full search is slower than refining the last filter, so it runs once in this many candidates.
_FULL_SEARCH_PERIOD = 4
# The sweep ends after this many candidates in a row that are unstable or clearly worse.
_MAX_MISSES = 2

# The base-2 logarithms of a quick simulation's samples for each unit of oversampling, and of their
# limits. More samples give a more accurate SNR, but take longer.
_LOG_SAMPLES, _MIN_LOG_SAMPLES, _MAX_LOG_SAMPLES = 9, 14, 17
# With this few levels, these smaller inputs are tried too, as fractions of full scale.
_FEW_LEVELS = 4
_TRIAL_INPUTS = 0.6, 0.7, 0.8


@in_steps
def design(
    *,
    band: float | Sequence[float] | None = None,
    fs: float | None = None,
    oversampling: float | None = None,
    filter: Any = None,
    bits: int | None = None,
    levels: int | None = None,
    order: int | None = None,
    dither: float = 0.0,
    proven: bool = False,
    full_scale: float = 1.0,
    min_input: float | None = None,
) -> Modulator:
    """Finds the modulator with the highest SNR for a signal band and a word length.

    It compares standard, exponential and optimised modulators, each with a tone at its own largest
    safe input. Among those with no stability proof, it prefers the ones that accept at least 0.35
    of full scale, unless `min_input` is given. The search usually takes 1 to 5 s.

    Args:
        band: the signal band in hertz, as (low, high), or as its upper edge alone.
        fs: the modulator's sample rate, in hertz. It goes with `band`.
        oversampling: instead of `band` and `fs`, the sample rate divided by twice the band's upper
            edge. With `filter`, how many times faster the modulator runs than that filter.
        filter: instead of `band` and `fs`, the filter that follows the modulator: a `Design`, an
            `IirDesign`, taps, or a function of w from 0 to pi radians per sample.
        bits, levels: the output word length, up to 24, or the number of output levels. Give one.
        order: from 1 to 16. By default, orders up to 8 are tried. Of those within 0.5 dB of the
            best, one with a stability proof is preferred, and then the lowest order. An order
            above 6 is lowered to 6 or 8 if that is as good.
        dither: the peak of the triangular dither, in steps, from 0 to 1. With 1, the noise has no
            tones.
        proven: whether to allow only modulators that no signal up to `max_input` can overload.
        full_scale: the highest output level.
        min_input: the smallest `max_input` to accept, in the unit of `full_scale`. A smaller one
            lets the noise be shaped harder, for a higher SNR.

    Returns:
        A `Modulator`. Its `snr_db` is the SNR for a tone of amplitude `max_input`, at the worst
            frequency. Its `peak_snr_db` is the highest SNR on a single tone.

    Raises:
        SpecError: an argument is out of range, or the arguments are missing or conflict.
        DesignError: no modulator is stable with these levels and this dither, or up to `min_input`.

    >>> modulator = shaping.design(band=24e3, fs=768e3, bits=8, order=1, proven=True)
    >>> modulator.levels, modulator.max_input > 0.8, modulator.snr_db > 75
    (256, True, True)
    """
    if (bits is None) == (levels is None):
        raise SpecError("Give either bits or levels.")
    levels = 1 << checked_int("bits", bits, 1, MAX_BITS) if levels is None else levels
    levels = checked_int("levels", levels, 2, 1 << MAX_BITS)
    step = 2 * checked_positive("full_scale", full_scale) / (levels - 1)
    settings = checked_quantiser(levels, step, dither)
    orders: Sequence[int] = _OPTIMAL_ORDERS
    if order is not None:
        # At a high oversampling ratio, float64 may not represent a high order. Try lower ones too.
        order = checked_int("order", order, 1, MAX_ORDER)
        orders = (order, *(lower for lower in (8, 6) if lower < order))
    least = 0.0 if min_input is None else checked_positive("min_input", min_input)
    if least > full_scale:
        raise SpecError(
            f"min_input is {least:g}. Give at most full_scale, which is {full_scale:g}."
        )
    search = _Search(_checked_plant(band, fs, oversampling, filter), settings, bool(proven), least)
    candidates = [*search.classic_candidates(order), *search.optimal_candidates(orders)]
    # The quick rating is noisy, and misses round-off and most harmonics. So the leaders are rated
    # again, thoroughly.
    confirmed: list[Modulator] = []
    largest_input = 0.0
    while candidates and len(confirmed) < _FINALISTS:
        take_step()
        leader = search.preferred(candidates)
        candidates.remove(leader)
        best = max(map(search.merit, confirmed), default=-math.inf)
        if search.merit(leader) < best - _MIN_IMPROVEMENT_DB:
            break
        if not (rated := search.rated(leader, thorough=True)):
            continue
        largest_input = max(largest_input, rated.max_input)
        if rated.max_input >= least:
            confirmed.append(rated)
            enough = min(search.merit(leader), _ENOUGH_SNR_DB) - _MIN_IMPROVEMENT_DB
            if leader.proven and search.merit(rated) >= enough:
                break
    if confirmed:
        return search.preferred(confirmed)
    if largest_input:
        raise DesignError(
            f"No modulator was found that is safe up to min_input, which is {least:g}. Give at "
            f"most {math.floor(largest_input * 1e3) / 1e3:g}, or more levels, or a lower order."
        )
    stable = "sure to be stable" if proven else "stable"
    raise DesignError(
        f"No modulator is {stable} with {levels:,} levels and a dither "
        f"of {dither:g}. Give more levels, or less dither: 1 takes three levels."
    )


def _checked_plant(band: Any, fs: Any, oversampling: Any, filter: Any) -> Plant:
    if band is None:
        if filter is not None:
            return plant_of(filter, 1 if oversampling is None else oversampling)
        if oversampling is None:
            raise SpecError("Give the band and fs, the oversampling ratio, or the filter.")
        return band_plant(0, np.pi / checked_oversampling(oversampling))
    if filter is not None or oversampling is not None or fs is None:
        raise SpecError("Give band with fs, and with no filter or oversampling.")
    nyquist = checked_positive("fs", fs) / 2
    edges = checked_reals("band", band if np.iterable(band) else (0, band), _MAX_EDGES_READ)
    if len(edges) != 2 or not 0 <= edges[0] < edges[1] <= nyquist:
        raise SpecError(
            f"band is {format_value(band)}. Give its top, or (low, high), from 0 to {nyquist:g}. A "
            "complex signal is shaped alike on both sides of 0."
        )
    if (edges[1] - edges[0]) * MAX_OVERSAMPLING < nyquist:
        raise SpecError(
            f"band is {format_value(band)}. Give one at least {nyquist / MAX_OVERSAMPLING:g} wide."
        )
    return band_plant(np.pi * (edges[0] / nyquist), np.pi * (edges[1] / nyquist))


class _Search:
    """Builds and rates the candidate modulators for one plant and one quantiser."""

    def __init__(
        self, plant: Plant, settings: dict[str, Any], proven: bool, min_input: float
    ) -> None:
        self._plant, self._settings, self._proven = plant, settings, proven
        self._band = stability.band_frequencies(plant)
        self._peak_power = float(plant.power.max())
        self._cells, self._min_input = plant.compact(), min_input
        self._tone = rating.tone_frequencies(self._cells)[0]
        log_samples = round(math.log2(rating.oversampling_of(plant))) + _LOG_SAMPLES
        self._count = 1 << min(max(log_samples, _MIN_LOG_SAMPLES), _MAX_LOG_SAMPLES)

    def classic_candidates(self, order: int | None) -> Iterator[Modulator]:
        """The best of plain rounding and the provably stable families, which suit a band at DC."""
        candidates = []
        if order is None:
            unity = np.ones(1)
            candidates.append(
                Modulator(
                    kind="plain", order=0, numerator=unity, denominator=unity, **self._settings
                )
            )
        min_sigma = classic.exponential_rate(self._settings["levels"]).sigma
        for trial_order in _CLASSIC_ORDERS if order is None else [order]:
            with suppress(SpecError):
                candidates.append(classic.standard(trial_order, **self._settings))
            for sigma in min_sigma, 2 * min_sigma, 4 * min_sigma:
                with suppress(SpecError):
                    candidates.append(classic.exponential(trial_order, sigma, **self._settings))
        candidates = [candidate for candidate in candidates if candidate.max_input > 0]
        candidates = [one for one in candidates if one.max_input >= self._min_input] or candidates
        # The best come last. Among those with more than enough SNR, a lower order is better.
        candidates.sort(key=lambda m: (min(self._linear_snr_db(m), _ENOUGH_LINEAR_DB), -m.order))
        yield from filter(None, map(self.rated, candidates[-_CLASSIC_FINALISTS:]))

    def optimal_candidates(self, orders: Sequence[int]) -> Iterator[Modulator]:
        """The optimised modulators of each order in turn, until one has enough SNR."""
        for order in orders:
            candidates = self._candidates_of_order(order)
            yield from candidates
            if max(map(self.merit, candidates), default=0) >= _ENOUGH_SNR_DB:
                return

    def _candidates_of_order(self, order: int) -> list[Modulator]:
        """Sweeps from gentle to aggressive shaping, and returns the stable modulators, rated.

        Each noise transfer function R minimises the mean of (plant power + out_of_band_weight)
        |R|^2. A lower weight leaves less noise in the band, but raises the noise gain, which
        reduces the safe input. The sweep ends when the input shrinks faster than the noise.
        """
        candidates: list[Modulator] = []
        starts: list[Floats] = []
        levels = self._settings["levels"]
        previous_gain = 1.0
        misses = 0
        min_weight = MIN_OUT_OF_BAND_WEIGHT * self._peak_power
        gamma = _FIRST_PROVEN_GAMMA if self._proven else _FIRST_GAMMA_PER_LEVEL * levels
        out_of_band_weight = max(least_distortion(self._cells, gamma), min_weight)
        out_of_band_weight = max(out_of_band_weight, _MIN_FIRST_WEIGHT * self._peak_power)
        step_length = _FIRST_STEP
        while misses < _MAX_MISSES and out_of_band_weight >= min_weight:
            take_step()
            whitener = Whitener(self._plant, out_of_band_weight)
            if starts and (len(candidates) + 1) % _FULL_SEARCH_PERIOD:
                starts = [whitener.refine(starts[0])]
            else:
                starts = [whitener.search(order, *starts)]
            numerator, denominator = polynomials(starts[0])
            trial = Modulator(
                kind="optimal",
                order=order,
                numerator=numerator,
                denominator=denominator,
                **self._settings,
            )
            if trial.noise_gain == math.inf:  # rounding the crowded poles made it unstable
                out_of_band_weight /= _SKIP_FACTOR
                continue
            rated = self.rated(trial)
            best = max(map(self.merit, candidates), default=-math.inf)
            misses = 0 if self.merit(rated) > best - _RATING_ERROR_DB and rated else misses + 1
            if rated:
                candidates.append(rated)
            if self.merit(rated) >= _ENOUGH_SNR_DB:
                break
            rise = math.log(trial.noise_gain / previous_gain)
            previous_gain = trial.noise_gain
            if rise < _MIN_RISE and len(candidates) > 2:  # this order has reached its limit
                break
            if len(candidates) > 1:
                wanted_rise = _RISE_PER_BIT * math.log2(levels)
                step_length = step_length * wanted_rise / max(rise, _MIN_RISE)
                step_length = min(max(step_length, _MIN_STEP), _MAX_STEP)
            else:
                step_length = _FIRST_STEP
            out_of_band_weight /= math.exp(step_length)
        return candidates

    def rated(self, modulator: Modulator, thorough: bool = False) -> Modulator | None:
        """A copy of the modulator with its safe input and its SNR, or None if it is unstable."""
        proof_suffices = modulator.proven_input > _SUFFICIENT_PROVEN_INPUT * modulator.full_scale
        if modulator.kind == "optimal" and not (self._proven or proof_suffices):
            if thorough:
                modulator = stability.with_simulated_input(modulator, self._band)
            else:
                modulator = stability.with_estimated_input(modulator, self._band)
        if modulator.max_input <= 0:
            return None
        modulator = replace(modulator, plant=self._cells)
        if modulator.max_input > modulator.full_scale:  # plain rounding allows half a step more
            return replace(modulator, snr_db=self._linear_snr_db(modulator))
        # A loop of low order stays stable well past the input at which its SNR is best.
        trials = [modulator]
        if not modulator.proven and modulator.levels <= _FEW_LEVELS:
            amplitudes = [fraction * modulator.full_scale for fraction in _TRIAL_INPUTS]
            usable = (one for one in amplitudes if self._min_input <= one < modulator.max_input)
            trials += [replace(modulator, measured_input=one) for one in usable]
        best = max((replace(t, snr_db=self._quick_snr_db(t)) for t in trials), key=self.merit)
        if thorough:
            snr_db = rating.worst_snr_db(partial(run_loop, best), self._cells, best.max_input)
            best = replace(best, snr_db=snr_db)
        return best

    def merit(self, modulator: Modulator | None) -> float:
        """The SNR in decibels, minus a penalty if the safe input is too small."""
        if modulator is None or modulator.snr_db is None:
            return -math.inf
        usual = 0 if modulator.proven else _PREFERRED_INPUT * modulator.full_scale
        shortfall = max((self._min_input or usual) / modulator.max_input, 1)
        return modulator.snr_db - _PENALTY_DB_PER_DECADE * math.log10(shortfall)

    def preferred(self, candidates: list[Modulator]) -> Modulator:
        """Among the candidates that are nearly the best, prefers a proof, then the lowest order."""
        best = min(max(map(self.merit, candidates)), _ENOUGH_SNR_DB)
        near_best = [m for m in candidates if self.merit(m) >= best - _MIN_IMPROVEMENT_DB]
        return min(near_best, key=lambda m: (not m.proven, m.order, -self.merit(m)))

    def _linear_snr_db(self, modulator: Modulator) -> float:
        """The SNR by the linear model, which takes the quantiser's error to be white.

            error power = step^2 / 12 + (dither * step)^2 / 6

        The first term is the variance of rounding. The second is that of triangular dither whose
        peak is `dither` steps.
        """
        gain = np.abs(modulator.response(self._cells.w, 2 * np.pi)) ** 2
        error = modulator.step**2 / 12 * (1 + 2 * modulator.dither**2)
        return self._snr_db(modulator, error * self._cells.mean(self._cells.power * gain))

    def _quick_snr_db(self, modulator: Modulator) -> float:
        """The SNR for one tone at `max_input`, from a short simulation. It is only fit for ranking.

        The spectrum is measured on the quantiser's error, and then multiplied by the noise transfer
        function. In so short a spectrum of the output, leakage would hide the noise in the band.
        """
        w, count = self._tone, self._count
        tone_bin = min(round(w / (2 * np.pi) * count) | 1, count // 2 - 3)
        tone = modulator.max_input * np.sin(2 * np.pi * tone_bin / count * np.arange(count))
        state = modulator.trace(tone).state * (modulator.step / 2)
        if modulator.dither:  # dither whitens the error, so model it as noise of the same power
            # Triangular dither with a peak of p has the variance p^2 / 6.
            dither_variance = (modulator.dither * modulator.step) ** 2 / 6
            state = np.random.default_rng(0).normal(0, 1, count) * math.sqrt(
                state.var() + dither_variance
            )
        window = np.hanning(count)
        power = np.abs(np.fft.rfft(state * window)) ** 2 / np.square(window).sum()
        # Error at the tone's own frequency only changes the gain, so it does not count as noise.
        power[max(tone_bin - 1, 0) : tone_bin + 2] = power[tone_bin + 2]
        cells = self._cells
        gain = np.abs(modulator.response(cells.w, 2 * np.pi)) ** 2
        error = rating.spectrum_on(cells, power)
        return self._snr_db(modulator, cells.mean(cells.power * gain * error))

    def _snr_db(self, modulator: Modulator, noise: float) -> float:
        return 10 * math.log10(modulator.max_input**2 / 2 * self._peak_power / max(noise, 1e-300))
