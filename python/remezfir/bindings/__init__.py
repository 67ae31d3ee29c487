"""The C++ core. Its interface is private to this package."""

from . import core
