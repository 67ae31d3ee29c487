"""Noise shaping: quantising to a few levels, with the error moved out of the signal band.

`design` chooses the best sigma-delta modulator for a band and a word length. `standard`,
`exponential`, `optimal` and `custom` each build one kind. `frames` codes blocks of samples.
"""

from . import frames
from .choice import design
from .classic import ExponentialModulator, exponential, exponential_rate, standard
from .frames import Frame
from .modulator import RUNAWAY_STEPS, Modulator, Stream, Trace, checked_seed, kernel_arguments
from .optimal_feedback import OptimalModulator, distortion, optimal
from .plant import MAX_OVERSAMPLING, Plant, lowpass_plant
from .rating import Peak, peak_snr, snr_lines, worst_snr_db
from .signals import samples
from .stability import band_frequencies, confirmed_input, custom, deepest_band, with_simulated_input

__all__ = [
    "ExponentialModulator",
    "Modulator",
    "OptimalModulator",
    "Stream",
    "Trace",
    "custom",
    "design",
    "distortion",
    "exponential",
    "exponential_rate",
    "frames",
    "optimal",
    "standard",
]


def __dir__() -> list[str]:
    return __all__
