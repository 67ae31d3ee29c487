"""Tells how far a long job has come."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..spec import SpecError, shown

OnProgress = Callable[[float], None]
Progress = bool | Callable[[float], object] | None

_QUIET_SECONDS = 0.5
_MOST_UNWATCHED_TAPS = 2000


def ignore_progress(share: float) -> None:
    """For work that nobody watches."""


def progress_between(on_progress: OnProgress, begin: float, end: float) -> OnProgress:
    return lambda share: on_progress(begin + (end - begin) * share)


def needs_progress(progress: Progress, numtaps: float) -> bool:
    """Whether a design has to report. Even that much is too slow for the shortest."""
    return progress is not False and (progress is not None or numtaps > _MOST_UNWATCHED_TAPS)


@contextmanager
def progress_display(progress: Progress, title: str) -> Iterator[OnProgress]:
    """Yields what to call with the share that is done. The user sees that only rise, up to 1.

    `progress` is the user's function of the share, or whether to draw a bar. None draws one if
    stderr is a terminal and the job takes a while.
    """
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise SpecError(f"progress is {shown(progress)}. Give True, False or a function.")
    done = 0.0
    with _display(progress, title) as show:

        def on_progress(share: float) -> None:
            nonlocal done
            if share > done < 1:
                done = min(share, 1.0)
                show(done)

        yield on_progress
        on_progress(1.0)


@contextmanager
def _display(progress: Progress, title: str) -> Iterator[Callable[[float], object]]:
    if callable(progress):
        yield progress
    elif progress or (progress is None and getattr(sys.stderr, "isatty", bool)()):
        from tqdm import tqdm

        layout = "{l_bar}{bar}| {elapsed}"
        delay = 0 if progress else _QUIET_SECONDS
        with tqdm(desc=title, total=1, bar_format=layout, delay=delay, leave=False) as bar:
            yield lambda share: bar.update(share - bar.n)
    else:
        yield ignore_progress
