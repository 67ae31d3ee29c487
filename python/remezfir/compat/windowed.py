"""The window method, which gives the filters that stock firdes does. Nyquist is 1."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..bindings import core
from ..numerics import centred_response
from ..spec import Floats, SpecError

Complexes = NDArray[np.complex128]


def gain_of(taps: Floats, f: Floats) -> Floats:
    return np.frombuffer(core.amplitude(taps, False, np.ascontiguousarray(f, dtype=np.float64)))


def lags(count: int) -> Floats:
    return np.arange(count) - (count - 1) / 2


def normalised(taps: Floats, gain: float) -> Floats:
    """`gain` is that of `taps` where theirs is to be 1."""
    if not abs(gain) > 1e-12:
        raise SpecError(
            f"A filter of {len(taps)} taps with these frequencies and this window has no gain "
            "where its gain is to be set. Widen the passband, or ask for more taps."
        )
    return taps / gain


class Brickwall(NamedTuple):
    """A gain that steps between 1 and 0 at each cutoff."""

    cutoffs: tuple[float, ...]
    passes_dc: bool
    unit_gain_at: float

    def passes(self, region: int) -> bool:
        """Stretches of frequency are numbered from DC, with a cutoff between each two."""
        return self.passes_dc == (region % 2 == 0)

    def windowed(self, window: Floats) -> Floats:
        lag = lags(len(window))
        ideal = self.passes(len(self.cutoffs)) * (lag == 0).astype(float)
        for region, cutoff in enumerate(self.cutoffs):
            ideal += (1 if self.passes(region) else -1) * cutoff * np.sinc(cutoff * lag)
        taps = ideal * window
        if self.passes_dc and len(self.cutoffs) == 2:  # stock leaves a notch's direct path as it is
            taps[len(taps) // 2] += 1 - window[len(taps) // 2]
        return self.with_unit_gain(taps)

    def with_unit_gain(self, taps: Floats) -> Floats:
        return normalised(taps, taps @ np.cos(np.pi * self.unit_gain_at * lags(len(taps))))


def high_pass_at_nyquist(window: Floats, omega: float) -> Floats:
    """The ideal taps are all 0 but for the round-off in `omega`, about pi. Stock scales that up."""
    lag = lags(len(window))
    ideal = np.where(lag, -np.sin(lag * omega) / (np.pi * np.where(lag, lag, 1)), 1 - omega / np.pi)
    taps = window * ideal / np.finfo(float).eps
    return normalised(taps, taps @ np.cos(np.pi * lag))


def shifted(taps: Floats, centre: float) -> Complexes:
    return np.asarray(taps * np.exp(1j * np.pi * centre * lags(len(taps))))


def shifted_as_stock(taps: Floats, centre: float) -> Complexes:
    """Stock adds up its phase in float32, which moves a long filter by a trace."""
    steps = np.full(len(taps), np.pi * centre, np.float32)
    steps[0] *= np.float32(-(len(taps) // 2))
    return np.asarray(taps * np.exp(1j * np.cumsum(steps, dtype=np.float32).astype(float)))


def skirt_error(taps: Complexes, cutoffs: tuple[float, float], width: float) -> float:
    """How far from 1 the gains at equal distances from a cutoff add up to, at the better cutoff."""
    distances = np.linspace(0, width / 2, 17)
    f = np.add.outer(cutoffs, [-distances, distances])
    gains = np.abs(centred_response(taps, f.ravel())).reshape(f.shape)
    return float(np.abs(gains.sum(axis=1) - 1).max(axis=1).min())


def windowed_hilbert(window: Floats) -> Floats:
    lag = lags(len(window))
    taps = window * np.divide(lag % 2, lag, out=np.zeros_like(lag), where=lag != 0)
    return normalised(taps, abs(taps @ np.sin(np.pi / 2 * lag)))


def as_float32(taps: Floats) -> Floats:
    return taps.astype(np.float32).astype(np.float64)


def float32_list(taps: Floats) -> list[float]:
    if not np.abs(taps).max(initial=0) < np.finfo(np.float32).max:
        raise SpecError("The taps are too large for float32. Lower the gain.")
    return list(as_float32(taps).tolist())
