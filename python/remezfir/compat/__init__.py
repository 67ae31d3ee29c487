"""Drop-ins: other tools' calls and conventions, with our filters behind them."""

from . import optfir
from .firdes import firdes
from .remez import pm_remez, remez

__all__ = ["firdes", "optfir", "pm_remez", "remez"]


def __dir__() -> list[str]:
    return __all__
