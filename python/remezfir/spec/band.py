"""One band of a specification."""

from __future__ import annotations

from dataclasses import dataclass

from .errors import SpecError
from .values import positive, real, shown


@dataclass(frozen=True, init=False)
class Band:
    """The gain wanted from `lo` to `hi`, in hertz. `lo == hi` is a single point.

    `gain` is a number, or a pair: the values at the two edges, with a straight line between.
    The error in the band counts `weight` times.
    """

    lo: float
    hi: float
    gain: tuple[float, float]
    weight: float

    def __init__(
        self, lo: float, hi: float, gain: float | tuple[float, float], *, weight: float = 1.0
    ) -> None:
        lo, hi = real("A band's lower edge", lo), real("A band's upper edge", hi)
        if lo > hi:
            raise SpecError(
                f"A band runs from {shown(lo)} down to {shown(hi)}. Give edges in ascending order."
            )
        at_lo, at_hi = gain if isinstance(gain, tuple | list) and len(gain) == 2 else (gain, gain)
        self.__dict__.update(
            lo=lo,
            hi=hi,
            gain=(real("A band's gain", at_lo), real("A band's gain", at_hi)),
            weight=positive("A band's weight", weight),
        )

    def __str__(self) -> str:
        if self.lo == self.hi:
            return f"the point {shown(self.lo)}"
        return f"the band {shown(self.lo)} to {shown(self.hi)}"
