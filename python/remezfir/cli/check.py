"""`remezfir check`."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
import numpy as np

from .. import families, fixed, minimax
from ..files import spec_files
from ..files.load import about
from ..files.save import OF_INTEGERS, VHDL
from ..fixed.word import checked_fraction_bits
from ..minimax import Design
from ..minimax.given import measure, symmetrised
from ..minimax.humps import highest_hump_db
from ..minimax.report import band_lines, kind_of
from ..spec import DesignError, Spec, SpecError
from ..spec.decibels import decibels
from ..spec.errors import warnings_gathered
from .design import FAMILIES, of_family
from .options import entries_in, flag_of, given, values_of, with_options
from .outcome import Outcome, figures_of, reported
from .outputs import checked_outputs, output_option, with_files, written
from .taps import taps_argument, taps_in

_SETTINGS = tuple(name for names in spec_files.SHAPES.values() for name in names)

# Past these lengths, the answers take too long for a check.
_MOST_QUANTISED = 600
_MOST_MINIMUM_PHASE = 600


@click.command(short_help="Measure anyone's taps against a spec.")
@taps_argument
@click.argument("spec", metavar="[SHAPE|SPECFILE]", required=False)
@with_options(_SETTINGS)
@click.option("--fraction-bits", metavar="N", help="Divide the taps by 2 to this power.")
@click.option(
    "--any-gain", is_flag=True, help="Scale the taps to suit the spec, as integers are by default."
)
@output_option
@reported
def check(
    taps: str,
    spec: str | None,
    column: str | None,
    decimal: str | None,
    any_gain: bool,
    outputs: tuple[str, ...],
    **options: Any,
) -> Outcome:
    """Says whether TAPS meet a spec, how far they are from the optimum, and how many taps or bits
    would do. A saved design has its own spec.

    \b
    remezfir check taps.csv lowpass --fs 48k --edges 8k,10k --ripple-db 0.1 --atten-db 80
    """
    entries = given(options)
    point = values_of(entries, ["fraction_bits"]).get("fraction_bits")
    entries.pop("fraction_bits", None)
    paths, loaded = checked_outputs(outputs, True, [Path(taps)]), taps_in(taps, column, decimal)
    for path in paths:
        if path.suffix.lower() in (*OF_INTEGERS, *VHDL):
            raise SpecError(f"check does not write {path.name}. Use remezfir quantize.")
    wanted, values = _spec(spec, entries, loaded), loaded.taps
    if point is None and not isinstance(loaded, Design):
        point = loaded.fraction_bits
    scale = getattr(loaded, "gain", 1.0) * 2.0 ** checked_fraction_bits(point or 0)
    whole = point is None and not isinstance(loaded, Design) and not (values.view(float) % 1).any()
    if not values.any():
        raise SpecError("Every tap is 0. Give a filter.")
    values = symmetrised(np.trim_zeros(values))[0]
    own = isinstance(loaded, Design) and wanted is loaded.spec
    found = loaded if own and not any_gain and not point else measure(values / scale, wanted)
    lines, fitted = [], _best_scale(values, wanted)
    if any_gain or (whole and not found.meets_spec):
        scale, found = fitted, measure(values / fitted, wanted)
    elif not found.meets_spec and measure(values / fitted, wanted).meets_spec:
        lines.append(f"They meet it if divided by {fitted / scale:.6g}, as --any-gain does.")
    if not found.meets_spec and abs(decibels(fitted / scale)) > 0.05 and not lines:
        lines.append(
            f"Their passband's gain is off by {decibels(fitted / scale):+.2f} dB, which "
            "counts as error."
        )
    lines += [f"The taps were divided by {scale:.6g}."] * (scale != 1)
    if not own and len(values) < len(loaded):
        lines.append(f"{len(loaded) - len(values)} zeros at the ends do not count.")
    if hump_db := highest_hump_db(found):
        lines.append(
            f"They have a hump of {hump_db:.3g} dB between two bands. The filters that they are "
            "compared with have none, which can take more taps."
        )
    figures = {
        key: value for key, value in figures_of(found).items() if key not in ("taps", "integers")
    }
    with warnings_gathered():
        figures |= {"scale": scale} | _compared(found, lines)
    files = written({"": (found, {})}, paths)
    # A hump is named above, and the last of the other doubts is advice on how to redesign.
    doubts = found.revised(hump_db=0.0).doubts()[:-1]
    text = "\n".join([*band_lines(found, f"{len(found)} taps", kind_of(found)), *lines, *doubts])
    return Outcome(with_files(text, files), figures | {"files": files}, found.meets_spec)


def _spec(name: str | None, entries: dict[str, Any], loaded: Any) -> Spec:
    if name is None:
        if isinstance(loaded, Design) and not entries:
            return loaded.spec
        raise SpecError(
            f"Give a spec file or a shape after the taps: {', '.join(spec_files.SHAPES)}."
        )
    stored: dict[str, Any] = {}
    if "." in name or os.sep in name:
        stored = entries_in(Path(name))
        with about(Path(name)):
            shape = spec_files.shape_of(stored, [*spec_files.SHAPES, *FAMILIES])
        if shape == "multistage":
            raise SpecError("A chain has a spec for each stage. Give that stage's saved design.")
        if shape in FAMILIES:
            stored = {"spec": of_family(shape, stored).spec}
    else:
        shape = spec_files.known_word("shape", name, spec_files.SHAPES)
    if extra := entries.keys() - set(() if "spec" in stored else spec_files.SHAPES[shape]):
        raise SpecError(f"{flag_of(min(extra))} does not go with {name}. Leave it out.")
    return stored.get("spec") or spec_files.spec_of(shape, stored | entries)


def _best_scale(taps: Any, spec: Spec) -> float:
    """What puts the highest passband's ripple about its gain."""
    band, size = (
        max(spec.bands, key=lambda one: max(map(abs, one.gain_range))),
        1 << (64 * len(taps)).bit_length(),
    )
    size = max(min(size, 1 << 23), len(taps))
    f = np.linspace(band.lo, band.hi, min(size, 1 << 20))
    wanted, spectrum = np.abs(band.gain_at(f)), np.abs(np.fft.fft(taps, size))
    gains = np.interp(f / spec.fs * size, np.arange(size), spectrum, period=size)
    ratios = gains[wanted > 0.01 * wanted.max()] / wanted[wanted > 0.01 * wanted.max()]
    return float(ratios.max() + ratios.min()) / 2 or 1.0 if ratios.size else 1.0


def _compared(found: Design, lines: list[str]) -> dict[str, Any]:
    """With the optimum of that length, and with the least that meets the spec."""
    figures: dict[str, Any] = {}
    spec, numtaps = found.spec, len(found)
    free = not found.linear_phase and found.delay is None and not spec.two_sided
    make: Any = (
        families.minimum_phase if free and numtaps <= _MOST_MINIMUM_PHASE else minimax.design
    )
    kind = (
        "minimum-phase "
        if make is not minimax.design
        else "linear-phase " * (not found.linear_phase and found.delay is None)
    )
    best = _or_none(
        lambda: make(spec, numtaps, **({} if found.delay is None else {"delay": found.delay}))
    )
    if best is not None:
        excess = decibels(found.error / best.error) if best.error and found.error else 0.0
        figures |= {"optimal_error": best.error, "excess_db": excess}
        verdict = (
            "as good"
            if abs(excess) < 0.005
            else f"{abs(excess):.2f} dB {'less' if excess > 0 else 'more'}"
        )
        lines.append(
            f"Weighted error {found.error:.6g}; the best {kind}filter of this length has "
            f"{best.error:.6g}, which is {verdict}."
        )
    if all(band.limited for band in spec.bands) and found.delay is None:
        shortest = _or_none(lambda: make(spec))
        if shortest is not None and shortest.meets_spec:
            figures["fewest_taps"] = len(shortest)
            lines.append(f"{len(shortest)} {kind}taps would meet the spec.")
            real = best if best is not None and best.meets_spec else shortest
            quick: dict[str, Any] = (
                {"effort": 0.1} if len(real) <= _MOST_QUANTISED else {"method": "round"}
            )
            if (word := _or_none(lambda: fixed.quantize(real, **quick))) is not None:
                figures |= {"fewest_bits": word.bits, "fewest_bits_numtaps": len(word)}
                lines.append(f"{word.bits} bits would do for {len(word)} taps.")
    return figures


def _or_none(make: Callable[[], Any]) -> Any:
    """The taps' own figures stand, even where there is no optimum to compare them with."""
    try:
        return make()
    except (SpecError, DesignError):
        return None
