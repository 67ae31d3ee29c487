"""Decides at which step one multiplier works out each term of a recursion.

All the nodes share one circular buffer. A pointer moves back by one word for each sample, so the
value that a node had d samples ago is always at pointer + the node's place + d.
"""

from __future__ import annotations

from itertools import accumulate
from typing import NamedTuple

from ...fixed import Recursion, Term
from ..options import Options

# From a node's last step to the first that can read it: the address, the read, the operand, the
# product and the sum each take a clock.
SUM_STAGE = 5


class Schedule(NamedTuple):
    """Each step has a term, or None if it waits. The input and the dither are their own sources.

    Attributes:
        steps: those of each node.
        places: each node's place in the buffer, and then the buffer's length.
    """

    terms: list[Term | None]
    steps: list[range]
    places: list[int]


def schedule_of(recursion: Recursion, options: Options) -> Schedule:
    wait = -(-SUM_STAGE // (options.channels * (1 + options.iq)))
    shift = min(recursion.coefficient_fraction_bits, 2)
    unity = 1 << (recursion.coefficient_fraction_bits - shift)
    terms: list[Term | None] = []
    steps: list[range] = []
    for index, node in enumerate(recursion.nodes):
        first = len(terms)
        if not node.terms:
            terms.append(Term(index, 0, unity, -shift))
        for term in sorted(node.terms, key=lambda one: (-one.delay, one.source)):
            if not term.delay:
                terms += [None] * (steps[term.source][-1] + wait - len(terms))
            terms.append(term)
        steps.append(range(first, len(terms)))
    past = [(step, term) for step, term in enumerate(terms) if term and term.delay]
    period = max((-(-(steps[t.source][-1] + wait - at) // t.delay) for at, t in past), default=0)
    lengths = [
        1 + max((term.delay for _, term in past if term.source == index), default=0)
        for index in range(len(steps))
    ]
    return Schedule(terms + [None] * (period - len(terms)), steps, [0, *accumulate(lengths)])


def folded_period(recursion: Recursion, options: Options) -> int:
    return len(schedule_of(recursion, options).terms)
