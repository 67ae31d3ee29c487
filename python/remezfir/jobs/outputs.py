"""The files that a job writes."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ..files import (
    EXTENSIONS,
    OF_INTEGERS,
    PICTURES,
    VHDL,
    AnyFilter,
    checked_path,
    file_contents,
    write_files,
)
from ..fixed import FixedFir, Format
from ..hdl import checked_name, vhdl_source
from ..results import FilterBank, Multistage
from ..spec import HARDWARE_OPTIONS, SpecError, aliasing_warning, checked_int, warn
from .options import Entries, named_values


def checked_outputs(
    names: Iterable[str], integers: bool, inputs: Iterable[Path] = ()
) -> list[Path]:
    """Checks the names before the design starts, so that a typing error wastes no work."""
    paths = [*dict.fromkeys(map(checked_path, names))]
    for path in paths:
        suffix = path.suffix.lower()
        if suffix not in (*EXTENSIONS, *VHDL):
            raise SpecError(
                f"The format of {str(path)!r} is not known. End it in "
                f"{', '.join(EXTENSIONS)} or .vhd."
            )
        if suffix in (*OF_INTEGERS, *VHDL) and not integers:
            raise SpecError(f"{path.name} holds integer taps. Give --bits N, or --bits auto.")
        if suffix in VHDL:
            checked_name(path.stem)
        if any(os.path.realpath(path) == os.path.realpath(one) for one in inputs):
            raise SpecError(f"{str(path)!r} is the file that is read. Give another name.")
    return paths


def write_outputs(result: AnyFilter, entries: Entries, paths: Sequence[Path]) -> list[str]:
    """Writes all of the files, or none, and returns their names."""
    return [str(path) for path in write_files(contents_of(result, entries, paths))]


def contents_of(result: AnyFilter, entries: Entries, paths: Sequence[Path]) -> dict[Path, bytes]:
    """A chain gets a file for each stage. So does a bank, in a format that holds one filter."""
    files: dict[Path, bytes] = {}
    for whole in paths:
        for tag, (design, options) in _parts(result, entries, whole.suffix.lower()).items():
            path = whole.with_stem(whole.stem + tag)
            is_vhdl = path.suffix.lower() in VHDL
            files |= (
                _vhdl(design, options, path) if is_vhdl else {path: file_contents(design, path)}
            )
    return files


def _parts(result: AnyFilter, entries: Entries, suffix: str) -> dict[str, tuple[Any, Entries]]:
    """Maps the end of a file's name, such as "_1", to a filter and its options."""
    if isinstance(result, FilterBank) and suffix not in (".json", *PICTURES):
        return {"_analysis": (result.analysis, {}), "_synthesis": (result.synthesis, {})}
    if not isinstance(result, Multistage):
        return {"": (result, entries)}
    direction = "interpolation" if result.interpolating else "decimation"
    first, last = _sample_bits(entries)
    # Each stage takes the word that the one before gives.
    word_lengths = [first, *[max(first, last)] * (len(result.stages) - 1), last]
    stages: dict[str, tuple[Any, Entries]] = {}
    for index, (factor, design) in enumerate(result.stages):
        words = {"input_bits": word_lengths[index], "output_bits": word_lengths[index + 1]}
        stages[f"_{index + 1}"] = design, {**entries, "decimation": 1, direction: factor, **words}
    return stages


def _sample_bits(entries: Entries) -> tuple[int, int]:
    """The word lengths of the VHDL's input and output."""
    given = named_values(entries, "input_bits", "output_bits")
    bits = checked_int("input_bits", given.get("input_bits", 16), 2, 64)
    return bits, checked_int("output_bits", given.get("output_bits", bits), 2, 64)


def _vhdl(design: Any, entries: Entries, path: Path) -> dict[Path, bytes]:
    """The entity, and its test bench beside it. Samples are fractions, from -1 to 1."""
    settings = named_values(entries, *HARDWARE_OPTIONS.keys() - {"input_bits", "output_bits"})
    bits, out = _sample_bits(entries)
    rates = settings.pop("decimation", 1), settings.pop("interpolation", 1)
    fir = FixedFir(design, Format(bits, bits - 1), Format(out, out - 1), *rates)
    if fir.interpolation == 1 and (doubt := aliasing_warning(design.spec, fir.decimation)):
        warn(doubt)
    (_, entity), (bench_name, bench) = vhdl_source(fir, path.stem, **settings).texts.items()
    return {path: entity.encode("ascii"), path.with_name(bench_name): bench.encode("ascii")}
