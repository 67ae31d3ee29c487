"""Polynomials and their ratios, in more digits and a wider range than float64 has."""

from .arithmetic import (
    MAX_DIGITS,
    Arithmetic,
    Factored,
    Numbers,
    exactly,
    floats,
    from_release_1,
    like,
    log2_sizes,
    not_finite,
    scaled,
    sortable,
)
from .correction import Corridor, corrected, fitted_denominator, proven_empty
from .long_array import LongArray, long_array
from .quotient import Lagrange, Quotient, cardinal, leja, node_products, paired
