"""Reports the progress of a long job, on a progress bar or to the user's function."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..spec import SpecError, format_value

OnProgress = Callable[[float], None]  # a solver calls it with the fraction that is done
Progress = bool | Callable[[float], object] | None  # the user's `progress` argument

# A bar that the user did not ask for appears only after this long.
_QUIET_SECONDS = 0.5
# By default, designs up to this length are too quick to need a bar, and skip the cost of one.
_MAX_UNWATCHED_TAPS = 2000


def ignore_progress(fraction: float) -> None:
    """The callback to use when progress is not shown."""


def progress_between(on_progress: OnProgress, begin: float, end: float) -> OnProgress:
    """A callback for one stage of a job. It maps the stage's 0 to 1 onto `begin` to `end`."""
    return lambda fraction: on_progress(begin + (end - begin) * fraction)


def needs_progress(progress: Progress, numtaps: float) -> bool:
    """Whether a design should set up progress reporting, which slows the shortest designs."""
    return progress is not False and (progress is not None or numtaps > _MAX_UNWATCHED_TAPS)


@contextmanager
def progress_display(progress: Progress, title: str) -> Iterator[OnProgress]:
    """Yields a callback for the fraction of the job that is done.

    The fraction that the user sees never falls, and reaches 1 when the job succeeds.

    Args:
        progress: the user's function of that fraction, or whether to draw a bar. None draws a bar
            if stderr is a terminal and the job takes a while.
        title: the label of the bar.
    """
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise SpecError(f"progress is {format_value(progress)}. Give True, False or a function.")
    done = 0.0
    with _display(progress, title) as show:

        def on_progress(fraction: float) -> None:
            nonlocal done
            if done < 1 and fraction > done:
                done = min(fraction, 1.0)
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
            yield lambda fraction: bar.update(fraction - bar.n)
    else:
        yield ignore_progress
