"""Writes filters as hardware, and their taps for other tools."""

from .files import ExportError
from .hardware import ARCHITECTURES, Hardware, vhdl
from .tap_files import c_header, coe, vhdl_package
from .text import is_name

__all__ = [
    "ARCHITECTURES",
    "ExportError",
    "Hardware",
    "c_header",
    "coe",
    "is_name",
    "vhdl",
    "vhdl_package",
]
