"""Builds every sum of a recursion from its own adders, for one sample in each clock.

A loop cannot be pipelined, so each is a single stage, which sets the clock rate. What only feeds a
loop is worked out in the stages before it.
"""

from __future__ import annotations

from collections import defaultdict

from ...fixed import Quantiser, Recursion, Term
from ..chain import Staged
from ..datapath import Pipeline
from ..rtl import Const, Expression, Process, Signal, Wiring, mux
from ..samples import Inputs
from ..value import Span, Value, hold
from .quantiser import (
    build_dither,
    build_flushing,
    build_level,
    clipped,
    code_of,
    is_beyond,
    span_of,
)
from .sums import Part, build_products, build_sum, constant


def build_unrolled(
    pipeline: Pipeline, recursion: Recursion, inputs: Inputs, pipelining: str
) -> dict[str, Staged]:
    """Returns a filter's last node, or a modulator's code, by the start of their names."""
    process = pipeline.add_stage("sampling", "The input, at stage 1.")
    results: dict[str, Staged] = {}
    dithers: list[Signal] = []
    for component, (prefix, number) in enumerate(inputs.values()):
        value = Value(process.store(f"{prefix}sample_1", number), span_of(recursion, 0))
        source, stage = 0, 1
        for node in _outside_the_modulator(recursion):
            value, stage = _build_section(
                pipeline, prefix, recursion, node, value, stage, pipelining
            )
            source = node
        if quantiser := recursion.quantiser:
            known = {source: value}
            if recursion.is_dithered:
                dithers = dithers or build_dither(pipeline, stage, len(inputs))
                known[1] = Value(dithers[component], span_of(recursion, 1))
            value = _ModulatorLoop(pipeline, prefix, recursion, stage, known).build(quantiser)
            stage += 1
        results[prefix] = Staged(value, 1, stage)
    return results


def _outside_the_modulator(recursion: Recursion) -> range:
    """A filter's sections, or the node that scales a modulator's input if there is one."""
    if not recursion.quantiser:
        return range(1, len(recursion.nodes))
    first = 1 + recursion.is_dithered
    return range(first, first + (recursion.nodes[first].name == "x"))


def _build_section(
    pipeline: Pipeline,
    prefix: str,
    recursion: Recursion,
    index: int,
    source: Value,
    stage: int,
    pipelining: str,
) -> tuple[Value, int]:
    """A node that takes one earlier node, and perhaps its own past. Returns it with its stage."""
    node, span = recursion.nodes[index], span_of(recursion, index)
    name, point = prefix + node.name, recursion.coefficient_fraction_bits
    bits = point + node.word.bits
    forward = [term for term in node.terms if term.source != index]
    back = [term for term in node.terms if term.source == index]

    ahead = pipeline.add_stage(f"{name}_products", f"The multiples of {node.name}'s input.")
    products, stages = build_products(
        pipeline, ahead, f"{name}_in_", Part(0, source), forward, pipelining
    )
    stage += stages
    process = pipeline.add_state(
        f"{name}_forward", f"What {node.name} takes from its input.", stage
    )
    by_delay = defaultdict(list, {0: constant(node.offset)})
    for term in forward:
        by_delay[term.delay].append(products[term])
    total = build_sum(pipeline, process, f"{name}_in", by_delay, bits)
    if back and pipelining != "minimal":
        total, stage = Part(0, pipeline.delayed(process, f"{name}_fed", total.value, 1)), stage + 1

    process = pipeline.add_state(f"{name}_loop", f"{node.name}, and its feedback.", stage)
    now = process.declare_wire(f"{name}_now", span.type)
    by_delay, slots = defaultdict(list, {0: [total]}), pipeline.sequencer.slots
    if back:
        last = pipeline.delayed(process, f"{name}_last", Value(now, span), slots)
        products, _ = build_products(pipeline, process, f"{name}_", Part(0, last), back)
        for term in back:
            by_delay[term.delay - 1].append(products[term])
    total = build_sum(pipeline, process, name, by_delay, bits)
    process.drive(now, total.value.shifted(-point).aligned_to(span))
    return last if back and slots == 1 else hold(process, f"{name}_out", span, now), stage + 1


class _ModulatorLoop:
    """All the nodes that `known` lacks, in one stage."""

    def __init__(
        self,
        pipeline: Pipeline,
        prefix: str,
        recursion: Recursion,
        stage: int,
        known: dict[int, Value],
    ) -> None:
        self._pipeline, self._prefix, self._recursion = pipeline, prefix, recursion
        self._process: Process = pipeline.add_state(
            f"{prefix}modulating",
            "The loop. v is the quantiser's input, and each s is an integrator. A name that ends "
            "in _last is for the sample before.",
            stage,
        )
        self._own = range(max(known) + 1, len(recursion.nodes))
        self._terms = [term for index in self._own for term in recursion.nodes[index].terms]
        self._products: dict[Term, Part] = {}
        self._kept: dict[int, Signal] = {}
        for index in sorted({term.source for term in self._terms if term.delay}):
            name, span = self._name(index), span_of(recursion, index)
            self._kept[index] = kept = self._process.declare_wire(f"{name}_kept", span.type)
            slots = pipeline.sequencer.slots
            last = pipeline.delayed(self._process, f"{name}_last", Value(kept, span), slots)
            self._multiply(index, Part(0, last), is_past=True)
        for index, value in known.items():
            self._multiply(index, Part(0, value), is_past=False)

    def build(self, quantiser: Quantiser) -> Value:
        """Returns the output code, in a register that holds it until the next."""
        process, recursion, prefix = self._process, self._recursion, self._prefix
        flushing: Expression | None = None
        values = {}
        for index in self._own:
            total = self._sum(index)
            value, span = total.value, span_of(recursion, index)
            if index == quantiser.level_node:
                value = build_level(process, prefix, value.word, quantiser.levels)
            elif index == quantiser.level_node + 1:
                beyond = is_beyond(process, f"{prefix}overloaded", value.word, span.highest)
                if quantiser.restarts:
                    length = recursion.longest_delay
                    flushing = build_flushing(self._pipeline, process, prefix, beyond, length)
                    value = Value(value.aligned_to(span), span)
                else:
                    value = clipped(process, f"{prefix}clipped", value.word, beyond, span.highest)
            values[index] = value
            self._multiply(index, Part(total.depth, value), is_past=False)
        for index, kept in self._kept.items():
            word: Wiring = values[index].word
            process.drive(kept, mux(flushing, Const(kept.type, 0), word) if flushing else word)
        code = code_of(recursion, values[quantiser.level_node].word)
        output = recursion.output
        return hold(process, f"{prefix}code", Span(output.lowest, output.highest), code)

    def _name(self, index: int) -> str:
        return self._prefix + self._recursion.nodes[index].name

    def _multiply(self, index: int, value: Part, *, is_past: bool) -> None:
        if terms := [t for t in self._terms if t.source == index and bool(t.delay) == is_past]:
            prefix = self._name(index) + ("_last_" if is_past else "_")
            self._products |= build_products(self._pipeline, self._process, prefix, value, terms)[0]

    def _sum(self, index: int) -> Part:
        node, point = self._recursion.nodes[index], self._recursion.coefficient_fraction_bits
        by_delay = defaultdict(list, {0: constant(node.offset)})
        for term in node.terms:
            by_delay[max(term.delay - 1, 0)].append(self._products[term])
        name, span = self._name(index), Span(node.word.lowest, node.word.highest)
        total = build_sum(self._pipeline, self._process, name, by_delay, point + node.word.bits)
        word = total.value.shifted(-point).aligned_to(span)
        return Part(total.depth, hold(self._process, f"{name}_now", span, word, registered=False))
