"""What is drawn of a chain of filters, whose response goes on far beyond its passband."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..fixed import FixedChain
from ..results import Multistage, RatePlan
from ..spec import Band, Floats, Spec

# A chain's picture ends at this many times its lowest rate, or its bands would run together.
_MAX_ALIAS_BANDS = 32
_MAX_STOPBAND_EDGES = 12  # or, if it has a stopband edge, at this many times that
_CHAIN_POINTS = 1 << 16

AnyChain = Multistage | RatePlan | FixedChain


class ChainResponse(NamedTuple):
    """`spacing` is that of the impulse response, in samples."""

    f: Floats
    gain: Floats
    impulse: Floats
    spacing: float


def chain_mask(chain: AnyChain) -> Spec:
    """The passband and the first stopbands, on an axis that ends where the picture does."""
    passband, stopband = (one.band for one in chain.figures.bands)
    if isinstance(chain, RatePlan) or chain.stopband is not None:
        # Beyond half the higher rate, a stage that interpolates still has images to show.
        highest = max(one.tap_rate for one in chain.stages) if isinstance(chain, RatePlan) else 0
        reach = max(stopband.hi, min(highest / 2, 2 * stopband.lo))
        end = min(reach, _MAX_STOPBAND_EDGES * stopband.lo)
        return Spec(2 * end, [passband, Band(stopband.lo, end, 0, atten_db=stopband.atten_db)])
    rate = (
        min(chain.fs_in, chain.fs_out) if isinstance(chain, FixedChain) else chain.fs / chain.factor
    )
    edge = passband.hi
    count = min(max(round(chain.fs / rate) // 2, 1), _MAX_ALIAS_BANDS)
    end = max(min(chain.fs / 2, (_MAX_ALIAS_BANDS + 0.5) * rate), rate * count)
    centres = rate * np.arange(1, count + 1)
    aliases = [Band(f - edge, min(f + edge, end), 0, atten_db=stopband.atten_db) for f in centres]
    return Spec(2 * end, [passband, *aliases])


def chain_response(chain: AnyChain, end: float) -> ChainResponse:
    """Its impulse response is the inverse transform of the part of the axis that is drawn."""
    f = np.linspace(0, end, _CHAIN_POINTS + 1)
    response = chain.response(f)
    samples_per_point = chain.fs / (2 * end)
    samples = 2 * chain.figures.delay[1]
    if isinstance(chain, RatePlan) and chain.minimum_phase:
        samples = chain.fs * sum(stage.duration for stage in chain.stages)
    impulse = np.fft.irfft(response)[: int(samples / samples_per_point) + 1] / samples_per_point
    return ChainResponse(f, np.abs(response), impulse, samples_per_point)
