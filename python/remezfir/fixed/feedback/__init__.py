"""Bit-true models that have feedback: IIR filters and sigma-delta modulators.

Each is worked out as a `Recursion`, which the C++ kernel runs and from which the HDL is built.
"""

from .iir import FixedIir, arithmetic_lines
from .modulator import FixedModulator
from .recursion import DITHER_SEED, Node, Quantiser, Recursion, Term, stream_arguments
