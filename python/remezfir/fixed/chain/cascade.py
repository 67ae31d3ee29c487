"""Measures filters in cascade, each at its own sample rate, from their quantised taps.

Take a frequency f on the low side. Each stage joins f with several frequencies on its high side:
f itself, and its aliases or images. A *path* picks one of those at each stage, and its gain is the
product of the stages' gains along it. The main path stays at f. All the stages are low-pass, so of
the paths that leave f at some stage, the strongest takes the lowest frequency at every stage
beyond.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...spec import Floats
from .cic import moving_average

# An FIR filter's gain is interpolated in an FFT with at least so many points, and points for each
# tap.
_MIN_FFT, _FFT_PER_TAP = 1 << 16, 128
# The frequencies on the low side: at least so many, and so many for each lobe of the response.
_MIN_POINTS, _POINTS_PER_LOBE = 512, 48
# A CIC filter's aliases fall steadily, so only the nearest are followed.
_CIC_ALIASES = 8


class Section(NamedTuple):
    """A stage's gain, as a function of hertz.

    Attributes:
        fs: the rate at which it filters.
        factor: fs over the rate on its low side.
        high_factor: fs over the rate on its high side, which is 1 unless the stage is rational.
        impulse: its taps, with a sum that is its gain at 0 Hz. None for a CIC filter.
    """

    fs: float
    factor: int
    high_factor: int
    gain: Callable[[Floats], Floats]
    impulse: Floats | None = None

    @property
    def low_rate(self) -> float:
        return self.fs / self.factor


def fir_section(fs: float, factor: int, high_factor: int, taps: ArrayLike) -> Section:
    impulse = np.asarray(taps, float)
    size = max(_MIN_FFT, 1 << (_FFT_PER_TAP * len(impulse)).bit_length())
    gains, grid = np.abs(np.fft.rfft(impulse, size)), np.linspace(0, fs / 2, size // 2 + 1)
    return Section(
        fs, factor, high_factor, lambda f: np.interp(folded(f, fs), grid, gains), impulse
    )


def cic_section(fs: float, rate: int, order: int, gain: float) -> Section:
    return Section(fs, rate, 1, lambda f: gain * np.abs(moving_average(f / fs, rate)) ** order)


def folded(f: Floats, fs: float) -> Floats:
    """The frequency from 0 to fs / 2 that f aliases to."""
    return np.asarray(np.abs(f - fs * np.round(f / fs)))


def strongest_gain(sections: Sequence[Section], f: Floats) -> Floats:
    """The gain of the strongest path from f, through sections listed from the high side."""
    gain = np.ones(np.shape(f))
    for section in sections[::-1]:
        f = folded(f, section.low_rate)
        gain = gain * section.gain(f)
    return gain


class Paths(NamedTuple):
    """A row for each frequency on the low side, and a column for each path, the main one first."""

    frequencies: Floats
    gains: Floats


def paths(sections: Sequence[Section], f: Floats) -> Paths:
    frequencies, gains, main = [f[:, None]], [], np.ones(len(f))
    for index, section in reversed(list(enumerate(sections))):
        count = section.factor if section.impulse is not None else min(section.factor, _CIC_ALIASES)
        multiples = np.arange(-((count - 1) // 2), count // 2 + 1)
        others = np.abs(section.low_rate * multiples[multiples != 0] - f[:, None])
        frequencies.append(others)
        gains.append(
            main[:, None] * section.gain(others) * strongest_gain(sections[:index], others)
        )
        main = main * section.gain(f)
    return Paths(np.hstack(frequencies), np.hstack([main[:, None], *gains]))


class Measurement(NamedTuple):
    """The figures of a whole cascade.

    Attributes:
        lowest, highest: the range of the gain in the passband.
        peak: the highest gain at any frequency.
        leak, leak_at: the highest gain that must be rejected, and its frequency on the high side.
        image_power: the most power in all the images of one passband tone.
    """

    lowest: float
    highest: float
    peak: float
    leak: float
    leak_at: float
    image_power: float


def measured(
    sections: Sequence[Section], passband: float, stopband: float | None, is_up: bool
) -> Measurement:
    low = sections[-1]
    lobes = sum(len(s.impulse) * low.low_rate / 2 / s.fs for s in sections if s.impulse is not None)
    grid = np.linspace(0, low.low_rate / 2, _MIN_POINTS + math.ceil(_POINTS_PER_LOBE * lobes))
    edges = folded(np.array([passband, stopband or passband]), low.low_rate)
    f = np.union1d(grid, edges)
    frequencies, gains = paths(sections, f)
    in_passband = f <= passband * (1 + 1e-12)
    is_rejected = np.outer(in_passband, np.arange(gains.shape[1]) > 0)
    if stopband is not None:
        is_rejected = frequencies >= stopband * (1 - 1e-12)
    leaks = np.where(is_rejected, gains, 0)
    main = gains[in_passband, 0]
    if is_up:
        images = gains[in_passband, 1:]
    else:  # a decimator makes images only in a rational stage, which first raises the rate
        tones = f[in_passband, None]
        at = tones + np.arange(1, low.high_factor) * low.fs / low.high_factor
        images = low.gain(at) * strongest_gain(sections[:-1], tones)
    return Measurement(
        float(main.min()),
        float(main.max()),
        float(gains.max()),
        float(leaks.max()),
        float(frequencies.flat[leaks.argmax()]),
        float((images**2).sum(axis=1).max()),
    )


def noise_weight(sections: Sequence[Section]) -> Callable[[Floats], Floats]:
    """The power gain of decimators, by fractions of the first one's input rate."""
    fs = sections[0].fs / sections[0].high_factor if sections else 1.0

    def weight(f: Floats) -> Floats:
        return np.asarray(
            np.prod([np.ones(len(f)), *(s.gain(f * fs) for s in sections)], axis=0) ** 2
        )

    return weight


def noise_gain(sections: Sequence[Section]) -> float:
    """The power that leaves decimators, for white noise of power 1 at the first one's input."""
    if not sections:
        return 1.0
    low_rate, fs = sections[-1].low_rate, sections[0].fs / sections[0].high_factor
    gains = paths(sections, (np.arange(_MIN_POINTS) + 0.5) * low_rate / (2 * _MIN_POINTS)).gains
    return float((gains**2).sum(axis=1).mean() * low_rate / fs)
