"""IIR filters with the minimax magnitude response."""

from ..numerics import frequencies_near_roots, section_responses
from ..results import IirDesign, StockTaps
from .design import MAX_ORDER, design_iir
from .search import Search

__all__ = ["MAX_ORDER", "IirDesign", "StockTaps", "design_iir"]


def __dir__() -> list[str]:
    return __all__
