"""Prototypes for polyphase blocks. Their stopbands fall, so that the many aliases don't pile up."""

from __future__ import annotations

from dataclasses import replace

from .. import minimax
from ..minimax import Design
from ..minimax.progress import Progress
from ..spec import Spec, SpecError
from ..spec.decibels import attenuation_to_deviation
from ..spec.values import positive, whole
from .common import between

MAX_ARMS = 1 << 17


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
    """For `rational_resampler`, with the gain that it needs; or, with a decimation of 1, for a
    `pfb.arb_resampler` of `interpolation` arms.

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
