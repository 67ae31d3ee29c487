"""A band of a mask: the gain may be anywhere between a lower limit L(f) and an upper limit U(f).

With no lower limit, L = -U. The band's desired gain is the centre D = (U + L) / 2, and its
half-width is h = (U - L) / 2. The weighted error of an amplitude A is

    1 - (h - |D - A|) / (share * h)  =  W |D - A| - slack
    W = 1 / (share * h),    slack = 1 / share - 1

So it is 1 on either limit, as in any other band. An error of 0 leaves `share * h` to spare on each
side. The share is 1, unless that would ask the impossible: where a wide band meets a narrow one,
the gain cannot be at the centre of both.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np

from .band import Band
from .functions import Floats, SmoothFunction


@dataclass(frozen=True)
class MaskLine:
    """The limits between two rows of a mask. They are straight lines in decibels.

    Attributes:
        lo, hi: the rows' frequencies, in hertz. Beyond them, the limits stay as they are there.
        lower_db, upper_db: each limit at `lo` and at `hi`. `lower_db` is None if there is none.
        log_frequency: whether the lines are straight on a logarithmic frequency axis.
        upper_is_implied: whether the mask has no upper limit here, so that `upper_db` only keeps a
            design's gain from growing without bound.
    """

    lo: float
    hi: float
    lower_db: tuple[float, float] | None
    upper_db: tuple[float, float]
    log_frequency: bool = False
    upper_is_implied: bool = False

    @property
    def is_level(self) -> bool:
        return all(ends[0] == ends[1] for ends in (self.lower_db, self.upper_db) if ends)

    def limits_at(self, f: Any) -> tuple[Floats, Floats]:
        """L and U, as ratios."""
        upper = self._ratios(self.upper_db, f)
        return (self._ratios(self.lower_db, f) if self.lower_db else -upper), upper

    def frequency_at(self, fraction: float) -> float:
        """The frequency that is this fraction of the way along the line."""
        if self.log_frequency:
            return float(self.lo * (self.hi / self.lo) ** fraction)
        return self.lo + (self.hi - self.lo) * fraction

    def _ratios(self, ends_db: tuple[float, float], f: Any) -> Floats:
        at = np.clip(np.asarray(f, float), self.lo, self.hi)
        if self.log_frequency:
            along = np.log(at / self.lo) / np.log(self.hi / self.lo)
        else:
            along = (at - self.lo) / (self.hi - self.lo or 1)
        return np.asarray(10 ** (((1 - along) * ends_db[0] + along * ends_db[1]) / 20))


@dataclass(frozen=True)
class _Centre(SmoothFunction):
    line: MaskLine
    factor: float

    def __call__(self, f: Floats) -> Floats:
        lower, upper = self.line.limits_at(f)
        return self.factor * (upper + lower) / 2


@dataclass(frozen=True)
class _Weight(SmoothFunction):
    line: MaskLine
    factor: float

    def __call__(self, f: Floats) -> Floats:
        lower, upper = self.line.limits_at(f)
        return 2 / (self.factor * (upper - lower))


@dataclass(frozen=True, init=False, repr=False)
class MaskBand(Band):
    """A `Band` of a spec that `Spec.from_mask` made.

    Attributes:
        line: its limits.
        share: the fraction of its width that a design tries to keep free, as defined above.
        factor: multiplies both limits. It is 1 unless the design was scaled.
        is_transition: whether it has no lower limit, and lets the passband beside it through.
    """

    line: MaskLine = field(default=MaskLine(0, 0, None, (0, 0)))
    share: float = 1.0
    factor: float = 1.0
    is_transition: bool = False

    def __init__(
        self,
        lo: float,
        hi: float,
        line: MaskLine,
        share: float = 1.0,
        factor: float = 1.0,
        is_transition: bool = False,
    ) -> None:
        gain: Any = _Centre(line, factor) if line.lower_db else 0.0
        weight: Any = _Weight(line, abs(factor) * share)
        if line.is_level:
            gain, weight = float(gain(lo)) if line.lower_db else 0.0, float(weight(lo))
        super().__init__(lo, hi, gain, weight=weight)
        vars(self).update(line=line, share=share, factor=factor, is_transition=is_transition)

    def __repr__(self) -> str:
        limits = f"lower_db={self.line.lower_db}, upper_db={self.line.upper_db}"
        return f"MaskBand(lo={self.lo}, hi={self.hi}, {limits}, factor={self.factor})"

    @property
    def limited(self) -> bool:
        return True

    @property
    def slack(self) -> float:
        return 1 / self.share - 1

    def limits_at(self, f: Floats) -> tuple[Floats, Floats]:
        """The least and the greatest magnitude that the mask allows, as ratios."""
        lower, upper = self.line.limits_at(f)
        return abs(self.factor) * np.maximum(lower, 0), abs(self.factor) * upper

    def half_width_at(self, f: Floats) -> Floats:
        return (1 + self.slack) / self.weight_at(f)


def whole_lines(bands: Iterable[Band]) -> dict[MaskLine, MaskLine]:
    """Maps each band's line to the mask's own, which may have been cut where a transition ends."""
    of_a_mask = [band for band in bands if isinstance(band, MaskBand)]
    whole = {band.line: band.line for band in of_a_mask}
    for one, other in pairwise(of_a_mask):
        if one.is_transition != other.is_transition and (both := _joined(one.line, other.line)):
            whole[one.line] = whole[other.line] = both
    return whole


def _joined(one: MaskLine, other: MaskLine) -> MaskLine | None:
    """None unless the two are one sloping upper limit."""
    if one.lower_db or other.lower_db or one.is_level or not one.lo < one.hi == other.lo < other.hi:
        return None
    both = replace(one, hi=other.hi, upper_db=(one.upper_db[0], other.upper_db[1]))
    at_the_cut = 20 * np.log10(both.limits_at(one.hi)[1])
    is_straight = np.allclose([one.upper_db[1], other.upper_db[0]], at_the_cut, rtol=0, atol=1e-9)
    return both if is_straight else None
