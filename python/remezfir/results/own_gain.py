"""A desired gain that is the response of given taps."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..bindings import core
from ..numerics import centred_response
from ..spec import Floats, SmoothFunction


@dataclass(frozen=True)
class OwnGain(SmoothFunction):
    """The amplitude of linear-phase taps, as a function to use for a band's gain.

    A filter that was not designed for an ideal response gets this gain in its spec, so that
    quantisation keeps it close to its own response.

    Attributes:
        taps: the bytes of a float64 array.
        fs: the sample rate, in hertz.
        odd: whether the taps are antisymmetric. The sign is then that of a Hilbert transformer.
    """

    taps: bytes = field(repr=False)
    fs: float
    odd: bool = False

    def __call__(self, f: Floats) -> Floats:
        normalised = np.asarray(f, float) / (self.fs / 2)
        values = np.frombuffer(
            core.amplitude(np.frombuffer(self.taps), self.odd, normalised.ravel())
        )
        return np.asarray((-values if self.odd else values).reshape(normalised.shape))


@dataclass(frozen=True)
class OwnResponse(SmoothFunction):
    """The complex response of any taps, without the delay to their centre.

    `taps` has the bytes of a complex128 array.
    """

    taps: bytes = field(repr=False)
    fs: float

    def __call__(self, f: Floats) -> Any:
        normalised = np.asarray(f, float) / (self.fs / 2)
        response = centred_response(np.frombuffer(self.taps, complex), normalised.ravel())
        return response.reshape(normalised.shape)


@dataclass(frozen=True)
class OwnMagnitude(OwnResponse):
    def __call__(self, f: Floats) -> Any:
        return np.abs(super().__call__(f))
