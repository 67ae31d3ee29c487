"""Specs as people write them: in TOML or JSON, or as the command's options."""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..spec import (
    DESIGN_OPTIONS,
    DESIGNER_OPTIONS,
    HARDWARE_OPTIONS,
    INTEGER_OPTIONS,
    OPTIONS,
    SHAPES,
    Form,
    Option,
    Shape,
    Spec,
    SpecError,
    by_name,
)
from .settings import entries_of, known_word, values_of

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

MAX_SPEC_BYTES = 4 << 20

# The entry that names the shape. On the command line, that is the command's own name.
SHAPE_OPTION = Option(
    "shape",
    "The kind of filter.",
    Form.WORD,
    synonyms=("type", "filter", "filtertype", "family", "response"),
)


def toml_of(text: str) -> dict[str, Any]:
    try:
        return dict(tomllib.loads(text))
    except (ValueError, RecursionError) as error:
        raise SpecError(
            f"It is not valid TOML: {str(error)[:200]}. Write lines such as fs = 48000, and put "
            'quotes around words, units and decimal commas: fs = "48 kHz".'
        ) from None


def shape_of(entries: Mapping[str, Any], known: Mapping[str, Shape]) -> Shape:
    if "shape" in entries:
        return known[known_word("shape", entries["shape"], known)]
    if "bands" in entries or "gains" in entries:
        return known["multiband"]
    raise SpecError('It has no shape. Give one, such as shape = "lowpass", or give bands.')


def spec_of(shape: Shape, entries: Mapping[str, Any]) -> Spec:
    """It takes the entries that are options of the shape, and passes over the rest."""
    if missing := [name for name in shape.required if name not in entries]:
        raise SpecError(f"A {shape.name} spec needs {' and '.join(missing)} too.")
    spec: Spec = shape.make(**values_of(entries, shape.options))
    return spec


def beside(path: Path, entries: dict[str, Any]) -> dict[str, Any]:
    """Makes the name of a table's file relative to the spec file, which is at `path`."""
    if isinstance(name := entries.get("table"), str):
        return entries | {"table": path.parent / os.path.expanduser(name)}
    return entries


def spec_in(table: Mapping[str, Any], path: Path) -> Spec:
    """The spec that a parsed spec file holds. Its settings for the command are passed over."""
    of_specs = {name: OPTIONS[name] for shape in SHAPES.values() for name in shape.options}
    for_command = DESIGN_OPTIONS | DESIGNER_OPTIONS | INTEGER_OPTIONS | HARDWARE_OPTIONS
    known = by_name(SHAPE_OPTION) | of_specs | for_command
    entries = beside(path, entries_of(table, dict(sorted(known.items()))))
    shape = shape_of(entries, SHAPES)
    if extra := (entries.keys() & of_specs.keys()) - shape.options.keys():
        raise SpecError(f"A {shape.name} spec has no {min(extra)}. Take it out.")
    return spec_of(shape, entries)
