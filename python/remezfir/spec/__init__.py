"""What a filter is asked to do, and the checks on it."""

from .band import Band
from .errors import DesignError, DesignWarning, SpecError
from .limits import MAX_BANDS, MAX_TAPS
from .spec import Spec

__all__ = ["MAX_BANDS", "MAX_TAPS", "Band", "DesignError", "DesignWarning", "Spec", "SpecError"]
