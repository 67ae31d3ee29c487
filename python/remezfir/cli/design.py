"""`remezfir design`."""

from __future__ import annotations

import inspect
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from .. import families, fixed, minimax
from ..files import spec_files
from ..files.load import about
from ..files.save import VHDL
from ..files.spec_files import HARDWARE, INTEGERS, LENGTH, WAYS
from ..fixed.fir import MAX_RATE
from ..minimax import Design
from ..spec import Spec, SpecError
from ..spec.errors import warn
from ..spec.values import whole
from .lengthen import lengthened
from .options import KNOWN, entries_in, flag_of, given, values_of, with_options
from .outcome import Outcome, figures_of, reported
from .outputs import checked_outputs, output_option, sample_bits, with_files, written

_SUMMARIES = {
    "lowpass": "--edges are pass,stop.",
    "highpass": "--edges are stop,pass.",
    "bandpass": "--edges are stop,pass,pass,stop.",
    "bandstop": "--edges are pass,stop,stop,pass.",
    "complex_bandpass": "Complex taps. --edges are stop,pass,pass,stop, from -fs/2 on.",
    "multiband": "Two --edges for each band, with --gains and --limits-db or --weights.",
    "halfband": "A half-band low-pass, in which every other tap is 0.",
    "nyquist": "An m-th band low-pass, in which every m-th tap is 0.",
    "root_nyquist": "A pulse shape, in place of a root-raised cosine.",
    "channelizer": "The prototype of a polyphase channelizer.",
    "resampler": "The filter of a rational resampler.",
    "arbitrary_resampler": "The filter of a polyphase arbitrary resampler, and its number of arms.",
    "multistage": "The cheapest chain for a large change of rate. Each stage gets its own files.",
    "cic_compensator": "Flattens a CIC filter's droop.",
    "inverse_sinc": "Flattens a DAC's droop.",
    "hilbert": "A Hilbert transformer.",
    "differentiator": "The change for each sample.",
    "min_uncertainty": "The half-band with the least spread in time and frequency.",
}
FAMILIES = [shape for shape in _SUMMARIES if shape not in spec_files.SHAPES]


def _parameters(family: str) -> dict[str, inspect.Parameter]:
    found = inspect.signature(getattr(families, family)).parameters
    return {name: one for name, one in found.items() if name != "progress"}


def _settings_of(shape: str) -> tuple[str, ...]:
    own = _parameters(shape) if shape in FAMILIES else (*spec_files.SHAPES[shape], *LENGTH, *WAYS)
    return (*own, *INTEGERS, *HARDWARE)


class _Shapes(click.Group):
    """A command for each shape, with only its own options; and one for any spec file."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [shape.replace("_", "-") for shape in _SUMMARIES]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if "." in cmd_name or os.sep in cmd_name:
            return _command(
                cmd_name, KNOWN, "Designs what the spec file asks for. Options override it.", None
            )
        try:
            shape = spec_files.known_word("shape", cmd_name, _SUMMARIES)
        except SpecError as error:
            raise click.UsageError(str(error), ctx) from None
        return _command(cmd_name, _settings_of(shape), _SUMMARIES[shape], shape)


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
    name: str, settings: tuple[str, ...], summary: str, shape: str | None
) -> click.Command:
    @click.command(name, help=summary, short_help=summary)
    @with_options(settings)
    @output_option
    @reported
    def command(outputs: tuple[str, ...], **options: Any) -> Outcome:
        if shape:
            return _designed(shape, given(options), outputs, [])
        entries = entries_in(Path(name))
        with about(Path(name)):
            own = spec_files.shape_of(entries, _SUMMARIES)
        return _designed(own, entries | given(options), outputs, [Path(name)])

    return command


def _designed(
    shape: str, entries: dict[str, Any], outputs: tuple[str, ...], inputs: list[Path]
) -> Outcome:
    entries |= values_of(entries, ("minimum_phase", "iir", "multiplierless", "iq"))
    entries = {
        key: value for key, value in entries.items() if value is not False and key != "shape"
    }
    integers = bool(entries.keys() & {"bits", "fraction_bits", "multiplierless"})
    paths = checked_outputs(outputs, integers, inputs)
    _check_all_are_used(
        shape, entries, integers, any(path.suffix.lower() in VHDL for path in paths)
    )
    _check_rates(shape, entries, paths)
    entries = _with_interpolation_gain(shape, entries)
    if shape not in FAMILIES:
        made = _of_spec(entries.get("spec") or spec_files.spec_of(shape, entries), entries)
    else:
        made = of_family(shape, entries)
        if shape == "multistage":
            return _of_chain(made, entries, paths)
        made = _quantised_family(shape, made, entries)
    files = written({"": (made, entries)}, paths)
    text = made.report() + (f"\n{made.adders} adders." if "multiplierless" in entries else "")
    return Outcome(with_files(text, files), figures_of(made) | {"files": files}, made.meets_spec)


def _check_rates(shape: str, entries: Mapping[str, Any], paths: list[Path]) -> None:
    """Refuses VHDL that would not change the rate as the design does."""
    if shape == "multistage" and values_of(entries, ["interpolation"]).get("interpolation", 1) != 1:
        raise SpecError(
            "--interpolation does not go with multistage. To raise the rate, give the factor as "
            "--decimation, and add --interpolating."
        )
    if shape == "arbitrary_resampler" and any(path.suffix.lower() in VHDL for path in paths):
        raise SpecError(
            "There is no VHDL for an arbitrary resampler. Write its taps to another kind of file, "
            "or use resampler for a rational ratio."
        )


def _with_interpolation_gain(shape: str, entries: dict[str, Any]) -> dict[str, Any]:
    """The zeros that an interpolator inserts divide the gain. Unless a gain is given, the taps make
    up for that."""
    own = _parameters(shape) if shape in FAMILIES else spec_files.SHAPES[shape]
    if "gain" not in own or entries.keys() & {"gain", "spec"} or "interpolation" not in entries:
        return entries
    factor = whole(
        "interpolation", values_of(entries, ["interpolation"])["interpolation"], 1, MAX_RATE
    )
    return entries | {"gain": factor}


def of_family(shape: str, entries: Mapping[str, Any]) -> Any:
    parameters = _parameters(shape)
    if missing := [
        n for n, one in parameters.items() if one.default is one.empty and n not in entries
    ]:
        raise SpecError(f"{shape} needs {' and '.join(map(flag_of, missing))} too.")
    return getattr(families, shape)(**values_of(entries, parameters))


def _check_all_are_used(shape: str, entries: Mapping[str, Any], integers: bool, vhdl: bool) -> None:
    """A setting that would be passed over is a mistake."""
    own = set(
        _parameters(shape)
        if shape in FAMILIES
        else ()
        if "spec" in entries
        else spec_files.SHAPES[shape]
    )
    way = next((one for one in ("iir", "minimum_phase", "multiplierless") if one in entries), None)
    way = None if shape in FAMILIES else way
    allowed = {
        "iir": ("iir", "orders"),
        "minimum_phase": ("minimum_phase", "numtaps", *INTEGERS * integers),
        "multiplierless": ("multiplierless", "parity", "multiple", "effort", "seed"),
        None: (*LENGTH * (shape not in FAMILIES), *INTEGERS * integers),
    }[way]
    for name in sorted(entries.keys() - own - {"spec", *allowed, *HARDWARE * vhdl}):
        if name in HARDWARE and name in _settings_of(shape):
            if name in ("decimation", "interpolation"):
                raise SpecError(f"{flag_of(name)} is for the VHDL. Give -o NAME.vhd too.")
            warn(f"{flag_of(name)} has no effect without -o NAME.vhd.")
        elif name in INTEGERS and not way:
            raise SpecError(f"{flag_of(name)} is for integer taps. Give --bits too.")
        else:
            other = (
                flag_of(way)
                if way
                else "a saved design"
                if "spec" in entries
                else f"an FIR {shape}"
            )
            instead = "Give --edges." if name in ("passband", "stopband") and "edges" in own else ""
            raise SpecError(
                f"{flag_of(name)} does not go with {other}. {instead or 'Leave it out.'}"
            )


def _of_spec(spec: Spec, entries: Mapping[str, Any]) -> Any:
    if "iir" in entries:
        from ..approx import design_iir

        return design_iir(spec, **values_of(entries, ["orders"]))
    if "multiplierless" in entries:
        return fixed.multiplierless(
            spec, **values_of(entries, ("parity", "multiple", "effort", "seed"))
        )
    length = values_of(entries, LENGTH)
    make: Any = families.minimum_phase if "minimum_phase" in entries else minimax.design
    first = _quantised(make(spec, **length), entries)
    if "numtaps" in length:
        return first
    return lengthened(
        first,
        lambda numtaps: _quantised(make(spec, **length, numtaps=numtaps), entries),
        2 * length.get("multiple", 1),
    )


def _quantised_family(shape: str, real: Design, entries: Mapping[str, Any]) -> Design:
    first = _quantised(real, entries)
    if "numtaps" in entries or "numtaps" not in _parameters(shape):
        return first
    arms = values_of(
        entries, [name for name in ("channels", "interpolation") if name in _parameters(shape)]
    )
    return lengthened(
        first,
        lambda numtaps: _quantised(of_family(shape, {**entries, "numtaps": numtaps}), entries),
        math.lcm(_step_of(real), real.arms or 1, *arms.values()),
    )


def _quantised_stage(real: Design, entries: Mapping[str, Any]) -> Design:
    return lengthened(
        _quantised(real, entries),
        lambda numtaps: _quantised(minimax.design(real.spec, numtaps), entries),
        _step_of(real),
    )


def _step_of(real: Design) -> int:
    """How many taps to add at a time: 2 keeps the parity, but 4 where every other tap is 0."""
    return 4 if len(real) % 2 and not real.taps[1 : len(real) // 2 : 2].any() else 2


def _quantised(real: Design, entries: Mapping[str, Any]) -> Design:
    if not entries.keys() & {"bits", "fraction_bits"}:
        return real
    return fixed.quantize(real, **values_of(entries, INTEGERS))


def _of_chain(chain: Any, entries: Mapping[str, Any], paths: list[Path]) -> Outcome:
    rate, stages = "interpolation" if chain.interpolating else "decimation", {}
    first, last = sample_bits(entries)
    # Each stage takes the word that the one before gives.
    words = [first, *[max(first, last)] * (len(chain.stages) - 1), last]
    for index, (factor, real) in enumerate(chain.stages):
        own = {
            "decimation": 1,
            rate: factor,
            "input_bits": words[index],
            "output_bits": words[index + 1],
        }
        stages[f"_{index + 1}"] = _quantised_stage(real, entries), {**entries, **own}
    files, good = written(stages, paths), all(made.meets_spec for made, _ in stages.values())
    lines = [
        f"Stage {tag[1:]}: {made.report().splitlines()[0]}" for tag, (made, _) in stages.items()
    ]
    each = [figures_of(made) | {"factor": own[rate]} for made, own in stages.values()]
    figures = {"meets_spec": good, "cost": chain.cost, "stages": each, "files": files}
    return Outcome(with_files("\n".join([chain.report(), *lines]), files), figures, good)
