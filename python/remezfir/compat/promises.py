"""What firdes keeps of the stock filter when its passband may ripple. Nyquist is 1.

Each side of each cutoff has a near zone, from half a transition width to one width away, and a
far zone beyond that. The far stopbands are minimised, and all else is held to stock's figures.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from ..numerics import ExchangeBand, ExchangeProblem
from ..spec import Floats, ripple_to_deviation
from .windowed import Brickwall, gain_of

# The share of the promised ripple that is used, to leave room for rounding to float32.
_RIPPLE_USED = 0.995

DEVIATION = 1 - 10 ** (-0.0995 / 20)  # at a cutoff, and of the peak
CUTOFF_DEVIATION = 1 - 10 ** (-0.08 / 20)

# Rounding taps to float32 adds about this much to a unit gain's response, at the most.
FLOAT32_NOISE = 1e-7

_SAMPLES_PER_TAP = 8

# In widths from the cutoff. A weight that rose from the start would cost 4 dB next to the band.
_KNEE = 3


@dataclass(frozen=True)
class Zone:
    """Samples, ascending, of one zone on one side of a cutoff."""

    cutoff: float
    passes: bool
    near: bool
    where: slice


class Promises:
    """`stop_level` is promised for the far stopbands in place of stock's level. `far_from` makes
    them begin nearer to the cutoff than one width."""

    def __init__(
        self,
        shape: Brickwall,
        width: float,
        stock: Floats,
        ripple_db: float,
        *,
        stop_level: float | None = None,
        far_from: float | None = None,
    ) -> None:
        self.shape, self.width = shape, width
        self._ripple = ripple_to_deviation(_RIPPLE_USED * ripple_db)
        self._deviation = 1 - 10 ** (-_RIPPLE_USED * ripple_db / 20)
        self._stop_level, self._far_from = stop_level, far_from or width
        # Past this error the problem's filter cannot keep the promises. Stock's own stopband may
        # not fall as the weight rises, so its level can be met with an error above 1.
        self.worst_useful = 1.0 if stop_level else 2.0
        self._zones: list[Zone] = []
        self._f = self._lay_out(len(stock))
        self._stock = gain_of(stock, self._f)
        self._at_cutoffs = self._stock[: len(shape.cutoffs)]

    @property
    def has_stopband(self) -> bool:
        return bool(self._wide_stopbands())

    def _wide_stopbands(self) -> list[Zone]:
        """A single point is no use to minimise: it can be made zero in any number of ways."""
        stopbands = [zone for zone in self._zones if not zone.passes]
        return [zone for zone in stopbands if np.ptp(self._f[zone.where]) > 1e-3 * self.width]

    def problem(self, care: float, region: float) -> ExchangeProblem:
        """Its error is 1 where the far stopbands just reach their promised level.

        All that is held is held to `care` times what is promised. It is for a filter that is
        `region` times shorter, with all its frequencies that much higher.
        """
        rows = [
            ExchangeBand(
                f * region, f * region, gain, gain, 1 / abs(gain * CUTOFF_DEVIATION), limit=care
            )
            for f, gain in zip(self.shape.cutoffs, self._at_cutoffs.tolist(), strict=True)
            if f != self.shape.unit_gain_at and abs(gain) > 1e-3
        ]
        # Where the axis ends before any far stopband, the near ones are minimised instead.
        hold_skirts = any(not zone.near for zone in self._wide_stopbands())
        for zone in self._zones:
            lo, hi = (min(f * region, 1.0) for f in self._f[zone.where][[0, -1]].tolist())
            if zone.passes:
                rows.append(ExchangeBand(lo, hi, 1, 1, 1 / self._allowed(zone), limit=care))
            elif zone.near:
                skirt = self._skirt(zone, region)
                rows.append(
                    ExchangeBand(lo, hi, 0, 0, limit=care * hold_skirts, weight_function=skirt)
                )
            else:
                rows.append(
                    ExchangeBand(
                        lo,
                        hi,
                        0,
                        0,
                        1 / self._level(zone),
                        weight_function=self._rise(zone, region),
                    )
                )
        rows.sort(key=lambda row: row[:2])
        # With no passband to follow, a ceiling would sit right on the forced point.
        bounded = any(zone.passes for zone in self._zones)
        return ExchangeProblem(rows, False, [(self.shape.unit_gain_at * region, 1.0)], bounded)

    def kept_by(self, taps: Floats) -> bool:
        gains = gain_of(taps, self._f)
        shift = np.abs(gains[: len(self._at_cutoffs)] - self._at_cutoffs)
        deviations = [self._allowed(zone) for zone in self._zones if zone.passes]
        highest = max(np.abs(self._stock).max(), 1 + max(deviations, default=0))
        return (
            bool((shift <= DEVIATION * np.abs(self._at_cutoffs) + FLOAT32_NOISE).all())
            and np.abs(gains).max() <= highest + DEVIATION
            and all(self._zone_kept(zone, gains) for zone in self._zones)
        )

    def _zone_kept(self, zone: Zone, gains: Floats) -> bool:
        if zone.passes:
            return self._largest(gains - 1, zone) <= self._allowed(zone) + FLOAT32_NOISE
        if not zone.near:
            return self._largest(gains, zone) <= self._level(zone)
        side = self._side(zone)
        return all(
            measure(gains, *side) <= measure(self._stock, *side)
            for measure in (self._largest, self._energy)
        )

    def _lay_out(self, numtaps: int) -> Floats:
        """The cutoffs, then each zone, then the transitions."""
        cutoffs = self.shape.cutoffs
        borders = [0.0, *((a + b) / 2 for a, b in pairwise(cutoffs)), 1.0]
        pieces, count = [np.array(cutoffs)], len(cutoffs)
        for (index, cutoff), side in product(enumerate(cutoffs), (-1, 1)):
            border, passes = borders[index + (side > 0)], self.shape.passes(index + (side > 0))
            room, far_from = abs(border - cutoff), self.width if passes else self._far_from
            for near, start, end in (True, self.width / 2, far_from), (False, far_from, room):
                if room >= start:
                    lo, hi = sorted(
                        border if far >= room else cutoff + side * far for far in (start, end)
                    )
                    pieces.append(
                        np.linspace(lo, hi, 65 + int((hi - lo) * numtaps * _SAMPLES_PER_TAP))
                    )
                    self._zones.append(
                        Zone(cutoff, passes, near, slice(count, count + len(pieces[-1])))
                    )
                    count += len(pieces[-1])
        across = np.linspace(-self.width / 2, self.width / 2, 65)
        pieces += [cutoff + across for cutoff in cutoffs]
        return np.asarray(np.clip(np.concatenate(pieces), 0, 1))

    def _side(self, zone: Zone) -> list[Zone]:
        """The near and the far zone that `zone` is one of."""
        return [z for z in self._zones if (z.cutoff, z.passes) == (zone.cutoff, zone.passes)]

    def _values(self, gains: Floats, *zones: Zone) -> Floats:
        return np.concatenate([gains[zone.where] for zone in zones])

    def _largest(self, gains: Floats, *zones: Zone) -> float:
        return float(np.abs(self._values(gains, *zones)).max())

    def _energy(self, gains: Floats, *zones: Zone) -> float:
        powers = [(gains[zone.where] ** 2, np.diff(self._f[zone.where])) for zone in zones]
        return sum(float((power[1:] + power[:-1]) @ steps) for power, steps in powers)

    def _level(self, far: Zone) -> float:
        return self._stop_level or self._largest(self._stock, far) or FLOAT32_NOISE

    def _allowed(self, zone: Zone) -> float:
        """A passband's deviation: within stock's, whether in decibels or as a difference."""
        side = self._values(self._stock, *self._side(zone))
        deviation = max(1 - float(side.min()), 1 - 1 / max(float(side.max()), 1), self._deviation)
        own = self._stock[zone.where]
        ripple = max(float(np.ptp(own) / abs(own.max() + own.min())), self._ripple)
        return deviation if zone.near else min(ripple, deviation)

    def _skirt(self, zone: Zone, region: float) -> Callable[[Floats], Floats]:
        """One over the envelope of stock's response: the most that it has from here outwards."""
        at, size = self._f[zone.where], np.abs(self._stock[zone.where])
        outwards = slice(None, None, 1 if at[0] > zone.cutoff else -1)
        beyond = [
            max(self._largest(self._stock, far), self._level(far))
            for far in self._side(zone)
            if not far.near
        ]
        envelope = np.maximum.accumulate(size[outwards][::-1])[::-1][outwards]
        logarithm = np.log(np.maximum(envelope, max([*beyond, FLOAT32_NOISE / 100])))
        return lambda f: np.exp(-np.interp(f / region, at, logarithm))

    def _rise(self, zone: Zone, region: float) -> Callable[[Floats], Floats]:
        """Past a knee, 6 dB for each doubling of the distance, so that aliases don't pile up. As
        a sine, since that is how taps with no spike at their ends fall off."""
        at_knee = np.sin(np.pi / 2 * min(_KNEE * self._far_from * region, 1))
        cutoff = zone.cutoff * region
        return lambda f: np.maximum(np.sin(np.pi / 2 * np.abs(f - cutoff)) / at_knee, 1)
