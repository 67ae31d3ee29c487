"""Checks the arguments of a firdes filter function, and chooses the method that designs it.

The arguments are in hertz. The modules that do the design take fractions of the Nyquist frequency.
"""

from __future__ import annotations

from typing import Any, SupportsIndex

import numpy as np

from ..spec import (
    MAX_TAPS,
    Floats,
    SpecError,
    attenuation_to_deviation,
    check_frequency,
    checked_positive,
    checked_real,
    format_value,
    one_of,
    warn,
)
from . import improve, windows
from .windowed import (
    Brickwall,
    complementarity_error,
    float32_list,
    high_pass_at_nyquist,
    shifted,
    shifted_as_stock,
)

_DEFAULT_SHORTEST_RIPPLE_DB = 0.1
_MAX_RIPPLE_DB = 3

# A cutoff this close to Nyquist is at Nyquist, apart from round-off.
_NYQUIST_TOLERANCE = 1e-13

# Stock's rule of thumb is: taps = attenuation in dB * sample rate / (22 * transition width).
_LENGTH_RULE_DB = 22.0


class FirdesCall:
    """The checked arguments that the twelve filter functions share, with a method for each shape.

    `attenuation` is in decibels. It is None for the functions that take their length from the
    window.
    """

    def __init__(
        self,
        gain: float,
        fs: float,
        width: float,
        attenuation: float | None,
        window: SupportsIndex,
        param: float,
        length: str,
        ripple_db: float | None,
    ) -> None:
        self._gain = checked_real("gain", gain)
        self._fs = checked_positive("sampling_freq", fs)
        self._width = checked_positive("transition_width", width)
        self._param = checked_real("param", param)
        self._window = windows.checked_window(window, self._param)
        self._nominal_db = windows.nominal_attenuation(self._window, self._param)
        self._attenuation_db = (
            self._nominal_db
            if attenuation is None
            else checked_positive("attenuation_dB", attenuation)
        )
        self._shortest = one_of("length", length, ("stock", "shortest")) == "shortest"
        self._ripple_db = _DEFAULT_SHORTEST_RIPPLE_DB if self._shortest else None
        if ripple_db is not None:
            self._ripple_db = checked_real("ripple_db", ripple_db)
            if not 0 < self._ripple_db <= _MAX_RIPPLE_DB:
                raise SpecError(
                    f"ripple_db is {format_value(ripple_db)}. Give a number above 0 and up to "
                    f"{_MAX_RIPPLE_DB}, or leave it out for a passband as flat as stock's."
                )

    def low_pass(self, cutoff: float) -> list[float]:
        shape = Brickwall((self._checked_cutoff("cutoff_freq", cutoff),), True, 0.0)
        return float32_list(self._real_taps(shape))

    def high_pass(self, cutoff: float) -> list[float]:
        shape = Brickwall((self._checked_cutoff("cutoff_freq", cutoff),), False, 1.0)
        stock = None
        if shape.cutoffs[0] > 1 - _NYQUIST_TOLERANCE:
            stock = high_pass_at_nyquist(self._stock_window(), 2 * np.pi * cutoff / self._fs)
        return float32_list(self._real_taps(shape, stock))

    def band_pass(self, low: float, high: float) -> list[float]:
        lo, hi = self._checked_cutoffs(low, high)
        return float32_list(self._real_taps(Brickwall((lo, hi), False, (lo + hi) / 2)))

    def band_reject(self, low: float, high: float) -> list[float]:
        return float32_list(self._real_taps(Brickwall(self._checked_cutoffs(low, high), True, 0.0)))

    def complex_band_pass(self, low: float, high: float) -> list[complex]:
        return self._complex_taps(low, high, is_band_pass=True)

    def complex_band_reject(self, low: float, high: float) -> list[complex]:
        # Stock appends zeros, up to the length that the window's nominal attenuation gives.
        padded_length = 0 if self._shortest else self._stock_length(self._nominal_db)
        taps = self._complex_taps(low, high, is_band_pass=False, padded_length=padded_length)
        return taps + [0j] * (padded_length - len(taps))

    def _checked_cutoff(self, name: str, f: float) -> float:
        """Converts a cutoff from hertz to a fraction of Nyquist."""
        check_frequency(name, checked_positive(name, f), self._fs / 2)
        return min(2 * float(f) / self._fs, 1.0)

    def _checked_cutoffs(self, low: float, high: float) -> tuple[float, float]:
        edges = (
            self._checked_cutoff("low_cutoff_freq", low),
            self._checked_cutoff("high_cutoff_freq", high),
        )
        if low > high:
            raise _cutoff_order_error(low, high)
        return edges

    def _complex_taps(
        self, low: float, high: float, is_band_pass: bool, padded_length: int = 0
    ) -> list[complex]:
        """Designs a real low-pass or high-pass prototype, and shifts it to the band's centre."""
        low, high = checked_real("low_cutoff_freq", low), checked_real("high_cutoff_freq", high)
        if low >= high:
            raise _cutoff_order_error(low, high)
        check_frequency("The size of the cutoff frequency", max(-low, high), self._fs / 2)
        shape = Brickwall(((high - low) / self._fs,), is_band_pass, 0.0 if is_band_pass else 1.0)
        centre = (low + high) / self._fs
        stock = shape.windowed(self._stock_window())
        if self._ripple_db is None:
            shifted_stock = shifted_as_stock(stock, centre)
            width = 2 * self._width / self._fs
            error = complementarity_error(
                shifted_stock, (2 * low / self._fs, 2 * high / self._fs), width
            )
            taps = self._never_worse(shape, width, stock, padded_length, error)
            # If nothing was improved, return stock's taps with its inexact shift too.
            complex_taps = self._gain * (
                shifted_stock if (taps == stock).all() else shifted(taps, centre)
            )
        else:
            complex_taps = shifted(self._real_taps(shape, stock), centre)
        return list(map(complex, float32_list(complex_taps.real), float32_list(complex_taps.imag)))

    def _never_worse(self, shape: Brickwall, width: float, stock: Floats, *limits: Any) -> Floats:
        return improve.never_worse(shape, width, stock, *limits)

    def _stock_window(self) -> Floats:
        return windows.window(self._window, self._stock_length(self._attenuation_db), self._param)

    def _stock_length(self, attenuation: float) -> int:
        taps = attenuation * self._fs / (_LENGTH_RULE_DB * self._width)
        if taps >= MAX_TAPS:
            raise SpecError(
                f"transition_width is {format_value(self._width)}, which takes {taps:,.0f} taps at "
                f"this rate. The limit is {MAX_TAPS:,}: widen it."
            )
        return int(taps) | 1

    def _real_taps(self, shape: Brickwall, stock: Floats | None = None) -> Floats:
        """Improves on the `stock` taps in the way that `length` and `ripple_db` ask for."""
        stock = shape.windowed(self._stock_window()) if stock is None else stock
        width = 2 * self._width / self._fs
        if self._ripple_db is None:
            return self._gain * self._never_worse(shape, width, stock)
        if self._shortest:
            taps = improve.shortest(
                shape, width, stock, self._ripple_db, attenuation_to_deviation(self._attenuation_db)
            )
            if taps is not None:
                return self._gain * taps
            warn(
                f"No shortest filter was found for {self._attenuation_db:.4g} dB, so these are the "
                f"best taps of stock's length, {len(stock):,}. There is no search past 130 dB, in "
                "float32, or among very long filters: use remezfir.design for those."
            )
        return self._gain * improve.best_of_length(shape, width, stock, self._ripple_db)


def _cutoff_order_error(low: float, high: float) -> SpecError:
    return SpecError(
        f"low_cutoff_freq is {format_value(low)} and high_cutoff_freq {format_value(high)}. Give "
        "the lower first."
    )
