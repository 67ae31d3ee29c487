"""Plans a bit-true chain from a job's entries, and writes its files."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ..files import HDL, PICTURES, file_contents, values_of, write_files
from ..fixed import FixedChain
from ..hdl import chain_report
from ..results import report_text
from ..spec import CHAIN_OPTIONS, CIRCUIT_OPTIONS, SpecError
from .hardware import circuit_options, model_files, sample_formats
from .options import Entries, flag_of
from .outputs import checked_outputs, with_output

_NAMES = "iq", "channels", "pipelining", "whole_bytes", "reset_active_low"
CHAIN_EXPORT_OPTIONS = {
    name: CIRCUIT_OPTIONS[name] for name in (*_NAMES, "no_backpressure", "no_reset_datapath")
}


def chain_outputs(names: Iterable[str], inputs: Iterable[Path]) -> list[Path]:
    paths = checked_outputs(names, True, inputs)
    for path in paths:
        if path.suffix.lower() not in (".json", *HDL, *PICTURES):
            raise SpecError(f"{path.name} cannot hold a chain. End it in .v, .vhd, .json or .png.")
    return paths


def planned_chain(entries: Entries) -> FixedChain:
    given: dict[str, Any] = values_of(entries, CHAIN_OPTIONS)
    for name in "fs_in", "fs_out", "passband":
        if name not in given:
            raise SpecError(f"{flag_of(name)} is missing. Give it, or the file of a saved chain.")
    if given.get("pdm") and "input_bits" in given:
        raise SpecError("--input-bits does not go with --pdm. Leave it out.")
    input, output = sample_formats(entries)
    is_pdm, multipliers = given.pop("pdm", False), not given.pop("no_multipliers", False)
    spec = {name: value for name, value in given.items() if not name.endswith("_bits")}
    return FixedChain.from_spec(
        **spec,
        input="pdm" if is_pdm else input,
        output=output,
        multipliers=multipliers,
        iq="iq" in entries,
    )


def write_chain(
    chain: FixedChain, entries: Entries, paths: Sequence[Path], command: str
) -> tuple[str, list[str]]:
    """Writes all of the files, or none. Returns the report for these options, and their names."""
    options = circuit_options(values_of(entries, CHAIN_EXPORT_OPTIONS))
    report = f"{report_text(chain.figures)}\n{chain_report(chain, options)}"
    files: dict[Path, bytes] = {}
    for path in paths:
        if path.suffix.lower() in HDL:
            files |= model_files(chain, options, path, with_output(command, path))
        else:
            files[path] = file_contents(chain, path)
    return report, [str(path) for path in write_files(files)]
