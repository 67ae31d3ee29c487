"""Adds the cells' products up."""

from __future__ import annotations

from typing import NamedTuple

from .datapath import Datapath, Process
from .schedule import Schedule
from .value import ZERO, Value, added, operand


class Product(NamedTuple):
    value: Value
    sign: int = 1
    remark: str = ""


def summed(path: Datapath, schedule: Schedule, products: dict[int, Product]) -> Value:
    """The register in which each output's exact sum ends."""
    clocking = schedule.clocking
    comment = "sum_N is part of the output that is N outputs ahead, and sum_0 ends as the whole."
    waits = clocking.waits
    if waits:
        firsts = [(step + 1) % clocking.period for step in clocking.gives]
        condition = path.is_one_of("MOVING_STEPS", firsts, path.stage - 1)
        process = path.process(
            "moving", "Whether the step before gave an output, so that the sums move on."
        )
        process.signal("move_on", "std_logic", "'0'")
        process.body += [
            f"if {condition} then",
            "  move_on <= '1';",
            "else",
            "  move_on <= '0';",
            "end if;",
        ]
    process = path.process("sums", comment, f"advance = '1' and valid({path.stage}) = '1'")
    path.stage += 1
    before: Value | None = None
    last = 0
    for at, cell in schedule.cells.items():
        product, sign, _ = products[at]
        if before:
            before = delayed(path, process, before, last, at + 1)
        scale = min(product.scale, before.scale) if before else product.scale
        total = Value(f"sum_{at}", cell.lowest >> scale, cell.highest >> scale, scale)
        if waits:  # one adder serves both cases
            moved = before.into(total) if before else ZERO
            before = total._replace(name=f"base_{at}")
            process.wire(
                before.name, total.subtype, f"{moved} when move_on = '1' else {total.name}"
            )
        if before:
            expression = added(total, before, sign, product)
        else:
            expression = product.into(total) if sign > 0 else f"-{operand(product.into(total))}"
        path.adders += bool(before) or sign < 0
        before, last = process.register(total, expression, state=True), at
    assert before
    return delayed(path, process, before, last, 0)


def delayed(
    path: Datapath, process: Process, value: Value, source: int, target: int, prefix: str = "sum"
) -> Value:
    """Across the places where there is nothing to add."""
    count = source - target
    if not count:
        return value
    if count == 1:
        result = process.register(value._replace(name=f"{prefix}_{target}"), state=True)
        line = f"{result.name} <= {value.name};"
    else:
        name, subtype = f"{prefix}_wait_{target}", path.array_of(value.width, count)
        process.signal(name, subtype, f"(others => {ZERO})", state=True, scale=value.scale)
        result = value._replace(name=f"{name}({count - 1})")
        line = f"{name} <= {value.name} & {name}(0 to {count - 2});"
    process.body += (
        ["if move_on = '1' then", f"  {line}", "end if;"] if path.clocking.waits else [line]
    )
    return result
