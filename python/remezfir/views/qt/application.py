"""Starts the designer window as a program."""

from __future__ import annotations

import os
import signal
import sys
import traceback
from pathlib import Path
from typing import Any

from ...spec import SpecError
from .theme import use_theme
from .toolkit import Qt, QtWidgets
from .window import DesignerWindow

# While a design runs Python code, the GUI waits this many seconds for each turn. The default of
# 5 ms, at each of its many calls into Qt, would make a drag stutter.
_SWITCH_INTERVAL = 2e-4
_DISPLAYS = "DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"


def new_window(file: str | None, theme: str) -> DesignerWindow:
    """There must be a QApplication."""
    sys.setswitchinterval(_SWITCH_INTERVAL)
    use_theme(QtWidgets.QApplication.instance(), theme)
    window = DesignerWindow()
    window.show()
    if file:
        window.files.open(Path(file).absolute())
    return window


def run_designer(file: str | None, theme: str) -> int:
    """Returns the exit code."""
    if sys.platform == "linux" and not any(map(os.environ.get, _DISPLAYS)):  # Qt would abort
        raise SpecError(
            "There is no display. Set DISPLAY, or use remezfir design with -o plot.png."
        )
    if scaling := getattr(Qt.ApplicationAttribute, "AA_EnableHighDpiScaling", None):  # of Qt 5
        QtWidgets.QApplication.setAttribute(scaling)
    application = QtWidgets.QApplication(["remezfir"])
    window = new_window(file, theme)

    def carry_on(*error: Any) -> None:
        """Without this, PyQt aborts on an exception in a slot, and the user's work is lost."""
        traceback.print_exception(*error)
        window.statusBar().showMessage(f"That failed with {error[1]!r}.")

    sys.excepthook = carry_on
    signal.signal(signal.SIGINT, lambda *_: window.close())
    return int(application.exec())
