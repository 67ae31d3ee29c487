"""The live plot that the designer window and the flowgraph's display share."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...jobs import quantity_text
from ...spec import Floats
from .. import curves
from ..frame import Frame, Layer, Line, Viewpoint, frame_of
from .theme import colours_of
from .toolkit import Qt, QtCore, QtGui, QtWidgets, Signal, pg
from .worker import Worker

# The layers are stacked in this order, with the last on top.
_ROLES = "pin", "stock", "rounded", "real", "main"
_SYMBOLS = {"dots": ("o", 4), "zeros": ("o", 7), "poles": ("x", 9)}
# A wide line is slower to draw, and would run a long filter's lobes together.
_BOLD, _MAX_BOLD_TAPS = 1.5, 200
# No zoom goes beyond these, where the numbers would overflow or run together.
_MAX_DECADES, _MAX_VALUE, _CLOSEST_ZOOM = 30, 1e120, 1e-7
_GRID_ALPHA, _MASK_ALPHA = 0.18, 38
_TICK_PIXELS = {"bottom": 150, "left": 65}  # the most between two ticks
_AXIS_WIDTH = 62  # in pixels; fixed, so that the plot stays still while its numbers change


def round_step(size: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that is at most `size`."""
    power = 10.0 ** math.floor(math.log10(max(size, 1e-99)))
    return max(digit * power for digit in (1, 2, 5) if digit == 1 or digit * power <= size)


class _Axis(pg.AxisItem):
    """pyqtgraph's own choice of ticks is sparse, and differs from one release to the next."""

    def tickSpacing(self, low: float, high: float, pixels: float) -> list[tuple[float, float]]:
        apart = _TICK_PIXELS[self.orientation]
        return [(round_step(abs(high - low) * apart / max(pixels, apart)), 0)]


class _FrequencyAxis(_Axis):
    def tickValues(self, low: float, high: float, pixels: float) -> Any:
        if not self.logMode:
            return super().tickValues(low, high, pixels)
        low, high = np.clip([low, high], -_MAX_DECADES, _MAX_DECADES)
        if high - low < 1:
            step = round_step((10**high - 10**low) / 6)
            f = step * np.arange(math.ceil(10**low / step), 10**high / step)
        else:
            f = np.outer(10.0 ** np.arange(math.floor(low), high), (1, 2, 5)).ravel()
        return [(1, [one for one in np.log10(f) if low <= one <= high])]

    def tickStrings(self, values: Any, scale: float, spacing: Any) -> list[str]:
        return [quantity_text(float(f"{10**one if self.logMode else one:.10g}")) for one in values]


class ResponsePlot(pg.PlotWidget):
    """Draws layers in one view. The wheel zooms, a drag pans, and a double click shows it all.

    Attributes:
        frame: what it shows now, or None before the first layers.
    """

    drawn = Signal()
    pointed = Signal(object)  # with the point under the mouse in the view's units, or None

    def __init__(self) -> None:
        axes = {"bottom": _FrequencyAxis("bottom"), "left": _Axis("left")}
        super().__init__(axisItems=axes, enableMenu=False)
        self.frame: Frame | None = None
        self._layers: Sequence[Layer] = ()
        self._pixel: Any = None
        self._view, self._wants_log = "magnitude", False
        self._is_zoomed = self._holds_still = False
        self._box = self.getPlotItem().getViewBox()
        self._box.disableAutoRange()
        self._box.sigRangeChangedManually.connect(self._zoomed)
        self.hideButtons()
        self.showGrid(True, True, _GRID_ALPHA)
        self.getAxis("left").setWidth(_AXIS_WIDTH)
        self.getPlotItem().setContentsMargins(0, 6, 14, 0)
        for side in "left", "bottom":
            self.getAxis(side).enableAutoSIPrefix(False)
            self.getAxis(side).setLabel(" ")  # it takes its room now, and not at the first curve
        self._shade = self._added(QtWidgets.QGraphicsPathItem(), -10)
        self._circle = self._added(QtWidgets.QGraphicsEllipseItem(-1, -1, 2, 2), -10)
        self._cursor = self._added(pg.InfiniteLine(), 20)
        self._circle.hide()
        self._cursor.hide()
        self._curves: list[Any] = []
        self._marks: list[Any] = []
        self.worker = Worker(self)
        self.worker.produced.connect(self._draw)
        self.worker.failed.connect(self._draw_failure)
        self._use_colours()

    @property
    def is_logarithmic(self) -> bool:
        return self.frame is not None and self.frame.viewpoint.log_frequency

    def show_layers(self, layers: Sequence[Layer]) -> None:
        if layers and self._layers and layers[0].trace.band != self._layers[0].trace.band:
            self._is_zoomed = self._is_zoomed and self._holds_still
        self._layers = layers
        self._request()

    def set_view(self, view: str, log_frequency: bool) -> None:
        self._view, self._wants_log = view, log_frequency
        self.show_everything()

    def show_everything(self) -> None:
        self._is_zoomed = False
        self._request()

    def hold_still(self, holds: bool) -> None:
        """While something is dragged, the axes must not move under the mouse."""
        self._holds_still = holds
        if not holds:
            self._request()

    def colour_of(self, layer: Layer) -> str:
        colours = colours_of(self)
        pins = [one for one in (self.frame.layers if self.frame else ()) if one.role == "pin"]
        if layer in pins:
            return colours.pins[pins.index(layer) % len(colours.pins)]
        return colours.curves.get(layer.role, colours.pins[0])

    def pixel_of(self, x: float, y: float) -> Any:
        """The place in the viewport of a point in the view's units."""
        point = QtCore.QPointF(float(self._on_axis(x)), y)
        return self.viewportTransform().map(self._box.mapViewToScene(point))

    def point_at(self, pixel: Any) -> tuple[float, float]:
        point = self._box.mapSceneToView(self.mapToScene(pixel))
        return self._from_axis(point.x()), point.y()

    def is_inside(self, pixel: Any) -> bool:
        return bool(self._box.sceneBoundingRect().contains(self.mapToScene(pixel)))

    def sizeHint(self) -> Any:
        """A flowgraph's window would scroll to give it pyqtgraph's large default."""
        return self.minimumSize()

    def mouseMoveEvent(self, event: Any) -> None:
        super().mouseMoveEvent(event)
        self._point(event.pos() if self.is_inside(event.pos()) else None)

    def mouseDoubleClickEvent(self, event: Any) -> None:
        self.show_everything()

    def leaveEvent(self, event: Any) -> None:
        super().leaveEvent(event)
        self._point(None)

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        if "worker" in vars(self):  # pyqtgraph calls this before it is ready
            self._request()

    def changeEvent(self, event: Any) -> None:
        super().changeEvent(event)
        if event.type() == QtCore.QEvent.Type.PaletteChange and "worker" in vars(self):
            self._use_colours()
            self._request()

    def _added(self, item: Any, height: int) -> Any:
        self._box.addItem(item, ignoreBounds=True)
        item.setZValue(height)
        return item

    def _use_colours(self) -> None:
        colours = colours_of(self)
        self.setBackground(colours.background)
        for side in "left", "bottom":
            self.getAxis(side).setPen(colours.faint)
            self.getAxis(side).setTextPen(colours.text)
        shade = QtGui.QColor(colours.mask)
        shade.setAlpha(_MASK_ALPHA)
        self._shade.setBrush(shade)
        self._shade.setPen(pg.mkPen(None))
        self._circle.setPen(pg.mkPen(colours.faint))
        self._cursor.setPen(pg.mkPen(colours.faint, style=Qt.PenStyle.DotLine))

    def _on_axis(self, x: Any) -> Any:
        return np.log10(np.maximum(x, 1e-30)) if self.is_logarithmic else x

    def _from_axis(self, x: float) -> float:
        return float(10 ** min(max(x, -99), 99) if self.is_logarithmic else x)

    def _point(self, pixel: Any) -> None:
        self._pixel = pixel
        point = None if pixel is None or self.frame is None else self.point_at(pixel)
        self._cursor.setVisible(point is not None and self._view != "pole_zero")
        if point:
            self._cursor.setPos(float(self._on_axis(point[0])))
        self.pointed.emit(point)

    def _zoomed(self, _: Any) -> None:
        self._is_zoomed = True
        self._request()

    def _request(self) -> None:
        if not self._layers:
            return
        is_in_frequency = self._view not in (*curves.IN_TIME, "pole_zero")
        axes, zoom = (self._view, self._wants_log and is_in_frequency), None
        if (
            (self._is_zoomed or self._holds_still)
            and self.frame
            and self.frame.viewpoint[:2] == axes
        ):
            lo, hi = map(self._from_axis, self._box.viewRange()[0])
            zoom = lo, hi
        columns = max(math.ceil(self._box.width() * self.devicePixelRatioF()), 100)
        viewpoint = Viewpoint(*axes, zoom, columns)
        layers = self._layers
        self.worker.submit(lambda: [frame_of(layers, viewpoint)])

    def _draw_failure(self, error: Exception) -> None:
        note = f"This view could not be drawn: {error}"
        self._draw(Frame(Viewpoint(self._view), self._layers, (), (0, 1), (0, 1), "", note=note))

    def _set_axes(self, frame: Frame, has_new_units: bool) -> None:
        view = frame.viewpoint.view
        if has_new_units:
            self._is_zoomed = False
            self.getAxis("bottom").setLogMode(self.is_logarithmic)
            self.getAxis("bottom").setLabel(frame.x_label)
            self.getAxis("left").setLabel(curves.Y_LABELS[view])
            self._box.setAspectLocked(view == "pole_zero")
            self._circle.setVisible(view == "pole_zero")
        x_range, lowest, highest = self._on_axis(np.array(frame.x_range)), -_MAX_VALUE, _MAX_VALUE
        if self.is_logarithmic:
            lowest, highest = -_MAX_DECADES, _MAX_DECADES
        elif frame.lines and view not in (*curves.IN_TIME, "pole_zero"):
            lowest, highest = frame.layers[0].trace.band
        closest = {"minXRange": np.ptp(x_range), "minYRange": np.ptp(frame.y_range)}
        closest = {name: _CLOSEST_ZOOM * span for name, span in closest.items()}
        self._box.setLimits(xMin=lowest, xMax=highest, yMin=-_MAX_VALUE, yMax=_MAX_VALUE, **closest)
        if has_new_units or not (self._is_zoomed or self._holds_still):
            self._box.setRange(xRange=tuple(x_range), yRange=frame.y_range, padding=0)

    def _draw(self, frame: Frame) -> None:
        units = [one and (*one.viewpoint[:2], one.x_label) for one in (self.frame, frame)]
        self.frame = frame
        self._set_axes(frame, units[0] != units[1])
        self._shade.setPath(self._outline(frame.shades))
        joined = [line for line in frame.lines if line.mark not in ("zeros", "poles")]
        self._fill(self._curves, pg.PlotCurveItem, joined, self._draw_curve)
        marked = [line for line in frame.lines if line.mark in _SYMBOLS]
        self._fill(self._marks, pg.ScatterPlotItem, marked, self._draw_marks)
        self._point(None if self._holds_still else self._pixel)
        self.drawn.emit()

    def _outline(self, polygons: Sequence[tuple[Floats, Floats]]) -> Any:
        path = QtGui.QPainterPath()
        path.setFillRule(Qt.FillRule.WindingFill)
        for x, y in polygons:
            path.addPath(pg.arrayToQPath(self._on_axis(x), y))
        return path

    def _fill(self, items: list[Any], kind: Any, lines: list[Line], draw: Any) -> None:
        """The items are used again, since making them takes longer than drawing."""
        items += [self._added(kind(), 0) for _ in lines[len(items) :]]
        for index, item in enumerate(items):
            item.setVisible(index < len(lines))
            if index < len(lines):
                item.setZValue(_ROLES.index(lines[index].layer.role))
                draw(item, lines[index], self.colour_of(lines[index].layer))

    def _draw_curve(self, item: Any, line: Line, colour: str) -> None:
        style = Qt.PenStyle.DashLine if line.mark == "imaginary" else Qt.PenStyle.SolidLine
        x, y = line.drawn
        # A null may be thousands of decibels down, and a line that long is slow to draw.
        y = y.clip(-2 * curves.MAX_DEPTH_DB) if self._view in curves.OF_THE_GAIN else y
        is_bold = line.layer.role == "main" and line.layer.trace.detail <= _MAX_BOLD_TAPS
        pen = pg.mkPen(colour, style=style, width=_BOLD if is_bold else 1)
        item.setSegmentedLineMode("on" if is_bold and line.mark != "imaginary" else "off")
        item.setData(self._on_axis(x), y, pen=pen, connect="finite", antialias=True)

    def _draw_marks(self, item: Any, line: Line, colour: str) -> None:
        symbol, size = _SYMBOLS[line.mark]
        brush = None if line.mark == "zeros" else colour
        item.setData(*line.drawn, symbol=symbol, size=size, pen=colour, brush=brush, antialias=True)
