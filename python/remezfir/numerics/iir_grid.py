"""The response of second-order sections, and a grid that is fine enough for their resonances.

Nyquist is at 1 here.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..spec import Floats, Gap, Spec, SpecError, chebyshev_points
from .extrema import Extrema, Pieces, extrema
from .grid import FrequencyGrid

MAX_IIR_BANDS = 50

# Of the highest gain. Even a free gap needs some ceiling, or a pole could reach the unit circle.
FREE_CEILING = 1000

_POINTS_IN_A_GAP = 4097
QUARTERS = np.array([0.25, 0.5, 0.75])
_FINELY = np.arange(1, 6) / 6
_ROUND_OFF = 1e-10  # of the passband's gain

Roots = NDArray[Any]


def check_iir_spec(spec: Spec) -> None:
    if spec.two_sided or spec.forced or spec.kind != "bandpass" or spec.complex_gains:
        raise SpecError(
            "An IIR design follows the magnitude alone. Give a spec with no negative frequencies, "
            "complex gains, kind or forced points."
        )
    if len(spec.bands) > MAX_IIR_BANDS or not spec.peak_gain:
        raise SpecError(
            f"An IIR design takes up to {MAX_IIR_BANDS} bands, with a passband among them."
        )


def section_responses(sos: Floats, f: Floats) -> NDArray[np.complex128]:
    """A row for each section. Its terms nearly cancel in a narrow band, so they are regrouped."""
    half = np.pi / 2 * np.asarray(f, float)
    sine, cosine = np.sin(half), np.cos(half)

    def values(c: NDArray[Any]) -> NDArray[np.complex128]:
        sums = [(math.fsum((a, b, d)), math.fsum((a, -b, d)), a - d) for a, b, d in c.tolist()]
        at_dc, at_nyquist, odd = np.array(sums).T[:, :, None]
        return np.asarray(at_dc * cosine**2 - at_nyquist * sine**2 + 2j * odd * sine * cosine)

    return values(sos[:, :3]) / values(sos[:, 3:])


class IirGrid:
    """Where to sample an IIR filter's error, given frequencies near its poles and zeros."""

    def __init__(self, spec: Spec) -> None:
        self.axis = FrequencyGrid(spec, 1)
        if spec.transitions == "free":
            self.axis.ceilings *= FREE_CEILING
        self.coarse = self.axis.at(*self.mesh(np.empty(0), QUARTERS))
        heaviest = float(self.coarse.weight[self.coarse.gain != 0].max())
        self.round_off = _ROUND_OFF * spec.peak_gain * heaviest

    def mesh(self, marks: Floats, shares: Floats, survey: int = 9) -> tuple[Floats, Pieces]:
        """Points between each two marks, in each band and gap."""
        parts, ends = [], chebyshev_points(survey)
        for lo, hi in self.axis.regions:
            own = np.unique([lo, hi, *marks[(marks > lo) & (marks < hi)]])
            if shares is _FINELY:
                near = (hi - lo) * 3.0 ** -np.arange(2, 18)
                own = _graded(np.unique([*own, *(lo + near), *(hi - near)]))
            between = (own[:-1, None] + np.diff(own)[:, None] * shares).ravel()
            # A band that spans decades has features at every scale.
            octaves = 2.0 ** np.arange(0, 30, 2 / np.log2(survey))
            between = np.concatenate([between, lo * octaves, 1 - (1 - hi) * octaves]).clip(lo, hi)
            parts.append(np.unique([*own, *between, *(lo + (hi - lo) * ends).clip(lo, hi)]))
        return np.concatenate(parts), np.repeat(range(len(parts)), list(map(len, parts)))

    def peaks(
        self, magnitude: Callable[[Floats], Floats], marks: Floats, weighted: bool = True
    ) -> Extrema:
        """Of the error's size, less what a gap allows."""

        def sizes(f: Floats, region: Pieces) -> Floats:
            at = self.axis.at(f, region)
            errors = np.abs(np.abs(at.gain) - magnitude(f)) * (at.weight if weighted else 1)
            return np.asarray(np.nan_to_num(errors, nan=1e300, posinf=1e300) + 1e-300)

        found = extrema(
            sizes, *self.mesh(marks, _FINELY, 129), 1e-9, 1e-4 * self.round_off * weighted
        )
        return found._replace(
            value=found.value - weighted * self.axis.at(found.x, found.piece).base
        )


def marks_of(*roots: Roots) -> Floats:
    """Frequencies at and beside each root, as far off as it is from the circle."""
    z = np.concatenate(roots)
    z = z[z.imag >= 0]
    sides = np.outer(np.abs(1 - np.abs(z)), [-3, -1, 0, 1, 3])
    return np.asarray(np.abs(np.angle(z)[:, None] + sides).ravel() / np.pi)


def _graded(marks: Floats) -> Floats:
    """With more, so that no space between them is over four times its neighbour."""
    spaces = np.diff(marks)
    steps = 4.0 ** np.arange(1, 16)
    ahead, behind = spaces[:-1, None] * steps, spaces[1:, None] * steps
    inner = marks[1:-1, None]
    more = (inner + ahead)[ahead < spaces[1:, None]], (inner - behind)[behind < spaces[:-1, None]]
    return np.asarray(np.unique(np.concatenate([marks, *more])))


def iir_points_across(gap: Gap) -> Floats:
    """Frequencies in hertz, crowded towards the gap's edges, where the sharpest resonances are."""
    return gap.lo + (gap.hi - gap.lo) * chebyshev_points(_POINTS_IN_A_GAP)
