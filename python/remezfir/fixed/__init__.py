"""Filters with integer taps: the searches that choose them, and the bit-true model that runs them.

These terms are used throughout the package:

    word       the number format of the taps: a word length and a number of fraction bits
    real       unquantised, as in "the real taps"
    half taps  one half of a symmetric filter's taps, from the centre outwards (see `Layout`)
    gain       the factor by which the quantised filter exceeds the gains of the spec
    level      the largest weighted error, raised if a constraint is broken (see numerics/lattice)
"""

from .adder_graph import adder_graph, trailing_zeros
from .biquads import FixedIirDesign, iir_header_lines, is_stable
from .chain import (
    GAIN_FRACTION_BITS,
    LUTS_PER_DSP,
    PHASE_BITS,
    FixedChain,
    FixedCic,
    FixedMixer,
    Stage,
    as_chain,
    chain_arguments,
    checked_clock,
    checked_rate,
    clocks_for,
    equivalent_filter,
    longest_burst,
    rates_of,
    word_text,
)
from .feedback import (
    DITHER_SEED,
    FixedIir,
    FixedModulator,
    Node,
    Quantiser,
    Recursion,
    Term,
    arithmetic_lines,
    stream_arguments,
)
from .few_adders.search import multiplierless
from .fir import MAX_RATE, FixedFir, NewTaps, kernel_arguments, rounded, with_same_output
from .format import Format, signed_width
from .given_integers import MAX_CHANNELS
from .last_bit import cut_product
from .quantize import quantize
from .quantize_taps import quantize_taps
from .result import FixedDesign, IntegerTaps, header_lines
from .signoff import SignOff
from .tradeoffs import tradeoffs

__all__ = [
    "FixedChain",
    "FixedCic",
    "FixedDesign",
    "FixedFir",
    "FixedIir",
    "FixedIirDesign",
    "FixedMixer",
    "FixedModulator",
    "Format",
    "SignOff",
    "multiplierless",
    "quantize",
    "tradeoffs",
]


def __dir__() -> list[str]:
    return __all__
