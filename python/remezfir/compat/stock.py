"""The taps that stock firdes gives, for comparisons. They are computed without GNU Radio."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..spec import Floats, SpecError
from .firdes import firdes
from .firdes_call import FirdesCall
from .windowed import Brickwall

# The functions for which ours returns the same taps as stock's.
_UNCHANGED = "hilbert", "root_raised_cosine", "gaussian"
_SHAPES = "low_pass", "high_pass", "band_pass", "band_reject"
_SHAPES_WITH_COMPLEX = *_SHAPES, "complex_band_pass", "complex_band_reject"


class _StockCall(FirdesCall):
    def _never_worse(self, shape: Brickwall, width: float, stock: Floats, *_: Any) -> Floats:
        return stock


class Firdes(NamedTuple):
    """A call of one of firdes's functions, with all its arguments by name."""

    function: str
    arguments: dict[str, Any]

    @classmethod
    def bound(cls, function: str, values: list[Any], named: Mapping[str, Any]) -> Firdes:
        if function not in _UNCHANGED and function.removesuffix("_2") not in _SHAPES_WITH_COMPLEX:
            raise SpecError(f"firdes.{function} designs no filter")
        named = {"param" if name == "beta" else name: value for name, value in named.items()}
        try:
            call = inspect.signature(getattr(firdes, function)).bind(*values, **named)
        except TypeError as error:
            raise SpecError(f"the call of firdes.{function} is wrong: {error}") from None
        call.apply_defaults()
        return cls(function, dict(call.arguments))

    @property
    def has_drop_in(self) -> bool:
        """Whether our function can improve on stock's."""
        return self.function not in _UNCHANGED

    @property
    def cutoffs(self) -> list[float]:
        return [value for name, value in self.arguments.items() if name.endswith("cutoff_freq")]

    def our_taps(self) -> NDArray[Any]:
        try:
            return np.array(getattr(firdes, self.function)(**self.arguments))
        except TypeError as error:
            raise SpecError(str(error)) from None

    def stock_taps(self) -> NDArray[Any]:
        if not self.has_drop_in:
            return self.our_taps()
        names = "gain", "sampling_freq", "transition_width", "attenuation_dB", "window", "param"
        values: list[Any] = [*map(self.arguments.get, names), "stock", None]
        design = getattr(_StockCall(*values), self.function.removesuffix("_2"))
        return np.array(design(*self.cutoffs))
