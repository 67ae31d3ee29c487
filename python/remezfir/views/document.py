"""What the designer window is editing: its entries, their history, and its file."""

from __future__ import annotations

from collections.abc import Hashable
from pathlib import Path

from ..jobs import Entries

_MAX_UNDO = 1000


class Document:
    """Attributes:
    path: the file that was last opened or saved, if any.
    may_overwrite: whether writing that file again would lose nothing, such as a comment.
    """

    def __init__(self, entries: Entries) -> None:
        self._history, self._place = [entries], 0
        self._saved: Entries = entries
        self._gesture: Hashable = None
        self.path: Path | None = None
        self.may_overwrite = False

    @property
    def entries(self) -> Entries:
        return self._history[self._place]

    @property
    def is_modified(self) -> bool:
        return self.entries != self._saved

    def change(self, entries: Entries, gesture: Hashable = None) -> None:
        """Changes in a row with the same `gesture`, such as those of a drag, undo as one."""
        if entries == self.entries:
            return
        goes_on = gesture is not None and gesture == self._gesture
        self._history = [*self._history[: self._place + (not goes_on)][-_MAX_UNDO:], entries]
        self._place, self._gesture = len(self._history) - 1, gesture

    def end_gesture(self) -> None:
        self._gesture = None

    def can_step(self, steps: int) -> bool:
        return 0 <= self._place + steps < len(self._history)

    def step(self, steps: int) -> None:
        """-1 is undo, and 1 is redo."""
        if self.can_step(steps):
            self._place, self._gesture = self._place + steps, None

    def mark_saved(self, entries: Entries, path: Path | None, may_overwrite: bool) -> None:
        self._saved, self.path, self.may_overwrite = entries, path, may_overwrite
        self._gesture = None
