"""What runs inside a flowgraph. This is the only part that needs GNU Radio."""

from .variables import equiripple_taps, or_keep

__all__ = ["equiripple_taps", "or_keep"]
