"""Adds up the products of a filter that does the same at every step, in adders of the fewest bits.

Past the largest tap, a plain chain adds small products to a wide sum. Here runs of them are added
in narrow side chains, which the wide sum takes in now and then. The count of adders is the same.
"""

from __future__ import annotations

from itertools import accumulate
from typing import NamedTuple

from .chain import Product, delayed
from .datapath import Datapath, Process
from .value import Value, added, operand

_LONGEST_RUN = 24
_REGISTER_COST = 0.1  # of a bit, beside an adder's: most logic cells have flip-flops to spare


class _Sum(NamedTuple):
    """So that no adder is spent on a sign, a sum of negative taps is held negated."""

    value: Value
    sign: int
    place: int  # how many outputs ahead


def transposed_sum(path: Datapath, products: dict[int, Product]) -> Value:
    terms = [_Sum(product.value, product.sign, at) for at, product in products.items()]
    main_run, *side_runs = _runs(terms)
    comment = "sum_N is part of the output that is N samples ahead, in the units that it declares."
    comment += " Runs of small taps are added apart, in side_N, where adders are narrower." * bool(
        side_runs
    )
    process = path.process("sums", comment, f"advance = '1' and valid({path.stage}) = '1'")
    path.stage += 1

    def chain(run: list[_Sum], prefix: str) -> _Sum:
        total = None
        for term in run:
            before = total and _waited(path, process, total, term.place + 1, prefix)
            total = _register(path, process, f"{prefix}_{term.place}", before, term, term.place)
            process.body[-1] += f"  -- {products[term.place].remark}" + ", negated" * (
                total.sign < 0
            )
        assert total
        return total

    total = chain(main_run, "sum")
    for run in side_runs:
        process.new_paragraph()
        side = chain(run, "side")
        if side.place == 0:
            total = _waited(path, process, total, 0, "sum")
            joining = path.process("joining", "The whole sum.")
            total = _register(path, joining, "total", total, side, 0)
            path.stage += 1
        else:
            total = _waited(path, process, total, side.place, "sum")
            total = _register(path, process, f"sum_{side.place - 1}", total, side, side.place - 1)
    total = _waited(path, process, total, 0, "sum")
    if total.sign > 0:
        return total.value
    path.stage, path.adders = path.stage + 1, path.adders + 1
    negated = total.value.times(-1, "negated")
    process = path.process("negation", "Every tap is negative.")
    return process.register(negated, f"-{operand(total.value.into(negated))}")


def _joined(first: _Sum, second: _Sum) -> _Sum:
    """They depend on different inputs, so their ranges add."""
    sign, scale = max(first.sign, second.sign), min(first.value.scale, second.value.scale)
    parts = [
        one.value.times(one.sign * sign << (one.value.scale - scale), "") for one in (first, second)
    ]
    value = Value(
        "", sum(part.lowest for part in parts), sum(part.highest for part in parts), scale
    )
    return _Sum(value, sign, second.place)


def _register(
    path: Datapath, process: Process, name: str, before: _Sum | None, term: _Sum, place: int
) -> _Sum:
    total = _joined(before, term) if before else term
    value, expression = total.value._replace(name=name), term.value.name
    if before:
        first, second = (before, term) if before.sign >= term.sign else (term, before)
        expression = added(value, first.value, first.sign * second.sign, second.value)
        path.adders += 1
    return _Sum(process.register(value, expression, state=name != "total"), total.sign, place)


def _waited(path: Datapath, process: Process, total: _Sum, place: int, prefix: str) -> _Sum:
    return _Sum(delayed(path, process, total.value, total.place, place, prefix), total.sign, place)


def _adder_bits(first: _Sum, second: _Sum) -> int:
    """The bits of the operand that is shifted less pass by, unless they are subtracted."""
    total = _joined(first, second)
    fine, coarse = sorted((first, second), key=lambda one: one.value.scale)
    return total.value.width - (coarse.value.scale - fine.value.scale) * (fine.sign == total.sign)


def _runs(terms: list[_Sum]) -> list[list[_Sum]]:
    """The cheapest split into a main chain and the side chains after it."""
    totals = list(accumulate(terms, _joined))
    plain = [0, *accumulate(map(_adder_bits, totals, terms[1:]))]
    rest: dict[int, tuple[float, int]] = {len(terms): (0, 0)}  # the cost from here, and a run's end
    for first in range(len(terms) - 1, 0, -1):
        side, cost, options = terms[first], 0.0, []
        for end in range(first + 1, min(first + _LONGEST_RUN, len(terms)) + 1):
            if end > first + 1:
                term = terms[end - 1]
                cost += _adder_bits(side, term) + _REGISTER_COST * side.value.width * (
                    side.place - term.place
                )
                side = _joined(side, term)
            merge = _adder_bits(totals[first - 1], side) + _REGISTER_COST * side.value.width
            options.append((cost + merge + rest[end][0], end))
        rest[first] = min(options)
    ends = [min(rest, key=lambda end: plain[end - 1] + rest[end][0])]
    while ends[-1] < len(terms):
        ends.append(rest[ends[-1]][1])
    return [terms[first:end] for first, end in zip([0, *ends], ends, strict=False)]
