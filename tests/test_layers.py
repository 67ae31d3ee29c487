"""Imports point one way, as docs/architecture.md shows."""

import ast

from helpers import ROOT

PACKAGE = ROOT / "python/remezfir"
BELOW = {
    "bindings": [],
    "portability": [],
    "spec": [],
    "minimax": ["spec", "bindings"],
    "shaping": ["spec", "bindings"],
    "families": ["minimax"],
    "fixed": ["minimax", "portability"],
    "compat": ["families"],
    "approx": ["fixed"],
    "export": ["fixed"],
    "files": ["export", "approx"],
    "blocks": ["files", "compat", "shaping"],
    "cli": ["files", "compat", "shaping"],
}


def reachable(layer):
    return {layer}.union(*map(reachable, BELOW[layer]))


def imports(path):
    """Those inside functions too, as absolute names."""
    folders = ["gnuradio", "remezfir", *path.relative_to(PACKAGE).parent.parts]
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = folders[: len(folders) + 1 - node.level] if node.level else []
            start += node.module.split(".") if node.module else []
            yield from ([*start, alias.name] for alias in node.names)


def test_no_layer_imports_a_later_one_and_only_blocks_import_gnuradio():
    wrong = []
    for path in PACKAGE.glob("*/**/*.py"):
        layer = path.relative_to(PACKAGE).parts[0]
        for name in (name for name in imports(path) if name[0] in ("gnuradio", "pmt")):
            ours = name[1:2] == ["remezfir"]
            if name[2] not in reachable(layer) if ours else layer != "blocks":
                wrong.append(f"{path.relative_to(PACKAGE)} imports {'.'.join(name)}")
    assert wrong == []
