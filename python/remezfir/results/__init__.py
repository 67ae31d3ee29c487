"""What every designer returns: the filter, its figures, its proof and its report."""

from ..numerics import Status
from .bank import BOTH_LEAK_DB, FilterBank, tone_errors
from .calm_ends import with_calm_ends
from .chain_gain import passband_figures, stopband_figures
from .conclude import design_from_solution, design_from_taps, raise_or_warn
from .energy import MEAN_POWER, counts_as_energy, energy_samples, mean_power
from .errors import FirErrors, TransitionPeak, general_errors, iir_errors, symmetric_errors
from .farrow import (
    MAX_FARROW_DEGREE,
    MAX_FARROW_TAPS,
    OPTIMAL_WITHIN,
    ROUND_OFF_ERROR,
    FarrowFilter,
    centred_responses,
    measuring_grid,
    pure_delays,
)
from .figures import BandFigures, Doubt, Figures, ForcedFigures
from .filter import BaseFilter, Filter
from .fir import Design
from .humps import gains_at, highest_hump_db, monotonic_gaps, points_across
from .iir import IirDesign, StockTaps
from .measure import MAX_ASYMMETRIC_TAPS, checked_taps, measure, symmetrised
from .monotonic import CornerLimit, without_humps
from .multistage import Multistage
from .optimality import Optimality
from .own_gain import OwnGain, OwnMagnitude, OwnResponse
from .peaks import HARMLESS_PEAK, PEAK_REMEDY
from .plain_taps import group_delay, lowest_frequency, own_response_design
from .rate_plan import RatePlan, rate_kernel_arguments, spurs_of
from .rate_stage import RateStage
from .rate_stream import RateStream
from .read_off import spec_read_off
from .remeasure import AnyDesign, fir_against, for_original_spec, iir_against
from .report import (
    MIN_RATE_IN_HERTZ,
    BandLine,
    band_lines,
    cost_text,
    delay_text,
    frequency_text,
    headline,
    read_off_line,
    report_text,
    response_lines,
    synopsis,
)
from .series import cascade

__all__ = [
    "MIN_RATE_IN_HERTZ",
    "BandFigures",
    "Design",
    "Doubt",
    "FarrowFilter",
    "Figures",
    "Filter",
    "FilterBank",
    "ForcedFigures",
    "IirDesign",
    "Multistage",
    "Optimality",
    "RatePlan",
    "RateStream",
    "Status",
    "StockTaps",
    "TransitionPeak",
    "cascade",
    "group_delay",
    "measure",
]


def __dir__() -> list[str]:
    return __all__
