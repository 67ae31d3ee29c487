"""Integer coefficients for an IIR filter's second-order sections."""

from .entry import quantize_iir
from .problem import roots_of
from .result import FixedIirDesign, iir_header_lines
from .words import is_stable
