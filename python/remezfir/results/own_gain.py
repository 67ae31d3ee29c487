"""A spec that asks for the response of given taps."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..bindings import core
from ..spec import Floats, SmoothFunction


@dataclass(frozen=True)
class OwnGain(SmoothFunction):
    """The gain of some symmetric taps, as the spec that their quantised form is held to. Odd ones
    count as a Hilbert transformer."""

    taps: bytes = field(repr=False)
    fs: float
    odd: bool = False

    def __call__(self, f: Floats) -> Floats:
        at = np.asarray(f, float) / (self.fs / 2)
        values = np.frombuffer(core.amplitude(np.frombuffer(self.taps), self.odd, at.ravel()))
        return np.asarray((-values if self.odd else values).reshape(at.shape))
