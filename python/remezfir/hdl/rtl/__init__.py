"""A circuit in no particular language, and a printer each for VHDL and Verilog.

It knows nothing of filters. Every width is explicit, so that the two languages' different rules for
widening an expression never come into play.
"""

from .expressions import (
    BIT,
    HIGH,
    LOW,
    Array,
    Concat,
    Const,
    Element,
    Expression,
    Field,
    Kind,
    Mux,
    Operation,
    Signal,
    Type,
    Wiring,
    add,
    all_of,
    any_of,
    bit,
    compare,
    concat,
    counter_type,
    differs,
    equals,
    field,
    inverse,
    inverted,
    multiply,
    mux,
    negated,
    parts_of,
    signed,
    subtract,
    unsigned,
    vector,
)
from .module import (
    Assign,
    Choose,
    If,
    Module,
    Port,
    Process,
    Shift,
    Statement,
    assignment,
    flattened,
)
from .verilog import MAX_WIRED_TABLE, verilog_text
from .vhdl import vhdl_text
