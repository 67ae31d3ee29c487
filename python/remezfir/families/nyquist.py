"""Half-band and m-th band (Nyquist) filters.

Every m-th tap from the centre is exactly 0, so interpolating by m preserves the input samples.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..minimax import MAX_UNKNOWNS, TapBasis, design_from_basis, estimate_length, minimax_in_basis
from ..numerics import Progress, exchange_problem, in_steps, shortest_that_works
from ..results import Design, design_from_solution, raise_or_warn
from ..spec import (
    MAX_TAPS,
    Band,
    Floats,
    Option,
    Spec,
    SpecError,
    attenuation_to_deviation,
    checked_int,
    checked_positive,
    deviation_to_ripple,
    warn,
)
from .common import between, check_limit_or_length, checked_gain, with_derived_taps
from .table import family

# How far the error may be above its lower bound. This is the default `tol` of `design`.
_TOLERANCE = 1e-4
# A passband deviation above this fraction of the gain gives a warning.
_POOR_PASSBAND = 0.1
# A deviation of 1 would be an infinite ripple in decibels, so the passband's limit stops here.
_MAX_PASS_DEVIATION = 0.999
# A length that is rejected reports at least this error, so that the search moves to longer ones.
_JUST_FAILING = 1.0001
# A spec is refused untried if its estimated length is above this many times the limit. The margin
# allows for the estimate's error.
_ESTIMATE_MARGIN = 1.2


@family(
    "A half-band low-pass, in which every other tap is 0.",
    example={"fs": "48k", "passband": "10k", "atten_db": "80"},
)
@in_steps
def halfband(
    fs: float,
    passband: float,
    *,
    atten_db: float | None = None,
    numtaps: int | None = None,
    gain: float = 1.0,
    progress: Progress = None,
) -> Design:
    """Designs the optimal half-band low-pass, for changing the sample rate by 2.

    The centre tap is exactly gain / 2, and every second tap from there is exactly 0. The stopband
    begins at fs / 2 - passband, and has the same deviation as the passband. The method is that of
    Vaidyanathan and Nguyen, "A trick for the design of FIR half-band filters".

    Args:
        fs: the sample rate at which the filter runs, in hertz.
        passband: the passband edge, in hertz. It must be below fs / 4.
        atten_db: the least stopband attenuation, in decibels.
        numtaps: the length, which must be odd. By default, the shortest that meets `atten_db`.
        gain: the passband gain, as a ratio.
        progress: whether to draw a progress bar, or a function to call, as for `design`.

    Returns:
        A `Design`.

    Raises:
        SpecError: an argument is out of range, or neither `atten_db` nor `numtaps` is given.
        DesignError: the solver failed.

    >>> taps = families.halfband(fs=48e3, passband=9e3, atten_db=70)
    >>> len(taps), taps[17], taps[19]
    (35, 0.5, 0.0)
    """
    spec = _spec(2, fs, passband, atten_db, numtaps, gain)
    # H(z) = G(z^2) + (gain / 2) z^-c, where c is the centre tap's index. G has an even length, and
    # approximates gain / 2 over twice the passband. It needs no stopband.
    weight = exchange_problem(spec).rows[1].weight
    centre_tap = spec.bands[0].edge_gains[0] / 2
    problem = exchange_problem(
        Spec(fs, [Band(0, 2 * spec.bands[0].hi, centre_tap, weight=weight)], transitions="free")
    )

    def design_of_length(length: int) -> Design:
        half_length_design = design_from_solution(
            spec, problem.solve((length + 1) // 4 * 2, _TOLERANCE)
        )
        taps = np.zeros(2 * len(half_length_design) - 1)
        taps[::2], taps[len(half_length_design) - 1] = half_length_design.taps, centre_tap
        return with_derived_taps(half_length_design, spec, np.pad(taps, (length - len(taps)) // 2))

    if numtaps is not None:
        return raise_or_warn(design_of_length(_checked_odd_length(numtaps, MAX_TAPS)))
    return raise_or_warn(_shortest(spec, design_of_length, range(3, MAX_TAPS, 4)))


@family(
    "An m-th band low-pass, in which every m-th tap is 0.",
    Option("m", "The filter passes one m-th of the band."),
    example={"m": "4", "fs": "48k", "passband": "5k", "atten_db": "80"},
)
@in_steps
def nyquist(
    m: int,
    fs: float,
    passband: float,
    *,
    atten_db: float | None = None,
    numtaps: int | None = None,
    gain: float = 1.0,
    progress: Progress = None,
) -> Design:
    """Designs the m-th band (Nyquist) low-pass with the deepest stopband, for interpolating by m.

    The centre tap is exactly gain / m, and every m-th tap from there is exactly 0. The stopband
    begins at fs / m - passband. The passband's deviation is at most m - 1 times the stopband's.

    Args:
        m: the interpolation factor, 2 or more. With 2, this is `halfband`.
        fs: the sample rate at which the filter runs, in hertz.
        passband: the passband edge, in hertz. It must be below fs / (2 m).
        atten_db: the least stopband attenuation, in decibels.
        numtaps: the length, which must be odd. By default, the shortest that meets `atten_db`.
        gain: the passband gain, as a ratio. With a gain of m, an interpolator's output contains its
            input samples unchanged.
        progress: whether to draw a progress bar, or a function to call, as for `design`.

    Returns:
        A `Design`.

    Raises:
        SpecError: an argument is out of range, neither `atten_db` nor `numtaps` is given, or m is
            above 2 and the filter needs more than 2,048 independent taps.
        DesignError: the solver failed.

    Warns:
        DesignWarning: m is above 2, and the passband's deviation is above 10%.

    >>> taps = families.nyquist(3, fs=48e3, passband=5e3, numtaps=23, gain=3)
    >>> taps[2::3]
    (0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0)
    """
    if (m := checked_int("m", m, 2, MAX_UNKNOWNS)) == 2:
        return halfband(fs, passband, atten_db=atten_db, numtaps=numtaps, gain=gain)
    spec = _spec(m, fs, passband, atten_db, numtaps, gain)
    longest = 2 * (MAX_UNKNOWNS * m // (m - 1)) - 1

    def design_of_length(length: int, decide_at: float | None = None) -> Design:
        basis = _basis(m, length, spec.bands[0].edge_gains[0] / m)
        return design_from_basis(
            spec, minimax_in_basis(spec, basis, _TOLERANCE, decide_at), _TOLERANCE
        )

    if numtaps is None:
        numtaps = len(
            _shortest(spec, lambda length: design_of_length(length, 1), range(3, longest + 1, 2))
        )
    design = raise_or_warn(design_of_length(_checked_odd_length(numtaps, longest)))
    if (deviation := design.band_errors[0] / abs(gain)) > _POOR_PASSBAND:
        warn(
            f"The passband is off by up to {deviation:.0%}: for m = {m} it follows only a deeper "
            "stopband. Raise atten_db or numtaps."
        )
    return design


def _spec(
    m: int, fs: float, passband: float, atten_db: float | None, numtaps: int | None, gain: float
) -> Spec:
    """The passband allows m - 1 times the stopband's deviation, so the stopband sets the error."""
    check_limit_or_length("atten_db", atten_db, numtaps)
    fs, gain = checked_positive("fs", fs), checked_gain(gain)
    passband = between("passband", passband, 0, fs / (2 * m), f", which is fs / {2 * m}")
    stop_band = Band(fs / m - passband, fs / 2, 0, atten_db=atten_db)
    pass_band = Band(0, passband, gain, weight=1 / (m - 1))
    if (atten_db := stop_band.least_atten_db) is not None:
        deviation = min((m - 1) * attenuation_to_deviation(atten_db), _MAX_PASS_DEVIATION)
        pass_band = Band(0, passband, gain, ripple_db=deviation_to_ripple(deviation))
    return Spec(fs, [pass_band, stop_band])


def _checked_odd_length(numtaps: int, longest: int) -> int:
    if (numtaps := checked_int("numtaps", numtaps, 3, longest)) % 2 == 0:
        raise SpecError(f"numtaps is {numtaps}, which leaves no centre tap. Give {numtaps - 1}.")
    return numtaps


def _shortest(spec: Spec, design_of_length: Callable[[int], Design], lengths: range) -> Design:
    def attempt(length: int) -> tuple[float, Design | None]:
        design = design_of_length(length)
        if design.meets_spec:
            return design.error, design
        return max(design.lower_bound, _JUST_FAILING), None

    guess = estimate_length(spec, 1)
    shortest = None
    if guess.numtaps < _ESTIMATE_MARGIN * lengths.stop:
        shortest = shortest_that_works(attempt, lengths, guess.numtaps, guess.decay)
    if not shortest:
        raise SpecError(
            f"This takes about {guess.numtaps:,.0f} taps, and the limit is {lengths[-1]:,}. Lower "
            "passband or atten_db."
        )
    return shortest


def _basis(m: int, numtaps: int, centre: float) -> TapBasis:
    """The symmetric taps with a fixed centre tap, and zeros at multiples of m from it.

    A(f) = centre + sum over the other lags k of  2 x[k] cos(pi f k),  with Nyquist at f = 1
    """
    middle = numtaps // 2
    lags = np.array([lag for lag in range(1, middle + 1) if lag % m])

    def taps(unknowns: Floats) -> Floats:
        values = np.zeros(numtaps)
        values[middle], values[middle - lags], values[middle + lags] = centre, unknowns, unknowns
        return values

    return TapBasis(
        numtaps,
        lambda f: 2 * np.cos(np.pi * np.outer(f, lags)),
        taps,
        centre,
        lags=lags.astype(float),
    )
