"""A whole datapath, from the input port to the output's."""

from __future__ import annotations

from typing import NamedTuple

from ..fixed import FixedFir
from .chain import summed
from .datapath import Datapath
from .multiply import multiplied_products
from .rounding import output_of
from .schedule import for_multipliers, for_shared_products
from .shift_add import shared_products
from .transposed import transposed_sum
from .value import Value


class Ports(NamedTuple):
    """A word of tdata has a slot for each lane, and a sample in the lowest bits of each."""

    lanes: int
    input_bits: int
    input_slot: int
    output_bits: int
    output_slot: int

    @classmethod
    def of(cls, fir: FixedFir, iq: bool, whole_bytes: bool) -> Ports:
        unit, taken, given = 8 if whole_bytes else 1, fir.input.bits, fir.output.bits
        return cls(2 if iq else 1, taken, taken + -taken % unit, given, given + -given % unit)

    @property
    def padded(self) -> bool:
        return self.input_slot > self.input_bits or self.output_slot > self.output_bits


class Circuit(NamedTuple):
    """`takes` and `gives` are conditions on the step, or None if they always hold."""

    ports: Ports
    path: Datapath
    result: str
    takes: str | None
    gives: str | None
    sum_stage: int

    @property
    def latency(self) -> int:
        return self.path.stage + 1


def circuit_of(
    fir: FixedFir, ports: Ports, shift_add: bool, clocks_per_sample: int | None
) -> Circuit:
    schedule = for_shared_products(fir) if shift_add else for_multipliers(fir, clocks_per_sample)
    clocking, path = schedule.clocking, Datapath(schedule.clocking)
    sample = Value("sample", fir.input.lowest, fir.input.highest)
    products = (shared_products if shift_add else multiplied_products)(path, schedule, sample)
    sum_stage, takes, gives = path.stage + 1, None, None
    steady = shift_add and clocking.period == 1
    total = transposed_sum(path, products) if steady else summed(path, schedule, products)
    if clocking.down < clocking.period:
        takes = path.is_one_of("TAKING_STEPS", clocking.takes, 0)
    if clocking.waits:
        gives = path.is_one_of("GIVING_STEPS", clocking.gives, sum_stage - 1)
    result = output_of(path, fir, total)
    if ports.output_slot > ports.output_bits:
        result = f"resize({result}, {ports.output_slot})"
    return Circuit(ports, path, result, takes, gives, sum_stage)
