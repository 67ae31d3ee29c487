"""Measures the errors of taps, or of second-order sections, against a spec.

The error in a band is the largest of

    |D(f) - A(f)|    and, weighted,    W(f) |D(f) - A(f)|

over the whole continuous band. D is the gain that is wanted, A the filter's own, and W the weight.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, TypedDict

import numpy as np

from ..bindings import core
from ..numerics import (
    ExchangeProblem,
    FrequencyGrid,
    IirGrid,
    TapArray,
    amplitude_of,
    on_main_thread,
    section_responses,
    to_hertz,
)
from ..spec import Floats, Spec

# A gap has a peak if its gain is this many times the top of the highest band's ripple.
_PEAK_THRESHOLD = 1.01


class TransitionPeak(NamedTuple):
    """A place between two bands where the gain rises above that of every band.

    Attributes:
        lo, hi: the edges of the transition band, in hertz.
        frequency: where the peak is, in hertz.
        gain: the gain there, as a ratio.

    >>> import warnings
    >>> with warnings.catch_warnings(record=True):
    ...     warnings.simplefilter("always")
    ...     taps = firpm(199, [0, 0.58, 0.602, 0.72, 0.804, 1], [0, 0, 1, 1, 0, 0])
    >>> taps.transition_peaks[0].lo, taps.transition_peaks[0].gain > 1000
    (0.72, True)
    """

    lo: float
    hi: float
    frequency: float
    gain: float


class Errors(TypedDict):
    """The fields of any design that are measured from its coefficients."""

    error: float
    band_errors: tuple[float, ...]
    weighted_band_errors: tuple[float, ...]


class FirErrors(Errors):
    transition_peaks: tuple[TransitionPeak, ...]


def peaks_in_hertz(
    peaks: Iterable[tuple[float, float, float, float]], spec: Spec
) -> tuple[TransitionPeak, ...]:
    return tuple(
        TransitionPeak(to_hertz(spec, lo), to_hertz(spec, hi), to_hertz(spec, at), gain)
        for lo, hi, at, gain in peaks
    )


def symmetric_errors(problem: ExchangeProblem, taps: TapArray, spec: Spec) -> FirErrors:
    """For taps with the problem's symmetry. The C++ core measures these."""
    parts = np.ascontiguousarray(taps, complex).view(float) if problem.two_sided else taps
    error, errors, weighted, peaks = core.measure(problem, parts, on_main_thread())
    return FirErrors(
        error=error,
        band_errors=tuple(errors),
        weighted_band_errors=tuple(weighted),
        transition_peaks=peaks_in_hertz(peaks, spec),
    )


def general_errors(
    spec: Spec, taps: TapArray, linear_phase: bool = True, delay: float | None = None
) -> FirErrors:
    """For any taps. `linear_phase` and `delay` say what A is, as they do in a `Design`."""
    grid, count = FrequencyGrid(spec, len(taps), delay), len(spec.bands)
    amplitude = amplitude_of(taps, linear_phase, delay)
    peaks, levels = grid.peaks(amplitude, gaps=True)
    unweighted_peaks, sizes = grid.peaks(amplitude, gaps=False, weighted=False)
    weighted = tuple(float(levels[peaks.region == band].max(initial=0)) for band in range(count))
    errors = tuple(float(sizes[unweighted_peaks.region == band].max()) for band in range(count))
    top_of_ripple = max(
        max(map(abs, band.gain_range)) + error
        for band, error in zip(spec.bands, errors, strict=True)
    )
    gains, in_gaps = np.abs(amplitude(peaks.f)), []
    for index, (lo, hi) in enumerate(grid.regions[count:], count):
        highest = np.where(peaks.region == index, gains, 0).argmax()
        if gains[highest] > _PEAK_THRESHOLD * top_of_ripple:
            hertz = (float(f * spec.fs / 2) for f in (lo, hi, peaks.f[highest]))
            in_gaps.append(TransitionPeak._make((*hertz, float(gains[highest]))))
    return FirErrors(
        error=max(weighted),
        band_errors=errors,
        weighted_band_errors=weighted,
        transition_peaks=tuple(in_gaps),
    )


def iir_errors(grid: IirGrid, sos: Floats, marks: Floats) -> Errors:
    """For the magnitude of the sections. `marks` are the frequencies of their poles and zeros."""
    weighted, unweighted = (
        grid.peaks(lambda f: np.abs(section_responses(sos, f).prod(axis=0)), marks, is_weighted)
        for is_weighted in (True, False)
    )
    bands = range(len(grid.axis.spec.bands))
    return Errors(
        error=float(weighted.value.max()),
        band_errors=tuple(float(unweighted.value[unweighted.piece == k].max()) for k in bands),
        weighted_band_errors=tuple(
            float(weighted.value[weighted.piece == k].max(initial=0)) for k in bands
        ),
    )
