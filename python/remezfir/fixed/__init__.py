"""Filters with integer taps."""

from .quantize import quantize
from .result import FixedDesign
from .tradeoffs import tradeoffs

__all__ = ["FixedDesign", "quantize", "tradeoffs"]
