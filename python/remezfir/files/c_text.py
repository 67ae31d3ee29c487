"""Pieces of the C headers that are written."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..hdl import commented


def c_comment(lines: Iterable[str]) -> str:
    remarks = commented(" *", lines)
    # Break up comment delimiters and trigraphs. "??" needs a second pass for a run of three.
    for sequence in "*/", "/*", "??", "??":
        remarks = remarks.replace(sequence, " ".join(sequence))
    return f"/*\n{remarks}\n */"


def c_float(value: float) -> str:
    """The shortest literal for the nearest float."""
    return f"{np.float32(value)!s}f"
