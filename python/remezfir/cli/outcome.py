"""What a command prints, and how it ends."""

from __future__ import annotations

import functools
import json
import sys
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import click

from ..files import AnyFilter, as_json, json_value, results_as_json
from ..fixed import FixedChain
from ..results import BandFigures, Design, FarrowFilter, FilterBank, IirDesign, Multistage, RatePlan
from ..spec import DesignError, SpecError, collect_warnings

# Exit codes.
MISSED, MISTAKE, UNREACHABLE, INTERRUPTED = 1, 2, 3, 130


class Outcome(NamedTuple):
    """What to print, what --json prints instead, and whether the exit code is 0.

    `warnings_in_text` are those that `text` already holds, which need not be printed twice.
    """

    text: str
    figures: dict[str, Any]
    good: bool = True
    warnings_in_text: Collection[str] = ()


def prints_outcome(work: Callable[..., Outcome]) -> Callable[..., None]:
    """Adds --json. A user's mistake gives a message and an exit code, and no traceback."""

    @click.option("--json", "as_data", is_flag=True, help="Print JSON in place of the report.")
    @functools.wraps(work)
    def command(as_data: bool, **options: Any) -> None:
        try:
            with collect_warnings() as warnings:
                outcome = work(**options)
        except KeyboardInterrupt:
            sys.exit(INTERRUPTED)
        except (SpecError, DesignError, MemoryError) as error:
            message = error.reason if isinstance(error, DesignError) else str(error)
            message = message or "Out of memory."
            if as_data:
                click.echo(json.dumps({"error": message}))
            click.echo(f"Error: {_printable(message)}", err=True)
            sys.exit(MISTAKE if isinstance(error, SpecError) else UNREACHABLE)
        warnings = [*dict.fromkeys(warnings)]
        for warning in warnings:
            if as_data or warning not in outcome.warnings_in_text:
                click.echo(f"Warning: {_printable(warning)}", err=True)
        if as_data:
            figures = {key: json_value(value) for key, value in outcome.figures.items()}
            click.echo(json.dumps(figures | {"warnings": warnings}))
        else:
            click.echo(_printable(outcome.text))
        sys.exit(0 if outcome.good else MISSED)

    return command


def warnings_in_report(design: Design | IirDesign) -> set[str]:
    """The warnings that its designer may have given, and that its report repeats."""
    return {" ".join(design.doubts()), *design.figures.notes}


def summary_of(design: AnyFilter) -> dict[str, Any]:
    """What --json says of a filter."""
    if isinstance(design, RatePlan | FarrowFilter):
        return _rate_summary_of(design)
    if isinstance(design, FixedChain):
        names = "meets_spec", "cost", "delay", "sinad_db", "safe_tone", "safe_input"
        bands = [_band(one) for one in design.figures.bands]
        return as_json(design) | {name: getattr(design, name) for name in names} | {"bands": bands}
    if isinstance(design, Multistage):
        stages = [summary_of(stage) | {"factor": factor} for factor, stage in design.stages]
        return {"meets_spec": design.meets_spec, "cost": design.cost, "stages": stages}
    if isinstance(design, FilterBank):
        parts = {name: summary_of(design.part(name)) for name in ("analysis", "synthesis")}
        figures = "meets_spec", "error_db", "delay", "channel_map"
        return {name: getattr(design, name) for name in figures} | parts
    saved = results_as_json(design)
    found = {"type": saved["type"], "meets_spec": design.meets_spec}
    found |= {"numtaps": len(design)} if isinstance(design, Design) else {"orders": design.orders}
    keys = "status", "error", "lower_bound", "bits", "fraction_bits", "gain", "delay"
    found |= {
        name: saved["figures"][name] for name in keys if saved["figures"].get(name) is not None
    }
    found["bands"] = [_band(one) for one in design.figures.bands]
    return found | {name: saved[name] for name in ("taps", "integers", "sos") if name in saved}


def _rate_summary_of(design: RatePlan | FarrowFilter) -> dict[str, Any]:
    saved = as_json(design)
    found = {"type": saved["type"], "meets_spec": design.meets_spec}
    found |= {"cost": design.cost, "delay": design.delay}
    found["bands"] = [_band(one) for one in design.figures.bands]
    return found | {name: saved[name] for name in ("stages", "coefficients") if name in saved}


def _band(figures: BandFigures) -> dict[str, Any]:
    band = figures.band
    found: dict[str, Any] = {"lo": band.lo, "hi": band.hi, "error": figures.error}
    if band.flat:
        found["atten_db" if band.stopband else "ripple_db"] = figures.achieved_db
    found["margin_db"] = figures.margin_db
    if figures.clearance:
        found["clearance_db"], found["clearance_at"] = figures.clearance
    return {key: json_value(value) for key, value in found.items()}


def _printable(text: str) -> str:
    """A file's name need not be valid in the terminal's encoding."""
    encoding = sys.stdout.encoding or "ascii"
    return text.encode(encoding, "backslashreplace").decode(encoding)
