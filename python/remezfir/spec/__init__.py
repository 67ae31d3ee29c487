"""Filter specifications: `Spec` and `Band`, the checks on them, and the package's errors."""

from .aliasing import aliasing_warning
from .band import Band, bands_of, with_flatness
from .corners import sharpest_corner
from .decibels import attenuation_to_deviation, decibels, deviation_to_ripple, ripple_to_deviation
from .errors import DesignError, DesignWarning, SpecError, WordLengthWarning, collect_warnings, warn
from .functions import (
    ContinuedFunction,
    Floats,
    Function,
    InterpolatedFunction,
    SmoothFunction,
    chebyshev_points,
    evaluate_checked,
    knots_of,
)
from .gaps import (
    Gap,
    edges_of,
    effective_weight_at,
    extrapolated_gain,
    gap_ceiling,
    gaps_of,
    raised_ceilings,
    transitions_of,
    widened,
)
from .layers import later_layer
from .limits import (
    MAX_ATTENUATION_DB,
    MAX_BANDS,
    MAX_FACTOR,
    MAX_FORCED_POINTS,
    MAX_MAGNITUDE,
    MAX_MASK_ROWS,
    MAX_MEASURED_POINTS,
    MAX_TAPS,
    SAME_FREQUENCY,
    SAME_GAIN,
)
from .mask_band import MaskBand, MaskLine, whole_lines
from .measured import MeasuredGain, checked_measurement
from .options import (
    ARITHMETIC_OPTIONS,
    CHAIN_OPTIONS,
    CIRCUIT_OPTIONS,
    DESIGN_OPTIONS,
    DESIGNER_OPTIONS,
    HARDWARE_OPTIONS,
    INTEGER_OPTIONS,
    OPTIONS,
    READING_OPTIONS,
    RESPONSE_OPTIONS,
    VIEWS,
    WRITING_OPTIONS,
    Form,
    Option,
    by_name,
)
from .rates import (
    MAX_STAGE_TAPS,
    MAX_TRIM,
    RATE_OBJECTIVES,
    checked_center_freq,
    checked_trim,
    spurs_can_coincide,
)
from .rules import (
    check_frequency,
    check_length,
    check_no_flatness,
    gain_at_nyquist,
    min_length,
    needs_odd_length,
    sign_change,
)
from .shapes import REAL_SHAPES, SHAPES, Shape
from .spec import KINDS, Spec
from .values import (
    MAX_SHORT_LIST,
    array_of,
    checked_int,
    checked_list,
    checked_positive,
    checked_real,
    checked_reals,
    format_value,
    one_of,
    true_or_false,
)
from .weighting import allowed_deviation, band_weight, has_relative_error

__all__ = ["MAX_BANDS", "MAX_TAPS", "Band", "DesignError", "DesignWarning", "Spec", "SpecError"]


def __dir__() -> list[str]:
    return __all__
