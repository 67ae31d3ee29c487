"""Minimax filters with real taps."""

from .design import design
from .firpm import firpm
from .result import Design, TransitionPeak

__all__ = ["Design", "TransitionPeak", "design", "firpm"]
