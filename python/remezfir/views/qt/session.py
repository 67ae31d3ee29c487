"""Keeps the design in step with the entries. It holds the window's state, and no widget."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import partial
from pathlib import Path
from typing import Any

from ... import families
from ...files import AnyFilter
from ...jobs import Entries
from ...results import synopsis
from ...spec import DesignError, SpecError
from .. import scenes
from ..document import Document
from ..frame import Layer
from ..scenes import Opened, Scene
from ..typed import example_of
from .toolkit import QtCore, Signal
from .worker import Worker

_MAX_REMEMBERED = 16
_MAX_PINS = 8


def words_for(error: Exception) -> str:
    if isinstance(error, SpecError | DesignError):
        return error.reason if isinstance(error, DesignError) else str(error)
    return "Out of memory." if isinstance(error, MemoryError) else f"It failed with {error!r}."


class Session(QtCore.QObject):
    """Attributes:
    scene: the last good design, or None before the first.
    is_unreadable: says whether some entries have text that is no value.
    """

    entries_changed = Signal()
    scene_changed = Signal()
    layers_changed = Signal()
    refused = Signal(str, object)  # with the reason, and the field that was last changed
    said = Signal(str)

    def __init__(self, parent: Any, is_unreadable: Callable[[Entries], bool]) -> None:
        super().__init__(parent)
        self.document = Document(example_of(families.ALL_SHAPES["lowpass"]))
        self.scene: Scene | None = None
        self.pins: list[Layer] = []
        self._is_unreadable = is_unreadable
        self._asked: Hashable = None
        self._suspect: str | None = None
        self._by_shape: dict[str, Entries] = {}
        # An opened design is kept, since designing it again need not give the very same taps.
        self._opened: dict[Hashable, Scene] = {}
        self._remembered: dict[Hashable, Scene] = {}
        self._stock: Layer | None = None
        self._shows_stock = False
        self.designer, self.stock_designer = Worker(self), Worker(self)
        self.designer.produced.connect(self._show)
        self.designer.failed.connect(self._refuse)
        self.stock_designer.produced.connect(self._show_stock)
        self.stock_designer.failed.connect(lambda error: self._show_stock((None, words_for(error))))

    @property
    def fs(self) -> float:
        return self.scene.layers[0].trace.fs if self.scene else 48e3

    @property
    def layers(self) -> list[Layer]:
        stock = [self._stock] if self._stock else []
        return [*self.scene.layers, *stock, *self.pins] if self.scene else []

    @property
    def is_current(self) -> bool:
        """Whether the scene is for the entries as they are now."""
        return self.scene is not None and self._key(self.scene.entries) == self._key(
            self.document.entries
        )

    @property
    def shows_an_opened_design(self) -> bool:
        return any(self.scene is one for one in self._opened.values())

    def final_result(self) -> AnyFilter | None:
        return self.scene.result if self.scene and self.scene.is_final and self.is_current else None

    def edit(self, field: str, changes: Entries, merges: bool = True) -> None:
        """With `merges`, edits of one field undo together until the document's gesture ends."""
        entries = {name: one for name, one in {**self.document.entries, **changes}.items() if one}
        self.document.change(entries, field if merges else None)
        self.refresh(field)

    def choose_shape(self, name: str) -> None:
        """Each shape keeps its own entries, and starts from its example at this sample rate."""
        entries = self.document.entries
        self._by_shape[entries["shape"]] = entries
        known = self._by_shape.get(name, {})
        fs = entries.get("fs") if entries["shape"] != "hum_comb" else None
        is_usable = known and "spec" not in known
        self.document.change(known if is_usable else example_of(families.ALL_SHAPES[name], fs))
        self.refresh()

    def step(self, steps: int) -> None:
        self.document.step(steps)
        self.refresh()

    def take(self, found: Opened) -> None:
        if found.pin:
            self.pins = [*self.pins, found.pin][-_MAX_PINS:]
        if found.entries is not None:
            self.document, self._asked = Document(found.entries), None
            self._opened = {self._key(found.entries): found.scene} if found.scene else {}
            self._remembered.clear()  # a table's file may have changed
            self.document.mark_saved(
                found.entries, None if found.pin else found.path, found.may_overwrite
            )
        self.refresh()
        self.layers_changed.emit()
        self.said.emit(found.remark or f"Opened {found.path}.")

    def mark_saved(self, entries: Entries, path: Path) -> None:
        self.document.mark_saved(entries, path, True)
        self.entries_changed.emit()

    def pin(self) -> None:
        if self.scene:
            trace = self.scene.layers[0].trace._replace(label=synopsis(self.scene.result.figures))
            self.pins = [*self.pins, Layer(trace, "pin")][-_MAX_PINS:]
            self.layers_changed.emit()

    def unpin(self) -> None:
        self.pins = []
        self.layers_changed.emit()

    def compare_with_stock(self, compares: bool) -> None:
        self._shows_stock = compares
        self.stock_designer.cancel()
        if compares and self.scene:
            self.stock_designer.submit(partial(_stock_job, self.scene))
        else:
            self._show_stock((None, ""))

    def cancel(self) -> None:
        if self.designer.is_busy:
            self.designer.cancel()
            self._asked = None
            self.refused.emit(
                "The design was cancelled. Change a value, or press F5.", self._suspect
            )

    def redesign(self) -> None:
        self._asked = None
        self._remembered.clear()
        self.refresh(self._suspect)

    def refresh(self, suspect: str | None = None) -> None:
        entries = self.document.entries
        self.entries_changed.emit()
        if self._asked is not None and not self._shows_stock:
            self.said.emit("")  # it was about other entries
        if self._is_unreadable(entries):
            self.designer.cancel()
            self._asked = None
            return
        if (key := self._key(entries)) == self._asked:
            return
        self._asked, self._suspect = key, suspect
        if known := self._opened.get(key) or self._remembered.get(key):
            self.designer.cancel()
            self._show(known)
        else:
            self.designer.submit(partial(scenes.scenes_for, entries))

    @staticmethod
    def _key(entries: Entries) -> Hashable:
        try:
            return scenes.design_key(entries)
        except SpecError:  # the design will explain it
            return frozenset(entries.items())

    def _refuse(self, error: Exception) -> None:
        self.refused.emit(words_for(error), self._suspect)

    def _show(self, scene: Scene) -> None:
        before, self.scene = self.scene, scene
        if scene.is_final:
            self._remembered[self._key(scene.entries)] = scene
            if len(self._remembered) > _MAX_REMEMBERED:
                del self._remembered[next(iter(self._remembered))]
        is_new_spec = before is None or before.layers[0].trace.spec != scene.layers[0].trace.spec
        if self._shows_stock and is_new_spec:
            self._stock = None  # its count of taps is for another spec
            self.stock_designer.submit(partial(_stock_job, scene))
        self.scene_changed.emit()
        self.layers_changed.emit()

    def _show_stock(self, found: tuple[Layer | None, str]) -> None:
        self._stock = found[0]
        self.said.emit(found[1])
        self.layers_changed.emit()


def _stock_job(scene: Scene) -> list[tuple[Layer, str]]:
    return [scenes.stock_layer(scene)]
