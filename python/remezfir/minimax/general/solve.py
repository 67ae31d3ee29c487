"""The minimax filter among any linear family of taps, by adding rows where the error peaks."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...spec import Spec
from ...spec.shapes import Floats
from ..progress import Report
from ..result import Design, TransitionPeak
from .axis import Axis, Demands, Taps, centred_response
from .rows import Rows, least_level

MAX_UNKNOWNS = 1024

_DENSITY = 2.5
_MOST_ROUNDS = 40
_MOST_IDLE_ROUNDS = 6
_CEILING_SLACK = 1e-4
_PEAK = 1.01  # of the highest band's gain


class Family(NamedTuple):
    """The taps for a point x have the amplitude waves(f) @ x + offset.

    With a `delay`, that is their complex `centred_response`.
    """

    numtaps: int
    waves: Callable[[Floats], Taps]
    taps: Callable[[Floats], Taps]
    offset: float = 0.0
    delay: float | None = None

    def rows(self, at: Demands) -> Rows:
        matrix = self.waves(at.f) * at.weight[:, None]
        return Rows(matrix, (at.gain - self.offset) * at.weight, at.base, np.ones(len(at.f)))


class Solved(NamedTuple):
    taps: Taps
    level: float
    lower_bound: float
    rounds: int


def solved(
    spec: Spec,
    family: Family,
    tol: float,
    settle_at: float | None = None,
    report: Report | None = None,
) -> Solved:
    """With `settle_at`, it stops as soon as it knows on which side of that level the optimum is."""
    axis, bounded = Axis(spec, family.numtaps, family.delay), spec.transitions != "free"
    mesh = axis.mesh(_DENSITY, bounded)
    floor = 2e-14 * spec.peak_gain * float(mesh.weight.max())
    likely = 1.0 if all(band.limited for band in spec.bands) else 1e12 * floor
    fixed = family.rows(mesh)
    added: list[Rows] = []
    best, bound, idle = Solved(np.empty(0), np.inf, 0, 0), 0.0, 0
    for rounds in range(1, _MOST_ROUNDS + 1):
        least = least_level(fixed.joined(*added), likely, tol / 10)
        taps, likely = family.taps(least.point), max(least.level, floor)
        peaks, levels = axis.peaks(amplitude_of(taps, delay=family.delay), bounded)
        gap, bound = best.level - bound, max(bound, least.lower_bound)
        # A gap's ceiling is far above the error, and need not be held to the error's last digits.
        level = float((levels - _CEILING_SLACK * peaks.base * (family.delay is not None)).max())
        best = min(best, Solved(taps, level, 0, 0), key=lambda one: one.level)
        known = settle_at is not None and not bound <= settle_at < best.level
        idle = 0 if best.level - bound < 0.9 * gap else idle + 1
        if known or idle > _MOST_IDLE_ROUNDS or best.level <= bound * (1 + tol) + floor:
            break
        added = [
            rows.chosen(rows.levels(least.point) > (1 - 0.5 * 0.5**rounds) * least.level)
            for rows in added
        ]
        added.append(family.rows(peaks).chosen(levels > 0.5 * least.level))
        if report:
            report(1 - 0.7**rounds)
    return best._replace(lower_bound=min(bound, best.level), rounds=rounds)


def amplitude_of(
    taps: Taps, linear_phase: bool = True, delay: float | None = None
) -> Callable[[Floats], Taps]:
    """With neither linear phase nor a delay, only the magnitude counts."""
    part: Any = np.asarray if delay is not None else np.real if linear_phase else np.abs
    return lambda f: part(centred_response(taps, f))


def figures(
    spec: Spec, taps: Taps, linear_phase: bool = True, delay: float | None = None
) -> dict[str, Any]:
    """What a `Design` says of its taps' errors."""
    axis, count, nyquist = Axis(spec, len(taps), delay), len(spec.bands), spec.fs / 2
    amplitude = amplitude_of(taps, linear_phase, delay)
    peaks, levels = axis.peaks(amplitude, gaps=True)
    plain, sizes = axis.peaks(amplitude, gaps=False, weighted=False)
    weighted = tuple(float(levels[peaks.stretch == band].max()) for band in range(count))
    errors = tuple(float(sizes[plain.stretch == band].max()) for band in range(count))
    top = max(
        max(map(abs, band.gain_range)) + error
        for band, error in zip(spec.bands, errors, strict=True)
    )
    gains, rises = np.abs(amplitude(peaks.f)), []
    for index, (lo, hi) in enumerate(axis.stretches[count:], count):
        highest = np.where(peaks.stretch == index, gains, 0).argmax()
        if gains[highest] > _PEAK * top:
            at = lo, hi, float(peaks.f[highest])
            rises.append(
                TransitionPeak(
                    at[0] * nyquist, at[1] * nyquist, at[2] * nyquist, float(gains[highest])
                )
            )
    return {
        "error": max(weighted),
        "band_errors": errors,
        "weighted_band_errors": weighted,
        "transition_peaks": tuple(rises),
    }


def design_of(
    spec: Spec,
    taps: Taps,
    status: str,
    lower_bound: float = 0.0,
    iterations: int = 0,
    linear_phase: bool = True,
    delay: float | None = None,
) -> Design:
    """For symmetric taps, complex ones, or those whose phase is free."""
    found = figures(spec, taps, linear_phase, delay)
    return Design(
        (taps + 0.0).tobytes(),
        **found,
        spec=spec,
        status=status,
        lower_bound=min(lower_bound, found["error"]),
        held=(),
        extremal_frequencies=np.empty(0),
        start="none",
        iterations=iterations,
        extended_precision=False,
        linear_phase=linear_phase,
        delay=delay,
    )


def solved_design(spec: Spec, found: Solved, tol: float, delay: float | None = None) -> Design:
    heaviest = float(Axis(spec, len(found.taps), delay).mesh(1).weight.max())
    floor = 2e-14 * spec.peak_gain * heaviest
    status = "optimal" if found.level <= found.lower_bound * (1 + tol) + 5 * floor else "failed"
    if status == "failed" and found.level <= 1.01 * found.lower_bound:
        status = "searched"  # far more taps than the bands need leave the last digits in doubt
    status = "round-off" if found.level <= 5 * floor else status
    return design_of(
        spec, found.taps, status, found.lower_bound, found.rounds, delay is None, delay
    )
