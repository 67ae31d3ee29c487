"""Splits a large change of rate into the chain of filters with the fewest multiplications."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .. import minimax
from ..minimax import estimate_length
from ..numerics import Progress, in_steps
from ..results import Design, Multistage
from ..spec import (
    MAX_FACTOR,
    Band,
    DesignError,
    Form,
    Option,
    Spec,
    SpecError,
    attenuation_to_deviation,
    checked_int,
    checked_positive,
    collect_warnings,
    deviation_to_ripple,
)
from .common import between, checked_stopband
from .nyquist import halfband
from .table import family

# A general stage is one that is not a half-band. These three limits bound the search's time.
_MAX_STAGE_TAPS = 1 << 17
_MAX_GENERAL_STAGES = 4
# A stage with more alias bands than this gets one wide stopband, with no don't-care bands.
_MAX_ALIAS_BANDS = 32

# A stage is assumed to need at least this fraction of the taps estimated for one wide stopband,
# less this many taps. A higher guess would design fewer stages, but might miss the cheapest chain.
_MIN_TAPS_FRACTION, _TAPS_MARGIN = 0.6, 4
# The stages share this fraction of the ripple, so that round-off cannot take their sum above it.
_USABLE_RIPPLE = 1 - 1e-9
# A split that leaves the general stages less than this fraction of the ripple is not tried.
_MIN_SPARE_RIPPLE = 1e-3
# Chains with fewer half-bands get their own split of the ripple only if the half-bands could use
# more than this fraction of it. Each split means designing the general stages again.
_SIGNIFICANT_RIPPLE = 0.3


@family(
    "The cheapest chain for a large change of rate. Each stage gets its own files.",
    Option("interpolating", "The chain raises the rate.", Form.FLAG),
    example={
        "fs": "48k",
        "decimation": "12",
        "passband": "1.5k",
        "ripple_db": "0.1",
        "atten_db": "80",
    },
)
@in_steps
def multistage(
    fs: float,
    decimation: int,
    passband: float,
    *,
    ripple_db: float,
    atten_db: float,
    interpolating: bool = False,
    stopband: float | None = None,
    progress: Progress = None,
) -> Multistage:
    """Designs the chain of decimators, or interpolators, that needs the fewest multiplications.

    The cost is the number of non-zero taps for each sample at `fs`. With no `stopband`, the chain
    rejects only the frequencies that would alias into the passband, so a neighbouring channel can
    get through. `rate_converter` takes any ratio, and minimises the time on a CPU.

    Args:
        fs: the highest sample rate, in hertz: a decimator's input, or an interpolator's output.
        decimation: the total factor by which the rate changes, 2 or more.
        passband: the passband edge, in hertz. It must be below half the lowest rate.
        ripple_db: the largest ripple of the whole chain, in decibels peak to peak.
        atten_db: the least attenuation of aliases into the passband, in decibels.
        interpolating: whether the chain raises the rate to `fs`. It then attenuates the passband's
            images by `atten_db`.
        stopband: the edge, in hertz, from which the chain rejects everything by `atten_db`. It may
            be up to the lowest rate less `passband`.
        progress: whether to draw a progress bar, or a function to call, as for `design`.

    Returns:
        A `Multistage`, whose `stages` are `(factor, Design)` pairs in signal order.

    Raises:
        SpecError: an argument is out of range, or every chain has a stage that is too long.

    >>> chain = families.multistage(384e3, 8, passband=18e3, ripple_db=0.1, atten_db=70)
    >>> [(factor, len(taps)) for factor, taps in chain.stages]
    [(2, 7), (2, 11), (2, 35)]
    """
    fs = checked_positive("fs", fs)
    factor = checked_int("decimation", decimation, 2, MAX_FACTOR)
    passband = between("passband", passband, 0, fs / factor / 2, ", which is half the lowest rate")
    if stopband is not None:
        stopband = checked_stopband(stopband, passband, fs / factor)
    # The spec of a single stage is built only to check the limits.
    Spec.lowpass(fs, (passband, fs / factor - passband), ripple_db, atten_db)
    search = _ChainSearch(fs, factor, passband, stopband, ripple_db, atten_db)
    with collect_warnings():
        chain = search.cheapest()
    if not interpolating:
        return Multistage(chain, False, float(ripple_db), float(atten_db), stopband)
    # Inserting zeros divides the gain by each stage's factor, so its taps are scaled up to match.
    stages = [(stage_factor, stage_factor * design) for stage_factor, design in chain[::-1]]
    return Multistage(stages, True, float(ripple_db), float(atten_db), stopband)


class _Stage(NamedTuple):
    before: int  # the decimation so far
    factor: int
    ripple_db: float
    is_halfband: bool = False


class _ChainSearch:
    """Finds the cheapest chain as a shortest path through the divisors of the total factor.

    A node is the decimation so far, and an edge is a stage. A stage's cost begins as an optimistic
    estimate. The stage is designed, and gets its true cost, only once it lies on a shortest path.
    """

    def __init__(
        self,
        fs: float,
        factor: int,
        passband: float,
        stopband: float | None,
        ripple_db: float,
        atten_db: float,
    ) -> None:
        self._stopband = stopband
        self._fs, self._passband, self._ripple_db = fs, passband, ripple_db
        # The ripple of the other stages can amplify an alias by up to half of `ripple_db`.
        self._atten_db = atten_db + ripple_db / 2
        self._divisors = [divisor for divisor in range(1, factor + 1) if factor % divisor == 0]
        # A half-band's passband deviation equals its stopband's, which fixes its ripple.
        self._halfband_ripple_db = deviation_to_ripple(attenuation_to_deviation(self._atten_db))
        self._designs: dict[_Stage, Design | None] = {}
        self._estimated_costs: dict[_Stage, float] = {}
        self._best: tuple[float, list[_Stage]] = math.inf, []

    def cheapest(self) -> list[tuple[int, Design]]:
        """Tries each split of the ripple among the stages, and returns the cheapest chain."""
        # Each factor of 2 can be a half-band.
        factors_of_two = sum(divisor & (divisor - 1) == 0 for divisor in self._divisors) - 1
        # Chains of many stages are cheap and quick to design, and rule out most of the long stages.
        for general in range(_MAX_GENERAL_STAGES, 0, -1):
            for halfbands in reversed(self._halfband_limits(factors_of_two)):
                spare_db = self._ripple_db * _USABLE_RIPPLE - halfbands * self._halfband_ripple_db
                if spare_db > _MIN_SPARE_RIPPLE * self._ripple_db:
                    self._improve_best(general, halfbands, spare_db / general)
        if not self._best[1]:
            raise SpecError(
                f"No chain was found whose stages have at most {_MAX_STAGE_TAPS:,} taps. Lower "
                "passband, or choose a decimation with smaller factors."
            )
        chain = [
            (stage.factor, self._designs[stage])
            for stage in self._redistribute_ripple(self._best[1])
        ]
        return [(factor, design) for factor, design in chain if design]

    def _halfband_limits(self, max_halfbands: int) -> range:
        """The numbers of half-bands for which to reserve ripple."""
        if max_halfbands * self._halfband_ripple_db > _SIGNIFICANT_RIPPLE * self._ripple_db:
            return range(max_halfbands + 1)
        return range(max_halfbands, max_halfbands + 1)

    def _improve_best(self, max_general: int, max_halfbands: int, ripple_db: float) -> None:
        """Designs the stages on the shortest path until its cost is exact, or it cannot win."""
        while True:
            cost, stages = self._shortest_path(max_general, max_halfbands, ripple_db)
            if cost > self._best[0] or not stages:
                return
            if all(stage in self._designs for stage in stages):
                self._best = cost, stages
                return
            for stage in stages:
                self._design(stage)

    def _shortest_path(
        self, max_general: int, max_halfbands: int, ripple_db: float
    ) -> tuple[float, list[_Stage]]:
        """The cost and stages of the cheapest chain. Each general stage gets `ripple_db`."""
        no_path: tuple[float, list[_Stage]] = math.inf, []
        # paths[decimation so far][general stages, half-bands] is the best (cost, stages) to there.
        paths = {1: {(0, 0): (0.0, no_path[1])}}
        for after in self._divisors[1:]:
            reached = paths[after] = {}
            for before in (node for node in paths if after % node == 0 and node < after):
                choices = [_Stage(before, after // before, ripple_db)]
                if after == 2 * before and self._halfband_edge(before) < self._fs / before / 4:
                    choices.append(_Stage(before, 2, self._halfband_ripple_db, is_halfband=True))
                for stage in choices:
                    stage_cost = self._cost(stage)
                    for (general, halfbands), (cost, stages) in paths[before].items():
                        if stage.is_halfband:
                            counts = general, halfbands + 1
                        else:
                            counts = general + 1, halfbands
                        if counts[0] <= max_general and counts[1] <= max_halfbands:
                            total = cost + stage_cost
                            if total < reached.get(counts, no_path)[0] and total <= self._best[0]:
                                reached[counts] = total, [*stages, stage]
        return min(paths[self._divisors[-1]].values(), default=no_path, key=lambda path: path[0])

    def _redistribute_ripple(self, stages: list[_Stage]) -> list[_Stage]:
        """Redesigns each stage, costliest first, with the ripple that the others leave unused."""
        for index in sorted(range(len(stages)), key=lambda index: -self._cost(stages[index])):
            others = (self._designs[stage] for stage in stages[:index] + stages[index + 1 :])
            spare_db = self._ripple_db * _USABLE_RIPPLE - sum(
                deviation_to_ripple(design.band_errors[0]) for design in others if design
            )
            relaxed = stages[index]._replace(ripple_db=spare_db, is_halfband=False)
            self._design(relaxed)
            if self._cost(relaxed) < self._cost(stages[index]):
                stages[index] = relaxed
        return stages

    def _cost(self, stage: _Stage) -> float:
        """Non-zero taps for each input sample of the chain: exact if designed, or else a guess."""
        after = stage.before * stage.factor
        if stage in self._designs:
            design = self._designs[stage]
            return math.inf if design is None else np.count_nonzero(design.taps) / after
        if stage not in self._estimated_costs:
            taps = estimate_length(self._spec(stage, alias_bands_only=False), 1).numtaps
            nonzero_taps = _MIN_TAPS_FRACTION * taps
            if stage.is_halfband:  # every second tap is 0
                nonzero_taps /= 2
            guess = max(nonzero_taps - _TAPS_MARGIN, stage.factor)
            self._estimated_costs[stage] = guess / after if taps < _MAX_STAGE_TAPS else math.inf
        return self._estimated_costs[stage]

    def _halfband_edge(self, before: int) -> float:
        """The passband edge of a half-band. Its stopband begins as far below its output's rate."""
        if self._stopband is None:
            return self._passband
        if 2 * before < self._divisors[-1]:
            return self._stopband
        return max(self._passband, self._fs / before / 2 - self._stopband)

    def _spec(self, stage: _Stage, alias_bands_only: bool) -> Spec:
        """The stage's spec: one wide stopband, or only the bands that must not alias.

        With a stopband edge, the last stage has that edge, and the others keep aliases above it.
        """
        fs = self._fs / stage.before
        passband = self._passband
        rate = fs / stage.factor
        protected = self._stopband or passband
        edges = [(rate - protected, fs / 2)]
        if self._stopband and stage.before * stage.factor == self._divisors[-1]:
            edges = [(self._stopband, fs / 2)]
        elif alias_bands_only and stage.factor // 2 <= _MAX_ALIAS_BANDS:
            centres = (rate * multiple for multiple in range(1, stage.factor // 2 + 1))
            edges = [(centre - protected, min(centre + protected, fs / 2)) for centre in centres]
        stops = [Band(lo, hi, 0, atten_db=self._atten_db) for lo, hi in edges]
        return Spec(
            fs,
            [Band(0, passband, 1, ripple_db=stage.ripple_db), *stops],
        )

    def _design(self, stage: _Stage) -> None:
        """Designs the stage and caches it. The cache holds None if it cannot meet its spec."""
        if stage in self._designs:
            return
        try:
            if stage.is_halfband:
                edge = self._halfband_edge(stage.before)
                design = halfband(self._fs / stage.before, edge, atten_db=self._atten_db)
            else:
                design = minimax.design(
                    self._spec(stage, alias_bands_only=True), max_taps=2 * _MAX_STAGE_TAPS
                )
            self._designs[stage] = design if design.meets_spec else None
        except (SpecError, DesignError):
            self._designs[stage] = None
