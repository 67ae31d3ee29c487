"""Keeps numpy's and scipy's linear algebra on one thread.

The round-off in BLAS depends on the number of threads, and a difference in the last bit can lead a
search to another filter. With one thread, the result does not depend on the number of cores.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

_lock = threading.Lock()
_limit = ExitStack()
_users = 0  # how many `one_blas_thread` blocks are running, on all threads


@cache
def _libraries() -> Any:
    import scipy.linalg  # noqa: F401  (it may bring a BLAS of its own, which must be found too)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limits BLAS to one thread inside the `with` block.

    The limit applies to the whole process, so it is lifted only when the last such block ends.
    """
    global _users
    with _lock:
        if not _users:
            _limit.enter_context(_libraries().limit(limits=1))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _limit.close()
