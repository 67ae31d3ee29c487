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
    SpecError,
    checked_list,
    checked_positive,
    format_value,
    one_of,
    true_or_false,
)
from . import curves
from .limits import shade_limits
from .plots import file_of
from .style import GRID_ALPHA, column_extremes
from .traces import Trace, rate_of, trace_of

_WIDTH, _PANEL_HEIGHT, _EXTRA_HEIGHT = 9, 2.8, 2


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
        filters: what any designer or family returns, plain taps, or scipy's sections or (b, a).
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
        elif name in curves.IN_TIME:
            _draw_in_time(axes, traces, name)
        else:
            _draw_in_frequency(axes, traces, name, log_frequency)
        axes.set_ylabel(curves.Y_LABELS[name])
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


def _draw_in_frequency(axes: Axes, traces: list[Trace], view: str, log_frequency: bool) -> None:
    leader = next((trace for trace in traces if trace.spec), traces[0])
    # With several specs, the limits of one would seem to be broken by the others' curves.
    spec = leader.spec if all(trace.spec in (None, leader.spec) for trace in traces) else None
    lo, hi = curves.frequency_range(traces, view, log_frequency)
    if log_frequency:
        axes.set_xscale("log")

    was_empty, shown = not axes.lines, curves.limits_to_show(spec, view)
    for trace in traces:
        f = curves.frequencies(trace, lo, hi, log_frequency)
        values, for_scale = curves.values_at(trace, f, view)
        axes.plot(*column_extremes(f, values), label=trace.label, linewidth=1.1)
        shown.append(for_scale)
    if (values := np.concatenate(shown)).size:  # axes that already have curves only grow
        ends = [*curves.value_range(values, view), *(() if was_empty else axes.get_ylim())]
        axes.set_ylim(min(ends), max(ends))
    if view in curves.OF_THE_GAIN and spec is not None and was_empty:
        top = axes.get_ylim()[1]
        shade_limits(axes, spec, top - 2 * curves.MAX_DEPTH_DB, top + curves.MAX_DEPTH_DB)

    in_hertz = leader.fs >= MIN_RATE_IN_HERTZ
    if in_hertz:
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    axes.set(xlim=(lo, hi), xlabel="frequency (Hz)" if in_hertz else "frequency")


def _draw_in_time(axes: Axes, traces: list[Trace], view: str) -> None:
    for trace in traces:
        n, values = curves.in_time(trace, view)
        style = {"linewidth": 1, "marker": "." if len(n) <= curves.MAX_MARKERS else ""}
        (line,) = axes.plot(*column_extremes(n, values.real), label=trace.label, **style)
        if np.iscomplexobj(values):
            style |= {"color": line.get_color(), "label": f"{trace.label}, imaginary part"}
            axes.plot(*column_extremes(n, values.imag), "--", **style)
    axes.set_xlabel("sample")


def _draw_roots(axes: Axes, traces: list[Trace]) -> None:
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 361))
    axes.plot(circle.real, circle.imag, color="0.6", linewidth=0.8)
    for trace in traces:
        zeros, poles = trace.roots()
        (line,) = axes.plot(
            zeros.real, zeros.imag, "o", fillstyle="none", markersize=5, label=trace.label
        )
        axes.plot(poles.real, poles.imag, "x", color=line.get_color())
    reach, hidden = curves.reach_of(
        np.concatenate([part for one in traces for part in one.roots()])
    )
    if hidden:
        axes.set_title(hidden, fontsize="small")
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", xlabel="real part")
