"""Each cell's product from one shared graph of shifts and adders."""

from __future__ import annotations

from collections.abc import Iterable

from ..fixed import adder_graph, trailing_zeros
from .chain import Product
from .datapath import Datapath
from .schedule import Cell, Schedule
from .value import ZERO, Value, added


def shared_products(path: Datapath, schedule: Schedule, sample: Value) -> dict[int, Product]:
    """A cell whose taps are all negative gets their sizes, and subtracts."""
    clocking = schedule.clocking
    held = clocking.down < clocking.period
    process = path.process("input", "The newest sample.", "take = '1'" if held else "advance = '1'")
    newest = process.register(sample._replace(name="x1"), sample.name)
    path.stage += 1
    signs = {at: -1 if max(_taps(cell)) < 0 else 1 for at, cell in schedule.cells.items()}
    factors = {signs[at] * tap for at, cell in schedule.cells.items() for tap in _taps(cell)}
    multiples = _multiples(path, newest, {tap >> trailing_zeros(tap) for tap in factors})

    def product(tap: int) -> Value:
        return multiples[tap >> trailing_zeros(tap)].shifted(trailing_zeros(tap))

    if clocking.period == 1:
        return {
            at: Product(product(abs(tap)), signs[at], f"tap {at}: {tap}")
            for at, cell in schedule.cells.items()
            for tap in _taps(cell)
        }
    process = path.process("commutator", "Each cell's product, for this step's polyphase branch.")
    products = {}
    for at, cell in schedule.cells.items():
        taps = {step: signs[at] * term.tap for step, term in cell.terms.items()}
        scale = min(map(trailing_zeros, taps.values()))
        ends = [
            (tap >> scale) * end for tap in taps.values() for end in (sample.lowest, sample.highest)
        ]
        term = Value(f"product_{at}", min(0, *ends), max(0, *ends), scale)
        choices = [
            product(taps[step]).into(term) if step in taps else ZERO
            for step in range(clocking.period)
        ]
        products[at] = Product(path.choose(process, term, choices), signs[at])
    path.stage += 1
    return products


def _taps(cell: Cell) -> list[int]:
    return [term.tap for term in cell.terms.values()]


def _multiples(path: Datapath, newest: Value, factors: Iterable[int]) -> dict[int, Value]:
    """Of odd factors, all at one stage. There is a register after every adder."""
    wanted = sorted(factors, key=abs)
    adders, depths = adder_graph(wanted), {1: 0}
    for adder in adders:
        depths[adder.value] = 1 + max(depths[abs(adder.shifted)], depths[abs(adder.other)])
    negated = [factor for factor in wanted if factor < 0]
    last = max([*depths.values(), *(depths[-factor] + 1 for factor in negated)])
    needed_until = {-factor: last - 1 for factor in negated}
    for adder in adders:
        for source in abs(adder.shifted), abs(adder.other):
            needed_until[source] = max(needed_until.get(source, 0), depths[adder.value] - 1)
    needed_until |= {factor: last for factor in wanted if factor > 0}

    ready = {1: newest}
    process = path.process(
        "multiples",
        "Odd multiples of the sample: xN is N times it, and xN_dK that, K clocks later.",
    )
    for depth in range(1, last + 1):
        process.new_paragraph()
        before, ready = ready, {}
        for value, shifted, shift, other in (one for one in adders if depths[one.value] == depth):
            first, second = before[abs(shifted)].shifted(shift), before[abs(other)]
            first, second = (first, second) if shifted > 0 else (second, first)
            target = newest.times(value, f"x{value}")
            ready[value] = process.register(target, added(target, first, shifted * other, second))
        for factor in negated if depth == last else ():
            target = newest.times(factor, f"minus_x{-factor}")
            ready[factor] = process.register(target, f"-{before[-factor].into(target)}")
        for factor, earlier in before.items():
            if needed_until.get(factor, 0) >= depth:
                later = earlier._replace(name=f"x{factor}_d{depth - depths[factor]}")
                ready[factor] = process.register(later, earlier.name)
    path.stage += last
    path.adders += len(adders) + len(negated)
    return ready
