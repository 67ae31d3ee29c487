"""Works out one picture of a live plot. It runs off the GUI's thread, and needs no Qt."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..numerics import take_step
from ..results import MIN_RATE_IN_HERTZ
from ..spec import Floats, SpecError
from . import curves
from .limits import forbidden
from .style import column_extremes
from .traces import Trace

Range = tuple[float, float]

# A curve has at least this many points for each pixel. With more, only their extremes are drawn.
_POINTS_PER_COLUMN = 4
# The shading reaches this many decibels up and down.
_FAR_DB = 2000
# A designer drags the limits, so the axis leaves this share of its span free beyond them.
_ROOM = {"magnitude": 0.04, "passband": 0.5}


@dataclass(eq=False)
class Layer:
    """One filter in a plot. `role` chooses its colour: "main", "real", "rounded", "stock" or "pin".

    The first layer of a plot has the mask. A layer keeps its last curve, so that a pinned one costs
    nothing while another changes.
    """

    trace: Trace
    role: str = "main"
    last: tuple[Any, Any] = field(default=(None, None), repr=False)


class Viewpoint(NamedTuple):
    """`zoom` is the range of frequencies in view, or None for all. `columns` is in pixels."""

    view: str
    log_frequency: bool = False
    zoom: Range | None = None
    columns: int = 1000


class Line(NamedTuple):
    """`mark` is "line", "dots", "imaginary", "zeros" or "poles". `drawn` has fewer points."""

    layer: Layer
    mark: str
    x: Floats
    y: Floats
    drawn: tuple[Floats, Floats]


class Frame(NamedTuple):
    """`shades` are polygons. `note` says what could not be drawn."""

    viewpoint: Viewpoint
    layers: Sequence[Layer]
    lines: Sequence[Line]
    x_range: Range
    y_range: Range
    x_label: str
    shades: Sequence[tuple[Floats, Floats]] = ()
    note: str = ""


def frame_of(layers: Sequence[Layer], viewpoint: Viewpoint) -> Frame:
    try:
        if viewpoint.view == "pole_zero":
            return _of_roots(layers, viewpoint)
        return (_in_time if viewpoint.view in curves.IN_TIME else _in_frequency)(layers, viewpoint)
    except SpecError as error:
        reason = str(error).partition(". ")[0]  # its remedy is for `plot`
        return Frame(viewpoint, layers, (), (0, 1), (0, 1), "", note=f"{reason}.")


def _remembered(layer: Layer, key: Any, make: Any) -> Any:
    take_step()
    known, value = layer.last
    if known != key:
        layer.last = _, value = key, make()
    return value


def _line(layer: Layer, mark: str, x: Floats, y: Floats, columns: int) -> Line:
    return Line(layer, mark, x, y, column_extremes(x, y, columns, _POINTS_PER_COLUMN))


def _in_frequency(layers: Sequence[Layer], viewpoint: Viewpoint) -> Frame:
    view, is_log, zoom, columns = viewpoint
    main = layers[0].trace
    whole = curves.frequency_range([main], view, is_log)
    lo, hi = zoom or whole
    if view == "passband" and not (zoom or is_log):  # the edges must be in view to be dragged
        lo, hi = whole = (
            max(lo - (hi - lo) / 12, main.band[0]),
            min(hi + (hi - lo) / 12, main.band[1]),
        )

    def curve(layer: Layer) -> tuple[Line, Floats]:
        f = curves.frequencies(layer.trace, lo, hi, is_log, _POINTS_PER_COLUMN * columns)
        f = f[(f >= max(lo, layer.trace.band[0])) & (f <= min(hi, layer.trace.band[1]))]
        if len(f) < 2:
            return _line(layer, "line", f[:0], f[:0], columns), f[:0]
        values, for_scale = curves.values_at(layer.trace, f, view)
        if view == "passband":  # its transitions must not set the scale
            for_scale = values[_in_passbands(main, f)]
        return _line(layer, "line", f, values, columns), for_scale

    key = viewpoint, lo, hi
    found = [_remembered(layer, key, lambda layer=layer: curve(layer)) for layer in layers]
    shown = curves.limits_to_show(main.spec, view)
    shown += [values for line, values in found if line.layer.role != "pin" or view != "passband"]
    values = np.concatenate(shown)
    values = values[np.isfinite(values)]
    bottom, top = curves.value_range(values, view) if values.size else (0, 1)
    room = _ROOM.get(view, 0) * (top - bottom)
    has_mask = main.spec is not None and view in curves.OF_THE_GAIN
    regions = forbidden(main.spec, -_FAR_DB, _FAR_DB) if main.spec and has_mask else ()
    return Frame(
        viewpoint,
        layers,
        [line for line, _ in found],
        whole,
        (bottom - room, top + room),
        "frequency (Hz)" if main.fs >= MIN_RATE_IN_HERTZ else "frequency",
        [_polygon(*region) for region in regions],
    )


def _in_passbands(trace: Trace, f: Floats) -> Any:
    bands = [band for band in trace.spec.bands if not band.stopband] if trace.spec else []
    edges = [edge for band in bands for edge in (band.lo, band.hi)]
    return np.searchsorted(edges or curves.passband_of(trace), f) % 2 == 1


def _polygon(f: Floats, bottom: Any, top: Any) -> tuple[Floats, Floats]:
    """Points in the middle of a level stretch are left out."""
    x = np.append(f, f[::-1])
    y = np.append(np.broadcast_to(bottom, f.shape), np.broadcast_to(top, f.shape)[::-1])
    is_needed = (y != np.roll(y, 1)) | (y != np.roll(y, -1)) | (x == f[0]) | (x == f[-1])
    return x[is_needed], y[is_needed]


def _in_time(layers: Sequence[Layer], viewpoint: Viewpoint) -> Frame:
    lines, everything = [], []
    for layer in layers:
        make = lambda trace=layer.trace: curves.in_time(trace, viewpoint.view)  # noqa: E731
        n, values = _remembered(layer, viewpoint.view, make)
        everything += [(n[-1], part.min(), part.max()) for part in (values.real, values.imag)]
        if viewpoint.zoom:
            first, last = np.searchsorted(n, viewpoint.zoom)
            n, values = n[max(first - 1, 0) : last + 1], values[max(first - 1, 0) : last + 1]
        mark = "dots" if len(n) <= curves.MAX_MARKERS else "line"
        lines.append(_line(layer, mark, n, values.real, viewpoint.columns))
        if np.iscomplexobj(values):
            lines.append(_line(layer, "imaginary", n, values.imag, viewpoint.columns))
    ends, lows, highs = np.transpose(everything)
    margin = 0.06 * (highs.max() - lows.min()) or 1
    x_range = -0.01 * ends.max() - 0.5, 1.01 * ends.max() + 0.5
    y_range = lows.min() - margin, highs.max() + margin
    return Frame(viewpoint, layers, lines, x_range, y_range, "sample")


def _of_roots(layers: Sequence[Layer], viewpoint: Viewpoint) -> Frame:
    lines = []
    for layer in layers:
        try:
            roots = _remembered(layer, "roots", layer.trace.roots)
        except SpecError:
            if layer is layers[0]:
                raise
            continue
        for mark, points in zip(("zeros", "poles"), roots, strict=True):
            lines.append(Line(layer, mark, points.real, points.imag, (points.real, points.imag)))
    reach, hidden = curves.reach_of(np.concatenate([np.hypot(one.x, one.y) for one in lines]))
    both_ways = -reach, reach
    return Frame(viewpoint, layers, lines, both_ways, both_ways, "real part", note=hidden)
