"""A `FixedFir` as the text of a circuit and its test bench."""

from .entity import ARCHITECTURES, vhdl_source
from .text import aggregate, bits_of, checked_name, commented, is_name, listed, quoted
