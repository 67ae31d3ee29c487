"""The C++ that makes each block, with its filter as literals."""

from __future__ import annotations

import re
import sysconfig
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from ... import fixed, shaping
from ...fixed import FixedFir, Format
from ...results import IirDesign, rate_kernel_arguments
from ...spec import MAX_TAPS, checked_int
from .. import iir, noise_shaping
from ..family import family_taps
from ..quantized import bare_fraction_bits
from ..request import Request
from ..stream import DEFAULT_CHUNK, checked_chunk
from .fields import Arguments, block_id, live_value, namespace_of, translates, values_of
from .guards import start_check_lines
from .literals import Code, braced, literal, struct

_PACKAGE = "gnuradio-remezfir"
_SHAPER_OUTPUTS = {"levels": "levels", "short": "int16_codes", "int": "int32_codes"}


def package() -> str:
    """The arguments of CMake's `find_package`, with a hint that finds the library in a venv."""
    # This folder is, for example, PREFIX/lib/python3/site-packages/gnuradio/remezfir/blocks/cpp.
    prefixes = [*Path(__file__).absolute().parents[4:10], Path(sysconfig.get_path("data"))]
    for prefix in prefixes:
        for pattern in "lib*/cmake", "lib/*/cmake":
            for folder in prefix.glob(f"{pattern}/{_PACKAGE}"):
                escaped = re.sub(r'[\\"$;]', r"\\\g<0>", str(folder))
                return f'{_PACKAGE} REQUIRED HINTS "{escaped}"'
    return f"{_PACKAGE} REQUIRED"


def variable(args: Arguments) -> str:
    """Defines a taps block's variable. An IIR design becomes its sections, row after row."""
    namespace = namespace_of(args)
    code = args["recipe"].code.strip().removeprefix("${").removesuffix("}").strip()
    numbers = _coefficients(eval(code, namespace | values_of(args)))  # designs are cached
    # After some edits, GRC's variables are one edit behind its fields. The new taps would not help,
    # because other blocks have been given the old ones.
    if not np.array_equal(numbers, _coefficients(namespace[block_id(args)])):
        raise RuntimeError(
            f"GRC has not updated {block_id(args)} since the last edit. "
            "Click Reload Blocks, and generate the code again."
        )
    return f"{block_id(args)} = {literal(numbers)};"


def spec_filter(args: Arguments, shape: str, **limits: Any) -> str:
    """Makes a `fir_filter`. `limits` has the edges and limits, whose fields depend on the shape."""
    field = values_of(args)
    shared = {key: field[key] for key in ("gain", "db_per_octave", "numtaps")}
    blank = Request(interpolation=field["interpolation"], max_taps=field["max_taps"])
    design = blank.changed({"shape": shape, "fs": field["samp_rate"]} | shared | limits).design()
    options = {
        "complex_input": args["type"].input == "complex",
        "decimation": field["decimation"],
        "interpolation": field["interpolation"],
        "sample_rate": float(field["samp_rate"]),
        "max_taps": field["max_taps"],
        "chunk": checked_chunk(field["chunk"] or DEFAULT_CHUNK),
    }
    if translates(args):
        options["center_freq"] = _followed(args, "center_freq")
    return _make(args, _fir_filter(f"this->{block_id(args)}", design.taps, options))


def multistage_filter(args: Arguments) -> str:
    """Makes a hierarchical block with a `fir_filter` for each stage."""
    field = values_of(args)
    arguments = {key: field[key] for key in ("passband", "stopband", "ripple_db", "atten_db")}
    arguments |= {"fs": field["samp_rate"], "decimation": field["factor"]}
    chain = family_taps("multistage", arguments | {"interpolating": field["direction"] == "up"})
    is_complex = field["type"] == "complex"
    signature = f"gr::io_signature::make(1, 1, sizeof({'gr_complex' if is_complex else 'float'}))"
    hier = f"this->{block_id(args)}"
    lines = [f'{hier} = gr::make_hier_block2("remezfir multistage", {signature}, {signature});']
    previous = f"{hier}->self()"
    for number, (factor, taps) in enumerate(chain.stages):
        stage = f"stage_{number}"
        rate_change = "interpolation" if chain.interpolating else "decimation"
        options = {"complex_input": is_complex, rate_change: factor, "max_taps": len(taps)}
        lines += _fir_filter(f"auto {stage}", taps, options, f"options_{number}")
        lines.append(f"{hier}->connect({previous}, 0, {stage}, 0);")
        previous = stage
    return _make(args, [*lines, f"{hier}->connect({previous}, 0, {hier}->self(), 0);"])


def rate_converter(args: Arguments) -> str:
    """Makes a `rate_converter`."""
    field = values_of(args)
    keys = "fs_in", "fs_out", "passband", "stopband", "ripple_db", "atten_db"
    flags = {key: field[key] == "True" for key in ("minimum_phase", "trimmable")}
    plan = family_taps("rate_converter", {key: field[key] for key in keys} | flags)
    options: dict[str, Any] = {
        "complex_input": args["type"].input == "complex",
        "sample_rate": plan.fs_in,
        "delay_tags": field["delay_tags"] == "True",
    }
    if translates(args):
        options["center_freq"] = _followed(args, "center_freq")
    if plan.trimmable:
        options["trim"] = _followed(args, "trim")
    lines = struct("core::RatePlan", "remezfir_plan", {"trimmable": plan.trimmable})
    for stage in rate_kernel_arguments(plan)[0]:
        lines.append(f"remezfir_plan.stages.push_back({{{', '.join(map(literal, stage))}}});")
    lines += struct("rate_options", "remezfir_options", options)
    lines.append(_new(args, "rate_converter", Code("remezfir_plan"), Code("remezfir_options")))
    return _make(args, lines)


def fixed_fir(args: Arguments) -> str:
    """Makes a `fixed_fir`."""
    field = values_of(args)
    fir = FixedFir(
        field["taps"],
        Format(field["input_bits"], field["input_fraction_bits"]),
        Format(field["output_bits"], field["output_fraction_bits"]),
        field["decimation"],
        field["interpolation"],
        rounding=field["rounding"],
        tap_fraction_bits=bare_fraction_bits(field["taps"], field["tap_fraction_bits"]),
        last_bit=field["sums"] == "last_bit",
    )
    settings = fixed.kernel_arguments(fir)
    settings["rounding"] = Code(f"gr::remezfir::core::Rounding::{fir.rounding}")
    ports = {
        "iq": field["ports"] in ("iq", "complex"),
        "floats": field["ports"] in ("float", "complex"),
        "input_fraction_bits": fir.input.fraction_bits,
        "output_fraction_bits": fir.output.fraction_bits,
    }
    max_taps = max(checked_int("max_taps", field["max_taps"], 1, MAX_TAPS), len(fir.integers))
    sizes = max_taps, checked_chunk(field["chunk"])
    lines = struct("core::FixedFirSettings", "settings", settings)
    lines += struct("core::FixedPorts", "ports", ports)
    lines.append(_new(args, "fixed_fir", Code("settings"), Code("ports"), *sizes))
    return _make(args, lines)


def iir_cascade(args: Arguments) -> str:
    """Makes an `iir_cascade`."""
    field = values_of(args)
    sos = iir.iir_cascade(field["design"]).sos()  # the Python block checks the sections
    sections = Code(f"std::vector<gr::remezfir::core::Section>{literal(sos)}")
    is_complex, chunk = field["type"] == "complex", checked_chunk(field["chunk"])
    return _make(args, [_new(args, "iir_cascade", sections, is_complex, chunk)])


def noise_shaper(args: Arguments) -> str:
    """Makes a `noise_shaper`."""
    field = values_of(args)
    modulator = field["modulator"]
    if field["kind"] != "given":
        keys = "levels", "order", "sigma", "dither", "proven", "full_scale"
        fields = {key: field[key] for key in keys} | {"filter": field["taps"]}
        fields |= {"fs": field["samp_rate"], "band": (field["low"], field["high"])}
        modulator = noise_shaping.modulator_for(field["kind"], fields)
    # The Python block checks the modulator and the seed.
    noise_shaping.noise_shaper(modulator, field["type"], field["output"], seed=field["seed"])
    names = "numerator", "denominator", "levels", "step", "dither", "overload", "seed"
    settings = zip(names, (*shaping.kernel_arguments(modulator), field["seed"]), strict=True)
    arguments = (
        Code("settings"),
        field["type"] == "complex",
        Code(f"gr::remezfir::shaper_output::{_SHAPER_OUTPUTS[field['output']]}"),
        noise_shaping.overload_advice(modulator),
        checked_chunk(field["chunk"]),
    )
    lines = struct("core::NoiseShaperSettings", "settings", dict(settings))
    return _make(args, [*lines, _new(args, "noise_shaper", *arguments)])


def retune(args: Arguments) -> str:
    """The callback through which a translating filter follows its centre frequency."""
    live = live_value(args, "center_freq")
    return f"set_center_freq({live})" if live else ""


def retrim(args: Arguments) -> str:
    """The callback through which a rate converter follows its trim."""
    live = live_value(args, "trim")
    return f"set_trim({live})" if live else ""


def _followed(args: Arguments, key: str) -> Code | float:
    """The field as C++ if that can follow it, and otherwise its present value."""
    live = live_value(args, key)
    return Code(live) if live else float(args[key]())


def _coefficients(value: Any) -> Any:
    # Integer taps become floats, because C++ refuses to round an integer in a list of floats.
    return value.sos.ravel() if isinstance(value, IirDesign) else np.array(value) * 1.0


def _make(args: Arguments, lines: Iterable[str]) -> str:
    """The checks, and then the lines in a scope, so that each block can use the same names."""
    return "\n".join([*start_check_lines(args), *braced("", lines)])


def _new(args: Arguments, kind: str, *arguments: Any) -> str:
    listed = ", ".join(map(literal, arguments))
    return f"this->{block_id(args)} = gr::remezfir::{kind}::make({listed});"


def _fir_filter(
    target: str, taps: Any, options: dict[str, Any], name: str = "remezfir_options"
) -> list[str]:
    # The options have an unusual name, so as not to hide a variable in the centre frequency.
    vector = f"std::vector<double>{literal(np.array(taps))}"
    make = f"{target} = gr::remezfir::fir_filter::make({vector}, {name});"
    return [*struct("fir_options", name, options), make]
