"""A design's picture: the response in the spec's mask, the passbands close up, and the taps."""

from __future__ import annotations

import base64
import html
import io
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from ..fixed import FixedDesign
from ..spec import Band, Spec
from ..spec.shapes import Floats, crowded_at_ends
from ..spec.weighting import relative, weighting

_SIZE = 9, 6.5
_COLUMNS = 2000  # a curve keeps its highest and lowest point in each
_MOST_STEMS = 160
_MOST_MASKED_BANDS = 100
_MASK = {"color": "tab:red", "alpha": 0.13, "linewidth": 0}


class _Curve(NamedTuple):
    """`values` are the taps, and `gain` the magnitude at `f`, both over any chosen gain."""

    label: str
    values: Any
    f: Floats
    gain: Floats
    style: dict[str, Any]


def plot(design: Any) -> Figure:
    """On a new pyplot figure, which `matplotlib.pyplot.show()` then shows."""
    from matplotlib import pyplot

    return _drawn(design, pyplot.figure(figsize=_SIZE, layout="constrained"))


def picture(design: Any, form: str = "png") -> bytes:
    file = io.BytesIO()
    _drawn(design, Figure(_SIZE, layout="constrained")).savefig(file, format=form, dpi=100)
    return file.getvalue()


def as_html(design: Any) -> str:
    image = base64.b64encode(picture(design)).decode()
    return f'<pre>{html.escape(design.report())}</pre><img src="data:image/png;base64,{image}">'


def _drawn(design: Any, figure: Figure) -> Figure:
    panels = figure.subplot_mosaic("RR;PT", height_ratios=[3, 2])
    curves, spec = _curves(design), design.spec
    figure.suptitle(design.report().partition("\n")[0])
    _response(panels["R"], design, curves)
    _passbands(panels["P"], spec, curves)
    _taps(panels["T"], curves)
    for axes in panels["R"], panels["P"]:
        axes.set_xlabel("frequency" if spec.fs < 1000 else "frequency (Hz)")
        if spec.fs >= 1000:
            axes.xaxis.set_major_formatter(EngFormatter(sep=""))
            axes.locator_params(axis="x", nbins=10 if axes is panels["R"] else 5)
    for axes in panels.values():
        axes.grid(alpha=0.3)
    if len(curves) > 1:
        panels["R"].legend(loc="lower right" if panels["R"].child_axes else "best", framealpha=0.9)
    return figure


def _curves(design: Any) -> list[_Curve]:
    spec, main = design.spec, {"color": "tab:blue", "linewidth": 1.1, "zorder": 3}
    if hasattr(design, "sos"):
        edges = [0, *(edge for band in spec.bands for edge in (band.lo, band.hi)), spec.fs / 2]
        shares = crowded_at_ends(2000)
        f = np.unique(np.array(edges[:-1])[:, None] + np.diff(edges)[:, None] * shares)
        return [_Curve("", design.impulse_response(), f, design.amplitude(f), main)]
    shown = [("", design.taps, main)]
    if isinstance(design, FixedDesign):
        real, step = design.real.taps, 2.0**-design.fraction_bits / design.gain
        top = 2 ** (design.bits - 1)
        rounded = (np.rint(real.view(float) / step).clip(-top, top - 1) * step).view(real.dtype)
        shown = [
            (f"{design.bits} bits, {design.status}", design.taps / design.gain, main),
            ("rounded", rounded, {"color": "tab:orange", "linewidth": 0.8}),
            ("real", real, {"color": "0.35", "linewidth": 0.7}),
        ]
    narrowest = min(
        (b.hi - b.lo for b in spec.bands if not b.stopband and b.hi > b.lo), default=spec.fs
    )
    size = 1 << int(np.clip(np.log2(max(32 * len(design), 200 * spec.fs / narrowest)), 14, 23) + 1)
    f = np.fft.fftshift(np.fft.fftfreq(size, 1.0)) if spec.two_sided else np.fft.rfftfreq(size, 1.0)

    def gain(taps: Any) -> Floats:
        return np.abs(
            np.fft.fftshift(np.fft.fft(taps, size)) if spec.two_sided else np.fft.rfft(taps, size)
        )

    return [_Curve(label, taps, f * spec.fs, gain(taps), style) for label, taps, style in shown]


def _thinned(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    if len(x) <= 20 * _COLUMNS:
        return x, y
    starts = np.linspace(0, len(x), _COLUMNS, endpoint=False).astype(int)
    extremes = [np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)]
    return np.repeat(x[starts], 2), np.stack(extremes, axis=1).ravel()


def _decibels(gain: Any) -> Floats:
    return np.asarray(20 * np.log10(np.maximum(gain, 1e-300)))


def _mask(spec: Spec, band: Band) -> tuple[Floats, Floats, Floats]:
    """Frequencies, the gain that is wanted there, and the deviation that the limit allows."""
    f = np.linspace(band.lo, band.hi, 300)
    if band.lo == 0 and relative(spec, band):
        f[0] = f[1] / 9
    weight = weighting(spec, band)
    weights = (weight(f) if callable(weight) else weight) / (
        f / spec.fs if relative(spec, band) else 1
    )
    return f, np.abs(band.gain_at(f)), np.broadcast_to(1 / weights, f.shape)


def _response(axes: Any, design: Any, curves: list[_Curve]) -> None:
    spec, top = design.spec, max(float(_decibels(curve.gain).max()) for curve in curves)
    masks = [_mask(spec, band) for band in spec.bands[:_MOST_MASKED_BANDS] if band.limited]
    stopped = [e for band, e in zip(spec.bands, design.band_errors, strict=True) if band.stopband]
    lows = [*stopped, *(float((gain + allowed).min()) for _, gain, allowed in masks)]
    lows += [float(np.quantile(curves[-1].gain, 0.3 if stopped else 0.05))]
    depth = max(min(top - float(_decibels(min(lows))), 320), 4)
    low, high = top - 1.25 * depth - 2, top + 0.07 * depth
    whole = -spec.fs / 2 * spec.two_sided, spec.fs / 2
    views = [(axes, whole)]
    gaps = [(one.hi, other.lo) for one, other in pairwise(spec.bands) if other.lo > one.hi]
    if gaps and (span := gaps[-1][1] - gaps[0][0]) < 0.02 * spec.fs:  # too narrow to make out
        close = max(gaps[0][0] - 2 * span, whole[0]), min(gaps[-1][1] + 2 * span, whole[1])
        inset = axes.inset_axes([0.52 if sum(close) < sum(whole) else 0.07, 0.48, 0.45, 0.48])
        inset.tick_params(labelsize="small")
        inset.locator_params(axis="x", nbins=4)
        inset.grid(alpha=0.3)
        views.append((inset, close))
    for view, (lo, hi) in views:
        for f, gain, allowed in masks:
            view.fill_between(f, _decibels(gain + allowed), high, **_MASK)
            view.fill_between(f, low, _decibels(gain - allowed).clip(low), **_MASK)
        for curve in curves:
            own = (curve.f >= lo) & (curve.f <= hi)
            view.plot(
                *_thinned(curve.f[own], _decibels(curve.gain[own])),
                label=curve.label,
                **curve.style,
            )
        view.set(ylim=(low, high), xlim=(lo, hi))
    axes.set_ylabel("gain (dB)")


def _passbands(axes: Any, spec: Spec, curves: list[_Curve]) -> None:
    """In decibels from the gain that is wanted, unless that comes near zero."""
    bands = [band for band in spec.bands if not band.stopband and band.hi > band.lo] or [
        *spec.bands
    ]
    bands = bands[:_MOST_MASKED_BANDS]
    linear = any(
        not b.limited and min(b.gain_range) * np.sign(max(b.gain_range)) <= 0.01 * spec.peak_gain
        for b in bands
    ) or any(b.stopband for b in bands)
    reach, masks = 1e-15, []
    for band in bands:
        for index, curve in enumerate(curves):
            own = (
                (curve.f >= band.lo)
                & (curve.f <= band.hi)
                & (curve.f != 0 if relative(spec, band) else True)
            )
            f, wanted = curve.f[own], np.abs(band.gain_at(curve.f[own]))
            away = (
                curve.gain[own] - wanted
                if linear
                else _decibels(curve.gain[own]) - _decibels(wanted)
            )
            axes.plot(*_thinned(f, away), **curve.style)
            reach = max(reach, float(np.abs(away).max(initial=0)) / (1.5 if index else 1))
        if band.limited and not band.stopband:
            f, gain, allowed = _mask(spec, band)
            sides = [
                side * allowed if linear else _decibels(1 + side * allowed / gain)
                for side in (1, -1)
            ]
            masks.append((f, sides))
            reach = max(reach, float(sides[0].max()))
    for f, (above, below) in masks:
        axes.fill_between(f, above, 9 * reach, **_MASK)
        axes.fill_between(f, -9 * reach, below, **_MASK)
    axes.set(
        ylabel="deviation" if linear else "passband deviation (dB)",
        ylim=(-1.6 * reach, 1.6 * reach),
    )
    axes.margins(x=0.02)


def _taps(axes: Any, curves: list[_Curve]) -> None:
    values = curves[0].values
    n, parts = np.arange(len(values), dtype=float), [(values.real, "tab:blue", "real part")]
    parts += [(values.imag, "tab:green", "imaginary part")] * np.iscomplexobj(values)
    for part, colour, label in parts:
        if len(n) <= _MOST_STEMS:
            axes.vlines(n, 0, part, color=colour, linewidth=0.8)
            axes.plot(n, part, ".", color=colour, markersize=4, label=label)
        else:
            axes.plot(*_thinned(n, part), color=colour, linewidth=0.8, label=label)
    for curve in curves[1:] if len(n) <= _MOST_STEMS else ():
        axes.plot(n, curve.values.real, "_", markersize=5, zorder=1, color=curve.style["color"])
    if len(parts) > 1:
        axes.legend(fontsize="small")
    axes.set(xlabel="sample", ylabel="impulse response")
