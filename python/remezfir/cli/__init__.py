"""The `remezfir` command."""

from __future__ import annotations

import click

from ..bindings import core
from .chain import chain
from .check import check
from .design import design
from .doctor import doctor
from .given_filters import cascade, plot
from .grc import grc
from .gui import gui
from .quantize import quantize

__all__ = ["command", "main"]


@click.group(
    "remezfir",
    commands=[design, gui, check, quantize, chain, cascade, plot, doctor, grc],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(core.version(), message="remezfir %(version)s")
def command() -> None:
    """Provably optimal filters for GNU Radio.

    \b
    Exit codes:
      0  done, and any spec is met
      1  the filter misses its spec, or doctor found a fault
      2  the request or a file is wrong
      3  no such filter could be designed
    """


def main() -> None:
    command(prog_name="remezfir")


def __dir__() -> list[str]:
    return __all__
