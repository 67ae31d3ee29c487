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

from ..files import AnyFilter
from ..fixed import FixedDesign, FixedIirDesign
from ..results import (
    MIN_RATE_IN_HERTZ,
    Design,
    FarrowFilter,
    FilterBank,
    IirDesign,
    RatePlan,
    headline,
)
from ..spec import Band, Floats, Spec, chebyshev_points, edges_of, has_relative_error
from .chains import AnyChain, chain_mask, chain_response
from .limits import MAX_MASKED_BANDS, limits_of, shade_limits
from .rates import draw_farrow, draw_reconstruction, draw_spurs
from .style import GRID_ALPHA, MAIN, MASK, column_extremes, decibels

_SIZE = 9, 6.5
_MAX_STEMS = 160  # more taps than this are drawn as a line

# More points draw a smoother curve, and take longer.
_UNQUANTISED = {"color": "0.35", "linewidth": 0.7}
_IIR_POINTS = 2000  # in each band and each gap
_FFT_POINTS_PER_TAP = 32
_FFT_POINTS_PER_PASSBAND = 200
_MIN_FFT_LOG2, _MAX_FFT_LOG2 = 14, 23  # the size is then rounded up to the next power of 2

_DPI = 100

# The gain axis reaches down to this quantile of the response, so that the nulls do not set it.
_LOW_QUANTILE_WITH_STOPBANDS, _LOW_QUANTILE = 0.3, 0.05
_FAR_BELOW_STOPBAND = 0.01  # a CIC filter falls by hundreds of dB, which would fill the plot
# The range of the gain, in decibels, is kept within these limits.
_MIN_DEPTH_DB, _MAX_DEPTH_DB = 4, 320
# The axis runs from this many depths below the top, less a margin, to this many above it.
_DEPTHS_BELOW, _MARGIN_BELOW_DB, _DEPTHS_ABOVE = 1.25, 2, 0.07

# Transitions that together span less than this fraction of fs get an inset. Its left edge, bottom,
# width and height are fractions of the panel.
_INSET_BELOW = 0.02
_CHAIN_INSET_BELOW = 0.003  # an inset would hide some of its aliases
_INSET_ON_RIGHT = 0.52, 0.48, 0.45, 0.48
_INSET_ON_LEFT = 0.07, 0.48, 0.45, 0.48

# A gain below this fraction of the highest is too near 0 for a deviation in decibels.
_NEAR_ZERO_GAIN = 0.01
# The deviation axis and its mask extend to these multiples of the largest deviation. The curves
# that are only for comparison count for less by the given factor, so that they fill the axis.
_DEVIATION_AXIS, _DEVIATION_MASK = 1.6, 9
_COMPARISON_DISCOUNT = 1.5
_MIN_DEVIATION = 1e-15  # keeps the axis from having no height


class Curve(NamedTuple):
    """An impulse response (`values`), and the magnitude at `f` (`gain`), on the spec's scale."""

    label: str
    values: Any
    f: Floats
    gain: Floats
    style: dict[str, Any]
    spacing: float = 1.0  # of `values`, in samples


def plot(design: AnyFilter) -> Figure:
    """Draws it on a new pyplot figure, which `matplotlib.pyplot.show()` then shows."""
    from matplotlib import pyplot

    return _draw(design, pyplot.figure(figsize=_SIZE, layout="constrained"))


def picture(design: AnyFilter, form: str = "png") -> bytes:
    return file_of(_draw(design, Figure(_SIZE, layout="constrained")), form)


def file_of(figure: Figure, form: str) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format=form, dpi=_DPI)
    return file.getvalue()


def as_html(design: AnyFilter) -> str:
    image = base64.b64encode(picture(design)).decode()
    return f'<pre>{html.escape(design.report())}</pre><img src="data:image/png;base64,{image}">'


def _draw(design: AnyFilter, figure: Figure) -> Figure:
    layout = "RRR;SPT" if isinstance(design, RatePlan | FilterBank) else "RR;PT"
    panels = figure.subplot_mosaic(layout, height_ratios=[3, 2])
    figures = design.figures
    figure.suptitle(headline(figures))
    in_hertz = figures.fs >= MIN_RATE_IN_HERTZ
    for name, axes in panels.items():
        axes.grid(alpha=GRID_ALPHA)
        if name != "T":
            axes.set_xlabel("frequency (Hz)" if in_hertz else "frequency")
        if name != "T" and in_hertz:
            axes.xaxis.set_major_formatter(EngFormatter(sep=""))
            axes.locator_params(axis="x", nbins=10 if name == "R" else 5)
    if isinstance(design, FarrowFilter):
        draw_farrow(panels, design)
        return figure
    if isinstance(design, AnyChain):
        spec = chain_mask(design)
        f, gain, impulse, spacing = chain_response(design, spec.fs / 2)
        curves = [Curve("", impulse, f, gain, MAIN, spacing)]
    elif isinstance(design, FilterBank):
        draw_reconstruction(panels["S"], design)
        spec, curves = design.analysis.spec, _bank_curves(design)
        figures = design.analysis.figures
    elif isinstance(design, IirDesign):
        spec, curves = design.spec, _iir_curves(design)
    else:
        spec, curves = design.spec, _fir_curves(design)
    stopband_errors = [one.error for one in figures.bands if one.band.stopband]
    inset_below = _CHAIN_INSET_BELOW if isinstance(design, RatePlan) else _INSET_BELOW
    _draw_response(panels["R"], spec, stopband_errors, curves, inset_below)
    of_one_filter = curves[:1] if isinstance(design, FilterBank) else curves
    draw_passbands(panels["P"], spec, of_one_filter)
    _draw_taps(panels["T"], of_one_filter)
    if isinstance(design, RatePlan):
        draw_spurs(panels["S"], design)
    if len(curves) > 1:
        panels["R"].legend(loc="lower right" if panels["R"].child_axes else "best", framealpha=0.9)
    return figure


def _bank_curves(bank: FilterBank) -> list[Curve]:
    analysis = _fir_curves(bank.analysis)[0]._replace(label="analysis")
    gain = np.abs(bank.synthesis.amplitude(analysis.f)) / bank.channels
    style = {"color": "tab:orange", "linewidth": 0.8}
    return [analysis, Curve("synthesis", bank.synthesis.taps, analysis.f, gain, style)]


def _iir_curves(design: IirDesign) -> list[Curve]:
    if not isinstance(design, FixedIirDesign):
        return [_iir_curve(design)]
    fixed = _iir_curve(design)._replace(label=f"{design.bits} bits, {design.status}")
    return [fixed, _iir_curve(design.real)._replace(label="unquantised", style=_UNQUANTISED)]


def _iir_curve(design: IirDesign) -> Curve:
    edges = [0, *edges_of(design.spec), design.spec.fs / 2]
    f = np.unique(
        np.array(edges[:-1])[:, None] + np.diff(edges)[:, None] * chebyshev_points(_IIR_POINTS)
    )
    return Curve("", design.impulse_response(), f, design.amplitude(f), MAIN)


def _fir_curves(design: Design) -> list[Curve]:
    spec = design.spec
    drawn = [("", design.taps, MAIN)]
    if isinstance(design, FixedDesign):
        real = design.real.taps
        step = 2.0**-design.fraction_bits / design.gain
        top = 2 ** (design.bits - 1)
        rounded = (np.rint(real.view(float) / step).clip(-top, top - 1) * step).view(real.dtype)
        drawn = [
            (f"{design.bits} bits, {design.status}", design.taps / design.gain, MAIN),
            ("rounded", rounded, {"color": "tab:orange", "linewidth": 0.8}),
            ("unquantised", real, _UNQUANTISED),
        ]
    size = _fft_size(spec, len(design))
    f = np.fft.fftshift(np.fft.fftfreq(size, 1.0)) if spec.two_sided else np.fft.rfftfreq(size, 1.0)

    def gain(taps: Any) -> Floats:
        return np.abs(
            np.fft.fftshift(np.fft.fft(taps, size)) if spec.two_sided else np.fft.rfft(taps, size)
        )

    return [Curve(label, taps, f * spec.fs, gain(taps), style) for label, taps, style in drawn]


def _fft_size(spec: Spec, numtaps: int) -> int:
    """A power of 2 that resolves both the filter's ripples and its narrowest passband."""
    widths = (band.hi - band.lo for band in spec.bands if not band.stopband and band.hi > band.lo)
    narrowest = min(widths, default=spec.fs)
    wanted = max(_FFT_POINTS_PER_TAP * numtaps, _FFT_POINTS_PER_PASSBAND * spec.fs / narrowest)
    return 1 << int(np.clip(np.log2(wanted), _MIN_FFT_LOG2, _MAX_FFT_LOG2) + 1)


def _draw_response(
    axes: Any, spec: Spec, stopband_errors: list[float], curves: list[Curve], inset_below: float
) -> None:
    """`stopband_errors` has the highest gain in each stopband."""
    top = max(float(decibels(curve.gain).max()) for curve in curves)
    masks = [limits_of(spec, band) for band in spec.bands[:MAX_MASKED_BANDS] if band.limited]
    lows = [*stopband_errors, *(float((gain + allowed).min()) for _, gain, allowed in masks)]
    quantile = _LOW_QUANTILE_WITH_STOPBANDS if stopband_errors else _LOW_QUANTILE
    usual_gain = float(np.quantile(curves[-1].gain, quantile))
    lows += [max(usual_gain, _FAR_BELOW_STOPBAND * min(stopband_errors, default=0))]
    depth = max(min(top - float(decibels(min(lows))), _MAX_DEPTH_DB), _MIN_DEPTH_DB)
    low, high = top - _DEPTHS_BELOW * depth - _MARGIN_BELOW_DB, top + _DEPTHS_ABOVE * depth
    whole = -spec.fs / 2 if spec.two_sided else 0, spec.fs / 2
    views = [(axes, whole)]
    gaps = [(one.hi, other.lo) for one, other in pairwise(spec.bands) if other.lo > one.hi]
    if gaps and (span := gaps[-1][1] - gaps[0][0]) < inset_below * spec.fs:
        close = max(gaps[0][0] - 2 * span, whole[0]), min(gaps[-1][1] + 2 * span, whole[1])
        inset = axes.inset_axes(_INSET_ON_RIGHT if sum(close) < sum(whole) else _INSET_ON_LEFT)
        inset.tick_params(labelsize="small")
        inset.locator_params(axis="x", nbins=4)
        inset.grid(alpha=GRID_ALPHA)
        views.append((inset, close))
    for view, (lo, hi) in views:
        shade_limits(view, spec, low, high)
        for curve in curves:
            inside = (curve.f >= lo) & (curve.f <= hi)
            view.plot(
                *column_extremes(curve.f[inside], decibels(curve.gain[inside])),
                label=curve.label,
                **curve.style,
            )
        view.set(ylim=(low, high), xlim=(lo, hi))
    axes.set_ylabel("gain (dB)")


def _comes_near_zero(spec: Spec, band: Band) -> bool:
    """Whether the band's gain is too close to 0 anywhere to show a deviation in decibels."""
    if band.stopband:
        return True
    lowest = min(band.gain_range) * np.sign(max(band.gain_range))
    return not band.limited and bool(lowest <= _NEAR_ZERO_GAIN * spec.peak_gain)


def draw_passbands(axes: Any, spec: Spec, curves: list[Curve]) -> None:
    """Draws the deviation from the wanted gain: in decibels, unless that gain comes near 0."""
    passbands = [band for band in spec.bands if not band.stopband and band.hi > band.lo]
    bands = (passbands or list(spec.bands))[:MAX_MASKED_BANDS]
    linear = any(_comes_near_zero(spec, band) for band in bands)
    largest = _MIN_DEVIATION
    masks = []
    for band in bands:
        for index, curve in enumerate(curves):
            inside = (
                (curve.f >= band.lo)
                & (curve.f <= band.hi)
                & (curve.f != 0 if has_relative_error(spec, band) else True)
            )
            f = curve.f[inside]
            wanted = np.abs(band.gain_at(curve.f[inside]))
            deviation = (
                curve.gain[inside] - wanted
                if linear
                else decibels(curve.gain[inside]) - decibels(wanted)
            )
            axes.plot(*column_extremes(f, deviation), **curve.style)
            largest = max(
                largest,
                float(np.abs(deviation).max(initial=0)) / (_COMPARISON_DISCOUNT if index else 1),
            )
        if band.limited and not band.stopband:
            f, gain, allowed = limits_of(spec, band)
            sides = [
                side * allowed if linear else decibels(1 + side * allowed / gain)
                for side in (1, -1)
            ]
            masks.append((f, sides))
            largest = max(largest, float(sides[0].max()))
    for f, (above, below) in masks:
        axes.fill_between(f, above, _DEVIATION_MASK * largest, **MASK)
        axes.fill_between(f, -_DEVIATION_MASK * largest, below, **MASK)
    axes.set(
        ylabel="deviation" if linear else "passband deviation (dB)",
        ylim=(-_DEVIATION_AXIS * largest, _DEVIATION_AXIS * largest),
    )
    axes.margins(x=0.02)


def _draw_taps(axes: Any, curves: list[Curve]) -> None:
    values = curves[0].values
    n = np.arange(len(values)) * curves[0].spacing
    parts = [(values.real, "tab:blue", "real part")]
    if np.iscomplexobj(values):
        parts.append((values.imag, "tab:green", "imaginary part"))
    for part, colour, label in parts:
        if len(n) <= _MAX_STEMS:
            axes.vlines(n, 0, part, color=colour, linewidth=0.8)
            axes.plot(n, part, ".", color=colour, markersize=4, label=label)
        else:
            axes.plot(*column_extremes(n, part), color=colour, linewidth=0.8, label=label)
    for curve in curves[1:] if len(n) <= _MAX_STEMS else ():
        axes.plot(n, curve.values.real, "_", markersize=5, zorder=1, color=curve.style["color"])
    if len(parts) > 1:
        axes.legend(fontsize="small")
    axes.set(xlabel="sample", ylabel="impulse response")
