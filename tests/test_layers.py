"""Imports point one way, as docs/architecture.md shows, and go through each `__init__`."""

import ast
import re
from graphlib import TopologicalSorter

import pytest
from gnuradio.remezfir import Status

from helpers import ROOT

PACKAGE = ROOT / "python/remezfir"
# A package may import only those in earlier lines.
LINES = [
    "bindings portability _released_paths",
    "spec",
    "numerics",
    "results",
    "minimax",
    "iir families shaping compat",
    "approx",
    "fixed",
    "hdl",
    "files",
    "jobs",
    "views export",
    "blocks cli",
    "__init__ __main__",
]
LINE_OF = {name: number for number, line in enumerate(LINES) for name in line.split()}


def name_of(path):
    parts = path.relative_to(PACKAGE).with_suffix("").parts
    return parts[:-1] if parts[1:] and parts[-1] == "__init__" else parts


SOURCES = {name_of(path): path for path in PACKAGE.rglob("*.py")}
TREES = {name: ast.parse(path.read_text()) for name, path in SOURCES.items()}


def imported_modules(name, tree=None):
    """What a module imports, inside functions and for type checkers too.

    Ours are given from the top of the package, and others as None followed by their names.
    """
    folder = SOURCES[name].relative_to(PACKAGE).parent.parts
    for node in ast.walk(tree or TREES[name]):
        if isinstance(node, ast.Import):
            yield from ((None, *alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = folder[: len(folder) + 1 - node.level] if node.level else (None,)
            start += tuple(node.module.split(".")) if node.module else ()
            for alias in node.names:
                is_module = (*start, alias.name) in SOURCES and not exports(start, alias.name)
                yield (*start, alias.name) if is_module or not start else start


def exports(package, name):
    """Whether the package's __init__ has that name, as for a function named after its module."""
    statements = TREES[package].body if package in TREES else []
    imports = [node for node in statements if isinstance(node, ast.ImportFrom)]
    return any(alias.name == name for node in imports for alias in node.names)


def faults(name, tree=None):
    for other in imported_modules(name, tree):
        if other[0] is None:
            if other[1] in ("gnuradio", "pmt") and name[0] != "blocks":
                yield "needs GNU Radio"
        elif other[0] != name[0]:
            if LINE_OF.get(other[0], len(LINES)) >= LINE_OF[name[0]]:
                yield f"imports {other[0]}, which is not earlier"
            elif len(other) > 1:
                yield f"imports the inner module {'.'.join(other)}"


@pytest.mark.parametrize(
    "statement, fault",
    [
        ("from ..fixed import quantize", "imports fixed, which is not earlier"),
        ("def f():\n from .. import iir", "imports iir, which is not earlier"),
        ("from ..spec.values import shown", "imports the inner module spec.values"),
        ("from ..spec import rules", "imports the inner module spec.rules"),
        ("from gnuradio import gr", "needs GNU Radio"),
    ],
)
def test_the_check_sees_each_kind_of_fault(statement, fault):
    assert list(faults(("families", "nyquist"), ast.parse(statement))) == [fault]


def test_packages_import_only_the_front_doors_of_earlier_ones():
    assert [(".".join(name), fault) for name in SOURCES for fault in faults(name)] == []


def test_no_modules_import_each_other():
    graph = {
        name: {one for one in imported_modules(name) if one in SOURCES} - {name} for name in SOURCES
    }
    order = list(TopologicalSorter(graph).static_order())  # a cycle raises an error that names it
    assert order.index(("spec", "band")) < order.index(("results", "fir"))


def test_the_tests_have_the_packages_folders():
    packages = {name[0] for name, path in SOURCES.items() if path.parent != PACKAGE}
    folders = {path.parent.name for path in (ROOT / "tests").glob("*/test_*.py")}
    assert folders - {"platforms"} == packages - {"bindings", "export"}


def test_results_are_told_apart_by_type_and_not_by_their_attributes():
    names = "sos|taps|integers|spec|status|gain|held|real|quantize"
    pattern = rf'(?:has|get)attr\([\w.]+, "(?:{names})"'
    assert [name for name, path in SOURCES.items() if re.search(pattern, path.read_text())] == []


def test_no_status_is_a_bare_string():
    statuses = "|".join(status.value for status in Status)
    pattern = rf"(?m)^(?! *>>>).*status(?: [=!]= |=| = | in \()\"(?:{statuses})\"(?!`)"
    assert [name for name, path in SOURCES.items() if re.search(pattern, path.read_text())] == []
