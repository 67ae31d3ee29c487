"""Does slow work off the stream's thread, and skips what a later request makes needless."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable
from typing import Any, Generic, TypeVar

Wanted = TypeVar("Wanted")

_MOST_WAITING = 64


class LastWins(Generic[Wanted]):
    """If the last of a burst fails, the one before it is tried, as if each had had its turn.

    The thread lives only while there is work. `origin` is whatever `fail` needs to name a request.
    """

    def __init__(
        self,
        first: Wanted,
        fulfil: Callable[[Wanted, Any], None],
        fail: Callable[[Exception, Any], None],
    ) -> None:
        self._latest = self._fulfilled = first
        self._fulfil, self._fail = fulfil, fail
        self._waiting: deque[tuple[Wanted, Any]] = deque(maxlen=_MOST_WAITING)
        self._lock = threading.Condition()
        self._busy = False

    def submit(self, change: Callable[[Wanted], Wanted], origin: Any) -> None:
        """`change` makes the request from the latest one. If it raises, nothing is submitted."""
        with self._lock:
            self._latest = change(self._latest)
            self._waiting.append((self._latest, origin))
            if not self._busy:
                threading.Thread(target=self._work, name="remezfir design", daemon=True).start()
                self._busy = True

    def do_now(self, change: Callable[[Wanted], Wanted], origin: Any) -> None:
        """On this thread, after all that is waiting. Failures are raised."""
        with self._lock:
            self.wait()
            wanted = change(self._latest)
            self._fulfil(wanted, origin)
            self._latest = self._fulfilled = wanted

    def wait(self, timeout: float | None = None) -> bool:
        with self._lock:
            return self._lock.wait_for(lambda: not self._busy, timeout)

    def _work(self) -> None:
        while True:
            with self._lock:
                if not self._waiting:
                    self._latest, self._busy = self._fulfilled, False
                    self._lock.notify_all()
                    return
                wanted, origin = self._waiting.pop()
                fallbacks = list(self._waiting)
                self._waiting.clear()
            try:
                self._fulfil(wanted, origin)
                self._fulfilled = wanted
            except Exception as error:  # whatever it is, the flowgraph goes on
                with self._lock:
                    self._waiting = deque([*fallbacks, *self._waiting], _MOST_WAITING)
                self._fail(error, origin)
