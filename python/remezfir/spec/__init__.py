"""Filter specifications: `Spec` and `Band`, the checks on them, and the package's errors."""

from .aliasing import aliasing_warning
from .band import Band, bands_of
from .decibels import attenuation_to_deviation, decibels, deviation_to_ripple, ripple_to_deviation
from .errors import DesignError, DesignWarning, SpecError, collect_warnings, warn
from .functions import Floats, Function, SmoothFunction, chebyshev_points, sampled
from .gaps import (
    Gap,
    ceiling,
    edges_of,
    extrapolated_gain,
    gaps_of,
    raised_ceilings,
    weight_at,
    widened,
)
from .limits import LARGEST, MAX_BANDS, MAX_FACTOR, MAX_TAPS, SAME_FREQUENCY, SAME_GAIN
from .options import (
    DESIGN_OPTIONS,
    DESIGNER_OPTIONS,
    HARDWARE_OPTIONS,
    INTEGER_OPTIONS,
    OPTIONS,
    RESPONSE_OPTIONS,
    Form,
    Option,
    by_name,
)
from .rules import check_frequency, check_length, gain_at_nyquist, min_length
from .shapes import REAL_SHAPES, SHAPES, Shape
from .spec import KINDS, Spec
from .values import array_of, items, one_of, positive, real, reals, shown, true_or_false, whole
from .weighting import allowed_deviation, relative, weighting

__all__ = ["MAX_BANDS", "MAX_TAPS", "Band", "DesignError", "DesignWarning", "Spec", "SpecError"]


def __dir__() -> list[str]:
    return __all__
