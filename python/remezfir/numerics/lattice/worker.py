"""Calls fpylll and HiGHS in a process of their own.

In this one, fpylll would take over Ctrl-C and the other signals, fail to load off the main
thread, and hold the GIL, which stalls Python blocks. HiGHS could not be interrupted.
"""

from __future__ import annotations

import atexit
import math
import os
import pickle
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...portability import SHIELDED_FROM_CTRL_C, after_fork_in_child, wait_for_input
from ...spec import DesignError

_MOST_IDLE = 4


class OutOfTime(Exception):
    pass


class _Helper:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-I", str(Path(__file__).with_name("worker_process.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
            **SHIELDED_FROM_CTRL_C,
        )
        self._send([str(entry) for entry in sys.path])

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def ask(self, job: str, arguments: tuple[Any, ...], seconds: float) -> Any:
        assert self._process.stdout
        self._send((job, arguments))
        if seconds < math.inf and not wait_for_input(self._process.stdout, seconds):
            raise OutOfTime
        return pickle.load(self._process.stdout)

    def stop(self) -> None:
        self._process.kill()
        with suppress(OSError), self._process:  # closes the pipes and waits
            pass

    def _send(self, message: object) -> None:
        assert self._process.stdin
        pickle.dump(message, self._process.stdin)
        self._process.stdin.flush()


_idle: list[_Helper] = []
_parents_helpers: list[_Helper] = []


def call(job: str, *arguments: Any, seconds: float = math.inf) -> Any:
    """Runs a function of worker_process.py. Each thread that calls gets a helper to itself."""
    helper = None
    try:
        helper = _take()
        worked, reply = helper.ask(job, arguments, seconds)
        if len(_idle) < _MOST_IDLE:
            _idle.append(helper)
            helper = None
    except (OSError, EOFError, pickle.UnpicklingError) as error:
        worked, reply = False, f"{type(error).__name__}: {error}"
    finally:
        if helper:
            helper.stop()
    if not worked:
        raise DesignError(
            f"The process that runs fpylll and HiGHS failed ({reply}). Check that "
            f'{sys.executable} can import fpylll, or use method="round".'
        )
    return reply


def _take() -> _Helper:
    with suppress(IndexError):
        while not (helper := _idle.pop()).alive:
            helper.stop()
        return helper
    return _Helper()


@atexit.register
def _stop_all() -> None:
    while _idle:
        _idle.pop().stop()


def _disown() -> None:
    """A forked child must not talk to its parent's helpers, nor wait for them."""
    _parents_helpers.extend(_idle)
    _idle.clear()


after_fork_in_child(_disown)
