"""Bit-true down- and up-converters: their stages, and the search that plans them from a spec.

An up-converter is planned as the down-converter between the same two rates, and then reversed. So
the planner speaks of the *high* and the *low* side, and lists stages from the high one.
"""

from .cic import GAIN_FRACTION_BITS, FixedCic
from .kernel import checked_rate, simulated
from .mixer import PHASE_BITS, FixedMixer
from .model import FixedChain, as_chain
from .request import checked_clock, clocks_for
from .stages import Stage, chain_arguments, longest_burst, rates_of, word_text
from .structures import LUTS_PER_DSP
from .words import equivalent_filter
