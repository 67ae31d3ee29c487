"""Does slow work off the stream's thread, and skips what a later request makes needless."""

from __future__ import annotations

import threading
from collections.abc import Callable, Set
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

Wanted = TypeVar("Wanted")

_MOST_WAITING = 64


@dataclass(frozen=True)
class Change(Generic[Wanted]):
    apply: Callable[[Wanted], Wanted]  # raises if it is malformed
    keys: Set[str]  # what it overwrites
    origin: Any = None  # for `fulfil` and `fail`


class LastWins(Generic[Wanted]):
    """Fulfils all the changes that are waiting in one go.

    If that fails, it halves them until the one at fault is found, so the others still count.
    The thread lives only while there is work.
    """

    def __init__(
        self,
        first: Wanted,
        fulfil: Callable[[Wanted, Any], None],
        fail: Callable[[Exception, Any], None],
    ) -> None:
        self._latest = self._fulfilled = first
        self._fulfil, self._fail = fulfil, fail
        self._waiting: list[Change[Wanted]] = []
        self._before: list[Wanted] = []  # what each of those is applied to
        self._lock = threading.Condition()
        self._busy = False

    def submit(self, change: Change[Wanted]) -> None:
        """A malformed change raises here."""
        with self._lock:
            before, self._latest = self._latest, change.apply(self._latest)
            self._waiting.append(change)
            self._before.append(before)
            if len(self._waiting) > _MOST_WAITING:
                self._drop_one_that_is_overwritten()
            if not self._busy:
                threading.Thread(target=self._work, name="remezfir design", daemon=True).start()
                self._busy = True

    def do_now(self, change: Change[Wanted]) -> None:
        """On this thread, after all that is waiting. Every failure is raised."""
        with self._lock:
            self.wait()
            wanted = change.apply(self._latest)
            self._fulfil(wanted, change.origin)
            self._latest = self._fulfilled = wanted

    def wait(self, timeout: float | None = None) -> bool:
        with self._lock:
            return self._lock.wait_for(lambda: not self._busy, timeout)

    def _drop_one_that_is_overwritten(self) -> None:
        """Those up to the one that overwrites it must be valid without it: a lower sample rate,
        say, may need the lower edges that came first."""
        for index in range(len(self._waiting) - 1):
            alive, state, states = set(self._waiting[index].keys), self._before[index], []
            rest = self._waiting[index + 1 :]
            if not all(any(key in later.keys for later in rest) for key in alive):
                continue
            with suppress(Exception):
                for later in rest:
                    states.append(state)
                    state = later.apply(state)
                    if not (alive := alive - later.keys):
                        del self._waiting[index]
                        self._before[index : index + len(states) + 1] = states
                        return

    def _work(self) -> None:
        while True:
            with self._lock:
                changes, self._waiting, self._before = self._waiting, [], []
                if not changes:
                    self._latest, self._busy = self._fulfilled, False
                    self._lock.notify_all()
                    return
            if not self._settle(changes):
                with self._lock:
                    self._latest = self._fulfilled
                    for index, change in enumerate(self._waiting):
                        self._before[index] = self._latest
                        with suppress(Exception):  # it is reported when its turn comes
                            self._latest = change.apply(self._latest)

    def _settle(self, changes: list[Change[Wanted]]) -> bool:
        """Whether they all worked."""
        try:
            wanted = self._fulfilled
            for change in changes:
                wanted = change.apply(wanted)
            self._fulfil(wanted, changes[-1].origin)
            self._fulfilled = wanted
            return True
        except Exception as error:  # whatever it is, the flowgraph goes on
            if len(changes) == 1:
                self._fail(error, changes[0].origin)
                return False
        self._settle(changes[: len(changes) // 2])
        self._settle(changes[len(changes) // 2 :])
        return False
