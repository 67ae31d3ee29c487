"""`remezfir quantize`."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import click
import numpy as np

from .. import fixed
from ..files import Taps, parse_quantity, values_of
from ..fixed import FixedDesign, FixedIirDesign, quantize_taps
from ..jobs import checked_outputs, hardware_report, named_values, write_outputs
from ..results import Design, IirDesign, measure, spec_read_off
from ..spec import (
    HARDWARE_OPTIONS,
    INTEGER_OPTIONS,
    OPTIONS,
    READING_OPTIONS,
    WRITING_OPTIONS,
    DesignError,
    SpecError,
    by_name,
    collect_warnings,
    decibels,
    warn,
)
from .options import given, with_options
from .outcome import Outcome, prints_outcome, summary_of, warnings_in_report
from .outputs import command_line, output_option, with_files
from .taps import filter_in, split_off_reading

_NOTABLE_FALL_DB = 3


@click.command(short_help="Find integer taps that are better than rounded ones.")
@click.argument("taps")
@with_options(READING_OPTIONS)
@with_options(INTEGER_OPTIONS | by_name(OPTIONS["fs"]) | HARDWARE_OPTIONS | WRITING_OPTIONS)
@click.option(
    "--stopband-weight",
    metavar="N",
    help="How much more a change counts where the gain is 30 dB down; try 10. By default, 1.",
)
@output_option()
@prints_outcome
def quantize(
    taps: str,
    stopband_weight: str | None,
    outputs: tuple[str, ...],
    **options: Any,
) -> Outcome:
    """Finds the integer taps whose response stays closest to that of TAPS. A saved design is
    quantised for its spec instead. With no -o, the integers are printed."""
    reading, entries = split_off_reading(given(options))
    if not entries.keys() & {"bits", "fraction_bits"}:
        raise SpecError("Give the word length, as --bits 16.")
    paths = checked_outputs(outputs, True, [Path(taps)], **named_values(entries, "format"))
    loaded = filter_in(taps, reading)
    settings = values_of(entries, INTEGER_OPTIONS)
    has_spec = not isinstance(loaded, Taps)
    result: FixedDesign | FixedIirDesign
    if not isinstance(loaded, Taps):
        if stopband_weight or "fs" in entries:
            raise SpecError(f"{taps} has its own spec. Leave out --stopband-weight and --fs.")
        result = fixed.quantize(loaded, **settings)
    else:
        weight = parse_quantity("stopband_weight", stopband_weight or 1)
        values = loaded.taps * 2.0 ** -_fraction_bits_of(loaded)
        result = quantize_taps(
            values,
            stopband_weight=weight,
            **settings,
            **named_values({"fs": loaded.fs or 2, **entries}, "fs"),
        )
    rounding_error = _rounding_error(result, settings)
    improvement_db = decibels(rounding_error / result.error) if result.error else 0.0
    text = _report(result) if isinstance(result, FixedDesign) and not has_spec else result.report()
    if rounding_error < math.inf:
        text += f"\nRounding leaves {rounding_error:.4g}, which is {improvement_db:.1f} dB more."
    if stopbands := _stopbands_db(result, has_spec):
        before, after = stopbands
        change = f"{'fallen' if after <= before else 'risen'} by {abs(before - after):.1f} dB"
        text += f"\nThe stopband's attenuation has {change}, from {before:.1f} to {after:.1f} dB."
        if before - after > _NOTABLE_FALL_DB and not (has_spec or stopband_weight):
            text += " Try --stopband-weight 10."
    reading |= given({"stopband_weight": stopband_weight})
    files = write_outputs(
        result, entries, paths, command_line(["quantize", taps], reading | entries)
    )
    text += hardware_report(result, entries, paths)
    text = with_files(text, files) if files else f"{text}\n{result.integers.tolist()}"
    summary = summary_of(result) | {"rounding_error": rounding_error, "files": files}
    summary |= dict(zip(("original_atten_db", "atten_db"), stopbands or (), strict=False))
    repeated = warnings_in_report(result) if has_spec else ()
    return Outcome(text, summary, result.meets_spec, repeated)


def _fraction_bits_of(taps: Taps) -> int:
    """Integers with no stated scale are taken to have a gain of about 1."""
    if taps.fraction_bits is not None or (taps.taps.view(float) % 1).any() or not taps.taps.any():
        return int(taps.fraction_bits or 0)
    peak = np.abs(np.fft.fft(taps.taps, 4 * len(taps))).max()
    if bits := round(np.log2(peak)):
        warn(
            f"The taps are integers. They are taken to have {bits} fraction bits, for a "
            f"gain of {peak / 2**bits:.4g}."
        )
    return int(bits)


def _stopbands_db(
    result: FixedDesign | FixedIirDesign, has_spec: bool
) -> tuple[float, float] | None:
    """The least attenuation before quantising, and after. None if there is no stopband."""
    pair: list[Design | IirDesign] = [result.real, result]
    if isinstance(result, FixedDesign) and not has_spec:
        if not (spec := spec_read_off(result.real.taps, result.spec.fs)):
            return None
        with collect_warnings():
            pair = [measure(one.taps, spec) for one in (result.real, result)]
    before, after = (
        [one.achieved_db or 0.0 for one in design.figures.bands if one.band.stopband]
        for design in pair
    )
    return (min(before), min(after)) if before else None


def _rounding_error(result: FixedDesign | FixedIirDesign, settings: dict[str, Any]) -> float:
    """It is infinite if rounding makes an IIR filter unstable."""
    if isinstance(result, FixedDesign):
        return fixed.quantize(result, result.bits, method="round", **_same_word(result)).error
    try:
        point = settings.get("fraction_bits")
        return fixed.quantize(result, result.bits, method="round", fraction_bits=point).error
    except DesignError:
        return math.inf


def _same_word(result: fixed.FixedDesign) -> dict[str, Any]:
    """The same binary point, unless the search has clipped a tap that rounding could not fit."""
    fits = np.abs(result.real.taps.view(float)).max() < 2.0 ** (
        result.bits - 1 - result.fraction_bits
    )
    return {"fraction_bits": result.fraction_bits} if fits else {}


def _report(result: fixed.FixedDesign) -> str:
    weighted = "weighted " if callable(result.spec.bands[0].weight) else ""
    return (
        f"{len(result)} taps of {result.bits} bits ({result.fraction_bits} fractional).\nThe "
        f"largest {weighted}change in the response is {result.error:.4g}, or "
        f"{-decibels(result.error / result.spec.peak_gain):.1f} dB below its peak."
    )
