"""The integers of a cascade of sections, their binary points, and their stability.

The denominators share one binary point. Each numerator has its own, since a narrow filter's
numerators are far smaller than its denominators; unless the user gives one point for them all.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...numerics import max_fraction_bits
from ...spec import Floats

# The search needs room to raise a numerator, so it starts them at this share of full scale.
_FILL = 0.9


class Biquads(NamedTuple):
    """Sections in units of their coefficients' last bits. They are integers once they are rounded.

    Attributes:
        rows: three coefficients for each numerator, and then for each denominator.
        fraction_bits: one for each row.
    """

    rows: Floats
    fraction_bits: tuple[int, ...]
    bits: int
    shares_point: bool = False

    @classmethod
    def of(cls, sos: Floats, bits: int, fraction_bits: int | None) -> Biquads:
        """The real sections. By default, each row gets the most fraction bits that fit."""
        if fraction_bits is not None:
            numerators = _within(
                sos[:, :3], 2.0 ** (bits - 1 - fraction_bits) - 2.0**-fraction_bits
            )
            rows = np.ldexp(np.vstack([numerators, sos[:, 3:]]), fraction_bits)
            return cls(rows, (fraction_bits,) * len(rows), bits, True)
        fraction_bits = bits - 1 if np.abs(sos[:, 4:]).max() < 1 else bits - 2
        points = [max_fraction_bits(row, bits) for row in sos[:, :3]] + [fraction_bits] * len(sos)
        rows = np.ldexp(np.vstack([sos[:, :3], sos[:, 3:]]), np.array(points)[:, None])
        return cls(rows, tuple(points), bits)

    @property
    def sections(self) -> int:
        return len(self.rows) // 2

    @property
    def sos(self) -> Floats:
        return np.hstack(np.split(np.ldexp(self.rows, -np.array(self.fraction_bits)[:, None]), 2))

    def rounded(self) -> Biquads:
        return self._replace(rows=np.rint(self.rows) + 0.0)

    def widened(self, bits: int) -> Biquads:
        more = bits - self.bits
        return Biquads(self.rows * 2**more, tuple(one + more for one in self.fraction_bits), bits)

    def is_usable(self) -> bool:
        return bool(are_usable(self.rows, self.bits))

    def filling_the_word(self) -> Biquads:
        """The same filter, with its gain shared out so that every numerator uses the whole word.

        The gain up to each section's output falls by less than half, and never rises.
        """
        if self.shares_point:
            return self._replace(rows=self.rows.copy())
        count = self.sections
        growths = np.log2(_FILL * 2 ** (self.bits - 1) / np.abs(self.rows[:count]).max(axis=1))
        growths -= growths.sum() % 1 / count
        halvings = np.diff(np.ceil(np.cumsum(growths) - 1e-9), prepend=0).astype(int)
        rows, points = self.rows.copy(), np.array(self.fraction_bits)
        rows[:count] *= 2 ** growths[:, None]
        points[:count] += halvings
        return Biquads(rows, tuple(points.tolist()), self.bits)


def _within(numerators: Floats, limit: float) -> Floats:
    """Moves gain from those that exceed the limit to the others, as far as they have room."""
    room = np.log2(limit / np.abs(numerators).max(axis=1))
    cuts, spare = np.minimum(room, 0), np.maximum(room, 0)
    if not 0 < -cuts.sum() <= spare.sum():
        return numerators
    return np.asarray(numerators * 2 ** (cuts - spare * cuts.sum() / spare.sum())[:, None])


def is_stable(a0: Floats, a1: Floats, a2: Floats) -> Floats:
    """Whether the roots of a0 + a1/z + a2/z^2 are inside the unit circle.

    It is exact for integers of up to 52 bits, since it only adds and compares them.
    """
    return np.asarray((a2 < a0) & (np.abs(a1) < a0 + a2))


def are_usable(rows: Floats, bits: int) -> Floats:
    """For each cascade in the leading axes of `rows`: whether it is stable, and fits the word."""
    numerators, denominators = np.split(rows, 2, axis=-2)
    limit = 2.0 ** (bits - 1)
    fits = ((-limit <= numerators) & (numerators < limit)).all(axis=-1)
    fits &= (np.abs(denominators[..., 1:]) < limit).all(axis=-1)
    return np.asarray((fits & is_stable(*np.moveaxis(denominators, -1, 0))).all(axis=-1))
