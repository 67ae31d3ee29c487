"""The window method, which reproduces the filters of stock firdes.

Frequencies are fractions of Nyquist.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..bindings import core
from ..numerics import centred_response
from ..spec import Floats, SpecError

Complexes = NDArray[np.complex128]

# A smaller gain is only round-off, so the taps cannot be normalised by it.
_MIN_GAIN = 1e-12
# The number of points at which each half of a transition band is measured.
_TRANSITION_SAMPLES = 17


def amplitude(taps: Floats, f: Floats) -> Floats:
    """The real, signed gain of symmetric taps at the frequencies `f`."""
    return np.frombuffer(core.amplitude(taps, False, np.ascontiguousarray(f, dtype=np.float64)))


def centred_indices(count: int) -> Floats:
    """The position of each of `count` taps relative to the middle, in samples."""
    return np.arange(count) - (count - 1) / 2


def normalised(taps: Floats, gain: float) -> Floats:
    """Divides the taps by `gain`, their present gain at the frequency where it should be 1."""
    if not abs(gain) > _MIN_GAIN:
        raise SpecError(
            f"A filter of {len(taps)} taps with these frequencies and this window has no gain "
            "where its gain is to be set. Widen the passband, or ask for more taps."
        )
    return taps / gain


class Brickwall(NamedTuple):
    """An ideal response, whose gain steps between 1 and 0 at each cutoff.

    `unit_gain_at` is the frequency at which the taps are normalised to a gain of exactly 1.
    """

    cutoffs: tuple[float, ...]
    passes_dc: bool
    unit_gain_at: float

    def passes(self, region: int) -> bool:
        """Whether a region is a passband. The cutoffs separate the regions, and 0 begins at DC."""
        return self.passes_dc == (region % 2 == 0)

    def windowed(self, window: Floats) -> Floats:
        """The ideal impulse response, multiplied by `window` and normalised.

        Each cutoff c adds or subtracts the ideal low-pass c sinc(c n), where n counts from the
        middle tap. A passband at Nyquist adds a unit impulse.
        """
        n = centred_indices(len(window))
        ideal = self.passes(len(self.cutoffs)) * (n == 0).astype(float)
        for region, cutoff in enumerate(self.cutoffs):
            ideal += (1 if self.passes(region) else -1) * cutoff * np.sinc(cutoff * n)
        taps = ideal * window
        if self.passes_dc and len(self.cutoffs) == 2:
            # In a band-stop filter, stock does not apply the window to the unit impulse.
            taps[len(taps) // 2] += 1 - window[len(taps) // 2]
        return self.with_unit_gain(taps)

    def with_unit_gain(self, taps: Floats) -> Floats:
        return normalised(
            taps, taps @ np.cos(np.pi * self.unit_gain_at * centred_indices(len(taps)))
        )


def high_pass_at_nyquist(window: Floats, omega: float) -> Floats:
    """Imitates stock's high-pass for a cutoff at Nyquist, where `omega` is about pi.

    The ideal taps are then 0 apart from round-off, and stock scales the round-off to unit gain.
    """
    n = centred_indices(len(window))
    divisor = np.pi * np.where(n, n, 1)
    ideal = np.where(n, -np.sin(n * omega) / divisor, 1 - omega / np.pi)
    taps = window * ideal / np.finfo(float).eps
    return normalised(taps, taps @ np.cos(np.pi * n))


def shifted(taps: Floats, centre: float) -> Complexes:
    """Shifts the frequency response up by `centre`, with zero phase at the middle tap."""
    return np.asarray(taps * np.exp(1j * np.pi * centre * centred_indices(len(taps))))


def shifted_as_stock(taps: Floats, centre: float) -> Complexes:
    """Like `shifted`, but accumulates the phase in float32, as stock does.

    The round-off moves the response of a long filter slightly.
    """
    steps = np.full(len(taps), np.pi * centre, np.float32)
    steps[0] *= np.float32(-(len(taps) // 2))
    return np.asarray(taps * np.exp(1j * np.cumsum(steps, dtype=np.float32).astype(float)))


def complementarity_error(taps: Complexes, cutoffs: tuple[float, float], width: float) -> float:
    """The largest | |H(c - d)| + |H(c + d)| - 1 | for d up to width / 2, at the better cutoff c.

    It is 0 for a transition band that lets a filter bank reconstruct its input exactly.
    """
    distances = np.linspace(0, width / 2, _TRANSITION_SAMPLES)
    f = np.add.outer(cutoffs, [-distances, distances])
    gains = np.abs(centred_response(taps, f.ravel())).reshape(f.shape)
    return float(np.abs(gains.sum(axis=1) - 1).max(axis=1).min())


def windowed_hilbert(window: Floats) -> Floats:
    """The ideal Hilbert taps, 1 / n for odd n, windowed and normalised at half of Nyquist."""
    n = centred_indices(len(window))
    taps = window * np.divide(n % 2, n, out=np.zeros_like(n), where=n != 0)
    return normalised(taps, abs(taps @ np.sin(np.pi / 2 * n)))


def as_float32(taps: Floats) -> Floats:
    return taps.astype(np.float32).astype(np.float64)


def float32_list(taps: Floats) -> list[float]:
    if not np.abs(taps).max(initial=0) < np.finfo(np.float32).max:
        raise SpecError("The taps are too large for float32. Lower the gain.")
    return list(as_float32(taps).tolist())
