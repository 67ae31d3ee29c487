"""Sums the products of a transposed filter that is the same at every step, with narrow adders.

After the largest tap, a single chain would add small products to a wide sum, and every adder would
be wide. Here, runs of those products are summed in narrow side chains, and each side chain joins
the main one at its end. The number of adders stays the same, but the main chain must wait in
registers meanwhile, so it is done only with full pipelining.
"""

from __future__ import annotations

from itertools import accumulate
from typing import NamedTuple

from .chain import Staged
from .datapath import Datapath
from .rtl import Expression
from .value import Addend, Span, hold, sum_of

# The most terms in a side chain. A higher limit offers more splits, but takes longer to search.
_LONGEST_RUN = 24
# The cost of a register bit relative to an adder bit. Most logic cells have flip-flops to spare.
_REGISTER_COST = 0.1


class _Sum(NamedTuple):
    """A partial sum, equal to `sign` times a word of this span."""

    span: Span
    sign: int
    position: int  # in the chain: how many outputs ahead it works


class _Built(NamedTuple):
    """A partial sum that is in a register."""

    addend: Addend
    position: int


def build_transposed_sum(
    datapath: Datapath, prefix: str, products: dict[int, Addend], stage: int
) -> list[Staged]:
    """Builds the main chain and the side chains. Returns the one or two parts of the whole sum."""
    terms = [_Sum(one.value.span, one.sign, position) for position, one in products.items()]
    main_run, *side_runs = (
        _split_into_runs(terms) if datapath.plan.options.pipelining == "full" else [terms]
    )
    comment = "sum_N is part of the output that is N samples ahead, in the units that it declares."
    if side_runs:
        comment += " Runs of small taps are added apart, in side_N, where adders are narrower."
    process = datapath.add_state(f"{prefix}sums", comment, stage)
    slots = datapath.plan.slots

    def delayed(built: _Built, kind: str, position: int, clocks: int) -> Addend:
        name = f"{prefix}{kind}_{position}" + ("_waiting" if position == built.position else "")
        value = datapath.delayed(process, name, built.addend.value, clocks)
        return Addend(value, built.addend.sign)

    def carried(built: _Built, kind: str, position: int) -> Addend:
        """The sum as the cell at `position` needs it. Each position holds every channel's sum."""
        return delayed(built, kind, position + 1, (built.position - position) * slots - 1)

    def added(kind: str, position: int, previous: Addend | None, term: Addend) -> _Built:
        span, sign = term.value.span, term.sign
        expression: Expression = term.value.aligned_to(span)
        if previous:
            first, second = (previous, term) if previous.sign >= term.sign else (term, previous)
            span, sign = (
                first.value.span.plus(second.value.span, first.sign * second.sign),
                first.sign,
            )
            expression = sum_of(span, first.value, first.sign * second.sign, second.value)
            datapath.adders += 1
        remark = f"{term.remark}, negated" if term.remark and sign < 0 else term.remark
        name = f"{prefix}{kind}_{position}"
        value = hold(process, name, span, expression, cleared=True, remark=remark)
        return _Built(Addend(value, sign), position)

    def build_run(run: list[_Sum], kind: str) -> _Built:
        total = None
        for _, _, position in run:
            previous = total and carried(total, kind, position)
            total = added(kind, position, previous, products[position])
        assert total
        return total

    total, parts = build_run(main_run, "sum"), []
    for run in side_runs:
        side = build_run(run, "side")
        if side.position == 0:
            parts.append(side.addend)
        else:
            position = side.position - 1
            previous = carried(total, "sum", position)
            total = added("sum", position, previous, carried(side, "side", position))
    parts.insert(0, delayed(total, "sum", 0, total.position * slots))
    return [Staged(part.value, part.sign, stage + 1) for part in parts]


def _joined(first: _Sum, second: _Sum) -> _Sum:
    """The sum of two partial sums. They depend on different input samples, so their spans add."""
    sign = max(first.sign, second.sign)
    span = first.span.times(first.sign * sign).plus(second.span, second.sign * sign)
    return _Sum(span, sign, second.position)


def _adder_bits(first: _Sum, second: _Sum) -> int:
    """The width of the adder for two partial sums.

    If one operand is shifted further left, the other's low bits bypass the adder, unless that other
    operand is subtracted.
    """
    total = _joined(first, second)
    fine, coarse = sorted((first, second), key=lambda partial: partial.span.scale)
    bypassed = coarse.span.scale - fine.span.scale if fine.sign == total.sign else 0
    return total.span.width - bypassed


def _split_into_runs(terms: list[_Sum]) -> list[list[_Sum]]:
    """Splits the terms into a main chain and side chains, with the least cost in bits.

    It uses dynamic programming. If rest(i) is the least cost of putting terms[i:] in side chains,

        rest(i) = min over j of  side(i, j) + merge(i, j) + rest(j)

    side is the cost of the adders and registers that sum terms[i:j], and merge is the cost of
    adding that to the sum of terms[:i]. The main chain ends at the i that minimises its own cost
    plus rest(i).
    """
    totals = list(accumulate(terms, _joined))
    main_costs = [0, *accumulate(map(_adder_bits, totals, terms[1:]))]
    # For each i, this holds rest(i) and the j that achieves it.
    rest: dict[int, tuple[float, int]] = {len(terms): (0, 0)}
    for first in range(len(terms) - 1, 0, -1):
        side = terms[first]
        cost = 0.0
        options = []
        for end in range(first + 1, min(first + _LONGEST_RUN, len(terms)) + 1):
            if end > first + 1:
                term = terms[end - 1]
                cost += _adder_bits(side, term) + _REGISTER_COST * side.span.width * (
                    side.position - term.position
                )
                side = _joined(side, term)
            merge = _adder_bits(totals[first - 1], side) + _REGISTER_COST * side.span.width
            options.append((cost + merge + rest[end][0], end))
        rest[first] = min(options)
    ends = [min(rest, key=lambda end: main_costs[end - 1] + rest[end][0])]
    while ends[-1] < len(terms):
        ends.append(rest[ends[-1]][1])
    return [terms[first:end] for first, end in zip([0, *ends], ends, strict=False)]
