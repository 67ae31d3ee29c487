"""Integer taps for filters that are not real and mirrored: complex ones, and any other phase."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..minimax import conjugate_basis, unconstrained_basis
from ..numerics import (
    Budget,
    Constraints,
    FrequencyGrid,
    IntegerPoint,
    Status,
    TapArray,
    Targets,
    amplitude_of,
    centred_response,
    lattice_search,
)
from ..results import Design, general_errors
from ..spec import Floats
from .format import Format
from .result import FixedDesign, fixed_design
from .word import lowest_tap

MAX_UNMIRRORED_TAPS = 512  # for the lattice search

_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)
_MEASURED = 6  # of a search's candidates, on the continuum


def mirrored(design: Design) -> bool:
    return design.linear_phase and not design.spec.two_sided


def unmirrored_in_word(
    design: Design, word: Format, gain: float, method: str, budget: Budget
) -> FixedDesign:
    goal = _Goal(design, word, gain)
    point = np.clip(np.rint(goal.start), goal.lowest, goal.highest)
    if method != "round":
        point = lattice_search(
            goal, IntegerPoint(point, float(goal.levels(point[None])[0])), budget
        ).point
    taps = goal.taps(point) * word.step
    errors = general_errors(design.spec, taps / gain, design.linear_phase, design.delay)
    return fixed_design(
        design,
        taps,
        word,
        errors,
        gain=gain,
        method=method,
        status=Status.ROUNDED if method == "round" else Status.SEARCHED,
        lower_bound=min(design.lower_bound, errors["error"]),
    )


class _Goal:
    """A magnitude is not linear in the taps. Where the error may have any phase, the rows take it
    along a direction that turns from row to row, and elsewhere along the real filter's phase."""

    def __init__(self, design: Design, word: Format, gain: float) -> None:
        self._design, self._unit = design, word.step / gain
        self._axis, self._bounded = (
            FrequencyGrid(design.spec, len(design), design.delay),
            design.spec.transitions != "free",
        )
        real, two_sided = design.taps, design.spec.two_sided
        if design.linear_phase:
            self._family = conjugate_basis(len(design))
            real = np.append(real[: (len(real) + 1) // 2].real, real[: len(real) // 2].imag)
        else:
            self._family = unconstrained_basis(len(design), two_sided, design.delay or 0)
            real = np.append(real.real, real.imag) if two_sided else real
        self.start = real / self._unit
        self.highest = np.full(len(real), float(word.highest))
        self.lowest = np.full(len(real), float(lowest_tap(word, design.linear_phase)))
        self._mesh = self._axis.mesh(8, self._bounded)
        self.floor = float(self.levels(self.start[None])[0])
        self.worst = 10 * max(design.spec.peak_gain * float(self._mesh.weight.max()), self.floor)

    def taps(self, point: Floats) -> TapArray:
        return self._family.taps(point)

    def rows(self, density: float) -> Constraints:
        return self._rows(self._axis.mesh(density, self._bounded))

    def rows_at_peaks(self, point: Floats) -> Constraints:
        return self._rows(self._axis.peaks(self._amplitude(point), self._bounded)[0])

    def levels(self, points: Floats) -> Floats:
        """All but the best few on the mesh count as useless, which saves measuring them."""
        mesh = self._mesh
        rough = [
            (np.abs(mesh.gain - self._amplitude(point)(mesh.f)) * mesh.weight - mesh.base).max()
            for point in points
        ]
        found = np.full(len(points), np.inf)
        for index in np.argsort(rough, kind="stable")[:_MEASURED]:
            found[index] = self._axis.peaks(self._amplitude(points[index]), self._bounded)[1].max()
        return found

    def _amplitude(self, point: Floats) -> Callable[[Floats], TapArray]:
        return amplitude_of(
            self.taps(point) * self._unit, self._design.linear_phase, self._design.delay
        )

    def _rows(self, at: Targets) -> Constraints:
        rows = self._family.rows(at)
        if not self._design.linear_phase:
            phases = np.angle(centred_response(self._design.taps, at.f))
            turning = (at.base == 0) & ((at.gain == 0) | (self._design.delay is not None))
            along = np.exp(-1j * (phases + turning * _GOLDEN_ANGLE * np.arange(len(at.f))))
            target = rows.target if self._design.delay is None else (rows.target * along).real
            rows = rows._replace(matrix=(rows.matrix * along[:, None]).real, target=target)
        return rows._replace(matrix=rows.matrix * self._unit)
