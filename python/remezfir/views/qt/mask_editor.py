"""The plot of the designer window, on which the mask can be dragged."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from .. import curves
from ..grips import Grip, Pointer
from .plot import ResponsePlot, round_step
from .theme import colours_of
from .toolkit import Qt, QtCore, QtGui, Signal, pg

_REACH = 9  # pixels from which a grip can be caught
_KNOB = 4  # the radius of its knob, in pixels


class MaskEditor(ResponsePlot):
    dragged = Signal(str, object)  # with an option's name, and its new text
    released = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._grips: Sequence[Grip] = ()
        self._under_mouse: int | None = None
        self._held: Grip | None = None
        self._offset = QtCore.QPoint()

    def set_grips(self, grips: Sequence[Grip]) -> None:
        self._grips = grips
        self.viewport().update()

    def mousePressEvent(self, event: Any) -> None:
        index = self._grip_at(event.pos()) if event.button() == Qt.MouseButton.LeftButton else None
        if index is None:
            super().mousePressEvent(event)
            return
        self.setFocus()
        self._held, self._under_mouse = self._grips[index], index
        # The grip must not jump to the mouse, which may have caught it from a few pixels away.
        self._offset = self._ends(self._held)[0].toPoint() - event.pos()
        self.hold_still(True)

    def mouseMoveEvent(self, event: Any) -> None:
        if self._held:
            self.dragged.emit(self._held.field, self._held.moved(self._pointer(event.pos())))
            return
        super().mouseMoveEvent(event)
        index = None if event.buttons() != Qt.MouseButton.NoButton else self._grip_at(event.pos())
        if index != self._under_mouse:
            self._under_mouse = index
            self._show_what_a_drag_does(None if index is None else self._grips[index])

    def mouseReleaseEvent(self, event: Any) -> None:
        if self._held is None:
            super().mouseReleaseEvent(event)
        elif event.button() == Qt.MouseButton.LeftButton:
            self._held = None
            self.hold_still(False)
            self.released.emit()

    def drawForeground(self, painter: Any, _: Any) -> None:
        colours, area = colours_of(self), self._box.sceneBoundingRect()
        painter.setRenderHint(QtGui.QPainter.RenderHint.Antialiasing)
        painter.setClipRect(area.adjusted(-_KNOB - 1, -_KNOB - 1, _KNOB + 1, _KNOB + 1))
        for index, grip in self._visible():
            start, end = self._ends(grip)
            is_active = index == self._under_mouse
            style = Qt.PenStyle.DashLine if grip.db is None else Qt.PenStyle.SolidLine
            painter.setPen(pg.mkPen(colours.mask, width=2 if is_active else 1, style=style))
            if is_active or not self._hides_the_curve(grip):
                painter.drawLine(start, end)
            painter.setPen(pg.mkPen(colours.mask, width=1.5))
            painter.setBrush(QtGui.QColor(colours.mask if is_active else colours.background))
            painter.drawEllipse((start + end) / 2, _KNOB, _KNOB)

    def _hides_the_curve(self, grip: Grip) -> bool:
        """A passband's two limits may be only a pixel or two apart."""
        if grip.db is None or grip.lo == grip.hi:
            return False
        twins = (one for one in self._grips if one is not grip and one[:4] == grip[:4])
        return any(abs(self._ends(one)[0].y() - self._ends(grip)[0].y()) < _REACH for one in twins)

    def _visible(self) -> list[tuple[int, Grip]]:
        view = self.frame.viewpoint.view if self.frame and self.frame.lines else "pole_zero"
        if view in (*curves.IN_TIME, "pole_zero"):
            return []
        left, right = map(self._from_axis, self._box.viewRange()[0])
        bottom, top = self._box.viewRange()[1]
        return [
            (index, grip)
            for index, grip in enumerate(self._grips)
            if grip.hi >= left and grip.lo <= right
            if grip.db is None or (view in curves.OF_THE_GAIN and bottom <= grip.db <= top)
        ]

    def _ends(self, grip: Grip) -> tuple[Any, Any]:
        """In pixels, and within the plot."""
        left, right = map(self._from_axis, self._box.viewRange()[0])
        first, last = self._box.viewRange()[1] if grip.db is None else (grip.db, grip.db)
        return self.pixel_of(max(grip.lo, left), first), self.pixel_of(min(grip.hi, right), last)

    def _grip_at(self, pixel: Any) -> int | None:
        def distance(grip: Grip) -> float:
            start, end = self._ends(grip)
            across = max(start.x() - pixel.x(), pixel.x() - end.x(), 0)
            down = max(end.y() - pixel.y(), pixel.y() - start.y(), 0)
            return math.hypot(across, down)

        near = [(distance(grip), index) for index, grip in self._visible()]
        return min(near)[1] if near and min(near)[0] <= _REACH else None

    def _pointer(self, pixel: Any) -> Pointer:
        """Rounded to about a pixel, so that the fields get round numbers."""
        assert self._held
        is_level = self._held.lo < self._held.hi
        pixel = pixel + QtCore.QPoint(0 if is_level else self._offset.x(), self._offset.y())
        (f, db), (next_f, next_db) = map(self.point_at, (pixel, pixel + QtCore.QPoint(2, -3)))
        step, db_step = round_step(next_f - f), round_step(next_db - db)
        return Pointer(round(f / step) * step, round(db / db_step) * db_step, step)

    def _show_what_a_drag_does(self, grip: Grip | None) -> None:
        shapes = Qt.CursorShape
        if grip is None:
            shape = shapes.ArrowCursor
        elif grip.db is None:
            shape = shapes.SizeHorCursor
        else:
            shape = shapes.SizeAllCursor if grip.field == "table" else shapes.SizeVerCursor
        self.viewport().setCursor(shape)
        self.setToolTip(grip.label if grip else "")
        self.viewport().update()
