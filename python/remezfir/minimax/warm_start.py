"""Starts the exchange from the extremal frequencies of an earlier design for a similar spec."""

from __future__ import annotations

from operator import sub

from ..bindings import core
from ..numerics import Status
from ..results import Design
from ..spec import Spec, SpecError, format_value

# The furthest that an edge may move, in units of Nyquist / numtaps. A larger move can change the
# number of ripples in a band, and a fresh start is then faster.
_MAX_EDGE_SHIFT = 0.35


def checked_previous(previous: Design | None) -> Design | None:
    """Checks the argument `previous`. A quantised design is replaced by its unquantised one."""
    if not (previous is None or isinstance(previous, Design)):
        raise SpecError(
            f"previous is {format_value(previous)}. Give an earlier Design, or leave it out."
        )
    return None if previous is None else previous.unquantized()


def is_comparable(previous: Design | None, spec: Spec) -> bool:
    """Whether `previous` is an optimal real design of the same structure as `spec`."""
    if previous is None or previous.status is not Status.OPTIMAL or previous.spec.two_sided:
        return False
    old = previous.spec
    return (old.kind, len(old.bands), len(old.forced)) == (
        spec.kind,
        len(spec.bands),
        len(spec.forced),
    )


def lengths_are_close(numtaps: int, other: int) -> bool:
    """Whether the extremal frequencies for `other` taps are a good start for `numtaps` taps."""
    return abs(numtaps - other) <= 2 + numtaps / 100


def starting_reference(previous: Design | None, spec: Spec, numtaps: int) -> bytes:
    """The extremal frequencies of `previous`, moved to follow the band edges of `spec`.

    They are the bytes of a float64 array, with Nyquist at 1. The result is empty if `previous` is
    too different to help.
    """
    if (
        previous is None
        or not lengths_are_close(numtaps, len(previous))
        or not is_comparable(previous, spec)
    ):
        return b""
    before, after = _normalised_edges(previous.spec), _normalised_edges(spec)
    if max(map(abs, map(sub, before, after))) * numtaps > _MAX_EDGE_SHIFT:
        return b""
    reference = previous.extremal_frequencies
    nyquist = previous.spec.fs / 2
    return core.moved_with_edges(reference if nyquist == 1 else reference / nyquist, before, after)


def _normalised_edges(spec: Spec) -> list[float]:
    nyquist = spec.fs / 2
    return [edge / nyquist for band in spec.bands for edge in (band.lo, band.hi)]
