"""The solvers and tools that the designers share. Users have no need of them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .blas import one_blas_thread
from .exchange import (
    DEFAULT_MAX_ITERATIONS,
    ExchangeBand,
    ExchangeProblem,
    Solution,
    checked_tolerance,
    exchange_problem,
    on_main_thread,
)
from .extrema import Extrema, Pieces, extrema
from .grid import (
    FrequencyGrid,
    TapArray,
    Targets,
    amplitude_of,
    centred_response,
    per_nyquist,
    wraps,
)
from .iir_grid import (
    FREE_CEILING,
    QUARTERS,
    IirGrid,
    Roots,
    check_iir_spec,
    iir_points_across,
    marks_of,
    section_responses,
)
from .lattice.exact import prove_optimum
from .lattice.problem import STIFFNESS, Budget, IntegerPoint, best_scale, checked_budget
from .lattice.reduced_basis import ReducedBasis, reducing_change
from .lattice.search import TIGHTNESS, lattice_search
from .length_search import Trial, shortest_that_works
from .linear_program import Constraints, minimise_level
from .progress import (
    OnProgress,
    Progress,
    ignore_progress,
    needs_progress,
    progress_between,
    progress_display,
)
from .runtime import simd_variant, simd_variants, thread_count
from .spectral_factor import spectral_factor
from .status import Status
from .word_length import (
    MAX_BITS,
    MIN_BITS,
    bits_needed,
    checked_bits,
    checked_fraction_bits,
    most_fraction_bits,
)

if TYPE_CHECKING:
    from .multiprecision import *


def __getattr__(name: str) -> Any:
    """The multiprecision tools are loaded on first use, because mpmath is slow to import."""
    if name.startswith("_"):
        raise AttributeError(name)
    return getattr(import_module(f"{__name__}.multiprecision"), name)
