"""The layout that both printers share: indents, columns and line breaks."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable
from itertools import groupby

from ..text import WIDTH

_MAX_ALIGNED_COLUMN = 72  # a remark further right would push its neighbours' off the page


def indented(lines: Iterable[str]) -> list[str]:
    return [f"  {line}" if line else "" for line in lines]


def aligned(lines: Iterable[str], pattern: str, *marks: str) -> list[str]:
    """Lines up each of the marks, in every run of neighbouring lines that match the pattern."""
    result: list[str] = []
    for match, neighbours in groupby(
        lines, lambda line: re.match(rf"( *){pattern}", line) and len(line) - len(line.lstrip()) + 1
    ):
        group = list(neighbours)
        for mark in marks if match else ():
            columns = (line.find(mark) for line in group)
            column = max((one for one in columns if one <= _MAX_ALIGNED_COLUMN), default=0)
            parts = (line.partition(mark) for line in group)
            group = [
                head.ljust(column) + found + tail if found else head for head, found, tail in parts
            ]
        result += group
    return result


def joined(lines: Iterable[str], comment_mark: str) -> str:
    """The text of a file, with long statements broken at spaces and no doubled blank lines."""
    result: list[str] = []
    for line in lines:
        code, mark, remark = line.partition(comment_mark)
        indent = " " * (len(line) - len(line.lstrip()))
        if len(line) > WIDTH and code.strip():
            result += [f"{indent}{mark}{remark}"] if mark else []
            result += textwrap.wrap(
                code,
                WIDTH,
                subsequent_indent=indent + "    ",
                break_long_words=False,
                break_on_hyphens=False,
            )
        elif line or (result and result[-1]):
            result.append(line)
    return "\n".join(result) + "\n"
