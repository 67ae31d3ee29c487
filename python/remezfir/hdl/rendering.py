"""Fills in the Mako templates that are stored beside this file."""

from __future__ import annotations

import re
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any

from .text import aggregate, commented


def render(template: str, **values: Any) -> str:
    return str(
        _template(template).render(
            aggregate=aggregate, aligned=_aligned, commented=commented, **values
        )
    )


def _aligned(lines: list[str]) -> str:
    """Lines up the arrows of neighbouring assignments, and their comments."""
    aligned: list[str] = []
    for are_assignments, neighbours in groupby(
        lines, lambda line: bool(re.match(r"\S+ <= ", line))
    ):
        group = list(neighbours)
        for mark in (" <= ", "  -- ") if are_assignments else ():
            column = max(line.find(mark) for line in group)
            parts = (line.partition(mark) for line in group)
            # A line that lacks the mark is left as it is.
            group = [
                head.ljust(column) + separator + tail if separator else head
                for head, separator, tail in parts
            ]
        aligned += group
    return "\n".join(aligned)


@cache
def _template(name: str) -> Any:
    from mako.template import Template

    text = Path(__file__).with_name(f"{name}.vhd.mako").read_text(encoding="ascii")
    return Template(text, strict_undefined=True)
