"""Builds each cell's pre-adder and multiplier, with registers where a DSP slice has them."""

from __future__ import annotations

from .chain import Product
from .datapath import Datapath, Process
from .samples import ReadPort, build_sample_store
from .schedule import Cell, Schedule
from .value import INTEGER_BITS, Value, literal, sum_expression


def build_multipliers(datapath: Datapath, schedule: Schedule, sample: Value) -> dict[int, Product]:
    """Builds tap * (near +- far) for each cell, and returns the products by position.

    `near` is the newer of two samples whose taps mirror each other, and `far` is the older. A cell
    with no such pair has no pre-adder.
    """
    ports: dict[str, ReadPort] = {}
    for position, cell in schedule.cells.items():
        ports[f"near_{position}"] = {step: term.lag for step, term in cell.terms.items()}
        if any(term.mirror is not None for term in cell.terms.values()):
            ports[f"far_{position}"] = {step: term.mirror for step, term in cell.terms.items()}
    samples = build_sample_store(datapath, sample, ports)

    sign = schedule.mirror_sign
    comment = "Two samples whose taps mirror each other share a multiplier."
    operands = datapath.add_process(
        "operands", comment if sign else "The multipliers' input registers."
    )
    multipliers = datapath.add_process("products", "One multiplier for each cell.")
    products = {}
    for position, cell in schedule.cells.items():
        near, far = samples[f"near_{position}"], samples.get(f"far_{position}")
        factor = near._replace(name=f"operand_{position}")
        if far is None:
            operands.add_register(factor, near.name)
        else:
            other = far.times(sign, far.name)
            factor = Value(factor.name, near.lowest + other.lowest, near.highest + other.highest)
            operands.add_register(factor, sum_expression(factor, near, sign, far))
            datapath.adders += 1
        tap = _build_coefficient(datapath, operands, position, cell)
        extremes = [
            a * b for a in (factor.lowest, factor.highest) for b in (tap.lowest, tap.highest)
        ]
        product = Value(f"product_{position}", min(extremes), max(extremes))
        expression = f"{factor.name} * {tap.name}"
        if product.width != factor.width + tap.width:
            expression = f"resize({expression}, {product.width})"
        products[position] = Product(multipliers.add_register(product, expression))
    datapath.stage += 2
    datapath.multipliers += len(products)
    return products


def _build_coefficient(datapath: Datapath, process: Process, position: int, cell: Cell) -> Value:
    """The multiplier's coefficient: a constant, or a register that is loaded from a table."""
    taps = [cell.terms[step].tap if step in cell.terms else 0 for step in range(datapath.period)]
    tap = Value(f"tap_{position}", min(taps), max(taps))
    if tap.lowest == tap.highest:
        constant = literal(tap.lowest, tap.width)
        # GHDL 2.0 cannot synthesise a product with a longer literal.
        return (
            tap._replace(name=constant)
            if tap.width < INTEGER_BITS
            else process.add_register(tap, constant)
        )
    remark = "By step. Older samples come first; an output's newest is at the step that gives it."
    entry = datapath.add_table(f"TAPS_{position}", taps, datapath.stage, remark)
    return process.add_register(
        tap, f"to_signed({entry}, {tap.width})" if tap.width < INTEGER_BITS else entry
    )
