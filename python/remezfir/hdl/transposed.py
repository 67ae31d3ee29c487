"""Sums the products of a transposed filter that is the same at every step, with narrow adders.

After the largest tap, a single chain would add small products to a wide sum, and every adder would
be wide. Here, runs of those products are summed in narrow side chains, and each side chain joins
the main one at its end. The number of adders stays the same.
"""

from __future__ import annotations

from itertools import accumulate
from typing import NamedTuple

from .chain import Product, build_delay
from .datapath import Datapath, Process
from .value import Value, operand, sum_expression

# The most terms in a side chain. A higher limit offers more splits, but takes longer to search.
_LONGEST_RUN = 24
# The cost of a register bit relative to an adder bit. Most logic cells have flip-flops to spare.
_REGISTER_COST = 0.1


class _Sum(NamedTuple):
    """A partial sum, equal to sign * value. Holding negative sums negated saves an adder."""

    value: Value
    sign: int
    position: int  # in the chain: how many outputs ahead it works


def build_transposed_sum(datapath: Datapath, products: dict[int, Product]) -> Value:
    """Builds the main chain and the side chains, and returns the register with the whole sum."""
    terms = [_Sum(product.value, product.sign, position) for position, product in products.items()]
    main_run, *side_runs = _split_into_runs(terms)
    comment = "sum_N is part of the output that is N samples ahead, in the units that it declares."
    if side_runs:
        comment += " Runs of small taps are added apart, in side_N, where adders are narrower."
    process = datapath.add_process(
        "sums", comment, f"advance = '1' and valid({datapath.stage}) = '1'"
    )
    datapath.stage += 1

    def build_chain(run: list[_Sum], prefix: str) -> _Sum:
        total = None
        for term in run:
            previous = total and _build_sum_delay(
                datapath, process, total, term.position + 1, prefix
            )
            total = _build_sum_register(
                datapath, process, f"{prefix}_{term.position}", previous, term, term.position
            )
            process.body[-1] += f"  -- {products[term.position].remark}"
            if total.sign < 0:
                process.body[-1] += ", negated"
        assert total
        return total

    total = build_chain(main_run, "sum")
    for run in side_runs:
        process.new_paragraph()
        side = build_chain(run, "side")
        if side.position == 0:
            total = _build_sum_delay(datapath, process, total, 0, "sum")
            joining = datapath.add_process("joining", "The whole sum.")
            total = _build_sum_register(datapath, joining, "total", total, side, 0)
            datapath.stage += 1
        else:
            total = _build_sum_delay(datapath, process, total, side.position, "sum")
            total = _build_sum_register(
                datapath, process, f"sum_{side.position - 1}", total, side, side.position - 1
            )
    total = _build_sum_delay(datapath, process, total, 0, "sum")
    if total.sign > 0:
        return total.value
    datapath.stage = datapath.stage + 1
    datapath.adders = datapath.adders + 1
    negated = total.value.times(-1, "negated")
    process = datapath.add_process("negation", "Every tap is negative.")
    return process.add_register(negated, f"-{operand(total.value.aligned_to(negated))}")


def _joined(first: _Sum, second: _Sum) -> _Sum:
    """The range and sign of the sum of two partial sums, without building any hardware.

    The two depend on different input samples, so their ranges add.
    """
    sign, scale = max(first.sign, second.sign), min(first.value.scale, second.value.scale)
    parts = [
        partial.value.times(partial.sign * sign << (partial.value.scale - scale), "")
        for partial in (first, second)
    ]
    value = Value(
        "", sum(part.lowest for part in parts), sum(part.highest for part in parts), scale
    )
    return _Sum(value, sign, second.position)


def _build_sum_register(
    datapath: Datapath,
    process: Process,
    name: str,
    previous: _Sum | None,
    term: _Sum,
    position: int,
) -> _Sum:
    """Builds a register that holds `term`, plus `previous` if there is one."""
    total = _joined(previous, term) if previous else term
    value, expression = total.value._replace(name=name), term.value.name
    if previous:
        first, second = (previous, term) if previous.sign >= term.sign else (term, previous)
        expression = sum_expression(value, first.value, first.sign * second.sign, second.value)
        datapath.adders += 1
    return _Sum(
        process.add_register(value, expression, state=name != "total"), total.sign, position
    )


def _build_sum_delay(
    datapath: Datapath, process: Process, total: _Sum, position: int, prefix: str
) -> _Sum:
    """Carries a partial sum along the chain to `position`, with registers only."""
    return _Sum(
        build_delay(datapath, process, total.value, total.position, position, prefix),
        total.sign,
        position,
    )


def _adder_bits(first: _Sum, second: _Sum) -> int:
    """The width of the adder for two partial sums.

    If one operand is shifted further left, the other's low bits bypass the adder, unless that other
    operand is subtracted.
    """
    total = _joined(first, second)
    fine, coarse = sorted((first, second), key=lambda partial: partial.value.scale)
    bypassed = coarse.value.scale - fine.value.scale if fine.sign == total.sign else 0
    return total.value.width - bypassed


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
                cost += _adder_bits(side, term) + _REGISTER_COST * side.value.width * (
                    side.position - term.position
                )
                side = _joined(side, term)
            merge = _adder_bits(totals[first - 1], side) + _REGISTER_COST * side.value.width
            options.append((cost + merge + rest[end][0], end))
        rest[first] = min(options)
    ends = [min(rest, key=lambda end: main_costs[end - 1] + rest[end][0])]
    while ends[-1] < len(terms):
        ends.append(rest[ends[-1]][1])
    return [terms[first:end] for first, end in zip([0, *ends], ends, strict=False)]
