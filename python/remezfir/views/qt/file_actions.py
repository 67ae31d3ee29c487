"""The designer window's commands that open, save and copy."""

from __future__ import annotations

import re
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ...jobs import Entries
from ...spec import collect_warnings
from .. import scenes
from ..typed import shape_in, typed
from .form import in_the_windows_words
from .session import Session, words_for
from .toolkit import Qt, QtCore, QtWidgets
from .worker import Worker

# The first two can be opened again with all their settings, so only they count as saving the work.
_DOCUMENTS = {
    ".toml": "Spec file, with every setting",
    ".json": "Saved design, with its exact taps",
}
_EXPORTS = {
    ".csv": "Taps for GNU Radio's File Taps Loader",
    ".txt": "Taps as text",
    ".npy": "Taps for numpy",
    ".mat": "Taps for MATLAB",
    ".coe": "Integer taps for Xilinx",
    ".h": "Integer taps as a C header",
    ".mem": "Integer taps for $readmemh",
    ".mif": "Integer taps for Quartus",
    ".vh": "Integer taps as a Verilog include",
    ".ftr": "Integer taps for the AD9361",
    ".wav": "Impulse response as audio",
    ".vhd": "VHDL filter and test bench",
    ".v": "Verilog filter and test bench",
    ".grc": "GRC flowgraph",
    ".png": "Picture",
    ".svg": "Vector picture",
    ".pdf": "PDF picture",
}
_OPENED = (
    "Designs, specs and taps (*.json *.toml *.csv *.txt *.xlsx *.npy *.npz *.mat *.fcf *.wav *.coe "
    "*.h *.mem *.mif *.hex *.v *.vh *.ftr);;All files (*)"
)
_TABLES = "Tables (*.csv *.txt *.tsv *.s2p *.s3p *.s4p *.ts);;All files (*)"
_ADVICE = {
    "expression": " Paste it into a Taps field, and import remezfir from gnuradio.",
    "flowgraph": " It is the text of a .grc file.",
}
_DESIGNED_AGAIN = " It designs the filter again. For exactly these taps, load the saved file."
_POLL_MILLISECONDS = 20


class FileActions(QtCore.QObject):
    """Files are read and written off the GUI's thread too."""

    def __init__(self, window: Any, session: Session) -> None:
        super().__init__(window)
        self._window, self._session = window, session
        self._workers: list[Worker] = []

    @property
    def is_busy(self) -> bool:
        return any(worker.is_busy for worker in self._workers)

    def unless_work_is_lost(self, proceed: Callable[[], Any]) -> None:
        """Calls `proceed` now, after saving, or never, as the user chooses."""
        self._window.form.flush_typing()
        buttons = QtWidgets.QMessageBox.StandardButton
        answer = buttons.Discard
        if self._session.document.is_modified:
            answer = QtWidgets.QMessageBox.question(
                self._window,
                "Unsaved changes",
                "This filter has changes that are not saved. Save them?",
                buttons.Save | buttons.Discard | buttons.Cancel,
                buttons.Save,
            )
        if answer == buttons.Save:
            self.save(proceed)
        elif answer == buttons.Discard:
            proceed()

    def choose_and_open(self) -> None:
        if path := self._chosen("Open", _OPENED):
            self.open(path)

    def open(self, path: Path) -> None:
        def take(found: scenes.Opened) -> None:
            if found.entries is None:
                self._session.take(found)
            else:
                self.unless_work_is_lost(lambda: self._session.take(found))

        fs = self._session.fs
        self._run("Could not open the file", lambda: scenes.opened(path, fs), take)

    def load_table(self) -> None:
        """A mask's rows go into the field, where they can be dragged. A response stays a file."""
        if path := self._chosen("Load a table", _TABLES):
            entries = {**self._session.document.entries, "table": str(path)}
            self._run(
                "Could not load the table",
                lambda: typed(entries)["table"],
                lambda table: self._session.edit("table", {"table": table}, merges=False),
            )

    def save(self, then: Callable[[], Any] | None = None) -> None:
        document = self._session.document
        if document.path and document.may_overwrite:
            self._write(document.path, then)
        else:
            self.save_as(then)

    def save_as(self, then: Callable[[], Any] | None = None) -> None:
        needs_json = "spec" in self._session.document.entries
        formats = {".json": _DOCUMENTS[".json"]} if needs_json else _DOCUMENTS
        if path := self._chosen_target("Save as", formats | _EXPORTS):
            self._write(path, then)

    def export(self) -> None:
        if path := self._chosen_target("Export", _EXPORTS):
            self._write(path, None)

    def copy(self, kind: str) -> None:
        """`kind` is "Python", "command", "expression" or "flowgraph"."""

        def to_clipboard(text: str) -> None:
            QtWidgets.QApplication.clipboard().setText(text)
            doubt = _DESIGNED_AGAIN if self._session.shows_an_opened_design else ""
            self._session.said.emit(f"Copied.{_ADVICE.get(kind, '')}{doubt}")

        work = partial(scenes.copied, kind)
        self._with_design("Nothing was copied", kind != "command", work, to_clipboard)

    def open_in_grc(self) -> None:
        """GRC has a clipboard of its own, so the block is copied from there."""

        def work(entries: Entries, result: Any) -> list[str]:
            return scenes.saved(
                entries, result, Path(tempfile.mkdtemp(prefix="remezfir-"), "design.grc")
            )

        def start(files: list[str]) -> None:
            QtCore.QProcess.startDetached(
                sys.executable, ["-m", "gnuradio.remezfir", "grc", *files]
            )
            self._session.said.emit(f"Opening {files[0]} in GRC. Copy its block from there.")

        self._with_design("There is no block", True, work, start)

    def _write(self, path: Path, then: Callable[[], Any] | None) -> None:
        def work(entries: Entries, result: Any) -> tuple[Entries, str]:
            with collect_warnings() as warnings:
                files = scenes.saved(entries, result, path)
            return entries, " ".join([f"Wrote {', '.join(files)}.", *warnings])

        def done(found: tuple[Entries, str]) -> None:
            self._session.said.emit(found[1])
            if path.suffix.lower() in _DOCUMENTS:
                self._session.mark_saved(found[0], path)
            if then:
                then()

        self._with_design("Nothing was saved", path.suffix.lower() != ".toml", work, done)

    def _with_design(
        self,
        failure: str,
        needs_result: bool,
        work: Callable[[Entries, Any], Any],
        then: Callable[[Any], Any],
    ) -> None:
        """What is saved or copied must be what the window shows, so it waits for that."""
        session = self._session
        self._window.form.flush_typing()
        if needs_result and session.final_result() is None:
            if not session.designer.is_busy:
                session.redesign()
            if not self._waits_for(session.designer):
                session.said.emit(f"{failure}.")
                return
            if session.final_result() is None:
                reasons = self._window.form.messages().values()
                self._complain(failure, " ".join(reasons))
                return
        self._run(failure, partial(work, session.document.entries, session.final_result()), then)

    def _waits_for(self, worker: Worker) -> bool:
        """False if the user gave up. No field can be changed meanwhile."""
        if not worker.is_busy:
            return True
        dialog = QtWidgets.QProgressDialog(
            "Finishing the design first...", "Cancel", 0, 0, self._window
        )
        timer = QtCore.QTimer(dialog, timeout=lambda: worker.is_busy or dialog.accept())
        timer.start(_POLL_MILLISECONDS)
        dialog.exec()
        timer.stop()  # after deleteLater, Python may free the lambda while the timer still exists
        dialog.deleteLater()
        return not worker.is_busy

    def _complain(self, failure: str, reason: str) -> None:
        words = in_the_windows_words(reason, shape_in(self._session.document.entries))
        icon = QtWidgets.QMessageBox.Icon.Warning
        box = QtWidgets.QMessageBox(icon, failure, f"{failure}. {words}", parent=self._window)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.open()

    def _run(self, failure: str, work: Callable[[], Any], then: Callable[[Any], Any]) -> None:
        """Each command has a worker of its own, so that none cancels another."""
        idle = next((one for one in self._workers if not one.has_threads), None)
        if idle:
            self._workers.remove(idle)
            idle.deleteLater()
        self._workers.append(worker := Worker(self))
        worker.produced.connect(then)
        worker.failed.connect(lambda error: self._complain(failure, words_for(error)))
        worker.submit(lambda: [work()])

    def _folder(self) -> Path:
        path = self._session.document.path
        return path.parent if path else Path.cwd()

    def _chosen(self, title: str, filters: str) -> Path | None:
        name, _ = QtWidgets.QFileDialog.getOpenFileName(
            self._window, title, str(self._folder()), filters
        )
        return Path(name) if name else None

    def _chosen_target(self, title: str, formats: dict[str, str]) -> Path | None:
        """A name with no extension gets that of the chosen format."""
        dialog = QtWidgets.QFileDialog(self._window, title, str(self._folder()))
        dialog.setAcceptMode(dialog.AcceptMode.AcceptSave)
        dialog.setNameFilters([f"{words} (*{suffix})" for suffix, words in formats.items()])
        dialog.setDefaultSuffix(next(iter(formats)))
        dialog.filterSelected.connect(
            lambda words: dialog.setDefaultSuffix(re.split(r"[*)]", words)[1])
        )
        path = self._session.document.path
        dialog.selectFile(path.stem if path else "filter")
        chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
        dialog.deleteLater()
        return chosen
