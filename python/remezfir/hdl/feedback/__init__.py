"""Builds a `Recursion`, which is an IIR filter or a modulator, from adders or on one multiplier."""

from .check import checked_loop_options
from .describe import loop_header_lines, loop_lines, loop_python
from .schedule import folded_period
from .top import Loop, build_loop, output_layout
from .vectors import loop_bench
