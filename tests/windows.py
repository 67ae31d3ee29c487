"""Works the designer window with the mouse and the keyboard, as a user does."""

import time

from gnuradio.remezfir.views.qt.toolkit import Qt, QtCore, QtGui, QtWidgets, pg
from pyqtgraph.Qt import QtTest

QTest = QtTest.QTest
LEFT, CONTROL = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ControlModifier
NO_KEY = Qt.KeyboardModifier.NoModifier


def until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    pg.mkQApp().processEvents()
    while not condition():
        assert time.monotonic() < deadline, "the window has stalled"
        time.sleep(0.001)
        pg.mkQApp().processEvents()


def settle(window):
    until(lambda: not window.is_busy)
    return window.session.scene and window.session.scene.result


def figures_in(panel):
    return f"{panel.headline.text()} {panel.bands.toPlainText()}".replace("\u00a0", " ")


def mouse(plot, kind, pixel, held=LEFT):
    """`kind` is "ButtonPress", "Move", "ButtonRelease" or "ButtonDblClick"."""
    button = Qt.MouseButton.NoButton if kind == "Move" else LEFT
    on_screen = QtCore.QPointF(plot.viewport().mapToGlobal(pixel.toPoint()))
    event_type = getattr(QtCore.QEvent.Type, f"Mouse{kind}")
    held = Qt.MouseButton.NoButton if kind == "ButtonRelease" or not held else held
    event = QtGui.QMouseEvent(event_type, pixel, on_screen, button, held, NO_KEY)
    QtWidgets.QApplication.sendEvent(plot.viewport(), event)


def drag(window, start, end, steps=4):
    """The two points are in the units of the plot's axes."""
    plot = window.plot
    first, last = plot.pixel_of(*start), plot.pixel_of(*end)
    mouse(plot, "ButtonPress", first)
    for step in range(1, steps + 1):
        mouse(plot, "Move", first + (last - first) * (step / steps))
        pg.mkQApp().processEvents()
    mouse(plot, "ButtonRelease", last)
    return settle(window)


def wheel(plot, point, notches):
    pixel, turn = plot.pixel_of(*point), QtCore.QPoint(0, 120 * notches)
    on_screen = QtCore.QPointF(plot.viewport().mapToGlobal(pixel.toPoint()))
    rest = Qt.MouseButton.NoButton, NO_KEY, Qt.ScrollPhase.NoScrollPhase, False
    event = QtGui.QWheelEvent(pixel, on_screen, QtCore.QPoint(), turn, *rest)
    QtWidgets.QApplication.sendEvent(plot.viewport(), event)


def type_into(field, text):
    field.setFocus()
    QTest.keyClick(field, Qt.Key.Key_A, CONTROL)
    QTest.keyClick(field, Qt.Key.Key_Delete)
    QTest.keyClicks(field, text)
    QTest.keyClick(field, Qt.Key.Key_Return)


def enter(window, name, text, item=None):
    field = window.form.field(name, item)
    assert field.isVisible(), name
    type_into(field, text)
    return settle(window)


def choose(window, name, value):
    """Opens the list, and picks from it."""
    box = window.form.field(name)
    box.showPopup()
    box.view().setCurrentIndex(box.model().index(box.findData(value), 0))
    QTest.keyClick(box.view(), Qt.Key.Key_Return)
    return settle(window)


def press(window, keys):
    window.activateWindow()
    until(window.isActiveWindow)
    QTest.keySequence(window.focusWidget() or window, QtGui.QKeySequence(keys))


def click(window, text):
    """A button of the toolbar, of the form or of the status bar."""
    buttons = [*window.form.findChildren(QtWidgets.QToolButton), window.cancel]
    if text in window.commands:
        buttons = [window.toolbar.widgetForAction(window.commands[text])]
    (button,) = (one for one in buttons if one.isVisible() and text.startswith(one.text()))
    QTest.mouseClick(button, LEFT)


def show_view(window, title):
    tabs = window.panel.tabs
    index = [tabs.tabText(number) for number in range(tabs.count())].index(title)
    QTest.mouseClick(tabs, LEFT, pos=tabs.tabRect(index).center())
    settle(window)


class Answers:
    """Answers each dialog that opens: with a file's name, or with a button's text.

    Attributes:
        said: the texts of the message boxes.
    """

    def __init__(self, *answers):
        self._left, self.said = list(answers), []
        self._answered, self._deadline = None, 0

    def __enter__(self):
        # An answer may open another dialog, and a timer does not fire while its slot runs.
        self._timer = QtCore.QTimer(timeout=lambda: QtCore.QTimer.singleShot(0, self._answer))
        self._timer.start(5)
        return self

    def __exit__(self, failure, *_):
        if not failure:
            until(lambda: not self._left, 20)
        self._timer.stop()

    def _answer(self):
        dialog = QtWidgets.QApplication.activeModalWidget()
        if isinstance(dialog, QtWidgets.QMessageBox):
            self.said.append(dialog.text())
            wanted = self._left.pop(0) if self._left else None
            buttons = [
                one
                for one in dialog.buttons()
                if dialog.standardButton(one) == getattr(dialog.StandardButton, str(wanted), 0)
            ]
            QTest.mouseClick(buttons[0], LEFT) if buttons else dialog.reject()
        elif isinstance(dialog, QtWidgets.QProgressDialog):
            pass  # it closes by itself
        elif dialog is self._answered and time.monotonic() < self._deadline:
            pass  # typing into it lets this run again
        elif dialog and self._left and not dialog.focusWidget().hasFocus():
            dialog.activateWindow()  # until then, a file selected in its list wins over typing
        elif dialog and self._left:
            self._answered, self._deadline = dialog, time.monotonic() + 10
            type_into(dialog.focusWidget(), str(self._left.pop(0)))
        elif dialog:
            dialog.reject()
