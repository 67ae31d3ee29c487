"""Minimax filters with real taps."""

from .design import design
from .firpm import firpm
from .many import design_many
from .result import Design, TransitionPeak

__all__ = ["Design", "TransitionPeak", "design", "design_many", "firpm"]
