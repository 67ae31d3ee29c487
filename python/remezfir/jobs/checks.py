"""Refuses a job whose options or files do not go together, before any design starts."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

from ..files import HDL, OF_INTEGERS
from ..spec import HARDWARE_OPTIONS, INTEGER_OPTIONS, Shape, SpecError, warn
from .options import (
    FLOAT_ONLY,
    FOR_FIR_HARDWARE,
    Entries,
    asks_for_integers,
    designer_of,
    flag_of,
    named_values,
    used_options,
)
from .outputs import checked_outputs


def checked_paths(
    shape: Shape, entries: Entries, outputs: Sequence[str], inputs: Iterable[Path] = ()
) -> list[Path]:
    """Checks the job, and returns the paths of its `outputs`. None of them may be an input."""
    if shape.name in FLOAT_ONLY:
        _check_no_hardware(shape, entries, outputs)
    if isinstance(table := entries.get("table"), str | Path):
        inputs = [*inputs, Path(table)]
    paths = checked_outputs(
        outputs, asks_for_integers(entries), inputs, **named_values(entries, "format")
    )
    hdl = any(path.suffix.lower() in HDL for path in paths)
    has_rate = any(path.suffix.lower() == ".ftr" for path in paths) and "iir" not in entries
    if has_rate and "interpolation" in entries and shape.name != "resampler":
        raise SpecError(
            "Give a .ftr file's factor as --decimation. It transmits at that factor too."
        )
    others = {key: one for key, one in entries.items() if key != "decimation" or not has_rate}
    _check_all_are_used(shape, others, hdl)
    _check_rates(shape, entries, hdl)
    return paths


def _check_no_hardware(shape: Shape, entries: Entries, outputs: Sequence[str]) -> None:
    asked = [flag_of(name) for name in INTEGER_OPTIONS | HARDWARE_OPTIONS if name in entries]
    asked += [name for name in outputs if name.lower().endswith((*HDL, *OF_INTEGERS))]
    if asked:
        raise SpecError(
            f"{asked[0]} is for integer taps, which {shape.name} does not give. Leave it out, or "
            "use multistage or resampler."
        )


def _check_rates(shape: Shape, entries: Entries, hdl: bool) -> None:
    """Refuses HDL that would not change the rate as the design does."""
    raises_rate = named_values(entries, "interpolation").get("interpolation", 1) != 1
    if shape.name == "multistage" and raises_rate:
        raise SpecError(
            "--interpolation does not go with multistage. To raise the rate, give the factor as "
            "--decimation, and add --interpolating."
        )
    if (
        shape.name == "multistage"
        and hdl
        and (alone := entries.keys() & {"lanes", "tap_sets", "headroom_bits"})
    ):
        raise SpecError(
            f"{flag_of(min(alone))} is for one filter, and multistage makes several. Export each "
            "stage on its own."
        )
    if shape.name == "filter_bank" and hdl:
        raise SpecError(
            "There is no HDL for a filter bank. Write its taps to another kind of file."
        )
    if shape.name == "arbitrary_resampler" and hdl:
        raise SpecError(
            "There is no HDL for an arbitrary resampler. Write its taps to another kind of file, "
            "or use resampler for a rational ratio."
        )


def _check_all_are_used(shape: Shape, entries: Entries, hdl: bool) -> None:
    """An option that would have no effect is a mistake, so it is refused."""
    designer, used = (
        designer_of(shape, entries),
        used_options(shape, entries, asks_for_integers(entries), hdl),
    )
    for name in sorted(entries.keys() - used):
        flag = flag_of(name)
        if designer == "iir" and name in FOR_FIR_HARDWARE:
            raise SpecError(f"{flag} does not go with --iir. Leave it out.")
        if name in ("decimation", "interpolation"):
            raise SpecError(f"{flag} is for the HDL. Give -o NAME.vhd or -o NAME.v too.")
        if name in HARDWARE_OPTIONS:
            warn(f"{flag} has no effect without -o NAME.vhd or -o NAME.v.")
            continue
        if name in INTEGER_OPTIONS and designer in (None, "iir"):
            raise SpecError(f"{flag} is for integer taps. Give --bits too.")
        other = "a saved design" if "spec" in entries else f"an FIR {shape.name}"
        means_edges = name in ("passband", "stopband") and "edges" in used
        raise SpecError(
            f"{flag} does not go with {flag_of(designer) if designer else other}. "
            + ("Give --edges." if means_edges else "Leave it out.")
        )
