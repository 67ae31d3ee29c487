"""The magnitudes of the weighting and emphasis networks that standards define."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .functions import ContinuedFunction, Floats, SmoothFunction

# Beyond its band, a curve is followed down to this fraction of the gain at the edge.
_LOWEST_CONTINUED = 0.25


@dataclass(frozen=True)
class AnalogGain(SmoothFunction, ContinuedFunction):
    """scale * product of |j f + zero| / product of |j f + pole|, with the corners in hertz."""

    zeros: tuple[float, ...]
    poles: tuple[float, ...]
    scale: float = 1.0

    def __call__(self, f: Any) -> Any:
        above = math.prod(np.hypot(f, zero) for zero in self.zeros)
        return self.scale * above / math.prod(np.hypot(f, pole) for pole in self.poles)

    def continued(self, f: Floats, lo: float, hi: float) -> Any:
        at_edge = self(np.clip(f, lo, hi))
        with np.errstate(divide="ignore"):
            ratio = np.minimum(self(f) / at_edge, 1)
        # It levels out smoothly, since a corner would take many taps.
        return at_edge * (ratio**4 + _LOWEST_CONTINUED**4 * (1 - ratio**4)) ** (1 / 4)


class StandardCurve(NamedTuple):
    """`edges` is the band that it usually covers, and its gain is 1 at `reference`."""

    gain: AnalogGain
    edges: tuple[float, float]
    reference: float


def _corner(time_constant: float) -> float:
    return 1 / (math.tau * time_constant)


# The corner frequencies of IEC 61672-1. C weighting has the outer poles of A weighting.
_C_POLES = 20.598997, 20.598997, 12194.217, 12194.217
_A_POLES = *_C_POLES, 107.65265, 737.86223
_RIAA = AnalogGain((_corner(318e-6),), (_corner(3180e-6), _corner(75e-6)))
_AUDIO, _FM_AUDIO = (20.0, 20e3), (0.0, 15e3)

CURVES = "a_weighting", "c_weighting", "riaa", "preemphasis", "deemphasis"


def standard_curve(name: str, tau: float) -> StandardCurve:
    """`tau` is the time constant of the emphasis, in seconds."""
    return {
        "a_weighting": StandardCurve(AnalogGain((0,) * 4, _A_POLES), _AUDIO, 1e3),
        "c_weighting": StandardCurve(AnalogGain((0,) * 2, _C_POLES), _AUDIO, 1e3),
        "riaa": StandardCurve(_RIAA, _AUDIO, 1e3),
        "preemphasis": StandardCurve(AnalogGain((_corner(tau),), ()), _FM_AUDIO, 0.0),
        "deemphasis": StandardCurve(AnalogGain((), (_corner(tau),)), _FM_AUDIO, 0.0),
    }[name]
