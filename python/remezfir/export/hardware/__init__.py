"""A `FixedFir` as VHDL."""

from .entity import ARCHITECTURES, Hardware, vhdl

__all__ = ["ARCHITECTURES", "Hardware", "vhdl"]
