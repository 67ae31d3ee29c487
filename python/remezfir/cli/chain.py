"""`remezfir chain`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ..files import load
from ..fixed import FixedChain
from ..jobs import CHAIN_EXPORT_OPTIONS, chain_outputs, flag_of, planned_chain, write_chain
from ..spec import CHAIN_OPTIONS, SpecError
from .options import given, with_options
from .outcome import Outcome, prints_outcome, summary_of
from .outputs import command_line, output_option, with_files


@click.command(short_help="Plan a whole down- or up-converter, and write its HDL.")
@click.argument("saved", required=False)
@with_options(CHAIN_OPTIONS | CHAIN_EXPORT_OPTIONS)
@output_option((".v", ".vhd", ".json", ".png", ".svg", ".pdf"))
@prints_outcome
def chain(saved: str | None, outputs: tuple[str, ...], **options: Any) -> Outcome:
    """Plans a bit-true down- or up-converter, or takes the one that is SAVED in a .json file.

    \b
    remezfir chain --fs-in 122.88M --fs-out 1.92M --passband 768k --atten-db 85 --iq -o ddc.v
    remezfir chain ddc.json --iq --no-backpressure -o ddc.vhd
    """
    entries = given(options)
    paths = chain_outputs(outputs, [Path(saved)] if saved else [])
    result = _saved_chain(saved, entries) if saved else planned_chain(entries)
    line = command_line(["chain", saved] if saved else ["chain"], entries)
    report, files = write_chain(result, entries, paths, line)
    summary = summary_of(result) | {"files": files}
    return Outcome(with_files(report, files), summary, result.meets_spec)


def _saved_chain(name: str, entries: dict[str, Any]) -> FixedChain:
    if planned := sorted(entries.keys() & CHAIN_OPTIONS.keys()):
        raise SpecError(f"{name} has its own spec. Leave out {flag_of(planned[0])}.")
    if not isinstance(found := load(name), FixedChain):
        raise SpecError(f"{name} holds no bit-true chain. Give a file that remezfir chain wrote.")
    return found
