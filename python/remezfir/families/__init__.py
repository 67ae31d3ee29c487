"""One call for each of the filters that radios are made of."""

from .equalisers import cic_compensator, inverse_sinc
from .minimum_phase import minimum_phase
from .multirate import arbitrary_resampler, channelizer, resampler
from .multistage import Multistage, multistage
from .nyquist import halfband, nyquist
from .pulse import intersymbol_interference, root_nyquist
from .quadrature import differentiator, hilbert
from .uncertainty import min_uncertainty, uncertainty

__all__ = [
    "Multistage",
    "arbitrary_resampler",
    "channelizer",
    "cic_compensator",
    "differentiator",
    "halfband",
    "hilbert",
    "intersymbol_interference",
    "inverse_sinc",
    "min_uncertainty",
    "minimum_phase",
    "multistage",
    "nyquist",
    "resampler",
    "root_nyquist",
    "uncertainty",
]
