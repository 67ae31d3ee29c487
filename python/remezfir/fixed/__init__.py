"""Filters with integer taps."""

from .fir import FixedFir
from .format import Format
from .quantize import quantize
from .result import FixedDesign
from .tradeoffs import tradeoffs

__all__ = ["FixedDesign", "FixedFir", "Format", "quantize", "tradeoffs"]
