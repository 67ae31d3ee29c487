"""Builds a CORDIC mixer and its oscillator. Each step of the rotation is one pipeline stage."""

from __future__ import annotations

from ...fixed import PHASE_BITS, FixedMixer
from ..chain import Staged
from ..datapath import Pipeline
from ..ports import Ports
from ..rounding import build_output
from ..rtl import (
    Const,
    Expression,
    Kind,
    Module,
    Process,
    Signal,
    Wiring,
    add,
    all_of,
    assignment,
    bit,
    concat,
    differs,
    field,
    inverse,
    inverted,
    mux,
    signed,
    subtract,
    unsigned,
)
from ..shell import Shell
from ..timing import Timing
from ..value import Span, Value
from .stage import BuiltStage


def build_mixer(
    module: Module, mixer: FixedMixer, timing: Timing, ports: Ports, frequency: Signal
) -> BuiltStage:
    shell = Shell(module, timing, ports)
    sequencer, pipeline = shell.sequencer, Pipeline(shell.sequencer, shell.clear)
    oscillator = module.add_process(
        "oscillator", "The phase of the sample at stage 1.", sequencer.advance, ports.reset
    )
    word = oscillator.store("frequency_1", field(frequency, 0, unsigned(PHASE_BITS)))
    phase = oscillator.register("phase", word.type, cleared=True)
    oscillator.when(
        all_of(sequencer.valid(1), sequencer.in_last_slot(1)),
        assignment(phase, (subtract if mixer.shifts_down else add)(phase, word)),
    )
    process = pipeline.add_stage(
        "rotation",
        "Half a turn if that is needed, and then steps of atan(2^-N) towards the angle that "
        "remains. "
        "Bit 0 of each x and y only carries into the sum.",
    )
    type = signed(mixer.input.bits + mixer.guard_bits + 2)
    samples: list[Wiring] = [
        process.store(f"{name}input", one) for name, one in shell.inputs.values()
    ]
    half_turn = process.wire(
        "half_turn", differs(bit(phase, PHASE_BITS - 1), bit(phase, PHASE_BITS - 2))
    )
    zero, narrow = Const(signed(mixer.input.bits + 1), 0), signed(mixer.input.bits + 1)
    turned = [
        _add_or_subtract(process, f"{name}_0", zero, half_turn, field(sample, 0, narrow))
        for name, sample in zip("xy", samples, strict=False)
    ]
    x, y = (field(one, -mixer.guard_bits, type) for one in [*turned, zero][:2])
    most = 1 << (mixer.angle_bits - 2)  # a quarter of a turn
    angle = process.store(
        "angle_0", field(phase, PHASE_BITS - mixer.angle_bits, signed(mixer.angle_bits - 1))
    )
    for step, turn in enumerate(mixer.angles):
        backwards = bit(angle, angle.type.width - 1)
        x, y = (
            _add_or_subtract(process, f"x_{step + 1}", x, inverse(backwards), field(y, step, type)),
            _add_or_subtract(process, f"y_{step + 1}", y, backwards, field(x, step, type)),
        )
        most = max(most - turn, turn)
        if step < mixer.steps - 1:
            left = Span(-most, most).type
            change = process.wire(
                f"turn_{step + 1}", mux(backwards, Const(left, turn), Const(left, -turn))
            )
            angle = process.store(f"angle_{step + 1}", add(field(angle, 0, left), change))
    # A sample's diagonal, lengthened by the rotation and its errors, stays below this.
    largest = min(
        round(1.42 * mixer.gain * 2 ** (type.width - 3)) + 2 * mixer.steps,
        2 ** (type.width - 1) - 1,
    )
    results = {
        name: build_output(
            pipeline,
            name,
            Staged(Value(one, Span(-largest, largest, -mixer.shift)), 1, mixer.steps + 2),
            mixer.output,
            "nearest",
            timing.options,
        )
        for name, one in (("i_", x), ("q_", y))
    }
    rate = shell.word.user and process.store("rate_1", shell.word.user)
    return BuiltStage(
        shell.finish(pipeline, results, [0], rate), 1, 3 * mixer.steps + len(samples), 0, "adders"
    )


def _add_or_subtract(
    process: Process, name: str, first: Wiring, subtracts: Expression, second: Wiring
) -> Wiring:
    """One adder does both, since first - second = first + not(second) + 1."""
    operand = process.wire(f"{name}_operand", mux(subtracts, inverted(second), second))
    carry = (
        subtracts if isinstance(subtracts, Wiring) else process.wire(f"{name}_subtracts", subtracts)
    )
    total = process.store(
        name, add(concat(Kind.SIGNED, first, carry), concat(Kind.SIGNED, operand, carry))
    )
    return field(total, 1, first.type)
