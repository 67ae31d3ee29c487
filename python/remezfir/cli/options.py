"""Turns the table of options into the command's flags."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import click

from .. import families
from ..files import SHAPE_OPTION, beside, entries_of, errors_prefixed_with, parse_file, values_of
from ..results import Design, FarrowFilter, FilterBank, IirDesign, Multistage, RatePlan
from ..spec import OPTIONS, Form, Option, SpecError, by_name

_FAMILIES_OWN = {
    name: option
    for shape in families.ALL_SHAPES.values()
    for name, option in shape.options.items()
    if name not in OPTIONS
}
# All that a spec file may say to the command.
ALL_OPTIONS = OPTIONS | _FAMILIES_OWN

CHAIN_HAS_NO_SPEC = "A chain has a spec for each stage. Give that stage's saved design."
_TABLE_FILE = re.compile(r"\.(?:csv|tsv|s\d+p)", re.IGNORECASE)
_FOR_A_TABLE = "For a table of frequencies, give the shape mask or response, and --table FILE."


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def with_options(options: Mapping[str, Option]) -> Callable[[Any], Any]:
    """Adds a flag for each. Values stay text, so that flags and spec files have one reader."""

    def decorated(function: Any) -> Any:
        for name, option in reversed([*options.items()]):
            if option.form is Form.BANDS:
                continue
            add_flag = click.option(
                flag_of(name),
                name,
                default=None,
                help=option.help,
                is_flag=option.form is Form.FLAG,
                metavar={Form.FLAG: None, Form.NUMBER: "N", Form.TABLE: "FILE"}.get(
                    option.form, "TEXT"
                ),
            )
            function = add_flag(function)
        return function

    return decorated


def given(options: Mapping[str, Any]) -> dict[str, Any]:
    """The flags that were on the command line."""
    return {
        name: value for name, value in options.items() if value is not None and value is not False
    }


def named_values(entries: Mapping[str, Any], *names: str) -> dict[str, Any]:
    """The values of those of the named options that are given."""
    return values_of(entries, {name: ALL_OPTIONS[name] for name in names})


def entries_in(path: Path) -> dict[str, Any]:
    """The entries of a spec file. A saved design gives its spec, under "spec"."""
    with errors_prefixed_with(path):
        try:
            found = parse_file(path)
        except SpecError as error:
            if not _TABLE_FILE.fullmatch(path.suffix) or isinstance(error, OSError):
                raise
            raise SpecError(f"It is no spec file. {_FOR_A_TABLE}") from None
        if isinstance(found, Design | IirDesign):
            return {"shape": "multiband", "spec": found.spec}
        if isinstance(found, Multistage):
            raise SpecError(CHAIN_HAS_NO_SPEC)
        if isinstance(found, FilterBank):
            width = 2 * found.analysis.spec.bands[1].lo * found.channels / found.fs - 1
            sizes = {"channels": found.channels, "atten_db": found.atten_db, "fs": found.fs}
            return {"shape": "filter_bank", "transition": round(width, 9), **sizes}
        if isinstance(found, RatePlan | FarrowFilter):
            return _entries_behind(found)
        if not isinstance(found, dict):
            raise SpecError(
                "It holds taps, and no spec. Try remezfir check, or remezfir quantize. "
                f"{_FOR_A_TABLE}"
            )
        return beside(path, entries_of(found, by_name(SHAPE_OPTION) | ALL_OPTIONS))


def _entries_behind(result: RatePlan | FarrowFilter) -> dict[str, Any]:
    """The entries of a spec file that asks for this result."""
    name = "rate_converter" if isinstance(result, RatePlan) else "farrow"
    values = {key: getattr(result, key) for key in families.ALL_SHAPES[name].options}
    return {"shape": name} | {key: value for key, value in values.items() if value is not None}
