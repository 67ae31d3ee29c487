"""Where GNU Radio Companion is, and what it needs in order to see the blocks."""

from __future__ import annotations

import os
import re
import site
import sys
import sysconfig
from pathlib import Path

SAMPLE_BLOCK = "variable_remezfir_low_pass_taps.block.yml"

PACKAGES = Path(__file__).absolute().parents[3]  # the folder that holds gnuradio/remezfir

# If the path to Python is too long for a first line, conda and pip start a script with this.
_LONG_SHEBANG = re.compile(r"#!/bin/sh\n'''exec' (\"[^\"]+\"|'[^']+'|\S+) \"\$0\"")


def blocks_folder() -> Path | None:
    """The folder of GRC block definitions that was installed with this copy of the module."""
    prefixes: list[str | Path] = [
        PACKAGES,
        *PACKAGES.parents[:4],
        sysconfig.get_path("data"),
        site.getuserbase(),
    ]
    folders = (Path(prefix, "share/gnuradio/grc/blocks") for prefix in prefixes)
    return next((one for one in folders if (one / SAMPLE_BLOCK).exists()), None)


def interpreter_of(program: str) -> list[str] | None:
    """The command that runs this Python script. None for a shell wrapper or a binary."""
    with open(program, "rb") as file:
        start = file.read(4096).decode(errors="replace")
    if long_form := _LONG_SHEBANG.match(start):
        return [long_form[1].strip("\"'")]
    words = start.partition("\n")[0][2:].split() if start.startswith("#!") else []
    return words if any(Path(word).name.startswith("python") for word in words) else None


def environment(for_this_python: bool = True) -> dict[str, str]:
    """The variables with which GRC finds the blocks and the module. Its scripts inherit them."""
    found_anyway = site.getsitepackages() if for_this_python else []
    changed = dict(os.environ)
    for name, folder in ("GRC_BLOCKS_PATH", blocks_folder()), ("PYTHONPATH", PACKAGES):
        if folder and str(folder) not in found_anyway:
            changed[name] = os.pathsep.join(filter(None, [str(folder), changed.get(name)]))
    return changed


def in_conda() -> bool:
    return Path(sys.base_prefix, "conda-meta").is_dir()
