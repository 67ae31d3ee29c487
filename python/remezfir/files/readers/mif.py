"""Quartus's memory initialisation files."""

from __future__ import annotations

import re

from ...spec import SpecError, format_value
from .request import Request
from .taps import Taps, check_count
from .words import signed, unsigned

SIGN = re.compile(r"(?i)\bCONTENT\b[^;:]{0,200}?\bBEGIN\b")
_RADIXES = {"BIN": 2, "OCT": 8, "DEC": 10, "UNS": 10, "HEX": 16}


def read(text: str, request: Request) -> Taps:
    """Addresses that get no value hold 0."""
    text = re.sub(r"--.*|%[^%]*%", " ", text).upper()
    parts = re.fullmatch(r"(?s)(.*?)\bCONTENT\s+BEGIN\b(.*)\bEND\s*;?\s*", text)
    if not parts:
        raise SpecError("Its CONTENT has no END. Is it cut short?")
    fields = dict(re.findall(r"\b(\w{1,20})\s*=\s*(\w+)", parts[1]))
    for name in "DEPTH", "WIDTH":
        if not re.fullmatch(r"0*[1-9]\d{0,11}", fields.get(name, "")):
            raise SpecError(f"It gives no {name}. Add a line such as '{name} = 16;'.")
    depth, bits = check_count(int(fields["DEPTH"])), request.bits or int(fields["WIDTH"])
    if bits > 64:
        raise SpecError(f"Its WIDTH is {bits}. Give one tap of up to 64 bits in each word.")
    address_radix, radix = (_radix(fields, name) for name in ("ADDRESS_RADIX", "DATA_RADIX"))
    values, written = [0] * depth, 0
    for entry in filter(None, map(str.strip, parts[2].split(";"))):
        match = re.fullmatch(r"(?:(\w+)|\[\s*(\w+)\s*\.\.\s*(\w+)\s*\])\s*:([^:]+)", entry)
        if not match:
            raise SpecError(f"{format_value(entry)} is no entry. Write 'address : value;'.")
        words = [_word(word, radix, bits, int(fields["WIDTH"])) for word in match[4].split()]
        first = unsigned(match[1] or match[2], address_radix)
        last = unsigned(match[3], address_radix) if match[3] else first + len(words) - 1
        if not 0 <= first <= last < depth:
            raise SpecError(f"{format_value(entry)} is outside the DEPTH of {depth}. Correct it.")
        count = last + 1 - first
        check_count((written := written + count) // 4 + 1)  # ranges may overlap, but not endlessly
        values[first : last + 1] = (words * -(-count // len(words)))[:count]
    if not written:
        raise SpecError("Its CONTENT is empty. Give it the taps.")
    return Taps(values)


def _word(word: str, radix: int, bits: int, width: int) -> int:
    if (value := unsigned(word, radix)) >> width > 0:
        raise SpecError(f"The word {word} does not fit in the WIDTH of {width}. Correct either.")
    return signed(value, bits)


def _radix(fields: dict[str, str], name: str) -> int:
    if (word := fields.get(name, "HEX")) not in _RADIXES:
        raise SpecError(f"Its {name} is {format_value(word)}. Give one of {', '.join(_RADIXES)}.")
    return _RADIXES[word]
