"""`remezfir quantize`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click
import numpy as np

from .. import fixed
from ..files.numerals import quantity
from ..files.spec_files import HARDWARE, INTEGERS
from ..fixed.bare import quantize_taps
from ..minimax import Design
from ..spec import SpecError
from ..spec.decibels import decibels
from ..spec.errors import warn
from .options import given, values_of, with_options
from .outcome import Outcome, figures_of, reported
from .outputs import checked_outputs, output_option, with_files, written
from .taps import taps_argument, taps_in


@click.command(short_help="Find integer taps that are better than rounded ones.")
@taps_argument
@with_options((*INTEGERS, "fs", *HARDWARE))
@click.option(
    "--stopband-weight",
    metavar="N",
    help="How much more a change counts where the gain is 30 dB down; try 10. By default, 1.",
)
@output_option
@reported
def quantize(
    taps: str,
    column: str | None,
    decimal: str | None,
    stopband_weight: str | None,
    outputs: tuple[str, ...],
    **options: Any,
) -> Outcome:
    """Finds the integer taps whose response stays closest to that of TAPS. A saved design is
    quantised for its spec instead. With no -o, the integers are printed."""
    entries = given(options)
    if not entries.keys() & {"bits", "fraction_bits"}:
        raise SpecError("Give the word length, as --bits 16.")
    paths, real = checked_outputs(outputs, True, [Path(taps)]), taps_in(taps, column, decimal)
    settings = values_of(entries, INTEGERS)
    if isinstance(real, Design):
        if stopband_weight or "fs" in entries:
            raise SpecError(f"{taps} has its own spec. Leave out --stopband-weight and --fs.")
        made = fixed.quantize(real, **settings)
    else:
        weight = quantity("stopband_weight", stopband_weight or 1)
        values = real.taps * 2.0 ** -_fraction_bits_of(real)
        made = quantize_taps(
            values, stopband_weight=weight, **settings, **values_of(entries, ["fs"])
        )
    rounded = fixed.quantize(made, made.bits, method="round", **_same_word(made))
    gain_db = decibels(rounded.error / made.error) if made.error else 0.0
    text = made.report() if isinstance(real, Design) else _report(made)
    text += f"\nRounding leaves {rounded.error:.4g}, which is {gain_db:.1f} dB more."
    files = written({"": (made, entries)}, paths)
    text = with_files(text, files) if files else f"{text}\n{made.integers.tolist()}"
    figures = figures_of(made) | {"rounding_error": rounded.error, "files": files}
    return Outcome(text, figures, made.meets_spec)


def _fraction_bits_of(taps: Any) -> int:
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


def _same_word(made: fixed.FixedDesign) -> dict[str, Any]:
    """The search can press a tap into a word that it would overflow when rounded."""
    fits = np.abs(made.real.taps.view(float)).max() < 2.0 ** (made.bits - 1 - made.fraction_bits)
    return {"fraction_bits": made.fraction_bits} if fits else {}


def _report(made: fixed.FixedDesign) -> str:
    weighted = "weighted " * callable(made.spec.bands[0].weight)
    return (
        f"{len(made)} taps of {made.bits} bits ({made.fraction_bits} fractional).\nThe largest "
        f"{weighted}change in the response is {made.error:.4g}, or "
        f"{-decibels(made.error / made.spec.peak_gain):.1f} dB below its peak."
    )
