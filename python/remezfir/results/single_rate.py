"""What FIR and IIR designs share: one spec, and their errors against it."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..numerics import Status
from ..spec import (
    Band,
    Floats,
    MaskBand,
    Spec,
    chebyshev_points,
    decibels,
    deviation_to_ripple,
    edges_of,
    later_layer,
    ripple_to_deviation,
)
from .figures import BandFigures, Clearance, Doubt
from .filter import BaseFilter
from .optimality import WEIGHTED_ERROR, Optimality
from .report import frequency_text

# The range of the group delay is taken over this many frequencies, shared among the passbands.
_DELAY_POINTS = 2048
# Where the wanted gain is below this share of the highest, the delay is of no interest.
_MIN_GAIN_FOR_DELAY = 0.01
_MAX_EDGES_LISTED = 3
# The ripple is read off a grid. With this many points for each lobe, it is right to about 0.1%.
_POINTS_PER_LOBE = 64
_MAX_RIPPLE_POINTS = 1 << 17


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SingleRateFilter(BaseFilter):
    """A filter that has been measured against its spec. `Design` describes these fields."""

    spec: Spec
    status: Status
    error: float
    lower_bound: float = 0.0
    band_errors: tuple[float, ...]
    weighted_band_errors: tuple[float, ...]
    iterations: int = 0
    solved_edges: tuple[float, ...] = ()
    hump_db: float = 0.0

    def __post_init__(self) -> None:
        if type(self.status) is not Status:  # the first release had plain strings
            self.__dict__["status"] = Status(self.status)

    @property
    def margins_db(self) -> tuple[float | None, ...]:
        """For each band, how many decibels its error could grow before it reached the limit.

        A margin is negative if the limit is missed, and None if the band has no limit.
        """
        pairs = zip(self.spec.bands, self.weighted_band_errors, strict=True)
        return tuple(-decibels(error) if band.limited else None for band, error in pairs)

    @property
    def meets_spec(self) -> bool:
        """Whether every band that has a limit in decibels is within it."""
        return all(margin is None or margin >= 0 for margin in self.margins_db)

    @property
    def optimality(self) -> Optimality:
        """How close the filter is to the best possible one."""
        return Optimality(WEIGHTED_ERROR, self.error, self.lower_bound or None, self.status)

    def amplitude(self, f: ArrayLike) -> Floats:
        raise NotImplementedError

    def group_delay(self, f: ArrayLike) -> Floats:
        raise NotImplementedError

    def cascade(self, *others: Any) -> Any:
        """Joins this filter and others that follow it, as `remezfir.cascade` does.

        Args:
            others: designs of the same kind and sample rate. FIR filters may be plain taps too.

        Returns:
            One design that has the response of them all.

        Raises:
            SpecError: the sample rates differ, or FIR and IIR filters are mixed.

        >>> taps = design(Spec.lowpass(48e3, (8e3, 12e3), ripple_db=0.1, atten_db=60))
        >>> len(taps.cascade(taps)) == 2 * len(taps) - 1
        True
        """
        return later_layer("results").cascade(self, *others)

    def doubts(self) -> list[str]:
        """Repeats what a `DesignWarning` said of this filter.

        Returns:
            The sentences of the warning. The list is empty if there was none.

        >>> firpm(30, [0, 0.4, 0.5, 1], [1, 1, 0, 0]).doubts()
        []
        """
        return [sentence for doubt in self._doubts() for sentence in doubt.sentences]

    def _doubts(self) -> list[Doubt]:
        raise NotImplementedError

    def _hump_doubts(
        self, remedy: str = "Narrow the widest transition band, or move a forced point out of it."
    ) -> list[Doubt]:
        if not self.hump_db:
            return []
        hump = f"a hump of {self.hump_db:.3g} dB between two bands"
        if self.status is Status.MEASURED:
            return [Doubt((f"Its transitions are not monotonic: it has {hump}.",))]
        finding = f"No filter with monotonic transitions was found: this one has {hump}."
        return [Doubt((finding,), remedy)]

    def _band_figures(
        self, lobes_per_hertz: float, held: Collection[int] = (), scale: float = 1.0
    ) -> tuple[BandFigures, ...]:
        """`scale` is the factor by which the response exceeds the gains of the spec."""
        ranges, figures = self._gain_ranges_db(lobes_per_hertz, scale), []
        bands = zip(self.spec.bands, self.band_errors, self.margins_db, strict=True)
        for index, (band, error, margin_db) in enumerate(bands):
            achieved_db, gains = self._achieved_db(index), ranges.get(index)
            if gains and self.status is Status.MEASURED:  # such taps need not have the band's gain
                achieved_db = gains[1] - gains[0]
            one = BandFigures(band, error, achieved_db, margin_db, index in held, gains)
            if isinstance(band, MaskBand):
                one = replace(one, clearance=self._clearance(band, lobes_per_hertz, scale))
            figures.append(one)
        return tuple(figures)

    def _clearance(self, band: MaskBand, lobes_per_hertz: float, scale: float) -> Clearance:
        def decibels_inside(f: Floats) -> Floats:
            gains = np.maximum(np.abs(self.amplitude(f)) / scale, 1e-300)
            lower, upper = band.limits_at(f)
            inside = np.log10(gains / np.maximum(lower, 1e-300)) if lower.any() else np.inf
            if not band.line.upper_is_implied:
                inside = np.minimum(inside, np.log10(upper / gains))
            return np.asarray(20 * inside)

        f = _grid_across(band, lobes_per_hertz)
        at = int(decibels_inside(f).argmin())
        f = np.linspace(f[max(at - 1, 0)], f[min(at + 1, len(f) - 1)], _POINTS_PER_LOBE)
        inside = decibels_inside(f)
        return Clearance(float(inside.min()), float(f[inside.argmin()]))

    def _gain_ranges_db(
        self, lobes_per_hertz: float, scale: float
    ) -> dict[int, tuple[float, float]]:
        """The `gain_range_db` of each flat passband, by the band's number."""
        grids = {}
        for index, band in enumerate(self.spec.bands):
            if band.flat and not band.stopband:
                grids[index] = _grid_across(band, lobes_per_hertz)
        # One call for all the bands is much quicker, if there are many.
        gains = np.abs(self.amplitude(np.concatenate([np.empty(0), *grids.values()]))) / scale
        parts = np.split(gains, np.cumsum([len(f) for f in grids.values()], dtype=int)[:-1])
        ranges = {}
        for index, part in zip(grids, parts, strict=False):
            relative = np.maximum(part / abs(self.spec.bands[index].edge_gains[0]), 1e-300)
            ranges[index] = decibels(float(relative.min())), decibels(float(relative.max()))
        return ranges

    def _achieved_db(self, index: int) -> float | None:
        band, error = self.spec.bands[index], self.band_errors[index]
        if band.stopband:
            return -decibels(error / (self.spec.peak_gain or 1))
        if band.flat:
            return deviation_to_ripple(error / abs(band.edge_gains[0]))
        if band.ripple_db is None:
            return None
        # On a slope, the limit is relative to the gain at each frequency. So is the weighted error,
        # once any tightening is taken out. If that varies, the result is an upper bound.
        weight = max(float(band.weight_at(np.linspace(band.lo, band.hi, 65)).min()), 1)
        share_of_limit = self.weighted_band_errors[index] / weight
        return deviation_to_ripple(share_of_limit * ripple_to_deviation(band.ripple_db))

    def _passband_delay(self) -> tuple[float, float]:
        """The least and the greatest group delay, or NaN if there is no passband."""
        passbands = [band for band in self.spec.bands if not band.stopband]
        delays = [np.empty(0)]
        for band in passbands:
            f = np.linspace(band.lo, band.hi, _DELAY_POINTS // len(passbands) + 2)
            passes = np.abs(band.gain_at(f)) >= _MIN_GAIN_FOR_DELAY * self.spec.peak_gain
            delays.append(self.group_delay(f[passes]))
        finite = (values := np.concatenate(delays))[np.isfinite(values)]
        return (float(finite.min()), float(finite.max())) if finite.size else (math.nan, math.nan)

    def _moved_edges(self) -> list[str]:
        """The edges that the solver moved, in words. The lower bound holds only with these."""
        fs, pairs = self.spec.fs, zip(edges_of(self.spec), self.solved_edges, strict=False)
        moves = [
            f"the edge at {frequency_text(old, fs)} moved to {frequency_text(new, fs)}"
            for old, new in dict.fromkeys(pairs)  # bands that touch share an edge
            if old != new
        ]
        return moves if len(moves) <= _MAX_EDGES_LISTED else [f"{len(moves)} band edges moved"]

    def _with_conditions(self, competitors: str, *conditions: str) -> str:
        """Adds to `competitors` whatever else the lower bound assumes."""
        named = " and ".join([*conditions, *self._moved_edges()])
        return f"{competitors}, with {named}," if named else competitors

    def _widened_band_notes(self) -> tuple[str, ...]:
        if not self._moved_edges() or not self.lower_bound:
            return ()
        if (self.solved_edges[0], self.solved_edges[-1]) != (
            self.spec.bands[0].lo,
            self.spec.bands[-1].hi,
        ):
            return (
                "The curve is continued beyond its band, to keep the gain from swinging there.",
            )
        return (
            'Moving an edge keeps the transitions monotonic. With transitions="bounded" none is '
            "moved, and the error may be lower.",
        )


def _grid_across(band: Band, lobes_per_hertz: float) -> Floats:
    count = _POINTS_PER_LOBE * (1 + lobes_per_hertz * (band.hi - band.lo))
    return band.lo + (band.hi - band.lo) * chebyshev_points(min(int(count), _MAX_RIPPLE_POINTS))
