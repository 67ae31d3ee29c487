"""The AD9361's .ftr files, which have a column of taps each for transmitting and receiving."""

from __future__ import annotations

import re

from ...spec import SpecError, format_value
from .request import Request
from .taps import Taps

SIGN = re.compile(r"(?im)^[ \t]*[TR]X\s+\d\s+GAIN\s+[-+]?\d+\s+(?:INT|DEC)\s+\d")


def read(text: str, request: Request) -> Taps:
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        line = line.partition("#")[0].strip(" \t,;")
        if not line or re.match(r"(?i)(?:R|BW)?[TR]X\b", line):
            continue
        if not re.fullmatch(r"[-+]?\d{1,6}(?:[,;\s]+[-+]?\d{1,6})?", line):
            raise SpecError(f"Line {number} is {format_value(line)}. Give one integer, or two.")
        rows.append([int(cell) for cell in re.split(r"[,;\s]+", line)])
    tx, rx = [row[0] for row in rows], [row[-1] for row in rows]
    if request.column is None and tx == rx:
        return Taps(tx)
    name = {"0": "tx", "1": "rx"}.get(str(request.column), request.column)
    return Taps(tx if request._replace(column=name).chosen(["tx", "rx"], "columns") == "tx" else rx)
