"""A feedback loop in integers, as a list of sums. For each sample, each node in turn becomes

    node[n] = floor((offset + sum of coefficient * floor(source[n - delay] / 2^shift)) / 2^F)

F is the same for every node, so one multiplier and one accumulator can work out all of them.
"""

from __future__ import annotations

from dataclasses import astuple
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..chain import FixedChain, chain_arguments, simulated
from ..format import Format

DITHER_SEED = 0x9E3779B9  # as in lib/chain/recursion.cc
DITHER = Format(9, 8)


class Term(NamedTuple):
    """`source` is a node's number. With no `delay` it is an earlier node's. `shift` may be < 0."""

    source: int
    delay: int
    coefficient: int
    shift: int


class Node(NamedTuple):
    """No input can make the node overflow its word."""

    name: str
    word: Format
    terms: tuple[Term, ...] = ()
    offset: int = 0


class Quantiser(NamedTuple):
    """What makes a recursion a modulator.

    Attributes:
        level_node: it counts half steps. Its lowest bit is forced, so that it lies on the grid of
            the levels, and then it is clipped to their range.
        error_limit: the next node is the quantiser's error, and is clipped to this size.
        restarts: whether a clipped error also clears the loop. The error and every later node are
            then 0, for as many samples as the longest delay.
    """

    levels: int
    level_node: int
    error_limit: int
    restarts: bool


class Recursion(NamedTuple):
    """Node 0 is the input. If node 1 has no terms, it is triangular dither.

    That is the difference of the two lowest bytes of a 32-bit xorshift generator, or of the two
    highest for Q. A filter's output is its last node, rounded to nearest and saturated. A
    modulator's is its level in whole steps, rounded down; but two levels give 0 and 1. The input
    comes through the chain `ahead`, if there is one.
    """

    nodes: tuple[Node, ...]
    coefficient_fraction_bits: int
    output: Format
    quantiser: Quantiser | None = None
    ahead: FixedChain | None = None

    @property
    def input(self) -> Format:
        return self.nodes[0].word

    @property
    def is_dithered(self) -> bool:
        return not self.nodes[1].terms

    @property
    def is_one_bit(self) -> bool:
        return self.quantiser is not None and self.quantiser.levels == 2

    @property
    def output_node(self) -> int:
        return self.quantiser.level_node if self.quantiser else len(self.nodes) - 1

    @property
    def output_shift(self) -> int:
        """How many more fraction bits the output node has than the output."""
        return self.nodes[self.output_node].word.fraction_bits - self.output.fraction_bits

    @property
    def longest_delay(self) -> int:
        return max(term.delay for node in self.nodes for term in node.terms)

    def simulate(self, integers: ArrayLike, channels: int = 1) -> NDArray[np.int64]:
        """The output from a zero state."""
        arguments, input = stream_arguments(self), (self.ahead or self).input
        return simulated(arguments, input, self.output, integers, channels, {}, None, range(1, 2))

    def as_lists(self) -> list[Any]:
        """Plain values, for the command in a generated file's header. `ahead` is left out."""
        nodes = [
            [node.name, *astuple(node.word), list(map(list, node.terms)), node.offset]
            for node in self.nodes
        ]
        quantiser = list(self.quantiser or ())
        return [nodes, self.coefficient_fraction_bits, list(astuple(self.output)), quantiser]

    @classmethod
    def from_lists(cls, values: list[Any], ahead: FixedChain | None = None) -> Recursion:
        rows, fraction_bits, output, quantiser = values
        nodes = tuple(
            Node(name, Format(bits, point), tuple(map(Term._make, terms)), offset)
            for name, bits, point, terms, offset in rows
        )
        quantiser = Quantiser(*quantiser) if quantiser else None
        return cls(nodes, fraction_bits, Format(*output), quantiser, ahead)


def stream_arguments(recursion: Recursion) -> tuple[Any, ...]:
    """The members of the C++ `FixedChainSettings`, for `simulate` and the blocks alike."""
    fields = (
        [(node.word.bits, node.terms, node.offset) for node in recursion.nodes],
        recursion.coefficient_fraction_bits,
        recursion.output_shift,
        recursion.output.bits,
        recursion.quantiser or (0, 0, 0, False),
    )
    ahead = recursion.ahead
    stages = chain_arguments(ahead.stages, False)[0] if ahead else []
    return [*stages, fields], (ahead or recursion).input.bits, False
