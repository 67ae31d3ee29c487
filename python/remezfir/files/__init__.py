"""Saving designs, and reading them, specs and anyone's taps."""

from .load import Taps, load
from .reading import MAX_FILE_BYTES
from .save import save

__all__ = ["MAX_FILE_BYTES", "Taps", "load", "save"]
