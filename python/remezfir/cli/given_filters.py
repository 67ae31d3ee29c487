"""`remezfir plot` and `remezfir cascade`, which work on filters that are in files."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from .. import families, results
from ..files import PICTURES, Taps, load, write_files
from ..jobs import checked_outputs, named_values, write_outputs
from ..results import Filter
from ..spec import DESIGNER_OPTIONS, OPTIONS, VIEWS, SpecError
from .options import given, with_options
from .outcome import Outcome, prints_outcome, summary_of
from .outputs import output_option, with_files

_RATE = {"fs": OPTIONS["fs"]}


@click.command(short_help="Draw saved designs and anyone's taps together.")
@click.argument("files", nargs=-1, required=True)
@click.option(
    "--view",
    "views",
    multiple=True,
    metavar="VIEW",
    help=f"What to draw: {', '.join(VIEWS)}. Repeat it for more.",
)
@click.option("--log-frequency", is_flag=True, help="Use a logarithmic frequency axis.")
@with_options(_RATE)
@output_option(PICTURES)
@prints_outcome
def plot(
    files: tuple[str, ...],
    views: tuple[str, ...],
    log_frequency: bool,
    outputs: tuple[str, ...],
    **flags: Any,
) -> Outcome:
    """Draws the filters in FILES on the same axes. --fs is for those that are plain taps.

    \b
    remezfir plot ours.json theirs.csv --view magnitude --view group_delay -o both.png
    """
    paths = checked_outputs(outputs, True, map(Path, files))
    if not paths or any(path.suffix.lower() not in PICTURES for path in paths):
        raise SpecError(f"Give -o and a name that ends in {', '.join(PICTURES)}.")
    filters, options = list(map(_filter_in, files)), named_values(given(flags), "fs")
    options |= {"view": views or "magnitude", "labels": files, "log_frequency": log_frequency}
    from ..views import overlay_picture as picture  # matplotlib is slow to import

    written = write_files(
        {path: picture(filters, path.suffix.lower()[1:], **options) for path in paths}
    )
    names = [str(path) for path in written]
    return Outcome(with_files("", names).strip(), {"files": names})


@click.command(short_help="Join filters into one, or give taps minimum phase.")
@click.argument("files", nargs=-1, required=True)
@with_options(_RATE | {"minimum_phase": DESIGNER_OPTIONS["minimum_phase"]})
@output_option()
@prints_outcome
def cascade(files: tuple[str, ...], outputs: tuple[str, ...], **flags: Any) -> Outcome:
    """Makes one filter that does the work of those in FILES, one after the other.

    \b
    remezfir cascade lowpass.json equaliser.csv -o both.json
    remezfir cascade taps.csv --minimum-phase -o quick.csv
    """
    entries, paths = given(flags), checked_outputs(outputs, False, map(Path, files))
    joined = results.cascade(*map(_filter_in, files), **named_values(entries, "fs"))
    if "minimum_phase" in entries and isinstance(joined, results.Design):
        joined = families.minimum_phase(joined)
    written = write_outputs(joined, {}, paths)
    return Outcome(with_files(joined.report(), written), summary_of(joined) | {"files": written})


def _filter_in(name: str) -> Any:
    found = load(name)
    if not isinstance(found, Taps | Filter):
        raise SpecError(f"{name} holds a spec. Give a saved design, or a file of taps.")
    return found.taps * 2.0 ** -(found.fraction_bits or 0) if isinstance(found, Taps) else found
