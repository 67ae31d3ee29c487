"""Builds every cell's product from one shared graph of shifts and adders."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..fixed import adder_graph, trailing_zeros
from .datapath import Datapath, Pipeline, chosen_by_step
from .rtl import Expression, Process, negated
from .schedule import Cell, Chain
from .value import ZERO, Addend, Span, Value, hold, sum_of

# How many adders of the graph may lie between two registers. None is no register at all.
_ADDERS_PER_STAGE = {"full": 1, "medium": 2, "minimal": None}


def build_graph(
    datapath: Datapath, prefix: str, chains: Sequence[Chain], newest: Value, stage: int
) -> tuple[dict[int, Value], int]:
    """Builds the odd multiples of one source that the chains need. Returns them and their stage."""
    taps = {tap for chain in chains for cell in chain.cells.values() for tap in _signed_taps(cell)}
    if datapath.plan.fir.cut_bits:  # a product is negated after its cut, and so not in the graph
        taps = set(map(abs, taps))
    process = datapath.add_stage(
        f"{prefix}multiples",
        "Odd multiples of the sample: xN is N times it, and xN_K is that at stage K.",
    )
    factors, pipelining = map(_odd_part, taps), datapath.plan.options.pipelining
    return build_multiples(datapath, process, prefix, newest, factors, stage, pipelining)


def build_shift_add_products(
    datapath: Datapath, prefix: str, chain: Chain, multiples: dict[int, Value], stage: int
) -> tuple[dict[int, Addend], int]:
    """Picks each cell's product from the multiples. Returns them by position, and their stage."""
    cut_bits = datapath.plan.fir.cut_bits

    def product(tap: int) -> Addend:
        if cut_bits and tap < 0:
            return Addend(product(-tap).value, -1)
        return Addend(multiples[_odd_part(tap)].shifted(trailing_zeros(tap)).floored(cut_bits))

    products = {}
    if chain.clocking.period == 1:
        for position, cell in chain.cells.items():
            (term,) = cell.terms.values()
            remark = f"tap {term.taps[0]}"
            products[position] = Addend(product(abs(term.taps[0])).value, _sign(cell), remark)
        return products, stage
    process = datapath.add_stage(
        f"{prefix}commutator", "Each cell's product, for this step's polyphase branch."
    )
    for position, cell in chain.cells.items():
        by_step = dict(zip(cell.terms, map(product, _signed_taps(cell)), strict=True))
        span = Span.covering(one.value.span.times(one.sign) for one in by_step.values())
        choices: list[Expression] = [ZERO.aligned_to(span)] * chain.clocking.period
        for step, (value, sign, _) in by_step.items():
            choices[step] = value.aligned_to(span) if sign > 0 else negated(value.aligned_to(span))
            datapath.adders += sign < 0
        name = f"{prefix}product_{position}"
        word = chosen_by_step(process, name, datapath.sequencer, stage, choices)
        products[position] = Addend(Value(word, span), _sign(cell))
    return products, stage + 1


def _sign(cell: Cell) -> int:
    """A cell whose taps are all negative subtracts the products with their magnitudes."""
    return -1 if all(term.taps[0] < 0 for term in cell.terms.values()) else 1


def _signed_taps(cell: Cell) -> list[int]:
    sign = _sign(cell)
    return [sign * term.taps[0] for term in cell.terms.values()]


def _odd_part(tap: int) -> int:
    return tap >> trailing_zeros(tap)


def build_multiples(
    datapath: Pipeline,
    process: Process,
    prefix: str,
    newest: Value,
    factors: Iterable[int],
    stage: int,
    pipelining: str,
) -> tuple[dict[int, Value], int]:
    """Builds the sample times each of the odd `factors`, and returns them all at the same stage.

    Each value is delayed until its last use, and negative factors are made in the last level.
    """
    wanted = sorted(set(factors), key=lambda factor: (abs(factor), factor))
    adders = adder_graph(wanted)
    depths = {1: 0}
    for adder in adders:
        depths[adder.value] = 1 + max(depths[abs(adder.shifted)], depths[abs(adder.other)])
    negatives = [factor for factor in wanted if factor < 0]
    last_depth = max([*depths.values(), *(depths[-factor] + 1 for factor in negatives)])
    needed_until = {-factor: last_depth - 1 for factor in negatives}
    for adder in adders:
        for source in abs(adder.shifted), abs(adder.other):
            needed_until[source] = max(needed_until.get(source, 0), depths[adder.value] - 1)
    needed_until |= {factor: last_depth for factor in wanted if factor > 0}

    per_stage = _ADDERS_PER_STAGE[pipelining]
    level = {1: newest}
    for depth in range(1, last_depth + 1):
        registered = per_stage is not None and (depth % per_stage == 0 or depth == last_depth)
        stage += registered
        previous, level = level, {}
        for value, shifted, shift, other in (one for one in adders if depths[one.value] == depth):
            first, second = previous[abs(shifted)].shifted(shift), previous[abs(other)]
            first, second = (first, second) if shifted > 0 else (second, first)
            span = newest.span.times(value)
            total = sum_of(span, first, shifted * other, second)
            level[value] = hold(process, f"{prefix}x{value}", span, total, registered=registered)
        for factor in negatives if depth == last_depth else ():
            span, name = newest.span.times(factor), f"{prefix}minus_x{-factor}"
            negative = negated(previous[-factor].aligned_to(span))
            level[factor] = hold(process, name, span, negative, registered=registered)
        for factor, earlier in previous.items():
            if needed_until.get(factor, 0) >= depth:
                name = f"{prefix}x{factor}_{stage}"
                level[factor] = datapath.delayed(process, name, earlier, registered)
    datapath.adders += len(adders) + len(negatives)
    return level, stage
