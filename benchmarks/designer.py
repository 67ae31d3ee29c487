"""How soon the designer window opens, and how often it redraws while an edge is dragged.

It uses the display, if there is one. The peer for the opening is an empty pyqtgraph window.
"""

from __future__ import annotations

import os
import subprocess
import sys
import time
from statistics import median
from typing import Any

if not os.environ.get("DISPLAY"):
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from gnuradio.remezfir.views.qt.application import new_window
from gnuradio.remezfir.views.qt.toolkit import QtCore, pg

from windows import enter, mouse, settle

SECONDS, MOUSE_MILLISECONDS = 3, 8

# Each program prints a line when its first curve has been painted.
UNTIL_PAINTED = """
import os, sys
import pyqtgraph
paint = pyqtgraph.PlotCurveItem.paint
def once(*arguments):
    paint(*arguments)
    print(flush=True)
    os._exit(0)
pyqtgraph.PlotCurveItem.paint = once
"""
OURS = "from gnuradio.remezfir.cli import main; sys.argv = ['remezfir', 'gui']; main()"
PEER = "window = pyqtgraph.plot([0, 1]); pyqtgraph.exec()"


def seconds_to_open(program: str) -> float:
    def once() -> float:
        began = time.perf_counter()
        subprocess.run(
            [sys.executable, "-c", UNTIL_PAINTED + program], check=True, capture_output=True
        )
        return time.perf_counter() - began

    return median(once() for _ in range(5))


class Paints(QtCore.QObject):  # type: ignore[misc]
    """Collects the length of each new design that reaches the screen."""

    def __init__(self, plot: Any) -> None:
        super().__init__()
        self.lengths: list[int] = []
        self._plot, self._last = plot, None
        plot.viewport().installEventFilter(self)

    def eventFilter(self, _: Any, event: Any) -> bool:
        layer = self._plot.frame.layers[0]
        if event.type() == QtCore.QEvent.Type.Paint and layer is not self._last:
            self._last = layer
            self.lengths.append(layer.trace.detail)
        return False


def dragged(fields: dict[str, str]) -> list[int]:
    """The stopband edge swings to and fro. No design is remembered, so each one is made anew."""
    window = new_window(None, "system")
    settle(window)
    enter(window, "edges", "8.33k", 1)
    for name, text in fields.items():
        enter(window, name, text)
    plot, moves = window.plot, iter(range(10**6))
    start, paints = plot.pixel_of(8330, -40), Paints(plot)
    mouse(plot, "ButtonPress", start)

    def move() -> None:
        mouse(plot, "Move", start + QtCore.QPointF(abs(next(moves) % 12 - 6) - 3, 0))
        window.session._remembered.clear()

    timer, loop = QtCore.QTimer(timeout=move), QtCore.QEventLoop()
    timer.start(MOUSE_MILLISECONDS)
    QtCore.QTimer.singleShot(1000 * SECONDS, loop.quit)
    loop.exec()
    timer.stop()
    window.session.cancel()
    window.hide()
    return paints.lengths


def main() -> None:
    ours, peer = seconds_to_open(OURS), seconds_to_open(PEER)
    print(
        f"The first curve is painted after {ours:.2f} s: "
        f"{ours / peer:.2f} times an empty window's time."
    )
    pg.mkQApp()
    for name, fields in ("the shortest filter", {}), ("a fixed length", {"numtaps": "500"}):
        lengths = dragged(fields)
        print(
            f"With {name}, of {min(lengths)} to {max(lengths)} taps: "
            f"{len(lengths) / SECONDS:.0f} new designs are drawn each second."
        )


if __name__ == "__main__":
    main()
