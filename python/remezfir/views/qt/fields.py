"""One widget for each form of option. Each has `value`, `set_value`, `edited` and `finished`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from .toolkit import Qt, QtCore, QtGui, QtWidgets, Signal

# The text counts once the typing has paused for this many milliseconds, so "8" on the way to "8k"
# is not designed.
_PAUSE = 300
_WORD_LENGTHS = "", "auto", *map(str, range(6, 25))


class _LeavesUndoToTheWindow(QtCore.QObject):
    """A text field would otherwise keep Ctrl+Z for its own history."""

    def eventFilter(self, _: Any, event: Any) -> bool:
        keys = QtGui.QKeySequence.StandardKey
        is_override = event.type() == QtCore.QEvent.Type.ShortcutOverride
        return bool(is_override and (event.matches(keys.Undo) or event.matches(keys.Redo)))


class _Pause(QtCore.QTimer):
    """Emits a field's `edited` when the typing pauses or ends."""

    def __init__(self, field: Any) -> None:
        super().__init__(field, singleShot=True, interval=_PAUSE)
        self.timeout.connect(field.edited)
        self._field = field
        field.installEventFilter(_LeavesUndoToTheWindow(field))

    def restart(self, *_: Any) -> None:
        self.start()

    def flush(self) -> None:
        if self.isActive():
            self.stop()
            self._field.edited.emit()

    def finish(self) -> None:
        self.flush()
        self._field.finished.emit()


def flush_typing(field: Any) -> None:
    """Makes text count at once that has only just been typed."""
    if isinstance(field, TextField | WordLengthField | TableField):
        field.pause.flush()


class TextField(QtWidgets.QLineEdit):
    edited, finished = Signal(), Signal()

    def __init__(self, placeholder: str) -> None:
        super().__init__(placeholderText=placeholder)
        self.pause = _Pause(self)
        self.textEdited.connect(self.pause.restart)
        self.editingFinished.connect(self.pause.finish)

    def value(self) -> str:
        return str(self.text().strip())

    def set_value(self, value: Any) -> None:
        if self.value() != (value or "") and not self.pause.isActive():
            self.setText(value or "")
            self.setCursorPosition(0)


class _Choices(QtWidgets.QComboBox):
    def __init__(self) -> None:
        super().__init__(focusPolicy=Qt.FocusPolicy.StrongFocus, maxVisibleItems=30)
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def wheelEvent(self, event: Any) -> None:
        """Scrolling the form must not change a field that passes under the mouse."""
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


class ChoiceField(_Choices):
    """`choices` are pairs of a value and its label."""

    edited, finished = Signal(), Signal()

    def __init__(self, choices: Sequence[tuple[str, str]]) -> None:
        super().__init__()
        for value, label in choices:
            self.addItem(label, value)
        self.activated.connect(self.edited)
        self.activated.connect(self.finished)

    def value(self) -> str:
        return str(self.currentData() or "")

    def set_value(self, value: Any) -> None:
        if self.findData(value or "") < 0:  # from a file; the design will say what is wrong with it
            self.addItem(value or "", value or "")
        self.setCurrentIndex(self.findData(value or ""))


class WordLengthField(_Choices):
    """The arrow keys and the wheel step through the word lengths."""

    edited, finished = Signal(), Signal()

    def __init__(self, placeholder: str) -> None:
        super().__init__()
        self.setEditable(True)
        self.setInsertPolicy(self.InsertPolicy.NoInsert)
        self.setCompleter(None)
        self.addItems(_WORD_LENGTHS)
        self.pause = _Pause(self)
        self.lineEdit().setPlaceholderText(placeholder)
        self.lineEdit().textEdited.connect(self.pause.restart)
        self.lineEdit().editingFinished.connect(self.pause.finish)
        self.activated.connect(self.edited)

    def value(self) -> str:
        return str(self.currentText().strip())

    def set_value(self, value: Any) -> None:
        if self.value() != (value or "") and not self.pause.isActive():
            self.setCurrentIndex(self.findText(value or ""))
            self.setEditText(value or "")


class FlagField(QtWidgets.QCheckBox):
    edited, finished = Signal(), Signal()

    def __init__(self) -> None:
        super().__init__()
        self.clicked.connect(self.edited)
        self.clicked.connect(self.finished)

    def value(self) -> bool:
        return bool(self.isChecked())

    def set_value(self, value: Any) -> None:
        self.setChecked(bool(value))


class TableField(QtWidgets.QPlainTextEdit):
    """Rows of numbers, which may be pasted from a spreadsheet; or the path of a file."""

    edited, finished = Signal(), Signal()

    def __init__(self) -> None:
        super().__init__(tabChangesFocus=True, undoRedoEnabled=False)
        self.setFont(QtGui.QFontDatabase.systemFont(QtGui.QFontDatabase.SystemFont.FixedFont))
        self.setFixedHeight(9 * self.fontMetrics().height())
        self.pause = _Pause(self)
        self.textChanged.connect(self.pause.restart)

    def focusOutEvent(self, event: Any) -> None:
        super().focusOutEvent(event)
        self.pause.finish()

    def value(self) -> Any:
        lines = [line for line in self.toPlainText().splitlines() if line.strip()]
        if len(lines) == 1 and not re.match(r"\s*[-+]?\.?\d[^/\\]*$", lines[0]):
            return lines[0].strip()
        return tuple(map(_cells, lines))

    def set_value(self, value: Any) -> None:
        if self.value() != (value or ()) and not self.pause.isActive():
            rows = [[value]] if isinstance(value, str) else value or ()
            self.setPlainText(
                "\n".join(" ".join(f"{one:8}" for one in row).rstrip() for row in rows)
            )
            self.pause.stop()


def _cells(line: str) -> tuple[str, ...]:
    separator = next((one for one in ("\t", ";") if one in line), r"\s*,\s*|\s+(?![kMG]?Hz|dB)")
    return tuple(cell.strip() or "-" for cell in re.split(separator, line.strip(" ")))
