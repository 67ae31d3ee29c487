"""Builds a node's sum from shifts and adders."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from ...fixed import Term, trailing_zeros
from ..datapath import Pipeline
from ..rtl import Const, Process
from ..shift_add import build_multiples
from ..value import ZERO, Span, Value, hold, sum_of


class Part(NamedTuple):
    """`sign` times `value`. `depth` is about how many adders it is from a register."""

    depth: int
    value: Value
    sign: int = 1


def constant(number: int) -> list[Part]:
    if not number:
        return []
    zeros = trailing_zeros(number)
    span = Span(number >> zeros, number >> zeros, zeros)
    return [Part(0, Value(Const(span.type, span.lowest), span))]


def build_products(
    pipeline: Pipeline,
    process: Process,
    prefix: str,
    source: Part,
    terms: Iterable[Term],
    pipelining: str = "minimal",
) -> tuple[dict[Term, Part], int]:
    """The products of one value, and the stages that they take. Equal shifts share their adders."""
    by_cut = defaultdict(list)
    for term in terms:
        by_cut[max(term.shift, 0)].append(term)
    products, stages = {}, {}
    for cut, own in by_cut.items():
        odd = {term: abs(term.coefficient) >> trailing_zeros(term.coefficient) for term in own}
        operand = source.value.floored(cut).shifted(-cut)
        multiples, stage = build_multiples(
            pipeline, process, prefix, operand, odd.values(), 0, pipelining
        )
        for term in own:
            places = trailing_zeros(term.coefficient) - min(term.shift, 0)
            depth = 0 if stage else source.depth + (odd[term].bit_length() + 2) // 4
            sign = 1 if term.coefficient > 0 else -1
            products[term] = Part(depth, multiples[odd[term]].shifted(places), sign)
            stages[term] = stage
    last = max(stages.values())
    for term, part in products.items():
        late = pipeline.delayed(process, f"{prefix}late", part.value, last - stages[term])
        products[term] = part._replace(value=late)
    return products, last


def build_sum(
    pipeline: Pipeline, process: Process, name: str, by_delay: dict[int, list[Part]], bits: int
) -> Part:
    """The sum of the parts, each after its delay in samples, modulo 2^bits. Its sign is +1.

    The delays are shared, as in a transposed filter. `process` must hold state.
    """
    delays = sorted({0, *by_delay}, reverse=True)
    carried: list[Part] = []
    for delay, following in pairwise(delays):
        part = _tree(pipeline, process, name, carried + by_delay[delay], bits)
        length = (delay - following) * pipeline.sequencer.slots
        carried = [
            Part(0, pipeline.delayed(process, f"{name}_later", part.value, length), part.sign)
        ]
    total = _tree(pipeline, process, name, carried + by_delay.get(0, []), bits)
    return total if total.sign > 0 else _tree(pipeline, process, name, [Part(0, ZERO), total], bits)


def _tree(pipeline: Pipeline, process: Process, name: str, parts: list[Part], bits: int) -> Part:
    """The earliest parts are added first, so that the latest passes through the fewest adders."""
    while len(parts) > 1:
        first, second, *rest = sorted(parts, key=lambda part: (part.depth, part.value.span.width))
        first, second = (first, second) if first.sign >= second.sign else (second, first)
        sign = first.sign * second.sign
        span = first.value.span.plus(second.value.span, sign)
        if span.width > (kept := max(bits - span.scale, 1)):
            span = Span(-(1 << (kept - 1)), (1 << (kept - 1)) - 1, span.scale)
        total = sum_of(span, first.value, sign, second.value)
        pipeline.adders += 1
        value = hold(process, f"{name}_sum_{pipeline.adders}", span, total, registered=False)
        parts = [Part(max(first.depth, second.depth) + 1, value, first.sign), *rest]
    return parts[0]
