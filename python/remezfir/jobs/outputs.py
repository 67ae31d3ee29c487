"""The files that a job writes."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ..files import (
    EXTENSIONS,
    FORMATS,
    HDL,
    OF_INTEGERS,
    PICTURES,
    AnyFilter,
    checked_path,
    file_contents,
    suits,
    write_files,
)
from ..hdl import LANGUAGES, checked_module_name
from ..results import FilterBank, Multistage
from ..spec import SpecError
from .hardware import hdl_files, hdl_report, sample_bits
from .options import Entries, named_values


def checked_outputs(
    names: Iterable[str], integers: bool, inputs: Iterable[Path] = (), format: str | None = None
) -> list[Path]:
    """Checks the names before the design starts, so that a typing error wastes no work."""
    paths = [*dict.fromkeys(map(checked_path, names))]
    if format and not any(suits(format, path) for path in paths):
        raise SpecError(f"--format {format} is for a {FORMATS[format][0]} file. Give -o with one.")
    for path in paths:
        suffix = path.suffix.lower()
        own = format if format and suits(format, path) else None
        if suffix not in (*EXTENSIONS, *HDL):
            raise SpecError(
                f"The format of {str(path)!r} is not known. End it in "
                f"{', '.join(EXTENSIONS)}, .vhd or .v."
            )
        if (own != "float" if own else suffix in (*OF_INTEGERS, *HDL)) and not integers:
            raise SpecError(f"{path.name} holds integer taps. Give --bits N, or --bits auto.")
        if suffix in HDL:
            checked_module_name(LANGUAGES[suffix], path.stem)
        if any(os.path.realpath(path) == os.path.realpath(one) for one in inputs):
            raise SpecError(f"{str(path)!r} is the file that is read. Give another name.")
    return paths


def write_outputs(
    result: AnyFilter, entries: Entries, paths: Sequence[Path], command: str = ""
) -> list[str]:
    """Writes all of the files, or none, and returns their names."""
    return [str(path) for path in write_files(contents_of(result, entries, paths, command))]


def contents_of(
    result: AnyFilter, entries: Entries, paths: Sequence[Path], command: str = ""
) -> dict[Path, bytes]:
    """A chain gets a file for each stage. So does a bank, in a format that holds one filter.

    `command` is the job as a command line with no -o, for the header of an HDL file.
    """
    files: dict[Path, bytes] = {}
    for whole in paths:
        suffix = whole.suffix.lower()
        for tag, (design, options) in _parts(result, entries, suffix).items():
            path = whole.with_stem(whole.stem + tag)
            if suffix in HDL:
                files |= hdl_files(design, options, path, with_output(command, whole))
            else:
                files[path] = file_contents(design, path, *_file_options(options, path))
    return files


def _file_options(entries: Entries, path: Path) -> tuple[str | None, int]:
    """The `format` and the `decimation` of one file."""
    given = named_values(entries, "format", "decimation", "interpolation")
    format = given.pop("format", None)
    return format if format and suits(format, path) else None, max(given.values(), default=1)


def hardware_report(result: AnyFilter, entries: Entries, paths: Sequence[Path]) -> str:
    """What the HDL among the paths adds to the design's report. It is empty if there is none."""
    path = next((one for one in paths if one.suffix.lower() in HDL), None)
    parts = _parts(result, entries, path.suffix.lower()) if path else {}
    return "".join(
        f"\n\n{path.stem}{tag}:\n{hdl_report(design, options)}"
        for tag, (design, options) in parts.items()
        if path
    )


def with_output(command: str, path: Path) -> str:
    """The rows of a table may follow the command's first line."""
    line, mark, rows = command.partition(" <<'END'")
    return f"{line} -o {path.name}{mark}{rows}" if command else ""


def _parts(result: AnyFilter, entries: Entries, suffix: str) -> dict[str, tuple[Any, Entries]]:
    """Maps the end of a file's name, such as "_1", to a filter and its options."""
    if isinstance(result, FilterBank) and suffix not in (".json", *PICTURES):
        return {"_analysis": (result.analysis, {}), "_synthesis": (result.synthesis, {})}
    if not isinstance(result, Multistage):
        return {"": (result, entries)}
    direction = "interpolation" if result.interpolating else "decimation"
    first, last = sample_bits(entries)
    # Each stage takes the word that the one before gives.
    word_lengths = [first, *[max(first, last)] * (len(result.stages) - 1), last]
    stages: dict[str, tuple[Any, Entries]] = {}
    for index, (factor, design) in enumerate(result.stages):
        words = {"input_bits": word_lengths[index], "output_bits": word_lengths[index + 1]}
        stages[f"_{index + 1}"] = design, {**entries, "decimation": 1, direction: factor, **words}
    return stages
