"""A chain of FIR filters that changes the sample rate in stages."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..numerics import Status
from ..spec import Band, Floats
from .chain_gain import passband_figures, passband_range, stopband_figures, worst_alias
from .figures import BandFigures, Figures
from .filter import BaseFilter
from .fir import Design
from .optimality import Optimality
from .rate_stage import RateStage
from .report import frequency_text
from .spurs import spur_gains


@dataclass(frozen=True)
class Multistage(BaseFilter):
    """A chain of decimators or of interpolators, as `families.multistage` returns it.

    It is a `Filter`. Its figures are measured on the whole chain, at the highest sample rate. The
    report gives the worst of the bands that alias into the passband, or that hold its images.

    Attributes:
        stages: pairs of a factor and a `Design`, in the order that a signal meets them.
        interpolating: True if each stage raises the rate by its factor, and has that much gain.
        ripple_db: the limit on the chain's passband ripple, peak to peak.
        atten_db: the least attenuation of aliases or images. If either limit is None, it is what
            the stages' own limits add up to.
        stopband: the edge in hertz from which the chain rejects everything, or None if it rejects
            only aliases or images. With an edge, the report gives that whole stopband.

    >>> chain = families.multistage(96e3, 12, 2e3, ripple_db=0.5, atten_db=60)
    >>> math.prod(factor for factor, taps in chain.stages), chain.meets_spec
    (12, True)
    """

    stages: list[tuple[int, Design]]
    interpolating: bool
    ripple_db: float | None = None
    atten_db: float | None = None
    stopband: float | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {one.name: getattr(self, one.name) for one in fields(self)}

    @property
    def fs(self) -> float:
        """The highest sample rate, in hertz."""
        return max(design.spec.fs for _, design in self.stages)

    @property
    def factor(self) -> int:
        """The highest sample rate over the lowest."""
        return math.prod(factor for factor, _ in self.stages)

    @property
    def cost(self) -> float:
        """The multiplications for each sample at the highest rate. Taps of 0 do not count."""
        return sum(
            design.cost * design.spec.fs / factor / self.fs for factor, design in self.stages
        )

    @property
    def meets_spec(self) -> bool:
        """Whether the whole chain is within `ripple_db` and `atten_db`."""
        return all(one.margin_db is None or one.margin_db >= 0 for one in self._band_figures)

    @property
    def optimality(self) -> Optimality:
        """The search minimises the cost, but does not prove that no chain is cheaper."""
        return Optimality("cost", self.cost, None, Status.SEARCHED)

    @property
    def figures(self) -> Figures:
        """All that the report says, as data."""
        passband = self._band_figures[0].band
        delays = self.group_delay(np.linspace(passband.lo, passband.hi, 65))
        verb = "interpolates" if self.interpolating else "decimates"
        stages = (
            f"Stage {number} {verb} by {factor}, at {frequency_text(design.spec.fs, self.fs)}: "
            f"{design.figures.length}, {design.cost:.0f} of them not 0."
            for number, (factor, design) in enumerate(self.stages, 1)
        )
        return Figures(
            kind=f"multistage {'interpolator' if self.interpolating else 'decimator'} by "
            f"{self.factor}",
            fs=self.fs,
            meets_spec=self.meets_spec,
            bands=self._band_figures,
            length=f"{' + '.join(str(len(design)) for _, design in self.stages)} taps",
            delay=(float(delays.min()), float(delays.max())),
            cost=self.cost,
            optimality=self.optimality,
            competitors="chain",
            notes=tuple(stages),
        )

    def response(self, f: ArrayLike) -> NDArray[np.complex128]:
        """The complex frequency response of the whole chain, whose passband has a gain of 1.

        Args:
            f: frequencies in hertz, at the highest sample rate.

        Returns:
            The response at each frequency, in an array of the same shape as `f`.

        Raises:
            SpecError: a frequency is not a finite real number.

        >>> chain = families.multistage(96e3, 12, 2e3, ripple_db=0.5, atten_db=60)
        >>> abs(chain.response([1e3, 9e3])).round(1).tolist()
        [1.0, 0.0]
        """
        gains = [
            design.response(f) / (factor if self.interpolating else 1)
            for factor, design in self.stages
        ]
        return np.asarray(np.prod(gains, axis=0))

    def group_delay(self, f: ArrayLike) -> Floats:
        """The group delay of the whole chain.

        Args:
            f: frequencies in hertz, at the highest sample rate.

        Returns:
            The delay at each frequency, in samples at the highest rate.

        Raises:
            SpecError: a frequency is not a finite real number.

        >>> chain = families.multistage(96e3, 12, 2e3, ripple_db=0.5, atten_db=60)
        >>> float(chain.group_delay(1e3)) == chain.figures.delay[0]
        True
        """
        delays = [one.group_delay(f) * round(self.fs / one.spec.fs) for _, one in self.stages]
        return np.asarray(np.sum(delays, axis=0))

    @cached_property
    def _band_figures(self) -> tuple[BandFigures, ...]:
        designs = [design for _, design in self.stages]
        edge = min(design.spec.bands[0].hi for design in designs)
        ripple_db, atten_db = self._limits()
        # The gains are taken relative to the one that the stages were designed to give together.
        gain = math.prod(design.spec.peak_gain * design.tap_scale for design in designs)

        lowest, highest = (one / gain for one in passband_range(designs, edge))
        passband = passband_figures(edge, lowest, highest, ripple_db)

        if self.stopband is not None:
            stages = [self._as_rate_stage(*stage) for stage in self.stages]
            peak = float(spur_gains(stages, edge, self.stopband).gains.max())
            peak *= self.factor if self.interpolating else 1  # a `RateStage` has that gain less
            band = Band(self.stopband, self.fs / 2, 0, atten_db=atten_db)
            return passband, stopband_figures(band, peak / gain, "")
        centre, peak = worst_alias(designs, self.factor, edge)
        band = Band(centre - edge, min(centre + edge, self.fs / 2), 0, atten_db=atten_db)
        name = "worst image band" if self.interpolating else "worst alias band"
        return passband, stopband_figures(band, peak / gain, name)

    def _as_rate_stage(self, factor: int, design: Design) -> RateStage:
        up, down = (factor, 1) if self.interpolating else (1, factor)
        return RateStage(design.spec.fs / up, up, down, tuple(design))

    def _limits(self) -> tuple[float | None, float | None]:
        specs = [design.spec for _, design in self.stages]
        ripple_db, atten_db = self.ripple_db, self.atten_db
        if all(band.limited for spec in specs for band in spec.bands):
            total_ripple = sum(spec.bands[0].ripple_db or 0 for spec in specs)
            limits = (band.least_atten_db for spec in specs for band in spec.bands)
            depths = [limit for limit in limits if limit]
            if ripple_db is None and total_ripple > 0:
                ripple_db = total_ripple
            # The ripple of the other stages may lift what one stage rejects.
            if atten_db is None and min(depths, default=0) > total_ripple / 2:
                atten_db = min(depths) - total_ripple / 2
        return ripple_db, atten_db
