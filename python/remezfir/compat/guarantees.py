"""The guarantees that firdes gives with `ripple_db` or length="shortest", and a check of them.

Each side of a cutoff is divided into zones, by the distance from the cutoff:

    up to width / 2        the transition band
    width / 2 to width     the near zone
    beyond width           the far zone

The exchange minimises the gain in the far stopbands. It holds every other zone to the stock
filter's deviation, or to the requested ripple if that is larger. Frequencies are fractions of
Nyquist.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from ..numerics import ExchangeBand, ExchangeProblem
from ..spec import Floats, ripple_to_deviation
from .windowed import Brickwall, amplitude

# The design uses this fraction of the allowed ripple, to leave a margin for rounding to float32.
_RIPPLE_USED = 0.995

# The gain at a cutoff, and the peak gain, must be within 0.1 dB of stock's. The check allows nearly
# all of that. The design allows less at a cutoff, so that its taps pass the check.
_CHECKED_DEVIATION = 1 - 10 ** (-0.0995 / 20)
_CUTOFF_DEVIATION = 1 - 10 ** (-0.08 / 20)
# The weight at a cutoff is relative to the gain there, so a gain below this is not constrained.
_MIN_CUTOFF_GAIN = 1e-3

# Rounding the taps to float32 changes the response of a unit-gain filter by at most about this.
FLOAT32_NOISE = 1e-7
# The envelope is raised to this minimum, so that its logarithm and the weights stay finite.
_MIN_ENVELOPE = FLOAT32_NOISE / 100

# The mesh's density from DC to Nyquist, and the fewest points in a zone. A denser mesh finds the
# peaks more accurately, but takes longer.
_SAMPLES_PER_TAP = 8
_MIN_SAMPLES = 65

# A stopband narrower than this many transition widths counts as a single point.
_MIN_STOPBAND_WIDTH = 1e-3

# The far stopband's weight starts to rise this many widths from the cutoff. If it rose from the
# band's edge, the attenuation there would be 4 dB less.
_KNEE = 3


@dataclass(frozen=True)
class Zone:
    """A near or far zone on one side of a cutoff. `indices` selects its points of the mesh."""

    cutoff: float
    passes: bool
    near: bool
    indices: slice


class Guarantees:
    """The limits that a filter must meet in each zone, measured from the `stock` taps.

    `ideal` is the brick-wall response that the filter approximates.
    `stopband_gain` is the linear gain allowed in the far stopbands; by default it is stock's.
    `far_start` is the distance from the cutoff at which they begin; by default it is `width`.
    """

    def __init__(
        self,
        ideal: Brickwall,
        width: float,
        stock: Floats,
        ripple_db: float,
        *,
        stopband_gain: float | None = None,
        far_start: float | None = None,
    ) -> None:
        self.ideal, self.width = ideal, width
        self._ripple_deviation = ripple_to_deviation(_RIPPLE_USED * ripple_db)
        self._droop = 1 - 10 ** (-_RIPPLE_USED * ripple_db / 20)
        self._stopband_gain = stopband_gain
        self._far_start = far_start or width
        # The exchange gives up above this weighted error. The weight rises away from the cutoff,
        # but stock's stopband need not fall, so an error above 1 may still match stock's gain.
        self.max_useful_error = 1.0 if stopband_gain else 2.0
        self._zones: list[Zone] = []
        self._f = self._build_mesh(len(stock))
        self._stock_gains = amplitude(stock, self._f)
        self._cutoff_gains = self._stock_gains[: len(ideal.cutoffs)]

    @property
    def has_stopband(self) -> bool:
        return bool(self._wide_stopbands())

    def _wide_stopbands(self) -> list[Zone]:
        """The stopbands worth minimising. A single point is not, as many filters make it zero."""
        stopbands = [zone for zone in self._zones if not zone.passes]
        return [
            zone
            for zone in stopbands
            if np.ptp(self._f[zone.indices]) > _MIN_STOPBAND_WIDTH * self.width
        ]

    def problem(self, limit_fraction: float, stretch: float) -> ExchangeProblem:
        """The exchange problem whose error is 1 when the far stopbands just meet their limit.

        The held bands may use `limit_fraction` of their allowed deviation. The problem is for a
        prototype that is `stretch` times shorter, so its frequencies are that many times higher.
        """
        bands = [
            ExchangeBand(
                f * stretch,
                f * stretch,
                gain,
                gain,
                1 / abs(gain * _CUTOFF_DEVIATION),
                limit=limit_fraction,
            )
            for f, gain in zip(self.ideal.cutoffs, self._cutoff_gains.tolist(), strict=True)
            if f != self.ideal.unit_gain_at and abs(gain) > _MIN_CUTOFF_GAIN
        ]
        # If no far stopband fits between DC and Nyquist, the near ones are minimised instead.
        hold_near_stopbands = any(not zone.near for zone in self._wide_stopbands())
        for zone in self._zones:
            lo, hi = (min(f * stretch, 1.0) for f in self._f[zone.indices][[0, -1]].tolist())
            if zone.passes:
                bands.append(
                    ExchangeBand(
                        lo, hi, 1, 1, 1 / self._allowed_deviation(zone), limit=limit_fraction
                    )
                )
            elif zone.near:
                weight = self._near_stopband_weight(zone, stretch)
                limit = limit_fraction if hold_near_stopbands else 0.0
                bands.append(ExchangeBand(lo, hi, 0, 0, limit=limit, weight_function=weight))
            else:
                weight = self._far_stopband_weight(zone, stretch)
                allowed = self._allowed_gain(zone)
                bands.append(ExchangeBand(lo, hi, 0, 0, 1 / allowed, weight_function=weight))
        bands.sort(key=lambda band: band[:2])
        # Without a passband, the bound on the gain in the gaps would coincide with the forced gain.
        bounded = any(zone.passes for zone in self._zones)
        return ExchangeProblem(bands, False, [(self.ideal.unit_gain_at * stretch, 1.0)], bounded)

    def are_met_by(self, taps: Floats) -> bool:
        """Whether the taps meet the guarantees at the cutoffs, at the peak and in every zone."""
        gains = amplitude(taps, self._f)
        cutoff_errors = np.abs(gains[: len(self._cutoff_gains)] - self._cutoff_gains)
        deviations = [self._allowed_deviation(zone) for zone in self._zones if zone.passes]
        allowed_peak = max(np.abs(self._stock_gains).max(), 1 + max(deviations, default=0))
        allowed_errors = _CHECKED_DEVIATION * np.abs(self._cutoff_gains) + FLOAT32_NOISE
        return (
            bool((cutoff_errors <= allowed_errors).all())
            and np.abs(gains).max() <= allowed_peak + _CHECKED_DEVIATION
            and all(self._zone_is_met(zone, gains) for zone in self._zones)
        )

    def _zone_is_met(self, zone: Zone, gains: Floats) -> bool:
        if zone.passes:
            return self._peak(gains - 1, zone) <= self._allowed_deviation(zone) + FLOAT32_NOISE
        if not zone.near:
            return self._peak(gains, zone) <= self._allowed_gain(zone)
        side = self._zones_on_side(zone)
        return all(
            measure(gains, *side) <= measure(self._stock_gains, *side)
            for measure in (self._peak, self._energy)
        )

    def _build_mesh(self, numtaps: int) -> Floats:
        """Fills `_zones`, and returns the mesh: the cutoffs, each zone, then the transitions."""
        cutoffs = self.ideal.cutoffs
        borders = [0.0, *((a + b) / 2 for a, b in pairwise(cutoffs)), 1.0]
        pieces = [np.array(cutoffs)]
        count = len(cutoffs)
        for (index, cutoff), side in product(enumerate(cutoffs), (-1, 1)):
            border = borders[index + (side > 0)]
            passes = self.ideal.passes(index + (side > 0))
            to_border = abs(border - cutoff)
            far_start = self.width if passes else self._far_start
            spans = (True, self.width / 2, far_start), (False, far_start, to_border)
            for near, start, end in spans:
                if to_border >= start:
                    lo, hi = sorted(
                        border if distance >= to_border else cutoff + side * distance
                        for distance in (start, end)
                    )
                    points = _MIN_SAMPLES + int((hi - lo) * numtaps * _SAMPLES_PER_TAP)
                    pieces.append(np.linspace(lo, hi, points))
                    self._zones.append(Zone(cutoff, passes, near, slice(count, count + points)))
                    count += points
        transition = np.linspace(-self.width / 2, self.width / 2, _MIN_SAMPLES)
        pieces += [cutoff + transition for cutoff in cutoffs]
        return np.asarray(np.clip(np.concatenate(pieces), 0, 1))

    def _zones_on_side(self, zone: Zone) -> list[Zone]:
        """The near and far zones on the same side of the same cutoff as `zone`."""
        return [z for z in self._zones if (z.cutoff, z.passes) == (zone.cutoff, zone.passes)]

    def _values(self, gains: Floats, *zones: Zone) -> Floats:
        return np.concatenate([gains[zone.indices] for zone in zones])

    def _peak(self, gains: Floats, *zones: Zone) -> float:
        return float(np.abs(self._values(gains, *zones)).max())

    def _energy(self, gains: Floats, *zones: Zone) -> float:
        """Twice the integral of the squared gain over the zones, by the trapezoidal rule."""
        powers = [(gains[zone.indices] ** 2, np.diff(self._f[zone.indices])) for zone in zones]
        return sum(float((power[1:] + power[:-1]) @ steps) for power, steps in powers)

    def _allowed_gain(self, far: Zone) -> float:
        """The largest gain allowed in a far stopband."""
        return self._stopband_gain or self._peak(self._stock_gains, far) or FLOAT32_NOISE

    def _allowed_deviation(self, zone: Zone) -> float:
        """The largest |gain - 1| allowed in a passband zone.

        It is within stock's deviation both in decibels and as a difference, unless `ripple_db`
        allows more. A far zone must also keep within the peak-to-peak ripple.

        With stock's gain between `low` and `high`, on this side of the cutoff or in this zone:

            deviation = max(1 - low, 1 - 1 / high)
            ripple = (high - low) / (high + low)

        A gain of 1 / high is as many decibels below 1 as `high` is above it. `ripple` is the
        deviation about 1 that has the same ratio of highest to lowest gain as stock has.
        """
        side_gains = self._values(self._stock_gains, *self._zones_on_side(zone))
        low = float(side_gains.min())
        high = max(float(side_gains.max()), 1)
        deviation = max(1 - low, 1 - 1 / high, self._droop)
        zone_gains = self._stock_gains[zone.indices]
        ripple = max(
            float(np.ptp(zone_gains) / abs(zone_gains.max() + zone_gains.min())),
            self._ripple_deviation,
        )
        return deviation if zone.near else min(ripple, deviation)

    def _near_stopband_weight(self, zone: Zone, stretch: float) -> Callable[[Floats], Floats]:
        """The weight 1 / envelope, which keeps a near stopband under stock's response.

        The envelope at a frequency is stock's largest gain there or further from the cutoff.
        """
        mesh = self._f[zone.indices]
        magnitude = np.abs(self._stock_gains[zone.indices])
        far_gains = [
            max(self._peak(self._stock_gains, far), self._allowed_gain(far))
            for far in self._zones_on_side(zone)
            if not far.near
        ]
        # The running maximum starts at the end of the zone that is furthest from the cutoff.
        if mesh[0] > zone.cutoff:
            envelope = np.maximum.accumulate(magnitude[::-1])[::-1]
        else:
            envelope = np.maximum.accumulate(magnitude)
        log_envelope = np.log(np.maximum(envelope, max([*far_gains, _MIN_ENVELOPE])))
        return lambda f: np.exp(-np.interp(f / stretch, mesh, log_envelope))

    def _far_stopband_weight(self, zone: Zone, stretch: float) -> Callable[[Floats], Floats]:
        """The weight max(1, sin(pi d / 2) / sin(pi knee / 2)), at distance d from the cutoff.

        Beyond the knee, the stopband then falls by 6 dB for each doubling of d, so that aliases do
        not add up. The sine matches how the response falls if the taps have no spike at their ends.
        """
        at_knee = np.sin(np.pi / 2 * min(_KNEE * self._far_start * stretch, 1))
        cutoff = zone.cutoff * stretch
        return lambda f: np.maximum(np.sin(np.pi / 2 * np.abs(f - cutoff)) / at_knee, 1)
