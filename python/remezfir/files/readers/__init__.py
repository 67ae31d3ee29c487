"""Reads anyone's taps. Each format has a module, and `choose` picks one by a file's contents."""

from .choose import binary_taps, check_size, taps_in_text
from .json_taps import json_lines_taps, json_taps
from .request import Request, checked_request
from .taps import Taps
from .text import SECTIONS_TITLE
