"""Minimax (equiripple) FIR design: `design`, `firpm` and `design_many`."""

from ..results import Design, TransitionPeak
from .design import DEFAULT_MAX_TAPS, OBJECTIVES, design
from .estimate import bandpass_length, estimate_length, lowpass_length, transition_length
from .firpm import firpm
from .general.any_phase import unconstrained_basis
from .general.basis import TapBasis
from .general.complex_taps import conjugate_basis
from .general.solve import MAX_UNKNOWNS, design_from_basis, minimax_in_basis
from .linear_phase import best_of_length, with_solved_spec
from .many import design_many
from .request import allowed_lengths

__all__ = ["Design", "TransitionPeak", "design", "design_many", "firpm"]


def __dir__() -> list[str]:
    return __all__
