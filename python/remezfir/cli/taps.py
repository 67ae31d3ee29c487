"""The file of taps that `check` and `quantize` read."""

from __future__ import annotations

from typing import Any

import click

from ..files import Taps, load
from ..fixed import FixedChain
from ..results import Design, FarrowFilter, FilterBank, IirDesign, Multistage, RatePlan
from ..spec import SpecError

_NOT_TAPS = {
    Multistage: "a chain",
    FixedChain: "a bit-true chain",
    RatePlan: "a rate converter's plan",
    FarrowFilter: "a Farrow filter",
    FilterBank: "a filter bank",
}


def taps_argument(function: Any) -> Any:
    for decorate in (
        click.option(
            "--decimal", metavar=".|,", help="The file's decimal mark, if that is ambiguous."
        ),
        click.option("--column", metavar="NAME", help="The column or variable that has the taps."),
        click.argument("taps"),
    ):
        function = decorate(function)
    return function


def taps_in(name: str, column: str | None, decimal: str | None) -> Design | Taps:
    found = filter_in(name, column, decimal)
    if isinstance(found, IirDesign):
        raise SpecError(f"{name} holds an IIR design. Give a file of FIR taps.")
    return found


def filter_in(name: str, column: str | None, decimal: str | None) -> Design | IirDesign | Taps:
    """A dash stands for standard input."""
    found = load("/dev/stdin" if name == "-" else name, column=column, decimal=decimal)
    if not isinstance(found, Design | IirDesign | Taps):
        held = _NOT_TAPS.get(type(found), "a spec")
        raise SpecError(f"{name} holds {held}. Give a file of FIR taps.")
    return found
