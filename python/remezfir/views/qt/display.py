"""The widget of the QT GUI Filter Response block."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from html import escape
from typing import Any

import numpy as np

from ...results import BaseFilter, checked_taps, measure
from ...spec import VIEWS, Spec, SpecError
from ..frame import Layer
from ..summary import Summary, summary_of, summary_of_taps
from ..traces import trace_of
from .panel import ResponsePanel
from .plot import ResponsePlot
from .session import words_for
from .toolkit import QtCore, QtWidgets, Signal
from .worker import Worker

_BAND_LINES = 3
_MIN_SIZE = 420, 200
_POLL_MILLISECONDS = 30


@dataclass
class _Poll:
    source: Callable[[], Any]
    show: Callable[[Any], None]
    last: Any = None


class ResponseDisplay(ResponsePanel):
    """Shows the latest filter that it was given. `show_filter` may be called on any thread.

    Attributes:
        shown: that filter, once it is in view.
    """

    _given = Signal(object, float, object)

    def __init__(self, title: str, view: str, log_frequency: bool) -> None:
        if QtWidgets.QApplication.instance() is None:  # Qt would abort
            raise SpecError("There is no QApplication. Set Generate Options to QT GUI.")
        super().__init__(ResponsePlot(), _BAND_LINES, has_legend=False)
        self.shown: Any = None
        self._polls: list[_Poll] = []
        if title:
            self.layout().insertWidget(0, QtWidgets.QLabel(f"<b>{escape(title)}</b>"))
        self._remark = QtWidgets.QLabel(wordWrap=True, visible=False)
        self.layout().addWidget(self._remark)
        self.plot.setMinimumSize(*_MIN_SIZE)
        self.tabs.setCurrentIndex(VIEWS.index(view))
        self.log_frequency.setChecked(log_frequency)
        self.show_summary(Summary("No taps yet"))
        self.worker = Worker(self)
        self.worker.produced.connect(self._show)
        self.worker.failed.connect(self._complain)
        self._given.connect(self._prepare, QtCore.Qt.ConnectionType.QueuedConnection)

    def show_filter(self, given: Any, fs: float, spec: Spec | None = None) -> None:
        """`fs` and `spec` are for plain taps. An exception in place of a filter is explained."""
        self._given.emit(given, fs, spec)

    def set_remark(self, text: str) -> None:
        """A line that stays below the plot. It must be called on the GUI's thread."""
        self._remark.setText(text)
        self._remark.setVisible(bool(text))

    def poll(self, source: Callable[[], Any], show: Callable[[Any], None]) -> None:
        """Calls `show` whenever `source` gives something new."""
        if not self._polls:
            self.startTimer(_POLL_MILLISECONDS)
        self._polls.append(_Poll(source, show))

    def timerEvent(self, _: Any) -> None:
        """Unlike a QTimer's slot, this cannot be called once Python has freed the widget."""
        for poll in self._polls:
            found = poll.source()
            if not (found is poll.last or (type(found) in (list, str) and found == poll.last)):
                poll.last = found
                poll.show(found)

    def _prepare(self, given: Any, fs: float, spec: Spec | None) -> None:
        self.worker.submit(partial(_prepared, given, fs, spec))

    def _show(self, found: tuple[Any, Layer, Summary]) -> None:
        self.shown, layer, summary = found
        self.plot.show_layers([layer])
        self.show_summary(summary)

    def _complain(self, error: Exception) -> None:
        """The last good filter stays in view."""
        self.show_summary(self._summary._replace(warnings=(words_for(error),)))


def _prepared(given: Any, fs: float, spec: Spec | None) -> list[tuple[Any, Layer, Summary]]:
    if isinstance(given, Exception):
        raise given
    result = given if spec is None else measure(given, spec)
    trace = trace_of(result, fs)
    if isinstance(result, BaseFilter):
        summary = summary_of(result.figures)._replace(details=())
    elif np.ndim(result) == 1:
        summary = summary_of_taps(checked_taps(result), fs)
    else:
        summary = Summary(trace.label)
    return [(given, Layer(trace), summary)]
