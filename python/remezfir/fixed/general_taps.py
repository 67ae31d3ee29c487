"""Finds integer taps for filters that are complex, or that do not have linear phase.

A "level" is the bound on the weighted error that the integer search minimises.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..minimax import conjugate_basis, unconstrained_basis
from ..numerics import (
    Budget,
    Constraints,
    FrequencyGrid,
    IntegerPoint,
    SpecSamples,
    Status,
    TapArray,
    amplitude_of,
    centred_response,
    lattice_search,
)
from ..results import Design, general_errors
from ..spec import Floats
from .format import Format
from .result import FixedDesign, fixed_design
from .word import lowest_tap

MAX_ASYMMETRIC_TAPS = 512  # for the lattice search

# Successive multiples of this angle cover the circle evenly.
_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)
# Candidates are ranked on a mesh with this density, and only the best few are measured on the
# continuous bands. Larger values miss the best candidate less often, but take longer.
_MESH_DENSITY = 8
_MEASURED = 6
# A level is useless if it is this many times that of the all-zero filter, or of the real one.
_USELESS_FACTOR = 10


def is_real_symmetric(design: Design) -> bool:
    """Whether the taps are real, with even or odd symmetry, so that half of them define
    the rest.
    """
    return design.linear_phase and not design.spec.two_sided


def quantise_asymmetric(
    design: Design, word: Format, gain: float, method: str, budget: Budget
) -> FixedDesign:
    """Rounds or searches for the taps in `word` at a fixed gain, and measures the result."""
    problem = _AsymmetricProblem(design, word, gain)
    point = np.clip(np.rint(problem.start), problem.lowest, problem.highest)
    if method != "round":
        point = lattice_search(
            problem, IntegerPoint(point, float(problem.levels(point[None])[0])), budget
        ).point
    taps = problem.taps(point) * word.step
    errors = general_errors(design.spec, taps / gain, design.linear_phase, design.delay)
    f, forced_gains = np.reshape(design.spec.forced, (-1, 2)).T
    forced_errors = np.abs(
        np.abs(centred_response(taps / gain, f / (design.spec.fs / 2))) - np.abs(forced_gains)
    )
    # This search shares the margin among all the bands, and does not keep the forced points.
    is_covered = not (
        design.held or design.spec.forced or any(b.flatness for b in design.spec.bands)
    )
    fixed = fixed_design(
        design,
        taps,
        word,
        errors,
        gain=gain,
        method=method,
        status=Status.ROUNDED if method == "round" else Status.SEARCHED,
        lower_bound=min(design.lower_bound, errors["error"]) if is_covered else 0.0,
        forced_errors=tuple(forced_errors.tolist()),
    )
    return replace(fixed, held=()) if design.held else fixed


class _AsymmetricProblem:
    """The `IntegerProblem` for taps that are complex or not symmetric.

    Without linear phase the error E(f) is complex, and its magnitude is not linear in the taps. So
    row k bounds only one projection of it:

        Re(E(f[k]) * exp(-j * angle[k]))

    Where only the magnitude of the response matters, the angle is the real filter's phase. In a
    stopband, or with a chosen delay, the error can have any phase. There the angle also advances by
    the golden angle from row to row, so that neighbouring rows cover all directions.
    """

    def __init__(self, design: Design, word: Format, gain: float) -> None:
        self._design = design
        self._lsb = word.step / gain
        self._grid = FrequencyGrid(design.spec, len(design), design.delay)
        self._bounded = design.spec.transitions != "free"
        real_taps = design.taps
        two_sided = design.spec.two_sided
        if design.linear_phase:
            self._basis = conjugate_basis(len(design))
            real_taps = np.append(
                real_taps[: (len(real_taps) + 1) // 2].real, real_taps[: len(real_taps) // 2].imag
            )
        else:
            self._basis = unconstrained_basis(len(design), two_sided, design.delay or 0)
            real_taps = np.append(real_taps.real, real_taps.imag) if two_sided else real_taps
        self.start = real_taps / self._lsb
        self.highest = np.full(len(real_taps), float(word.highest))
        self.lowest = np.full(len(real_taps), float(lowest_tap(word, design.linear_phase)))
        self._mesh = self._grid.mesh(_MESH_DENSITY, self._bounded)
        self.real_level = float(self.levels(self.start[None])[0])
        self.max_useful_level = _USELESS_FACTOR * max(
            design.spec.peak_gain * float(self._mesh.weight.max()), self.real_level
        )

    def taps(self, point: Floats) -> TapArray:
        return self._basis.taps(point)

    def rows(self, density: float) -> Constraints:
        return self._rows(self._grid.mesh(density, self._bounded))

    def rows_at_peaks(self, point: Floats) -> Constraints:
        return self._rows(self._grid.peaks(self._amplitude(point), self._bounded)[0])

    def levels(self, points: Floats) -> Floats:
        """Measures the few points that are best on the mesh. The rest get an infinite level."""
        mesh = self._mesh
        mesh_levels = [
            (np.abs(mesh.gain - self._amplitude(point)(mesh.f)) * mesh.weight - mesh.base).max()
            for point in points
        ]
        levels = np.full(len(points), np.inf)
        for index in np.argsort(mesh_levels, kind="stable")[:_MEASURED]:
            levels[index] = self._grid.peaks(self._amplitude(points[index]), self._bounded)[1].max()
        return levels

    def _amplitude(self, point: Floats) -> Callable[[Floats], TapArray]:
        return amplitude_of(
            self.taps(point) * self._lsb, self._design.linear_phase, self._design.delay
        )

    def _rows(self, samples: SpecSamples) -> Constraints:
        rows = self._basis.rows(samples)
        if not self._design.linear_phase:
            phases = np.angle(centred_response(self._design.taps, samples.f))
            any_phase = (samples.base == 0) & (
                (samples.gain == 0) | (self._design.delay is not None)
            )
            rotation = np.exp(
                -1j * (phases + any_phase * _GOLDEN_ANGLE * np.arange(len(samples.f)))
            )
            target = rows.target if self._design.delay is None else (rows.target * rotation).real
            rows = rows._replace(matrix=(rows.matrix * rotation[:, None]).real, target=target)
        return rows._replace(matrix=rows.matrix * self._lsb)
