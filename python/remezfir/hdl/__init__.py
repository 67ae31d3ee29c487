"""Writes a bit-true model as VHDL or Verilog: the circuit, and a self-checking test bench.

plan.py splits the filter into sub-filters, and schedules which product is added where and when.
circuit.py builds that as an `rtl.Module`, which has no language, and `rtl` prints it. These terms
are used throughout the package:

    word    one transfer on a stream; it holds one sample for each *lane*
    frame   one word for each channel
    step    one turn of the filter's work, not counting stalls; the schedule repeats every *period*
    slot    one clock of a step; each channel has its own, as do I and Q if they share a datapath
    stage   a position in the pipeline, counted in registers from the input
    cell    one multiplier or product, and the adder and register that sum it
    chain   the cells of one sub-filter
"""

from .estimate import Resources
from .options import ARCHITECTURES, DEFAULT_ARCHITECTURE, Options
from .source import (
    LANGUAGES,
    VERILOG,
    VHDL,
    Language,
    Model,
    Source,
    chain_report,
    chain_resources,
    checked_module_name,
    hardware_report,
    hdl_source,
    loop_report,
)
from .text import (
    LICENCE,
    aggregate,
    bit_string,
    checked_name,
    commented,
    is_name,
    listed,
    quote_comment,
)
