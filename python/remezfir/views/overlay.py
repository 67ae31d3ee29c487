"""`plot`, which draws several filters on the same axes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from ..results import MIN_RATE_IN_HERTZ
from ..spec import (
    MAX_SHORT_LIST,
    VIEWS,
    Floats,
    SpecError,
    checked_list,
    checked_positive,
    format_value,
    one_of,
    true_or_false,
)
from .limits import limits_of, shade_limits
from .plots import file_of
from .style import GRID_ALPHA, column_extremes, decibels
from .traces import Trace, rate_of, trace_of

_WIDTH, _PANEL_HEIGHT, _EXTRA_HEIGHT = 9, 2.8, 2
_POINTS_PER_TAP, _MIN_POINTS, _MAX_POINTS = 16, 8192, 1 << 20
_MAX_MARKERS = 160  # a longer impulse response is only a line
# A logarithmic axis covers this ratio of frequencies, or more to show the lowest band edge.
_LOG_RANGE = 1200
# The gain axis reaches this far below the lowest limit or the usual lobe, but at most so far in
# all.
_BELOW_DB, _MAX_DEPTH_DB, _LOBE_QUANTILE = 15, 320, 0.2
# Without a spec, the passband is where the gain is within this many decibels of its peak.
_PASSBAND_DB = 1
# The group delay is drawn where the gain is within the first figure of its peak, and sets the axis
# where it is within the second. Near a null, it is only a spike.
_DELAY_DRAWN_DB, _DELAY_SCALED_DB = 50, 12
_FURTHEST_ROOT = 4


def plot(
    *filters: Any,
    view: str | Sequence[str] = "magnitude",
    ax: Any = None,
    labels: Sequence[str] | None = None,
    fs: float | None = None,
    log_frequency: bool = False,
) -> Figure:
    """Draws designs and plain taps on the same axes, with the limits of a spec that they share.

    Args:
        filters: what any designer or family returns, plain taps, or scipy's second-order sections.
        view: "magnitude", "passband", "phase", "group_delay", "impulse", "step" or "pole_zero"; or
            a list of them, for a panel each.
        ax: matplotlib axes of your own, one for each view. By default, it makes a new figure.
        labels: a name for each filter, for the legend. By default, its length.
        fs: the sample rate of plain taps, in hertz. By default it is that of the first design, or
            2.
        log_frequency: whether the frequency axis is logarithmic.

    Returns:
        The matplotlib figure. `matplotlib.pyplot.show()` shows it.

    Raises:
        SpecError: an argument is malformed, or "pole_zero" is asked of over 1,025 taps or of a
            chain.

    >>> spec = Spec.lowpass(48e3, (8e3, 12e3), ripple_db=0.5, atten_db=60)
    >>> both = design(spec), families.minimum_phase(spec)
    >>> figure = plot(*both, [0.25] * 4, view=["magnitude", "group_delay"])
    >>> figure.savefig("three.png")
    """
    views, traces = _checked_views(view), _traces(filters, labels, fs)
    true_or_false("log_frequency", log_frequency)
    if "pole_zero" in views:  # it may be refused, which must leave no figure behind
        traces = [trace._replace(roots=_constant(trace.roots())) for trace in traces]
    if ax is None:
        from matplotlib import pyplot

        ax = _panels(pyplot.figure(figsize=_size(views), layout="constrained"), views)
    panels = list(np.ravel(np.array(ax, object)))
    if len(panels) != len(views) or not all(isinstance(one, Axes) for one in panels):
        raise SpecError(
            f"ax is {format_value(ax)}. Give {len(views)} matplotlib axes, one for each view."
        )
    for axes, name in zip(panels, views, strict=True):
        if name == "pole_zero":
            _draw_roots(axes, traces)
        elif name in ("impulse", "step"):
            _draw_in_time(axes, traces, name)
        else:
            _draw_in_frequency(axes, traces, name, log_frequency)
        axes.grid(True, alpha=GRID_ALPHA, which="both")
    if len(panels[0].get_legend_handles_labels()[0]) > 1 or labels:
        panels[0].legend(loc="best", framealpha=0.9)
    figure: Figure = panels[0].figure
    return figure


def overlay_picture(filters: Sequence[Any], form: str, *, view: Any, **options: Any) -> bytes:
    """What `plot` draws, as the contents of a file. It needs no display."""
    views = _checked_views(view)
    panels = _panels(Figure(_size(views), layout="constrained"), views)
    return file_of(plot(*filters, view=views, ax=panels, **options), form)


def _constant(value: Any) -> Any:
    return lambda: value


def _size(views: list[str]) -> tuple[float, float]:
    return _WIDTH, _PANEL_HEIGHT * len(views) + _EXTRA_HEIGHT


def _panels(figure: Figure, views: list[str]) -> Any:
    return figure.subplots(len(views))


def _checked_views(view: Any) -> list[str]:
    names = [view] if isinstance(view, str) else checked_list("view", view, MAX_SHORT_LIST)
    spelt = (
        name.replace("-", "_").replace(" ", "_") if isinstance(name, str) else name
        for name in names or [None]
    )
    return [one_of("view", name, VIEWS) for name in spelt]


def _traces(filters: Sequence[Any], labels: Any, fs: float | None) -> list[Trace]:
    if not filters:
        raise SpecError("There is nothing to draw. Give designs or taps, such as plot(a, b).")
    rate = (
        next(filter(None, map(rate_of, filters)), 2.0) if fs is None else checked_positive("fs", fs)
    )
    traces = [trace_of(one, rate) for one in filters]
    if labels is None and len({trace.label for trace in traces}) < len(traces):
        return [
            one._replace(label=f"{number}: {one.label}") for number, one in enumerate(traces, 1)
        ]
    if labels is None:
        return traces
    names = (
        [labels]
        if isinstance(labels, str)
        else checked_list("labels", labels, len(traces) + MAX_SHORT_LIST)
    )
    if len(names) != len(traces):
        raise SpecError(f"labels has {len(names)} names. Give {len(traces)}, one for each filter.")
    # matplotlib would read what is between two dollar signs as a formula, and hides a leading _.
    texts = (str(name).replace("$", r"\$") for name in names)
    return [
        one._replace(label=f" {text}" if text[:1] == "_" else text)
        for one, text in zip(traces, texts, strict=True)
    ]


def _frequencies(trace: Trace, lo: float, hi: float, log_frequency: bool) -> Floats:
    count = int(np.clip(_POINTS_PER_TAP * trace.detail, _MIN_POINTS, _MAX_POINTS))
    lo, hi = max(lo, trace.band[0]), min(hi, trace.band[1])
    return (
        np.geomspace(lo, hi, 4 * count)
        if log_frequency and 0 < lo < hi
        else np.linspace(lo, hi, count)
    )


def _passband(trace: Trace) -> tuple[float, float]:
    passbands = [band for band in trace.spec.bands if not band.stopband] if trace.spec else []
    if passbands and passbands[0].lo < passbands[-1].hi:
        return passbands[0].lo, passbands[-1].hi
    f = _frequencies(trace, *trace.band, False)
    gain = decibels(np.abs(trace.response(f)))
    inside = f[gain >= gain.max() - _PASSBAND_DB]
    return (inside[0], inside[-1]) if len(inside) > 1 else trace.band


def _draw_in_frequency(axes: Axes, traces: list[Trace], view: str, log_frequency: bool) -> None:
    leader = next((trace for trace in traces if trace.spec), traces[0])
    # With several specs, the limits of one would seem to be broken by the others' curves.
    spec = leader.spec if all(trace.spec in (None, leader.spec) for trace in traces) else None
    lo, hi = min(trace.band[0] for trace in traces), max(trace.band[1] for trace in traces)
    if view == "passband":
        lo, hi = _passband(leader)
    if log_frequency:
        if hi <= 0:
            raise SpecError("The passband has no positive frequency. Leave out log_frequency.")
        edges = [
            f / 2 for band in (spec.bands if spec else ()) for f in (band.lo, band.hi) if f > 0
        ]
        lo = lo if lo > 0 else min([hi / _LOG_RANGE, *edges])
        axes.set_xscale("log")

    was_empty, ranges = not axes.lines, []
    for trace in traces:
        f = _frequencies(trace, lo, hi, log_frequency)
        values, for_scale = _values(trace, f, view)
        axes.plot(*column_extremes(f, values), label=trace.label, linewidth=1.1)
        ranges += [for_scale] if for_scale.size else []
    if view in ("magnitude", "passband") and spec is not None:
        limits = [
            limits_of(spec, band)
            for band in spec.bands
            if band.limited and (view == "magnitude" or not band.stopband)
        ]
        ranges += [decibels(gain + allowed) for _, gain, allowed in limits]
        ranges += [decibels(gain - allowed) for _, gain, allowed in limits if view == "passband"]
    if ranges:
        _set_range(axes, np.concatenate(ranges), view, was_empty)
    if view in ("magnitude", "passband") and spec is not None and was_empty:
        shade_limits(
            axes, spec, -2 * _MAX_DEPTH_DB + axes.get_ylim()[1], axes.get_ylim()[1] + _MAX_DEPTH_DB
        )

    in_hertz = leader.fs >= MIN_RATE_IN_HERTZ
    if in_hertz:
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    label = {"phase": "phase (degrees)", "group_delay": "group delay (samples)"}.get(
        view, "gain (dB)"
    )
    axes.set(xlim=(lo, hi), xlabel="frequency (Hz)" if in_hertz else "frequency", ylabel=label)


def _values(trace: Trace, f: Floats, view: str) -> tuple[Floats, Floats]:
    """The curve, and the values that the axis must show."""
    response = trace.response(f)
    gain = decibels(np.abs(response))
    if view == "phase":
        phase = np.unwrap(np.angle(response, deg=True), period=360)
        phase -= 360 * np.round(phase[np.abs(f).argmin()] / 360)
        return phase, phase
    if view == "group_delay":
        delay = np.where(gain > gain.max() - _DELAY_DRAWN_DB, trace.group_delay(f), np.nan)
        return delay, delay[(gain > gain.max() - _DELAY_SCALED_DB) & np.isfinite(delay)]
    if view == "passband":
        return gain, gain[gain > gain.max() - _MAX_DEPTH_DB / 4]
    return gain, np.array([np.quantile(gain, _LOBE_QUANTILE), gain.max()])


def _set_range(axes: Axes, values: Floats, view: str, was_empty: bool) -> None:
    """Axes that already have curves only grow."""
    top, bottom = float(values.max()), float(values.min())
    if view == "magnitude":
        bottom = max(bottom - min(_BELOW_DB, top - bottom), top - _MAX_DEPTH_DB)
    margin = max(0.06 * (top - bottom), 1e-9 if view == "passband" else 0.5)
    limits = [bottom - margin, top + margin, *(() if was_empty else axes.get_ylim())]
    axes.set_ylim(min(limits), max(limits))


def _draw_in_time(axes: Axes, traces: list[Trace], view: str) -> None:
    for trace in traces:
        n, values = trace.impulse()
        if view == "step":
            values = np.cumsum(values) * (n[1] if len(n) > 1 else 1)
        style = {"linewidth": 1, "marker": "." if len(n) <= _MAX_MARKERS else ""}
        (line,) = axes.plot(*column_extremes(n, values.real), label=trace.label, **style)
        if np.iscomplexobj(values):
            label = f"{trace.label}, imaginary part"
            axes.plot(
                *column_extremes(n, values.imag), "--", color=line.get_color(), label=label, **style
            )
    axes.set(xlabel="sample", ylabel=f"{view} response")


def _draw_roots(axes: Axes, traces: list[Trace]) -> None:
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 361))
    axes.plot(circle.real, circle.imag, color="0.6", linewidth=0.8)
    for trace in traces:
        zeros, poles = trace.roots()
        (line,) = axes.plot(
            zeros.real, zeros.imag, "o", fillstyle="none", markersize=5, label=trace.label
        )
        axes.plot(poles.real, poles.imag, "x", color=line.get_color())
    # One zero far out would shrink the unit circle to a dot.
    sizes = np.abs(np.concatenate([np.concatenate(trace.roots()) for trace in traces]))
    reach = 1.1 * sizes[sizes <= _FURTHEST_ROOT].max(initial=1)
    if hidden := int((sizes > reach).sum()):
        axes.set_title(f"{hidden} more beyond a radius of {_FURTHEST_ROOT}", fontsize="small")
    axes.set(
        xlim=(-reach, reach),
        ylim=(-reach, reach),
        aspect="equal",
        xlabel="real part",
        ylabel="imaginary part",
    )
