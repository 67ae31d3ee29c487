"""Builds a `FixedChain` as one module: its CIC filters, its mixer, and the links between stages."""

from .check import checked_chain_options
from .describe import chain_header_lines, chain_python, converter_lines
from .top import Converter, build_converter
from .vectors import converter_bench
