"""Filters with integer taps."""

from .adder_graph import adder_graph, trailing_zeros
from .few_adders.search import multiplierless
from .fir import MAX_RATE, FixedFir, bits_for
from .format import Format
from .quantize import quantize
from .quantize_taps import quantize_taps
from .result import FixedDesign, IntegerTaps, described_taps
from .tradeoffs import tradeoffs

__all__ = ["FixedDesign", "FixedFir", "Format", "multiplierless", "quantize", "tradeoffs"]


def __dir__() -> list[str]:
    return __all__
