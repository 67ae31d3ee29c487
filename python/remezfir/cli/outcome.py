"""What a command prints, and how it ends."""

from __future__ import annotations

import functools
import json
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import click

from ..files.saved import plain, results_as_json
from ..minimax.report import achieved_db
from ..spec import DesignError, SpecError
from ..spec.errors import warnings_gathered

MISSED, MISTAKE, UNREACHABLE, INTERRUPTED = 1, 2, 3, 130


class Outcome(NamedTuple):
    text: str
    figures: dict[str, Any]
    good: bool = True


def reported(work: Callable[..., Outcome]) -> Callable[..., None]:
    """Adds --json. A user's mistake gives a message and an exit code, and no traceback."""

    @click.option("--json", "as_data", is_flag=True, help="Print JSON in place of the report.")
    @functools.wraps(work)
    def command(as_data: bool, **options: Any) -> None:
        try:
            with warnings_gathered() as warnings:
                outcome = work(**options)
        except KeyboardInterrupt:
            sys.exit(INTERRUPTED)
        except (SpecError, DesignError, MemoryError) as error:
            message = str(error).partition(" This error's `best`")[0] or "Out of memory."
            if as_data:
                click.echo(json.dumps({"error": message}))
            click.echo(f"Error: {_printable(message)}", err=True)
            sys.exit(MISTAKE if isinstance(error, SpecError) else UNREACHABLE)
        warnings = [*dict.fromkeys(warnings)]
        for warning in warnings:
            if as_data or warning[:60] not in outcome.text:
                click.echo(f"Warning: {_printable(warning)}", err=True)
        if as_data:
            figures = {key: plain(value) for key, value in outcome.figures.items()}
            click.echo(json.dumps(figures | {"warnings": warnings}))
        else:
            click.echo(_printable(outcome.text))
        sys.exit(0 if outcome.good else MISSED)

    return command


def figures_of(design: Any) -> dict[str, Any]:
    saved = results_as_json(design)
    found = {"type": saved["type"], "meets_spec": design.meets_spec}
    found |= {"numtaps": len(design)} if "taps" in saved else {"orders": design.orders}
    names = "status", "error", "lower_bound", "bits", "fraction_bits", "gain", "delay"
    found |= {
        name: saved["figures"][name] for name in names if saved["figures"].get(name) is not None
    }
    found["bands"] = [_band(design, index) for index in range(len(design.spec.bands))]
    return found | {name: saved[name] for name in ("taps", "integers", "sos") if name in saved}


def _band(design: Any, index: int) -> dict[str, Any]:
    band = design.spec.bands[index]
    found = {"lo": band.lo, "hi": band.hi, "error": design.band_errors[index]}
    if band.flat:
        found["atten_db" if band.stopband else "ripple_db"] = achieved_db(design, index)
    return {
        key: plain(value)
        for key, value in (found | {"margin_db": design.margins_db[index]}).items()
    }


def _printable(text: str) -> str:
    """A file's name need not be valid in the terminal's encoding."""
    encoding = sys.stdout.encoding or "ascii"
    return text.encode(encoding, "backslashreplace").decode(encoding)
