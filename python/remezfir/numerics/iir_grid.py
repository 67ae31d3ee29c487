"""The response of second-order sections, and meshes that are fine enough for their resonances.

Frequencies here are fractions of the Nyquist frequency. Critical frequencies are those that a mesh
must include, such as those near a pole, where the response changes quickly.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..spec import Floats, Gap, Spec, SpecError, chebyshev_points, check_no_flatness
from .extrema import Extrema, RegionIndices, extrema
from .grid import FrequencyGrid

MAX_IIR_BANDS = 50

# The ceiling in a free gap, as a multiple of the spec's highest gain. Without any ceiling, a pole
# could reach the unit circle.
FREE_CEILING = 1000

# A gap is searched for humps at this many points. More find narrower resonances, and take longer.
_POINTS_IN_A_GAP = 4097
# Where a mesh puts points between two critical frequencies, as fractions of the distance.
QUARTERS = np.array([0.25, 0.5, 0.75])
_SIXTHS = np.arange(1, 6) / 6
# The search for peaks has this many Chebyshev points in each region, whatever the filter.
_SEARCH_POINTS = 129
# The relative accuracy to which the height of each peak is found.
_PEAK_TOLERANCE = 1e-9
# An error below this fraction of the highest gain counts as round-off.
_ROUND_OFF = 1e-10

Roots = NDArray[Any]  # complex poles or zeros in the z-plane


def check_iir_spec(spec: Spec) -> None:
    if spec.two_sided or spec.forced or spec.kind != "bandpass" or spec.complex_gains:
        raise SpecError(
            "An IIR design follows the magnitude alone. Give a spec with no negative frequencies, "
            "complex gains, kind or forced points."
            + (" For a measured response, give ignore_phase." if spec.free_delay else "")
        )
    check_no_flatness(spec, "An IIR design")
    if len(spec.bands) > MAX_IIR_BANDS or not spec.peak_gain:
        raise SpecError(
            f"An IIR design takes up to {MAX_IIR_BANDS} bands, with a passband among them."
        )


def section_responses(sos: Floats, f: Floats) -> NDArray[np.complex128]:
    """The complex response of each second-order section at `f`, with one row for each section."""
    return polynomial_responses(sos[:, :3], f) / polynomial_responses(sos[:, 3:], f)


def polynomial_responses(polynomials: Floats, f: Floats) -> NDArray[np.complex128]:
    """z times c0 + c1 / z + c2 / z^2 at `f`, for each row of (c0, c1, c2).

    The terms nearly cancel when the roots are close to DC or Nyquist. At z = exp(j w), it is
    therefore evaluated as

        (c0 + c1 + c2) cos^2(w/2) - (c0 - c1 + c2) sin^2(w/2) + 2j (c0 - c2) sin(w/2) cos(w/2)

    with correctly rounded sums.
    """
    half_angle = np.pi / 2 * np.asarray(f, float)
    sine, cosine = np.sin(half_angle), np.cos(half_angle)
    sums = [
        (math.fsum((c0, c1, c2)), math.fsum((c0, -c1, c2)), c0 - c2)
        for c0, c1, c2 in polynomials.tolist()
    ]
    at_dc, at_nyquist, odd = np.reshape(sums, (-1, 3)).T[:, :, None]
    return np.asarray(at_dc * cosine**2 - at_nyquist * sine**2 + 2j * odd * sine * cosine)


class IirGrid:
    """Chooses where to sample an IIR filter's error, and finds the error's peaks.

    Attributes:
        axis: gives the spec's gain and weight at any frequency.
        coarse: the spec on a coarse mesh that does not depend on the filter.
        round_off: a weighted error below this counts as round-off.
    """

    def __init__(self, spec: Spec) -> None:
        self.axis = FrequencyGrid(spec, 1)
        if spec.transitions == "free":
            self.axis.ceilings *= FREE_CEILING
        self.coarse = self.axis.at(*self.mesh(np.empty(0), QUARTERS))
        heaviest = float(self.coarse.weight[self.coarse.gain != 0].max())
        self.round_off = _ROUND_OFF * spec.peak_gain * heaviest

    def mesh(
        self,
        critical_frequencies: Floats,
        fractions: Floats,
        base_points: int = 9,
        graded: bool = False,
    ) -> tuple[Floats, RegionIndices]:
        """Frequencies in every band and gap, with the index of the region that each is in.

        Args:
            critical_frequencies: frequencies to include.
            fractions: where to add points between each two of them, as fractions of the distance.
            base_points: how many Chebyshev points to add to each region.
            graded: whether to add points towards the edges, and wherever the spacing jumps.
        """
        parts = []
        chebyshev = chebyshev_points(base_points)
        for lo, hi in self.axis.regions:
            inside = (critical_frequencies > lo) & (critical_frequencies < hi)
            knots = np.unique([lo, hi, *critical_frequencies[inside]])
            if graded:
                near = (hi - lo) * 3.0 ** -np.arange(2, 18)
                knots = _graded(np.unique([*knots, *(lo + near), *(hi - near)]))
            between = (knots[:-1, None] + np.diff(knots)[:, None] * fractions).ravel()
            # A band that spans decades has features at every scale, so it needs logarithmic points.
            octaves = 2.0 ** np.arange(0, 30, 2 / np.log2(base_points))
            between = np.concatenate([between, lo * octaves, 1 - (1 - hi) * octaves]).clip(lo, hi)
            parts.append(np.unique([*knots, *between, *(lo + (hi - lo) * chebyshev).clip(lo, hi)]))
        return np.concatenate(parts), np.repeat(range(len(parts)), list(map(len, parts)))

    def peaks(
        self,
        magnitude: Callable[[Floats], Floats],
        critical_frequencies: Floats,
        weighted: bool = True,
    ) -> Extrema:
        """Finds the local maxima of weight * |gain - magnitude| - base: see `SpecSamples`.

        If `weighted` is false, it finds the local maxima of |gain - magnitude|.
        """

        def sizes(f: Floats, region: RegionIndices) -> Floats:
            samples = self.axis.at(f, region)
            errors = np.abs(np.abs(samples.gain) - magnitude(f)) * (
                samples.weight if weighted else 1
            )
            return np.asarray(np.nan_to_num(errors, nan=1e300, posinf=1e300) + 1e-300)

        mesh = self.mesh(critical_frequencies, _SIXTHS, _SEARCH_POINTS, graded=True)
        for index in range(len(self.axis.spec.bands)):
            if (knots := self.axis.knots(index)).size:
                both = np.append(mesh[1], np.full(len(knots), index)), np.append(mesh[0], knots)
                regions, f = np.unique(both, axis=1)
                mesh = f, regions.astype(np.int64)
        if not weighted:
            return extrema(sizes, *mesh, _PEAK_TOLERANCE, 0.0)
        maxima = extrema(sizes, *mesh, _PEAK_TOLERANCE, 1e-4 * self.round_off)
        return maxima._replace(value=maxima.value - self.axis.at(maxima.x, maxima.piece).base)


def frequencies_near_roots(*roots: Roots) -> Floats:
    """The frequencies at which to sample the resonance or notch of each pole or zero.

    A root at a distance d from the unit circle shapes the response over about d radians. The points
    are at the root's angle, and at d and 3 d on each side of it.
    """
    z = np.concatenate(roots)
    z = z[z.imag >= 0]
    offsets = np.outer(np.abs(1 - np.abs(z)), [-3, -1, 0, 1, 3])
    return np.asarray(np.abs(np.angle(z)[:, None] + offsets).ravel() / np.pi)


def _graded(knots: Floats) -> Floats:
    """Adds knots so that the spacing grows by factors of about 4 next to closely spaced knots."""
    spacings = np.diff(knots)
    steps = 4.0 ** np.arange(1, 16)
    ahead, behind = spacings[:-1, None] * steps, spacings[1:, None] * steps
    inner = knots[1:-1, None]
    added = (
        (inner + ahead)[ahead < spacings[1:, None]],
        (inner - behind)[behind < spacings[:-1, None]],
    )
    return np.asarray(np.unique(np.concatenate([knots, *added])))


def iir_points_across(gap: Gap) -> Floats:
    """Frequencies in hertz, crowded towards the gap's edges, where the sharpest resonances are."""
    return gap.lo + (gap.hi - gap.lo) * chebyshev_points(_POINTS_IN_A_GAP)
