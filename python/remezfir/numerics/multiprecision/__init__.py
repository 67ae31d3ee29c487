"""Polynomials and their ratios, in more digits and a wider range than float64 has."""

from .arithmetic import (
    MAX_DIGITS,
    Arithmetic,
    Factored,
    Numbers,
    as_mpfr,
    floats,
    from_release_1,
    log2_sizes,
    not_finite_error,
    same_kind_as,
    sortable,
    times_power_of_two,
)
from .correction import Corridor, correction_step, fitted_denominator, proven_empty
from .long_array import LongArray, long_array
from .quotient import Lagrange, Quotient, lagrange_basis, leja_indices, node_products, paired_roots
