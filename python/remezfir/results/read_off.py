"""Reads a spec off the response of taps that came with none, as one would from a plot."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..numerics import TapArray
from ..spec import Band, Floats, Spec, SpecError, decibels, deviation_to_ripple

_POINTS_PER_TAP, _MIN_POINTS, _MAX_POINTS = 64, 1 << 14, 1 << 23
_MAX_BANDS = 21
# A passband is where the gain is above this fraction of its peak. Its ripple is measured between
# the outermost maxima that are above the second fraction.
_HALF_WAY, _NEAR_THE_TOP = 0.5, 0.8
# A passband that only droops ends at 0.1 dB. No ripple counts as less than 0.001 dB.
_DROOP, _LEAST_RIPPLE = 0.0115, 1.15e-4
# A stopband with no lobes begins 60 dB down. None counts as deeper than 140 dB.
_WITHOUT_LOBES, _DEEPEST = 1e-3, 1e-7
_LEAST_ATTEN_DB = 10
# The gain is given with two digits, unless that raises the ripple by more than this factor.
_WORTH_MORE_DIGITS = 1.05
# The edges are rounded to about this fraction of the narrowest transition or band.
_EDGE_STEP = 0.02
# This covers what the grid misses of a peak.
_ALLOWANCE = 1.002


class _Run(NamedTuple):
    """The samples of one band, and half of each transition beside it."""

    f: Floats
    gain: Floats
    passes: bool
    touches: tuple[bool, bool]  # the two ends of the axis

    def between_extremes(self) -> Floats:
        """A passband's gains between its outermost maxima, or a stopband's between its minima."""
        height = self.gain if self.passes else -self.gain
        padded = np.pad(height, 1, constant_values=-np.inf)
        is_extreme = (height >= padded[:-2]) & (height >= padded[2:])
        if self.passes:
            is_extreme &= height > _NEAR_THE_TOP * height.max()
        first, last = np.flatnonzero(is_extreme)[[0, -1]]
        return self.gain[0 if self.touches[0] else first : None if self.touches[1] else last + 1]

    def edges(self, level: float) -> list[float]:
        inside = self.gain >= level if self.passes else self.gain <= level
        return list(self.f[np.flatnonzero(inside)[[0, -1]]])


def spec_read_off(taps: TapArray, fs: float) -> Spec | None:
    """The tightest spec with flat bands that the taps meet, in round numbers.

    None if they have no passbands of one gain, with stopbands beside them.
    """
    runs = _runs(taps, fs)
    if not 2 <= len(runs) <= _MAX_BANDS:
        return None
    tops = np.concatenate([run.between_extremes() for run in runs if run.passes])
    high, low = float(tops.max()), float(tops.min())
    low = high * (1 - _DROOP) if low == high else min(low, high * (1 - _LEAST_RIPPLE))
    levels = [low if run.passes else _highest_lobe(run, high) for run in runs]
    if any(run.passes and run.gain.max() < low for run in runs):
        return None
    centre = (high + low) / 2
    gain = float(f"{centre:.2g}")
    if abs(gain - centre) > (_WORTH_MORE_DIGITS - 1) * (high - centre):
        gain = round(centre, 1 - math.floor(math.log10(high - centre)))
    ripple_db = deviation_to_ripple(_ALLOWANCE * max(high - gain, gain - low) / gain)
    ripple_db = _rounded(ripple_db, 10 ** (math.floor(math.log10(ripple_db)) - 1), up=True)
    depths = [_rounded(-decibels(_ALLOWANCE * level / gain), 0.1, up=False) for level in levels]
    edges = _round_edges([f for run, at in zip(runs, levels, strict=True) for f in run.edges(at)])
    bands = []
    for run, lo, hi, depth in zip(runs, edges[::2], edges[1::2], depths, strict=True):
        if not run.passes and depth < _LEAST_ATTEN_DB:
            return None
        passband = Band(lo, hi, gain, ripple_db=ripple_db)
        bands.append(passband if run.passes else Band(lo, hi, 0, atten_db=depth))
    try:
        return Spec(fs, bands)
    except SpecError:
        return None


def _runs(taps: TapArray, fs: float) -> list[_Run]:
    size = 1 << (min(max(_POINTS_PER_TAP * len(taps), _MIN_POINTS), _MAX_POINTS) - 1).bit_length()
    spectrum = np.abs(np.fft.fft(taps, max(size, len(taps))))
    steps = np.arange(-size // 2 if np.iscomplexobj(taps) else 0, size // 2 + 1)
    f, gain = steps * (fs / size), spectrum[steps]
    passes = gain > _HALF_WAY * gain.max()
    cuts = [0, *(np.flatnonzero(np.diff(passes))[:_MAX_BANDS] + 1), len(f)]
    return [
        _Run(f[start:end], gain[start:end], bool(passes[start]), (start == 0, end == len(f)))
        for start, end in pairwise(cuts)
    ]


def _highest_lobe(run: _Run, peak: float) -> float:
    lobes = run.between_extremes()
    return max(float(lobes.max()), peak * (_DEEPEST if len(lobes) > 1 else _WITHOUT_LOBES))


def _round_edges(edges: list[float]) -> list[float]:
    """Each edge moves into its band. Those at the two ends of the axis stay."""
    narrowest = min(after - before for before, after in pairwise(edges) if after > before)
    step = 10.0 ** math.floor(math.log10(_EDGE_STEP * narrowest))
    rounded = list(map(float, edges))
    for index in range(1, len(edges) - 1):
        if edges[index] != edges[index ^ 1]:  # a band of one frequency has no inside
            rounded[index] = _rounded(edges[index], step, up=index % 2 == 0)
    return rounded


def _rounded(value: float, step: float, up: bool) -> float:
    return float(f"{(math.ceil if up else math.floor)(value / step) * step:.12g}")
