"""As `gnuradio.filter.optfir`, but each filter meets its spec, with the fewest taps that can.

Frequencies are in the unit of `Fs`. The ripple is peak to peak, and the attenuation is below
`gain`. The length is searched for and not estimated, so `nextra_taps` changes nothing.
A gain above 1 makes the passband that much flatter, as it does the original's, since GNU Radio's
own interpolators rely on that. Errors are RuntimeErrors, as the original's are.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..minimax import bandpass_length, design, lowpass_length
from ..spec import (
    Spec,
    SpecError,
    attenuation_to_deviation,
    deviation_to_ripple,
    positive,
    reals,
    ripple_to_deviation,
    shown,
)
from .errors import SpecRuntimeError, spec_errors_as

_FLOAT32_STEP = 1e-7  # no flatter passband would show in a flowgraph
_ORIGINAL_SPARE_TAPS = 3  # past the order that it estimates


def low_pass(
    gain: float,
    Fs: float,
    freq1: float,
    freq2: float,
    passband_ripple_db: float,
    stopband_atten_db: float,
    nextra_taps: int = 2,
) -> list[float]:
    """Passes up to `freq1`, and stops from `freq2`."""
    return _taps(Spec.lowpass, gain, Fs, (freq1, freq2), passband_ripple_db, stopband_atten_db)


def high_pass(
    gain: float,
    Fs: float,
    freq1: float,
    freq2: float,
    passband_ripple_db: float,
    stopband_atten_db: float,
    nextra_taps: int = 2,
) -> list[float]:
    """Stops up to `freq1`, and passes from `freq2`."""
    return _taps(Spec.highpass, gain, Fs, (freq1, freq2), passband_ripple_db, stopband_atten_db)


def band_pass(
    gain: float,
    Fs: float,
    freq_sb1: float,
    freq_pb1: float,
    freq_pb2: float,
    freq_sb2: float,
    passband_ripple_db: float,
    stopband_atten_db: float,
    nextra_taps: int = 2,
) -> list[float]:
    """Passes from `freq_pb1` to `freq_pb2`."""
    edges = freq_sb1, freq_pb1, freq_pb2, freq_sb2
    return _taps(Spec.bandpass, gain, Fs, edges, passband_ripple_db, stopband_atten_db)


def band_reject(
    gain: float,
    Fs: float,
    freq_pb1: float,
    freq_sb1: float,
    freq_sb2: float,
    freq_pb2: float,
    passband_ripple_db: float,
    stopband_atten_db: float,
    nextra_taps: int = 2,
) -> list[float]:
    """Stops from `freq_sb1` to `freq_sb2`."""
    edges = freq_pb1, freq_sb1, freq_sb2, freq_pb2
    return _taps(Spec.bandstop, gain, Fs, edges, passband_ripple_db, stopband_atten_db)


def complex_band_pass(
    gain: float,
    Fs: float,
    freq_sb1: float,
    freq_pb1: float,
    freq_pb2: float,
    freq_sb2: float,
    passband_ripple_db: float,
    stopband_atten_db: float,
    nextra_taps: int = 2,
) -> list[complex]:
    """A low-pass for the narrower of the two transitions, shifted to the band."""
    edges = freq_sb1, freq_pb1, freq_pb2, freq_sb2
    return _shifted(Spec.lowpass, gain, Fs, edges, passband_ripple_db, stopband_atten_db)


def complex_band_reject(
    gain: float,
    Fs: float,
    freq_pb1: float,
    freq_sb1: float,
    freq_sb2: float,
    freq_pb2: float,
    passband_ripple_db: float,
    stopband_atten_db: float,
    nextra_taps: int = 2,
) -> list[complex]:
    """A high-pass for the narrower of the two transitions, shifted to the band."""
    edges = freq_pb1, freq_sb1, freq_sb2, freq_pb2
    return _shifted(Spec.highpass, gain, Fs, edges, passband_ripple_db, stopband_atten_db)


def stopband_atten_to_dev(atten_db: float) -> float:
    return attenuation_to_deviation(atten_db)


def passband_ripple_to_dev(ripple_db: float) -> float:
    return ripple_to_deviation(ripple_db)


def lporder(freq1: float, freq2: float, delta_p: float, delta_s: float) -> float:
    """An estimate of a low-pass's length, for edges in cycles per sample."""
    return lowpass_length(abs(freq2 - freq1), delta_p, delta_s)


def bporder(freq1: float, freq2: float, delta_p: float, delta_s: float) -> float:
    """An estimate of a band-pass's length, for one transition's edges in cycles per sample."""
    return bandpass_length(abs(freq2 - freq1), delta_p, delta_s)


def remezord(
    fcuts: Sequence[float], mags: Sequence[float], devs: Sequence[float], fsamp: float = 2
) -> tuple[int, list[float], list[float], list[float]]:
    """Arguments for `pm_remez`, as the original estimates them: (order, bands, ampl, weights).

    `mags` and `devs` have a gain and a deviation for each band, and `fcuts` the edges between.
    The order is often too low; `remezfir.design` finds the right one.
    """
    if len(devs) != len(mags) or len(fcuts) != 2 * len(mags) - 2 or len(mags) < 2:
        raise SpecError(
            f"There are {len(fcuts)} edges, {len(mags)} gains and {len(devs)} deviations. Give a "
            "gain and a deviation for each of two or more bands, and two edges between each pair."
        )
    shares = [dev / (mag or 1) for mag, dev in zip(mags, devs, strict=True)]
    # Each transition is taken with the deviation of a band inside, if any, as its passband's.
    pairs = (
        [(0, 1)]
        if len(mags) == 2
        else [(inner, inner + side) for inner in range(1, len(mags) - 1) for side in (-1, 1)]
    )
    gaps = np.reshape(fcuts, (-1, 2)) / fsamp
    length = max(
        lowpass_length(float(np.ptp(gaps[min(a, b)])), shares[a], shares[b]) for a, b in pairs
    )
    return (
        math.ceil(length) - 1,
        [0, *(2 * gaps).ravel().tolist(), 1],
        [mag for mag in mags for _ in range(2)],
        [max(shares) / share for share in shares],
    )


def _taps(
    shape: Callable[..., Spec],
    gain: float,
    fs: float,
    edges: Sequence[float],
    ripple_db: float,
    atten_db: float,
) -> list[float]:
    with spec_errors_as(SpecRuntimeError):
        spec = shape(fs, edges, ripple_db, atten_db, gain=gain)
        # The original's high-pass ignores the gain. Its other shapes divide the ripple by it.
        if spec.peak_gain <= 1 or shape == Spec.highpass:
            return list(design(spec))
        deviation = ripple_to_deviation(ripple_db)
        flatter = deviation_to_ripple(
            max(deviation / spec.peak_gain, min(deviation, _FLOAT32_STEP))
        )
        shortest = design(shape(fs, edges, flatter, atten_db, gain=gain))
        if shape != Spec.lowpass or deviation / spec.peak_gain < _FLOAT32_STEP:
            return list(shortest)
        # Where the original overestimates a low-pass's length, its passband is flatter still.
        limits = [deviation, attenuation_to_deviation(atten_db)]
        length = remezord(edges, [spec.peak_gain, 0.0], limits, fs)[0] + _ORIGINAL_SPARE_TAPS
        if length <= len(shortest):
            return list(shortest)
        return list(design(shortest.spec, length))


def _shifted(
    shape: Callable[..., Spec],
    gain: float,
    fs: float,
    edges: Sequence[float],
    ripple_db: float,
    atten_db: float,
) -> list[complex]:
    with spec_errors_as(SpecRuntimeError):
        below, lo, hi, above = edges = reals("The edges", edges, 4)
        if not lo <= hi < above:
            raise SpecError(
                f"The edges are {shown(tuple(edges))}. Give them in ascending order, with a gap "
                "for the upper transition."
            )
        fs = positive("Fs", fs)
    centre = (lo + hi) / 2
    # The original never reads the lowest edge, so callers may have given it no room at all.
    inner, outer = hi - centre, min(centre - below if below < lo else math.inf, above - centre)
    taps = np.array(_taps(shape, gain, fs, (inner, outer), ripple_db, atten_db))
    # The original's phase starts from the first tap, not from the middle one.
    return list((taps * np.exp(2j * np.pi * centre / fs * np.arange(len(taps)))).tolist())
