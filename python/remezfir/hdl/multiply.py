"""Builds each cell's pre-adder and multiplier, with registers where a DSP slice has them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from .buffer_plan import ReadPort
from .coefficients import Coefficients
from .datapath import Datapath
from .plan import term_span
from .rtl import Const, Process, Signal, Wiring, add, bit, field, multiply, mux, signed
from .schedule import Cell, Chain
from .value import Addend, Span, Value, hold, sum_of

# In a direct chain, each cell works one clock after the one before it, so its operand needs a delay
# line. After this many cells a new cascade begins, which keeps those lines to one LUT for each bit.
CELLS_PER_CASCADE = 32


class Operands(NamedTuple):
    """`near` is the newer of two samples whose taps mirror each other. `far` may be None."""

    near: ReadPort
    far: ReadPort | None


def operands_of(chain: Chain, cell: Cell) -> Operands:
    clocking, sub = chain.clocking, chain.sub
    near: list[int | None] = [None] * clocking.period
    far = near.copy()
    for step, term in cell.terms.items():
        near[step] = clocking.newest_at(step) - term.near
        far[step] = None if term.far is None else clocking.newest_at(step) - term.far
    centres = frozenset(step for step, term in cell.terms.items() if term.is_centre)
    far_source = sub.far_source if len(centres) < len(cell.terms) else None
    return Operands(
        ReadPort(sub.source, tuple(near)), far_source and ReadPort(far_source, tuple(far), centres)
    )


def build_multipliers(
    datapath: Datapath,
    prefix: str,
    chain: Chain,
    samples: Mapping[ReadPort, Wiring],
    coefficients: Coefficients,
    stage: int,
) -> tuple[dict[int, Addend], int]:
    """Builds tap * (near +- far) for each cell. Returns the products by position, and their stage.

    In a direct chain that is the stage of each cascade's first cell.
    """
    options = datapath.plan.options
    holds_operands = options.pipelining == "full" or options.taps_change
    holds_products = options.pipelining != "minimal"
    comment = "The multipliers' inputs."
    if chain.sub.far_source:
        comment += " Two samples whose taps mirror each other share a multiplier."
    if chain.is_direct and len(chain.cells) > 1:
        comment += " Each waits until the sum of the products before it is ready."
    inputs = datapath.add_stage(f"{prefix}operands", comment)
    multipliers = datapath.add_stage(f"{prefix}products", "One multiplier for each cell.")
    stage += holds_operands
    products = {}
    for position, cell in sorted(chain.cells.items(), reverse=not chain.is_direct):
        name = f"{prefix}operand_{position}"
        operand = _build_operand(datapath, inputs, name, chain, cell, samples, holds_operands)
        skew = position % CELLS_PER_CASCADE if chain.is_direct else 0
        operand = datapath.delayed(inputs, f"{name}_late", operand, skew)
        tap = coefficients.build(inputs, prefix, chain, position, stage + skew)
        name = f"{prefix}product_{position}"
        product = _build_product(datapath, multipliers, name, operand.word, tap, holds_products)
        spans = (
            term_span(datapath.plan.fir, options, term, chain.sub.mirror_sign)
            for term in cell.terms.values()
        )
        cut_bits = datapath.plan.fir.cut_bits
        span = Span.covering(spans).at_scale(cut_bits)
        products[position] = Addend(Value(field(product, cut_bits, span.type), span))
    return products, stage + holds_products


def _build_operand(
    datapath: Datapath,
    process: Process,
    name: str,
    chain: Chain,
    cell: Cell,
    samples: Mapping[ReadPort, Wiring],
    registered: bool,
) -> Value:
    ports = operands_of(chain, cell)
    near, sign = Value(samples[ports.near], datapath.sample), chain.sub.mirror_sign
    if ports.far is None:
        return hold(process, name, near.span, near.word) if registered else near
    span = near.span.plus(near.span, sign)
    datapath.adders += 1
    total = sum_of(span, near, sign, Value(samples[ports.far], near.span))
    return hold(process, name, span, total, registered=registered)


def _build_product(
    datapath: Datapath, process: Process, name: str, operand: Wiring, tap: Wiring, registered: bool
) -> Signal:
    """With cut products, that of a negative tap is raised so that dropping its bits rounds up."""
    product = multiply(operand, tap)
    cut_bits = datapath.plan.fir.cut_bits
    if cut_bits and not (isinstance(tap, Const) and tap.value >= 0):
        type = signed(max(product.type.width, cut_bits + 1) + 1)
        exact = field(process.wire(f"{name}_exact", product), 0, type)
        bias = mux(bit(tap, tap.type.width - 1), Const(type, (1 << cut_bits) - 1), Const(type, 0))
        product = add(
            exact, bias if isinstance(bias, Const) else process.wire(f"{name}_bias", bias)
        )
    return process.store(name, product) if registered else process.wire(name, product)
