"""Sizes the words of a cascade in direct form I, so that its output is right to the last bit.

Section k rounds its sum to a step q[k], and may cut its input to a step p[k]. Then

    error before the output is rounded <= sum of q[k] / 2 * from_sum[k] + p[k] * from_input[k]

with the worst-case gains from there to the output. That is kept below half of the output's step, so
the output is within one step of the exact filter's, and rounds to 0 once that has died away.

The idea is that of Volkova, Istoan, de Dinechin and Hilaire, "Towards hardware IIR filters
computing just right: direct form I case study".
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...spec import Floats, SpecError
from ..format import MAX_FORMAT_BITS, Format
from .path_gains import PathGains
from .recursion import Node, Recursion, Term

# Of the output's step. The rest of a half leaves room for the exact filter's decaying tail.
_ALLOWED_ERROR = 0.49


class Sections(NamedTuple):
    """Integers, with `fraction_bits` for each denominator, and so many `more` for a numerator."""

    numerators: list[list[int]]
    denominators: list[list[int]]
    fraction_bits: int
    more: list[int]

    @classmethod
    def of(cls, sos: Floats) -> Sections:
        """Each numerator is scaled to between 1/2 and 1, unless it has too many bits for that."""
        least = [_fraction_bits(row) for row in sos[:, :3]]
        tops = [math.frexp(np.abs(row).max())[1] for row in sos[:, :3]]
        lengths = (own + top - 1 for own, top in zip(least, tops, strict=True))
        shared = max(_fraction_bits(sos[:, 4:].ravel()), *lengths, 1)
        points = [max(own, shared - top) for own, top in zip(least, tops, strict=True)]
        return cls(
            np.ldexp(sos[:, :3], np.array(points)[:, None]).astype(np.int64).tolist(),
            np.ldexp(sos[:, 4:], shared).astype(np.int64).tolist(),
            shared,
            [point - shared for point in points],
        )


def _fraction_bits(values: Floats) -> int:
    """The fewest that hold the values exactly."""
    ratios = [float(value).as_integer_ratio() for value in values if value]
    bits = (below.bit_length() - (above & -above).bit_length() for above, below in ratios)
    return max(bits, default=0)


def sized_cascade(
    sections: Sections, gains: PathGains, input: Format, output: Format
) -> tuple[Recursion, float]:
    """Returns the recursion, and its largest error before the last rounding, in output steps."""
    count, more = len(sections.more), np.array(sections.more)

    def shifts(points: Floats) -> Floats:
        return np.asarray(np.append(input.fraction_bits, points[:-1]) + more - points)

    def errors(points: Floats) -> Floats:
        """The bound at each section's output."""
        steps = 2.0**-points
        cuts = np.where(shifts(points) > 0, steps * 2.0**more, 0)
        return np.asarray(steps / 2 @ gains.from_sum + cuts @ gains.from_input)

    allowed = _ALLOWED_ERROR * output.step
    weights = gains.from_sum[:, -1] / 2 + gains.from_input[:, -1] * 2.0**more
    points = np.ceil(np.log2(weights * count / allowed))
    peaks = gains.from_input[0] * -input.lowest * input.step
    # Equal shares of the error leave some of it unused. The longest words get that first.
    shortened = True
    while shortened:
        shortened = False
        for index in np.argsort(-np.log2(peaks) - points, kind="stable"):
            trial = points - np.eye(count)[index]
            if errors(trial)[-1] <= allowed:
                points, shortened = trial, True

    largest = (peaks + errors(points)) * 2.0**points
    lengths = [int(one).bit_length() + 1 for one in largest]
    if (excess := max(lengths) - MAX_FORMAT_BITS) > 0:
        raise SpecError(
            f"An output of {output.bits} bits needs a word of {max(lengths)} bits inside this "
            f"filter, and the limit is {MAX_FORMAT_BITS}. Give the output {excess} fewer fraction "
            "bits, or filter at a lower sample rate."
        )
    nodes = [Node("x", input)]
    for index, shift in enumerate(shifts(points)):
        forward = [Term(index, k, b, int(shift)) for k, b in enumerate(sections.numerators[index])]
        back = [Term(index + 1, k, -a, 0) for k, a in enumerate(sections.denominators[index], 1)]
        terms = tuple(term for term in (*forward, *back) if term.coefficient)
        word = Format(max(lengths[index], 2), int(points[index]))
        nodes.append(Node(f"y{index + 1}", word, terms, 1 << (sections.fraction_bits - 1)))
    if not -MAX_FORMAT_BITS < points[-1] - output.fraction_bits < MAX_FORMAT_BITS:
        raise SpecError(f"output is {output}, which is far from the filter's scale. Leave it out.")
    recursion = Recursion(tuple(nodes), sections.fraction_bits, output)
    return recursion, float(errors(points)[-1] / output.step)
