"""Counts flip-flops as synthesis leaves them, for the estimate of resources.

Those that load the same net are merged, those that nothing reads are removed, and a run of them
with no reset and nothing in between becomes a shift-register LUT.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from .rtl import Expression

Nets = list[int]  # the bits of a word, the least significant first; 0 and 1 are the constants
Control = tuple[Expression, Expression | None]  # the enable, and the reset if there is one

SHIFT_REGISTER_BITS = 32
_MIN_SHIFT_REGISTER = 3


class _FlipFlop(NamedTuple):
    input: int
    control: int
    has_reset: bool
    stays: bool  # it is a memory's read register, which a DSP slice cannot take


class FlipFlops:
    def __init__(self) -> None:
        self._by_output: dict[int, _FlipFlop] = {}
        self._outputs: dict[_FlipFlop, int] = {}
        self._controls: dict[Control, int] = {}

    def add(
        self,
        inputs: Nets,
        outputs: Nets,
        control: Control,
        merges: bool = True,
        stays: bool = False,
    ) -> Nets:
        """Adds a register. Returns its nets: `outputs`, or those of flip-flops that are alike."""
        number, nets = self._controls.setdefault(control, len(self._controls)), []
        for input, output in zip(inputs, outputs, strict=True):
            flip_flop = _FlipFlop(input, number, control[1] is not None, stays)
            if merges and (input < 2 or flip_flop in self._outputs):
                nets.append(self._outputs.get(flip_flop, input))
            else:
                self._by_output[output], self._outputs[flip_flop] = flip_flop, output
                nets.append(output)
        return nets

    def inputs_of(self, nets: Nets) -> Nets:
        """What a DSP slice reads if it takes over the register that drives the nets."""
        drivers = [self._by_output.get(net) for net in nets]
        if not all(
            net < 2 or (one and not one.stays) for net, one in zip(nets, drivers, strict=True)
        ):
            return nets
        return [one.input if one else net for net, one in zip(nets, drivers, strict=True)]

    def packed(self, logic_loads: Counter[int]) -> tuple[int, int]:
        """The flip-flops that remain, and the LUTs that hold shift registers."""
        live: dict[int, _FlipFlop] = {}
        loads = logic_loads.copy()
        for net in logic_loads:
            while net in self._by_output and net not in live:
                live[net] = self._by_output[net]
                net = live[net].input
                loads[net] += 1

        def follows(net: int) -> bool:
            """Whether the flip-flop continues the run of the one before it."""
            this, before = live[net], live.get(live[net].input)
            is_alike = before is not None and before.control == this.control
            return is_alike and not this.has_reset and loads[this.input] == 1

        registers, luts = len(live), 0
        for net in live.keys() - {live[net].input for net in live if follows(net)}:
            length = 1
            while follows(net):
                net, length = live[net].input, length + 1
            if length >= _MIN_SHIFT_REGISTER:
                registers, luts = registers - length, luts + -(-length // SHIFT_REGISTER_BITS)
        return registers, luts
