"""The numbers in a filter's report, as data."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from ..spec import Band
from .optimality import Optimality


class Clearance(NamedTuple):
    """The gain at `frequency` is `db` decibels inside a mask, or outside it if that is negative."""

    db: float
    frequency: float


@dataclass(frozen=True)
class BandFigures:
    """What a filter achieves in one band.

    Attributes:
        band: what was asked for, with its limit.
        error: the largest distance of the gain from the band's gain, with no weight.
        achieved_db: the tightest `atten_db` or `ripple_db` that the band would meet. None for a
            sloping or curved band that has no limit in decibels.
        margin_db: how many decibels the error could grow before it reached the limit. It is
            negative if the limit is missed, and None if the band has no limit.
        held: whether the band was kept at its limit, to give the other bands all the margin.
        gain_range_db: the lowest and the highest gain in a flat passband, in decibels from the gain
            that is wanted. If the ripple is not centred on that gain, or the error is partly in the
            phase, these are closer together than `achieved_db`. None for any other band.
        name: what the report calls the band, if "passband" or "stopband" would not do.
        clearance: in a band of a mask, where the gain comes closest to a limit. Otherwise None.
    """

    band: Band
    error: float
    achieved_db: float | None
    margin_db: float | None
    held: bool = False
    gain_range_db: tuple[float, float] | None = None
    name: str = ""
    clearance: Clearance | None = None


@dataclass(frozen=True)
class ForcedFigures:
    """The gain that was forced at a frequency in hertz, and how far the filter is from it."""

    frequency: float
    gain: float
    error: float


@dataclass(frozen=True)
class Doubt:
    """Something that the user probably does not want: what was found, and what to do about it."""

    findings: tuple[str, ...]
    remedy: str = ""

    @property
    def sentences(self) -> tuple[str, ...]:
        return (*self.findings, self.remedy) if self.remedy else self.findings


@dataclass(frozen=True, kw_only=True)
class Figures:
    """All that a filter's `report()` says.

    Attributes:
        kind: what sort of filter it is, such as "linear-phase FIR filter".
        fs: its sample rate, in hertz. For a chain, this is the highest rate.
        meets_spec: whether every band is within its limit. True if no band has a limit.
        bands: one `BandFigures` for each band.
        forced: one `ForcedFigures` for each forced point.
        length: its size in words, such as "83 taps".
        delay: the least and the greatest group delay in the passbands, in samples at `fs`.
        cost: the multiplications for each sample at `fs`.
        complex_taps: whether those multiplications are by complex numbers.
        folded_cost: the same, if each pair of mirrored taps shares a multiplication. None if the
            filter has no such symmetry.
        optimality: how close it is to the best possible filter.
        competitors: which filters the lower bound covers, in words.
        notes: further sentences, about this kind of filter.
        doubts: what a `DesignWarning` said of it.

    >>> figures = design(Spec.lowpass(96e3, (20e3, 24e3), ripple_db=0.1, atten_db=80)).figures
    >>> figures.length, figures.delay, figures.bands[1].achieved_db > 80
    ('83 taps', (41.0, 41.0), True)
    """

    kind: str
    fs: float
    meets_spec: bool
    bands: tuple[BandFigures, ...]
    forced: tuple[ForcedFigures, ...] = ()
    length: str
    delay: tuple[float, float]
    cost: float
    complex_taps: bool = False
    folded_cost: float | None = None
    optimality: Optimality
    competitors: str
    notes: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()
