"""One call for each of the filters that radios are made of.

>>> len(families.halfband(48e3, 9e3, atten_db=70))
35
"""

from importlib import import_module
from pkgutil import iter_modules

from ..results import FarrowFilter, FilterBank, Multistage, RatePlan, RateStream
from ..spec import SHAPES
from .bank import filter_bank
from .common import checked_stopband
from .equalisers import cic_compensator, inverse_sinc
from .farrow import farrow
from .matched import matched_rrc
from .minimum_phase import minimum_phase
from .multirate import arbitrary_resampler, channelizer, resampler
from .multistage import multistage
from .nyquist import halfband, nyquist
from .pulse import intersymbol_interference, root_nyquist
from .quadrature import differentiator, hilbert
from .rate import checked_request, rate_converter
from .table import FAMILIES
from .uncertainty import min_uncertainty, uncertainty

# Any module in this folder may declare a family. The imports above are for type checkers.
for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
globals().update({name: row.make for name, row in FAMILIES.items()})

# The whole table: every name that `remezfir design` and spec files know.
ALL_SHAPES = SHAPES | dict(sorted(FAMILIES.items()))

__all__ = ["FarrowFilter", "FilterBank", "Multistage", "RatePlan", "RateStream"]
__all__ += ["intersymbol_interference", "minimum_phase", "uncertainty"]
__all__ += FAMILIES


def __dir__() -> list[str]:
    return __all__
