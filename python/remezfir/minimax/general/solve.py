"""Minimax design for any taps that are a linear function of real unknowns x.

    minimise over x    max over f of  W(f) |D(f) - (B(f) @ x + offset)|

D is the desired gain, W the weight, and B(f) the row of basis functions at the frequency f.

This is a cutting-plane method. Each round solves the problem on a finite mesh of frequencies. The
least bound on the error there, its "level", is a lower bound on the optimum. The round then finds
the error's peaks over the continuous bands, which gives an upper bound, and adds those peaks to the
mesh. It stops when the two bounds agree.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...numerics import (
    FrequencyGrid,
    LevelSolution,
    OnProgress,
    SpecSamples,
    Status,
    TapArray,
    amplitude_of,
    improved_level,
    minimise_level,
)
from ...results import Design, design_from_taps
from ...spec import Floats, Spec
from .basis import TapBasis

# Each step factors a matrix, so the time grows as the cube of the number of unknowns. Writing out
# the rows, which free transitions and the deepest stopbands need, is ten times slower still.
MAX_UNKNOWNS, MAX_DENSE_UNKNOWNS = 2048, 1024
_MIN_UNKNOWNS_FOR_FFTS = 100
# With more unknowns than this, a nearly optimal result from FFTs is not solved for again.
_MAX_REPEATED_UNKNOWNS = 400

# The first mesh's points from one peak of the error to the next. A denser mesh takes fewer rounds,
# but each round is slower.
_DENSITY, _FFT_DENSITY = 2.5, 8
# These end a solve that does not converge. A round has stalled unless it narrows the distance
# between the bounds to less than _STALL_RATIO of what it was.
_MAX_ROUNDS = 40
_MAX_STALLED_ROUNDS, _MAX_STALLED_FFT_ROUNDS = 6, 1
_STALL_RATIO = 0.9
# With a delay, the gain may exceed a gap's ceiling by this fraction. The ceiling is far above the
# error, so it need not be held to the error's last digits.
_CEILING_SLACK = 1e-4
# A peak joins the mesh if it is above this fraction of the mesh's level. A lower fraction adds more
# rows, which may save rounds.
_PEAK_THRESHOLD = 0.5
# The round-off in a response, as a fraction of the largest gain.
_ROUND_OFF = 2e-14
# If a band has no limit, the first level is guessed as this many times that round-off, which is a
# deviation of 2%. The guess only scales the first program.
_GUESS_IN_ROUND_OFFS = 1e12
# A design's status ignores errors of up to this many times that round-off.
_ROUND_OFF_MARGIN = 5
# With far more taps than the bands need, the last digits are uncertain. An error within this factor
# of the lower bound is then accepted, with the status "searched".
_NEARLY_OPTIMAL = 1.01
# The number of rounds is unknown, so each one leaves this fraction of the remaining progress bar.
_PROGRESS_LEFT = 0.7


class BasisSolution(NamedTuple):
    """`error` is the largest weighted error of the taps, over the continuous bands."""

    taps: TapArray
    error: float
    lower_bound: float
    rounds: int


def minimax_in_basis(
    spec: Spec,
    basis: TapBasis,
    tol: float,
    decide_at: float | None = None,
    on_progress: OnProgress | None = None,
) -> BasisSolution:
    """Solves the problem above, until the error is within the fraction `tol` of its lower bound.

    With `decide_at`, it stops as soon as it knows whether the optimum is above or below that error,
    which is all that a length search needs.
    """
    problem = _Problem(spec, basis, tol, decide_at, on_progress)
    if (
        basis.lags is not None
        and len(basis.lags) >= _MIN_UNKNOWNS_FOR_FFTS
        and spec.transitions != "free"
    ):
        solution = problem.solve(problem.by_ffts, _FFT_DENSITY, _MAX_STALLED_FFT_ROUNDS)
        is_close = solution.error <= _NEARLY_OPTIMAL * solution.lower_bound
        most_unknowns = _MAX_REPEATED_UNKNOWNS if is_close else MAX_DENSE_UNKNOWNS
        if (
            problem.is_settled(solution.error, solution.lower_bound)
            or basis.unknowns > most_unknowns
        ):
            return solution
    return problem.solve(problem.by_dense_matrix, _DENSITY, _MAX_STALLED_ROUNDS)


class _Problem:
    def __init__(
        self,
        spec: Spec,
        basis: TapBasis,
        tol: float,
        decide_at: float | None,
        on_progress: OnProgress | None,
    ) -> None:
        self._spec, self._basis, self._tol, self._decide_at = spec, basis, tol, decide_at
        self._on_progress = on_progress
        self._grid = FrequencyGrid(spec, basis.numtaps, basis.delay)
        self._bounded = spec.transitions != "free"
        self._round_off = (
            _ROUND_OFF
            * spec.peak_gain
            * float(self._grid.mesh(_DENSITY, self._bounded).weight.max())
        )

    def is_settled(self, error: float, bound: float) -> bool:
        decided = self._decide_at is not None and not bound <= self._decide_at < error
        return decided or error <= bound * (1 + self._tol) + self._round_off

    def solve(self, on_mesh: _MeshSolver, density: float, max_stalled: int) -> BasisSolution:
        basis, bounded = self._basis, self._bounded
        mesh = self._grid.mesh(density, bounded)
        limited = all(band.limited for band in self._spec.bands)
        found = LevelSolution(
            np.zeros(basis.unknowns), 1.0 if limited else _GUESS_IN_ROUND_OFFS * self._round_off, 0
        )
        added = mesh.subset(np.zeros(len(mesh.f), bool))
        ceiling_slack = 0.0 if basis.delay is None else _CEILING_SLACK
        best = BasisSolution(np.empty(0), np.inf, 0, 0)
        bound = 0.0
        stalled = 0
        for rounds in range(1, _MAX_ROUNDS + 1):
            found = on_mesh(mesh.joined(added), found.point, max(found.level, self._round_off))
            taps = basis.taps(found.point)
            amplitude = amplitude_of(taps, delay=basis.delay)
            peaks, peak_errors = self._grid.peaks(amplitude, bounded)
            last_bound_gap = best.error - bound
            bound = max(bound, found.lower_bound)
            error = float((peak_errors - ceiling_slack * peaks.base).max())
            best = min(best, BasisSolution(taps, error, 0, 0), key=lambda solution: solution.error)
            stalled = 0 if best.error - bound < _STALL_RATIO * last_bound_gap else stalled + 1
            if stalled > max_stalled or self.is_settled(best.error, bound):
                break
            # Earlier peaks are dropped unless they are nearly active, by a margin that halves in
            # each round. That keeps the program small.
            nearly_active = (1 - 0.5 * 0.5**rounds) * found.level
            levels = added.weight * np.abs(added.gain - amplitude(added.f)) - added.base
            added = added.subset(levels > nearly_active).joined(
                peaks.subset(peak_errors > _PEAK_THRESHOLD * found.level)
            )
            if self._on_progress:
                self._on_progress(1 - _PROGRESS_LEFT**rounds)
        return best._replace(lower_bound=min(bound, best.error), rounds=rounds)

    def by_dense_matrix(self, samples: SpecSamples, _start: Floats, level: float) -> LevelSolution:
        return minimise_level(self._basis.rows(samples), level, self._tol / 10)

    def by_ffts(self, samples: SpecSamples, start: Floats, level: float) -> LevelSolution:
        """Solves for the change from `start`, which keeps the FFTs' round-off small beside it."""
        basis, scale = self._basis, 1 / (samples.base + level)
        amplitude = amplitude_of(basis.taps(start), delay=basis.delay)(samples.f)
        errors = scale * samples.weight * (samples.gain - amplitude)

        def reach(relative_level: float) -> float:
            """By Parseval, the norm of the taps is at most the highest gain that is allowed."""
            deviation = (samples.base + relative_level * level) / samples.weight
            return float(2 * (np.abs(samples.gain) + deviation).max() + np.linalg.norm(start))

        change, relative_level, bound = improved_level(
            basis.matrix(samples.f, scale * samples.weight),
            errors,
            scale * samples.base,
            scale * level,
            self._tol / 10,
            reach,
        )
        return LevelSolution(
            start + change, relative_level * level, bound * level - self._round_off
        )


_MeshSolver = Callable[[SpecSamples, Floats, float], LevelSolution]


def design_from_basis(
    spec: Spec, solution: BasisSolution, tol: float, delay: float | None = None
) -> Design:
    """Makes the `Design`, with a status that says how close the error is to its lower bound."""
    max_weight = float(FrequencyGrid(spec, len(solution.taps), delay).mesh(1).weight.max())
    round_off = _ROUND_OFF * spec.peak_gain * max_weight
    if solution.error <= _ROUND_OFF_MARGIN * round_off:
        status = Status.ROUND_OFF
    elif solution.error <= solution.lower_bound * (1 + tol) + _ROUND_OFF_MARGIN * round_off:
        status = Status.OPTIMAL
    elif solution.error <= _NEARLY_OPTIMAL * solution.lower_bound:
        status = Status.SEARCHED
    else:
        status = Status.FAILED
    return design_from_taps(
        spec, solution.taps, status, solution.lower_bound, solution.rounds, delay is None, delay
    )
