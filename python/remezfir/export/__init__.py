"""Writes fixed-point filters as VHDL, and their taps in the formats that other tools read."""

from ..files import ExportError, Hardware, c_header, coe, vhdl, vhdl_package
from ..hdl import ARCHITECTURES, is_name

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


def __dir__() -> list[str]:
    return __all__
