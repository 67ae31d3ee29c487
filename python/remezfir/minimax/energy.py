"""The objective "energy": the least mean power in the stopbands, within every band's limit.

    minimise over x    |S x - s|^2    subject to  |c - C x| <= 1, wherever there is a limit

x holds the free taps. The rows of S sample the power, as results/energy.py defines it, and a row of
C is the weighted error at one frequency. With S = Q R, and y = R x - Q' s, this is a least-distance
problem in y. Each round solves it at a few frequencies, and then adds the error's peaks to those.

The stopbands alone leave most of the passband undetermined, so S also has faint rows there and in
the gaps. They add at most a known amount to the power of any filter within the limits. Less that
amount, the dual of each round is a lower bound on the optimum.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..numerics import (
    FREE_CEILING,
    HOLD_LIMIT,
    FrequencyGrid,
    Progress,
    SpecSamples,
    Status,
    TapArray,
    amplitude_of,
    in_steps,
    least_distance,
    take_step,
)
from ..results import (
    MEAN_POWER,
    Design,
    Optimality,
    counts_as_energy,
    design_from_taps,
    energy_samples,
    mean_power,
    without_humps,
)
from ..spec import DesignError, Spec, SpecError, decibels, warn
from .general.basis import TapBasis
from .general.flatness import linear_phase_basis
from .linear_phase import best_of_length
from .request import DesignRequest
from .solver import minimax_design

MAX_UNKNOWNS = 4096

# The faint rows add at most this fraction of the power that is expected. If the power comes out far
# lower, they are made fainter, up to this many times.
_FAINTNESS, _MAX_RESCALINGS = 4e-7, 8
# The points from one peak of the error to the next: for the faint rows, and for the first round.
_FAINT_DENSITY, _FIRST_DENSITY = 1.5, 2
# A solve ends after this many rounds, or after the second number without any progress.
_MAX_ROUNDS, _STALLED_ROUNDS = 60, 12
# A peak joins the next round if it is above this fraction of its limit.
_NEAR_LIMIT = 0.9
# An earlier frequency stays if it is within a reach of its limit. A short reach keeps the rounds
# small, but can make them cycle, so it grows after the first few.
_MIN_REACH, _MAX_REACH, _QUICK_ROUNDS = 1e-6, 0.1, 3
# Two frequencies are on one peak if they are within this, over the number of taps. That
# shrinks after the first rounds, for the same reason.
_SAME_PEAK = 0.01
# More rows than this for each unknown would make a round too slow.
_MAX_ROWS_PER_UNKNOWN = 4
_ROUND_ACCURACY = 1e-8
# A lower bound of this many times the expected power suggests that the limits cannot be met.
_HOPELESS = 1e6
# The user is warned if the power is above this many times its lower bound, which is 0.5 dB.
_DOUBTFUL = 1.12
# Below this mean power, the error is the round-off of float64 taps.
_ROUND_OFF_POWER = 1e-25
# The peaks of a finished design are below this, which leaves room for the error of measuring them.
# A round aims at least the second value inside the limits.
_WITHIN_LIMIT, _MIN_MARGIN = 1 - 1e-8, 1e-7


class _Solution(NamedTuple):
    taps: TapArray
    power: float
    lower_bound: float
    rounds: int
    is_within_limits: bool


def energy_design(request: DesignRequest) -> Design:
    """With no length, it takes that of the shortest minimax filter, and spends the margin."""
    spec = request.spec
    if request.delay is not None or spec.complex_gains or spec.odd_symmetry:
        raise SpecError(
            'objective="energy" is for linear phase, with no delay, complex gains or kind. Leave '
            "those out, or use the minimax objective."
        )
    energy_samples(spec, 1)
    most = MAX_UNKNOWNS * (1 if spec.two_sided else 2)
    numtaps = request.numtaps or len(
        minimax_design(request._replace(held=(), max_taps=min(request.max_taps, most)))
    )
    if numtaps > most:
        raise SpecError(
            f'numtaps is {numtaps:,}, and the limit with objective="energy" is {most:,}. Use '
            "fewer, or the minimax objective with db_per_octave."
        )
    return _monotonic_design(spec, numtaps, request.tol, progress=request.progress)


@in_steps
def _monotonic_design(spec: Spec, numtaps: int, tol: float, *, progress: Progress) -> Design:
    """The minimax filter shows how far the gaps can be narrowed within the limits."""
    start = None
    if spec.transitions == "monotonic" and all(band.limited for band in spec.bands):
        minimax = best_of_length(spec, numtaps)
        start = minimax.solved_edges if minimax.meets_spec else ()
    solve = partial(_least_energy, numtaps=numtaps, tol=tol)
    try:
        design = without_humps(spec, solve, start=start)
    except DesignError:
        if start == ():
            raise
        design = without_humps(spec, solve, start=())
    proof = design.optimality
    if proof.status is Status.SEARCHED and proof.value > _DOUBTFUL * (proof.lower_bound or 0):
        warn(
            f"The least energy was not reached: this filter keeps its limits, with a mean power of "
            f"{decibels(proof.value) / 2:.1f} dB, but a lower one may exist. Narrow the widest "
            "transition band, or use a few more taps."
        )
    return design


def _least_energy(spec: Spec, numtaps: int, tol: float) -> Design:
    basis, samples = linear_phase_basis(spec, numtaps), energy_samples(spec, numtaps)
    minimax = _held_minimax(spec, numtaps)
    expected = mean_power(samples, minimax.taps)
    has_flatness = any(band.flatness for band in spec.bands)
    if expected < _ROUND_OFF_POWER and not has_flatness:
        return _with_proof(minimax, _Solution(minimax.taps, expected, 0.0, 0, True), tol)
    best = None
    for _ in range(_MAX_RESCALINGS):
        found = _Program(spec, basis, samples, max(expected, _ROUND_OFF_POWER)).solve(tol)
        if found.is_within_limits and (best is None or found.power < best.power):
            best = found
        is_scaled = _FAINTNESS * expected < tol * found.power / 4 and found.power < 100 * expected
        is_proven = found.is_within_limits and found.power <= (1 + tol) * found.lower_bound
        if is_proven or is_scaled or found.power < _ROUND_OFF_POWER:
            break
        expected = found.power
    if best is None and not has_flatness:  # the limits leave next to no freedom
        power = mean_power(samples, minimax.taps)
        bound = 0.0 if spec.transitions == "free" else found.lower_bound
        return _with_proof(minimax, _Solution(minimax.taps, power, bound, found.rounds, True), tol)
    if best is None:
        raise _too_few_taps(numtaps, design_from_taps(spec, found.taps, Status.FAILED))
    return _with_proof(design_from_taps(spec, best.taps, Status.SEARCHED), best, tol)


def _held_minimax(spec: Spec, numtaps: int) -> Design:
    """The minimax filter shows whether the limits can be met, and roughly what power to expect."""
    limited = [index for index, band in enumerate(spec.bands) if band.limited]
    if len(limited) == len(spec.bands):
        limited = [index for index in limited if not counts_as_energy(spec.bands[index])]
    bounded = replace(spec, transitions="bounded") if spec.transitions == "monotonic" else spec
    design = best_of_length(bounded, numtaps, tuple(limited))
    if not design.meets_spec:  # holding gives up a little of the limits
        design = best_of_length(bounded, numtaps)
    if not design.meets_spec:
        raise _too_few_taps(numtaps, design)
    return replace(design, spec=spec)


def _too_few_taps(numtaps: int, best: Design) -> DesignError:
    return DesignError(
        f"{numtaps} taps are too few to keep every band within its limit, as "
        'objective="energy" does. Use more taps, or relax the limits.',
        best,
        "the closest filter of that length",
    )


def _with_proof(design: Design, found: _Solution, tol: float) -> Design:
    bound = min(found.lower_bound, found.power)
    status = Status.OPTIMAL if found.power <= (1 + tol) * bound else Status.SEARCHED
    status = Status.ROUND_OFF if found.power < _ROUND_OFF_POWER else status
    pairs = list(zip(design.spec.bands, design.weighted_band_errors, strict=True))
    return replace(
        design,
        status=status,
        error=max(error for _, error in pairs),
        lower_bound=0.0,
        held=(),
        extremal_frequencies=np.empty(0),
        iterations=found.rounds,
        proof=Optimality(MEAN_POWER, found.power, bound if bound > 0 else None, status),
    )


class _Program:
    """The problem above, scaled so that the `expected` power is 1."""

    def __init__(self, spec: Spec, basis: TapBasis, samples: SpecSamples, expected: float) -> None:
        from scipy.linalg import qr

        self._basis, self._samples, self._expected = basis, samples, expected
        self._grid = FrequencyGrid(spec, basis.numtaps)
        if spec.transitions == "free":
            self._grid.ceilings *= FREE_CEILING
        gaps = len(self._grid.regions) - len(spec.bands)
        self._is_limited = np.array([band.limited for band in spec.bands] + [True] * gaps)
        self._is_energy = np.array([counts_as_energy(band) for band in spec.bands] + [False] * gaps)
        self._bands = len(spec.bands)
        faint = self._mesh(_FAINT_DENSITY)
        faint = faint._replace(weight=faint.weight * math.sqrt(_FAINTNESS / max(len(faint.f), 1)))
        rows = basis.rows(
            samples._replace(weight=samples.weight / math.sqrt(expected)).joined(faint)
        )
        take_step()
        (triangle,) = qr(np.column_stack([rows.matrix, rows.target]), mode="r", overwrite_a=True)
        size = rows.matrix.shape[1]
        self._triangle, self._fit = np.asfortranarray(triangle[:size, :size]), triangle[:size, size]
        self._least = float(triangle[size, size] ** 2)

    def solve(self, tol: float) -> _Solution:
        """Each round solves for the change from the last, to keep its round-off small."""
        from scipy.linalg import solve_triangular

        limits, bound, margin = self._mesh(_FIRST_DENSITY), 0.0, 1 - HOLD_LIMIT
        point, y = solve_triangular(self._triangle, self._fit), np.zeros(len(self._fit))
        excesses = []
        for rounds in range(1, _MAX_ROUNDS + 1):
            rows = self._basis.rows(limits)
            in_y = solve_triangular(self._triangle, rows.matrix.T, trans="T", check_finite=False).T
            target = rows.target - rows.matrix @ point + in_y @ y
            x = least_distance(
                in_y @ in_y.T, target, np.full(len(target), 1 - margin), _ROUND_ACCURACY
            )
            y, last_y = x @ in_y, y
            point = point + solve_triangular(self._triangle, y - last_y)
            bound, last_bound = max(bound, float(2 * (x @ target - np.abs(x).sum()) - y @ y)), bound
            taps = self._basis.taps(point)
            amplitude = amplitude_of(taps)
            peaks = self._as_limits(self._grid.peaks(amplitude, gaps=True)[0])
            heights = np.abs(peaks.weight * (peaks.gain - amplitude(peaks.f)))
            excesses.append(float(heights.max(initial=0)) - _WITHIN_LIMIT)
            if excesses[-1] <= 0:
                # The duals say what the margin inside the limits costs.
                cost = 2 * margin * np.abs(x).sum() / (y @ y + self._least + _FAINTNESS)
                if cost < tol / 2 or margin <= _MIN_MARGIN:
                    break
                margin, excesses = max(margin * tol / 4 / cost, _MIN_MARGIN), [math.inf]
            elif (
                (
                    min(excesses) > min(excesses[:-_STALLED_ROUNDS], default=math.inf) / 2
                    and bound < (1 + tol) * last_bound
                )
                or bound + self._least > _HOPELESS
                or len(target) > _MAX_ROWS_PER_UNKNOWN * (len(y) + 100)
            ):
                break
            reach = np.clip(_MIN_REACH * 10.0 ** (rounds - _QUICK_ROUNDS), _MIN_REACH, _MAX_REACH)
            is_active = np.abs(target - in_y @ y) > 1 - margin - reach
            peaks = peaks.subset(heights > _NEAR_LIMIT)
            limits = limits.subset(is_active & ~self._is_beside(limits, peaks, rounds)).joined(
                peaks
            )
        bound = (bound + self._least - _FAINTNESS) * self._expected
        return _Solution(taps, mean_power(self._samples, taps), bound, rounds, excesses[-1] <= 0)

    def _is_beside(self, old: SpecSamples, peaks: SpecSamples, rounds: int) -> NDArray[np.bool_]:
        """Which old points a peak replaces. Nearly equal rows would stall the solver."""
        # Each region gets an axis of its own, so that points in two regions are never close.
        new = np.sort(np.append(peaks.f + 4 * peaks.region, [-np.inf, np.inf]))
        at = old.f + 4 * old.region
        after = new.searchsorted(at)
        nearest = np.minimum(new[after] - at, at - new[after - 1]) * self._basis.numtaps
        return np.asarray(nearest < _SAME_PEAK * min(2.0 ** (_QUICK_ROUNDS - rounds), 1))

    def _mesh(self, density: float) -> SpecSamples:
        """The limits, apart from those of the stopbands, which few of their peaks come near."""
        mesh = self._grid.mesh(density)
        return self._as_limits(mesh.subset(~self._is_energy[mesh.region]))

    def _as_limits(self, samples: SpecSamples) -> SpecSamples:
        """Those that have a limit, weighted so that an error of 1 just meets it."""
        samples = samples.subset(self._is_limited[samples.region])
        return samples._replace(weight=samples.weight / (samples.base + 1))
