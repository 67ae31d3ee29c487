"""`remezfir gui`."""

from __future__ import annotations

import sys

import click

from ..spec import SpecError
from .outcome import MISTAKE


@click.command(short_help="Design a filter in a window, where it follows the mouse.")
@click.argument("file", required=False, type=click.Path(exists=True, dir_okay=False))
@click.option(
    "--theme",
    type=click.Choice(["system", "light", "dark"]),
    default="system",
    help="The window's colours.",
)
def gui(file: str | None, theme: str) -> None:
    """Opens the designer window. FILE may be a saved design, a spec file, or anyone's taps."""
    try:
        from ..views import run_designer

        sys.exit(run_designer(file, theme))
    except (ImportError, SpecError) as error:
        click.echo(f"Error: {error}", err=True)
        sys.exit(MISTAKE)
