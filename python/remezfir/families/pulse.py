"""Pulse shapes that give next to no intersymbol interference after their own matched filter."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..numerics import Constraints, FrequencyGrid, Status, amplitude_of, minimise_level
from ..results import Design, OwnGain, design_from_taps
from ..spec import (
    MAX_TAPS,
    Band,
    DesignError,
    Floats,
    Option,
    Spec,
    SpecError,
    attenuation_to_deviation,
    decibels,
    real,
    reals,
    shown,
    whole,
)
from .common import between, checked_gain
from .table import family

MAX_PULSE_TAPS = 1025

_MOST_STEPS = 60
_LEAST_INTERFERENCE = 1e-8
_MARGIN = 0.98  # of the limit, for what each linear step leaves out


def intersymbol_interference(taps: Iterable[float], sps: int) -> Floats:
    """What one symbol adds to each later one, as a share of itself, after a matched filter."""
    values, step = np.array(reals("taps", taps, MAX_TAPS)), whole("sps", sps, 1, MAX_TAPS)
    if not values.any():
        raise SpecError("Every tap is 0. Give a pulse.")
    matched = np.fft.irfft(np.abs(np.fft.rfft(values, 2 * len(values))) ** 2)[: len(values)]
    return np.asarray(matched[step::step] / matched[0])


@family(
    "A pulse shape, in place of a root-raised cosine.",
    Option("sps", "Samples for each symbol."),
    Option("rolloff", "The excess bandwidth, from 0 to 1."),
    Option("isi_db", "How far down the intersymbol interference is.", zero_is_unset=True),
)
def root_nyquist(
    sps: int, rolloff: float, *, numtaps: int, isi_db: float | None = None, gain: float = 1.0
) -> Design:
    """A pulse to use in place of a root-raised cosine, with a far deeper stopband.

    That begins at (1 + rolloff) / 2 times the symbol rate, which is 1 in the result's spec. The
    problem is not convex: linear programs lead from the root-raised cosine to a local optimum.

    Args:
        isi_db: how far below a symbol its interference with any other is. By default, neither the
            largest nor their sum is above that of a root-raised cosine of the same length.
        gain: at DC, as for `firdes.root_raised_cosine`.
    """
    sps = whole("sps", sps, 2, MAX_PULSE_TAPS // 2)
    rolloff = between("rolloff", rolloff, 0, min(1 + 1e-9, sps - 1))
    numtaps, gain = whole("numtaps", numtaps, 2 * sps, MAX_PULSE_TAPS), checked_gain(gain)
    start = _root_raised_cosine(sps, rolloff, numtaps)
    theirs = np.abs(intersymbol_interference(start, sps))
    limits = np.full(len(theirs), theirs.mean())
    if isi_db is not None:
        limits[:] = attenuation_to_deviation(between("isi_db", isi_db, 0, 160 + 1e-9))
    limits = np.maximum(limits, _LEAST_INTERFERENCE)
    stop = Band((1 + rolloff) / 2, sps / 2, 0)
    search = _Search(Spec(sps, [stop], transitions="free"), sps, numtaps)
    taps, steps = search.from_(start, limits)
    reached = np.abs(intersymbol_interference(taps, sps))
    if isi_db is None and (reached > limits).any():
        taps, reached = start, np.zeros(1)
    taps = taps * (gain / taps.sum())
    # So that integer taps do not buy their stopband with interference.
    weight = max(4 * search.peak(taps) / abs(gain) / float(limits[0]), 1)
    shape = Band(0, stop.lo * (1 - 1e-6), OwnGain(taps.tobytes(), sps), weight=weight)
    design = design_from_taps(
        Spec(sps, [shape, stop], transitions="free"), taps, Status.SEARCHED, iterations=steps
    )
    if (reached > limits).any():
        raise DesignError(
            f"isi_db is {shown(real('isi_db', isi_db))}, and {numtaps} taps reached only "
            f"{-decibels(reached.max()):.1f}. Lower it, or use more taps.",
            design,
        )
    return design


def _root_raised_cosine(sps: int, rolloff: float, numtaps: int) -> Floats:
    """As two sincs and the flat part between them, which has no 0 / 0 but at the centre."""
    t = (np.arange(numtaps) - (numtaps - 1) / 2) / sps
    edges = sum(
        np.sinc(rolloff * t + side / 4) * np.cos(np.pi * (t + side / 4)) for side in (1, -1)
    )
    pulse = (1 - rolloff) * np.sinc((1 - rolloff) * t) + rolloff * edges
    return np.asarray(pulse / np.linalg.norm(pulse))


class _Search:
    """Steps within a region in which the interference is close to linear in the taps."""

    def __init__(self, spec: Spec, sps: int, numtaps: int) -> None:
        self._axis, self._sps = FrequencyGrid(spec, numtaps), sps
        first = np.eye(numtaps, (numtaps + 1) // 2)
        self._mirror = np.maximum(first, first[::-1])  # from a half to all the taps
        self._lags = (numtaps - 1) / 2 - np.arange(numtaps)

    def from_(self, taps: Floats, limits: Floats) -> tuple[Floats, int]:
        reach, best = 0.01, (self._cost(taps, limits), taps)
        for steps in range(1, _MOST_STEPS + 1):
            level = max(self.peak(taps), 1e-12)
            least = minimise_level(self._rows(taps, limits * _MARGIN, reach, level), level, 1e-6)
            moved = taps + self._mirror @ least.point
            taps = moved / np.linalg.norm(moved)
            cost = self._cost(taps, limits)
            if cost[0] == 1 == best[0][0] and abs(cost[1] / best[0][1] - 1) < 1e-3:
                return min(best, (cost, taps), key=lambda one: one[0])[1], steps
            best = min(best, (cost, taps), key=lambda one: one[0])
            reach *= 1 if steps < 12 else 0.7
        return best[1], steps

    def peak(self, taps: Floats) -> float:
        return float(self._axis.peaks(amplitude_of(taps), gaps=False)[1].max())

    def _cost(self, taps: Floats, limits: Floats) -> tuple[float, float]:
        excess = float((np.abs(intersymbol_interference(taps, self._sps)) / limits).max())
        return max(excess, 1), self.peak(taps) / abs(taps.sum())

    def _rows(self, taps: Floats, limits: Floats, reach: float, level: float) -> Constraints:
        """Of a step from taps of unit energy."""
        f = np.append(
            self._axis.mesh(6, gaps=False).f, self._axis.peaks(amplitude_of(taps), gaps=False)[0].f
        )
        waves = np.cos(np.pi * np.outer(f, self._lags))
        padded, count = np.pad(taps, len(taps)), len(taps)
        shifts = range(0, count, self._sps)
        slopes = np.array(
            [padded[count + at :][:count] + padded[count - at :][:count] for at in shifts]
        )
        stopband = Constraints(
            waves @ self._mirror, -waves @ taps, np.zeros(len(f)), np.ones(len(f))
        )
        # The energy stays, the interference is held, and the step is short. Each can give way.
        size = self._mirror.shape[1]
        base = np.concatenate([[1e-4], limits, np.full(size, reach)])
        matrix = np.vstack([slopes @ self._mirror, np.eye(size)])
        target = np.concatenate([[0], -slopes[1:] @ taps / 2, np.zeros(size)])
        return stopband.joined(Constraints(matrix, target, base, 1e-3 * base / level))
