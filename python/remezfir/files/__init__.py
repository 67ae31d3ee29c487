"""Saving designs, and reading them, specs and anyone's taps."""

from .arithmetic import Arithmetic, NotArithmeticError, firdes_function, parsed
from .flowgraph import GrcBlock, read_flowgraph
from .hardware import Hardware, verilog, vhdl, write_hardware
from .integer_taps import QuantizedTaps, c_header, coe, vhdl_package, write_tap_files
from .load import Taps, errors_prefixed_with, load, parse_file
from .mask_table import read_mask
from .numerals import parse_quantity
from .reading import MAX_FILE_BYTES
from .response_table import read_response
from .save import (
    EXTENSIONS,
    FORMATS,
    HDL,
    OF_INTEGERS,
    PICTURES,
    file_contents,
    save,
    suits,
    write_formats,
)
from .saved import AnyFilter, as_json, results_as_json
from .saved_values import json_value
from .settings import entries_of, known_word, values_of
from .spec_files import SHAPE_OPTION, beside, shape_of, spec_of
from .writing import ExportError, checked_path, write_files

__all__ = ["MAX_FILE_BYTES", "Taps", "load", "save"]


def __dir__() -> list[str]:
    return __all__
