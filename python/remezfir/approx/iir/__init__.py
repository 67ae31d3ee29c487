"""IIR filters with the minimax magnitude response."""

from .design import MAX_ORDER, design_iir
from .result import IirDesign, StockTaps

__all__ = ["MAX_ORDER", "IirDesign", "StockTaps", "design_iir"]
