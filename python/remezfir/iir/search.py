"""The best magnitude response of given orders, by differential correction.

Dudgeon, "Recursive filter design using differential correction". Unlike an exchange, it needs no
guess at how the ripples are shared among the bands, and it can keep the square above zero.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..numerics import (
    QUARTERS,
    Corridor,
    Extrema,
    IirGrid,
    Quotient,
    Roots,
    corrected,
    fitted_denominator,
    floats,
    long_array,
    marks_of,
    proven_empty,
    section_responses,
)
from ..spec import Floats, Spec
from .sections import roots_in_z, sections_of, x_of

ON_THE_WAY = 0.05  # the tolerance of lower orders

_MOST_STEPS = 100
_HARD_SHARE = 0.003  # a bound of 0 does not move, but a step should keep clear of it


class Candidate(NamedTuple):
    sos: Floats
    zeros: Roots
    poles: Roots
    peaks: Extrema  # of the level

    @property
    def level(self) -> float:
        return float(self.peaks.value.max())


class Search(IirGrid):
    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self._seen: list[Floats] = []
        self.steps = 0
        at = self.coarse
        none = np.empty(0, complex)
        gain = np.average(np.abs(at.gain), weights=at.weight * (at.base == 0))
        self._found = {(0, 0): self.measured(np.array([[gain, 0, 0, 1, 0, 0]]), none, none)}

    def measured(self, sos: Floats, zeros: Roots, poles: Roots) -> Candidate:
        peaks = self.peaks(
            lambda f: np.abs(section_responses(sos, f).prod(axis=0)), marks_of(zeros, poles)
        )
        return Candidate(sos, zeros, poles, peaks)

    def best(self, m: int, n: int, tol: float) -> Candidate:
        """It tries one start after another, until the result is proven."""
        lower = [one for (a, b), one in self._found.items() if a <= m and b <= n]
        found, known = min(lower, key=lambda one: one.level), (m, n) in self._found
        for poles in [_padded(found.poles, n)] if known else self._starts(found, m, n):
            lower = [found, *(one for (a, b), one in self._found.items() if a <= m and b <= n)]
            found = self._descended(min(lower, key=lambda one: one.level), poles, m, n, tol)
            if known or self._proven(found, m, n, max(3 * tol, 0.01)):
                break
        self._found[m, n] = found
        return found

    def _starts(self, start: Candidate, m: int, n: int) -> Iterator[Roots]:
        """Poles that suit the gaps; those of a fit by least squares; and those of lower orders."""
        poles = self._likely_poles(n)
        yield poles
        for depth in (0.3, 0.01) * bool(n):
            with suppress(np.linalg.LinAlgError):
                for _ in range(4):
                    corridor = self._corridor(
                        start._replace(poles=poles), depth * start.level, m + n
                    )
                    fitted = roots_in_z(fitted_denominator(corridor, m, n))[0] * (1 - 1e-7)
                    poles = fitted if np.isfinite(fitted).all() else poles
                yield poles
        below = max(m - 2, 0), max(n - 2, 0)
        poles = (self._found.get(below) or self.best(*below, ON_THE_WAY)).poles
        yield _padded(poles, n)
        # What is still to gain may lie in one narrow resonance, where the spec ends.
        for edge in (
            self.axis.regions[0][0],
            self.axis.regions[len(self.axis.spec.bands) - 1][1],
        ):
            if 0 < edge < 1 and len(poles) + 2 <= n:
                pole = np.exp(np.pi * (1j * edge - 0.1 * min(edge, 1 - edge)))
                yield _padded(np.append(poles, [pole, pole.conjugate()]), n)

    def _proven(self, best: Candidate, m: int, n: int, short: float) -> bool:
        if best.level <= self.round_off:
            return True
        best = best._replace(poles=_padded(best.poles, n))
        return proven_empty(self._corridor(best, best.level * (1 - short), m + n), m, n)

    def _descended(self, start: Candidate, poles: Roots, m: int, n: int, tol: float) -> Candidate:
        """Each step aims below the best level so far. The first is scaled to `poles`."""
        best = start._replace(poles=poles)
        first, aim, idle, closest = best, 0.3, 0, 1 - tol / 3
        self._seen = []
        for _ in range(_MOST_STEPS):
            if best.level <= self.round_off or idle > 10:
                break
            self.steps += 1
            corridor = self._corridor(best, aim * best.level, m + n)
            square = corrected(corridor, m, n)
            if square is None:
                if aim == closest:
                    break
                aim = closest if aim > 0.6 else min(aim**0.25, closest)
                continue
            trial = self._factored(square, corridor)
            idle += 1
            if trial and trial.level < best.level:
                aim = (
                    min(max(trial.level / best.level, 0.1) ** 1.5, closest)
                    if aim < closest
                    else aim
                )
                best, idle = trial, 0
        return start if best is first else best

    def _likely_poles(self, count: int) -> Roots:
        """The first steps only need their scale. As in an elliptic filter, they lie on arcs that
        leave each gap, crowded towards it."""
        edges = np.array(self.axis.regions[: len(self.axis.spec.bands)]).ravel()
        logs = np.log(np.tan(np.pi / 2 * edges.clip(1e-9, 1 - 1e-9)))
        steps = np.diff(logs)
        nearest = steps[1::2].clip(1e-6, 1) / 2
        furthest = np.maximum(np.minimum(steps[:-2:2], steps[2::2]).clip(max=2) * 0.6, nearest)
        if not len(nearest) or not count:  # a curve's corners may be in any decade of its band
            lo, hi = (logs[0] if edges[0] else min(logs[-1], 0) - 1), min(logs[-1], 2)
            corners = np.exp(np.linspace(lo, max(lo, hi), count + 2)[1:-1])
            return np.asarray((1 - corners) / (1 + corners), complex)
        # Each gap gets a share of the pairs that grows with its arc.
        reach = np.append(0, np.cumsum(1 + np.log(furthest / nearest)))
        places = np.interp(
            (np.arange(-(-count // 2)) + 0.5) / -(-count // 2), reach / reach[-1], range(len(reach))
        )
        gap = places.astype(int)
        angles = nearest[gap] * (furthest / nearest)[gap] ** (places - gap)
        s = 1j * np.exp((logs[1:-1:2] + logs[2::2])[gap] / 2 + 1j * angles)
        s = np.concatenate([s[: count // 2], s[: count // 2].conj(), -np.abs(s[count // 2 :])])
        return np.asarray((1 + s) / (1 - s))

    def lower_bound(self, best: Candidate, m: int, n: int, tol: float) -> float:
        for short in tol, 10 * tol, 0.01, 0.1, 0.5:
            if tol <= short < 1 and self._proven(best, m, n, short):
                return best.level * (1 - short)
        return 0.0

    def _corridor(self, best: Candidate, level: float, order: int) -> Corridor:
        marks = np.append(_tallest(best.peaks, order), np.abs(np.angle(best.zeros)) / np.pi)
        f, region = self.mesh(marks, QUARTERS, 9 + 2 * order // len(self.axis.regions))
        more = self.mesh(np.concatenate([marks_of(best.poles), *self._seen[-6:]]), np.empty(0), 2)
        at = self.axis.at(np.append(f, more[0]), np.append(region, more[1]))
        gain, allowed = np.abs(at.gain), (at.base + level) / at.weight
        top = np.square(long_array(gain) + allowed)
        foot = np.square(np.maximum(long_array(gain) - allowed, 0))
        reach, moving = floats(top - foot) / 2, level / at.weight
        # A gap's foot is 0 and its top is far off, but next to a stopband it needs that precision.
        now = np.abs(section_responses(best.sos, at.f).prod(axis=0)) ** 2
        if not len(best.zeros):  # a flat start says nothing, so assume a steep rise
            now = np.where(at.base > 0, np.maximum(now, self._likely_gap(at.f, level)), now)
        near = np.where(at.base > 0, np.minimum(np.maximum(now, reach.min()), reach), reach)
        units = np.stack([reach, np.minimum(100 * near, reach)])
        clearance = _HARD_SHARE * np.minimum(now, near)
        margins = np.stack([gain + allowed, gain - allowed]) * moving / 2
        margins[1] = np.where(foot > 0, margins[1], clearance)
        log2_q = 2 * np.log2(np.abs(np.exp(1j * np.pi * at.f)[:, None] - best.poles)).sum(axis=1)
        return Corridor(x_of(at.f), top, foot, log2_q, *map(long_array, (units, margins)))

    def _likely_gap(self, f: Floats, level: float) -> Floats:
        """About the most that the square will be, between two bands."""
        count = len(self.axis.spec.bands)
        edges = self.axis.at(np.ravel(self.axis.regions[:count]), np.repeat(range(count), 2))
        tops = 2 * np.log(np.abs(edges.gain) + level / edges.weight)
        rise = np.interp(f, edges.f, tops - tops.min()) / max(np.ptp(tops), 1e-9)
        return np.asarray(np.exp(tops.min() + np.ptp(tops) * rise**0.3))

    def _factored(self, square: Quotient, corridor: Corridor) -> Candidate | None:
        """None if it has a pole on the circle. Either way, the next mesh holds its faults."""
        (zeros, _), (poles, unstable) = roots_in_z(square.p), roots_in_z(square.q)
        self._seen.append(np.append(marks_of(poles), np.abs(np.angle(zeros)) / np.pi))
        if unstable or not np.isfinite([*zeros, *poles]).all() or (np.abs(poles) >= 1).any():
            return None
        sos = sections_of(zeros, poles)
        values = square(long_array(corridor.x))
        f = 2 / np.pi * np.arcsin(np.sqrt(corridor.x[[values.argmax()]]))
        sos[0, :3] *= float(np.sqrt(values.max())) / abs(section_responses(sos, f).prod())
        trial = self.measured(sos, zeros, poles)
        self._seen[-1] = np.append(self._seen[-1], _tallest(trial.peaks, len(zeros) + len(poles)))
        return trial


def _padded(poles: Roots, count: int) -> Roots:
    return np.append(poles, np.zeros(max(count - len(poles), 0)))


def _tallest(peaks: Extrema, order: int) -> Floats:
    return np.take(peaks.x, np.argsort(-peaks.value)[: 3 * order + 20])
