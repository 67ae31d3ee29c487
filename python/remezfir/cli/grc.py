"""`remezfir grc`."""

from __future__ import annotations

import shutil
import sys

import click

from ..portability import replace_process
from .companion import blocks_folder, environment, interpreter_of


@click.command(
    short_help="Open GNU Radio Companion with the blocks loaded.",
    context_settings={"ignore_unknown_options": True},
)
@click.option("--compile", "compiles", is_flag=True, help="Run grcc in its place, with no display.")
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
def grc(compiles: bool, arguments: tuple[str, ...]) -> None:
    """Opens GNU Radio Companion with the blocks. ARGUMENTS go to it."""
    name = "grcc" if compiles else "gnuradio-companion"
    program = shutil.which(name)
    if program is None or blocks_folder() is None:
        missing = name if program is None else "the blocks' definitions"
        raise click.ClickException(f"Could not find {missing}. Run remezfir doctor.")
    if interpreter_of(program):
        replace_process([sys.executable, program, *arguments], environment())
    # A wrapper sets up what GRC needs, and starts a Python of its own choice.
    replace_process([program, *arguments], environment(for_this_python=False))
