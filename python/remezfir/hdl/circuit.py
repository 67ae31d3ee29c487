"""Builds the whole datapath, from the input port to the output port."""

from __future__ import annotations

from typing import NamedTuple

from ..fixed import FixedFir
from .chain import build_sum_chain
from .datapath import Datapath
from .multiply import build_multipliers
from .rounding import build_output
from .schedule import schedule_multipliers, schedule_shift_add
from .shift_add import build_shift_add_products
from .transposed import build_transposed_sum
from .value import Value


class Ports(NamedTuple):
    """The layout of tdata. Each lane has a slot, whose lowest bits hold its sample.

    `input_slot` and `output_slot` are the slots' widths in bits, including any padding.
    """

    lanes: int
    input_bits: int
    input_slot: int
    output_bits: int
    output_slot: int

    @classmethod
    def of(cls, fir: FixedFir, iq: bool, whole_bytes: bool) -> Ports:
        unit = 8 if whole_bytes else 1
        input_slot = fir.input.bits + -fir.input.bits % unit
        output_slot = fir.output.bits + -fir.output.bits % unit
        return cls(2 if iq else 1, fir.input.bits, input_slot, fir.output.bits, output_slot)

    @property
    def padded(self) -> bool:
        return self.input_slot > self.input_bits or self.output_slot > self.output_bits


class Circuit(NamedTuple):
    """Everything that the templates need to know about the hardware.

    Attributes:
        result: the VHDL expression for one lane's output.
        input_condition: the VHDL condition that a step takes an input, or None if all steps do.
        output_condition: the same, for a step that completes an output.
        sum_stage: the pipeline stage of the chain's registers.
    """

    ports: Ports
    datapath: Datapath
    result: str
    input_condition: str | None
    output_condition: str | None
    sum_stage: int

    @property
    def latency(self) -> int:
        """The clocks from an input to its output: one for each stage, and the output register."""
        return self.datapath.stage + 1


def build_circuit(
    fir: FixedFir, ports: Ports, shift_add: bool, clocks_per_sample: int | None
) -> Circuit:
    """Builds the products, the chain that sums them, and then the rounding and saturation."""
    schedule = (
        schedule_shift_add(fir) if shift_add else schedule_multipliers(fir, clocks_per_sample)
    )
    clocking = schedule.clocking
    datapath = Datapath(schedule.clocking)
    sample = Value("sample", fir.input.lowest, fir.input.highest)
    products = (build_shift_add_products if shift_add else build_multipliers)(
        datapath, schedule, sample
    )
    sum_stage = datapath.stage + 1
    input_condition = None
    output_condition = None
    same_at_every_step = shift_add and clocking.period == 1
    total = (
        build_transposed_sum(datapath, products)
        if same_at_every_step
        else build_sum_chain(datapath, schedule, products)
    )
    if clocking.down < clocking.period:
        input_condition = datapath.step_condition("TAKING_STEPS", clocking.input_steps, 0)
    if clocking.accumulates:
        output_condition = datapath.step_condition(
            "GIVING_STEPS", clocking.output_steps, sum_stage - 1
        )
    result = build_output(datapath, fir, total)
    if ports.output_slot > ports.output_bits:
        result = f"resize({result}, {ports.output_slot})"
    return Circuit(ports, datapath, result, input_condition, output_condition, sum_stage)
