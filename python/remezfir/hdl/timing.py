"""When a circuit takes its inputs and gives its outputs."""

from __future__ import annotations

from dataclasses import dataclass

from .options import Options
from .schedule import Clocking


@dataclass(frozen=True)
class Timing:
    """With `shares_iq`, I and Q take turns on one datapath, as if they were two channels."""

    options: Options
    clocking: Clocking
    shares_iq: bool

    @property
    def clocks_per_word(self) -> int:
        """The clocks that each step takes for one channel."""
        return 2 if self.shares_iq else 1

    @property
    def slots(self) -> int:
        """The clocks that each step takes for all the channels."""
        return self.options.channels * self.clocks_per_word

    @property
    def clocks_per_sample(self) -> float:
        """The clocks that each input word takes, if nothing stalls."""
        return self.clocking.period * self.clocks_per_word / self.clocking.down

    @property
    def has_queue(self) -> bool:
        """Whether a frame's words may come at another pace than the circuit takes them."""
        return self.options.channels > 1 and self.clocks_per_sample > 1
