"""Decides which product each cell of a sub-filter adds at each step.

A *transposed* chain is the usual form. Each time that an output is given, the partial sums move one
cell towards the output. So the cell at position N works on the output that is due N outputs later.
When an output's last input arrives, little is left to do. The latency is therefore short at any
filter length, and no output waits for a later input to push it out.

For example, take four taps h0 to h3, and decimation by 2. The input xN arrives at step N, and the
output y2 = h0 x4 + h1 x3 + h2 x2 + h3 x1 is due at step 4. A term's "lead" is how many steps before
that it is added:

    step    cell 1         cell 0         lead of y2's term
    1       h3 x1 to y2    h1 x1 to y1    3
    2       h2 x2 to y2    h0 x2 to y1    2     y1 is given, and y2's sum moves to cell 0
    3       h3 x3 to y3    h1 x3 to y2    1
    4       h2 x4 to y3    h0 x4 to y2    0     y2 is given

In a *direct* chain, all the cells work on the same output, and one accumulator follows them. It
keeps no partial sums of later outputs. So new taps can take over at once, and only the accumulator
needs a copy for each channel.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from .branches import SubFilter, Term
from .value import Span


class Clocking(NamedTuple):
    """In every `period` steps, the filter takes `down` input words and gives `up` output words.

    Both are spread evenly. Input i arrives at step ceil(i * period / down), and output k is
    completed at step floor(k * period / up) + delay.
    """

    up: int
    down: int
    period: int
    delay: int = 0

    def input_step(self, index: int) -> int:
        return -(-index * self.period // self.down)

    def output_step(self, index: int) -> int:
        return index * self.period // self.up + self.delay

    def newest_at(self, step: int) -> int:
        """The index of the newest input that has arrived by `step`."""
        return step * self.down // self.period

    def next_output_at(self, step: int) -> int:
        """The index of the first output that is completed at or after `step`."""
        return -(-(step - self.delay) * self.up // self.period)

    @property
    def accumulates(self) -> bool:
        """Whether a sum stays in a cell for more than one step."""
        return self.up < self.period

    @property
    def input_steps(self) -> list[int]:
        return [self.input_step(index) for index in range(self.down)]

    @property
    def output_steps(self) -> list[int]:
        return [self.output_step(index) for index in range(self.up)]

    @property
    def first_steps(self) -> list[int]:
        """The steps that follow an output, at which the work on the next begins."""
        return [(step + 1) % self.period for step in self.output_steps]


@dataclass
class Cell:
    """One cell's term at each step, and the span of the partial sums that it holds."""

    terms: dict[int, Term] = field(default_factory=dict)  # by step
    span: Span = field(default=Span(0, 0))


class Chain(NamedTuple):
    """The work of every cell of one sub-filter.

    Attributes:
        cells: by position. In a transposed chain, the furthest from the output is first.
        span: that of the whole sum.
    """

    sub: SubFilter
    clocking: Clocking
    cells: dict[int, Cell]
    span: Span
    is_direct: bool

    @property
    def multipliers(self) -> int:
        return len(self.cells) if self.sub.has_multipliers else 0


# The span of a term's product, given the sign with which it adds its far sample.
TermSpan = Callable[[Term, int], Span]


def schedule(sub: SubFilter, clocking: Clocking, term_span: TermSpan, is_direct: bool) -> Chain:
    """Assigns each term to a cell and a step, and finds the span of each cell's sums.

    A term's inputs are renumbered to count from the period in which its step lies.
    """
    cells: dict[int, Cell] = defaultdict(Cell)
    for output, branch in enumerate(sub.branches):
        due, total = clocking.output_step(output), Span(0, 0)
        for index, term in reversed(list(enumerate(branch))):
            if is_direct:
                position, lead = divmod(index, clocking.period // clocking.up)
            else:
                lead = index if sub.has_multipliers else _lead_while_newest(clocking, due, term)
                position = output - clocking.next_output_at(due - lead)
            periods, step = divmod(due - lead, clocking.period)
            earlier = periods * clocking.down
            far = None if term.far is None else term.far - earlier
            cell = cells[position]
            cell.terms[step] = term._replace(near=term.near - earlier, far=far)
            total = total.plus(term_span(term, sub.mirror_sign))
            cell.span = Span.covering([cell.span, total])
    ordered = dict(sorted(cells.items(), reverse=True))
    span = Span(0, 0)
    for cell in ordered.values():  # a cell must also hold every sum from the cells before it
        cell.span = span = Span.covering([cell.span, span])
    return Chain(sub, clocking, ordered, span, is_direct)


def _lead_while_newest(clocking: Clocking, due: int, term: Term) -> int:
    """With shifts and adders, every term must use the newest input, so that they share a graph."""
    steps_per_input = max(clocking.period // clocking.down, 1)  # an input stays at least this long
    return (due - clocking.input_step(term.near)) // steps_per_input * steps_per_input
