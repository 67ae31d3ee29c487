"""A whole specification, and the rules that its bands must keep together."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from .band import Band
from .errors import SpecError
from .limits import MAX_BANDS, MAX_WEIGHT_RATIO, SAME_FREQUENCY, SAME_GAIN, SMALLEST
from .values import items, one_of, positive, shown

KINDS = ("bandpass", "hilbert", "differentiator")


@dataclass(frozen=True, init=False)
class Spec:
    """Ascending bands at the sample rate `fs`.

    `kind` is "bandpass" for symmetric taps of any shape. "hilbert" shifts the phase by -90
    degrees and "differentiator" by +90. Where a differentiator's gain is not zero, the weight is
    divided by the frequency in cycles per sample, so that the error is relative.
    """

    fs: float
    bands: tuple[Band, ...]
    kind: str

    def __init__(self, fs: float, bands: Iterable[Band], *, kind: str = "bandpass") -> None:
        self.__dict__.update(
            fs=positive("The sample rate", fs),
            bands=tuple(items("bands", bands, MAX_BANDS)),
            kind=one_of("kind", kind, KINDS),
        )
        if not self.bands:
            raise SpecError("There are no bands. Give at least one.")
        for band in self.bands:
            if not isinstance(band, Band):
                raise SpecError(f"bands holds {shown(band)}. Give each as Band(lo, hi, gain).")
        self._check_edges()
        self._check_gains()
        self._check_weights()

    @property
    def odd_symmetry(self) -> bool:
        return self.kind != "bandpass"

    @property
    def peak_gain(self) -> float:
        return max([abs(gain) for band in self.bands for gain in band.gain])

    def check_length(self, numtaps: int) -> None:
        """Raises `SpecError` if no filter of this length suits the bands."""
        if self.zero_at_nyquist(numtaps) and self._wants_gain_at_nyquist():
            has, other = ("an odd", "an even") if numtaps % 2 else ("an even", "an odd")
            raise SpecError(
                f"The gain at Nyquist ({shown(self.fs / 2)}) is to be "
                f"{shown(self.bands[-1].gain[1])}, but a {self.kind} filter with {has} number of "
                f"taps ({numtaps}) always has 0 there. Use {other} number, such as {numtaps + 1} "
                f"taps (order {numtaps}), or end the band below Nyquist."
            )
        if all(self._same_frequency(band.lo, band.hi) for band in self.bands):
            self._check_point_count(numtaps)

    def zero_at_nyquist(self, numtaps: int) -> bool:
        return self.odd_symmetry == (numtaps % 2 == 1)

    def _wants_gain_at_nyquist(self) -> bool:
        last = self.bands[-1]
        at_nyquist = self._same_frequency(last.hi, self.fs / 2)
        return at_nyquist and abs(last.gain[1]) > SAME_GAIN * self.peak_gain

    def _same_frequency(self, lower: float, upper: float) -> bool:
        return upper - lower < SAME_FREQUENCY * self.fs / 2

    def _check_edges(self) -> None:
        for band in self.bands:
            if band.lo < 0:
                raise SpecError(f"The edge {shown(band.lo)} is negative. Edges start at 0.")
            if not self._same_frequency(self.fs / 2, band.hi):
                raise SpecError(
                    f"The edge {shown(band.hi)} is above Nyquist, which is {shown(self.fs / 2)}. "
                    "Lower it, or give the sample rate that the edges are meant for as fs."
                )
        for before, after in pairwise(self.bands):
            if not self._same_frequency(after.lo, before.hi):
                raise SpecError(
                    f"The edge {shown(after.lo)} comes after {shown(before.hi)}. "
                    "Give edges in ascending order, with no bands that overlap."
                )

    def _check_gains(self) -> None:
        peak = self.peak_gain
        if 0 < peak < SMALLEST:
            raise SpecError(f"The largest gain is {shown(peak)}. Raise it to {SMALLEST:g} or more.")
        corners = [corner for b in self.bands for corner in ((b.lo, b.gain[0]), (b.hi, b.gain[1]))]
        for (f, gain), (next_f, next_gain) in pairwise(corners):
            if abs(next_gain - gain) > SAME_GAIN * peak and self._same_frequency(f, next_f):
                raise SpecError(
                    f"The gain jumps from {shown(gain)} to {shown(next_gain)} at {shown(f)}, which "
                    "no filter can follow. Move the edges apart to leave a transition band, or "
                    "give the same gain twice."
                )
        f, gain = corners[0]
        if self.odd_symmetry and abs(gain) > SAME_GAIN * peak and self._same_frequency(0, f):
            raise SpecError(
                f"The gain at frequency 0 is to be {shown(gain)}, but a {self.kind} filter always "
                "has 0 there. Start the band above 0, or give it a gain of 0 at that edge."
            )

    def _check_weights(self) -> None:
        weights = [band.weight for band in self.bands]
        if max(weights) > MAX_WEIGHT_RATIO * min(weights):
            raise SpecError(
                f"The weights {shown(min(weights))} and {shown(max(weights))} are too far apart "
                f"for float64. Keep them within a factor of {MAX_WEIGHT_RATIO:g}."
            )

    def _check_point_count(self, numtaps: int) -> None:
        edges = [band.lo for band in self.bands]
        points = 1 + sum(not self._same_frequency(*pair) for pair in pairwise(edges))
        points -= self.odd_symmetry and self._same_frequency(0, edges[0])
        points -= self.zero_at_nyquist(numtaps) and self._same_frequency(edges[-1], self.fs / 2)
        needed = (numtaps + (not self.odd_symmetry)) // 2 + 1
        if points < needed:
            raise SpecError(
                f"No band has any width (the first is {self.bands[0]}), and single points leave "
                f"{numtaps} taps undetermined. Widen a band, or give at least {needed} points."
            )
