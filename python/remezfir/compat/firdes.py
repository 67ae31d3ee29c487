"""As `gnuradio.filter.firdes`, with deeper stopbands."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, SupportsIndex, TypeVar

import numpy as np

from ..spec import MAX_TAPS, Floats, SpecError, positive, real, shown, whole
from . import windows
from .errors import SpecIndexError, spec_errors_as
from .firdes_call import FirdesCall
from .windowed import float32_list, lags, normalised, windowed_hilbert
from .windows import Window

Arguments = ParamSpec("Arguments")
Taps = TypeVar("Taps")

_OWN_KEYWORDS = "length", "ripple_db"


def _like_stock(function: Callable[Arguments, Taps]) -> Callable[Arguments, Taps]:
    """Stock raises TypeError for what is no number, and IndexError for a bad one."""

    @wraps(function)
    def checked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Taps:
        for value in *args, *(value for name, value in kwargs.items() if name not in _OWN_KEYWORDS):
            if not hasattr(value, "__float__") and not hasattr(value, "__index__"):
                raise TypeError(f"firdes.{function.__name__} takes numbers, not {shown(value)}.")
        with spec_errors_as(SpecIndexError):
            return function(*args, **kwargs)

    return checked


class firdes:
    """Stock's functions, keywords, defaults, types and numbers of taps.

    The window sets the length, and the figures to beat. The filter is no worse than stock's at any
    frequency, and its stopband is then as deep as can be. Two more keywords ask for other trades:

    - `ripple_db=0.1` allows that much ripple in the passband, for about 10 dB more.
    - `length="shortest"` gives the fewest taps that reach `attenuation_dB`, or the window's nominal
      figure. Its passband ripples by `ripple_db`, or by 0.1 dB.
    """

    @staticmethod
    @_like_stock
    def low_pass(
        gain: float,
        sampling_freq: float,
        cutoff_freq: float,
        transition_width: float,
        window: SupportsIndex = Window.HAMMING,
        param: float = 6.76,
        *,
        length: str = "stock",
        ripple_db: float | None = None,
    ) -> list[float]:
        """`gain` at DC, and 6 dB down at the cutoff."""
        call = FirdesCall(
            gain, sampling_freq, transition_width, None, window, param, length, ripple_db
        )
        return call.low_pass(cutoff_freq)

    @staticmethod
    @_like_stock
    def low_pass_2(
        gain: float,
        sampling_freq: float,
        cutoff_freq: float,
        transition_width: float,
        attenuation_dB: float,
        window: SupportsIndex = Window.HAMMING,
        param: float = 6.76,
        *,
        length: str = "stock",
        ripple_db: float | None = None,
    ) -> list[float]:
        """As `low_pass`, with the length set by `attenuation_dB`."""
        call = FirdesCall(
            gain, sampling_freq, transition_width, attenuation_dB, window, param, length, ripple_db
        )
        return call.low_pass(cutoff_freq)

    @staticmethod
    @_like_stock
    def high_pass(
        gain: float,
        sampling_freq: float,
        cutoff_freq: float,
        transition_width: float,
        window: SupportsIndex = Window.HAMMING,
        param: float = 6.76,
        *,
        length: str = "stock",
        ripple_db: float | None = None,
    ) -> list[float]:
        """`gain` at Nyquist, and 6 dB down at the cutoff."""
        call = FirdesCall(
            gain, sampling_freq, transition_width, None, window, param, length, ripple_db
        )
        return call.high_pass(cutoff_freq)

    @staticmethod
    @_like_stock
    def high_pass_2(
        gain: float,
        sampling_freq: float,
        cutoff_freq: float,
        transition_width: float,
        attenuation_dB: float,
        window: SupportsIndex = Window.HAMMING,
        param: float = 6.76,
        *,
        length: str = "stock",
        ripple_db: float | None = None,
    ) -> list[float]:
        """As `high_pass`, with the length set by `attenuation_dB`."""
        call = FirdesCall(
            gain, sampling_freq, transition_width, attenuation_dB, window, param, length, ripple_db
        )
        return call.high_pass(cutoff_freq)

    @staticmethod
    @_like_stock
    def band_pass(
        gain: float,
        sampling_freq: float,
        low_cutoff_freq: float,
        high_cutoff_freq: float,
        transition_width: float,
        window: SupportsIndex = Window.HAMMING,
        param: float = 6.76,
        *,
        length: str = "stock",
        ripple_db: float | None = None,
    ) -> list[float]:
        """`gain` midway between the cutoffs, and 6 dB down at each."""
        call = FirdesCall(
            gain, sampling_freq, transition_width, None, window, param, length, ripple_db
        )
        return call.band_pass(low_cutoff_freq, high_cutoff_freq)

    @staticmethod
    @_like_stock
    def band_pass_2(
        gain: float,
        sampling_freq: float,
        low_cutoff_freq: float,
        high_cutoff_freq: float,
        transition_width: float,
        attenuation_dB: float,
        window: SupportsIndex = Window.HAMMING,
        param: float = 6.76,
        *,
        length: str = "stock",
        ripple_db: float | None = None,
    ) -> list[float]:
        """As `band_pass`, with the length set by `attenuation_dB`."""
        call = FirdesCall(
            gain, sampling_freq, transition_width, attenuation_dB, window, param, length, ripple_db
        )
        return call.band_pass(low_cutoff_freq, high_cutoff_freq)

    @staticmethod
    @_like_stock
    def band_reject(
        gain: float,
        sampling_freq: float,
        low_cutoff_freq: float,
        high_cutoff_freq: float,
        transition_width: float,
        window: SupportsIndex = Window.HAMMING,
        param: float = 6.76,
        *,
        length: str = "stock",
        ripple_db: float | None = None,
    ) -> list[float]:
        """`gain` at DC, and 6 dB down at each cutoff."""
        call = FirdesCall(
            gain, sampling_freq, transition_width, None, window, param, length, ripple_db
        )
        return call.band_reject(low_cutoff_freq, high_cutoff_freq)

    @staticmethod
    @_like_stock
    def band_reject_2(
        gain: float,
        sampling_freq: float,
        low_cutoff_freq: float,
        high_cutoff_freq: float,
        transition_width: float,
        attenuation_dB: float,
        window: SupportsIndex = Window.HAMMING,
        param: float = 6.76,
        *,
        length: str = "stock",
        ripple_db: float | None = None,
    ) -> list[float]:
        """As `band_reject`, with the length set by `attenuation_dB`."""
        call = FirdesCall(
            gain, sampling_freq, transition_width, attenuation_dB, window, param, length, ripple_db
        )
        return call.band_reject(low_cutoff_freq, high_cutoff_freq)

    @staticmethod
    @_like_stock
    def complex_band_pass(
        gain: float,
        sampling_freq: float,
        low_cutoff_freq: float,
        high_cutoff_freq: float,
        transition_width: float,
        window: SupportsIndex = Window.HAMMING,
        param: float = 6.76,
        *,
        length: str = "stock",
        ripple_db: float | None = None,
    ) -> list[complex]:
        """A low-pass, shifted. The cutoffs may be negative."""
        call = FirdesCall(
            gain, sampling_freq, transition_width, None, window, param, length, ripple_db
        )
        return call.complex_band_pass(low_cutoff_freq, high_cutoff_freq)

    @staticmethod
    @_like_stock
    def complex_band_pass_2(
        gain: float,
        sampling_freq: float,
        low_cutoff_freq: float,
        high_cutoff_freq: float,
        transition_width: float,
        attenuation_dB: float,
        window: SupportsIndex = Window.HAMMING,
        param: float = 6.76,
        *,
        length: str = "stock",
        ripple_db: float | None = None,
    ) -> list[complex]:
        """As `complex_band_pass`, with the length set by `attenuation_dB`."""
        call = FirdesCall(
            gain, sampling_freq, transition_width, attenuation_dB, window, param, length, ripple_db
        )
        return call.complex_band_pass(low_cutoff_freq, high_cutoff_freq)

    @staticmethod
    @_like_stock
    def complex_band_reject(
        gain: float,
        sampling_freq: float,
        low_cutoff_freq: float,
        high_cutoff_freq: float,
        transition_width: float,
        window: SupportsIndex = Window.HAMMING,
        param: float = 6.76,
        *,
        length: str = "stock",
        ripple_db: float | None = None,
    ) -> list[complex]:
        """A high-pass, shifted. The cutoffs may be negative."""
        call = FirdesCall(
            gain, sampling_freq, transition_width, None, window, param, length, ripple_db
        )
        return call.complex_band_reject(low_cutoff_freq, high_cutoff_freq)

    @staticmethod
    @_like_stock
    def complex_band_reject_2(
        gain: float,
        sampling_freq: float,
        low_cutoff_freq: float,
        high_cutoff_freq: float,
        transition_width: float,
        attenuation_dB: float,
        window: SupportsIndex = Window.HAMMING,
        param: float = 6.76,
        *,
        length: str = "stock",
        ripple_db: float | None = None,
    ) -> list[complex]:
        """As `complex_band_reject`, with the length set by `attenuation_dB`."""
        call = FirdesCall(
            gain, sampling_freq, transition_width, attenuation_dB, window, param, length, ripple_db
        )
        return call.complex_band_reject(low_cutoff_freq, high_cutoff_freq)

    @staticmethod
    @_like_stock
    def hilbert(
        ntaps: int = 19, windowtype: SupportsIndex = Window.RECTANGULAR, param: float = 6.76
    ) -> list[float]:
        """The same as stock's, as no band is given to optimise over. `firpm` takes one."""
        if _count(ntaps, 3) % 2 == 0:
            raise SpecError(f"ntaps is {ntaps}. Give an odd number, such as {ntaps + 1}.")
        return float32_list(windowed_hilbert(_window(windowtype, ntaps, param)))

    @staticmethod
    @_like_stock
    def root_raised_cosine(
        gain: float, sampling_freq: float, symbol_rate: float, alpha: float, ntaps: int
    ) -> list[float]:
        """The same as stock's. An even `ntaps` is made odd."""
        samples = positive("sampling_freq", sampling_freq) / positive("symbol_rate", symbol_rate)
        t, excess = lags(_count(ntaps, 0) | 1) / samples, real("alpha", alpha)
        # As three sincs, the pulse has no points at which it is 0 / 0.
        pulse = (1 - excess) * np.sinc((1 - excess) * t)
        for shift in -0.25, 0.25:
            pulse += excess * np.cos(np.pi * (t + shift)) * np.sinc(excess * t + shift)
        return float32_list(real("gain", gain) * normalised(pulse, pulse.sum()))

    @staticmethod
    @_like_stock
    def gaussian(gain: float, spb: float, bt: float, ntaps: int) -> list[float]:
        """The same as stock's, whose peak is half a tap before the middle."""
        t = (lags(_count(ntaps, 1)) + 0.5) / positive("spb", spb)
        decay = (2 * np.pi * real("bt", bt) * t) ** 2 / (2 * math.log(2))
        pulse = np.exp(decay.min() - decay)
        return float32_list(real("gain", gain) * pulse / pulse.sum())

    @staticmethod
    @_like_stock
    def window(type: SupportsIndex, ntaps: int, param: float) -> list[float]:
        """The same as stock's."""
        return float32_list(_window(type, _count(ntaps, 0), param))


def _count(ntaps: Any, least: int) -> int:
    return whole("ntaps", operator.index(ntaps), least, MAX_TAPS)


def _window(number: SupportsIndex, count: int, param: float) -> Floats:
    param = real("param", param)
    return windows.window(windows.checked_window(number, param), count, param)
