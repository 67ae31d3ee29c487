"""Filters with integer taps."""

from .few_adders import multiplierless
from .fir import FixedFir
from .format import Format
from .quantize import quantize
from .result import FixedDesign
from .tradeoffs import tradeoffs

__all__ = ["FixedDesign", "FixedFir", "Format", "multiplierless", "quantize", "tradeoffs"]
