"""Reads a job's entries from a spec file, and writes them to one."""

from __future__ import annotations

import json
import os
import re
from pathlib import Path
from typing import Any

from ..files import SHAPE_OPTION, beside, entries_of, errors_prefixed_with, parse_file
from ..fixed import FixedChain
from ..results import Design, FarrowFilter, FilterBank, IirDesign, Multistage, RatePlan
from ..spec import Shape, SpecError, by_name
from .as_text import plain_values
from .options import ALL_OPTIONS, Entries
from .recover import FOR_THE_CHAIN_COMMAND, family_entries

CHAIN_HAS_NO_SPEC = "A chain has a spec for each stage. Give that stage's saved design."
_TABLE_FILE = re.compile(r"\.(?:csv|tsv|s\d+p)", re.IGNORECASE)
_FOR_A_TABLE = "For a table of frequencies, give the shape mask or response, and --table FILE."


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
        if isinstance(found, FixedChain):
            raise SpecError(FOR_THE_CHAIN_COMMAND)
        if isinstance(found, Multistage):
            raise SpecError(CHAIN_HAS_NO_SPEC)
        if isinstance(found, FilterBank | RatePlan | FarrowFilter):
            return family_entries(found)
        if not isinstance(found, dict):
            raise SpecError(
                "It holds taps, and no spec. Try remezfir check, or remezfir quantize. "
                f"{_FOR_A_TABLE}"
            )
        return entries_of_file(found, path)


def entries_of_file(table: dict[str, Any], path: Path) -> dict[str, Any]:
    return beside(path, entries_of(table, by_name(SHAPE_OPTION) | ALL_OPTIONS))


def spec_file(shape: Shape, entries: Entries, path: Path) -> bytes:
    """The contents of a TOML file at `path` that asks for this job."""
    values = {"shape": shape.name} | plain_values(shape, entries)
    if isinstance(table := values.get("table"), str) and Path(table).is_relative_to(path.parent):
        values["table"] = os.path.relpath(table, path.parent)
    return "".join(f"{name} = {_toml(value)}\n" for name, value in values.items()).encode()


def _toml(value: Any) -> str:
    """TOML writes numbers, strings and lists as JSON does. It has no null."""
    if not isinstance(value, list):
        return json.dumps("-" if value is None else value, ensure_ascii=False)
    if any(isinstance(item, list) for item in value):
        return "[\n" + "".join(f"    {_toml(item)},\n" for item in value) + "]"
    return f"[{', '.join(map(_toml, value))}]"
