"""Sizes the words of a modulator's loop, and turns its graph into a `Recursion`.

A node's last bit is the coarsest whose rounding adds little to the noise in the band, and little to
the quantiser's input. Later integrators need fewer bits, since the earlier ones shape their error.
The loop clips its error, or restarts, so every node has a bound that no input can break:

    |node| <= sum over the input, the error and the roundings of their size * worst-case gain
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...shaping import RUNAWAY_STEPS, Modulator, Plant
from ...spec import Floats, SpecError
from ..adder_graph import trailing_zeros
from ..format import MAX_FORMAT_BITS, Format, signed_width
from .loop_filters import shortened
from .loop_model import ONE, Graph, longest_delay, responses, worst_case_gains
from .recursion import DITHER, Node, Quantiser, Recursion, Term

# A node's rounding, with its cut operands, has about this variance and at most this mean, in steps
# of the node. An offset counts as noise.
_VARIANCE, _MEAN = 1.3 / 12, 1 / 8
# All the roundings together may move the quantiser's input by this many steps, or by this share of
# a proven input.
_DISTURBANCE, _SHARE_OF_PROOF = 0.1, 0.005
_DITHER_BITS, _DITHERED_FRACTION_BITS = 6, 10
_ROUND_OFF = 1 + 1e-12
_UNSET = -400  # fraction bits, fewer than any node can need


class SizedLoop(NamedTuple):
    """Sizes are in steps of the quantiser.

    Attributes:
        proven_input: no x up to this size overloads the loop. It may be negative.
        error: the most that the quantiser then errs by.
        rounding: the most that the nodes' roundings add to the output.
    """

    recursion: Recursion
    proven_input: float
    error: float
    rounding: float


def sized_loop(
    graph: Graph, rounded: Modulator, input: Format, bits: int, plant: Plant, allowed_noise: float
) -> SizedLoop:
    """`rounded` has the graph's noise transfer function. `bits` holds every coefficient."""
    gains = worst_case_gains(graph, len(rounded.impulse_response)) * _ROUND_OFF
    place = {name: index for index, name in enumerate(graph)}
    points = _fraction_bits(graph, gains, rounded, input, plant, allowed_noise)
    whole = _with_dither(graph, points, rounded.dither)
    numbers = {name: index for index, name in enumerate(whole)}
    terms = {
        name: tuple(
            _term(numbers[source], delay, c * Fraction(2) ** (points[name] - points[source]), bits)
            for source, delay, c in paths
        )
        for name, paths in whole.items()
    }
    offsets = {name: _unbiased_offset(own, bits) for name, own in terms.items()}
    offsets["level"] = rounded.levels % 2 << bits
    slips = {
        name: math.ldexp(_largest_slip(terms[name], offsets[name], bits), -points[name])
        for name in whole
    }

    dither = float(whole["dithered"][1][2]) + slips["dithered"] if rounded.dither else 0.0
    error = 0.5 + dither
    limit = math.ceil(math.ldexp(error if rounded.proven else RUNAWAY_STEPS + dither, points["v"]))
    sizes = np.array([0 if name in ("level", "error") else slips[name] for name in graph])
    roundings = gains @ sizes
    feedback = gains[place["v"], place["error"]] * error + roundings[place["v"]]
    sizes[0], sizes[place["error"]] = -input.lowest * input.step, math.ldexp(limit, -points["v"])
    bounds = dict(zip(graph, (gains @ sizes).tolist(), strict=True)) | {"dither": 1.0}

    # While the past is only partly cleared, and before they are clipped, these need more.
    if not rounded.proven and longest_delay(graph) > 1:
        bounds["v"] = sum(abs(c) * bounds[source] for source, _, c in graph["v"]) + slips["v"]
    bounds["dithered"] = bounds["v"] + dither
    bounds["level"] = max(bounds["dithered"] + 1, rounded.levels / 2)
    bounds["error"] = max(bounds["v"] + rounded.levels / 2, sizes[place["error"]])
    nodes = [Node("input", input)]
    for name in list(whole)[1:]:
        word = DITHER if name == "dither" else _word(bounds[name], points[name])
        nodes.append(Node(name, word, terms[name], offsets[name]))

    levels = rounded.levels
    output = Format(max(signed_width(-(levels // 2), (levels - 1) // 2), 2), 0)
    quantiser = Quantiser(levels, numbers["level"], limit, not rounded.proven)
    recursion = Recursion(tuple(nodes), bits, output, quantiser)
    return SizedLoop(recursion, levels / 2 - dither - feedback, error, roundings[place["level"]])


def _fraction_bits(
    graph: Graph, gains: Floats, rounded: Modulator, input: Format, plant: Plant, allowed: float
) -> dict[str, int]:
    """Each node gets what its share of the errors needs, or fewer if those make it exact."""
    names = list(graph)
    free = [name for name in names if name not in ("input", "level", "error")]
    to_output = np.abs(responses(graph, plant.w)[:, names.index("level")]) ** 2
    noise = _VARIANCE * (plant.widths * plant.power) @ to_output
    noise += _MEAN**2 * plant.power[0] * to_output[0]
    disturbance = _DISTURBANCE
    if rounded.proven:
        disturbance = min(disturbance, _SHARE_OF_PROOF * rounded.proven_input / rounded.step)
    per_step = np.maximum(
        np.sqrt(noise * len(free) / allowed), gains[names.index("v")] * len(free) / disturbance
    )
    needed = dict(zip(names, np.ceil(np.log2(per_step + 1e-30)).astype(int).tolist(), strict=True))

    points = dict.fromkeys(names, _UNSET) | {"input": input.fraction_bits, "level": 1}
    before = None
    while points != before:
        before = dict(points)
        for name in free:
            exact = max(points[source] + _places(c) for source, _, c in graph[name])
            points[name] = max(min(exact, needed[name]), points[name])
        points["v"] = points["error"] = max(points["v"], 1)
    return points


def _places(coefficient: Fraction) -> int:
    """How far its lowest bit is after the binary point."""
    return trailing_zeros(coefficient.denominator) - trailing_zeros(coefficient.numerator)


def _with_dither(graph: Graph, points: dict[str, int], peak: float) -> Graph:
    """The graph with the dither's nodes, if it has a peak. Their fraction bits go into `points`."""
    if not peak:
        return graph
    points |= {"dither": DITHER.fraction_bits}
    points |= {"dithered": max(points["v"], _DITHERED_FRACTION_BITS)}
    nodes = list((graph | {"level": [("dithered", 0, ONE)]}).items())
    paths = [("v", 0, ONE), ("dither", 0, shortened(Fraction(peak), _DITHER_BITS))]
    nodes.insert(list(graph).index("level"), ("dithered", paths))
    return dict([nodes[0], ("dither", []), *nodes[1:]])


def _term(source: int, delay: int, ratio: Fraction, bits: int) -> Term:
    """The coefficient is from 1/4 to 1/2, so that a cut operand costs less than the rounding."""
    shift = -math.frexp(ratio)[1] - 1
    return Term(source, delay, int(ratio * Fraction(2) ** (shift + bits)), shift)


def _finest_bit(terms: tuple[Term, ...], bits: int) -> int:
    """The sum of the terms is a multiple of this, up to one step of the node."""
    zeros = (trailing_zeros(term.coefficient) + max(-term.shift, 0) for term in terms)
    return 1 << min([*zeros, bits])


def _cut(term: Term) -> Fraction:
    """The most that cutting its operand takes from the term. On average it takes half of that."""
    return term.coefficient * (1 - Fraction(1, 1 << max(term.shift, 0)))


def _unbiased_offset(terms: tuple[Term, ...], bits: int) -> int:
    finest = _finest_bit(terms, bits)
    lost = sum(map(_cut, terms), Fraction((1 << bits) - finest)) / 2
    return round(lost / finest) * finest


def _largest_slip(terms: tuple[Term, ...], offset: int, bits: int) -> float:
    """How far the node can be from its exact value, in its own steps."""
    cuts = list(map(_cut, terms))
    most = offset - sum(cut for cut in cuts if cut < 0)
    least = offset - sum(cut for cut in cuts if cut > 0) - (1 << bits) + _finest_bit(terms, bits)
    return math.ldexp(max(most, -least), -bits)


def _word(bound: float, fraction_bits: int) -> Format:
    bits = max(int(math.ldexp(bound, fraction_bits)).bit_length() + 1, 2)
    if bits > MAX_FORMAT_BITS:
        raise SpecError(
            f"The loop needs a word of {bits} bits, and the limit is {MAX_FORMAT_BITS}. Give a "
            "shorter input format, or a modulator with fewer levels or a lower order."
        )
    return Format(bits, fraction_bits)
