"""Works out the entries that ask for a saved design."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from .. import families
from ..files import AnyFilter, spec_of
from ..fixed import FixedChain, FixedDesign, FixedIirDesign
from ..results import Design, FarrowFilter, FilterBank, IirDesign, Multistage, RatePlan
from ..spec import (
    SHAPES,
    DesignError,
    MaskBand,
    Spec,
    SpecError,
    collect_warnings,
    edges_of,
    whole_lines,
)
from .designers import designed

FOR_THE_CHAIN_COMMAND = "It holds a bit-true chain. Give it to remezfir chain, or remezfir plot."


def entries_behind(result: AnyFilter) -> dict[str, Any]:
    """The size is among them only if the spec alone would give another. That takes a design."""
    if isinstance(result, FixedChain):
        raise SpecError(FOR_THE_CHAIN_COMMAND)
    if not isinstance(result, Design | IirDesign):
        return family_entries(result) | _word_of(result)
    entries = spec_entries(result.spec)
    size: dict[str, Any]
    if isinstance(result, IirDesign):
        entries, size = entries | {"iir": True}, {"orders": list(result.orders)}
    else:
        real = result.real if isinstance(result, FixedDesign) else result
        entries, size = entries | _kind_of_fir(real), {"numtaps": len(result)}
    with collect_warnings(), suppress(SpecError, DesignError):
        if _size_of(designed(SHAPES[entries["shape"]], entries)) == _size_of(result):
            size = {}
    return entries | size | _word_of(result)


def _word_of(result: AnyFilter) -> dict[str, int]:
    if isinstance(result, Multistage):
        return _word_of(result.stages[0][1])
    if isinstance(result, FilterBank):
        return _word_of(result.analysis)
    return {"bits": result.bits} if isinstance(result, FixedDesign | FixedIirDesign) else {}


def _size_of(result: AnyFilter) -> object:
    if isinstance(result, IirDesign):
        return result.orders
    return len(result) if isinstance(result, Design) else result.figures.length


def _kind_of_fir(real: Design) -> dict[str, Any]:
    if real.has_least_energy:
        return {"objective": "energy"}
    if real.delay is not None:
        return {} if real.spec.free_delay else {"delay": real.delay}
    return {} if real.linear_phase else {"minimum_phase": True}


def family_entries(result: Multistage | FilterBank | RatePlan | FarrowFilter) -> dict[str, Any]:
    values: dict[str, Any]
    if isinstance(result, FilterBank):
        width = 2 * result.analysis.spec.bands[1].lo * result.channels / result.fs - 1
        name, values = "filter_bank", {"transition": round(width, 9)}
    elif isinstance(result, Multistage):
        passband = result.figures.bands[0].band.hi
        name, values = "multistage", {"decimation": result.factor, "passband": passband}
    else:
        name, values = "rate_converter" if isinstance(result, RatePlan) else "farrow", {}
    others = families.ALL_SHAPES[name].options.keys() - values.keys()
    values |= {key: getattr(result, key) for key in others}
    return {"shape": name} | {key: value for key, value in values.items() if value is not None}


def spec_entries(spec: Spec) -> dict[str, Any]:
    """Those of the simplest shape that gives this very spec. If none does, they hold the spec."""
    common: dict[str, Any] = {"fs": spec.fs}
    common |= {} if spec.transitions == "monotonic" else {"transitions": spec.transitions}
    common |= {"forced": list(spec.forced)} if spec.forced else {}
    if flatness := [point for band in spec.bands for point in band.flatness]:
        common["flatness"] = flatness
    if slope := max(band.db_per_octave for band in spec.bands):
        common["db_per_octave"] = slope
    # firpm gives even a level band a gain at each edge.
    is_level = [band.flat and isinstance(band.gain, tuple) for band in spec.bands]
    pairs = zip(spec.bands, is_level, strict=True)
    bands = (band.changed(gain=band.edge_gains[0]) if level else band for band, level in pairs)
    wanted = replace(spec, bands=tuple(bands)) if any(is_level) else spec
    for entries in _candidates(spec):
        with suppress(SpecError):
            if spec_of(SHAPES[entries["shape"]], common | entries) == wanted:
                return common | entries
    return {"shape": "multiband", "spec": spec}


def _candidates(spec: Spec) -> Iterator[dict[str, Any]]:
    bands, edges = spec.bands, list(edges_of(spec))
    if isinstance(bands[0], MaskBand):
        yield _mask_entries(spec)
    if not all(band.flat and not callable(band.weight) for band in bands):
        return
    ripples = [band.ripple_db for band in bands if band.ripple_db]
    depths = list(dict.fromkeys(band.atten_db for band in bands if band.atten_db))
    if ripples and depths:
        limits = {"ripple_db": ripples[0], "atten_db": depths[0] if len(depths) == 1 else depths}
        gain = {} if spec.peak_gain == 1 else {"gain": spec.peak_gain}
        for name, shape in SHAPES.items():
            if len(shape.edge_names) == len(edges) - 2:
                yield {"shape": name, "edges": edges[1:-1]} | limits | gain
    lists = {"edges": edges, "gains": [band.edge_gains[0] for band in bands]}
    if all(band.limited for band in bands):
        lists["limits_db"] = [band.ripple_db or band.least_atten_db or 0 for band in bands]
    if any(band.weight != 1 for band in bands):
        lists["weights"] = [float(band.weight) for band in bands]  # type: ignore[arg-type]
    yield {"shape": "multiband"} | lists | ({} if spec.kind == "bandpass" else {"kind": spec.kind})


def _mask_entries(spec: Spec) -> dict[str, Any]:
    whole = whole_lines(spec.bands)
    lines = dict.fromkeys(whole.values())
    rows: list[list[float | None]] = []
    for line in lines:
        for end, f in enumerate((line.lo, line.hi)):
            lower = line.lower_db[end] if line.lower_db else None
            row = [f, lower, None if line.upper_is_implied else line.upper_db[end]]
            rows += [] if rows and rows[-1] == row else [row]
    is_log = any(line.log_frequency for line in lines)
    return {"shape": "mask", "table": rows} | ({"log_frequency": True} if is_log else {})
