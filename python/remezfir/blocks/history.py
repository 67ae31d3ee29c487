"""The input history of the bit-true FIR block."""

from __future__ import annotations

from typing import Any

import numpy as np

from .stream import Samples


class History:
    """The recent input samples, in one contiguous array, which is valid up to the index `end`.

    New, longer taps need more of the past, and GNU Radio's own history cannot grow once the buffers
    are allocated.

    Args:
        past: how many old samples are always kept.
        max_added: the most samples that are added at a time.
        dtype: the sample type.
    """

    def __init__(self, past: int, max_added: int, dtype: Any) -> None:
        self._past = past
        # The spare space makes it rare that the past has to be copied back to the start.
        self.samples: Samples = np.zeros(past + max(4 * past, 2 * max_added), dtype)
        self.end = past

    def extend(self, count: int) -> Samples:
        """Appends space for `count` samples, and returns it for the caller to fill."""
        if self.end + count > len(self.samples):
            self.samples[: self._past] = self.samples[self.end - self._past : self.end]
            self.end = self._past
        self.end += count
        return self.samples[self.end - count : self.end]

    def clear(self) -> None:
        self.samples[: self._past] = 0
        self.end = self._past
