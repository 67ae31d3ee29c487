"""The designer window: fields on the left, the plot and its figures on the right."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ..grips import grips_of
from ..typed import effective
from .file_actions import FileActions
from .form import OptionsForm
from .mask_editor import MaskEditor
from .panel import ResponsePanel, coloured
from .session import Session
from .theme import colours_of, use_theme
from .toolkit import Qt, QtCore, QtGui, QtWidgets

_SIZE = 1280, 760
_SHARE_OF_SCREEN = 0.94  # the rest is for the title bar and the desktop's panels
_BAND_LINES = 5
# Progress is shown for a design that takes longer than this many seconds, and updated as often.
_QUIET_SECONDS = 0.2
_HINT = "Drag the mask's edges and limits, or type values such as 8k. The wheel zooms."


class DesignerWindow(QtWidgets.QMainWindow):
    """Attributes:
    commands: the actions of the menus, by their text.
    """

    def __init__(self) -> None:
        super().__init__(acceptDrops=True)
        self.form, self.plot = OptionsForm(), MaskEditor()
        self.panel = ResponsePanel(self.plot, _BAND_LINES)
        self.session = session = Session(
            self, lambda entries: self.form.unreadable(effective(entries, True))
        )
        self.files = FileActions(self, session)
        self.commands: dict[str, Any] = {}
        self._may_close, self._shape_drawn = False, ""

        splitter = QtWidgets.QSplitter(childrenCollapsible=False)
        splitter.addWidget(self.form)
        splitter.addWidget(self.panel)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([self.form.minimumWidth(), _SIZE[0]])
        self.setCentralWidget(splitter)
        self._add_menus()
        self._add_status_bar()
        room = self.screen().availableGeometry().size() * _SHARE_OF_SCREEN
        self.resize(QtCore.QSize(*_SIZE).boundedTo(room))

        self.form.edited.connect(session.edit)
        self.form.finished.connect(self._end_gesture)
        self.form.shape_chosen.connect(session.choose_shape)
        self.form.table_wanted.connect(self.files.load_table)
        self.plot.dragged.connect(lambda field, text: session.edit(field, {field: text}))
        self.plot.released.connect(self._end_gesture)
        session.entries_changed.connect(self._show_entries)
        session.scene_changed.connect(self._show_scene)
        session.layers_changed.connect(self._show_layers)
        session.refused.connect(self.form.explain)
        session.said.connect(self.statusBar().showMessage)
        session.refresh()

    @property
    def is_busy(self) -> bool:
        workers = self.session.designer, self.session.stock_designer, self.plot.worker
        return self.files.is_busy or any(worker.is_busy for worker in workers)

    def closeEvent(self, event: Any) -> None:
        self.form.flush_typing()
        if self.files.is_busy and not self._may_close:  # a file is being written
            event.ignore()
            QtCore.QTimer.singleShot(50, self.close)
        elif self._may_close or not self.session.document.is_modified:
            for worker in self.session.designer, self.session.stock_designer, self.plot.worker:
                worker.cancel()
        else:
            event.ignore()
            self.files.unless_work_is_lost(self._close_for_good)

    def dragEnterEvent(self, event: Any) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: Any) -> None:
        self.files.open(Path(event.mimeData().urls()[0].toLocalFile()))

    def _close_for_good(self) -> None:
        self._may_close = True
        QtCore.QTimer.singleShot(0, self.close)

    def _add_menus(self) -> None:
        files, session, keys = self.files, self.session, QtGui.QKeySequence.StandardKey
        file, edit, view = (self.menuBar().addMenu(name) for name in ("&File", "&Edit", "&View"))
        self._add(
            file,
            "Open...",
            files.choose_and_open,
            keys.Open,
            "A saved design, a spec file, or taps",
        )
        self._add(file, "Save", files.save, keys.Save)
        self._add(file, "Save as...", files.save_as, "Ctrl+Shift+S")
        self._add(file, "Export...", files.export, "Ctrl+E", "Taps, HDL, a flowgraph or a picture")
        self._add(file, "Open in GRC", files.open_in_grc)
        file.addSeparator()
        self._add(file, "Quit", self.close, "Ctrl+Q")
        self._add(edit, "Undo", partial(self._step, -1), keys.Undo)
        self._add(edit, "Redo", partial(self._step, 1), keys.Redo)
        edit.addSeparator()
        self._add(edit, "Design again", session.redesign, "F5")
        self._add(edit, "Cancel the design", session.cancel, "Esc")
        edit.addSeparator()
        copy = edit.addMenu("Copy as")
        self._add(copy, "Python", partial(files.copy, "Python"), "Ctrl+Shift+C")
        self._add(copy, "Command line", partial(files.copy, "command"))
        self._add(copy, "Expression for a GRC field", partial(files.copy, "expression"))
        self._add(copy, "GRC flowgraph", partial(files.copy, "flowgraph"))
        copy.addAction(self.commands["Open in GRC"])
        self._add(view, "Pin", session.pin, "Ctrl+P", "Keep this response in view, for comparison")
        self._add(view, "Clear pins", session.unpin, "Ctrl+Shift+P")
        stock = self._add(
            view, "Stock firdes", self._compare, "Ctrl+D", "Overlay stock firdes for the same spec"
        )
        stock.setCheckable(True)
        view.addSeparator()
        for name in "light", "dark":
            self._add(
                view,
                f"{name.title()} theme",
                partial(use_theme, QtWidgets.QApplication.instance(), name),
            )

        bar = self.toolbar = self.addToolBar("Commands")
        bar.setMovable(False)
        bar.toggleViewAction().setVisible(False)
        for group in (
            ("Open...", "Save", "Export..."),
            ("Undo", "Redo"),
            ("Pin", "Clear pins", "Stock firdes"),
        ):
            bar.addActions([self.commands[text] for text in group])
            bar.addSeparator()
        bar.addAction(copy.menuAction())
        bar.widgetForAction(copy.menuAction()).setPopupMode(
            QtWidgets.QToolButton.ToolButtonPopupMode.InstantPopup
        )

    def _add(
        self, menu: Any, text: str, work: Callable[[], Any], keys: Any = "", hint: str = ""
    ) -> Any:
        action = self.commands[text] = menu.addAction(text)
        action.triggered.connect(lambda: work())
        action.setShortcuts([keys] if isinstance(keys, str) else keys)
        action.setToolTip(hint or text)
        return action

    def _add_status_bar(self) -> None:
        self.state = QtWidgets.QLabel(textFormat=Qt.TextFormat.RichText)
        self.progress = QtWidgets.QProgressBar(
            textVisible=False, maximumWidth=160, maximumHeight=14
        )
        self.cancel = QtWidgets.QToolButton(text="Cancel", clicked=self.session.cancel)
        for widget in self.state, self.progress, self.cancel:
            self.statusBar().addPermanentWidget(widget)
        self.statusBar().setFixedHeight(self.statusBar().sizeHint().height())
        self.statusBar().showMessage(_HINT)
        self._show_progress()
        QtCore.QTimer(self, timeout=self._show_progress).start(int(500 * _QUIET_SECONDS))

    def _step(self, steps: int) -> None:
        self.form.flush_typing()
        self.session.step(steps)

    def _compare(self) -> None:
        self.session.compare_with_stock(self.commands["Stock firdes"].isChecked())

    def _end_gesture(self) -> None:
        self.session.document.end_gesture()

    def _show_entries(self) -> None:
        document = self.session.document
        self.form.show_entries(document.entries)
        if self.session.is_current:
            self.form.clear_messages()
        name = document.path.name if document.path else "Untitled"
        self.setWindowTitle(f"{name.replace('[*]', '')}[*] - remezfir")
        self.setWindowModified(document.is_modified)
        self.commands["Undo"].setEnabled(document.can_step(-1))
        self.commands["Redo"].setEnabled(document.can_step(1))
        self._show_grips()

    def _show_scene(self) -> None:
        assert self.session.scene
        if self.session.scene.entries["shape"] != self._shape_drawn:
            self._shape_drawn = self.session.scene.entries["shape"]
            self.plot.show_everything()
        self.form.clear_messages()
        self.panel.show_summary(self.session.scene.summary)
        self._show_grips()

    def _show_grips(self) -> None:
        scene, entries = self.session.scene, self.session.document.entries
        is_same_shape = scene and scene.entries["shape"] == entries["shape"]
        self.plot.set_grips(
            grips_of(entries, scene.layers[0].trace.spec if scene and is_same_shape else None)
        )

    def _show_layers(self) -> None:
        self.plot.show_layers(self.session.layers)
        self.commands["Clear pins"].setEnabled(bool(self.session.pins))

    def _show_progress(self) -> None:
        run, text = self.session.designer.current, ""
        is_slow = run is not None and time.monotonic() - run.began > _QUIET_SECONDS
        if run and is_slow:
            length = f", at {run.stopper.numtaps:,} taps" if run.stopper.numtaps else ""
            text = "Searching for integer taps" if run.has_produced else f"Designing{length}"
            self.progress.setRange(0, 100 if 0 < run.fraction < 1 else 0)
            self.progress.setValue(int(100 * run.fraction))
        elif self.form.messages() and self.session.scene and not self.session.is_current:
            text = coloured("The plot shows the last good design.", colours_of(self).bad)
        self.state.setText(text)
        self.progress.setVisible(is_slow)
        self.cancel.setVisible(is_slow)
