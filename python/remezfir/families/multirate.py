"""Prototype low-pass filters for the polyphase channelizer and resamplers.

Their stopbands slope downwards by default, which keeps the sum of the many aliases small.
"""

from __future__ import annotations

import math
from dataclasses import replace

from .. import minimax
from ..numerics import Progress
from ..results import Design
from ..spec import (
    Option,
    Spec,
    SpecError,
    attenuation_to_deviation,
    checked_int,
    checked_positive,
    decibels,
    format_value,
)
from .common import between
from .table import family

MAX_ARMS = 1 << 17

# The arbitrary resampler gets at least this many arms, however few the formula for its spurs needs.
_MIN_ARMS = 16
# The stock arbitrary resampler's own round-off is about this many decibels down.
_MAX_ARBITRARY_ATTEN_DB = 120

_CROSSOVER = Option(
    "crossover_db", "How far down the response is where two bands meet.", zero_is_unset=True
)
_FRACTIONAL_BW = Option("fractional_bw", "The passband edge, as a share of the lower rate.")


@family(
    "The prototype of a polyphase channelizer.",
    Option("channels", "How many channels there are."),
    Option("transition", "The width of the transition band, in channels."),
    _CROSSOVER,
    example={"channels": "8"},
)
def channelizer(
    channels: int,
    *,
    transition: float = 0.4,
    ripple_db: float = 0.1,
    atten_db: float = 80.0,
    crossover_db: float | None = 6.020599913279624,
    db_per_octave: float = 6.0,
    numtaps: int | None = None,
    gain: float = 1.0,
    fs: float | None = None,
    progress: Progress = None,
) -> Design:
    """Designs the prototype filter for `pfb.channelizer_ccf` or `pfb.synthesizer_ccf`.

    Args:
        channels: the number of channels, 2 or more.
        transition: the width of the transition band, as a fraction of the channel spacing. It is
            centred halfway between two channels.
        ripple_db: the largest passband ripple, in decibels peak to peak.
        atten_db: the least attenuation at the stopband's edge, in decibels.
        crossover_db: the attenuation halfway between two channels, in decibels. With the default of
            6.02, the amplitudes of adjacent channels add up to 1 there; with 3.01, their powers do.
            None leaves it unconstrained, which saves taps.
        db_per_octave: how fast the attenuation grows beyond the stopband's edge.
        numtaps: the length. By default, the shortest multiple of `channels` that meets the limits.
        gain: the passband gain, as a ratio.
        fs: the sample rate of the wideband stream, in hertz. By default it is `channels`, so that
            the result's frequencies are in channel spacings.
        progress: whether to draw a progress bar, or a function to call, as for `design`.

    Returns:
        A `Design`, to pass to the block as its taps.

    Raises:
        SpecError: an argument is out of range, or the filter would be too long.
        DesignError: the solver failed.

    >>> len(families.channelizer(16))
    176
    """
    channels = checked_int("channels", channels, 2, MAX_ARMS)
    fs = channels if fs is None else checked_positive("fs", fs)
    width = between("transition", transition, 0, 1, " of the channels' spacing")
    edges = fs / channels * (1 - width) / 2, fs / channels * (1 + width) / 2
    spec = _prototype_spec(fs, edges, ripple_db, atten_db, crossover_db, db_per_octave, gain)
    return minimax.design(
        spec, numtaps, multiple=channels if numtaps is None else 1, progress=progress
    )


@family(
    "The filter of a rational resampler.",
    _FRACTIONAL_BW,
    _CROSSOVER,
    example={"interpolation": "3", "decimation": "2"},
)
def resampler(
    interpolation: int,
    decimation: int,
    *,
    fractional_bw: float = 0.4,
    ripple_db: float = 0.1,
    atten_db: float = 80.0,
    crossover_db: float | None = None,
    db_per_octave: float = 6.0,
    numtaps: int | None = None,
    fs: float = 1.0,
    progress: Progress = None,
) -> Design:
    """Designs the filter for a `rational_resampler` block. Its gain is `interpolation`.

    For a ratio that is not a simple fraction, see `arbitrary_resampler`.

    Args:
        interpolation: the factor by which the rate is raised.
        decimation: the factor by which the rate is then lowered.
        fractional_bw: the passband edge, as a fraction of the lower of the input and output rates;
            below 0.5. The stopband begins at 1 - fractional_bw times that rate, so that nothing
            aliases into the passband.
        ripple_db: the largest passband ripple, in decibels peak to peak.
        atten_db: the least attenuation at the stopband's edge, in decibels.
        crossover_db: the attenuation at half the lower rate, in decibels. By default it is
            unconstrained.
        db_per_octave: how fast the attenuation grows beyond the stopband's edge.
        numtaps: the length. By default, the shortest multiple of `interpolation` that meets the
            limits.
        fs: the input's sample rate, in hertz. The result's spec is at `interpolation` times that.
        progress: whether to draw a progress bar, or a function to call, as for `design`.

    Returns:
        A `Design`, to pass to the block as its taps.

    Raises:
        SpecError: an argument is out of range, both factors are 1, or the filter would be too long.
        DesignError: the solver failed.

    >>> taps = families.resampler(3, 2, fs=32e3)
    >>> len(taps), round(sum(taps), 1)
    (54, 3.0)
    """
    up, down = (
        checked_int("interpolation", interpolation, 1, MAX_ARMS),
        checked_int("decimation", decimation, 1, MAX_ARMS),
    )
    if up == down == 1:
        raise SpecError(
            "interpolation and decimation are both 1, which needs no filter. Change one."
        )
    bandwidth, fs = between("fractional_bw", fractional_bw, 0, 0.5), checked_positive("fs", fs) * up
    rate = fs / max(up, down)
    spec = _prototype_spec(
        fs,
        (bandwidth * rate, (1 - bandwidth) * rate),
        ripple_db,
        atten_db,
        crossover_db,
        db_per_octave,
        up,
    )
    return minimax.design(spec, numtaps, multiple=up if numtaps is None else 1, progress=progress)


@family(
    "The filter of a polyphase arbitrary resampler, and its number of arms.",
    Option("rate", "The output's sample rate over the input's."),
    Option(
        "arms",
        "The number of polyphase filters. By default, as many as needed.",
        zero_is_unset=True,
    ),
    _FRACTIONAL_BW,
    example={"rate": "0.75"},
)
def arbitrary_resampler(
    rate: float,
    *,
    arms: int | None = None,
    fractional_bw: float = 0.4,
    ripple_db: float = 0.1,
    atten_db: float = 80.0,
    db_per_octave: float = 6.0,
    numtaps: int | None = None,
    fs: float = 1.0,
    progress: Progress = None,
) -> Design:
    """Designs the filter for `pfb.arb_resampler_ccf(rate, taps, taps.arms)` and its variants.

    That block interpolates linearly between two adjacent polyphase filters, or arms. For a tone at
    f cycles per input sample, this leaves spurs of relative amplitude about 2 (f / arms)^2,
    whatever the taps are. So this function chooses the number of arms too.

    Args:
        rate: the output's sample rate divided by the input's. The taps also suit any higher rate.
        arms: the block's number of filters. By default, enough to keep the spurs `atten_db` down.
        fractional_bw: the passband edge, as a fraction of the lower of the input and output rates;
            below 0.5. The stopband begins at 1 - fractional_bw times that rate.
        ripple_db: the largest passband ripple, in decibels peak to peak.
        atten_db: the least attenuation of images and spurs together, in decibels; at most 120.
        db_per_octave: how fast the attenuation grows beyond the stopband's edge.
        numtaps: the length. By default, the shortest multiple of `arms` that meets the limits.
        fs: the input's sample rate, in hertz. The result's spec is at `arms` times that.
        progress: whether to draw a progress bar, or a function to call, as for `design`.

    Returns:
        A `Design`, whose `arms` is the number of filters to give the block.

    Raises:
        SpecError: an argument is out of range, or `arms` is too few for `atten_db`.
        DesignError: the solver failed.

    >>> families.arbitrary_resampler(0.75, atten_db=60).arms
    19
    """
    rate, fs = between("rate", rate, 1 / MAX_ARMS, MAX_ARMS), checked_positive("fs", fs)
    bandwidth, lower_rate = between("fractional_bw", fractional_bw, 0, 0.5), min(rate, 1.0)
    if checked_positive("atten_db", atten_db) > _MAX_ARBITRARY_ATTEN_DB:
        raise SpecError(
            f"atten_db is {format_value(atten_db)}, and the arbitrary resampler's own round-off is "
            f"about {_MAX_ARBITRARY_ATTEN_DB} dB down. Give at most that, or use a rational "
            "resampler."
        )
    # The spurs add to the images that the stopband lets through, so each gets half the limit.
    allowed = attenuation_to_deviation(atten_db) / 2
    needed = max(math.ceil(bandwidth * lower_rate * math.sqrt(2 / allowed)), _MIN_ARMS)
    arms = needed if arms is None else checked_int("arms", arms, 1, MAX_ARMS)
    if arms < needed:
        raise SpecError(
            f"arms is {arms}, which leaves spurs that are not {atten_db:g} dB down. Give at least "
            f"{needed}, or leave it out."
        )
    edges = bandwidth * lower_rate * fs, (1 - bandwidth) * lower_rate * fs
    spec = _prototype_spec(
        arms * fs, edges, ripple_db, -decibels(allowed), None, db_per_octave, arms
    )
    design = minimax.design(spec, numtaps, multiple=1 if numtaps else arms, progress=progress)
    remark = f"For an arbitrary resampler with {arms} filters, at a rate of {lower_rate:g} or more."
    return replace(design, arms=arms, remarks=(remark,))


def _prototype_spec(
    fs: float,
    edges: tuple[float, float],
    ripple_db: float,
    atten_db: float,
    crossover_db: float | None,
    db_per_octave: float,
    gain: float,
) -> Spec:
    """A low-pass spec. `crossover_db` forces the gain in the middle of the transition band."""
    spec = Spec.lowpass(fs, edges, ripple_db, atten_db, gain=gain, db_per_octave=db_per_octave)
    if crossover_db is None:
        return spec
    crossover_atten_db = between(
        "crossover_db", crossover_db, ripple_db, atten_db, ", the ripple and the attenuation"
    )
    return replace(
        spec, forced=((sum(edges) / 2, gain * attenuation_to_deviation(crossover_atten_db)),)
    )
