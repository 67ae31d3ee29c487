"""The linear model of a modulator's loop, in which the quantiser only adds its error."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ...spec import Floats, SpecError
from .loop_filters import LoopFilter, Path

Graph = dict[str, list[Path]]  # each node's paths, in the order in which they are worked out

ONE = Fraction(1)
_MAX_FFT_SIZE = 1 << 19
_PIECE = 256  # samples of the impulse responses


def graph_of(loop: LoopFilter, scaling: list[Fraction], restarts: bool) -> Graph:
    """x is the input times the sum of `scaling`. The dither is a part of the quantiser's error.

    A loop that clips its error must feed back what is left of it. One that restarts need not, and
    takes the shorter way.
    """
    graph: Graph = {"input": [], "x": [("input", 0, part) for part in scaling]}
    source, gain = "x", ONE
    if len(scaling) == 1 and _is_power_of_two(scaling[0]):
        source, gain = "input", graph.pop("x")[0][2]
    graph["v"] = [(source, 0, gain), *loop.taps]
    graph["level"] = [("v", 0, ONE)]
    graph["error"] = [("level", 0, ONE), ("v", 0, -ONE)]
    if loop.states or len(loop.denominator) > 1:
        output = [("level", 0, ONE)] if restarts else [("error", 0, ONE), ("v", 0, ONE)]
        graph["shaped"] = [*output, (source, 0, -gain)]
    return graph | loop.states


def _is_power_of_two(value: Fraction) -> bool:
    return (value.numerator * value.denominator).bit_count() == 1 and value > 0


def longest_delay(graph: Graph) -> int:
    return max(delay for paths in graph.values() for _, delay, _ in paths)


def _linear_paths(graph: Graph) -> Iterator[tuple[int, int, int, float]]:
    """The node, the source, the delay and the coefficient of each. The error is an input."""
    places = {name: place for place, name in enumerate(graph)}
    linear = graph | {"level": [("v", 0, ONE), ("error", 0, ONE)], "error": []}
    for name, paths in linear.items():
        for source, delay, coefficient in paths:
            yield places[name], places[source], delay, float(coefficient)


def responses(graph: Graph, w: Floats) -> NDArray[np.complex128]:
    """Entry [k, i, j] is node i's response at w[k] to what is added to node j."""
    matrix = np.tile(np.eye(len(graph), dtype=complex), (len(w), 1, 1))
    for node, source, delay, coefficient in _linear_paths(graph):
        matrix[:, node, source] -= coefficient * np.exp(-1j * delay * w)
    return np.linalg.inv(matrix)


def worst_case_gains(graph: Graph, length: int) -> Floats:
    """Entry [i, j] sums |node i's response to an impulse in node j|, which dies within `length`."""
    if longest_delay(graph) <= 1:
        return _gains_by_powers(graph, length)
    size = 1 << length.bit_length()
    if size > _MAX_FFT_SIZE:
        raise SpecError(
            f"The noise transfer function rings for {length:,} samples, and the limit is "
            f"{_MAX_FFT_SIZE:,}. Use a lower order."
        )
    spectra = responses(graph, np.linspace(0, np.pi, size // 2 + 1))
    return np.asarray(np.abs(np.fft.irfft(spectra, axis=0)).sum(axis=0))


def _gains_by_powers(graph: Graph, length: int) -> Floats:
    """With nodes[n] = now @ nodes[n] + before @ nodes[n - 1], the response is a matrix's powers."""
    now, before = paths = np.zeros((2, len(graph), len(graph)))
    for node, source, delay, coefficient in _linear_paths(graph):
        paths[delay, node, source] += coefficient
    piece = np.linalg.inv(np.eye(len(graph)) - now)[None]
    step = piece[0] @ before
    while len(piece) < _PIECE:
        piece, step = np.concatenate([piece, step @ piece]), step @ step
    gains = np.zeros_like(now)
    for _ in range(0, length, _PIECE):
        gains += np.abs(piece).sum(axis=0)
        piece = step @ piece
    return np.asarray(gains)
