"""Builds a long comb of narrow notches one notch at a time. The optimum would take minutes.

Each notch is an inverse Chebyshev band-stop, whose gain rises steadily to 1 on both sides, so it
hardly affects the others. With the prewarped stopband edges s1 and s2, its prototype has the order

    acosh(sqrt((10^(atten / 10) - 1) / (10^(droop / 10) - 1))) / acosh(k)

where k is the lesser of |p^2 - s1 s2| / (p (s2 - s1)) at its two passband edges p.
"""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

import numpy as np

from ..numerics import IirGrid, Status, frequencies_near_roots
from ..results import IirDesign, iir_errors
from ..spec import Band, Spec
from .sections import balanced

# From this many notches on, a comb is built here if a transition is narrower than this fraction of
# fs. From the last number on, it always is.
_MANY, _NARROW, _TOO_MANY = 6, 3e-3, 13
# The gain is exact far from the notches, so only the lower half of the ripple is there for their
# droop. Each takes this share of the whole; the first that meets the spec is used.
_SHARES = 0.48, 0.22, 0.1
_EXTRA_DEPTH_DB = 0.1
_MAX_PROTOTYPE_ORDER = 5


def is_slow_to_optimise(spec: Spec) -> bool:
    notches = len(spec.bands) // 2
    narrowest = min((after.lo - before.hi for before, after in pairwise(spec.bands)), default=0)
    return notches >= _TOO_MANY or (notches >= _MANY and narrowest < _NARROW * spec.fs)


def comb_design(spec: Spec) -> IirDesign | None:
    """None if the spec is no comb, or if it is not met."""
    from scipy.signal import zpk2sos

    passbands, notches = spec.bands[::2], spec.bands[1::2]
    for share in _SHARES if _is_a_comb(spec) else ():
        droop_db = share * min(band.ripple_db or 0 for band in passbands)
        trios = zip(passbands[:-1], notches, passbands[1:], strict=True)
        parts = [_notch(spec.fs, *trio, droop_db) for trio in trios]
        if not all(parts):
            break
        zeros, poles = (np.concatenate([part[side] for part in parts]) for side in (0, 1))
        critical = frequencies_near_roots(zeros, poles)
        sos = np.vstack([zpk2sos(*part) for part in parts])
        sos[0, :3] *= spec.peak_gain
        sos = balanced(sos, np.append(critical, [0, 1]))
        design = IirDesign(
            spec=spec,
            sos=sos,
            orders=(len(zeros), len(poles)),
            zeros=zeros,
            poles=poles,
            status=Status.SEARCHED,
            lower_bound=0.0,
            iterations=0,
            **iir_errors(IirGrid(spec), sos, critical),
        )
        if design.meets_spec:
            return design
    return None


def _is_a_comb(spec: Spec) -> bool:
    passbands, notches = spec.bands[::2], spec.bands[1::2]
    return (
        len(passbands) - 1 == len(notches) > 1
        and all(band.gain == spec.peak_gain and band.ripple_db for band in passbands)
        and all(band.stopband and band.least_atten_db for band in notches)
        and all(before.hi < after.lo for before, after in pairwise(spec.bands))
    )


def _notch(fs: float, below: Band, notch: Band, above: Band, droop_db: float) -> Any:
    """Its zeros, poles and gain, or None if its order would be too high."""
    from scipy.signal import cheby2

    depth_db = (notch.least_atten_db or 0) + _EXTRA_DEPTH_DB
    p1, s1, s2, p2 = np.tan(np.pi / fs * np.array([below.hi, notch.lo, notch.hi, above.lo]))
    selectivity = min(abs(p * p - s1 * s2) / (p * (s2 - s1)) for p in (p1, p2))
    ratio = math.sqrt((10 ** (depth_db / 10) - 1) / (10 ** (droop_db / 10) - 1))
    order = max(math.ceil(math.acosh(max(ratio, 1)) / math.acosh(selectivity)), 1)
    if order > _MAX_PROTOTYPE_ORDER:
        return None
    return cheby2(order, depth_db, [notch.lo, notch.hi], "bandstop", output="zpk", fs=fs)
