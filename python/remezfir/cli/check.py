"""`remezfir check`."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import numpy as np

from .. import families
from ..files import HDL, OF_INTEGERS, Taps, errors_prefixed_with, known_word, shape_of, spec_of
from ..jobs import (
    ALL_OPTIONS,
    CHAIN_HAS_NO_SPEC,
    FLOAT_ONLY,
    checked_outputs,
    design_family,
    entries_in,
    flag_of,
    named_values,
    write_outputs,
)
from ..numerics import TapArray, checked_fraction_bits
from ..results import Design, FilterBank, highest_hump_db, measure, response_lines, symmetrised
from ..spec import READING_OPTIONS, Spec, SpecError, collect_warnings, decibels
from .check_flowgraph import check_flowgraph
from .compare import compare_with_optimum
from .options import given, with_options
from .outcome import Outcome, prints_outcome, summary_of
from .outputs import output_option, with_files
from .taps import split_off_reading, taps_in

_SHAPES = {name: shape for name, shape in families.ALL_SHAPES.items() if name not in FLOAT_ONLY}
_SPEC_OPTIONS = {name: ALL_OPTIONS[name] for shape in _SHAPES.values() for name in shape.options}
del _SPEC_OPTIONS["decimal"]  # the taps have a flag of that name, which then serves both files

# A smaller error in the passband's gain does not explain why taps miss their spec.
_NOTICEABLE_DB = 0.05


@click.command(short_help="Measure anyone's taps, or a flowgraph's filters.")
@click.argument("taps")
@click.argument("spec", metavar="[SHAPE|SPECFILE]", required=False)
@with_options(READING_OPTIONS | _SPEC_OPTIONS)
@click.option("--bits", metavar="N", help="The same as --word-bits.")
@click.option("--fraction-bits", metavar="N", help="Divide the taps by 2 to this power.")
@click.option(
    "--any-gain", is_flag=True, help="Scale the taps to suit the spec, as integers are by default."
)
@output_option()
@prints_outcome
def check(
    taps: str,
    spec: str | None,
    bits: str | None,
    any_gain: bool,
    outputs: tuple[str, ...],
    **options: Any,
) -> Outcome:
    """Says whether TAPS meet a spec, how far they are from the optimum, and how many taps or bits
    would do. A saved design has its own spec.

    For a GRC flowgraph in place of TAPS, it lists the stock filters and what they really do.

    \b
    remezfir check taps.csv lowpass --fs 48k --edges 8k,10k --ripple-db 0.1 --atten-db 80
    remezfir check receiver.grc
    """
    reading, entries = split_off_reading(given({"word_bits": bits}) | given(options))
    if taps.lower().endswith(".grc"):
        if spec or entries or reading or any_gain or outputs:
            raise SpecError("A flowgraph takes no spec and no options but --json. Leave them out.")
        return check_flowgraph(Path(taps))
    fraction_bits = named_values(entries, "fraction_bits").get("fraction_bits")
    entries.pop("fraction_bits", None)
    inputs = [Path(name) for name in (taps, entries.get("table")) if name]
    paths, loaded = checked_outputs(outputs, True, inputs), taps_in(taps, reading)
    for path in paths:
        if path.suffix.lower() in (*OF_INTEGERS, *HDL):
            raise SpecError(f"check does not write {path.name}. Use remezfir quantize.")
    found, scale, lines = _measure(
        loaded, _spec(spec, entries, loaded, reading.get("decimal")), fraction_bits, any_gain
    )
    if hump_db := highest_hump_db(found):
        lines.append(
            f"They have a hump of {hump_db:.3g} dB between two bands. The filters that they are "
            "compared with have none, which can take more taps."
        )
    figures = {
        key: value for key, value in summary_of(found).items() if key not in ("taps", "integers")
    }
    with collect_warnings():  # those of the designs for comparison are not about the user's taps
        comparison = compare_with_optimum(found)
    files = write_outputs(found, {}, paths)
    # A hump is named above. The remedies are left out, since they are advice on how to redesign.
    measured = replace(found, hump_db=0.0).figures
    findings = [finding for doubt in measured.doubts for finding in doubt.findings]
    text = "\n".join([*response_lines(measured), *lines, *comparison.lines, *findings])
    figures |= {"scale": scale} | comparison.figures | {"files": files}
    return Outcome(with_files(text, files), figures, found.meets_spec)


def _measure(
    loaded: Design | Taps, spec: Spec, fraction_bits: int | None, any_gain: bool
) -> tuple[Design, float, list[str]]:
    """The taps with their figures, what they were divided by, and sentences that explain that."""
    if fraction_bits is None and isinstance(loaded, Taps):
        fraction_bits = loaded.fraction_bits
    scale = 2.0 ** checked_fraction_bits(fraction_bits or 0)
    if isinstance(loaded, Design):
        scale *= loaded.tap_scale
    if not loaded.taps.any():
        raise SpecError("Every tap is 0. Give a filter.")
    taps = symmetrised(np.trim_zeros(loaded.taps))[0]
    has_own_spec = isinstance(loaded, Design) and spec is loaded.spec
    if isinstance(loaded, Design) and has_own_spec and not (any_gain or fraction_bits):
        found = loaded
    else:
        found = measure(taps / scale, spec)

    lines, best_scale = [], _best_scale(taps, spec)
    are_integers = isinstance(loaded, Taps) and not (loaded.taps.view(float) % 1).any()
    if any_gain or (are_integers and fraction_bits is None and not found.meets_spec):
        scale, found = best_scale, measure(taps / best_scale, spec)
    elif not found.meets_spec and measure(taps / best_scale, spec).meets_spec:
        lines.append(f"They meet it if divided by {best_scale / scale:.6g}, as --any-gain does.")
    elif not found.meets_spec and abs(off_db := decibels(best_scale / scale)) > _NOTICEABLE_DB:
        lines.append(f"Their passband's gain is off by {off_db:+.2f} dB, which counts as error.")
    if scale != 1:
        lines.append(f"The taps were divided by {scale:.6g}.")
    if not has_own_spec and len(taps) < len(loaded):
        lines.append(f"{len(loaded) - len(taps)} zeros at the ends do not count.")
    return found, scale, lines


def _spec(
    name: str | None, entries: dict[str, Any], loaded: Design | Taps, decimal: str | None
) -> Spec:
    if name is None:
        if isinstance(loaded, Design) and not entries:
            return loaded.spec
        raise SpecError(f"Give a spec file or a shape after the taps: {', '.join(_SHAPES)}.")
    stored: dict[str, Any] = {}
    if "." in name or os.sep in name:
        stored = entries_in(Path(name))
        with errors_prefixed_with(Path(name)):
            shape = shape_of(stored, families.ALL_SHAPES)
    else:
        shape = _SHAPES[known_word("shape", name, _SHAPES)]
    if extra := entries.keys() - set(() if "spec" in stored else shape.options):
        raise SpecError(f"{flag_of(min(extra))} does not go with {name}. Leave it out.")
    if shape.name == "multistage":
        raise SpecError(CHAIN_HAS_NO_SPEC)
    own = {"decimal": decimal, "fs": loaded.fs if isinstance(loaded, Taps) else None}
    entries = given(own) | stored | entries
    if not shape.is_family:
        return stored.get("spec") or spec_of(shape, entries)
    has_no_size = not entries.keys() & {"numtaps", "ripple_db", "atten_db"}
    with collect_warnings():  # they are about our design, which only supplies the bands
        made = design_family(shape, entries | ({"numtaps": len(loaded)} if has_no_size else {}))
    if not isinstance(made, Design | FilterBank):
        raise SpecError(f"{shape.name} is no single FIR filter. Give the spec of one.")
    return (made.analysis if isinstance(made, FilterBank) else made).spec


def _best_scale(taps: TapArray, spec: Spec) -> float:
    """What to divide the taps by, to centre the ripple of the highest passband on its gain."""
    band = max(spec.bands, key=lambda one: max(map(abs, one.gain_range)))
    size = max(min(1 << (64 * len(taps)).bit_length(), 1 << 23), len(taps))
    f = np.linspace(band.lo, band.hi, min(size, 1 << 20))
    wanted, spectrum = np.abs(band.gain_at(f)), np.abs(np.fft.fft(taps, size))
    gains = np.interp(f / spec.fs * size, np.arange(size), spectrum, period=size)
    # Where next to no gain is wanted, as at the foot of a ramp, the ratio means nothing.
    counted = wanted > 0.01 * wanted.max()
    ratios = gains[counted] / wanted[counted]
    return float(ratios.max() + ratios.min()) / 2 if ratios.any() else 1.0
