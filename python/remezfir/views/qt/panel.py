"""A plot with its tabs, its legend and its read-out above, and the filter's figures below."""

from __future__ import annotations

import math
import re
from html import escape
from typing import Any

import numpy as np

from ...results import frequency_text
from ...spec import VIEWS
from .. import curves
from ..frame import Frame
from ..summary import Summary
from .plot import ResponsePlot
from .theme import Colours, colours_of
from .toolkit import Qt, QtCore, QtWidgets

_TITLES = {"passband": "Passband", "pole_zero": "Poles and zeros"}
_UNITS = {"magnitude": " dB", "passband": " dB", "phase": "\u00b0", "group_delay": " samples"}
_MAX_BANDS_LISTED = 60
_READ_OUT_INSET = 20  # in pixels, from the plot's top right corner


def coloured(text: str, colour: str) -> str:
    return f'<span style="color: {colour}">{escape(text)}</span>'


def _unbroken(text: str) -> str:
    return text.replace(" ", "\u00a0")


def _wrapping_text() -> Any:
    """Its text must never widen the window."""
    label = QtWidgets.QLabel(textFormat=Qt.TextFormat.RichText, wordWrap=True)
    label.setMinimumWidth(1)
    return label


class ResponsePanel(QtWidgets.QWidget):
    """`lines` is the height of the list of bands, in lines of text."""

    def __init__(self, plot: ResponsePlot, lines: int, has_legend: bool = True) -> None:
        super().__init__()
        self._has_legend = has_legend
        self.plot, self._summary = plot, Summary("")
        self.tabs = QtWidgets.QTabBar(expanding=False, drawBase=False)
        self._list = QtWidgets.QComboBox(visible=False)  # for a panel too narrow for the tabs
        for view in VIEWS:
            self.tabs.addTab(_TITLES.get(view, view.replace("_", " ").capitalize()))
        self._list.addItems(map(self.tabs.tabText, range(len(VIEWS))))
        self.log_frequency = QtWidgets.QCheckBox("Log frequency")
        fit = QtWidgets.QToolButton(text="Fit", clicked=plot.show_everything)
        fit.setToolTip("Show everything, as a double click does. The wheel zooms, and a drag pans.")
        self.legend, self.headline = _wrapping_text(), _wrapping_text()
        self.read_out = QtWidgets.QLabel(plot, textFormat=Qt.TextFormat.RichText, margin=3)
        self.read_out.setAutoFillBackground(True)
        self.read_out.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.read_out.hide()
        self.bands = QtWidgets.QTextBrowser(frameShape=QtWidgets.QFrame.Shape.NoFrame)
        self.bands.setFixedHeight(lines * (self.fontMetrics().height() + 2) + 8)
        self.bands.viewport().setAutoFillBackground(False)
        self.bands.document().setDocumentMargin(0)

        top, whole = QtWidgets.QHBoxLayout(), QtWidgets.QVBoxLayout(self)
        top.addWidget(self.tabs)
        top.addWidget(self._list)
        top.addStretch()
        top.addWidget(self.log_frequency)
        top.addWidget(fit)
        whole.setSpacing(3)
        whole.setContentsMargins(6, 4, 6, 0)
        whole.addLayout(top)
        whole.addWidget(plot, 1)
        whole.addWidget(self.legend)
        whole.addWidget(self.headline)
        whole.addWidget(self.bands)

        self.tabs.currentChanged.connect(self._choose_view)
        self.tabs.currentChanged.connect(self._list.setCurrentIndex)
        self._list.activated.connect(self.tabs.setCurrentIndex)
        self.log_frequency.toggled.connect(self._choose_view)
        plot.drawn.connect(self._show_legend)
        plot.pointed.connect(self._show_point)

    def show_summary(self, summary: Summary) -> None:
        self._summary, colours = summary, colours_of(self)
        parts = [f"<b>{escape(_unbroken(summary.length))}</b>"]
        if summary.meets_spec is not None:
            words, colour = (
                ("meets", colours.good) if summary.meets_spec else ("misses", colours.bad)
            )
            parts.append(f"<b>{coloured(_unbroken(f'{words} the spec'), colour)}</b>")
        parts += [escape(_unbroken(one)) for one in (summary.delay, summary.cost) if one]
        self.headline.setText(coloured("\u00a0\u00a0|\u00a0 ", colours.faint).join(parts))
        scrolled = self.bands.verticalScrollBar().value()
        self.bands.setHtml(_bands_html(summary, colours))
        self.bands.verticalScrollBar().setValue(scrolled)

    def resizeEvent(self, event: Any) -> None:
        # The check box and the button beside the tabs take less than twice the box's width.
        needed = self.tabs.sizeHint().width() + 2 * self.log_frequency.sizeHint().width()
        self.tabs.setVisible(self.width() >= needed)
        self._list.setVisible(self.width() < needed)

    def changeEvent(self, event: Any) -> None:
        if event.type() == QtCore.QEvent.Type.PaletteChange and "bands" in vars(self):
            self.show_summary(self._summary)

    def _choose_view(self, _: Any) -> None:
        self.plot.set_view(VIEWS[self.tabs.currentIndex()], self.log_frequency.isChecked())

    def _show_legend(self) -> None:
        frame = self.plot.frame
        assert frame
        entries = [
            coloured(_unbroken(f"\u25ac {layer.trace.label}"), self.plot.colour_of(layer))
            for layer in frame.layers
            if frame.lines and self._has_legend
        ]
        entries += [coloured(frame.note, colours_of(self).warning)] if frame.note else []
        self.legend.setText(" &nbsp; ".join(entries))
        self.legend.setVisible(bool(entries) or self._has_legend)

    def _show_point(self, point: tuple[float, float] | None) -> None:
        frame = self.plot.frame
        self.read_out.setVisible(point is not None and frame is not None)
        if point is None or frame is None:
            return
        place, values = read_out(frame, *point)
        texts = (coloured(text, self.plot.colour_of(layer)) for layer, text in values)
        self.read_out.setText(" &nbsp; ".join([escape(place), *texts]))
        self.read_out.adjustSize()
        self.read_out.move(
            self.plot.width() - self.read_out.width() - _READ_OUT_INSET, _READ_OUT_INSET // 2
        )


def read_out(frame: Frame, x: float, y: float) -> tuple[str, list[tuple[Any, str]]]:
    """Where the cursor is, and each layer's value there."""
    view, fs = frame.viewpoint.view, frame.layers[0].trace.fs
    if view == "pole_zero":
        f = frequency_text(math.atan2(y, x) / math.tau * fs, fs, 4)
        return f"radius {math.hypot(x, y):.3f} at {f}", []
    is_in_time = view in curves.IN_TIME
    x = round(x) if is_in_time else x
    values = []
    for line in frame.lines:
        if len(line.x) and line.x[0] <= x <= line.x[-1] and line.mark != "imaginary":
            value = np.interp(x, line.x, line.y)
            digits = 5 if is_in_time else 4
            values += (
                [(line.layer, f"{value:.{digits}g}{_UNITS.get(view, '')}")]
                if np.isfinite(value)
                else []
            )
    return f"sample {x}" if is_in_time else frequency_text(
        x, fs, 6 if frame.viewpoint.zoom else 4
    ), values


def _bands_html(summary: Summary, colours: Colours) -> str:
    """Warnings come first, and then any bands that miss their limits."""

    def row(name: str, result: str, margin_db: float | None) -> str:
        margin = ""
        if margin_db is not None:
            colour = colours.good if margin_db >= 0 else colours.bad
            margin = coloured(
                f"margin {margin_db:+.{2 if abs(margin_db) >= 0.1 else 3}f} dB", colour
            )
        cells = (
            escape(name),
            margin,
            escape(re.sub(r": met$|^(?:met|MISSED) by \S+ dB ", "", result)),
        )
        return (
            "<tr>"
            + "".join(f'<td style="padding-right: 18px">{one}</td>' for one in cells)
            + "</tr>"
        )

    bands = sorted(summary.bands, key=lambda band: (band.margin_db or 0) >= 0)[:_MAX_BANDS_LISTED]
    warnings = "".join(f"<div>{coloured(one, colours.warning)}</div>" for one in summary.warnings)
    details = coloured(" ".join(summary.details), colours.faint)
    return (
        f'{warnings}<table cellspacing="0">{"".join(row(*band) for band in bands)}</table>{details}'
    )
