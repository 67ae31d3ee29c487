"""What can be said of taps that come with no spec."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..numerics import Status, TapArray, group_delay_of, normalised_frequencies
from ..spec import Band, Floats, Function, Spec, array_of, checked_positive
from .conclude import design_from_taps
from .filter import BaseFilter, Filter
from .fir import Design
from .measure import checked_taps, measure, symmetrised
from .own_gain import OwnGain, OwnResponse


def group_delay(taps: ArrayLike | Filter, f: ArrayLike, fs: float = 2.0) -> Floats:
    """The group delay of any FIR taps: how long they delay a narrow-band signal.

    Args:
        taps: real or complex taps, scipy's second-order sections, or a design.
        f: frequencies, in the unit of `fs`.
        fs: the sample rate of plain taps. By default it is 2, which puts Nyquist at 1.

    Returns:
        The delay at each frequency, in samples. Without linear phase, it is NaN at a null.

    Raises:
        SpecError: a tap or a frequency is not a finite number.

    >>> group_delay([1, 0.5], [0, 1]).round(3).tolist()
    [0.333, -1.0]
    """
    if isinstance(taps, BaseFilter) and isinstance(taps, Filter):
        return taps.group_delay(f)
    if (sos := array_of(taps)).shape[1:] == (6,) and sos.size:
        each = (group_delay(row[:3], f, fs) - group_delay(row[3:], f, fs) for row in sos)
        return np.asarray(sum(each))
    values, odd = symmetrised(checked_taps(taps))
    at = normalised_frequencies(f, checked_positive("fs", fs))
    if odd is not None:
        return np.full(at.shape, (len(values) - 1) / 2)
    return group_delay_of(values, at.ravel()).reshape(at.shape)


def own_response_design(
    taps: TapArray, fs: float, weight_for: Callable[[Function], Any] = lambda _: 1.0
) -> Design:
    """Wraps the taps in a `Design` whose spec asks for exactly their response.

    `weight_for` gives the band's weight, from its gain function.
    """
    taps, odd = symmetrised(taps)
    gain = (
        OwnResponse(taps.astype(complex).tobytes(), fs)
        if odd is None
        else OwnGain(taps.tobytes(), fs, odd)
    )
    band = Band(lowest_frequency(taps, fs), fs / 2, gain, weight=weight_for(gain))
    spec = Spec(fs, [band], kind="hilbert" if odd else "bandpass", transitions="free")
    if odd is not None:
        return measure(taps, spec)
    return design_from_taps(
        spec, taps, Status.MEASURED, linear_phase=False, delay=(len(taps) - 1) / 2
    )


def lowest_frequency(taps: TapArray, fs: float) -> float:
    """Where a band begins that covers the whole axis.

    -fs / 2 and fs / 2 are the same frequency, but the centred response of an even length has
    opposite signs there. So for complex taps, the band stops just short of one of them.
    """
    return -fs / 2 * (1 - 1e-9) if np.iscomplexobj(taps) else 0.0
