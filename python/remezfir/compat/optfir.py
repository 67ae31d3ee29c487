"""A drop-in for `gnuradio.filter.optfir` whose filters always meet their spec.

The length comes from a search instead of an estimate. With a gain of up to 1, each filter is the
shortest that meets the spec. A higher gain divides the allowed passband deviation, except in
`high_pass` and `complex_band_reject`. Stock does the same, and GNU Radio's interpolators rely on
the flatter passband.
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
    checked_positive,
    checked_reals,
    deviation_to_ripple,
    format_value,
    ripple_to_deviation,
)
from .errors import SpecRuntimeError, spec_errors_as

# A flowgraph computes in float32, so it would not benefit from a smaller passband deviation.
_MIN_DEVIATION = 1e-7
# By default, stock's filter has this many more taps than the order that it estimates.
_STOCK_EXTRA_TAPS = 3


def __dir__() -> list[str]:
    # There is no __all__, because it would also narrow what `import *` gives.
    return [
        "band_pass",
        "band_reject",
        "bporder",
        "complex_band_pass",
        "complex_band_reject",
        "high_pass",
        "low_pass",
        "lporder",
        "passband_ripple_to_dev",
        "remezord",
        "stopband_atten_to_dev",
    ]


def low_pass(
    gain: float,
    Fs: float,
    freq1: float,
    freq2: float,
    passband_ripple_db: float,
    stopband_atten_db: float,
    nextra_taps: int = 2,
) -> list[float]:
    """Designs a low-pass filter that meets the given ripple and attenuation.

    With a gain of up to 1, it is the shortest such filter. With a higher gain, it may be lengthened
    to match stock's estimate.

    Args:
        gain: the linear passband gain. A gain above 1 also divides the allowed passband deviation,
            as in stock.
        Fs: the sample rate, in hertz.
        freq1: where the passband ends, in hertz.
        freq2: where the stopband begins, in hertz.
        passband_ripple_db: the largest peak-to-peak ripple, in decibels.
        stopband_atten_db: the smallest attenuation, in decibels below `gain`.
        nextra_taps: has no effect, because the length is found by a search.

    Returns:
        A list of taps.

    Raises:
        RuntimeError: the request is invalid (also a `SpecError`), or the solver failed (also a
            `DesignError`).

    >>> taps = optfir.low_pass(1, 48000, 8000, 12000, 0.1, 60)
    >>> gains = abs(np.fft.fft(taps, 480))[::10]  # one for each kHz
    >>> gains[[4, 16]].round(1).tolist()
    [1.0, 0.0]
    """
    return _real_taps(Spec.lowpass, gain, Fs, (freq1, freq2), passband_ripple_db, stopband_atten_db)


def high_pass(
    gain: float,
    Fs: float,
    freq1: float,
    freq2: float,
    passband_ripple_db: float,
    stopband_atten_db: float,
    nextra_taps: int = 2,
) -> list[float]:
    """Designs the shortest high-pass filter that meets the given ripple and attenuation.

    Args:
        gain: the linear passband gain. Stock ignores it and ours applies it, so your output level
            may change.
        Fs: the sample rate, in hertz.
        freq1: where the stopband ends, in hertz.
        freq2: where the passband begins, in hertz.
        passband_ripple_db: the largest peak-to-peak ripple, in decibels.
        stopband_atten_db: the smallest attenuation, in decibels below `gain`.
        nextra_taps: has no effect, because the length is found by a search.

    Returns:
        A list of taps.

    Raises:
        RuntimeError: the request is invalid (also a `SpecError`), or the solver failed (also a
            `DesignError`).

    >>> taps = optfir.high_pass(1, 48000, 8000, 12000, 0.1, 60)
    >>> gains = abs(np.fft.fft(taps, 480))[::10]  # one for each kHz
    >>> gains[[4, 16]].round(1).tolist()
    [0.0, 1.0]
    """
    return _real_taps(
        Spec.highpass, gain, Fs, (freq1, freq2), passband_ripple_db, stopband_atten_db
    )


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
    """Designs the shortest band-pass filter that meets the given ripple and attenuation.

    Args:
        gain: the linear passband gain. A gain above 1 also divides the allowed passband deviation,
            as in stock.
        Fs: the sample rate, in hertz.
        freq_sb1: where the lower stopband ends, in hertz.
        freq_pb1, freq_pb2: where the passband begins and ends, in hertz.
        freq_sb2: where the upper stopband begins, in hertz.
        passband_ripple_db: the largest peak-to-peak ripple, in decibels.
        stopband_atten_db: the smallest attenuation, in decibels below `gain`.
        nextra_taps: has no effect, because the length is found by a search.

    Returns:
        A list of taps.

    Raises:
        RuntimeError: the request is invalid (also a `SpecError`), or the solver failed (also a
            `DesignError`).

    >>> taps = optfir.band_pass(1, 48000, 4000, 8000, 12000, 16000, 0.1, 60)
    >>> gains = abs(np.fft.fft(taps, 480))[::10]  # one for each kHz
    >>> gains[[2, 10, 20]].round(1).tolist()
    [0.0, 1.0, 0.0]
    """
    edges = freq_sb1, freq_pb1, freq_pb2, freq_sb2
    return _real_taps(Spec.bandpass, gain, Fs, edges, passband_ripple_db, stopband_atten_db)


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
    """Designs the shortest band-stop filter that meets the given ripple and attenuation.

    Args:
        gain: the linear passband gain. A gain above 1 also divides the allowed passband deviation,
            as in stock.
        Fs: the sample rate, in hertz.
        freq_pb1: where the lower passband ends, in hertz.
        freq_sb1, freq_sb2: where the stopband begins and ends, in hertz.
        freq_pb2: where the upper passband begins, in hertz.
        passband_ripple_db: the largest peak-to-peak ripple, in decibels.
        stopband_atten_db: the smallest attenuation, in decibels below `gain`.
        nextra_taps: has no effect, because the length is found by a search.

    Returns:
        A list of taps.

    Raises:
        RuntimeError: the request is invalid (also a `SpecError`), or the solver failed (also a
            `DesignError`).

    >>> taps = optfir.band_reject(1, 48000, 4000, 8000, 12000, 16000, 0.1, 60)
    >>> gains = abs(np.fft.fft(taps, 480))[::10]  # one for each kHz
    >>> gains[[2, 10, 20]].round(1).tolist()
    [1.0, 0.0, 1.0]
    """
    edges = freq_pb1, freq_sb1, freq_sb2, freq_pb2
    return _real_taps(Spec.bandstop, gain, Fs, edges, passband_ripple_db, stopband_atten_db)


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
    """Designs a complex band-pass filter that meets the given ripple and attenuation.

    The filter is a real low-pass that is shifted to the centre of the band, so the edges may be
    negative. The narrower transition band sets the width of both. The lowest edge is ignored if it
    is not below the next one.

    Args:
        gain: the linear passband gain. A gain above 1 also divides the allowed passband deviation,
            as in stock.
        Fs: the sample rate, in hertz.
        freq_sb1: where the lower stopband ends, in hertz.
        freq_pb1, freq_pb2: where the passband begins and ends, in hertz.
        freq_sb2: where the upper stopband begins, in hertz.
        passband_ripple_db: the largest peak-to-peak ripple, in decibels.
        stopband_atten_db: the smallest attenuation, in decibels below `gain`.
        nextra_taps: has no effect, because the length is found by a search.

    Returns:
        A list of complex taps.

    Raises:
        RuntimeError: the request is invalid (also a `SpecError`), or the solver failed (also a
            `DesignError`).

    >>> taps = optfir.complex_band_pass(1, 48000, 4000, 8000, 12000, 16000, 0.1, 60)
    >>> gains = abs(np.fft.fft(taps, 480))[::10]  # one for each kHz
    >>> gains[[-10, 10]].round(1).tolist()
    [0.0, 1.0]
    """
    edges = freq_sb1, freq_pb1, freq_pb2, freq_sb2
    return _complex_taps(Spec.lowpass, gain, Fs, edges, passband_ripple_db, stopband_atten_db)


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
    """Designs a complex band-stop filter that meets the given ripple and attenuation.

    The filter is a real high-pass that is shifted to the centre of the band, so the edges may be
    negative. The narrower transition band sets the width of both. The lowest edge is ignored if it
    is not below the next one.

    Args:
        gain: the linear passband gain. Stock ignores it and ours applies it, so your output level
            may change.
        Fs: the sample rate, in hertz.
        freq_pb1: where the lower passband ends, in hertz.
        freq_sb1, freq_sb2: where the stopband begins and ends, in hertz.
        freq_pb2: where the upper passband begins, in hertz.
        passband_ripple_db: the largest peak-to-peak ripple, in decibels.
        stopband_atten_db: the smallest attenuation, in decibels below `gain`.
        nextra_taps: has no effect, because the length is found by a search.

    Returns:
        A list of complex taps.

    Raises:
        RuntimeError: the request is invalid (also a `SpecError`), or the solver failed (also a
            `DesignError`).

    >>> taps = optfir.complex_band_reject(1, 48000, 4000, 8000, 12000, 16000, 0.1, 60)
    >>> gains = abs(np.fft.fft(taps, 480))[::10]  # one for each kHz
    >>> gains[[-10, 10]].round(1).tolist()
    [1.0, 0.0]
    """
    edges = freq_pb1, freq_sb1, freq_sb2, freq_pb2
    return _complex_taps(Spec.highpass, gain, Fs, edges, passband_ripple_db, stopband_atten_db)


def stopband_atten_to_dev(atten_db: float) -> float:
    """Converts a stopband attenuation to a linear deviation.

    Args:
        atten_db: the attenuation, in decibels.

    Returns:
        The largest stopband gain, 10^(-atten_db / 20), for a passband gain of 1.

    Raises:
        TypeError: `atten_db` is not a real number.

    >>> round(optfir.stopband_atten_to_dev(60), 6)
    0.001
    """
    return attenuation_to_deviation(atten_db)


def passband_ripple_to_dev(ripple_db: float) -> float:
    """Converts a passband ripple to a linear deviation.

    Args:
        ripple_db: the peak-to-peak ripple, in decibels.

    Returns:
        The deviation d for which the gains 1 - d and 1 + d are `ripple_db` apart.

    Raises:
        TypeError: `ripple_db` is not a real number.

    >>> round(optfir.passband_ripple_to_dev(0.1), 5)
    0.00576
    """
    return ripple_to_deviation(ripple_db)


def lporder(freq1: float, freq2: float, delta_p: float, delta_s: float) -> float:
    """Estimates a minimax low-pass filter's length, by the formula of Herrmann, Rabiner and Chan.

    Args:
        freq1, freq2: the edges of the transition band, in cycles per sample.
        delta_p, delta_s: the linear deviations allowed in the passband and in the stopband.

    Returns:
        The number of taps, not rounded. Despite the function's name, this is not the order.

    Raises:
        ValueError: a deviation is not above 0.
        ZeroDivisionError: the two edges are equal.

    >>> round(optfir.lporder(0.1, 0.15, 0.01, 0.001))
    51
    """
    return lowpass_length(abs(freq2 - freq1), delta_p, delta_s)


def bporder(freq1: float, freq2: float, delta_p: float, delta_s: float) -> float:
    """Estimates the length of a minimax band-pass filter, by the formula of Mintzer and Liu.

    Args:
        freq1, freq2: the edges of one transition band, in cycles per sample.
        delta_p, delta_s: the linear deviations allowed in the passband and in the stopband.

    Returns:
        The number of taps, not rounded. Despite the function's name, this is not the order.

    Raises:
        ValueError: a deviation is not above 0.
        ZeroDivisionError: the two edges are equal.

    >>> round(optfir.bporder(0.1, 0.15, 0.01, 0.001))
    53
    """
    return bandpass_length(abs(freq2 - freq1), delta_p, delta_s)


def remezord(
    fcuts: Sequence[float], mags: Sequence[float], devs: Sequence[float], fsamp: float = 2
) -> tuple[int, list[float], list[float], list[float]]:
    """Estimates the order that a filter needs, and builds the other arguments for `pm_remez`.

    The estimate is the same as stock's, and is often too low. `remezfir.design` searches for the
    shortest length that really meets a spec.

    Args:
        fcuts: the two edges of each transition band, ascending, in the unit of `fsamp`.
        mags: the linear gain of each band.
        devs: the linear deviation allowed in each band.
        fsamp: the sample rate.

    Returns:
        (order, bands, ampl, error_weight), as `pm_remez` takes them.

    Raises:
        SpecError: there are fewer than two bands, or the lengths of the lists do not agree.

    >>> optfir.remezord([6000, 9000], [1, 0], [0.01, 0.001], 48000)
    (40, [0, 0.25, 0.375, 1], [1, 1, 0, 0], [1.0, 10.0])
    """
    if len(devs) != len(mags) or len(fcuts) != 2 * len(mags) - 2 or len(mags) < 2:
        raise SpecError(
            f"There are {len(fcuts)} edges, {len(mags)} gains and {len(devs)} deviations. Give a "
            "gain and a deviation for each of two or more bands, and two edges between each pair."
        )
    relative_devs = [dev / (mag or 1) for mag, dev in zip(mags, devs, strict=True)]
    # Each transition is estimated as a low-pass, from a pair of (passband, stopband) numbers. With
    # three or more bands, each inner band acts as the passband for both of its neighbours.
    pairs = (
        [(0, 1)]
        if len(mags) == 2
        else [(inner, inner + side) for inner in range(1, len(mags) - 1) for side in (-1, 1)]
    )
    gaps = np.reshape(fcuts, (-1, 2)) / fsamp
    length = max(
        lowpass_length(float(np.ptp(gaps[min(a, b)])), relative_devs[a], relative_devs[b])
        for a, b in pairs
    )
    return (
        math.ceil(length) - 1,
        [0, *(2 * gaps).ravel().tolist(), 1],
        [mag for mag in mags for _ in range(2)],
        [max(relative_devs) / dev for dev in relative_devs],
    )


def _real_taps(
    make_spec: Callable[..., Spec],
    gain: float,
    fs: float,
    edges: Sequence[float],
    ripple_db: float,
    atten_db: float,
) -> list[float]:
    """Designs the filter for `make_spec`, which is a constructor such as `Spec.lowpass`."""
    with spec_errors_as(SpecRuntimeError):
        spec = make_spec(fs, edges, ripple_db, atten_db, gain=gain)
        # Stock divides the passband deviation by the gain, except in its high-pass.
        if spec.peak_gain <= 1 or make_spec == Spec.highpass:
            return list(design(spec))
        deviation = ripple_to_deviation(ripple_db)
        reduced_ripple_db = deviation_to_ripple(
            max(deviation / spec.peak_gain, min(deviation, _MIN_DEVIATION))
        )
        shortest = design(make_spec(fs, edges, reduced_ripple_db, atten_db, gain=gain))
        if make_spec != Spec.lowpass or deviation / spec.peak_gain < _MIN_DEVIATION:
            return list(shortest)
        # If stock overestimates a low-pass's length, its passband is even flatter. Match that.
        limits = [deviation, attenuation_to_deviation(atten_db)]
        length = remezord(edges, [spec.peak_gain, 0.0], limits, fs)[0] + _STOCK_EXTRA_TAPS
        if length <= len(shortest):
            return list(shortest)
        return list(design(shortest.spec, length))


def _complex_taps(
    make_spec: Callable[..., Spec],
    gain: float,
    fs: float,
    edges: Sequence[float],
    ripple_db: float,
    atten_db: float,
) -> list[complex]:
    """Designs a real low-pass or high-pass prototype, and shifts it to the band's centre."""
    with spec_errors_as(SpecRuntimeError):
        below, lo, hi, above = edges = checked_reals("The edges", edges, 4)
        if not lo <= hi < above:
            raise SpecError(
                f"The edges are {format_value(tuple(edges))}. Give them in ascending order, with a "
                "gap for the upper transition."
            )
        fs = checked_positive("Fs", fs)
    centre = (lo + hi) / 2
    # Stock ignores the lowest edge, so callers may pass one that leaves no lower transition band.
    to_lowest_edge = centre - below if below < lo else math.inf
    inner, outer = hi - centre, min(to_lowest_edge, above - centre)
    taps = np.array(_real_taps(make_spec, gain, fs, (inner, outer), ripple_db, atten_db))
    # As in stock, the shift has zero phase at the first tap, not at the middle one.
    return list((taps * np.exp(2j * np.pi * centre / fs * np.arange(len(taps)))).tolist())
