"""The cheapest chain of filters for a large change of rate."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .. import minimax
from ..minimax import estimate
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
    collect_warnings,
    deviation_to_ripple,
    positive,
    whole,
)
from .common import between
from .nyquist import halfband
from .table import family

_MOST_STAGE_TAPS = 1 << 17
_MOST_IMAGES = 32  # a stage with more has one stopband, and no don't-care bands
_MOST_RIPPLING = 4  # stages that are not half-bands
_OPTIMISM = 0.6  # no stage has fewer taps than this share of the estimate for one stopband


@family(
    "The cheapest chain for a large change of rate. Each stage gets its own files.",
    Option("interpolating", "The chain raises the rate.", Form.FLAG),
)
def multistage(
    fs: float,
    decimation: int,
    passband: float,
    *,
    ripple_db: float,
    atten_db: float,
    interpolating: bool = False,
) -> Multistage:
    """The chain with the fewest taps that are not 0, for each sample at `fs`.

    It is flat to `ripple_db` up to `passband`, and all that aliases into that is `atten_db` down.
    What aliases beyond the passband is not rejected.

    Args:
        fs: the highest rate.
        interpolating: gives the chain that leads up to `fs`, and rejects the passband's images.
    """
    fs, factor = positive("fs", fs), whole("decimation", decimation, 2, MAX_FACTOR)
    passband = between("passband", passband, 0, fs / factor / 2, ", which is half the lowest rate")
    Spec.lowpass(fs, (passband, fs / factor - passband), ripple_db, atten_db)
    search = _Search(fs, factor, passband, ripple_db, atten_db)
    with collect_warnings():
        chain = search.cheapest()
    if not interpolating:
        return Multistage(chain, False, float(ripple_db), float(atten_db))
    stages = [(step, step * design) for step, design in chain[::-1]]
    return Multistage(stages, True, float(ripple_db), float(atten_db))


class _Stage(NamedTuple):
    before: int  # the decimation so far
    factor: int
    ripple_db: float | None  # None for a half-band


class _Search:
    """Shortest paths through the divisors. A stage is designed only once it lies on one."""

    def __init__(
        self, fs: float, factor: int, passband: float, ripple_db: float, atten_db: float
    ) -> None:
        self._fs, self._passband, self._ripple_db = fs, passband, ripple_db
        self._atten_db = atten_db + ripple_db / 2  # the other stages may lift an alias that much
        self._divisors = [one for one in range(1, factor + 1) if factor % one == 0]
        self._halfband_db = deviation_to_ripple(attenuation_to_deviation(self._atten_db))
        self._designs: dict[_Stage, Design | None] = {}
        self._hopes: dict[_Stage, float] = {}
        self._best: tuple[float, list[_Stage]] = math.inf, []

    def cheapest(self) -> list[tuple[int, Design]]:
        twos = sum(one & (one - 1) == 0 for one in self._divisors) - 1
        for rippling in range(1, _MOST_RIPPLING + 1):
            for halfbands in self._halfband_limits(twos):
                spare = self._ripple_db * (1 - 1e-9) - halfbands * self._halfband_db
                if spare > 1e-3 * self._ripple_db:
                    self._try(rippling, halfbands, spare / rippling)
        if not self._best[1]:
            raise SpecError(
                f"No chain was found whose stages have at most {_MOST_STAGE_TAPS:,} taps. Lower "
                "passband, or choose a decimation with smaller factors."
            )
        chain = [(stage.factor, self._designs[stage]) for stage in self._reshared(self._best[1])]
        return [(factor, design) for factor, design in chain if design]

    def _halfband_limits(self, most: int) -> range:
        """Each limit leaves another ripple to design for, which is worth it only if that counts."""
        return range(0 if most * self._halfband_db > 0.3 * self._ripple_db else most, most + 1)

    def _try(self, rippling: int, halfbands: int, ripple_db: float) -> None:
        while (path := self._path(rippling, halfbands, ripple_db))[0] < self._best[0]:
            if all(stage in self._designs for stage in path[1]):
                self._best = path
                return
            for stage in path[1]:
                self._design(stage)

    def _path(self, rippling: int, halfbands: int, ripple_db: float) -> tuple[float, list[_Stage]]:
        """With no more than that many half-bands, and that many other stages."""
        nowhere: tuple[float, list[_Stage]] = math.inf, []
        paths = {1: {(0, 0): (0.0, nowhere[1])}}
        for after in self._divisors[1:]:
            reached = paths[after] = {}
            for before in (one for one in paths if after % one == 0 and one < after):
                kinds = [(ripple_db, 1, 0)] + [(None, 0, 1)] * (after == 2 * before)
                for ripple, more, halves in kinds:
                    stage = _Stage(before, after // before, ripple)
                    for (used, halved), (cost, stages) in paths[before].items():
                        key = used + more, halved + halves
                        if key[0] <= rippling and key[1] <= halfbands:
                            total = cost + self._cost(stage)
                            if total < reached.get(key, nowhere)[0]:
                                reached[key] = total, [*stages, stage]
        return min(paths[self._divisors[-1]].values(), default=nowhere, key=lambda path: path[0])

    def _reshared(self, stages: list[_Stage]) -> list[_Stage]:
        """Each stage in turn tries for fewer taps, on the ripple that the others leave."""
        for index in sorted(range(len(stages)), key=lambda index: -self._cost(stages[index])):
            others = (self._designs[stage] for stage in stages[:index] + stages[index + 1 :])
            spare = self._ripple_db * (1 - 1e-9) - sum(
                deviation_to_ripple(one.band_errors[0]) for one in others if one
            )
            self._design(roomier := stages[index]._replace(ripple_db=spare))
            if self._cost(roomier) < self._cost(stages[index]):
                stages[index] = roomier
        return stages

    def _cost(self, stage: _Stage) -> float:
        after = stage.before * stage.factor
        if stage in self._designs:
            design = self._designs[stage]
            return math.inf if design is None else np.count_nonzero(design.taps) / after
        if stage not in self._hopes:
            taps = estimate(self._spec(stage, images=False), 1).numtaps
            hope = max(_OPTIMISM * taps / (1 if stage.ripple_db else 2) - 4, stage.factor)
            self._hopes[stage] = hope / after if taps < _MOST_STAGE_TAPS else math.inf
        return self._hopes[stage]

    def _spec(self, stage: _Stage, images: bool) -> Spec:
        fs, passband = self._fs / stage.before, self._passband
        rate = fs / stage.factor
        edges = [(rate - passband, fs / 2)]
        if images and stage.factor // 2 <= _MOST_IMAGES:
            centres = (rate * image for image in range(1, stage.factor // 2 + 1))
            edges = [(centre - passband, min(centre + passband, fs / 2)) for centre in centres]
        stops = [Band(lo, hi, 0, atten_db=self._atten_db) for lo, hi in edges]
        return Spec(
            fs, [Band(0, passband, 1, ripple_db=stage.ripple_db or self._halfband_db), *stops]
        )

    def _design(self, stage: _Stage) -> None:
        if stage in self._designs:
            return
        try:
            if stage.ripple_db is None:
                design = halfband(self._fs / stage.before, self._passband, atten_db=self._atten_db)
            else:
                design = minimax.design(
                    self._spec(stage, images=True), max_taps=2 * _MOST_STAGE_TAPS
                )
            self._designs[stage] = design if design.meets_spec else None
        except (SpecError, DesignError):
            self._designs[stage] = None
