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
    Constraints,
    FrequencyGrid,
    OnProgress,
    SpecSamples,
    Status,
    TapArray,
    amplitude_of,
    minimise_level,
)
from ...results import Design, design_from_taps
from ...spec import Floats, Spec

# The matrices are dense, so the time grows as the cube of the number of unknowns.
MAX_UNKNOWNS = 1024

# The first mesh's points from one peak of the error to the next. A denser mesh takes fewer rounds,
# but each round is slower.
_DENSITY = 2.5
# These end a solve that does not converge. A round has stalled unless it narrows the distance
# between the bounds to less than _STALL_RATIO of what it was.
_MAX_ROUNDS = 40
_MAX_STALLED_ROUNDS = 6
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


class TapBasis(NamedTuple):
    """A set of filters whose taps are a linear function of real unknowns x.

    Attributes:
        numtaps: the length of the filters.
        basis_functions: gives B(f), with a row for each frequency in f and Nyquist at 1. The
            amplitude is B(f) @ x + offset.
        taps: gives the taps for x.
        offset: the part of the amplitude that comes from a fixed centre tap.
        delay: the delay to design for, in samples, or None for linear phase. With a delay, the
            "amplitude" is the complex `centred_response`.
    """

    numtaps: int
    basis_functions: Callable[[Floats], TapArray]
    taps: Callable[[Floats], TapArray]
    offset: float = 0.0
    delay: float | None = None

    def rows(self, samples: SpecSamples) -> Constraints:
        """The constraints on x at these frequencies."""
        matrix = self.basis_functions(samples.f) * samples.weight[:, None]
        return Constraints(
            matrix,
            (samples.gain - self.offset) * samples.weight,
            samples.base,
            np.ones(len(samples.f)),
        )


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
    grid = FrequencyGrid(spec, basis.numtaps, basis.delay)
    bounded = spec.transitions != "free"
    mesh = grid.mesh(_DENSITY, bounded)
    round_off = _ROUND_OFF * spec.peak_gain * float(mesh.weight.max())
    likely_level = (
        1.0 if all(band.limited for band in spec.bands) else _GUESS_IN_ROUND_OFFS * round_off
    )
    mesh_rows = basis.rows(mesh)
    peak_rows: list[Constraints] = []
    ceiling_slack = 0.0 if basis.delay is None else _CEILING_SLACK
    best = BasisSolution(np.empty(0), np.inf, 0, 0)
    bound = 0.0
    stalled = 0
    for rounds in range(1, _MAX_ROUNDS + 1):
        on_mesh = minimise_level(mesh_rows.concatenated(*peak_rows), likely_level, tol / 10)
        taps = basis.taps(on_mesh.point)
        likely_level = max(on_mesh.level, round_off)
        peaks, peak_errors = grid.peaks(amplitude_of(taps, delay=basis.delay), bounded)
        last_bound_gap = best.error - bound
        bound = max(bound, on_mesh.lower_bound)
        error = float((peak_errors - ceiling_slack * peaks.base).max())
        best = min(best, BasisSolution(taps, error, 0, 0), key=lambda solution: solution.error)
        decided = decide_at is not None and (decide_at < bound or best.error <= decide_at)
        stalled = 0 if best.error - bound < _STALL_RATIO * last_bound_gap else stalled + 1
        if decided or stalled > _MAX_STALLED_ROUNDS or best.error <= bound * (1 + tol) + round_off:
            break
        # Earlier peaks are dropped unless they are nearly active, by a margin that halves in each
        # round. That keeps the program small.
        nearly_active = (1 - 0.5 * 0.5**rounds) * on_mesh.level
        peak_rows = [rows.subset(rows.levels(on_mesh.point) > nearly_active) for rows in peak_rows]
        peak_rows.append(basis.rows(peaks).subset(peak_errors > _PEAK_THRESHOLD * on_mesh.level))
        if on_progress:
            on_progress(1 - _PROGRESS_LEFT**rounds)
    return best._replace(lower_bound=min(bound, best.error), rounds=rounds)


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
