"""`remezfir design`."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from .. import families
from ..files import errors_prefixed_with, known_word, shape_of
from ..fixed import FixedDesign
from ..jobs import (
    ALL_OPTIONS,
    FLOAT_ONLY,
    Entries,
    checked_paths,
    designed,
    entries_in,
    hardware_report,
    options_of,
    without_false_flags,
    write_outputs,
)
from ..results import Design, IirDesign
from ..spec import Option, Shape, SpecError
from .options import given, with_options
from .outcome import Outcome, prints_outcome, summary_of, warnings_in_report
from .outputs import command_line, output_option, with_files


class _Shapes(click.Group):
    """A command for each shape, with only its own options; and one for any spec file."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name.replace("_", "-") for name in families.ALL_SHAPES]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if "." in cmd_name or os.sep in cmd_name:
            summary = "Designs what the spec file asks for. Options override it."
            return _command(cmd_name, ALL_OPTIONS, summary, None)
        try:
            shape = families.ALL_SHAPES[known_word("shape", cmd_name, families.ALL_SHAPES)]
        except SpecError as error:
            raise click.UsageError(str(error), ctx) from None
        return _command(cmd_name, options_of(shape), shape.summary, shape)


design = _Shapes(
    "design",
    options_metavar="",
    subcommand_metavar="SHAPE|SPECFILE [OPTIONS]",
    short_help="Design a filter, and write it to files.",
    help="""Designs a filter from a shape and options, or from a TOML or JSON spec file.

    \b
    remezfir design lowpass --fs 48k --edges 8k,10k --ripple-db 0.1 --atten-db 80 -o taps.csv
    remezfir design lowpass --help
    remezfir design spec.toml --bits 16 -o fir.vhd
    """,
)


def _command(
    name: str, options: Mapping[str, Option], summary: str, shape: Shape | None
) -> click.Command:
    """With no shape, `name` is a spec file."""
    extensions = FLOAT_ONLY.get(shape.name) if shape else None
    outputs_flag = output_option(extensions) if extensions else output_option()

    @click.command(name, help=summary, short_help=summary)
    @with_options(options)
    @outputs_flag
    @prints_outcome
    def command(outputs: tuple[str, ...], **flags: Any) -> Outcome:
        line = command_line(["design", name], given(flags))
        if shape:
            return _design_and_write(shape, given(flags), outputs, [], line)
        entries = entries_in(Path(name))
        with errors_prefixed_with(Path(name)):
            shape_in_file = shape_of(entries, families.ALL_SHAPES)
        return _design_and_write(shape_in_file, entries | given(flags), outputs, [Path(name)], line)

    return command


def _design_and_write(
    shape: Shape, entries: Entries, outputs: tuple[str, ...], inputs: list[Path], line: str
) -> Outcome:
    entries = without_false_flags(entries)
    paths = checked_paths(shape, entries, outputs, inputs)
    result = designed(shape, entries)
    files = write_outputs(result, entries, paths, line)
    text = result.report()
    if "multiplierless" in entries and isinstance(result, FixedDesign):
        text += f"\n{result.adders} adders."
    text += hardware_report(result, entries, paths)
    repeated = warnings_in_report(result) if isinstance(result, Design | IirDesign) else ()
    summary = summary_of(result) | {"files": files}
    return Outcome(with_files(text, files), summary, result.meets_spec, repeated)
