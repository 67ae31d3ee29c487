"""The solvers and tools that the designers share. Users have no need of them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .blas import one_blas_thread
from .exchange import (
    DEFAULT_MAX_ITERATIONS,
    HOLD_LIMIT,
    ExchangeBand,
    ExchangeProblem,
    ExchangeResult,
    band_function,
    checked_tolerance,
    exchange_problem,
    linear_phase_problem,
    on_main_thread,
    to_core,
    to_hertz,
)
from .extrema import Extrema, RegionIndices, extrema
from .grid import (
    NULL_GAIN,
    FrequencyGrid,
    SpecSamples,
    TapArray,
    amplitude_of,
    centred_response,
    checked_frequencies,
    group_delay_of,
    normalised_frequencies,
)
from .iir_grid import (
    FREE_CEILING,
    QUARTERS,
    IirGrid,
    Roots,
    check_iir_spec,
    frequencies_near_roots,
    iir_points_across,
    polynomial_responses,
    section_responses,
)
from .lattice.exact import prove_optimum
from .lattice.problem import HARD_ROW_TOLERANCE, Budget, IntegerPoint, best_scale, checked_budget
from .lattice.reduced_basis import ReducedBasis, reduction_matrix
from .lattice.search import TARGET_TIGHTNESS, lattice_search
from .least_distance import least_distance
from .length_search import Trial, shortest_that_works
from .linear_program import Constraints, LevelSolution, improved_level, minimise_level
from .matrices import HarmonicMatrix
from .norm_program import NormLimits, minimise_norms
from .progress import (
    OnProgress,
    Progress,
    ignore_progress,
    in_steps,
    needs_progress,
    progress_between,
    progress_display,
    take_step,
    watched_by,
)
from .quadrature import quadrature
from .runtime import simd_variant, simd_variants, thread_count
from .spectral_factor import spectral_factor, with_minimum_phase
from .status import Status
from .stopping import Stopped, Stopper, check_not_stopped
from .word_length import (
    MAX_BITS,
    MIN_BITS,
    bits_needed,
    checked_bits,
    checked_fraction_bits,
    max_fraction_bits,
)

if TYPE_CHECKING:
    from .multiprecision import *


def __getattr__(name: str) -> Any:
    """The multiprecision tools are loaded on first use, because mpmath is slow to import."""
    if name.startswith("_"):
        raise AttributeError(name)
    return getattr(import_module(f"{__name__}.multiprecision"), name)
