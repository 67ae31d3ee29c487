"""Arrays in C and C++."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from ...spec import SpecError, format_value
from ..numerals import numbers_in
from .request import IS_IIR, Request
from .taps import Taps
from .words import check_no_sign_bit, signed, signed_words

# A type, a name, any sizes and attributes, and the opening brace.
SIGN = re.compile(
    r"(?<![\w:])(?P<type>(?:[\w:]+(?:<[\w:<>, ]{1,80}>)?[ \t*]+){1,6}?)(?P<name>\w+)\s*"
    r"(?:(?P<sizes>(?:\[[^\]\n]{0,80}\]\s*){1,3})(?:\w+(?:\([\w(), \"._]{0,60}\))?\s*)?=|=)\s*\{"
)
# The header that we write for CMSIS-DSP has the taps in that library's order.
_REVERSED = re.compile(r"The\W+last\W+tap\W+comes\W+first")
_WIDTHS = {"char": 8, "short": 16, "q7": 8, "q15": 16, "q31": 32, "s16": 16, "s32": 32}
_DIGITS_OF_AN_INT = 8
_HEX_FLOAT = r"[-+]?0x[\da-f]{1,16}\.?[\da-f]{0,16}p[-+]?\d{1,2}"
_CAST = r"\(\s*([A-Za-z_][\w ]{0,30})\)"
_COMPLEX_CALL = r"[\w:]*(?:complex|cplx|CMPLX)\w*(?:<\w+>)?\s*[({]([^(){}]*)[)}]"

_MACRO = r"\b[A-Za-z_]\w{0,40}\(\s*[-+]?\d{0,20}\.\d+f?\s*\)"  # such as Q15(0.25)


class _Array(NamedTuple):
    type: str
    dimensions: int
    body: str


def read(text: str, request: Request) -> Taps:
    code = re.sub(r"/\*[\s\S]*?(?:\*/|\Z)|//.*", " ", text)
    arrays = _arrays(code)
    names = {name.lower() for name in arrays}
    is_iir = "MWSPT_NSEC" in code or names >= {"num", "den"} or names >= {"b", "a"}
    if (is_iir and request.column is None) or "_NUM_STAGES" in code:
        raise SpecError(IS_IIR)
    if not arrays:
        raise SpecError("It has no array of numbers. Give one such as float h[] = {0.5, 0.5};")
    name = request.chosen(list(arrays), "lists")
    if request.column is None and re.search(r"(?i)biquad|(?:^|_)sos|iir", name):
        raise SpecError(f"{IS_IIR} If {name} does hold those, give its name as column.")
    taps = _taps(name, arrays[name], request)
    return Taps(taps[::-1] if _REVERSED.search(text[:10_000]) else taps)


def has_arrays(text: str) -> bool:
    return "{" in text and any(_is_numeric(text, match.end()) for match in SIGN.finditer(text))


def _is_numeric(code: str, start: int) -> bool:
    head = re.sub(r"/\*[\s\S]*?\*/|//.*|#.*", " ", code[start : start + 2000])
    return bool(re.match(rf"[\s{{(]*(?:[-+.\d]|{_COMPLEX_CALL}|{_MACRO})", re.sub(_CAST, "", head)))


def _arrays(code: str) -> dict[str, _Array]:
    arrays, position = {}, 0
    while match := SIGN.search(code, position):
        end = re.compile(r"\}\s*(?:;|\Z)").search(code, match.end())
        if not end:
            raise SpecError(f"The brace of {match['name']} is never closed. Is it cut short?")
        if match["name"] in arrays:
            raise SpecError(f"{match['name']} is defined twice. Keep one.")
        if _is_numeric(code, match.end()):
            dimensions = (match["sizes"] or "[").count("[")
            arrays[match["name"]] = _Array(
                match["type"], dimensions, code[match.end() : end.start()]
            )
        position = end.end()
    return arrays


def _taps(name: str, array: _Array, request: Request) -> list[Any]:
    body = re.sub(_COMPLEX_CALL, r"{\1}", array.body)
    if code := re.search(rf"#.*|{_MACRO}", body):
        raise SpecError(
            f"{name} has {format_value(code[0])}, and no preprocessor is run. Leave only the "
            "numbers in its braces."
        )
    types = " ".join([*re.findall(_CAST, body)[:1], array.type])
    body = re.sub(r"[()]", " ", re.sub(_CAST, "", body))
    rows = re.findall(r"\{([^{}]*)\}", body)
    if rows and re.sub(r"\{[^{}]*\}|[\s,]", "", body):
        raise SpecError(f"{name} has numbers both inside and outside inner braces. Give one list.")
    cells = [_cells(name, row) for row in rows or [body]]
    values = _values([cell for row in cells for cell in row], types, request.bits)
    width = {len(row) for row in cells}
    if width == {2} and rows and array.dimensions == 1:
        return [real + 1j * imag for real, imag in zip(values[::2], values[1::2], strict=True)]
    if len(rows) > 1 and width != {1}:
        raise SpecError(
            f"{name} has {len(rows)} rows of up to {max(width)} values. Keep one row. If they are "
            f"complex pairs, declare it as 'complex {name}[]'."
        )
    return values


def _cells(name: str, row: str) -> list[str]:
    cells = [re.sub(r"^([-+])\s+", r"\1", cell.strip()) for cell in row.strip().split(",")]
    cells = cells if cells[-1] else cells[:-1]
    if not cells or not all(cells):
        raise SpecError(f"A tap is missing in {name}. Give it a number.")
    return cells


def _values(cells: list[str], types: str, bits: int | None) -> list[Any]:
    """A hexadecimal word is in two's complement. The type gives its length, if that is short."""
    cells = [cell.lower().rstrip("ul") for cell in cells]
    cells = [
        repr(float.fromhex(match[0])) if (match := re.match(f"{_HEX_FLOAT}(?=f?$)", cell)) else cell
        for cell in cells
    ]
    words = {at: cell[2:] for at, cell in enumerate(cells) if cell.startswith("0x")}
    negated = {
        at: -signed_words([cell[3:]], 16, 65)[0]
        for at, cell in enumerate(cells)
        if cell.startswith("-0x")
    }
    for cell in cells:
        if re.fullmatch(r"[-+]?0\d+", cell):
            raise SpecError(f"{format_value(cell)} is octal in C. Take out its leading zeros.")
    values = numbers_in(["0" if "0x" in cell[:3] else cell for cell in cells])
    if bits:  # unsigned words are often written in decimal
        values = [signed(int(v), bits) if v == v.real and v.real % 1 == 0 else v for v in values]
    known = re.search(r"(?i)int_?(\d\d?)|\b(char|short|q7|q15|q31|s16|s32)(?:_t)?\b", types)
    width = known and (int(known[1]) if known[1] else _WIDTHS[known[2].lower()])
    is_short = width and max(map(len, words.values()), default=0) * 4 + 3 >= width
    has_signs = negated or any(cell.startswith("-") for cell in cells)
    bits = bits or (width if is_short else 65 if has_signs else None)
    if not bits and max(map(len, words.values()), default=0) < _DIGITS_OF_AN_INT:
        check_no_sign_bit([*words.values()])
    for at, value in [
        *zip(words, signed_words([*words.values()], 16, bits), strict=True),
        *negated.items(),
    ]:
        values[at] = value
    return values
