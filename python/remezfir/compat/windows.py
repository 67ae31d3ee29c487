"""GNU Radio's window functions, numbered as in `gnuradio.fft.window`.

Harris, "On the use of windows for harmonic analysis with the discrete Fourier transform";
Nuttall, "Some windows with very good sidelobe behavior".
"""

from __future__ import annotations

import operator
from enum import IntEnum
from typing import SupportsIndex

import numpy as np

from ..spec import Floats, SpecError, format_value


class Window(IntEnum):
    HAMMING = 0
    HANN = 1
    BLACKMAN = 2
    RECTANGULAR = 3
    KAISER = 4
    BLACKMAN_HARRIS = 5
    BARTLETT = 6
    FLATTOP = 7
    NUTTALL = 8
    NUTTALL_CFD = 9
    WELCH = 10
    PARZEN = 11
    EXPONENTIAL = 12
    RIEMANN = 13
    GAUSSIAN = 14
    TUKEY = 15


# The a[k] in w(x) = sum of a[k] cos(pi k x), where x is 0 at the middle and 1 at the end samples.
_COSINE_SUMS = {
    Window.HAMMING: (0.54, 0.46),
    Window.HANN: (0.5, 0.5),
    Window.BLACKMAN: (0.42, 0.5, 0.08),
    Window.RECTANGULAR: (1.0,),
    Window.BLACKMAN_HARRIS: (0.35875, 0.48829, 0.14128, 0.01168),
    Window.FLATTOP: tuple(term / 4.63867 for term in (1, 1.93, 1.29, 0.388, 0.028)),
    Window.NUTTALL: (0.3635819, 0.4891775, 0.1365995, 0.0106411),
    Window.NUTTALL_CFD: (0.355768, 0.487396, 0.144232, 0.012604),
}

# The stopband attenuation that stock assumes for each window. It sets the number of taps.
_NOMINAL_DB = {
    Window.HAMMING: 53,
    Window.HANN: 44,
    Window.BLACKMAN: 74,
    Window.RECTANGULAR: 21,
    Window.BLACKMAN_HARRIS: 92,
    Window.BARTLETT: 27,
    Window.FLATTOP: 93,
    Window.NUTTALL: 114,
    Window.NUTTALL_CFD: 112,
    Window.WELCH: 31,
    Window.PARZEN: 56,
    Window.EXPONENTIAL: 26,
    Window.RIEMANN: 39,
    Window.GAUSSIAN: 100,
}

_PARAMETER_RANGES = {
    Window.KAISER: (0, 700),
    Window.EXPONENTIAL: (0, np.inf),
    Window.GAUSSIAN: (1e-100, np.inf),
    Window.TUKEY: (0, 1),
}


def checked_window(number: SupportsIndex, param: float) -> Window:
    if not 0 <= operator.index(number) < len(Window):
        raise SpecError(
            f"The window is {format_value(int(number))}. Use a gnuradio.fft.window.WIN_ name."
        )
    kind = Window(int(number))
    minimum, maximum = _PARAMETER_RANGES.get(kind, (-np.inf, np.inf))
    if not minimum <= param <= maximum:
        raise SpecError(
            f"param is {format_value(param)}. WIN_{kind.name} takes {minimum:g} to {maximum:g}."
        )
    return kind


def nominal_attenuation(kind: Window, param: float) -> float:
    """The attenuation, in decibels, from which stock firdes calculates the number of taps."""
    if kind == Window.KAISER:
        # Kaiser's formula, beta = 0.1102 (attenuation - 8.7), solved for the attenuation.
        return param / 0.1102 + 8.7
    if kind == Window.TUKEY:
        # These three straight lines must match stock's, so that the lengths do.
        if param > 0.9:
            return (param - 0.9) * 135 + 30.5
        if param > 0.7:
            return param * 20 + 12
        return param * 5 + 21
    return _NOMINAL_DB[kind]


def window(kind: Window, count: int, param: float) -> Floats:
    """`count` samples of a symmetric window. `param` is its shape parameter, if it has one."""
    if count < 2:
        return np.ones(count)
    distance = np.abs(np.arange(count) - (count - 1) / 2)
    # x is 1 at the end samples, and x_outer is 1 half a sample beyond them.
    x = distance / ((count - 1) / 2)
    x_outer = distance / (count / 2)
    match kind:
        case Window.KAISER:
            values = np.i0(param * np.sqrt(1 - x**2)) / np.i0(param)
        case Window.BARTLETT:
            values = 1 - x
        case Window.WELCH:
            values = 1 - (distance / ((count + 1) / 2)) ** 2
        case Window.PARZEN:
            inner = 1 - 6 * x_outer**2 * (1 - x_outer)
            values = np.where(x < 0.5, inner, 2 * (1 - x_outer) ** 3)
        case Window.EXPONENTIAL:
            values = np.exp(-x_outer * param / 8.69)  # 8.69 dB is one neper
        case Window.RIEMANN:
            values = np.sinc(x_outer + 1 / count)
        case Window.GAUSSIAN:
            values = np.exp(-0.5 * (distance / param) ** 2)
        case Window.TUKEY:
            taper = np.maximum(x - (1 - param), 0) / (param or 1)
            values = 0.5 + 0.5 * np.cos(np.pi * taper)
        case _:
            terms = _COSINE_SUMS[kind]
            values = np.cos(np.pi * np.outer(x, range(len(terms)))) @ terms
    return np.asarray(values, dtype=np.float64)
