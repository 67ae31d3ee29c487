"""Imports pyqtgraph on the Qt binding that GNU Radio uses, or says what to install."""

from __future__ import annotations

import sys
from contextlib import suppress

_BINDINGS = "PyQt5", "PyQt6", "PySide2", "PySide6"

try:
    # pyqtgraph takes a binding that is already loaded. Left to itself, it would prefer Qt 6.
    if not any(name in sys.modules for name in _BINDINGS):
        with suppress(ImportError):
            import PyQt5.QtCore  # noqa: F401
    import pyqtgraph as pg
    from pyqtgraph.Qt import QtCore, QtGui, QtWidgets
except Exception as error:  # older pyqtgraph raises a bare Exception if there is no binding
    raise ImportError(
        f"This needs pyqtgraph and PyQt5, which did not load ({error}). On Debian or Ubuntu, run: "
        "sudo apt install python3-pyqtgraph python3-pyqt5. With conda, run: conda install -c "
        "conda-forge pyqtgraph pyqt=5"
    ) from error

Qt = QtCore.Qt
Signal = QtCore.Signal

__all__ = ["Qt", "QtCore", "QtGui", "QtWidgets", "Signal", "pg"]
