"""Starts a design from an earlier one for nearly the same spec."""

from __future__ import annotations

from operator import sub

from ..bindings import core
from ..numerics import Status
from ..results import Design
from ..spec import Spec, SpecError, shown

# An edge that moves further, in units of Nyquist over the length, takes ripples from one band to
# another. A fresh start knows how many.
_FURTHEST = 0.35


def checked_previous(previous: Design | None) -> Design | None:
    if not (previous is None or isinstance(previous, Design)):
        raise SpecError(f"previous is {shown(previous)}. Give an earlier Design, or leave it out.")
    return None if previous is None else previous.unquantized


def alike(previous: Design | None, spec: Spec) -> bool:
    """Whether its figures say anything about a filter for this spec."""
    if previous is None or previous.status is not Status.OPTIMAL or previous.spec.two_sided:
        return False
    old = previous.spec
    return (old.kind, len(old.bands), len(old.forced)) == (
        spec.kind,
        len(spec.bands),
        len(spec.forced),
    )


def warm_start(previous: Design | None, spec: Spec, numtaps: int) -> bytes:
    """Its extremal frequencies, moved with the edges. Empty if they would be no help."""
    if (
        previous is None
        or abs(numtaps - len(previous)) > 2 + numtaps / 100
        or not alike(previous, spec)
    ):
        return b""
    before, after = _edges(previous.spec), _edges(spec)
    if max(map(abs, map(sub, before, after))) * numtaps > _FURTHEST:
        return b""
    reference, nyquist = previous.extremal_frequencies, previous.spec.fs / 2
    return core.moved_with_edges(reference if nyquist == 1 else reference / nyquist, before, after)


def _edges(spec: Spec) -> list[float]:
    nyquist = spec.fs / 2
    return [edge / nyquist for band in spec.bands for edge in (band.lo, band.hi)]
