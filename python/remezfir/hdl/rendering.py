"""Fills in the templates that lie beside this file."""

from __future__ import annotations

import re
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any

from .text import aggregate, commented


def rendered(template: str, **values: Any) -> str:
    return str(
        _template(template).render(
            aggregate=aggregate, aligned=_aligned, commented=commented, **values
        )
    )


def _aligned(lines: list[str]) -> str:
    """Lines up the arrows of neighbouring assignments, and their comments."""
    done: list[str] = []
    for assigns, some in groupby(lines, lambda line: bool(re.match(r"\S+ <= ", line))):
        group = list(some)
        for mark in (" <= ", "  -- ") if assigns else ():
            column = max(line.find(mark) for line in group)
            parts = (line.partition(mark) for line in group)
            group = [
                head.ljust(column) + found + tail if found else head for head, found, tail in parts
            ]
        done += group
    return "\n".join(done)


@cache
def _template(name: str) -> Any:
    from mako.template import Template

    text = Path(__file__).with_name(f"{name}.vhd.mako").read_text(encoding="ascii")
    return Template(text, strict_undefined=True)
