"""Minimax filters with real taps."""

from .firpm import firpm
from .result import Design, TransitionPeak

__all__ = ["Design", "TransitionPeak", "firpm"]
