"""The prototypes of a twice-oversampled channelizer and synthesizer that undo each other.

With M channels, the analysis filter h runs at the input's rate, and the synthesis filter g at twice
that. Every second output sample is then, apart from the delay,

    y[n] = sum over j of  c[j, n mod M/2] x[n - j M]
    c[j, p] = M * sum over l of  g2[p + l M/2] h[D + j M - p - l M/2]

where g2 is every second tap of g, and D the sum of the two delays. A perfect bank has c[0, p] = 1
and the rest 0. The error of a tone, with all its aliases, has the power

    mean over p of  |sum over j of c[j, p] exp(-2 pi i j f) - 1|^2,    with f in channel spacings
"""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..numerics import Status
from ..spec import Band, Floats, decibels, one_of
from .chain_gain import stopband_figures
from .figures import Figures
from .filter import BaseFilter
from .fir import Design
from .optimality import Optimality

# Each of the two filters leaks as much as atten_db allows, so their errors add up to 3 dB more.
BOTH_LEAK_DB = 3.0
# The error is measured at this many points for each of its ripples, to about 0.01 dB.
_POINTS_PER_RIPPLE = 64


def tone_errors(analysis: Floats, synthesis: Floats, channels: int) -> Floats:
    """The rms error of a tone, by the formula above, from the centre of one channel to the next."""
    hop, every_second = channels // 2, synthesis[::2]
    delay = (len(analysis) + len(every_second)) // 2 - 1
    # Column p of each table holds the taps that meet in c[:, p].
    steps = np.arange(-(-len(every_second) // hop))[:, None] * hop + np.arange(hop)
    of_g = np.pad(every_second, (0, hop))[steps]
    reach = delay // channels + 1
    padding = 2 * (reach + 1) * channels + len(every_second)
    of_h = np.pad(analysis, padding)
    centres = padding + delay + channels * np.arange(-reach, reach + 1)
    terms = np.array([channels * (of_g * of_h[centre - steps]).sum(axis=0) for centre in centres])
    terms[reach] -= 1
    # The mean of the squares over p is a sum of cosines, whose coefficients are these sums.
    products = terms @ terms.T / hop
    lags = np.arange(len(products))
    sums = np.array([np.trace(products, lag) for lag in lags]) * np.where(lags, 2, 1)
    f = np.linspace(0, 1, _POINTS_PER_RIPPLE * len(lags) + 1)
    return np.asarray(np.sqrt(np.maximum(np.cos(2 * np.pi * np.outer(f, lags)) @ sums, 0)))


@dataclass(frozen=True, repr=False)
class FilterBank(BaseFilter):
    """The two prototypes of a filter bank, as `families.filter_bank` returns them.

    It is a `Filter`. Its response is that of one channel.

    Attributes:
        analysis: the `Design` for `pfb.channelizer_ccf(channels, analysis, 2)`.
        synthesis: the `Design` for `filter.pfb_synthesizer_ccf(channels, synthesis, True)`, whose
            output has twice the input's sample rate.
        channels: the number of channels.
        atten_db: the attenuation of a channel's stopband. The input must come back with an error
            of at most 3 dB more than that.

    >>> bank = families.filter_bank(8)
    >>> bank.channel_map, bank.error_db < -77
    ([0, 1, 2, 3, 12, 13, 14, 15], True)
    """

    analysis: Design
    synthesis: Design
    channels: int
    atten_db: float

    def __getstate__(self) -> dict[str, Any]:
        return {one.name: getattr(self, one.name) for one in fields(self)}

    def __repr__(self) -> str:
        return (
            f"<FilterBank: {self.channels} channels, {self._length}, error {self.error_db:.1f} dB>"
        )

    @property
    def fs(self) -> float:
        """The input's sample rate, in hertz."""
        return self.analysis.spec.fs

    @property
    def channel_map(self) -> list[int]:
        """For the synthesizer's `set_channel_map`. It puts each channel back where it came from."""
        half = self.channels // 2
        return [*range(half), *range(3 * half, 4 * half)]

    @property
    def delay(self) -> int:
        """The delay through the two stock blocks, in samples at the input's rate."""
        return (
            (len(self.analysis) - 1) // 2 + (len(self.synthesis) - 1) // 4 - self.channels // 2 + 1
        )

    @cached_property
    def errors(self) -> Floats:
        """The rms error of a tone, at even steps from the centre of one channel to the next."""
        h, g = (one.taps / one.tap_scale for one in (self.analysis, self.synthesis))
        return tone_errors(h, g, self.channels)

    @property
    def error_db(self) -> float:
        """The largest error of any tone, with all its aliases, relative to the tone."""
        return decibels(float(self.errors.max()))

    @property
    def cost(self) -> float:
        """The multiplications of both filters for each input sample, without the FFTs."""
        return 2 * (self.analysis.cost + self.synthesis.cost) / self.channels

    @property
    def meets_spec(self) -> bool:
        """Whether the channels' stopband and the error are both within their limits."""
        return self.analysis.meets_spec and -self.error_db >= self.atten_db - BOTH_LEAK_DB

    @property
    def optimality(self) -> Optimality:
        """The search minimises the taps, but does not prove that no bank has fewer."""
        return Optimality(
            "number of taps", len(self.analysis) + len(self.synthesis), None, Status.SEARCHED
        )

    @property
    def figures(self) -> Figures:
        """All that the report says, as data."""
        whole = Band(0, self.fs / 2, 0, atten_db=self.atten_db - BOTH_LEAK_DB)
        error = stopband_figures(whole, float(self.errors.max()), "reconstruction error")
        of_a_channel = (
            replace(one, name=f"a channel's {'stopband' if one.band.stopband else 'passband'}")
            for one in self.analysis.figures.bands
        )
        return Figures(
            kind=f"twice-oversampled bank of {self.channels} channels",
            fs=self.fs,
            meets_spec=self.meets_spec,
            bands=(*of_a_channel, error),
            length=self._length,
            delay=(self.delay, self.delay),
            cost=self.cost,
            optimality=self.optimality,
            competitors="bank",
            notes=(
                "The synthesizer's output has twice the sample rate. Keep the first of each two "
                "samples to get the input back.",
            ),
        )

    def part(self, name: str) -> Design:
        """Chooses one of the two filters by name, as GRC's block does.

        Args:
            name: "analysis" or "synthesis".

        Returns:
            That filter.

        Raises:
            SpecError: the name is neither.

        >>> len(families.filter_bank(8).part("synthesis"))
        97
        """
        is_analysis = one_of("name", name, ("analysis", "synthesis")) == "analysis"
        return self.analysis if is_analysis else self.synthesis

    def response(self, f: ArrayLike) -> NDArray[np.complex128]:
        """The complex frequency response of the channel at 0 Hz.

        Args:
            f: frequencies, in hertz.

        Returns:
            The analysis filter's response at each frequency.

        Raises:
            SpecError: a frequency is not a finite real number.

        >>> abs(families.filter_bank(8).response([0, 0.5, 1])).round(3).tolist()
        [1.0, 0.5, 0.0]
        """
        return self.analysis.response(f)

    def group_delay(self, f: ArrayLike) -> Floats:
        """The group delay of a channel.

        Args:
            f: frequencies, in hertz.

        Returns:
            The analysis filter's delay at each frequency, in samples at the input's rate.

        Raises:
            SpecError: a frequency is not a finite real number.

        >>> bank = families.filter_bank(8)
        >>> float(bank.group_delay(0)) == (len(bank.analysis) - 1) / 2
        True
        """
        return self.analysis.group_delay(f)

    @property
    def _length(self) -> str:
        analysis, synthesis = self.analysis.figures.length, self.synthesis.figures.length
        return f"{analysis} for analysis and {synthesis} for synthesis"
