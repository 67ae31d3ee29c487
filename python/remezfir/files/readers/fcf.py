"""MATLAB's .fcf files, in decimal, hexadecimal or binary."""

from __future__ import annotations

import re
import struct

from ...spec import SpecError
from .request import IS_IIR, Request
from .table import table_taps
from .taps import Taps
from .words import signed_words, unsigned

SIGN = re.compile(r"(?im)^[ \t#%]*(Numerator|Denominator|SOS Matrix|Scale Values):?[ \t,;]*$")
_FLOATS = {16: ">d", 8: ">f"}  # by their hexadecimal digits


def read(text: str, request: Request) -> Taps:
    head, *parts = SIGN.split(text)
    names = [name.lower() for name in parts[::2]]
    if "sos matrix" in names or "scale values" in names:
        raise SpecError(IS_IIR)
    if len(set(names)) < len(names):
        raise SpecError("It holds several stages. Keep one Numerator in the file.")
    lists = {
        name: _taps(body, head, request) for name, body in zip(names, parts[1::2], strict=True)
    }
    if request.column is not None:
        return lists[request.chosen(names, "lists")]
    if "numerator" not in lists or lists.get("denominator", (1,)) != (1,):
        raise SpecError(IS_IIR)
    return lists["numerator"]


def _taps(body: str, head: str, request: Request) -> Taps:
    body = re.sub(r"[%#].*", "", body)
    stated = re.search(r"(?i)Coefficient Format\s*:\s*(hex|bin)", head)
    radix = {"h": 16, "b": 2}[stated[1][0].lower()] if stated else request.radix or 10
    if radix == 10:
        return Taps(table_taps(body, None, request.decimal))
    words = body.split()
    # A fixed-point filter's header has its format, such as "Numerator : s16,15".
    if word := re.search(r"Numerator\s*:\s*([su])(\d\d?),(-?\d{1,3})\b", head):
        bits = int(word[2]) + (word[1] == "u")
        return Taps(signed_words(words, radix, request.bits or bits), int(word[3]))
    digits = {len(word) // (1 if radix == 16 else 4) for word in words}
    is_single = digits == {8} and re.search(r"(?i)Arithmetic\s*:\s*single", head)
    if request.bits or not (digits == {16} or is_single):
        if digits == {8} and not request.bits:
            raise SpecError(
                "Its words may be integers or floats. Give bits=32 for integers; or add the line "
                "'% Arithmetic : single' at the top."
            )
        return Taps(signed_words(words, radix, request.bits))
    form = _FLOATS[digits.pop()]
    patterns = (unsigned(word, radix) % 256 ** struct.calcsize(form) for word in words)
    return Taps(
        [struct.unpack(form, p.to_bytes(struct.calcsize(form), "big"))[0] for p in patterns]
    )
