"""Constants in Verilog and SystemVerilog: numbered parameters or wires, a ROM, or an array."""

from __future__ import annotations

import re
from collections import defaultdict

from ...spec import SpecError, format_value
from .request import IS_IIR, Request
from .taps import Taps
from .words import in_order, signed, unsigned

SIGN = re.compile(
    r"\d'[sS]?[bodhBODH] ?[\da-fA-F][\da-fA-F_]*\s*[;,)}]"
    r"|(?m:^[ \t]*(?:endmodule\b|(?:localparam|parameter)\s+(?:signed|integer|\[)))"
)
_NUMBER = r"-?\s*(?:\d{0,3}\s*'[sS]?[bodhBODH]\s*[\da-fA-F_]+|\d+)"
# A case's labels if it has any, the name, its index if there is one, and the value.
_ASSIGNMENT = re.compile(
    rf"(?<![\w'])(?:(default|(?:{_NUMBER}\s*,\s*){{0,15}}{_NUMBER})\s*:\s*(?:begin\s+)?)?"
    rf"([A-Za-z_]\w*)\s*(?:\[\s*({_NUMBER})\s*\])?"
    r"\s*<?=(?!=)\s*([^;,{}=]{1,200})[;,]"
)
_ARRAY = re.compile(r"\b(\w+)\s*(?:\[[^\]]{0,60}\]\s*)?=\s*('?)\{([^{}]*)\}")
_RADIXES = {"b": 2, "o": 8, "d": 10, "h": 16}


def read(text: str, request: Request) -> Taps:
    code = re.sub(r"/\*[\s\S]*?(?:\*/|\Z)|//.*", " ", text)
    lists, doubts = _numbered(code)
    for name, quote, body in _ARRAY.findall(code):
        cells = [cell.strip() for cell in body.split(",")]
        if len(cells) > 1 and all(re.fullmatch(_NUMBER, cell) for cell in cells):
            lists[name] = dict(enumerate(cells))
            if not quote and cells != cells[::-1]:
                doubts[name] = "is a concatenation, whose order is unclear. Write it as '{...}"
    # Those that are all 0 only clear registers.
    lists = {name: cells for name, cells in lists.items() if _has_taps(list(cells.values()))}
    if not lists:
        raise SpecError("It has no numbered constants. Give lines such as assign h0 = -16'sd3;")
    if request.column is None and {name.lower()[-1] for name in lists} == {"a", "b"}:
        raise SpecError(f"{IS_IIR} To read one of {', '.join(lists)}, give its name as column.")
    name = request.chosen(list(lists), "constants")
    if name in doubts:
        raise SpecError(f"{name} {doubts[name]}.")
    is_signed = bool(re.search(r"\bsigned\b|'[sS]", code))
    declared = re.search(
        rf"\[\s*(\d\d?)\s*:\s*0\s*\]\s*(?:\w+\s*,\s*){{0,9}}{re.escape(name)}(?:_?\d+)?\b", code
    )
    length = int(declared[1]) + 1 if declared else 0
    return Taps([_value(cell, is_signed, request.bits, length) for cell in in_order(lists[name])])


def _numbered(code: str) -> tuple[dict[str, dict[int, str]], dict[str, str]]:
    """The values by name and number, and what is wrong with any of those lists."""
    lists: dict[str, dict[int, str]] = defaultdict(dict)
    doubts = {}
    for labels, name, index, value in _ASSIGNMENT.findall(code):
        numbered = re.fullmatch(r"(.*?)_?(\d{1,7})", name)
        value = re.sub(r"^\$signed\s*\((.*)\)$", r"\1", value.strip())
        if labels == "default" and not index:
            if _has_taps([value]):
                doubts[name] = f"has the default {value}, which may be a tap. Number it, or give 0"
            continue
        if index or labels:
            numbers = [_value(one.strip(), False, 65) for one in (index or labels).split(",")]
        elif numbered:
            name, numbers = numbered[1], [int(numbered[2])]
        else:
            continue
        for number in numbers:
            if lists[name].setdefault(number, value) != value:
                doubts[name] = f"has two values for number {number}. Keep one set of taps"
    return dict(lists), doubts


def _has_taps(cells: list[str]) -> bool:
    numbers = [cell for cell in cells if re.fullmatch(_NUMBER, cell)]
    is_mostly_numbers = 2 * len(numbers) > len(cells)
    return is_mostly_numbers and any(_value(cell, False, 65) for cell in numbers)


def _value(cell: str, is_signed: bool, bits: int | None, declared: int = 0) -> int:
    """A bit pattern is in two's complement. So is a decimal, if the code has signed numbers.

    Verilog puts zeros before an unsigned literal that is shorter than the `declared` length.
    """
    match = re.fullmatch(r"(-?)(?:(\d{0,3})'s?([bodh]))?(\w+)", re.sub(r"[\s_]", "", cell).lower())
    if not match or not re.fullmatch(_NUMBER, cell):
        raise SpecError(f"A tap is {format_value(cell)}, and no code is run. Give it a number.")
    minus, size, base, digits = match.groups()
    value = unsigned(digits, _RADIXES[base or "d"])
    if minus:
        return -value
    length = int(size or 0) if "'s" in cell.lower() else max(int(size or 0), declared)
    width = bits or (length if base != "d" or is_signed else 0)
    return signed(value, width) if width else value
