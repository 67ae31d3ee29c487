"""One call of a firdes filter function, from its arguments in hertz to its taps."""

from __future__ import annotations

from typing import SupportsIndex

import numpy as np

from ..spec import (
    MAX_TAPS,
    Floats,
    SpecError,
    attenuation_to_deviation,
    check_frequency,
    one_of,
    positive,
    real,
    shown,
    warn,
)
from . import improve, windows
from .windowed import (
    Brickwall,
    float32_list,
    high_pass_at_nyquist,
    shifted,
    shifted_as_stock,
    skirt_error,
)

_RIPPLE_OF_SHORTEST = 0.1
_MOST_RIPPLE = 3


class FirdesCall:
    """What the twelve filter functions share."""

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
        self._gain, self._fs = real("gain", gain), positive("sampling_freq", fs)
        self._width = positive("transition_width", width)
        self._param = real("param", param)
        self._window = windows.checked_window(window, self._param)
        self._nominal = windows.nominal_attenuation(self._window, self._param)
        self._attenuation = (
            self._nominal if attenuation is None else positive("attenuation_dB", attenuation)
        )
        self._shortest = one_of("length", length, ("stock", "shortest")) == "shortest"
        self._ripple_db = _RIPPLE_OF_SHORTEST if self._shortest else None
        if ripple_db is not None:
            self._ripple_db = real("ripple_db", ripple_db)
            if not 0 < self._ripple_db <= _MOST_RIPPLE:
                raise SpecError(
                    f"ripple_db is {shown(ripple_db)}. Give a number above 0 and up to "
                    f"{_MOST_RIPPLE}, or leave it out for a passband as flat as stock's."
                )

    def low_pass(self, cutoff: float) -> list[float]:
        return float32_list(self._taps(Brickwall((self._edge("cutoff_freq", cutoff),), True, 0.0)))

    def high_pass(self, cutoff: float) -> list[float]:
        shape, stock = Brickwall((self._edge("cutoff_freq", cutoff),), False, 1.0), None
        if shape.cutoffs[0] > 1 - 1e-13:
            stock = high_pass_at_nyquist(self._stock_window(), 2 * np.pi * cutoff / self._fs)
        return float32_list(self._taps(shape, stock))

    def band_pass(self, low: float, high: float) -> list[float]:
        lo, hi = self._edges(low, high)
        return float32_list(self._taps(Brickwall((lo, hi), False, (lo + hi) / 2)))

    def band_reject(self, low: float, high: float) -> list[float]:
        return float32_list(self._taps(Brickwall(self._edges(low, high), True, 0.0)))

    def complex_band_pass(self, low: float, high: float) -> list[complex]:
        return self._shifted(low, high, passes=True)

    def complex_band_reject(self, low: float, high: float) -> list[complex]:
        # Stock pads to the length that the window alone would give.
        padded = 0 if self._shortest else self._length(self._nominal)
        taps = self._shifted(low, high, passes=False, padded=padded)
        return taps + [0j] * (padded - len(taps))

    def _edge(self, name: str, f: float) -> float:
        check_frequency(name, positive(name, f), self._fs / 2)
        return min(2 * float(f) / self._fs, 1.0)

    def _edges(self, low: float, high: float) -> tuple[float, float]:
        edges = self._edge("low_cutoff_freq", low), self._edge("high_cutoff_freq", high)
        if low > high:
            raise _out_of_order(low, high)
        return edges

    def _shifted(self, low: float, high: float, passes: bool, padded: int = 0) -> list[complex]:
        low, high = real("low_cutoff_freq", low), real("high_cutoff_freq", high)
        if low >= high:
            raise _out_of_order(low, high)
        check_frequency("The size of the cutoff frequency", max(-low, high), self._fs / 2)
        shape = Brickwall(((high - low) / self._fs,), passes, 0.0 if passes else 1.0)
        centre, stock = (low + high) / self._fs, shape.windowed(self._stock_window())
        if self._ripple_db is None:
            theirs, width = shifted_as_stock(stock, centre), 2 * self._width / self._fs
            error = skirt_error(theirs, (2 * low / self._fs, 2 * high / self._fs), width)
            taps = improve.never_worse(shape, width, stock, padded, error)
            turned = self._gain * (theirs if (taps == stock).all() else shifted(taps, centre))
        else:
            turned = shifted(self._taps(shape, stock), centre)
        return list(map(complex, float32_list(turned.real), float32_list(turned.imag)))

    def _stock_window(self) -> Floats:
        return windows.window(self._window, self._length(self._attenuation), self._param)

    def _length(self, attenuation: float) -> int:
        taps = attenuation * self._fs / (22.0 * self._width)
        if taps >= MAX_TAPS:
            raise SpecError(
                f"transition_width is {shown(self._width)}, which takes {taps:,.0f} taps at this "
                f"rate. The limit is {MAX_TAPS:,}: widen it."
            )
        return int(taps) | 1

    def _taps(self, shape: Brickwall, stock: Floats | None = None) -> Floats:
        stock = shape.windowed(self._stock_window()) if stock is None else stock
        width = 2 * self._width / self._fs
        if self._ripple_db is None:
            return self._gain * improve.never_worse(shape, width, stock)
        if self._shortest:
            taps = improve.shortest(
                shape, width, stock, self._ripple_db, attenuation_to_deviation(self._attenuation)
            )
            if taps is not None:
                return self._gain * taps
            warn(
                f"No shortest filter was found for {self._attenuation:.4g} dB, so these are the "
                f"best taps of stock's length, {len(stock):,}. There is no search past 130 dB, in "
                "float32, or among very long filters: use remezfir.design for those."
            )
        return self._gain * improve.best_of_length(shape, width, stock, self._ripple_db)


def _out_of_order(low: float, high: float) -> SpecError:
    return SpecError(
        f"low_cutoff_freq is {shown(low)} and high_cutoff_freq {shown(high)}. Give the lower first."
    )
