"""Drop-in replacements for the filter design functions of GNU Radio and scipy.

They take the same arguments as the originals. "Stock" means the version that comes with GNU Radio.
"""

from . import optfir
from .firdes import firdes
from .firls import firls
from .remez import pm_remez, remez
from .stock import Firdes
from .windows import Window

__all__ = ["firdes", "firls", "optfir", "pm_remez", "remez"]


def __dir__() -> list[str]:
    return __all__
