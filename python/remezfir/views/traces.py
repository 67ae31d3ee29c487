"""What the views of `plot` need to know of any filter, whether it is a design or plain taps."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..fixed import FixedDesign, FixedIirDesign
from ..numerics import TapArray, centred_response
from ..results import (
    Design,
    FarrowFilter,
    FilterBank,
    IirDesign,
    checked_taps,
    group_delay,
)
from ..spec import Floats, Spec, SpecError, array_of
from .chains import AnyChain, chain_mask, chain_response

# The zeros are the eigenvalues of a matrix of this size, which takes a few seconds.
MAX_ROOTS = 1024
# An IIR filter's curves get as many points as those of this many taps.
_IIR_DETAIL = 2048
_MAX_IMPULSE = 1 << 16
# An impulse response is drawn until it has decayed by this many nepers, which is 80 dB.
_DECAY = 9.2


class Trace(NamedTuple):
    """One filter.

    Attributes:
        fs: the rate whose samples the delay and the impulse response count.
        band: the lowest and the highest frequency to draw.
        detail: the length of an FIR filter with as many ripples in that band.
        impulse: gives the sample numbers, and the impulse response at each.
        roots: gives the zeros and the poles.
        spec: its limits, or None.
    """

    label: str
    fs: float
    band: tuple[float, float]
    detail: int
    response: Callable[[Floats], TapArray]
    group_delay: Callable[[Floats], Floats]
    impulse: Callable[[], tuple[Floats, TapArray]]
    roots: Callable[[], tuple[TapArray, TapArray]]
    spec: Spec | None = None


def rate_of(given: Any) -> float | None:
    """None for plain taps."""
    if isinstance(given, Design | IirDesign):
        return given.spec.fs
    return given.fs if isinstance(given, AnyChain | FarrowFilter | FilterBank) else None


def trace_of(given: Any, fs: float) -> Trace:
    """`fs` is the sample rate of plain taps, or of plain second-order sections."""
    if isinstance(given, FilterBank):
        return trace_of(given.analysis, fs)
    if isinstance(given, FarrowFilter):
        return _fir(given.taps(0.5), given.fs)._replace(label="half a sample")
    if isinstance(given, Design):
        trace = _fir(given.taps, given.spec.fs, given.spec.two_sided)
        label = trace.label + (f" of {given.bits} bits" if isinstance(given, FixedDesign) else "")
        return trace._replace(label=label, spec=given.spec if given.tap_scale == 1 else None)
    if isinstance(given, IirDesign):
        bits = f", of {given.bits} bits" if isinstance(given, FixedIirDesign) else ""
        return _iir(given.sos, given.spec.fs)._replace(
            label=f"IIR, order {given.order}{bits}",
            response=given.response,
            roots=lambda: (given.zeros, given.poles),
            spec=given.spec,
        )
    if isinstance(given, AnyChain):
        return _chain(given)
    if isinstance(given, tuple) and len(given) == 2 and np.ndim(given[0]) == 1:
        return _of_a_ratio(checked_taps(given[0]), checked_taps(np.atleast_1d(given[1])), fs)
    values = array_of(given)
    if (
        values.ndim == 2
        and values.shape[1] == 6
        and values.dtype.kind in "iuf"
        and values[:, 3].all()
    ):
        return _iir(checked_taps(values.ravel()).reshape(-1, 6) / values[:, 3:4], fs)
    return _fir(checked_taps(given), fs)


def _of_a_ratio(b: TapArray, a: TapArray, fs: float) -> Trace:
    """scipy's (b, a)."""
    from scipy.signal import tf2sos

    if not a[0] or (len(a) > 1 and (np.iscomplexobj(np.append(b, a)) or not b.any())):
        raise SpecError("In (b, a), both must be real and not all 0, and a[0] must not be 0.")
    if len(a) == 1:
        return _fir(b / a[0], fs)
    delays = np.tile([0.0, 1, 0, 1, 0, 0], (np.flatnonzero(b)[0], 1))  # tf2sos would drop them
    trace = _iir(np.vstack([tf2sos(np.trim_zeros(b, "f"), a), delays]), fs)
    return trace._replace(label=f"IIR, order {max(len(b), len(a)) - 1}")


def _fir(taps: TapArray, fs: float, two_sided: bool = False) -> Trace:
    def response(f: Floats) -> TapArray:
        delayed = np.exp(-1j * np.pi * f / fs * (len(taps) - 1))
        return np.asarray(centred_response(taps, f / (fs / 2)) * delayed)

    def roots() -> tuple[TapArray, TapArray]:
        if len(taps) > MAX_ROOTS + 1:
            raise SpecError(
                f"There are {len(taps):,} taps, and the view pole_zero takes up to "
                f"{MAX_ROOTS + 1:,}. Leave that view out."
            )
        return np.roots(taps), np.zeros(min(len(taps) - 1, 1))

    band = -fs / 2 if two_sided or np.iscomplexobj(taps) else 0.0, fs / 2
    label = "1 tap" if len(taps) == 1 else f"{len(taps)} taps"
    delay = partial(group_delay, taps, fs=fs)
    return Trace(
        label,
        fs,
        band,
        len(taps),
        response,
        delay,
        lambda: (np.arange(len(taps), dtype=float), taps),
        roots,
    )


def _iir(sos: Floats, fs: float) -> Trace:
    from scipy.signal import sosfilt, sosfreqz

    def roots() -> tuple[TapArray, TapArray]:
        zeros, poles = (
            np.concatenate([np.roots(row) for row in half]) for half in (sos[:, :3], sos[:, 3:])
        )
        return zeros, poles

    def impulse() -> tuple[Floats, TapArray]:
        slowest = np.clip(np.abs(roots()[1]).max(initial=0), 0.1, 1 - _DECAY / _MAX_IMPULSE)
        n = np.arange(int(-_DECAY / np.log(slowest)) + 2 * len(sos) + 1, dtype=float)
        return n, sosfilt(sos, (n == 0).astype(float))

    label = f"IIR, {len(sos)} {'section' if len(sos) == 1 else 'sections'}"
    return Trace(
        label,
        fs,
        (0.0, fs / 2),
        _IIR_DETAIL,
        lambda f: sosfreqz(sos, f, fs=fs)[1],
        partial(group_delay, sos, fs=fs),
        impulse,
        roots,
    )


def _chain(chain: AnyChain) -> Trace:
    spec = chain_mask(chain)

    def impulse() -> tuple[Floats, TapArray]:
        curve = chain_response(chain, spec.fs / 2)
        return np.arange(len(curve.impulse)) * curve.spacing, curve.impulse

    def roots() -> tuple[TapArray, TapArray]:
        raise SpecError(
            "A chain that changes the rate has no poles and zeros. Leave that view out."
        )

    band = 0.0, spec.fs / 2
    return Trace(
        chain.figures.kind,
        chain.fs,
        band,
        _IIR_DETAIL,
        chain.response,
        chain.group_delay,
        impulse,
        roots,
        spec,
    )
