"""Builds every cell's product from one shared graph of shifts and adders."""

from __future__ import annotations

from collections.abc import Iterable

from ..fixed import adder_graph, trailing_zeros
from .chain import Product
from .datapath import Datapath
from .schedule import Cell, Schedule
from .value import ZERO, Value, sum_expression


def build_shift_add_products(
    datapath: Datapath, schedule: Schedule, sample: Value
) -> dict[int, Product]:
    """Builds the products of the newest sample and the taps, and returns them by position.

    A cell whose taps are all negative gets the products with their magnitudes, and subtracts them.
    """
    clocking = schedule.clocking
    holds_input = clocking.down < clocking.period
    process = datapath.add_process(
        "input", "The newest sample.", "take = '1'" if holds_input else "advance = '1'"
    )
    newest = process.add_register(sample._replace(name="x1"), sample.name)
    datapath.stage += 1
    signs = {
        position: -1 if max(_taps(cell)) < 0 else 1 for position, cell in schedule.cells.items()
    }
    factors = {
        signs[position] * tap for position, cell in schedule.cells.items() for tap in _taps(cell)
    }
    multiples = _build_multiples(datapath, newest, {tap >> trailing_zeros(tap) for tap in factors})

    def product(tap: int) -> Value:
        return multiples[tap >> trailing_zeros(tap)].shifted(trailing_zeros(tap))

    if clocking.period == 1:
        return {
            position: Product(product(abs(tap)), signs[position], f"tap {position}: {tap}")
            for position, cell in schedule.cells.items()
            for tap in _taps(cell)
        }
    process = datapath.add_process(
        "commutator", "Each cell's product, for this step's polyphase branch."
    )
    products = {}
    for position, cell in schedule.cells.items():
        taps = {step: signs[position] * term.tap for step, term in cell.terms.items()}
        scale = min(map(trailing_zeros, taps.values()))
        extremes = [
            (tap >> scale) * end for tap in taps.values() for end in (sample.lowest, sample.highest)
        ]
        term = Value(f"product_{position}", min(0, *extremes), max(0, *extremes), scale)
        choices = [
            product(taps[step]).aligned_to(term) if step in taps else ZERO
            for step in range(clocking.period)
        ]
        products[position] = Product(
            datapath.add_multiplexer(process, term, choices), signs[position]
        )
    datapath.stage += 1
    return products


def _taps(cell: Cell) -> list[int]:
    return [term.tap for term in cell.terms.values()]


def _build_multiples(datapath: Datapath, newest: Value, factors: Iterable[int]) -> dict[int, Value]:
    """Builds the sample times each of the odd `factors`, and returns them all at the same stage.

    Every adder is followed by a register, so an adder's depth in the graph is its pipeline stage.
    Each value is delayed until its last use, and negative factors are made in the last stage.
    """
    wanted = sorted(factors, key=abs)
    adders = adder_graph(wanted)
    depths = {1: 0}
    for adder in adders:
        depths[adder.value] = 1 + max(depths[abs(adder.shifted)], depths[abs(adder.other)])
    negated = [factor for factor in wanted if factor < 0]
    last_depth = max([*depths.values(), *(depths[-factor] + 1 for factor in negated)])
    needed_until = {-factor: last_depth - 1 for factor in negated}
    for adder in adders:
        for source in abs(adder.shifted), abs(adder.other):
            needed_until[source] = max(needed_until.get(source, 0), depths[adder.value] - 1)
    needed_until |= {factor: last_depth for factor in wanted if factor > 0}

    this_stage = {1: newest}
    process = datapath.add_process(
        "multiples",
        "Odd multiples of the sample: xN is N times it, and xN_dK that, K clocks later.",
    )
    for depth in range(1, last_depth + 1):
        process.new_paragraph()
        previous_stage, this_stage = this_stage, {}
        for value, shifted, shift, other in (
            node for node in adders if depths[node.value] == depth
        ):
            first, second = previous_stage[abs(shifted)].shifted(shift), previous_stage[abs(other)]
            first, second = (first, second) if shifted > 0 else (second, first)
            target = newest.times(value, f"x{value}")
            this_stage[value] = process.add_register(
                target, sum_expression(target, first, shifted * other, second)
            )
        for factor in negated if depth == last_depth else ():
            target = newest.times(factor, f"minus_x{-factor}")
            this_stage[factor] = process.add_register(
                target, f"-{previous_stage[-factor].aligned_to(target)}"
            )
        for factor, earlier in previous_stage.items():
            if needed_until.get(factor, 0) >= depth:
                later = earlier._replace(name=f"x{factor}_d{depth - depths[factor]}")
                this_stage[factor] = process.add_register(later, earlier.name)
    datapath.stage += last_depth
    datapath.adders += len(adders) + len(negated)
    return this_stage
