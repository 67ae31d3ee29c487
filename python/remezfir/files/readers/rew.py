"""The impulse responses that Room EQ Wizard exports as text."""

from __future__ import annotations

import re

from ...spec import SpecError, warn
from ..numerals import is_number, number, numbers_in
from .request import Request
from .taps import Taps

SIGN = re.compile(r"(?im)// *Peak index\b|^[#* \t]*\* *Data start\b")


def read(text: str, request: Request) -> Taps:
    """Its header has lines such as "7 // Response length", and remarks that begin with *."""
    fields: dict[str, float] = {}
    words: list[str] = []
    for line in text.split("\n"):
        value, _, name = line.strip(' \t,;"').partition("//")
        if name and not words and is_number(value := value.strip("# \t")):
            fields[name.strip().lower().partition(" (")[0]] = number(value).real
        elif not value.startswith(("*", "#")):
            words += value.split()
    taps = numbers_in(words)
    if (length := fields.get("response length", len(taps))) != len(taps):
        raise SpecError(f"Its length is {length:g}, and it has {len(taps)} taps. Is it cut short?")
    if re.search(r"(?i)IR is normali[sz]ed", text[:10_000]):
        peak = fields.get("peak value before normalisation", 1)
        warn(f"REW normalised this response. Multiply it by {peak:.9g} for the measured level.")
    interval = fields.get("sample interval", 0)
    return Taps(taps, fs=float(f"{1 / interval:.9g}") if 1e-15 < interval < 1e15 else None)
