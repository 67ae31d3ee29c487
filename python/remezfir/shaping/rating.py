"""Measures a modulator's SNR on tones, from its output. It serves the integer loops too.

    SNR = (tone's power * plant's peak power) / (power of output - tone, after the plant)

Harmonics and an offset count as noise. An error at the tone's own frequency only changes the gain,
so it does not.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..spec import Floats
from .plant import Plant

# Gives the output for an input, on the input's scale, and the number of overloads.
Loop = Callable[[Floats], tuple[Floats, int]]

# The base-2 logarithms of the samples for each unit of oversampling, and of their limits.
_LOG_SAMPLES, _MIN_LOG_SAMPLES, _MAX_LOG_SAMPLES = 12, 15, 20
# The sidelobes of this Kaiser window are 300 dB down, so the noise outside the band cannot leak in.
_KAISER_BETA = 38

# A band's edges are where these fractions of the plant's power lie below.
_EDGE_QUANTILES = 0.005, 0.995
_PLACES_IN_BAND = 0.05, 0.4, 0.9
# The shaping is weakest at the band's top, so the worst tones are those with a harmonic there.
_HARMONICS = 2, 3, 5, 7

# The search for the peak raises the tone by this factor at a time, which is 0.5 dB. It ends at an
# overload, or this far below the best SNR.
_AMPLITUDE_STEP = 1.06
_PAST_THE_PEAK_DB = 3


class Peak(NamedTuple):
    """The highest SNR on a single tone, and that tone's amplitude."""

    snr_db: float
    amplitude: float


def oversampling_of(plant: Plant) -> float:
    return float(plant.power.max()) / plant.mean(plant.power)


def tone_frequencies(plant: Plant) -> list[float]:
    """In radians per sample. The first is the likeliest to be the worst."""
    bottom, top = plant.quantiles(_EDGE_QUANTILES)
    fractions = sorted(_HARMONICS, key=lambda harmonic: harmonic != 3)
    harmonic = [top / one for one in fractions if top / one > bottom]
    return harmonic + [bottom + place * (top - bottom) for place in _PLACES_IN_BAND]


def worst_snr_db(loop: Loop, plant: Plant, amplitude: float) -> float:
    """The lowest SNR of the tones across the band."""
    return min(tone_snr_db(loop, plant, w, amplitude)[0] for w in tone_frequencies(plant))


def peak_snr(loop: Loop, plant: Plant, safe: Peak, full_scale: float) -> Peak:
    """Raises a tone near the middle of the band from the safe input, for as long as that helps."""
    w, best, amplitude = tone_frequencies(plant)[-2], safe, safe.amplitude
    while amplitude <= full_scale:
        snr_db, overloads = tone_snr_db(loop, plant, w, amplitude)
        if overloads or snr_db < best.snr_db - _PAST_THE_PEAK_DB:
            break
        best = max(best, Peak(snr_db, amplitude))
        amplitude *= _AMPLITUDE_STEP
    return best


def tone_snr_db(loop: Loop, plant: Plant, w: float, amplitude: float) -> tuple[float, int]:
    """The SNR for a tone near the frequency `w`, and the number of overloads."""
    log_samples = round(math.log2(oversampling_of(plant))) + _LOG_SAMPLES
    count = 1 << min(max(log_samples, _MIN_LOG_SAMPLES), _MAX_LOG_SAMPLES)
    window, phasors = _window_and_phasors(count)
    cycles = min(int(w / (2 * np.pi) * count - 1) | 1, count // 2 - 3)
    turning = phasors[max(cycles, 1) * np.arange(count) % count]
    tone = amplitude * turning.imag
    output, overloads = loop(tone)
    error = (output - tone) * window
    error -= 2 * (np.dot(error, turning.conj()) / window.sum() * turning).real * window
    power = np.abs(np.fft.rfft(error)) ** 2 / np.dot(window, window)
    noise = plant.mean(plant.power * spectrum_on(plant, power))
    return 10 * math.log10(amplitude**2 / 2 * plant.power.max() / max(noise, 1e-300)), overloads


def spectrum_on(plant: Plant, power: Floats) -> Floats:
    """The mean of a real FFT's power in each of the plant's cells."""
    edges = np.clip((np.arange(len(power) + 1) - 0.5) * (np.pi / (len(power) - 1)), 0, np.pi)
    return Plant(edges, power).power_between(plant.edges)


@lru_cache(maxsize=1)
def _window_and_phasors(count: int) -> tuple[Floats, np.typing.NDArray[np.complex128]]:
    window = np.kaiser(count + 1, _KAISER_BETA)[:-1]
    return window, np.exp(2j * np.pi / count * np.arange(count))


def snr_lines(snr_db: float, peak: Peak) -> list[str]:
    return [
        f"  SNR {snr_db:.1f} dB for a tone of that size, at the worst frequency",
        f"  peak SNR {peak.snr_db:.1f} dB, for a single tone of {peak.amplitude:.4g}",
    ]
