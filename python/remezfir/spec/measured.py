"""Turns a measured response into the desired gain of a band."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .errors import SpecError, warn
from .functions import ContinuedFunction, Floats, InterpolatedFunction
from .limits import MAX_ATTENUATION_DB, MAX_MEASURED_POINTS
from .values import array_of, format_value

# Smoothing works on cells, of which this many make its width. A finer grid changes little.
_CELLS_PER_WIDTH = 15
_MAX_CELLS = 1 << 15
# A limit on the boost begins to act this far below it, in decibels. A sharp corner would take many
# times the taps.
_KNEE_DB = 1.0
# The slope of the phase at an edge is taken over this fraction of the band.
_EDGE_ZONE = 0.02
_FAR_FROM_UNITY_DB = 45
# A phase that spans more degrees than this is unwrapped already. Noise can take one past 360.
_WIDEST_WRAPPED_PHASE = 450


class Measurement(NamedTuple):
    """The frequencies ascend. The phase is unwrapped, or is None."""

    f: Floats
    gain_db: Floats
    phase_deg: Floats | None


@dataclass(frozen=True)
class MeasuredGain(InterpolatedFunction, ContinuedFunction):
    """A gain that goes through the points of a measurement, and stays level beyond them.

    Between the points, the decibels and the phase follow monotonic cubics, which have no corners
    and never overshoot. Each attribute holds the bytes of a float64 array, and `phase_deg` is empty
    for a real gain.
    """

    f: bytes = field(repr=False)
    gain_db: bytes = field(repr=False)
    phase_deg: bytes = field(repr=False)

    @classmethod
    def of(cls, points: Measurement) -> MeasuredGain:
        return cls(*(b"" if column is None else column.tobytes() for column in points))

    @property
    def knots(self) -> Floats:
        return np.frombuffer(self.f)

    def __call__(self, f: Any) -> Any:
        at = np.clip(f, self.knots[0], self.knots[-1])
        gain = 10 ** (_cubics(self.f, self.gain_db)(at) / 20)
        if not self.phase_deg:
            return gain
        return gain * np.exp(1j * np.radians(_cubics(self.f, self.phase_deg)(at)))

    def continued(self, f: Floats, lo: float, hi: float) -> Any:
        """The magnitude stays level, and the phase keeps the slope that it has near each edge."""
        if not self.phase_deg:
            return self(f)
        reach = _EDGE_ZONE * (hi - lo)
        phases = _cubics(self.f, self.phase_deg)([lo, lo + reach, hi - reach, hi])
        below, _, above = np.radians(np.diff(phases)) / reach
        return self(f) * np.exp(
            1j * (below * np.minimum(f - lo, 0) + above * np.maximum(f - hi, 0))
        )


@lru_cache(maxsize=16)
def _cubics(f: bytes, values: bytes) -> Any:
    from scipy.interpolate import PchipInterpolator

    return PchipInterpolator(np.frombuffer(f), np.frombuffer(values))


def checked_measurement(
    frequencies: Any, gain_db: Any, phase_deg: Any, names: Sequence[str] = ()
) -> Measurement:
    """By default the rows are called "row 1", "row 2" and so on."""

    def row(index: int) -> str:
        return names[index] if names else f"row {index + 1}"

    given = {"frequencies": frequencies, "gain_db": gain_db}
    given |= {} if phase_deg is None else {"phase_deg": phase_deg}
    columns: list[Floats] = []
    for name, values in given.items():
        column = array_of(values)
        if (
            column.dtype.kind not in "iuf"
            or column.ndim != 1
            or not 2 <= len(column) <= MAX_MEASURED_POINTS
        ):
            raise SpecError(
                f"{name} is {format_value(values)}. Give 2 to {MAX_MEASURED_POINTS:,} real numbers."
            )
        if columns and len(column) != len(columns[0]):
            raise SpecError(
                f"{name} has {len(column)} values. Give {len(columns[0])}, one for each frequency."
            )
        if not (is_finite := np.isfinite(column)).all():
            index = int(is_finite.argmin())
            raise SpecError(
                f"In the response, {row(index)} has {column[index]} in {name}. Give a finite "
                "number, or take that row out."
            )
        columns.append(column.astype(float))

    table, numbers = np.array(columns), np.arange(len(columns[0]))
    if (np.diff(table[0]) <= 0).all():  # a sweep may run downwards
        table, numbers = table[:, ::-1], numbers[::-1]
    is_new = np.append(True, np.diff(table).any(axis=0))  # two sweeps may share their end point
    table, numbers = table[:, is_new], numbers[is_new]
    if (is_wrong := np.diff(table[0]) <= 0).any():
        at = int(is_wrong.argmax())
        raise SpecError(
            f"In the response, {row(numbers[at + 1])} is at {format_value(table[0, at + 1])}, and "
            f"{row(numbers[at])} at {format_value(table[0, at])}. Give each frequency once, in "
            "ascending order."
        )
    f, gains, *phases = np.ascontiguousarray(table)
    if len(f) < 2:
        raise SpecError(
            f"The response has only the frequency {format_value(f[0])}. Give two or more."
        )
    if phases and np.ptp(phases[0]) <= _WIDEST_WRAPPED_PHASE:
        phases = [np.unwrap(phases[0], period=360)]
    return Measurement(f, gains, phases[0] if phases else None)


def between(points: Measurement, lo: float, hi: float) -> Measurement:
    """The part from `lo` to `hi`, with a point at each of the two."""
    f = np.array([lo, *points.f[(points.f > lo) & (points.f < hi)], hi])
    phase = None if points.phase_deg is None else interpolated(points.f, points.phase_deg, f)
    return Measurement(f, interpolated(points.f, points.gain_db, f), phase)


def interpolated(f: Floats, values: Floats, at: Any) -> Floats:
    return np.asarray(_cubics(f.tobytes(), values.tobytes())(at))


def smoothed(points: Measurement, width: float, in_octaves: bool) -> Measurement:
    """Averages the decibels and the phase over `width`, in octaves or in hertz.

    A straight line is fitted within a sliding window, and that is done twice. So a slope stays as
    it is, right up to the ends. A delay is no straight line on a logarithmic axis, so it is taken
    out of the phase first.
    """
    from scipy.integrate import cumulative_trapezoid
    from scipy.signal import savgol_filter

    first = int(in_octaves and points.f[0] == 0)  # DC is on no logarithmic axis, and stays as it is
    f = points.f[first:]
    if len(f) < 2:
        return points
    x = np.log2(f) if in_octaves else f
    count = int(np.clip(_CELLS_PER_WIDTH * (x[-1] - x[0]) / width, _CELLS_PER_WIDTH, _MAX_CELLS))
    borders, cell = np.linspace(x[0], x[-1], count + 1, retstep=True)
    window = int(np.clip(width / cell, 3, count - 1)) | 1
    fine = np.union1d(x, borders)

    def smooth(values: Floats, trend: Any = lambda _: 0.0) -> Floats:
        rest = interpolated(f, values[first:] - trend(f), (2**fine if in_octaves else fine))
        means = (
            np.diff(np.interp(borders, fine, cumulative_trapezoid(rest, fine, initial=0))) / cell
        )
        for _ in range(2):
            means = savgol_filter(means, window, 1)
        ends = 2 * means[[0, -1]] - means[[1, -2]]
        at_borders = np.convolve([ends[0], *means, ends[1]], [0.5, 0.5], "valid")
        return np.append(values[:first], at_borders + trend(new_f))

    new_f = np.array([f[0], *(2**borders if in_octaves else borders)[1:-1], f[-1]])
    phase = points.phase_deg
    if phase is not None:
        phase = smooth(phase, np.polynomial.Polynomial.fit(points.f, phase, 1))
    return Measurement(np.append(points.f[:first], new_f), smooth(points.gain_db), phase)


def with_boost_limited(gain_db: Floats, top_db: float) -> Floats:
    """min(gain_db, top_db), with its corner rounded by a parabola."""
    into_knee = np.clip(gain_db - top_db + _KNEE_DB, 0, 2 * _KNEE_DB)
    return np.asarray(np.minimum(gain_db, top_db + _KNEE_DB) - into_knee**2 / (4 * _KNEE_DB))


def check_range(points: Measurement) -> None:
    at = int(np.abs(points.gain_db).argmax())
    if abs(points.gain_db[at]) > MAX_ATTENUATION_DB:
        raise SpecError(
            f"The gain at {format_value(points.f[at])} would be {points.gain_db[at]:g} dB, and the "
            f"limit is {MAX_ATTENUATION_DB} either way. Check that the response is in decibels, or "
            "give edges that leave that frequency out."
        )


def warn_of_level(points: Measurement) -> None:
    if (nearest := np.abs(points.gain_db).min()) > _FAR_FROM_UNITY_DB:
        warn(
            f"The filter's gain would be {nearest:.0f} dB or more from 0 dB everywhere. If the "
            "measurement is a level, such as dB SPL, give a reference frequency."
        )


def check_real_at_dc(points: Measurement, deviation: float) -> None:
    if points.phase_deg is None or points.f[0] != 0:
        return
    if abs(math.sin(math.radians(points.phase_deg[0]))) > deviation:
        raise SpecError(
            f"The phase at 0 Hz is {points.phase_deg[0]:g} degrees, but real taps have 0 or 180 "
            "there. Give edges that begin above 0, or give ignore_phase."
        )
