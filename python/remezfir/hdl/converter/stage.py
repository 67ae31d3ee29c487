"""What the top level knows of a stage that has been built."""

from __future__ import annotations

from typing import NamedTuple


class BuiltStage(NamedTuple):
    """`latency` is from the first input to the first output. `made_of` is for the report."""

    latency: int
    clocks_per_sample: float
    adders: int
    multipliers: int
    made_of: str
