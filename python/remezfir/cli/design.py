"""`remezfir design`."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from .. import families
from ..files import (
    EXTENSIONS,
    OF_INTEGERS,
    PICTURES,
    VHDL,
    errors_prefixed_with,
    file_contents,
    known_word,
    shape_of,
    spec_of,
    write_files,
)
from ..fixed import MAX_RATE, FixedDesign
from ..results import FarrowFilter, FilterBank, Multistage, RatePlan
from ..spec import (
    DESIGN_OPTIONS,
    DESIGNER_OPTIONS,
    HARDWARE_OPTIONS,
    INTEGER_OPTIONS,
    Option,
    Shape,
    SpecError,
    checked_int,
    warn,
)
from .designers import design_family, design_for_spec, quantize_chain, quantize_family, quantized
from .options import ALL_OPTIONS, entries_in, flag_of, given, named_values, with_options
from .outcome import Outcome, prints_outcome, rate_summary_of, summary_of, warnings_in_report
from .outputs import checked_outputs, output_option, sample_bits, with_files, write_outputs

# These flags choose a designer for a spec. Beside each are the other options that it takes.
_DESIGNERS = {
    "iir": ("orders",),
    "minimum_phase": ("numtaps",),
    "multiplierless": ("parity", "multiple", "effort", "seed"),
}
# These families have no integer taps, and so no VHDL. Beside each are the files that it writes.
_FLOAT_ONLY = {
    "rate_converter": (".json", *PICTURES),
    "farrow": tuple(one for one in EXTENSIONS if one not in OF_INTEGERS),
}


def _options_of(shape: Shape) -> dict[str, Option]:
    options = dict(shape.options)
    if not shape.is_family:
        options |= DESIGN_OPTIONS | DESIGNER_OPTIONS
    if shape.name in _FLOAT_ONLY:
        return options
    # The shape's own options come first in --help, and their wording wins if a name is in both.
    return options | INTEGER_OPTIONS | HARDWARE_OPTIONS | options


class _Shapes(click.Group):
    """A command for each shape, with only its own options; and one for any spec file."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name.replace("_", "-") for name in families.ALL_SHAPES]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if "." in cmd_name or os.sep in cmd_name:
            summary = "Designs what the spec file asks for. Options override it."
            return _command(cmd_name, ALL_OPTIONS, summary, None)
        try:
            shape = families.ALL_SHAPES[known_word("shape", cmd_name, families.ALL_SHAPES)]
        except SpecError as error:
            raise click.UsageError(str(error), ctx) from None
        return _command(cmd_name, _options_of(shape), shape.summary, shape)


design = _Shapes(
    "design",
    options_metavar="",
    subcommand_metavar="SHAPE|SPECFILE [OPTIONS]",
    short_help="Design a filter, and write it to files.",
    help="""Designs a filter from a shape and options, or from a TOML or JSON spec file.

    \b
    remezfir design lowpass --fs 48k --edges 8k,10k --ripple-db 0.1 --atten-db 80 -o taps.csv
    remezfir design lowpass --help
    remezfir design spec.toml --bits 16 -o fir.vhd
    """,
)


def _command(
    name: str, options: Mapping[str, Option], summary: str, shape: Shape | None
) -> click.Command:
    """With no shape, `name` is a spec file."""
    extensions = _FLOAT_ONLY.get(shape.name) if shape else None
    outputs_flag = output_option(extensions) if extensions else output_option()

    @click.command(name, help=summary, short_help=summary)
    @with_options(options)
    @outputs_flag
    @prints_outcome
    def command(outputs: tuple[str, ...], **flags: Any) -> Outcome:
        if shape:
            return _design_and_write(shape, given(flags), outputs, [])
        entries = entries_in(Path(name))
        with errors_prefixed_with(Path(name)):
            shape_in_file = shape_of(entries, families.ALL_SHAPES)
        return _design_and_write(shape_in_file, entries | given(flags), outputs, [Path(name)])

    return command


def _design_and_write(
    shape: Shape, entries: dict[str, Any], outputs: tuple[str, ...], inputs: list[Path]
) -> Outcome:
    entries |= named_values(entries, *_DESIGNERS, "iq")
    entries = {
        key: value for key, value in entries.items() if value is not False and key != "shape"
    }
    integers = bool(entries.keys() & {"bits", "fraction_bits", "multiplierless"})
    if shape.name in _FLOAT_ONLY:
        _check_no_hardware(shape, entries, outputs)
    if isinstance(table := entries.get("table"), str | Path):
        inputs = [*inputs, Path(table)]
    paths = checked_outputs(outputs, integers, inputs)
    vhdl = any(path.suffix.lower() in VHDL for path in paths)
    _check_all_are_used(shape, entries, integers, vhdl)
    _check_rates(shape, entries, vhdl)
    entries = _with_interpolation_gain(shape, entries)
    if not shape.is_family:
        result = design_for_spec(entries.get("spec") or spec_of(shape, entries), entries)
    elif isinstance(real := design_family(shape, entries), Multistage):
        return _write_chain(real, entries, paths)
    elif isinstance(real, FilterBank):
        return _write_bank(real, entries, paths)
    elif isinstance(real, RatePlan | FarrowFilter):
        files = write_outputs({"": (real, entries)}, paths)
        summary = rate_summary_of(real) | {"files": files}
        return Outcome(with_files(real.report(), files), summary, real.meets_spec)
    else:
        result = quantize_family(shape, real, entries)
    files = write_outputs({"": (result, entries)}, paths)
    text = result.report()
    if "multiplierless" in entries and isinstance(result, FixedDesign):
        text += f"\n{result.adders} adders."
    summary = summary_of(result) | {"files": files}
    return Outcome(with_files(text, files), summary, result.meets_spec, warnings_in_report(result))


def _check_no_hardware(shape: Shape, entries: Mapping[str, Any], outputs: tuple[str, ...]) -> None:
    asked = [flag_of(name) for name in INTEGER_OPTIONS | HARDWARE_OPTIONS if name in entries]
    asked += [name for name in outputs if name.lower().endswith((*VHDL, *OF_INTEGERS))]
    if asked:
        raise SpecError(
            f"{asked[0]} is for integer taps, which {shape.name} does not give. Leave it out, or "
            "use multistage or resampler."
        )


def _check_rates(shape: Shape, entries: Mapping[str, Any], vhdl: bool) -> None:
    """Refuses VHDL that would not change the rate as the design does."""
    raises_rate = named_values(entries, "interpolation").get("interpolation", 1) != 1
    if shape.name == "multistage" and raises_rate:
        raise SpecError(
            "--interpolation does not go with multistage. To raise the rate, give the factor as "
            "--decimation, and add --interpolating."
        )
    if shape.name == "filter_bank" and vhdl:
        raise SpecError(
            "There is no VHDL for a filter bank. Write its taps to another kind of file."
        )
    if shape.name == "arbitrary_resampler" and vhdl:
        raise SpecError(
            "There is no VHDL for an arbitrary resampler. Write its taps to another kind of file, "
            "or use resampler for a rational ratio."
        )


def _with_interpolation_gain(shape: Shape, entries: dict[str, Any]) -> dict[str, Any]:
    """The zeros that an interpolator inserts divide the gain by its factor. Unless the user gives
    a gain, the taps make up for that."""
    gain_is_unset = "gain" in shape.options and not entries.keys() & {"gain", "spec"}
    if not gain_is_unset or "interpolation" not in entries:
        return entries
    factor = named_values(entries, "interpolation")["interpolation"]
    return entries | {"gain": checked_int("interpolation", factor, 1, MAX_RATE)}


def _check_all_are_used(
    shape: Shape, entries: Mapping[str, Any], integers: bool, vhdl: bool
) -> None:
    """An option that would have no effect is a mistake, so it is refused."""
    shape_options = set() if "spec" in entries else set(shape.options)
    designer = None if shape.is_family else next((k for k in _DESIGNERS if k in entries), None)
    used = {"spec", *shape_options}
    if designer:
        used |= {designer, *_DESIGNERS[designer]}
    elif not shape.is_family:
        used |= DESIGN_OPTIONS.keys()
    if integers and designer in (None, "minimum_phase"):
        used |= INTEGER_OPTIONS.keys()
    if vhdl:
        used |= HARDWARE_OPTIONS.keys()

    for name in sorted(entries.keys() - used):
        flag = flag_of(name)
        if name in ("decimation", "interpolation"):
            raise SpecError(f"{flag} is for the VHDL. Give -o NAME.vhd too.")
        if name in HARDWARE_OPTIONS:
            warn(f"{flag} has no effect without -o NAME.vhd.")
            continue
        if name in INTEGER_OPTIONS and not designer:
            raise SpecError(f"{flag} is for integer taps. Give --bits too.")
        other = "a saved design" if "spec" in entries else f"an FIR {shape.name}"
        means_edges = name in ("passband", "stopband") and "edges" in shape_options
        raise SpecError(
            f"{flag} does not go with {flag_of(designer) if designer else other}. "
            + ("Give --edges." if means_edges else "Leave it out.")
        )


def _write_bank(real: FilterBank, entries: Mapping[str, Any], paths: list[Path]) -> Outcome:
    """A format that holds only one filter gets a file for each of the two."""
    bank: FilterBank = quantized(real, entries)
    parts = {"analysis": bank.analysis, "synthesis": bank.synthesis}
    whole = [path for path in paths if path.suffix.lower() in (".json", *PICTURES)]
    contents = {path: file_contents(bank, path) for path in whole}
    for name, design in parts.items():
        named = (path.with_stem(f"{path.stem}_{name}") for path in paths if path not in whole)
        contents |= {path: file_contents(design, path) for path in named}
    files = [str(path) for path in write_files(contents)]
    summary = {
        name: getattr(bank, name) for name in ("meets_spec", "error_db", "delay", "channel_map")
    }
    summary |= {name: summary_of(design) for name, design in parts.items()} | {"files": files}
    return Outcome(with_files(bank.report(), files), summary, bank.meets_spec)


def _write_chain(chain: Multistage, entries: Mapping[str, Any], paths: list[Path]) -> Outcome:
    """Each stage gets its own files. The report and the exit code are for the whole chain."""
    chain = quantize_chain(chain, entries)
    direction = "interpolation" if chain.interpolating else "decimation"
    first, last = sample_bits(entries)
    # Each stage takes the word that the one before gives.
    word_lengths = [first, *[max(first, last)] * (len(chain.stages) - 1), last]
    stages = {}
    for index, (factor, design) in enumerate(chain.stages):
        stage_options = {
            "decimation": 1,
            direction: factor,
            "input_bits": word_lengths[index],
            "output_bits": word_lengths[index + 1],
        }
        stages[f"_{index + 1}"] = design, {**entries, **stage_options}
    files = write_outputs(stages, paths)
    summary = {
        "meets_spec": chain.meets_spec,
        "cost": chain.cost,
        "stages": [summary_of(design) | {"factor": factor} for factor, design in chain.stages],
        "files": files,
    }
    return Outcome(with_files(chain.report(), files), summary, chain.meets_spec)
