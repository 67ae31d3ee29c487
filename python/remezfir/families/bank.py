"""Prototypes with which the stock channelizer and synthesizer give their input back.

Frequencies here are in channel spacings. The analysis filter H is a Nyquist filter, so that the
channels are flat and add up to 1. Each channel is sampled at a rate of 2, and the synthesis filter
G then minimises the mean power of the error for a white input,

    integral over 0..1 of (sum over k of H(f - k) G(f - k) - 1)^2  +  integral of G(f)^2 A(f)

where A(f) = sum over m != 0 of H(f - 2 m)^2 is the power of the channel's images. That is least
squares in G. It takes far fewer taps than a G that is flat wherever H is not 0.

The stock blocks keep the channels in phase only if the delays of H and G add up to an odd number of
half periods, where a period is M input samples. So H spans a periods and G spans b, with a + b odd.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from numpy.polynomial import legendre

from ..minimax import TapBasis, design_from_basis, minimax_in_basis
from ..numerics import Progress, Status, amplitude_of, in_steps, one_blas_thread, take_step
from ..results import BOTH_LEAK_DB, Design, FilterBank, OwnGain, measure, tone_errors
from ..spec import (
    Band,
    DesignError,
    Floats,
    Option,
    Spec,
    SpecError,
    attenuation_to_deviation,
    checked_int,
    checked_positive,
    deviation_to_ripple,
)
from .common import between
from .table import family

MAX_BANK_CHANNELS = 4096
_MIN_ATTEN_DB, _MAX_ATTEN_DB = 30, 120  # the blocks' own round-off is about 130 dB down
_MIN_TRANSITION = 0.1
# With this slope, the images of any number of channels add up to little more than the nearest.
_DB_PER_OCTAVE = 6.0
# The passband's deviation is the sum of the stopband's in the other channels. This many times the
# stopband's limit is ample, and leaves room for integer taps.
_PASSBAND_ALLOWANCE = 10
_TOLERANCE = 1e-3
# A filter is a polynomial in time, or the sinc times one. It has this many terms for each period
# that it spans, and a few more. Further terms change next to nothing.
_TERMS_PER_PERIOD, _EXTRA_TERMS = 2, 6
# G spans at most this many periods. If that is not enough, H is made longer, up to this many times.
_MAX_SYNTHESIS_PERIODS, _MAX_LENGTHENINGS = 48, 8
# The images' power is integrated at this many points for each ripple.
_POINTS_PER_RIPPLE = 2


@family(
    "A channelizer and a synthesizer that give their input back.",
    Option("channels", "How many channels there are; an even number."),
    Option("transition", "The width of the transition band, in channels."),
    Option("atten_db", "A channel's stopband. The input comes back with an error 3 dB above that."),
    example={"channels": "8"},
)
@in_steps
def filter_bank(
    channels: int,
    *,
    atten_db: float = 80.0,
    transition: float = 0.5,
    fs: float | None = None,
    progress: Progress = None,
) -> FilterBank:
    """Designs prototypes with which the stock channelizer and synthesizer give their input back.

    Use `pfb.channelizer_ccf(channels, bank.analysis, 2)`, and `filter.pfb_synthesizer_ccf(channels,
    bank.synthesis, True)` with `set_channel_map(bank.channel_map)`. The output has twice the sample
    rate, and every second sample of it is the input, with a gain of 1.

    Args:
        channels: the number of channels: an even number, up to 4,096.
        atten_db: the attenuation of each channel's stopband, from 30 to 120 dB. The error of the
            output, for the worst tone, is at most 3 dB above that.
        transition: the width of a channel's transition band, from 0.1 to 1 times the channel
            spacing. It is centred halfway between two channels.
        fs: the input's sample rate, in hertz. By default it is `channels`, so that the result's
            frequencies are in channel spacings.
        progress: whether to draw a progress bar, or a function to call, as for `design`.

    Returns:
        A `FilterBank`, with the fewest taps that were found.

    Raises:
        SpecError: an argument is out of range.
        DesignError: no bank was found.

    >>> bank = families.filter_bank(8, atten_db=80)
    >>> len(bank.analysis), len(bank.synthesis), bank.meets_spec
    (89, 97, True)
    """
    channels = checked_int("channels", channels, 2, MAX_BANK_CHANNELS)
    if channels % 2:
        raise SpecError(
            f"channels is {channels}, and the stock blocks oversample only an even number by two. "
            f"Give {channels + 1}."
        )
    fs = float(channels) if fs is None else checked_positive("fs", fs)
    atten_db = between("atten_db", atten_db, _MIN_ATTEN_DB - 1e-9, _MAX_ATTEN_DB + 1e-9)
    width = between("transition", transition, _MIN_TRANSITION - 1e-9, 1 + 1e-9, " of the spacing")
    deviation, spacing = attenuation_to_deviation(atten_db), fs / channels
    passband = Band(
        0,
        max(1 - width, 0) / 2 * spacing,
        1,
        ripple_db=deviation_to_ripple(_PASSBAND_ALLOWANCE * deviation),
    )
    stop_edge = min((1 + width) / 2 * spacing, fs / 2)
    spec = Spec(
        fs, [passband, Band(stop_edge, fs / 2, 0, atten_db=atten_db, db_per_octave=_DB_PER_OCTAVE)]
    )
    limit = attenuation_to_deviation(atten_db - BOTH_LEAK_DB)

    with one_blas_thread():
        periods = max(int((atten_db - 13) / (15.5 * width)), 2)  # a little below Kaiser's formula
        while not (analysis := _analysis(spec, channels, periods)).meets_spec:
            periods += 1
        best = None
        for extra in range(_MAX_LENGTHENINGS):
            analysis = _analysis(spec, channels, periods + extra) if extra else analysis
            # A longer H is worth trying only while it can lower the total.
            most = (
                _MAX_SYNTHESIS_PERIODS
                if best is None
                else (_total(best) - len(analysis) - 2) // (2 * channels)
            )
            for span in (
                range(1 + (periods + extra) % 2, most + 1, 2) if analysis.meets_spec else ()
            ):
                taps = _synthesis(analysis.taps, channels, span)
                if tone_errors(analysis.taps, taps, channels).max() <= limit:
                    best = analysis, taps
                    break
            if best is not None and extra:
                break
        if best is None:
            raise DesignError(
                f"No synthesis filter was found for a transition of {width:g} at {atten_db:g} dB. "
                "Give a narrower transition."
            )
        return FilterBank(best[0], _as_design(best[1], 2 * fs), channels, atten_db)


def _total(pair: tuple[Design, Floats]) -> int:
    return len(pair[0]) + len(pair[1])


def _even_polynomials(numtaps: int, periods: int) -> Floats:
    """Orthonormal columns that span the even polynomials across the taps."""
    from scipy.linalg import orth

    terms = min(_TERMS_PER_PERIOD * periods + _EXTRA_TERMS, (numtaps + 1) // 2)
    return np.asarray(orth(legendre.legvander(np.linspace(-1, 1, numtaps), 2 * terms - 2)[:, ::2]))


def _analysis(spec: Spec, channels: int, periods: int) -> Design:
    """The best filter that is the sinc times a window, and so has a Nyquist filter's zeros."""
    from scipy.linalg import null_space

    numtaps = periods * channels + 1
    lags = np.arange(numtaps) - numtaps // 2
    sinc = np.where(lags % channels, np.sinc(lags / channels), lags == 0) / channels
    windows = _even_polynomials(numtaps, periods)
    changes = sinc[:, None] * (windows @ null_space(windows[lags == 0]))
    changes[lags == 0] = 0
    changes = (changes + changes[::-1]) / 2
    basis = TapBasis(
        numtaps,
        lambda f: np.array([amplitude_of(change)(f) for change in changes.T]).T,
        lambda x: _symmetric(sinc + changes @ x),
        amplitude_of(sinc),
    )
    design = design_from_basis(spec, minimax_in_basis(spec, basis, _TOLERANCE), _TOLERANCE)
    return replace(design, status=Status.SEARCHED, lower_bound=0.0)


def _symmetric(taps: Floats) -> Floats:
    return np.asarray((taps + taps[::-1]) / 2)


def _synthesis(analysis: Floats, channels: int, periods: int) -> Floats:
    """The G of the formula above, times M, which makes up for the synthesizer's interpolation."""
    from scipy.fft import rfft

    take_step()
    numtaps = 2 * channels * periods + 1
    shapes = _even_polynomials(numtaps, periods)
    per_spacing = 2 * _POINTS_PER_RIPPLE * math.ceil(len(analysis) / channels + periods)

    def amplitudes(taps: Floats, rate: int) -> Floats:
        """From 0 to rate / 2, at steps of 1 / per_spacing."""
        centred = np.zeros((rate * per_spacing, *taps.shape[1:]))
        centred[np.arange(len(taps)) - len(taps) // 2] = taps
        return np.asarray(rfft(centred, axis=0).real)

    of_g, of_h = amplitudes(shapes, 2 * channels), amplitudes(analysis, channels)
    steps = np.arange(1 - len(of_h), len(of_h) - 1)
    both_sides = of_h[np.abs(steps)]
    product = (
        (both_sides[:, None] * of_g[np.abs(steps)]).reshape(channels, per_spacing, -1).sum(axis=0)
    )
    all_images = np.bincount(steps % (2 * per_spacing), both_sides**2)
    images = np.resize(all_images, len(of_g)) - np.pad(of_h**2, (0, len(of_g) - len(of_h)))
    matrix = np.vstack([product, np.sqrt(2 * np.maximum(images, 0))[:, None] * of_g])
    x = np.linalg.lstsq(matrix, np.pad(np.ones(per_spacing), (0, len(of_g))), rcond=None)[0]
    return _symmetric(channels * shapes @ x)


def _as_design(taps: Floats, fs: float) -> Design:
    """The spec asks for the taps' own response, so that quantising keeps it."""
    spec = Spec(fs, [Band(0, fs / 2, OwnGain(taps.tobytes(), fs))], transitions="free")
    return replace(measure(taps, spec), status=Status.SEARCHED)
