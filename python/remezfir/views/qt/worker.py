"""Runs jobs off the GUI's thread. Only the latest one matters."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from ...numerics import Stopped, Stopper, watched_by
from .toolkit import QtCore, Signal

Job = Callable[[], Iterable[Any]]

# A job this young may give its first result before the next one replaces it. Otherwise a steady
# drag would cancel every design.
_GRACE_SECONDS = 0.2
# A job that is inside a library may be slow to stop. This many may still be running.
_MAX_THREADS = 3


@dataclass(eq=False)
class Run:
    """One job under way. `fraction` is 0 until it reports progress."""

    began: float = field(default_factory=time.monotonic)
    stopper: Stopper = field(default_factory=Stopper)
    fraction: float = 0.0
    has_produced: bool = False


class Worker(QtCore.QObject):
    """A job yields results. The signals arrive on the GUI's thread.

    Attributes:
        current: the run whose results count, or None.
    """

    produced = Signal(object)
    failed = Signal(object)  # with the exception
    _reported = Signal(object, str, object)

    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self.current: Run | None = None
        self._waiting: Job | None = None
        self._alive: set[Run] = set()
        self._grace = QtCore.QTimer(self, singleShot=True, timeout=self._move_on)
        self._reported.connect(self._receive)

    @property
    def is_busy(self) -> bool:
        return self.current is not None or self._waiting is not None

    @property
    def has_threads(self) -> bool:
        return bool(self._alive)

    def submit(self, job: Job) -> None:
        self._waiting = job
        run = self.current
        if run is None or run.has_produced:
            self._move_on()
        elif not self._grace.isActive():
            self._grace.start(max(int(1000 * (run.began + _GRACE_SECONDS - time.monotonic())), 0))

    def cancel(self) -> None:
        self._waiting = None
        self._move_on()

    def _move_on(self) -> None:
        self._grace.stop()
        if self.current:
            self.current.stopper.stop()
            self.current = None
        if self._waiting and len(self._alive) < _MAX_THREADS:
            job, self._waiting = self._waiting, None
            self.current = run = Run()
            self._alive.add(run)
            threading.Thread(target=self._work, args=(job, run), daemon=True).start()

    def _work(self, job: Job, run: Run) -> None:
        def report(event: str, value: Any = None) -> None:
            with suppress(RuntimeError, AttributeError):  # the window has gone
                self._reported.emit(run, event, value)

        try:
            with run.stopper.obeyed(), watched_by(lambda done: setattr(run, "fraction", done)):
                for result in job():
                    report("produced", result)
        except Stopped:
            report("ended")
        except Exception as error:
            report("ended", error)
        else:
            report("ended")

    def _receive(self, run: Run, event: str, value: Any) -> None:
        is_current = run is self.current
        if event == "produced" and is_current:
            run.has_produced = True
            self.produced.emit(value)
        elif event == "ended":
            self._alive.discard(run)
            self.current = None if is_current else self.current
            if is_current and value is not None and self._waiting is None:
                self.failed.emit(value)
        if self._waiting and (self.current is None or self.current.has_produced):
            self._move_on()
