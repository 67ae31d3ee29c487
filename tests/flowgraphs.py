"""Compiles flowgraphs with the real grcc."""

import shutil
import sys
import tempfile
from pathlib import Path

import yaml

from helpers import ROOT, run

EXAMPLES = ROOT / "examples"

# GRC keeps its parsed blocks there, which takes most of the time of a first run.
_HOME = tempfile.TemporaryDirectory(prefix="grc-home-")


def grcc(flowgraph, folder):
    """The script that grcc makes of the .grc file, with the blocks as they were installed."""
    assert shutil.which("grcc"), "grcc is missing: run scripts/setup"
    blocks = Path(sys.prefix) / "share/gnuradio/grc/blocks"
    run(
        sys.executable,
        shutil.which("grcc"),
        "-o",
        folder,
        flowgraph,
        GRC_BLOCKS_PATH=blocks,
        HOME=_HOME.name,
    )
    return folder / f"{Path(flowgraph).stem}.py"


def compiled(folder, *blocks, connections=()):
    """A flowgraph named `graph`, of blocks given as (name, block id, parameters)."""
    states = {"coordinate": [0, 0], "rotation": 0, "state": "enabled"}
    graph = {
        "options": {
            "parameters": {"id": "graph", "generate_options": "no_gui", "run_options": "run"},
            "states": states,
        },
        "blocks": [
            {"name": name, "id": block, "parameters": parameters, "states": dict(states)}
            for name, block, parameters in blocks
        ],
        "connections": [[source, "0", sink, "0"] for source, sink in connections],
        "metadata": {"file_format": 1},
    }
    (folder / "graph.grc").write_text(yaml.safe_dump(graph))
    return grcc(folder / "graph.grc", folder)
