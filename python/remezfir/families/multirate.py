"""Prototypes for polyphase blocks. Their stopbands fall, so that the many aliases don't pile up."""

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
    decibels,
    positive,
    shown,
    whole,
)
from .common import between
from .table import family

MAX_ARMS = 1 << 17

_LEAST_ARMS = 16
_MOST_ARBITRARY_DB = 120

_CROSSOVER = Option(
    "crossover_db", "How far down the response is where two bands meet.", zero_is_unset=True
)
_FRACTIONAL_BW = Option("fractional_bw", "The passband edge, as a share of the lower rate.")


@family(
    "The prototype of a polyphase channelizer.",
    Option("channels", "How many channels there are."),
    Option("transition", "The width of the transition band, in channels."),
    _CROSSOVER,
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
    """For `pfb.channelizer_ccf` and `pfb.synthesizer_ccf`: the shortest with equal arms.

    Args:
        transition: its width, as a share of the channels' spacing. It is centred between them.
        crossover_db: how far down the gain is there. By default it is a half, so that neighbours
            add up to 1; 3.01 does that for their powers. None leaves it free, and saves taps.
        fs: of the wide stream. By default `channels`, so that frequencies count channels.
    """
    channels = whole("channels", channels, 2, MAX_ARMS)
    fs = channels if fs is None else positive("fs", fs)
    width = between("transition", transition, 0, 1, " of the channels' spacing")
    edges = fs / channels * (1 - width) / 2, fs / channels * (1 + width) / 2
    spec = _prototype(fs, edges, ripple_db, atten_db, crossover_db, db_per_octave, gain)
    return minimax.design(
        spec, numtaps, multiple=channels if numtaps is None else 1, progress=progress
    )


@family("The filter of a rational resampler.", _FRACTIONAL_BW, _CROSSOVER)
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
    """For `rational_resampler`, with the gain that it needs. See `arbitrary_resampler` too.

    Args:
        fractional_bw: the passband's edge, as a share of the lower of the two rates. The stopband
            begins as far above half that rate, so that nothing aliases into the passband.
        crossover_db: how far down the gain is at half that rate. By default it is free.
        fs: the input's rate.
    """
    up, down = (
        whole("interpolation", interpolation, 1, MAX_ARMS),
        whole("decimation", decimation, 1, MAX_ARMS),
    )
    if up == down == 1:
        raise SpecError(
            "interpolation and decimation are both 1, which needs no filter. Change one."
        )
    share, fs = between("fractional_bw", fractional_bw, 0, 0.5), positive("fs", fs) * up
    rate = fs / max(up, down)
    spec = _prototype(
        fs, (share * rate, (1 - share) * rate), ripple_db, atten_db, crossover_db, db_per_octave, up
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
    """For `pfb.arb_resampler_ccf(rate, taps, taps.arms)` and its kin.

    That block draws a straight line between two of its filters. For a tone at f cycles per input
    sample, this leaves spurs of about 2 (f / arms)^2, whatever the taps are.

    Args:
        rate: the output's over the input's. The taps suit any higher rate too.
        arms: the block's number of filters. By default, enough for spurs `atten_db` down.
        fractional_bw, fs: as for `resampler`.
    """
    rate, fs = between("rate", rate, 1 / MAX_ARMS, MAX_ARMS), positive("fs", fs)
    share, lower = between("fractional_bw", fractional_bw, 0, 0.5), min(rate, 1.0)
    if positive("atten_db", atten_db) > _MOST_ARBITRARY_DB:
        raise SpecError(
            f"atten_db is {shown(atten_db)}, and the arbitrary resampler's own round-off is about "
            f"{_MOST_ARBITRARY_DB} dB down. Give at most that, or use a rational resampler."
        )
    # The spurs and the taps' images add up, so each gets half of the amplitude.
    allowed = attenuation_to_deviation(atten_db) / 2
    needed = max(math.ceil(share * lower * math.sqrt(2 / allowed)), _LEAST_ARMS)
    arms = needed if arms is None else whole("arms", arms, 1, MAX_ARMS)
    if arms < needed:
        raise SpecError(
            f"arms is {arms}, which leaves spurs that are not {atten_db:g} dB down. Give at least "
            f"{needed}, or leave it out."
        )
    edges = share * lower * fs, (1 - share) * lower * fs
    spec = _prototype(arms * fs, edges, ripple_db, -decibels(allowed), None, db_per_octave, arms)
    design = minimax.design(spec, numtaps, multiple=1 if numtaps else arms, progress=progress)
    remark = f"For an arbitrary resampler with {arms} filters, at a rate of {lower:g} or more."
    return replace(design, arms=arms, remarks=(remark,))


def _prototype(
    fs: float,
    edges: tuple[float, float],
    ripple_db: float,
    atten_db: float,
    crossover_db: float | None,
    db_per_octave: float,
    gain: float,
) -> Spec:
    spec = Spec.lowpass(fs, edges, ripple_db, atten_db, gain=gain, db_per_octave=db_per_octave)
    if crossover_db is None:
        return spec
    down = between(
        "crossover_db", crossover_db, ripple_db, atten_db, ", the ripple and the attenuation"
    )
    return replace(spec, forced=((sum(edges) / 2, gain * attenuation_to_deviation(down)),))
