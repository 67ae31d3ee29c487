"""Builds the chain of adders that sums the cells' products."""

from __future__ import annotations

from typing import NamedTuple

from .datapath import Datapath, Process
from .schedule import Schedule
from .value import ZERO, Value, operand, sum_expression


class Product(NamedTuple):
    """A cell's input: it adds `sign` times `value`. `remark` is a comment for the VHDL."""

    value: Value
    sign: int = 1
    remark: str = ""


def build_sum_chain(datapath: Datapath, schedule: Schedule, products: dict[int, Product]) -> Value:
    """Builds the chain, and returns the register that holds each output's exact sum.

    Each cell adds its product to the sum from the cell before it. If an output takes several steps,
    a cell accumulates onto its own sum, and the sums move on only after a step that gives an
    output.
    """
    clocking = schedule.clocking
    comment = "sum_N is part of the output that is N outputs ahead, and sum_0 ends as the whole."
    accumulates = clocking.accumulates
    if accumulates:
        first_steps = [(step + 1) % clocking.period for step in clocking.output_steps]
        condition = datapath.step_condition("MOVING_STEPS", first_steps, datapath.stage - 1)
        process = datapath.add_process(
            "moving", "Whether the step before gave an output, so that the sums move on."
        )
        process.add_signal("move_on", "std_logic", "'0'")
        process.body += [
            f"if {condition} then",
            "  move_on <= '1';",
            "else",
            "  move_on <= '0';",
            "end if;",
        ]
    process = datapath.add_process(
        "sums", comment, f"advance = '1' and valid({datapath.stage}) = '1'"
    )
    datapath.stage += 1
    previous: Value | None = None
    previous_position = 0
    for position, cell in schedule.cells.items():
        product, sign, _ = products[position]
        if previous:
            previous = build_delay(datapath, process, previous, previous_position, position + 1)
        scale = min(product.scale, previous.scale) if previous else product.scale
        total = Value(f"sum_{position}", cell.lowest >> scale, cell.highest >> scale, scale)
        if (
            accumulates
        ):  # a multiplexer lets one adder both accumulate and take over the previous sum
            moved = previous.aligned_to(total) if previous else ZERO
            previous = total._replace(name=f"base_{position}")
            process.add_wire(
                previous.name, total.subtype, f"{moved} when move_on = '1' else {total.name}"
            )
        if previous:
            expression = sum_expression(total, previous, sign, product)
        else:
            expression = (
                product.aligned_to(total) if sign > 0 else f"-{operand(product.aligned_to(total))}"
            )
        if previous or sign < 0:  # a negation costs an adder too
            datapath.adders += 1
        previous = process.add_register(total, expression, state=True)
        previous_position = position
    assert previous
    return build_delay(datapath, process, previous, previous_position, 0)


def build_delay(
    datapath: Datapath,
    process: Process,
    value: Value,
    source: int,
    target: int,
    prefix: str = "sum",
) -> Value:
    """Carries `value` from position `source` of the chain to `target`, with registers only."""
    count = source - target
    if not count:
        return value
    if count == 1:
        result = process.add_register(value._replace(name=f"{prefix}_{target}"), state=True)
        line = f"{result.name} <= {value.name};"
    else:
        name = f"{prefix}_wait_{target}"
        subtype = datapath.declare_array(value.width, count)
        process.add_signal(name, subtype, f"(others => {ZERO})", state=True, scale=value.scale)
        result = value._replace(name=f"{name}({count - 1})")
        line = f"{name} <= {value.name} & {name}(0 to {count - 2});"
    process.body += (
        ["if move_on = '1' then", f"  {line}", "end if;"]
        if datapath.clocking.accumulates
        else [line]
    )
    return result
