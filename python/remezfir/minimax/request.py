"""What `design` hands to the solver of an objective."""

from __future__ import annotations

from typing import NamedTuple

from ..numerics import Progress
from ..results import Design
from ..spec import Spec, SpecError, gain_at_nyquist, least_length, shown


class DesignRequest(NamedTuple):
    """The arguments of `design`, checked. `held` has the numbers of the bands to hold."""

    spec: Spec
    numtaps: int | None
    delay: float | None
    parity: str | None
    multiple: int
    held: tuple[int, ...]
    max_taps: int
    tol: float
    previous: Design | None
    progress: Progress

    def lengths(self) -> list[range]:
        """The lengths that the result may have, in a range for each parity."""
        if self.numtaps is not None:
            return [range(self.numtaps, self.numtaps + 1)]
        return allowed_lengths(self.spec, self.parity, self.multiple, self.max_taps)


def allowed_lengths(spec: Spec, parity: str | None, multiple: int, max_taps: int) -> list[range]:
    """The lengths that are allowed, in a range for each parity."""
    if parity == "odd" and multiple % 2 == 0:
        raise SpecError(f"No multiple of {multiple} is odd. Drop parity, or change multiple.")
    firsts = [multiple, 2 * multiple] if multiple % 2 else [multiple]
    step = firsts[-1]
    firsts = [first for first in firsts if parity != ("even" if first % 2 else "odd")]
    if spec.two_sided:
        return [range(first, max_taps + 1, step) for first in firsts]
    possible = [n for n in firsts if not (spec.zero_at_nyquist(n) and gain_at_nyquist(spec))]
    if not possible:
        raise SpecError(
            f"The gain at Nyquist is to be {shown(gain_at_nyquist(spec))}, but a "
            f"{spec.kind} filter of {'odd' if firsts[0] % 2 else 'even'} length always has 0 "
            "there. Change parity or multiple, or end the band below Nyquist."
        )
    leasts = [least_length(spec, first % 2) for first in possible]
    return [
        range(least + (first - least) % step, max_taps + 1, step)
        for first, least in zip(possible, leasts, strict=True)
    ]
