"""Runs the C++ stream of a chain over an array, with changes of its settings on the way."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...bindings import core
from ...spec import SpecError, checked_int
from ..format import Format
from ..given_integers import checked_channels, checked_samples

# Ctrl-C gets through only between calls of the kernel.
_SAMPLES_PER_CALL = 1 << 20
_MAX_OUTPUTS = 1 << 31


def by_sample(name: str, given: Any) -> dict[int, Any]:
    """A setting, or a dictionary of its changes, as a dictionary by the number of the sample."""
    changes = given if isinstance(given, Mapping) else {} if given is None else {0: given}
    return {checked_int(f"A key of {name}", key, 0, 2**62): one for key, one in changes.items()}


def checked_rate(rate: Any, rates: range) -> int:
    if len(rates) <= 1 and rate not in rates:
        raise SpecError(
            f"rate is {rate!r}, but no CIC filter here has a rate that can be set. Leave it out."
        )
    return checked_int("rate", rate, rates[0], rates[-1])


def simulated(
    arguments: tuple[Any, ...],
    input: Format,
    output: Format,
    integers: ArrayLike,
    channels: int,
    frequency_words: dict[int, int],
    rate: Any,
    rates: range,
) -> NDArray[np.int64]:
    """`arguments` are the members of the C++ `FixedChainSettings`."""
    samples = checked_samples(integers, input).astype(input.dtype)
    channels = checked_channels(channels, len(samples))
    changes = {at: checked_rate(one, rates) for at, one in by_sample("rate", rate).items()}
    length = len(samples) // channels
    starts = {*frequency_words, *changes, *range(0, length, _SAMPLES_PER_CALL)}
    edges = sorted({0, length, *(start for start in starts if start < length)})
    outputs = []
    for channel in range(channels):
        stream, own = core.FixedChain(arguments, samples.ndim == 2), samples[channel::channels]
        shape = (2,) if stream.output_size() > np.dtype(output.dtype).itemsize else ()
        pieces = [np.empty((0, *shape), output.dtype)]
        if stream.outputs_for(length) > _MAX_OUTPUTS:
            raise SpecError(
                f"The output would have over {_MAX_OUTPUTS:,} samples. Give a shorter input."
            )
        for start, end in pairwise(edges):
            if start in frequency_words:
                stream.set_frequency(frequency_words[start])
            if start in changes:
                stream.set_rate(changes[start])
            pieces.append(np.empty((stream.outputs_for(end - start), *shape), output.dtype))
            stream.run(np.ascontiguousarray(own[start:end]), pieces[-1])
        outputs.append(np.concatenate(pieces))
    return np.stack(outputs, axis=1).reshape(-1, *outputs[0].shape[1:]).astype(np.int64)
