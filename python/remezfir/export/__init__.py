"""Writes fixed-point filters as VHDL or Verilog, and their taps in other tools' formats."""

from ..files import ExportError, Hardware, c_header, coe, verilog, vhdl, vhdl_package
from ..hdl import ARCHITECTURES, Resources, is_name

__all__ = [
    "ARCHITECTURES",
    "ExportError",
    "Hardware",
    "Resources",
    "c_header",
    "coe",
    "is_name",
    "verilog",
    "vhdl",
    "vhdl_package",
]


def __dir__() -> list[str]:
    return __all__
