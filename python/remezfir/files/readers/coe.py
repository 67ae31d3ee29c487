"""Xilinx's .coe files: in radix 10, or in two's complement in radix 2 or 16."""

from __future__ import annotations

import re

from ...spec import SpecError, format_value
from ..numerals import numbers_in
from .request import Request
from .taps import Taps
from .text import line_of
from .words import signed_words

SIGN = re.compile(r"(?im)^[ \t]*(coefdata|memory_initialization_vector)\s*=|;[ \t]*coefdata\s*=")


def read(text: str, request: Request) -> Taps:
    fields: dict[str, str] = {}
    if early := re.search(r"(?m)^[^;\n]*\d[ \t]*;\s*-?\d+\s*[,;]", text):
        raise SpecError(
            f"Line {line_of(text, early.start())} ends the list with a semicolon, and more taps "
            "follow. Put commas between them."
        )
    # A semicolon ends a statement, and also starts a comment.
    text = re.sub(r"(?m)^[ \t]*;.*\S.*|(?<=;)(?![ \t]*\w+[ \t]*=).*", "", text)
    if unfinished := re.search(r",\s*[,;]|[^;\s]\s*\Z", text.rstrip()):
        raise SpecError(
            f"A tap is missing on line {line_of(text, unfinished.start())}, or the file is cut "
            "short. One semicolon, after the last tap, ends the list."
        )
    for statement in text.split(";"):
        key, _, value = statement.partition("=")
        key = "".join(key.lower().split()[-1:]).replace("memory_initialization_", "")
        if key in fields and key:
            raise SpecError(f"{format_value(key)} is given twice. Keep one.")
        fields[key] = value.strip()
    words = fields.get("coefdata", fields.get("vector", "")).replace(",", " ").split()
    radix, width = fields.get("radix"), fields.get("coefficient_width", "")
    if radix == "10":
        return Taps(numbers_in(words))
    if radix not in ("2", "16"):
        raise SpecError(f"Its radix is {format_value(radix)}. Give 'radix = 10;', or 2 or 16.")
    bits = request.bits or (int(width) if re.fullmatch(r"[1-9]\d?", width) else None)
    return Taps(signed_words(words, int(radix), bits, "line 'coefficient_width = {};'"))
