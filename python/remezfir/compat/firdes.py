"""A drop-in for `gnuradio.filter.firdes` that gives more stopband attenuation."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, SupportsIndex, TypeVar

import numpy as np

from ..spec import (
    MAX_TAPS,
    Floats,
    SpecError,
    checked_int,
    checked_positive,
    checked_real,
    format_value,
)
from . import windows
from .errors import SpecIndexError, spec_errors_as
from .firdes_call import FirdesCall
from .windowed import centred_indices, float32_list, normalised, windowed_hilbert
from .windows import Window

Arguments = ParamSpec("Arguments")
Taps = TypeVar("Taps")

# Stock does not have these keywords, and their values need not be numbers.
_EXTRA_KEYWORDS = "length", "ripple_db"


def _with_stock_errors(function: Callable[Arguments, Taps]) -> Callable[Arguments, Taps]:
    """Raises stock's error types: TypeError for a non-number, and IndexError for a bad value."""

    @wraps(function)
    def checked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Taps:
        stock_keywords = (value for name, value in kwargs.items() if name not in _EXTRA_KEYWORDS)
        for value in *args, *stock_keywords:
            if not hasattr(value, "__float__") and not hasattr(value, "__index__"):
                raise TypeError(
                    f"firdes.{function.__name__} takes numbers, not {format_value(value)}."
                )
        with spec_errors_as(SpecIndexError):
            return function(*args, **kwargs)

    return checked


class firdes:
    """A drop-in for `gnuradio.filter.firdes` that gives more stopband attenuation.

    Call the functions on the class itself. They have stock's keywords, defaults and error types.
    The `window` argument selects the stock filter to improve on. By default, our filter has the
    same length, its error stays within the envelope of the stock filter's error, and its stopband
    is as deep as that allows. Two extra keywords make other trade-offs:

    - `ripple_db=0.1` allows that much passband ripple, for about 10 dB more attenuation.
    - `length="shortest"` gives the fewest taps that reach `attenuation_dB`, or the window's nominal
      attenuation, such as 53 dB for Hamming. The ripple is `ripple_db`, or 0.1 dB by default.

    Attributes:
        low_pass, high_pass, band_pass, band_reject: design filters with real taps.
        complex_band_pass, complex_band_reject: design filters with complex taps.
        low_pass_2, high_pass_2, ...: the same six, with the length set by an attenuation.
        hilbert, root_raised_cosine, gaussian, window: return the same values as stock.

    >>> len(firdes.low_pass(1, 48000, 8000, 1150))
    101
    >>> len(firdes.low_pass(1, 48000, 8000, 1150, length="shortest")) < 101
    True
    """

    @staticmethod
    @_with_stock_errors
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
        """Designs a low-pass filter, with the length set by the window.

        Args:
            gain: the linear gain at DC.
            sampling_freq: the sample rate, in hertz.
            cutoff_freq: where the gain is 6 dB down, in hertz.
            transition_width: in hertz. Halving it about doubles the number of taps.
            window: the window of the stock filter to improve on, as a `fft.window.WIN_` constant.
            param: the window's shape parameter, if it has one. See `firdes.window`.
            length: "stock" for stock's length, or "shortest" for the fewest taps that reach the
                window's nominal attenuation.
            ripple_db: the peak-to-peak passband ripple to allow, up to 3 dB. By default the
                passband is as flat as stock's, or has 0.1 dB of ripple with length="shortest".

        Returns:
            A list of an odd number of taps, rounded to float32.

        Raises:
            TypeError: an argument is not a number.
            IndexError: an argument is out of range. The error is also a `SpecError`.

        Warns:
            DesignWarning: no shortest filter was found, so the taps have stock's length.

        >>> taps = firdes.low_pass(1, 48000, 8000, 1150)
        >>> gains = abs(np.fft.fft(taps, 480))[::10]  # one for each kHz
        >>> len(taps), gains[[0, 8, 16]].round(1).tolist()
        (101, [1.0, 0.5, 0.0])
        """
        call = FirdesCall(
            gain, sampling_freq, transition_width, None, window, param, length, ripple_db
        )
        return call.low_pass(cutoff_freq)

    @staticmethod
    @_with_stock_errors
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
        """Designs a low-pass filter, with the length set by an attenuation.

        Args:
            gain: the linear gain at DC.
            sampling_freq: the sample rate, in hertz.
            cutoff_freq: where the gain is 6 dB down, in hertz.
            transition_width: in hertz. Halving it about doubles the number of taps.
            attenuation_dB: sets the length, by stock's rule of thumb. The filter is only sure to
                reach this attenuation with length="shortest".
            window: the window of the stock filter to improve on, as a `fft.window.WIN_` constant.
            param: the window's shape parameter, if it has one. See `firdes.window`.
            length: "stock" for stock's length, or "shortest" for the fewest taps that reach
                `attenuation_dB`.
            ripple_db: the peak-to-peak passband ripple to allow, up to 3 dB. By default the
                passband is as flat as stock's, or has 0.1 dB of ripple with length="shortest".

        Returns:
            A list of an odd number of taps, rounded to float32.

        Raises:
            TypeError: an argument is not a number.
            IndexError: an argument is out of range. The error is also a `SpecError`.

        Warns:
            DesignWarning: no shortest filter was found, so the taps have stock's length.

        >>> taps = firdes.low_pass_2(1, 48000, 8000, 1150, 60)
        >>> gains = abs(np.fft.fft(taps, 480))[::10]  # one for each kHz
        >>> len(taps), gains[[0, 8, 16]].round(1).tolist()
        (113, [1.0, 0.5, 0.0])
        """
        call = FirdesCall(
            gain, sampling_freq, transition_width, attenuation_dB, window, param, length, ripple_db
        )
        return call.low_pass(cutoff_freq)

    @staticmethod
    @_with_stock_errors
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
        """Designs a high-pass filter, with the length set by the window.

        Args:
            gain: the linear gain at the Nyquist frequency.
            sampling_freq: the sample rate, in hertz.
            cutoff_freq: where the gain is 6 dB down, in hertz.
            transition_width: in hertz. Halving it about doubles the number of taps.
            window: the window of the stock filter to improve on, as a `fft.window.WIN_` constant.
            param: the window's shape parameter, if it has one. See `firdes.window`.
            length: "stock" for stock's length, or "shortest" for the fewest taps that reach the
                window's nominal attenuation.
            ripple_db: the peak-to-peak passband ripple to allow, up to 3 dB. By default the
                passband is as flat as stock's, or has 0.1 dB of ripple with length="shortest".

        Returns:
            A list of an odd number of taps, rounded to float32.

        Raises:
            TypeError: an argument is not a number.
            IndexError: an argument is out of range. The error is also a `SpecError`.

        Warns:
            DesignWarning: no shortest filter was found, so the taps have stock's length.

        >>> taps = firdes.high_pass(1, 48000, 8000, 1150)
        >>> gains = abs(np.fft.fft(taps, 480))[::10]  # one for each kHz
        >>> len(taps), gains[[0, 8, 16]].round(1).tolist()
        (101, [0.0, 0.5, 1.0])
        """
        call = FirdesCall(
            gain, sampling_freq, transition_width, None, window, param, length, ripple_db
        )
        return call.high_pass(cutoff_freq)

    @staticmethod
    @_with_stock_errors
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
        """Designs a high-pass filter, with the length set by an attenuation.

        Args:
            gain: the linear gain at the Nyquist frequency.
            sampling_freq: the sample rate, in hertz.
            cutoff_freq: where the gain is 6 dB down, in hertz.
            transition_width: in hertz. Halving it about doubles the number of taps.
            attenuation_dB: sets the length, by stock's rule of thumb. The filter is only sure to
                reach this attenuation with length="shortest".
            window: the window of the stock filter to improve on, as a `fft.window.WIN_` constant.
            param: the window's shape parameter, if it has one. See `firdes.window`.
            length: "stock" for stock's length, or "shortest" for the fewest taps that reach
                `attenuation_dB`.
            ripple_db: the peak-to-peak passband ripple to allow, up to 3 dB. By default the
                passband is as flat as stock's, or has 0.1 dB of ripple with length="shortest".

        Returns:
            A list of an odd number of taps, rounded to float32.

        Raises:
            TypeError: an argument is not a number.
            IndexError: an argument is out of range. The error is also a `SpecError`.

        Warns:
            DesignWarning: no shortest filter was found, so the taps have stock's length.

        >>> taps = firdes.high_pass_2(1, 48000, 8000, 1150, 60)
        >>> gains = abs(np.fft.fft(taps, 480))[::10]  # one for each kHz
        >>> len(taps), gains[[0, 8, 16]].round(1).tolist()
        (113, [0.0, 0.5, 1.0])
        """
        call = FirdesCall(
            gain, sampling_freq, transition_width, attenuation_dB, window, param, length, ripple_db
        )
        return call.high_pass(cutoff_freq)

    @staticmethod
    @_with_stock_errors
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
        """Designs a band-pass filter, with the length set by the window.

        Args:
            gain: the linear gain at the centre of the passband.
            sampling_freq: the sample rate, in hertz.
            low_cutoff_freq, high_cutoff_freq: where the gain is 6 dB down, in hertz.
            transition_width: in hertz. Halving it about doubles the number of taps.
            window: the window of the stock filter to improve on, as a `fft.window.WIN_` constant.
            param: the window's shape parameter, if it has one. See `firdes.window`.
            length: "stock" for stock's length, or "shortest" for the fewest taps that reach the
                window's nominal attenuation.
            ripple_db: the peak-to-peak passband ripple to allow, up to 3 dB. By default the
                passband is as flat as stock's, or has 0.1 dB of ripple with length="shortest".

        Returns:
            A list of an odd number of taps, rounded to float32.

        Raises:
            TypeError: an argument is not a number.
            IndexError: an argument is out of range. The error is also a `SpecError`.

        Warns:
            DesignWarning: no shortest filter was found, so the taps have stock's length.

        >>> taps = firdes.band_pass(1, 48000, 6000, 12000, 1150)
        >>> gains = abs(np.fft.fft(taps, 480))[::10]  # one for each kHz
        >>> len(taps), gains[[0, 6, 9]].round(1).tolist()
        (101, [0.0, 0.5, 1.0])
        """
        call = FirdesCall(
            gain, sampling_freq, transition_width, None, window, param, length, ripple_db
        )
        return call.band_pass(low_cutoff_freq, high_cutoff_freq)

    @staticmethod
    @_with_stock_errors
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
        """Designs a band-pass filter, with the length set by an attenuation.

        Args:
            gain: the linear gain at the centre of the passband.
            sampling_freq: the sample rate, in hertz.
            low_cutoff_freq, high_cutoff_freq: where the gain is 6 dB down, in hertz.
            transition_width: in hertz. Halving it about doubles the number of taps.
            attenuation_dB: sets the length, by stock's rule of thumb. The filter is only sure to
                reach this attenuation with length="shortest".
            window: the window of the stock filter to improve on, as a `fft.window.WIN_` constant.
            param: the window's shape parameter, if it has one. See `firdes.window`.
            length: "stock" for stock's length, or "shortest" for the fewest taps that reach
                `attenuation_dB`.
            ripple_db: the peak-to-peak passband ripple to allow, up to 3 dB. By default the
                passband is as flat as stock's, or has 0.1 dB of ripple with length="shortest".

        Returns:
            A list of an odd number of taps, rounded to float32.

        Raises:
            TypeError: an argument is not a number.
            IndexError: an argument is out of range. The error is also a `SpecError`.

        Warns:
            DesignWarning: no shortest filter was found, so the taps have stock's length.

        >>> taps = firdes.band_pass_2(1, 48000, 6000, 12000, 1150, 60)
        >>> gains = abs(np.fft.fft(taps, 480))[::10]  # one for each kHz
        >>> len(taps), gains[[0, 6, 9]].round(1).tolist()
        (113, [0.0, 0.5, 1.0])
        """
        call = FirdesCall(
            gain, sampling_freq, transition_width, attenuation_dB, window, param, length, ripple_db
        )
        return call.band_pass(low_cutoff_freq, high_cutoff_freq)

    @staticmethod
    @_with_stock_errors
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
        """Designs a band-stop filter, with the length set by the window.

        Args:
            gain: the linear gain at DC.
            sampling_freq: the sample rate, in hertz.
            low_cutoff_freq, high_cutoff_freq: where the gain is 6 dB down, in hertz.
            transition_width: in hertz. Halving it about doubles the number of taps.
            window: the window of the stock filter to improve on, as a `fft.window.WIN_` constant.
            param: the window's shape parameter, if it has one. See `firdes.window`.
            length: "stock" for stock's length, or "shortest" for the fewest taps that reach the
                window's nominal attenuation.
            ripple_db: the peak-to-peak passband ripple to allow, up to 3 dB. By default the
                passband is as flat as stock's, or has 0.1 dB of ripple with length="shortest".

        Returns:
            A list of an odd number of taps, rounded to float32.

        Raises:
            TypeError: an argument is not a number.
            IndexError: an argument is out of range. The error is also a `SpecError`.

        Warns:
            DesignWarning: no shortest filter was found, so the taps have stock's length.

        >>> taps = firdes.band_reject(1, 48000, 6000, 12000, 1150)
        >>> gains = abs(np.fft.fft(taps, 480))[::10]  # one for each kHz
        >>> len(taps), gains[[0, 6, 9]].round(1).tolist()
        (101, [1.0, 0.5, 0.0])
        """
        call = FirdesCall(
            gain, sampling_freq, transition_width, None, window, param, length, ripple_db
        )
        return call.band_reject(low_cutoff_freq, high_cutoff_freq)

    @staticmethod
    @_with_stock_errors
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
        """Designs a band-stop filter, with the length set by an attenuation.

        Args:
            gain: the linear gain at DC.
            sampling_freq: the sample rate, in hertz.
            low_cutoff_freq, high_cutoff_freq: where the gain is 6 dB down, in hertz.
            transition_width: in hertz. Halving it about doubles the number of taps.
            attenuation_dB: sets the length, by stock's rule of thumb. The filter is only sure to
                reach this attenuation with length="shortest".
            window: the window of the stock filter to improve on, as a `fft.window.WIN_` constant.
            param: the window's shape parameter, if it has one. See `firdes.window`.
            length: "stock" for stock's length, or "shortest" for the fewest taps that reach
                `attenuation_dB`.
            ripple_db: the peak-to-peak passband ripple to allow, up to 3 dB. By default the
                passband is as flat as stock's, or has 0.1 dB of ripple with length="shortest".

        Returns:
            A list of an odd number of taps, rounded to float32.

        Raises:
            TypeError: an argument is not a number.
            IndexError: an argument is out of range. The error is also a `SpecError`.

        Warns:
            DesignWarning: no shortest filter was found, so the taps have stock's length.

        >>> taps = firdes.band_reject_2(1, 48000, 6000, 12000, 1150, 60)
        >>> gains = abs(np.fft.fft(taps, 480))[::10]  # one for each kHz
        >>> len(taps), gains[[0, 6, 9]].round(1).tolist()
        (113, [1.0, 0.5, 0.0])
        """
        call = FirdesCall(
            gain, sampling_freq, transition_width, attenuation_dB, window, param, length, ripple_db
        )
        return call.band_reject(low_cutoff_freq, high_cutoff_freq)

    @staticmethod
    @_with_stock_errors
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
        """Designs a complex band-pass filter, with the length set by the window.

        The filter is a real low-pass that is shifted to the centre of the band.

        Args:
            gain: the linear gain at the centre of the passband.
            sampling_freq: the sample rate, in hertz.
            low_cutoff_freq, high_cutoff_freq: where the gain is 6 dB down, in hertz. They may be
                negative.
            transition_width: in hertz. Halving it about doubles the number of taps.
            window: the window of the stock filter to improve on, as a `fft.window.WIN_` constant.
            param: the window's shape parameter, if it has one. See `firdes.window`.
            length: "stock" for stock's length, or "shortest" for the fewest taps that reach the
                window's nominal attenuation.
            ripple_db: the peak-to-peak passband ripple to allow, up to 3 dB. By default the
                passband is as flat as stock's, or has 0.1 dB of ripple with length="shortest".

        Returns:
            A list of an odd number of complex taps, rounded to float32.

        Raises:
            TypeError: an argument is not a number.
            IndexError: an argument is out of range. The error is also a `SpecError`.

        Warns:
            DesignWarning: no shortest filter was found, so the taps have stock's length.

        >>> taps = firdes.complex_band_pass(1, 48000, -3000, 9000, 1150)
        >>> gains = abs(np.fft.fft(taps, 480))[::10]  # one for each kHz
        >>> len(taps), gains[[-6, -3, 3]].round(1).tolist()
        (101, [0.0, 0.5, 1.0])
        """
        call = FirdesCall(
            gain, sampling_freq, transition_width, None, window, param, length, ripple_db
        )
        return call.complex_band_pass(low_cutoff_freq, high_cutoff_freq)

    @staticmethod
    @_with_stock_errors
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
        """Designs a complex band-pass filter, with the length set by an attenuation.

        The filter is a real low-pass that is shifted to the centre of the band.

        Args:
            gain: the linear gain at the centre of the passband.
            sampling_freq: the sample rate, in hertz.
            low_cutoff_freq, high_cutoff_freq: where the gain is 6 dB down, in hertz. They may be
                negative.
            transition_width: in hertz. Halving it about doubles the number of taps.
            attenuation_dB: sets the length, by stock's rule of thumb. The filter is only sure to
                reach this attenuation with length="shortest".
            window: the window of the stock filter to improve on, as a `fft.window.WIN_` constant.
            param: the window's shape parameter, if it has one. See `firdes.window`.
            length: "stock" for stock's length, or "shortest" for the fewest taps that reach
                `attenuation_dB`.
            ripple_db: the peak-to-peak passband ripple to allow, up to 3 dB. By default the
                passband is as flat as stock's, or has 0.1 dB of ripple with length="shortest".

        Returns:
            A list of an odd number of complex taps, rounded to float32.

        Raises:
            TypeError: an argument is not a number.
            IndexError: an argument is out of range. The error is also a `SpecError`.

        Warns:
            DesignWarning: no shortest filter was found, so the taps have stock's length.

        >>> taps = firdes.complex_band_pass_2(1, 48000, -3000, 9000, 1150, 60)
        >>> gains = abs(np.fft.fft(taps, 480))[::10]  # one for each kHz
        >>> len(taps), gains[[-6, -3, 3]].round(1).tolist()
        (113, [0.0, 0.5, 1.0])
        """
        call = FirdesCall(
            gain, sampling_freq, transition_width, attenuation_dB, window, param, length, ripple_db
        )
        return call.complex_band_pass(low_cutoff_freq, high_cutoff_freq)

    @staticmethod
    @_with_stock_errors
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
        """Designs a complex band-stop filter, with the length set by the window.

        The filter is a real high-pass that is shifted to the centre of the band.

        Args:
            gain: the linear gain in the passband.
            sampling_freq: the sample rate, in hertz.
            low_cutoff_freq, high_cutoff_freq: where the gain is 6 dB down, in hertz. They may be
                negative.
            transition_width: in hertz. Halving it about doubles the number of taps.
            window: the window of the stock filter to improve on, as a `fft.window.WIN_` constant.
            param: the window's shape parameter, if it has one. See `firdes.window`.
            length: "stock" for stock's length, or "shortest" for the fewest taps that reach the
                window's nominal attenuation.
            ripple_db: the peak-to-peak passband ripple to allow, up to 3 dB. By default the
                passband is as flat as stock's, or has 0.1 dB of ripple with length="shortest".

        Returns:
            A list of an odd number of complex taps, rounded to float32.

        Raises:
            TypeError: an argument is not a number.
            IndexError: an argument is out of range. The error is also a `SpecError`.

        Warns:
            DesignWarning: no shortest filter was found, so the taps have stock's length.

        >>> taps = firdes.complex_band_reject(1, 48000, -3000, 9000, 1150)
        >>> gains = abs(np.fft.fft(taps, 480))[::10]  # one for each kHz
        >>> len(taps), gains[[-6, -3, 3]].round(1).tolist()
        (101, [1.0, 0.5, 0.0])
        """
        call = FirdesCall(
            gain, sampling_freq, transition_width, None, window, param, length, ripple_db
        )
        return call.complex_band_reject(low_cutoff_freq, high_cutoff_freq)

    @staticmethod
    @_with_stock_errors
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
        """Designs a complex band-stop filter, with the length set by an attenuation.

        The filter is a real high-pass that is shifted to the centre of the band. As in stock, zeros
        are appended if the window alone would give more taps, except with length="shortest".

        Args:
            gain: the linear gain in the passband.
            sampling_freq: the sample rate, in hertz.
            low_cutoff_freq, high_cutoff_freq: where the gain is 6 dB down, in hertz. They may be
                negative.
            transition_width: in hertz. Halving it about doubles the number of taps.
            attenuation_dB: sets the length, by stock's rule of thumb. The filter is only sure to
                reach this attenuation with length="shortest".
            window: the window of the stock filter to improve on, as a `fft.window.WIN_` constant.
            param: the window's shape parameter, if it has one. See `firdes.window`.
            length: "stock" for stock's length, or "shortest" for the fewest taps that reach
                `attenuation_dB`.
            ripple_db: the peak-to-peak passband ripple to allow, up to 3 dB. By default the
                passband is as flat as stock's, or has 0.1 dB of ripple with length="shortest".

        Returns:
            A list of an odd number of complex taps, rounded to float32.

        Raises:
            TypeError: an argument is not a number.
            IndexError: an argument is out of range. The error is also a `SpecError`.

        Warns:
            DesignWarning: no shortest filter was found, so the taps have stock's length.

        >>> taps = firdes.complex_band_reject_2(1, 48000, -3000, 9000, 1150, 60)
        >>> gains = abs(np.fft.fft(taps, 480))[::10]  # one for each kHz
        >>> len(taps), gains[[-6, -3, 3]].round(1).tolist()
        (113, [1.0, 0.5, 0.0])
        """
        call = FirdesCall(
            gain, sampling_freq, transition_width, attenuation_dB, window, param, length, ripple_db
        )
        return call.complex_band_reject(low_cutoff_freq, high_cutoff_freq)

    @staticmethod
    @_with_stock_errors
    def hilbert(
        ntaps: int = 19, windowtype: SupportsIndex = Window.RECTANGULAR, param: float = 6.76
    ) -> list[float]:
        """Designs a Hilbert transformer by the window method, with the same taps as stock.

        The arguments give no band to optimise over. To design for a band, use `firpm`.

        Args:
            ntaps: the number of taps: odd, and at least 3.
            windowtype: the window, as a `fft.window.WIN_` constant.
            param: the window's shape parameter, if it has one. See `firdes.window`.

        Returns:
            A list of taps, rounded to float32. The gain is 1 at a quarter of the sample rate.

        Raises:
            TypeError: an argument is not a number, or `ntaps` is not an integer.
            IndexError: `ntaps` is even, or a value is out of range. The error is also a
                `SpecError`.

        >>> [round(tap, 3) for tap in firdes.hilbert(7)[4:]]
        [0.75, 0.0, 0.25]
        """
        if _checked_ntaps(ntaps, 3) % 2 == 0:
            raise SpecError(f"ntaps is {ntaps}. Give an odd number, such as {ntaps + 1}.")
        return float32_list(windowed_hilbert(_window_values(windowtype, ntaps, param)))

    @staticmethod
    @_with_stock_errors
    def root_raised_cosine(
        gain: float, sampling_freq: float, symbol_rate: float, alpha: float, ntaps: int
    ) -> list[float]:
        """Samples a root-raised-cosine pulse, with the same taps as stock.

        Args:
            gain: the linear gain at DC, which is the sum of the taps.
            sampling_freq: the sample rate, in hertz.
            symbol_rate: in symbols per second.
            alpha: the roll-off factor, usually from 0 to 1.
            ntaps: the number of taps. An even number is increased by 1.

        Returns:
            A list of taps, rounded to float32.

        Raises:
            TypeError: an argument is not a number, or `ntaps` is not an integer.
            IndexError: a value is out of range. The error is also a `SpecError`.

        >>> taps = firdes.root_raised_cosine(1, 48000, 12000, 0.35, 44)
        >>> len(taps), round(sum(taps), 3)
        (45, 1.0)
        """
        samples_per_symbol = checked_positive("sampling_freq", sampling_freq) / checked_positive(
            "symbol_rate", symbol_rate
        )
        t = centred_indices(_checked_ntaps(ntaps, 0) | 1) / samples_per_symbol
        roll_off = checked_real("alpha", alpha)
        # The usual formula is 0 / 0 at three values of t. This sum of three sincs never is.
        pulse = (1 - roll_off) * np.sinc((1 - roll_off) * t)
        for shift in -0.25, 0.25:
            pulse += roll_off * np.cos(np.pi * (t + shift)) * np.sinc(roll_off * t + shift)
        return float32_list(checked_real("gain", gain) * normalised(pulse, pulse.sum()))

    @staticmethod
    @_with_stock_errors
    def gaussian(gain: float, spb: float, bt: float, ntaps: int) -> list[float]:
        """Samples a Gaussian pulse, as used for GMSK, with the same taps as stock.

        As in stock, the peak is half a sample before the middle, so the taps are not symmetric.

        Args:
            gain: the linear gain at DC, which is the sum of the taps.
            spb: the number of samples per symbol.
            bt: the 3 dB bandwidth multiplied by the symbol period.
            ntaps: the number of taps.

        Returns:
            A list of taps, rounded to float32.

        Raises:
            TypeError: an argument is not a number, or `ntaps` is not an integer.
            IndexError: a value is out of range. The error is also a `SpecError`.

        >>> [round(tap, 2) for tap in firdes.gaussian(1, 2, 0.5, 4)]
        [0.13, 0.75, 0.13, 0.0]
        """
        t = (centred_indices(_checked_ntaps(ntaps, 1)) + 0.5) / checked_positive("spb", spb)
        decay = (2 * np.pi * checked_real("bt", bt) * t) ** 2 / (2 * math.log(2))
        pulse = np.exp(decay.min() - decay)
        return float32_list(checked_real("gain", gain) * pulse / pulse.sum())

    @staticmethod
    @_with_stock_errors
    def window(type: SupportsIndex, ntaps: int, param: float) -> list[float]:
        """Samples a window function, with the same values as stock.

        Args:
            type: the window, as a `fft.window.WIN_` constant or its number.
            ntaps: the number of samples.
            param: beta for Kaiser, the decay in decibels for exponential, the standard deviation in
                samples for Gaussian, or the tapered fraction for Tukey. Other windows ignore it.

        Returns:
            A list of `ntaps` values, rounded to float32.

        Raises:
            TypeError: an argument is not a number, or `ntaps` is not an integer.
            IndexError: the window is unknown, or a value is out of range. The error is also a
                `SpecError`.

        >>> [round(value, 2) for value in firdes.window(0, 5, 0)]  # 0 is WIN_HAMMING
        [0.08, 0.54, 1.0, 0.54, 0.08]
        """
        return float32_list(_window_values(type, _checked_ntaps(ntaps, 0), param))


def _checked_ntaps(ntaps: Any, minimum: int) -> int:
    return checked_int("ntaps", operator.index(ntaps), minimum, MAX_TAPS)


def _window_values(number: SupportsIndex, count: int, param: float) -> Floats:
    param = checked_real("param", param)
    return windows.window(windows.checked_window(number, param), count, param)
