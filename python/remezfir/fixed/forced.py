"""How closely integer taps are held to the spec's forced points."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..spec import Floats
from .layout import Layout

# A point that integers can meet is held to this share of the least miss that there is.
_EXACT = 5e-5


class ForcedPoints(NamedTuple):
    """|waves @ half - gains| <= tolerances, for a half at a gain of 1.

    A unit is the spacing of the amplitudes that integers give at a point, or 0 if they are dense.
    """

    waves: Floats
    gains: Floats
    units: Floats
    tolerances: Floats

    def misses(self, halves: Floats) -> Floats:
        return np.asarray(np.abs(halves @ self.waves.T - self.gains))

    def gain_of(self, half: Floats, otherwise: float) -> float:
        """The gain at which the first of them that is not a null is met."""
        for first in np.flatnonzero(self.gains)[:1]:
            if (gain := self.waves[first] @ half / self.gains[first]) > 0:
                return float(gain)
        return otherwise

    def nearest(self, pinned: Floats, step: float) -> ForcedPoints:
        """With the gains that free taps of that step can give, beside the pinned ones."""
        offsets, spacings = self.waves @ pinned, np.where(self.units, self.units, 1) * step
        reached = offsets + np.rint((self.gains - offsets) / spacings) * spacings
        exact = (self.units > 0) & (self.tolerances < 0.01 * spacings)
        return self._replace(gains=np.where(exact, reached, self.gains))

    def giving_way(self, fallback: Floats) -> Iterator[ForcedPoints]:
        """Ever looser, until the half `fallback` meets them. Exact points give way last."""
        yield self
        enough = np.maximum(1.001 * self.misses(fallback), self.tolerances)
        last = self.tolerances
        stages = [np.where(self.units, last, np.minimum(last * k, enough)) for k in (4, 32, np.inf)]
        for tolerances in *stages, enough:
            if (tolerances > last).any():
                yield self._replace(tolerances=tolerances)
            last = tolerances


def forced_points(layout: Layout, real: Floats, step: float) -> ForcedPoints:
    """`step` is the worth of a tap's last bit at a gain of 1.

    Each halving of the miss at a dense point takes one bit from the taps together, so those
    points share a quarter of a bit from each tap.
    """
    f, gains = np.reshape(layout.problem.forced, (-1, 2)).T
    waves = layout.waves(f)
    movable = (np.abs(waves[:, ~layout.zero]) > 1e-9).any(axis=1)  # or it is zero by symmetry
    waves, gains = waves[movable], gains[movable]
    units = np.array([_common_unit(row) for row in waves[:, ~layout.zero]])
    bits = np.count_nonzero(~layout.zero) / (4 * max(np.count_nonzero(units == 0), 1))
    tolerances = step * np.where(units, _EXACT * units, 2.0 ** -min(bits, 12))
    return ForcedPoints(waves, gains, units, tolerances + 1e-15 * np.abs(real).sum())


def _common_unit(values: Floats) -> float:
    """What they are all whole multiples of, as at DC, fs/4 and Nyquist; 0 if there is nothing."""
    sizes = np.abs(values[np.abs(values) > 1e-9])
    multiples = sizes / sizes.min()
    return float(sizes.min()) if np.abs(multiples - np.rint(multiples)).max() < 1e-9 else 0.0
