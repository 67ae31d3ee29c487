"""The minimax filter among any linear family of taps, by adding rows where the error peaks."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...numerics import (
    Constraints,
    FrequencyGrid,
    OnProgress,
    Status,
    TapArray,
    Targets,
    amplitude_of,
    minimise_level,
)
from ...results import Design, design_from_taps
from ...spec import Floats, Spec

MAX_UNKNOWNS = 1024

_DENSITY = 2.5
_MOST_ROUNDS = 40
_MOST_IDLE_ROUNDS = 6
_CEILING_SLACK = 1e-4


class TapBasis(NamedTuple):
    """The taps for a point x have the amplitude waves(f) @ x + offset.

    With a `delay`, that is their complex `centred_response`.
    """

    numtaps: int
    waves: Callable[[Floats], TapArray]
    taps: Callable[[Floats], TapArray]
    offset: float = 0.0
    delay: float | None = None

    def rows(self, at: Targets) -> Constraints:
        matrix = self.waves(at.f) * at.weight[:, None]
        return Constraints(matrix, (at.gain - self.offset) * at.weight, at.base, np.ones(len(at.f)))


class BasisSolution(NamedTuple):
    taps: TapArray
    level: float
    lower_bound: float
    rounds: int


def minimax_in_basis(
    spec: Spec,
    basis: TapBasis,
    tol: float,
    settle_at: float | None = None,
    on_progress: OnProgress | None = None,
) -> BasisSolution:
    """With `settle_at`, it stops as soon as it knows on which side of that level the optimum is."""
    axis, bounded = FrequencyGrid(spec, basis.numtaps, basis.delay), spec.transitions != "free"
    mesh = axis.mesh(_DENSITY, bounded)
    floor = 2e-14 * spec.peak_gain * float(mesh.weight.max())
    likely = 1.0 if all(band.limited for band in spec.bands) else 1e12 * floor
    fixed = basis.rows(mesh)
    added: list[Constraints] = []
    best, bound, idle = BasisSolution(np.empty(0), np.inf, 0, 0), 0.0, 0
    for rounds in range(1, _MOST_ROUNDS + 1):
        least = minimise_level(fixed.joined(*added), likely, tol / 10)
        taps, likely = basis.taps(least.point), max(least.level, floor)
        peaks, levels = axis.peaks(amplitude_of(taps, delay=basis.delay), bounded)
        gap, bound = best.level - bound, max(bound, least.lower_bound)
        # A gap's ceiling is far above the error, and need not be held to the error's last digits.
        level = float((levels - _CEILING_SLACK * peaks.base * (basis.delay is not None)).max())
        best = min(best, BasisSolution(taps, level, 0, 0), key=lambda one: one.level)
        known = settle_at is not None and not bound <= settle_at < best.level
        idle = 0 if best.level - bound < 0.9 * gap else idle + 1
        if known or idle > _MOST_IDLE_ROUNDS or best.level <= bound * (1 + tol) + floor:
            break
        added = [
            rows.chosen(rows.levels(least.point) > (1 - 0.5 * 0.5**rounds) * least.level)
            for rows in added
        ]
        added.append(basis.rows(peaks).chosen(levels > 0.5 * least.level))
        if on_progress:
            on_progress(1 - 0.7**rounds)
    return best._replace(lower_bound=min(bound, best.level), rounds=rounds)


def design_from_basis(
    spec: Spec, found: BasisSolution, tol: float, delay: float | None = None
) -> Design:
    heaviest = float(FrequencyGrid(spec, len(found.taps), delay).mesh(1).weight.max())
    floor = 2e-14 * spec.peak_gain * heaviest
    status = (
        Status.OPTIMAL
        if found.level <= found.lower_bound * (1 + tol) + 5 * floor
        else Status.FAILED
    )
    if status is Status.FAILED and found.level <= 1.01 * found.lower_bound:
        status = Status.SEARCHED  # far more taps than the bands need leave the last digits in doubt
    status = Status.ROUND_OFF if found.level <= 5 * floor else status
    return design_from_taps(
        spec, found.taps, status, found.lower_bound, found.rounds, delay is None, delay
    )
