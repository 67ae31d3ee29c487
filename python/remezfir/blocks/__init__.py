"""The flowgraph blocks, and the functions that GRC's blocks call.

This is the only package that needs GNU Radio's runtime.
"""

from .deferral import previewed
from .designer import filter_designer
from .editor import (
    chain_can_be_met,
    converter_can_be_met,
    model_can_be_made,
    rate_can_be_met,
    spec_can_be_met,
)
from .exporting import export_chain, export_filter, export_formats, export_taps
from .family import family_taps, multistage_filter
from .fixed_chain import fixed_chain, planned_chain
from .fixed_feedback import fixed_iir, fixed_modulator, iir_model, modulator_model
from .fixed_stream import fixed_fir
from .frame_coding import frame_decoder, frame_encoder
from .iir import iir_cascade, iir_design
from .noise_shaping import modulator_for, noise_shaper
from .quantized import bare_fraction_bits, quantized_taps
from .rate_conversion import rate_converter
from .replace import install, uninstall
from .response import filter_response
from .shapes import (
    band_pass_filter,
    band_reject_filter,
    high_pass_filter,
    low_pass_filter,
    multiband_filter,
)
from .spec_filter import spec_filter
from .spec_taps import redesigned_taps, spec_taps
from .variables import equiripple_taps, multiband_taps, or_keep, shape_taps

__all__ = [
    "band_pass_filter",
    "band_reject_filter",
    "bare_fraction_bits",
    "chain_can_be_met",
    "converter_can_be_met",
    "equiripple_taps",
    "export_chain",
    "export_filter",
    "export_formats",
    "export_taps",
    "family_taps",
    "filter_designer",
    "filter_response",
    "fixed_chain",
    "fixed_fir",
    "fixed_iir",
    "fixed_modulator",
    "frame_decoder",
    "frame_encoder",
    "high_pass_filter",
    "iir_cascade",
    "iir_design",
    "iir_model",
    "install",
    "low_pass_filter",
    "model_can_be_made",
    "modulator_for",
    "modulator_model",
    "multiband_filter",
    "multiband_taps",
    "multistage_filter",
    "noise_shaper",
    "or_keep",
    "planned_chain",
    "previewed",
    "quantized_taps",
    "rate_can_be_met",
    "rate_converter",
    "redesigned_taps",
    "shape_taps",
    "spec_can_be_met",
    "spec_filter",
    "spec_taps",
    "uninstall",
]


def __dir__() -> list[str]:
    return __all__
