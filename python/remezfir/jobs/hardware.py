"""Makes a job's bit-true filter and its HDL. Samples are fractions, from -1 to 1."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..files import Taps, errors_prefixed_with, load
from ..fixed import FixedDesign, FixedFir, FixedIir, FixedIirDesign, Format, arithmetic_lines
from ..hdl import LANGUAGES, Model, Options, hardware_report, hdl_source, loop_report
from ..spec import (
    ARITHMETIC_OPTIONS,
    CIRCUIT_OPTIONS,
    SpecError,
    aliasing_warning,
    checked_int,
    warn,
)
from .options import FOR_FIR_HARDWARE, Entries, flag_of, named_values

_MODEL_KEYWORDS = "decimation", "interpolation", "rounding", "last_bit"


def sample_bits(entries: Entries) -> tuple[int, int]:
    """The word lengths of the HDL's input and output."""
    given = named_values(entries, "input_bits", "output_bits")
    bits = checked_int("input_bits", given.get("input_bits", 16), 2, 64)
    usual = bits + _headroom_bits(entries)
    return bits, checked_int("output_bits", given.get("output_bits", usual), 2, 64)


def _headroom_bits(entries: Entries) -> int:
    given = named_values(entries, "headroom_bits").get("headroom_bits", 0)
    return checked_int("headroom_bits", given, 0, 32)


def sample_formats(entries: Entries) -> tuple[Format, Format]:
    bits, out = sample_bits(entries)
    return Format(bits, bits - 1), Format(out, out - 1 - _headroom_bits(entries))


def hdl_files(design: Any, entries: Entries, path: Path, command: str) -> dict[Path, bytes]:
    """The filter, and its test bench beside it."""
    if isinstance(design, FixedIirDesign):
        return model_files(*_iir_and_options(design, entries), path, command)
    fir, options = _filter_and_options(design, entries)
    if fir.interpolation == 1 and (doubt := aliasing_warning(design.spec, fir.decimation)):
        warn(doubt)
    return model_files(fir, options, path, command)


def model_files(model: Model, options: Options, path: Path, command: str) -> dict[Path, bytes]:
    source = hdl_source(LANGUAGES[path.suffix.lower()], model, path.stem, options, remake=command)
    (_, text), (bench_name, bench) = source.texts.items()
    return {path: text.encode("ascii"), path.with_name(bench_name): bench.encode("ascii")}


def hdl_report(design: Any, entries: Entries) -> str:
    """The sign-off figures and the size."""
    if isinstance(design, FixedIirDesign):
        iir, options = _iir_and_options(design, entries)
        return "\n".join([*arithmetic_lines(iir), loop_report(iir, options)])
    fir, options = _filter_and_options(design, entries)
    return "\n".join([*fir.sign_off.lines(), hardware_report(fir, options)])


def _iir_and_options(design: FixedIirDesign, entries: Entries) -> tuple[FixedIir, Options]:
    for name in sorted(entries.keys() & FOR_FIR_HARDWARE):
        raise SpecError(f"{flag_of(name)} is for FIR filters. Leave it out.")
    iir = FixedIir(design, *sample_formats(entries))
    if named_values(entries, "without_clipping").get("without_clipping"):
        iir = iir.without_clipping()
    return iir, circuit_options(named_values(entries, *CIRCUIT_OPTIONS))


def _filter_and_options(design: Any, entries: Entries) -> tuple[FixedFir, Options]:
    given = named_values(entries, *ARITHMETIC_OPTIONS)
    keywords = {key: given[key] for key in _MODEL_KEYWORDS if key in given}
    fir = FixedFir(design, *sample_formats(entries), **keywords)
    settings = named_values(entries, *CIRCUIT_OPTIONS)
    firs = [fir, *(_tap_set(fir, Path(name)) for name in settings.pop("tap_sets", ()))]
    if given.get("without_clipping"):  # all the sets alike, so that their levels still match
        halvings = max(f.without_clipping().tap_fraction_bits - f.tap_fraction_bits for f in firs)
        firs = [one.halved(halvings) for one in firs]
    return firs[0], replace(circuit_options(settings), tap_sets=tuple(firs[1:]))


def circuit_options(settings: dict[str, Any]) -> Options:
    """From the values of the command's options."""
    if settings.pop("symmetric_reload", False):
        settings["reload"] = "symmetric"
    for name in [name for name in settings if name.startswith("no_")]:
        settings[name.removeprefix("no_")] = not settings.pop(name)
    return Options(**settings)


def _tap_set(fir: FixedFir, path: Path) -> FixedFir:
    loaded = load(path)
    with errors_prefixed_with(path):
        if isinstance(loaded, FixedDesign):
            return fir.with_taps(loaded)
        if not isinstance(loaded, Taps) or (loaded.taps != np.round(loaded.taps)).any():
            raise SpecError("A set needs integer taps. Make them with remezfir quantize.")
        return fir.with_taps(loaded.taps.tolist(), loaded.fraction_bits)
