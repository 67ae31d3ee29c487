"""Root-Nyquist pulses: almost no intersymbol interference (ISI) after the matched filter."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..numerics import (
    Constraints,
    FrequencyGrid,
    Progress,
    Status,
    amplitude_of,
    in_steps,
    minimise_level,
)
from ..results import Design, OwnGain, design_from_taps
from ..spec import (
    MAX_TAPS,
    Band,
    DesignError,
    Floats,
    Option,
    Spec,
    SpecError,
    attenuation_to_deviation,
    checked_int,
    checked_real,
    checked_reals,
    decibels,
    format_value,
)
from .common import between, checked_gain
from .pulse_shapes import (
    MAX_PULSE_TAPS,
    PULSE_OPTIONS,
    longest_pulse,
    pulse_basis,
    root_raised_cosine,
)
from .table import family

# A stopband this far below the gain is as deep as float32 taps can show.
_DEEP_ENOUGH = 1e-8

# The tightest limit on the ISI, as a ratio and in decibels.
_MIN_ISI, _MAX_ISI_DB = 1e-8, 160
# Each step aims at this fraction of the ISI limit, to leave room for the error of linearising.
_ISI_MARGIN = 0.98

# The trust region: the most that a tap of a unit-energy pulse may change in one step. After the
# first steps it shrinks by a factor each time. A larger one moves faster, but is less linear.
_FIRST_RADIUS, _FULL_SIZE_STEPS, _SHRINKAGE = 0.01, 12, 0.7
# With more samples for each symbol than this, the taps are smaller, and so is the radius.
_SPS_OF_RADIUS = 8
# The search ends when a step changes the stopband's peak by less than this fraction, or after this
# many steps.
_CONVERGED, _MAX_STEPS = 1e-3, 60
# The relative accuracy of each linear program, and its grid points from one peak to the next.
_STEP_ACCURACY, _DENSITY = 1e-5, 3
# The most that a step may change the pulse's energy, to first order.
_ENERGY_TOLERANCE = 1e-4
# The constraints are soft, so that the program is always feasible. Each is relaxed by this fraction
# when the program's level equals the present stopband peak.
_SOFTNESS = 1e-3


def intersymbol_interference(taps: Iterable[float], sps: int) -> Floats:
    """Measures a pulse's intersymbol interference (ISI) after its own matched filter.

    Args:
        taps: the real taps of the pulse.
        sps: the number of samples per symbol.

    Returns:
        An array of what a symbol adds to the symbols 1, 2, ... periods later, as a fraction of its
        own amplitude. Earlier symbols get the same. This is r[k * sps] / r[0] for k = 1, 2, ...,
        where r is the autocorrelation of the taps.

    Raises:
        SpecError: the taps are not finite real numbers or are all 0, or `sps` is not a positive
            whole number.

    >>> families.intersymbol_interference([1, 2, 2, 1], sps=2).round(3).tolist()
    [0.4]
    """
    values, step = (
        np.array(checked_reals("taps", taps, MAX_TAPS)),
        checked_int("sps", sps, 1, MAX_TAPS),
    )
    if not values.any():
        raise SpecError("Every tap is 0. Give a pulse.")
    autocorrelation = np.fft.irfft(np.abs(np.fft.rfft(values, 2 * len(values))) ** 2)[: len(values)]
    return np.asarray(autocorrelation[step::step] / autocorrelation[0])


@family(
    "A pulse shape, in place of a root-raised cosine.",
    *PULSE_OPTIONS,
    Option("isi_db", "How far down the intersymbol interference is.", zero_is_unset=True),
    example={"sps": "4", "rolloff": "0.35", "numtaps": "45"},
)
@in_steps
def root_nyquist(
    sps: int,
    rolloff: float,
    *,
    numtaps: int,
    isi_db: float | None = None,
    gain: float = 1.0,
    progress: Progress = None,
) -> Design:
    """Designs a pulse to use in place of a root-raised cosine, with a much deeper stopband.

    Use the same taps in the transmitter and as the matched filter. The problem is not convex, so
    the result is a local optimum, found by starting from the root-raised cosine.

    Args:
        sps: the number of samples per symbol, 2 or more.
        rolloff: the excess bandwidth, above 0 and up to 1. The stopband begins at (1 + rolloff) / 2
            times the symbol rate, which must be below Nyquist.
        numtaps: the length, from 2 * sps to 1,025; or up to 64 symbols and 16,385 taps.
        isi_db: how far each term of the intersymbol interference must be below the symbol, in
            decibels; at most 160. By default, neither the largest term nor the sum of the terms is
            above that of a root-raised cosine of the same length.
        gain: the gain at DC, as for `firdes.root_raised_cosine`.
        progress: whether to draw a progress bar, or a function to call, as for `design`.

    Returns:
        A `Design` with no lower bound. Its frequencies are in units of the symbol rate.

    Raises:
        SpecError: an argument is out of range.
        DesignError: `isi_db` was not reached. The error's `best` is the best pulse found.

    >>> pulse = families.root_nyquist(sps=4, rolloff=0.3, numtaps=49)
    >>> stopband = pulse.amplitude(np.linspace(0.65, 2, 1000))
    >>> 20 * math.log10(abs(stopband).max()) < -50
    True
    """
    sps = checked_int("sps", sps, 2, MAX_PULSE_TAPS // 2)
    rolloff = between("rolloff", rolloff, 0, min(1 + 1e-9, sps - 1))
    numtaps, gain = checked_int("numtaps", numtaps, 2 * sps, longest_pulse(sps)), checked_gain(gain)
    start = root_raised_cosine(sps, rolloff, numtaps)
    start_isi = np.abs(intersymbol_interference(start, sps))
    limits = np.full(len(start_isi), start_isi.mean())
    if isi_db is not None:
        limits[:] = attenuation_to_deviation(between("isi_db", isi_db, 0, _MAX_ISI_DB + 1e-9))
    limits = np.maximum(limits, _MIN_ISI)
    stop = Band((1 + rolloff) / 2, sps / 2, 0)
    search = _PulseSearch(Spec(sps, [stop], transitions="free"), sps, numtaps)
    taps, steps = search.run(start, limits)
    isi = np.abs(intersymbol_interference(taps, sps))
    if isi_db is None and (isi > limits).any():
        # The search did not get within the default limits, so use the root-raised cosine itself.
        taps, isi = start, np.zeros(1)
    taps = taps * (gain / taps.sum())
    # The result's spec asks for the pulse's own response below the stopband. The weight there keeps
    # quantisation from improving the stopband at the cost of more ISI.
    weight = max(4 * search.stopband_peak(taps) / abs(gain) / float(limits[0]), 1)
    own_response = Band(0, stop.lo * (1 - 1e-6), OwnGain(taps.tobytes(), sps), weight=weight)
    design = design_from_taps(
        Spec(sps, [own_response, stop], transitions="free"), taps, Status.SEARCHED, iterations=steps
    )
    if (isi > limits).any():
        raise DesignError(
            f"isi_db is {format_value(checked_real('isi_db', isi_db))}, and {numtaps} taps "
            f"reached only {-decibels(isi.max()):.1f}. Lower it, or use more taps.",
            design,
        )
    worst_db = -decibels(float(np.abs(intersymbol_interference(taps, sps)).max(initial=0)))
    remark = f"Before quantising, the largest intersymbol interference is {worst_db:.1f} dB down."
    return replace(design, remarks=(remark,))


class _PulseSearch:
    """Minimises the stopband's peak under limits on the ISI, by sequential linear programming.

    The ISI is the autocorrelation r[k] = sum over n of h[n] h[n + k], which is quadratic in the
    taps h. Each step linearises it, and finds a symmetric change d of the taps:

        minimise    max over the stopband of |A(f)|, for the taps h + d
        subject to  |r[k] + g[k] @ d| <= limit,   for k = sps, 2 sps, ...
                    g[0] @ d = 0, nearly,         which keeps the energy at 1
                    |d[n]| <= radius,             the trust region

    A is the amplitude, and g[k][n] = h[n + k] + h[n - k] is the gradient of r[k].
    """

    def __init__(self, spec: Spec, sps: int, numtaps: int) -> None:
        self._grid, self._sps = FrequencyGrid(spec, numtaps), sps
        self._changes = pulse_basis(sps, numtaps)
        self._mesh = self._grid.mesh(_DENSITY, gaps=False).f
        self._on_mesh = self._responses(self._mesh)

    def run(self, taps: Floats, limits: Floats) -> tuple[Floats, int]:
        """Returns the best taps found from this start, and the number of steps taken."""
        radius = _FIRST_RADIUS * min(_SPS_OF_RADIUS / self._sps, 1) ** 0.5
        best_cost, best_taps = self._cost(taps, limits), taps
        for steps in range(1, _MAX_STEPS + 1):
            level = max(self.stopband_peak(taps), 1e-12)
            rows = self._rows(taps, limits * _ISI_MARGIN, radius, level)
            moved = taps + self._changes @ minimise_level(rows, level, _STEP_ACCURACY).point
            taps = moved / np.linalg.norm(moved)
            cost = self._cost(taps, limits)
            both_within_limits = cost[0] == 1 == best_cost[0]
            converged = both_within_limits and abs(cost[1] / best_cost[1] - 1) < _CONVERGED
            if cost < best_cost:
                best_cost, best_taps = cost, taps
            if converged or best_cost <= (1, _DEEP_ENOUGH):
                break
            if steps >= _FULL_SIZE_STEPS:
                radius *= _SHRINKAGE
        return best_taps, steps

    def stopband_peak(self, taps: Floats) -> float:
        return float(self._grid.peaks(amplitude_of(taps), gaps=False)[1].max())

    def _cost(self, taps: Floats, limits: Floats) -> tuple[float, float]:
        """A key for ranking pulses: the ISI over its limit, but at least 1; then the stopband."""
        excess = float((np.abs(intersymbol_interference(taps, self._sps)) / limits).max())
        return max(excess, 1), self.stopband_peak(taps) / abs(taps.sum())

    def _responses(self, f: Floats) -> Floats:
        """The amplitude of each change of the taps, with a row for each frequency."""
        return np.array([amplitude_of(change)(f) for change in self._changes.T]).T

    def _rows(self, taps: Floats, limits: Floats, radius: float, level: float) -> Constraints:
        """The linear program for one step from `taps`, which must have unit energy."""
        amplitude = amplitude_of(taps)
        peaks = self._grid.peaks(amplitude, gaps=False)[0].f
        f = np.append(self._mesh, peaks)
        padded, count = np.pad(taps, len(taps)), len(taps)
        shifts = range(0, count, self._sps)
        gradients = np.array(
            [padded[count + shift :][:count] + padded[count - shift :][:count] for shift in shifts]
        )
        stopband = Constraints(
            np.vstack([self._on_mesh, self._responses(peaks)]),
            -amplitude(f),
            np.zeros(len(f)),
            np.ones(len(f)),
        )
        # The remaining rows are the energy, the ISI and the trust region. Note r[k] = g[k] @ h / 2.
        size = self._changes.shape[1]
        base = np.concatenate([[_ENERGY_TOLERANCE], limits, np.full(size, radius)])
        matrix = np.vstack([gradients @ self._changes, np.eye(size)])
        target = np.concatenate([[0], -gradients[1:] @ taps / 2, np.zeros(size)])
        return stopband.concatenated(Constraints(matrix, target, base, _SOFTNESS * base / level))
