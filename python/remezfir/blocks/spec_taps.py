"""The functions behind the GRC blocks for masks, responses, curves, combs and least energy."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

from gnuradio import gr

from .. import families, minimax
from ..results import Design
from ..spec import (
    MAX_TAPS,
    SHAPES,
    Spec,
    SpecError,
    checked_int,
    format_value,
    one_of,
    with_flatness,
)
from .iir import cached_iir_design
from .variables import design_from_fields

_SHAPES = [name for name, shape in SHAPES.items() if not shape.has_edges]
_DESIGNERS = "fir", "minimum_phase", "iir"


def spec_taps(
    shape: str, fields: Mapping[str, Any], designer: str, size: int, max_taps: int
) -> Any:
    """Designs a filter for a mask, a response, a curve or a comb. The design is cached.

    A file is read at each call, so a change to it shows at GRC's next edit.

    Args:
        shape: "mask", "response", "curve" or "hum_comb".
        fields: the shape's options, by name, as a spec file has them. None leaves one out. If
            "file" is there and is not empty, it takes the place of "table".
        designer: "fir" for `design`, "minimum_phase" or "iir".
        size: the number of taps, or an IIR filter's order; or 0 for the least that meets the spec.
        max_taps: the longest linear-phase filter to try.

    Returns:
        A `Design` or an `IirDesign`. If it misses the spec, its report is logged.

    Raises:
        SpecError: a value or the file is malformed, or the spec needs too many taps.
        DesignError: the design failed.

    >>> blocks.spec_taps("curve", {"fs": 48e3, "curve": "deemphasis"}, "fir", 0, 1000).meets_spec
    True
    """
    given = {name: value for name, value in fields.items() if value is not None}
    if file := given.pop("file", ""):
        given["table"] = file
    row = SHAPES[one_of("shape", shape, _SHAPES)]
    if missing := [name for name in row.required if name not in given]:
        raise SpecError(f"There is no {missing[0]}. Choose a file, or fill in the field.")
    spec = row.make(**given)
    size = checked_int("Taps or Order", size, 0, MAX_TAPS)
    if one_of("designer", designer, _DESIGNERS) == "fir":
        return design_from_fields(spec, size, "any", 1, max_taps)
    return (
        cached_iir_design(spec, size or None) if designer == "iir" else _minimum_phase(spec, size)
    )


@lru_cache(maxsize=16)
def _minimum_phase(spec: Spec, numtaps: int) -> Design:
    return _logged(families.minimum_phase(spec, numtaps or None))


def redesigned_taps(taps: Design, objective: str, numtaps: int, flatness: Any) -> Design:
    """Designs a filter for another design's spec, with another objective or with flatness.

    Args:
        taps: a `Design`, whose spec is used.
        objective: "energy" or "minimax", as for `design`.
        numtaps: the length, or 0 for the fewest taps that meet the spec.
        flatness: the order of flatness by frequency, as for `Band`. It may be empty.

    Returns:
        The `Design`, which is cached. If it misses the spec, its report is logged.

    Raises:
        SpecError: `taps` is not a design, or a value is malformed.
        DesignError: the length is too short to keep the limits.

    >>> lowpass = design(Spec.lowpass(48e3, (8e3, 12e3), 0.1, 60))
    >>> blocks.redesigned_taps(lowpass, "energy", 41, {}).has_least_energy
    True
    """
    if not isinstance(taps, Design):
        raise SpecError(f"Taps is {format_value(taps)}. Give the bare ID of an Optimal taps block.")
    spec = taps.spec
    if flatness:
        spec = replace(spec, bands=tuple(with_flatness(list(spec.bands), flatness)))
    return _redesigned(spec, objective, checked_int("Number of Taps", numtaps, 0, MAX_TAPS))


@lru_cache(maxsize=32)
def _redesigned(spec: Spec, objective: str, numtaps: int) -> Design:
    return _logged(minimax.design(spec, numtaps or None, objective=objective, progress=False))


def _logged(design: Design) -> Design:
    if not design.meets_spec:
        gr.logger("remezfir").warn(design.report())
    return design
