"""What runs inside a flowgraph. This is the only part that needs GNU Radio."""

from .quantized import IntegerTaps, quantized_taps
from .replace import install, uninstall
from .variables import equiripple_taps, multiband_taps, or_keep, shape_taps

__all__ = [
    "IntegerTaps",
    "equiripple_taps",
    "install",
    "multiband_taps",
    "or_keep",
    "quantized_taps",
    "shape_taps",
    "uninstall",
]
