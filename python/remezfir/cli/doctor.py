"""`remezfir doctor`. It runs the real interpreters, and reads GRC's own settings."""

from __future__ import annotations

import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import click

from .. import bindings
from ..bindings import core
from .companion import PACKAGES, SAMPLE_BLOCK, blocks_folder, environment, in_conda, interpreter_of
from .outcome import Outcome, prints_outcome

# Each library, with the feature that needs it.
_LIBRARIES = {
    "scipy": "most designs",
    "fpylll": "integer taps",
    "threadpoolctl": "integer taps",
    "mako": "HDL",
    "matplotlib": "plots",
    "mpmath": "approx and IIR filters",
    "gmpy2": "approx and IIR filters",
    "openpyxl": ".xlsx files",
    "tqdm": "progress bars",
}
_SYSTEM_PYTHON = "/usr/bin/python3"
_BLOCK_PATHS = """
import inspect, os
from gnuradio import gr
from gnuradio.grc.core.Config import Config
settings = dict(version=gr.version(), prefs=gr.prefs())
if "install_prefix" in inspect.signature(Config).parameters:
    settings["install_prefix"] = gr.prefix()
print("Paths", *Config(**settings).block_paths, sep=os.pathsep)
"""


class Finding(NamedTuple):
    level: str  # "ok"; "note" if `remezfir grc` works all the same; or "fault"
    text: str
    fix: str = ""


class _Answer(NamedTuple):
    works: bool
    line: str  # the last line of its output, or of its error


@click.command(short_help="Say why GRC can't see the blocks or import the module.")
@prints_outcome
def doctor() -> Outcome:
    """Checks this installation, and says how to fix what is wrong."""
    findings = [Finding("ok", f"remezfir is in {PACKAGES}, under {sys.executable}.")]
    findings += [_threads(), *_libraries(), *_gnuradio()]
    lines = []
    for finding in findings:
        lines.append(f"{finding.level:5}  {finding.text}")
        if finding.fix:
            lines.append(f"       Fix: {finding.fix}")
    good = all(one.level != "fault" for one in findings)
    lines.append(
        "`remezfir grc` opens GRC with the blocks." if good else "Fix the faults, from the top."
    )
    return Outcome(
        "\n".join(lines), {"ok": good, "findings": [one._asdict() for one in findings]}, good
    )


def _run_python(
    python: list[str], program: str, variables: Mapping[str, str] | None = None
) -> _Answer:
    try:
        done = subprocess.run(
            # GRC does not import from the current folder, which -c would.
            [*python, "-c", f"import sys\nsys.path[:] = filter(None, sys.path)\n{program}"],
            env=variables,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=60,
        )
    except (OSError, subprocess.SubprocessError) as error:
        return _Answer(False, str(error))
    output = (
        done.stderr if done.returncode else done.stdout
    ).strip() or f"exit code {done.returncode}"
    return _Answer(not done.returncode, output.splitlines()[-1])


def _install_command(apt: str, conda: str) -> str:
    return f"conda install -c conda-forge {conda}" if in_conda() else f"sudo apt install {apt}"


def _threads() -> Finding:
    if core.has_openmp():
        return Finding("ok", f"Threads for a long design: {core.thread_count()}.")
    return Finding(
        "note",
        "It was built without OpenMP, so designs run on one thread.",
        f"Build it again, with GCC or after: {_install_command('libomp-dev', 'llvm-openmp')}",
    )


def _libraries() -> Iterator[Finding]:
    if _run_python([sys.executable], f"import {', '.join(_LIBRARIES)}").works:
        yield Finding("ok", "Its libraries load.")
        return
    for name, use in _LIBRARIES.items():
        if not (answer := _run_python([sys.executable], f"import {name}")).works:
            command = _install_command(f"python3-{name}", name)
            fix = f"{command}, or {sys.executable} -m pip install {name}"
            yield Finding("fault", f"{name} does not load, and {use} need it: {answer.line}", fix)


def _gnuradio() -> Iterator[Finding]:
    companion = shutil.which("gnuradio-companion")
    grc_python = interpreter_of(companion) if companion else None
    ours = _run_python(
        [sys.executable], "from gnuradio import gr; print(gr.version())", environment()
    )
    if ours.works:
        yield Finding("ok", f"GNU Radio {ours.line} loads here.")
        yield _stream_blocks()
    else:
        yield Finding(
            "fault",
            f"GNU Radio does not load here: {ours.line}",
            _remedy_for_gnuradio(grc_python or [_SYSTEM_PYTHON]),
        )
    if not companion:
        fix = f"{_install_command('gnuradio', 'gnuradio-grc')}, or put its bin folder on PATH."
        yield Finding("fault", "gnuradio-companion is not on PATH.", fix)
    elif ours.works and grc_python:  # a wrapper may be what makes the toolkit load
        toolkit = (
            "import gi; gi.require_version('Gtk', '3.0'); gi.require_version('PangoCairo', '1.0')"
        )
        if not (answer := _run_python([sys.executable], toolkit)).works:
            yield Finding(
                "fault",
                f"GRC's toolkit does not load: {answer.line}",
                _install_command("python3-gi gir1.2-gtk-3.0", "pygobject gtk3"),
            )
    if (blocks := blocks_folder()) is None:
        fix = "Install again, with pip (not pip -e) or with cmake --install."
        yield Finding("fault", "The blocks' definitions were not installed with the module.", fix)
    elif grc_python:
        yield from _plain_grc(grc_python, blocks)
    elif companion:
        yield Finding(
            "note",
            f"{companion} is a wrapper, so what plain gnuradio-companion sees was not checked.",
            "If it lacks the blocks, start it with `remezfir grc`.",
        )


def _stream_blocks() -> Finding:
    answer = _run_python([sys.executable], f"import {bindings.__name__}.native", environment())
    if answer.works:
        return Finding("ok", "The stream blocks load.")
    reinstall = "install gr-remezfir again, from a clean build folder"
    if answer.line.startswith("ModuleNotFoundError"):
        return Finding(
            "note",
            "It was built without the stream blocks. Designs and the taps blocks still work.",
            f"To get them, {reinstall}, and leave out REMEZFIR_BLOCKS=OFF. The build names any "
            "package that it lacks.",
        )
    if "referenced unknown base type" in answer.line:
        return Finding(
            "fault",
            f"The stream blocks do not load: {answer.line}. They were built with another pybind11 "
            "or compiler than this GNU Radio was, so they cannot see its classes. That happens "
            "after GNU Radio is upgraded, or with a wheel from another system.",
            f"Run `{_install_command('pybind11-dev', 'pybind11')}`, and {reinstall}.",
        )
    return Finding(
        "fault",
        f"The stream blocks do not load: {answer.line}",
        f"They work only with the GNU Radio that they were built for, so {reinstall}.",
    )


def _remedy_for_gnuradio(grc_python: list[str]) -> str:
    """What to do if GNU Radio does not load in this Python."""
    clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    numpy = _run_python(
        grc_python, "from gnuradio import gr; import numpy; print(numpy.__version__)", clean
    )
    if not numpy.works or (in_conda() and not Path(sys.base_prefix, "bin/grcc").exists()):
        command = _install_command("gnuradio", "gnuradio")
        return f"Install GNU Radio: {command}. All but the blocks work without it."
    paths = _run_python(
        [sys.executable], "import gnuradio; print(list(gnuradio.__path__), gnuradio.__file__)"
    )
    if (PACKAGES / "gnuradio/__init__.py").exists() and not (PACKAGES / "gnuradio/gr").exists():
        return f"Delete {PACKAGES / 'gnuradio/__init__.py'}, which hides GNU Radio."
    if paths.line.endswith("None"):
        return (
            f"This Python cannot see it. Make a venv that does, with `{shlex.join(grc_python)} "
            "-m venv --system-site-packages radio`, and install gr-remezfir into that."
        )
    mine = _run_python([sys.executable], "import numpy; print(numpy.__version__)")
    if mine.line != numpy.line:
        return (
            f"It was built for numpy {numpy.line}, and {mine.line} hides that. Run: "
            f"{sys.executable} -m pip uninstall numpy scipy"
        )
    return "Look in PYTHONPATH, and among editable installs, for another package named gnuradio."


def _plain_grc(grc_python: list[str], blocks: Path) -> Iterator[Finding]:
    """Checks GRC as it starts from a menu or a shell, without `remezfir grc`."""
    module = _run_python(grc_python, "from gnuradio import remezfir; print(remezfir.__path__[0])")
    export = f"export PYTHONPATH={shlex.quote(str(PACKAGES))}"
    if not module.works:
        yield Finding(
            "note",
            f"Plain gnuradio-companion runs under {shlex.join(grc_python)}, which cannot import "
            f"the module, so GRC says \"name 'remezfir' is not defined\": {module.line}",
            f"Start it with `remezfir grc`, or first: {export}",
        )
    elif not os.path.samefile(module.line, PACKAGES / "gnuradio/remezfir"):
        yield Finding(
            "note",
            f"Plain gnuradio-companion imports another copy, {module.line}.",
            f"Remove that, or: {export}",
        )
    else:
        yield Finding("ok", "Plain gnuradio-companion imports the module.")
    searched = _run_python(grc_python, _BLOCK_PATHS)
    if not searched.works:
        yield Finding(
            "note",
            f"GRC did not say where it looks for blocks: {searched.line}",
            "If plain gnuradio-companion lacks them, start it with `remezfir grc`.",
        )
        return
    folders = [Path(one) for one in searched.line.split(os.pathsep)[1:]]
    copies = {found.parent.resolve() for one in folders for found in one.rglob(SAMPLE_BLOCK)}
    if blocks.resolve() in copies:
        yield Finding("ok", f"Plain gnuradio-companion finds the blocks, in {blocks}.")
    else:
        yield Finding(
            "note",
            f"Plain gnuradio-companion does not look for blocks in {blocks}.",
            "Start it with `remezfir grc`, or first: export "
            f"GRC_BLOCKS_PATH={shlex.quote(str(blocks))}",
        )
    for other in sorted(copies - {blocks.resolve()}):
        yield Finding(
            "note",
            f"GRC also loads another copy of the blocks, from {other}.",
            "Uninstall that one, if it is older.",
        )
