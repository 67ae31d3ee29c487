"""The designer window's slow work: designing, opening and saving. None of it needs Qt."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .. import jobs
from ..files import (
    HDL,
    AnyFilter,
    Taps,
    errors_prefixed_with,
    file_contents,
    parse_file,
    write_files,
)
from ..fixed import FixedDesign, FixedIirDesign, quantize
from ..jobs import Entries
from ..numerics import Status
from ..results import Design, IirDesign, Multistage, spec_read_off
from ..spec import HARDWARE_OPTIONS, INTEGER_OPTIONS, DesignError, SpecError, collect_warnings
from .frame import Layer
from .summary import Summary, summary_of
from .traces import trace_of
from .typed import effective, shape_in, typed

_TABLES = r"\.s\d+p|\.ts"
# Integer taps with a peak gain above this have no binary point, and are scaled to a gain of 1.
_MAX_LIKELY_GAIN = 64


class Scene(NamedTuple):
    """A design, ready to show. It is not final while the search for its integers goes on."""

    entries: Entries
    result: AnyFilter
    layers: list[Layer]
    summary: Summary
    is_final: bool = True


class Opened(NamedTuple):
    """`entries` is None if the file has only taps to compare with, which are then in `pin`."""

    path: Path
    entries: Entries | None
    scene: Scene | None = None
    pin: Layer | None = None
    may_overwrite: bool = False
    remark: str = ""


def design_entries(entries: Entries) -> Entries:
    """Those that affect the filter. An interpolating HDL filter changes its default gain."""
    return effective(jobs.with_interpolation_gain(shape_in(entries), entries))


def design_key(entries: Entries) -> Hashable:
    return frozenset(design_entries(entries).items())


def scenes_for(entries: Entries) -> Iterator[Scene]:
    """With a word length, the real and the rounded taps come first, since they take no time."""
    shape, wanted = shape_in(entries), design_entries(entries)
    if wanted.keys() & {"bits", "fraction_bits"}:
        unquantised = {key: one for key, one in wanted.items() if key not in INTEGER_OPTIONS}
        with collect_warnings():
            real = jobs.designed(shape, unquantised)
            layers = [_layer(real, "real", "floating point")]
            word = jobs.named_values(wanted, "bits", "fraction_bits")
            layers += _rounded(real, **word) if any(word.values()) else []
        summary = summary_of(real.figures)
        summary = summary._replace(length=f"{summary.length}, before quantising", meets_spec=None)
        yield Scene(entries, real, layers, summary, is_final=False)
    with collect_warnings() as warnings:
        result = jobs.designed(shape, wanted)
    yield scene_of(entries, result, tuple(dict.fromkeys(warnings)))


def scene_of(entries: Entries, result: AnyFilter, warnings: tuple[str, ...] = ()) -> Scene:
    layers, summary = [_layer(result, "main")], summary_of(result.figures, warnings)
    if isinstance(result, FixedDesign | FixedIirDesign):
        if result.status is not Status.ROUNDED:
            layers = [_layer(result, "main", f"{result.bits} bits, optimised")]
            has_one_point = isinstance(result, FixedDesign) or "fraction_bits" in entries
            point = result.fraction_bits if has_one_point else None
            layers += _rounded(result.real, result.bits, point)
        layers.append(_layer(result.real, "real", "floating point"))
        if "multiplierless" in entries and isinstance(result, FixedDesign):
            summary = summary._replace(cost=f"{result.adders} adders, and no multiplication")
    return Scene(entries, result, layers, summary)


def _layer(given: Any, role: str, label: str = "", fs: float = 2.0) -> Layer:
    trace = trace_of(given, fs)
    return Layer(trace._replace(label=label or trace.label), role)


def _rounded(
    real: AnyFilter, bits: int | None = None, fraction_bits: int | None = None
) -> list[Layer]:
    if isinstance(real, Design | IirDesign):
        with collect_warnings(), suppress(SpecError, DesignError):
            rounded = quantize(real, bits, fraction_bits=fraction_bits, method="round")
            verdict = "" if rounded.meets_spec else f", misses by {_miss_db(rounded):.1f} dB"
            return [_layer(rounded, "rounded", f"{rounded.bits} bits, rounded{verdict}")]
    return []


def _miss_db(design: Design | IirDesign) -> float:
    return -min(one.margin_db or 0 for one in design.figures.bands)


def stock_layer(scene: Scene) -> tuple[Layer, str]:
    """Stock firdes for the same spec, and the call that gives it."""
    spec = scene.layers[0].trace.spec
    if scene.entries["shape"] in ("matched_rrc", "root_nyquist") and spec is not None:
        stock = jobs.stock_pulse(spec, np.asarray(scene.result))
    elif spec is None or scene.entries["shape"] in ("rate_converter", "multistage"):
        raise SpecError("Stock firdes has no filter of this kind.")
    else:
        stock = jobs.stock_filter(spec)
    label = f"stock firdes, {len(stock.taps)} taps{'' if stock.meets_spec else ', misses the spec'}"
    return _layer(stock.taps, "stock", label, spec.fs), stock.code


def opened(path: Path, fs: float) -> Opened:
    """`fs` is the sample rate for plain taps."""
    if re.fullmatch(_TABLES, path.suffix.lower()):
        raise SpecError(
            f"{path.name} is a measurement. Choose the shape Measured response, and Load it there."
        )
    with errors_prefixed_with(path), collect_warnings() as warnings:
        found = parse_file(path)
        if isinstance(found, Taps):
            result = _opened_taps(path, found, found.fs or fs)
        elif isinstance(found, dict):
            entries = typed(jobs.entries_of_file(found, path))
            ours = None
            with suppress(SpecError):
                ours = jobs.spec_file(shape_in(entries), entries, path)
            result = Opened(path, entries, may_overwrite=path.read_bytes() == ours)
        else:
            entries = typed(jobs.entries_behind(found))
            result = Opened(path, entries, scene_of(entries, found), may_overwrite=True)
    return result._replace(remark=" ".join([*warnings, result.remark]).strip())


def _opened_taps(path: Path, found: Taps, fs: float) -> Opened:
    taps, remark = found.taps * 2.0 ** -(found.fraction_bits or 0), ""
    if not taps.any():
        raise SpecError("Every tap is 0. Give a filter.")
    peak = np.abs(np.fft.fft(taps, 8 * len(taps))).max()
    if peak > _MAX_LIKELY_GAIN and not (taps.view(float) % 1).any():
        taps, remark = taps / peak, f" They are integers, and were divided by {peak:.6g}."
    pin = _layer(taps, "pin", f"{path.name}, {len(taps)} taps", fs)
    rate = f"at a sample rate of {jobs.quantity_text(fs)}"
    if (spec := spec_read_off(taps, fs)) is None:
        return Opened(path, None, pin=pin, remark=f"The taps are pinned, {rate}.{remark}")
    remark = f"The taps are pinned, {rate}, and the spec is the one that they meet.{remark}"
    return Opened(path, typed(jobs.spec_entries(spec)), pin=pin, remark=remark)


def copied(kind: str, entries: Entries, result: AnyFilter) -> str:
    shape, wanted = shape_in(entries), design_entries(entries)
    if kind == "command":
        return jobs.as_command(shape, wanted)
    if kind == "flowgraph":
        return jobs.as_flowgraph(shape, wanted, result, "filter_design")
    return (jobs.as_python if kind == "Python" else jobs.as_expression)(shape, wanted, result)


def saved(entries: Entries, result: AnyFilter, path: Path) -> list[str]:
    """Writes the file that the extension selects. A spec file does not need the `result`."""
    shape, suffix = shape_in(entries), path.suffix.lower()
    if suffix == ".toml":
        files = {path: jobs.spec_file(shape, _for_a_spec_file(entries), path)}
        return [str(one) for one in write_files(files)]
    wanted = effective(entries, hdl=suffix in HDL)
    if suffix != ".grc":
        jobs.checked_paths(shape, wanted, [str(path)])
    if suffix == ".grc":
        name = re.sub(r"\W", "_", f"filter_{path.stem}", flags=re.ASCII)
        files = {path: jobs.as_flowgraph(shape, design_entries(entries), result, name).encode()}
    elif isinstance(result, Multistage) and suffix == ".json":  # so that it can be opened again
        files = {path: file_contents(result, path)}
    else:
        command = ""
        with suppress(SpecError):  # no command gives a curve, and the header then has Python
            command = jobs.as_command(shape, wanted) if suffix in HDL else ""
        files = jobs.contents_of(result, wanted, [path], command)
    return [str(one) for one in write_files(files)]


def _for_a_spec_file(entries: Entries) -> Entries:
    """The HDL's settings are kept if there are integer taps for them to apply to."""
    has_hdl = (
        jobs.asks_for_integers(effective(entries)) and entries.keys() & HARDWARE_OPTIONS.keys()
    )
    return effective(entries, hdl=True) if has_hdl else design_entries(entries)
