"""`remezfir grc`, and what GNU Radio Companion needs in order to see the blocks."""

from __future__ import annotations

import os
import shutil
import site
import sys
import sysconfig
from pathlib import Path

import click

SAMPLE_BLOCK = "variable_remezfir_low_pass_taps.block.yml"

PACKAGES = Path(__file__).absolute().parents[3]  # the folder that holds gnuradio/remezfir


def blocks_folder() -> Path | None:
    """The one that was installed with this copy of the module."""
    prefixes: list[str | Path] = [
        PACKAGES,
        *PACKAGES.parents[:4],
        sysconfig.get_path("data"),
        site.getuserbase(),
    ]
    folders = (Path(prefix, "share/gnuradio/grc/blocks") for prefix in prefixes)
    return next((one for one in folders if (one / SAMPLE_BLOCK).exists()), None)


def environment() -> dict[str, str]:
    """The scripts that GRC runs inherit it."""
    changed = dict(os.environ)
    for name, folder in ("GRC_BLOCKS_PATH", blocks_folder()), ("PYTHONPATH", PACKAGES):
        if folder and str(folder) not in site.getsitepackages():
            changed[name] = os.pathsep.join(filter(None, [str(folder), changed.get(name)]))
    return changed


@click.command(
    short_help="Open GNU Radio Companion with the blocks loaded.",
    context_settings={"ignore_unknown_options": True},
)
@click.option("--compile", "compiles", is_flag=True, help="Run grcc in its place, with no display.")
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
def grc(compiles: bool, arguments: tuple[str, ...]) -> None:
    """Opens GNU Radio Companion under this Python, with the blocks. ARGUMENTS go to it."""
    name = "grcc" if compiles else "gnuradio-companion"
    program = shutil.which(name)
    if program is None or blocks_folder() is None:
        missing = name if program is None else "the blocks' definitions"
        raise click.ClickException(f"Could not find {missing}. Run remezfir doctor.")
    os.execve(sys.executable, [sys.executable, program, *arguments], environment())
