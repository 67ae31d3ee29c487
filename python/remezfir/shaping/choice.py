"""The front door: a band or a filter, and the bits, in; the best modulator out."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..spec import DesignError, Floats, SpecError, positive, reals, shown, whole
from . import classic, stability
from .modulator import Modulator, quantiser
from .optimal_feedback import DEEPEST, MAX_ORDER, least_distortion
from .plant import MAX_OVERSAMPLING, Plant, band_plant, checked_oversampling, plant_of
from .whitening import Whitener, polynomials

MAX_BITS = 24

_ORDERS = 2, 4, 6, 8
_WORTH_DB = 0.5  # what a higher order, or giving up a proof, must gain
_NOISY_DB = 2.0  # how far a quick rating may be off
_ROOMY = 0.35  # of full scale
_ENOUGH_DB = 200.0  # far past float32 samples
_FINALISTS = 6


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
) -> Modulator:
    """The modulator with the highest SNR, `snr_db`, for a tone at its `max_input`.

    Of those with no proof, it prefers the ones that take at least 0.35 of full scale.

    Args:
        band, fs: where the signal is, in hertz: (low, high), or the top alone.
        oversampling: in place of those, the sample rate over twice the top of the band.
        filter: in place of those, what follows the quantiser: a `Design`, taps or a function of w
            from 0 to pi. With `oversampling`, it runs that much slower than the quantiser.
        bits, levels: of the output; give one. The highest level is `full_scale`.
        order: by default, the lowest that is about as good as any up to 8. One above 6 gives way
            to a lower one that is as good.
        dither: the peak of triangular dither, in steps. With 1, the noise is free of tones.
        proven: take only modulators that no signal up to `max_input` can overload.
    """
    if (bits is None) == (levels is None):
        raise SpecError("Give either bits or levels.")
    levels = 1 << whole("bits", bits, 1, MAX_BITS) if levels is None else levels
    levels = whole("levels", levels, 2, 1 << MAX_BITS)
    settings = quantiser(levels, 2 * positive("full_scale", full_scale) / (levels - 1), dither)
    orders: Sequence[int] = _ORDERS
    if order is not None:  # float64 cannot hold every high order at a high oversampling ratio
        order = whole("order", order, 1, MAX_ORDER)
        orders = (order, *(lower for lower in (8, 6) if lower < order))
    search = _Search(_plant(band, fs, oversampling, filter), settings, bool(proven))
    found = [*search.classics(order), *search.optimal(orders)]
    # A quick rating of a loop with no proof is noisy, so the leaders are rated again.
    confirmed: list[Modulator] = []
    while found and len(confirmed) < _FINALISTS:
        leader = _preferred(found)
        found.remove(leader)
        if _merit(leader) < max(map(_merit, confirmed), default=-math.inf) - _WORTH_DB:
            break
        if rated := search.rated(leader, thorough=True):
            confirmed.append(rated)
        if leader.proven and confirmed:
            break
    if confirmed:
        return _preferred(confirmed)
    raise DesignError(
        f"No modulator is {'sure to be ' * bool(proven)}stable with {levels:,} levels and a dither "
        f"of {dither:g}. Give more levels, or less dither: 1 takes three levels."
    )


def _plant(band: Any, fs: Any, oversampling: Any, filter: Any) -> Plant:
    if band is None:
        if filter is not None:
            return plant_of(filter, 1 if oversampling is None else oversampling)
        if oversampling is None:
            raise SpecError("Give the band and fs, the oversampling ratio, or the filter.")
        return band_plant(0, np.pi / checked_oversampling(oversampling))
    if filter is not None or oversampling is not None or fs is None:
        raise SpecError("Give band with fs, and with no filter or oversampling.")
    nyquist = positive("fs", fs) / 2
    edges = reals("band", band if np.iterable(band) else (0, band), 100)
    if len(edges) != 2 or not 0 <= edges[0] < edges[1] <= nyquist:
        raise SpecError(
            f"band is {shown(band)}. Give its top, or (low, high), from 0 to {nyquist:g}. A "
            "complex signal is shaped alike on both sides of 0."
        )
    if (edges[1] - edges[0]) * MAX_OVERSAMPLING < nyquist:
        raise SpecError(
            f"band is {shown(band)}. Give one at least {nyquist / MAX_OVERSAMPLING:g} wide."
        )
    return band_plant(np.pi * (edges[0] / nyquist), np.pi * (edges[1] / nyquist))


def _merit(modulator: Modulator | None) -> float:
    """The SNR, less a penalty for a loop that is so near instability that it takes little input."""
    if modulator is None or modulator.snr_db is None:
        return -math.inf
    share = 1 if modulator.proven else modulator.max_input / (_ROOMY * modulator.full_scale)
    return modulator.snr_db + 120 * math.log10(min(share, 1))


def _preferred(found: list[Modulator]) -> Modulator:
    best = min(max(map(_merit, found)), _ENOUGH_DB)
    near = [one for one in found if _merit(one) >= best - _WORTH_DB]
    return min(near, key=lambda one: (not one.proven, one.order, -_merit(one)))


class _Search:
    def __init__(self, plant: Plant, settings: dict[str, Any], proven: bool) -> None:
        self._plant, self._settings, self._proven = plant, settings, proven
        self._tones = stability.tones_for(plant)
        self._top = float(plant.power.max())
        self._oversampling = self._top / plant.mean(plant.power)
        self._cells = plant.coarse(1e-12 * self._top)

    def classics(self, order: int | None) -> Iterator[Modulator]:
        """Plain rounding, and the families with a proof. They only suit a band at DC."""
        made = []
        if order is None:
            one = np.ones(1)
            made.append(
                Modulator(kind="plain", order=0, numerator=one, denominator=one, **self._settings)
            )
        least = classic.exponential_rate(self._settings["levels"]).sigma
        for each in range(1, 9) if order is None else [order]:
            with suppress(SpecError):
                made.append(classic.standard(each, **self._settings))
            for sigma in least, 2 * least, 4 * least:
                with suppress(SpecError):
                    made.append(classic.exponential(each, sigma, **self._settings))
        made = [one for one in made if one.max_input > 0]
        made.sort(key=lambda one: (min(self._linear_snr_db(one), _ENOUGH_DB + 3), -one.order))
        yield from filter(None, map(self.rated, made[-2:]))

    def optimal(self, orders: Sequence[int]) -> Iterator[Modulator]:
        for order in orders:
            found = self._of_order(order)
            yield from found
            if max(map(_merit, found), default=0) >= _ENOUGH_DB:
                return

    def _of_order(self, order: int) -> list[Modulator]:
        """Shapes harder and harder, until the input has to shrink by more than the noise does."""
        found: list[Modulator] = []
        last: list[Floats] = []
        levels, gain, misses = self._settings["levels"], 1.0, 0
        deepest = DEEPEST * self._top
        floor = max(least_distortion(self._cells, 0.02 if self._proven else 0.1 * levels), deepest)
        floor, stride = max(floor, 1e-4 * self._top), 4.0
        while misses < 2 and floor >= deepest:
            whitener = Whitener(self._plant, floor)
            last = [
                whitener.polished(last[0])
                if len(found) % 4 != 3 and last
                else whitener.best(order, *last)
            ]
            numerator, denominator = polynomials(last[0])
            trial = Modulator(
                kind="optimal",
                order=order,
                numerator=numerator,
                denominator=denominator,
                **self._settings,
            )
            if trial.noise_gain == math.inf:  # poles that crowd the band are lost in float64
                floor /= 100
                continue
            rated = self.rated(trial)
            best = max(map(_merit, found), default=-math.inf)
            misses = 0 if _merit(rated) > best - _NOISY_DB and rated else misses + 1
            found += [rated] if rated else []
            if _merit(rated) >= _ENOUGH_DB:
                break
            # Aim at a few per cent more noise gain each time, and more with many levels.
            rise, gain = math.log(trial.noise_gain / gain), trial.noise_gain
            if rise < 1e-3 and len(found) > 2:  # this order can shape no harder
                break
            aim = 0.05 * math.log2(levels)
            stride = min(max(stride * aim / max(rise, 1e-3), 0.5), 5.0) if len(found) > 1 else 2.0
            floor /= math.exp(stride)
        return found

    def rated(self, modulator: Modulator, thorough: bool = False) -> Modulator | None:
        """With its safe input and its SNR, or None if it is unstable."""
        count = 1 << min(
            round(math.log2(self._oversampling)) + (12 if thorough else 9), 20 if thorough else 17
        )
        proof_is_cheap = modulator.proven_input > 0.9 * modulator.full_scale
        if modulator.kind == "optimal" and not (self._proven or proof_is_cheap):
            modulator = (stability.measured if thorough else stability.guessed)(
                modulator, self._tones
            )
        if modulator.max_input <= 0:
            return None
        if modulator.max_input > modulator.full_scale:  # plain rounding has half a step more
            return replace(modulator, snr_db=self._linear_snr_db(modulator))
        # A loop of low order stays stable well past the input at which its SNR is best.
        trials = [modulator]
        if not modulator.proven and modulator.levels <= 4:
            sizes = [share * modulator.full_scale for share in (0.6, 0.7, 0.8)]
            trials += [
                replace(modulator, measured_input=s) for s in sizes if s < modulator.max_input
            ]
        count = max(count, 1 << 14)
        return max(
            (replace(t, snr_db=self._simulated_snr_db(t, count)) for t in trials), key=_merit
        )

    def _linear_snr_db(self, modulator: Modulator) -> float:
        """If the quantiser's error were white."""
        gain = np.abs(modulator.response(self._cells.w, 2 * np.pi)) ** 2
        error = modulator.step**2 / 12 * (1 + 2 * modulator.dither**2)
        return self._snr_db(modulator, error * self._cells.mean(self._cells.power * gain))

    def _simulated_snr_db(self, modulator: Modulator, count: int) -> float:
        """A coarse quantiser's error is not white. In a wide band it depends much on the tone."""
        foot, middle, top = self._tones
        others = (0.17, 0.29, 0.61, 0.83) if self._oversampling < 12 else ()
        tones = [middle, *(foot + share * (top - foot) for share in others)]
        return self._snr_db(
            modulator, float(np.mean([self._noise(modulator, w, count) for w in tones]))
        )

    def _noise(self, modulator: Modulator, w: float, count: int) -> float:
        line = min(round(w / (2 * np.pi) * count) | 1, count // 2 - 3)
        tone = modulator.max_input * np.sin(2 * np.pi * line / count * np.arange(count))
        state = modulator.trace(tone).state * (modulator.step / 2)
        if modulator.dither:
            state = np.random.default_rng(0).normal(0, 1, count) * math.sqrt(
                state.var() + (modulator.dither * modulator.step) ** 2 / 6
            )
        window = np.hanning(count)
        power = np.abs(np.fft.rfft(state * window)) ** 2 / np.square(window).sum()
        power[max(line - 1, 0) : line + 2] = power[line + 2]  # an error of gain is no noise
        edges = np.clip((np.arange(len(power) + 1) - 0.5) * (2 * np.pi / count), 0, np.pi)
        cells = self._cells
        gain = np.abs(modulator.response(cells.w, 2 * np.pi)) ** 2
        error = Plant(edges, power).power_between(cells.edges)
        return cells.mean(cells.power * gain * error)

    def _snr_db(self, modulator: Modulator, noise: float) -> float:
        return 10 * math.log10(modulator.max_input**2 / 2 * self._top / max(noise, 1e-300))
