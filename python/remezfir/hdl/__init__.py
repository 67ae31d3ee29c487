"""Writes a `FixedFir` as VHDL: an entity, and a self-checking test bench.

schedule.py decides which product is added where and when. circuit.py then builds the pipeline in a
`Datapath`, and entity.py renders it. These terms are used throughout the package:

    step    one clock of the filter's work, not counting stalls; the schedule repeats every period
    stage   a position in the pipeline, counted in registers from the input
    cell    one adder of the chain that sums the products, with its register
    lane    one copy of the datapath; an I/Q filter has two
"""

from .entity import ARCHITECTURES, vhdl_source
from .text import aggregate, bit_string, checked_name, commented, is_name, listed, quote_comment
