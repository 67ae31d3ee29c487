"""Each cell's product from a pre-adder and a multiplier, registered as a DSP slice has them."""

from __future__ import annotations

from .chain import Product
from .datapath import Datapath, Process
from .samples import Port, fetched
from .schedule import Cell, Schedule
from .value import Value, added, literal


def multiplied_products(path: Datapath, schedule: Schedule, sample: Value) -> dict[int, Product]:
    ports: dict[str, Port] = {}
    for at, cell in schedule.cells.items():
        ports[f"near_{at}"] = {step: term.lag for step, term in cell.terms.items()}
        if any(term.mirror is not None for term in cell.terms.values()):
            ports[f"far_{at}"] = {step: term.mirror for step, term in cell.terms.items()}
    samples = fetched(path, sample, ports)

    sign = schedule.mirror_sign
    comment = "Two samples whose taps mirror each other share a multiplier."
    operands = path.process("operands", comment if sign else "The multipliers' input registers.")
    multipliers = path.process("products", "One multiplier for each cell.")
    products = {}
    for at, cell in schedule.cells.items():
        near, far = samples[f"near_{at}"], samples.get(f"far_{at}")
        factor = near._replace(name=f"operand_{at}")
        if far is None:
            operands.register(factor, near.name)
        else:
            other = far.times(sign, far.name)
            factor = Value(factor.name, near.lowest + other.lowest, near.highest + other.highest)
            operands.register(factor, added(factor, near, sign, far))
            path.adders += 1
        tap = _tap(path, operands, at, cell)
        ends = [a * b for a in (factor.lowest, factor.highest) for b in (tap.lowest, tap.highest)]
        product = Value(f"product_{at}", min(ends), max(ends))
        expression = f"{factor.name} * {tap.name}"
        if product.width != factor.width + tap.width:
            expression = f"resize({expression}, {product.width})"
        products[at] = Product(multipliers.register(product, expression))
    path.stage += 2
    path.multipliers += len(products)
    return products


def _tap(path: Datapath, process: Process, at: int, cell: Cell) -> Value:
    taps = [cell.terms[step].tap if step in cell.terms else 0 for step in range(path.period)]
    tap = Value(f"tap_{at}", min(taps), max(taps))
    if tap.lowest == tap.highest:
        constant = literal(tap.lowest, tap.width)
        # GHDL 2.0 cannot synthesise a product with a longer literal.
        return tap._replace(name=constant) if tap.width < 32 else process.register(tap, constant)
    remark = "By step. Older samples come first; an output's newest is at the step that gives it."
    entry = path.table(f"TAPS_{at}", taps, path.stage, remark)
    return process.register(tap, f"to_signed({entry}, {tap.width})" if tap.width < 32 else entry)
