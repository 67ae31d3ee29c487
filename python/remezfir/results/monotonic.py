"""Monotonic transitions, for any designer.

The narrowest transition sets a filter's length. In a wider one the optimum spends its freedom on
swings between the passband's gain and deep nulls. So a band is widened into that gap until no hump
is left, and the result is the optimum for those wider bands.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from ..numerics import Status
from ..spec import DesignError, Gap, Spec, edges_of, weight_at, widened
from .humps import Hump, humps_of, shaped_gaps
from .remeasure import AnyDesign, for_original_spec

# In natural widths: those at which a gap would need as many taps as the hardest gap does.
_SURE_TO_HUMP = 2.0
_FIRST_TRY = 1.25
_SURPLUS = 1.15  # a gap below this can make its neighbours hump

_NARROWING, _WIDENING = 0.87, 1.15
_PRECISION = 1.03  # of a width
_PLATEAU = 0.995
_MOST_ROUNDS = 16

# A wider passband lets more noise through, so it must save at least this share of the taps.
_WORTH_A_WIDER_PASSBAND = 0.02


def without_humps(
    spec: Spec,
    solve: Callable[[Spec], AnyDesign],
    *,
    refine: Callable[[AnyDesign], bool] = lambda _: False,
    start: Sequence[float] | None = None,
) -> AnyDesign:
    """`solve(spec)`, with its bands widened as far as it takes.

    Args:
        refine: whether to go on from a result with no hump to the widest gaps that have none.
            Around a notch, the passbands are then tried in place of the stopband too.
        start: the edges to try first. By default, gaps that are sure to have humps are narrowed.
    """
    if spec.transitions != "monotonic" or not shaped_gaps(spec):
        return solve(spec)
    search = _Search(spec, solve)
    if start:
        search.from_passbands = {gap for gap in search.depths if _passband_moved(spec, gap, start)}
    best: AnyDesign = search.run(
        search.first_widths() if start is None else search.widths_at(start), refine
    )
    if start is None and best.spec is not spec and refine(best):
        best = _with_wider_passbands(spec, solve, best) or best
    return best if best.spec is spec and search.succeeded else for_original_spec(best, spec)


def _with_wider_passbands(spec: Spec, solve: Callable[[Spec], Any], first: Any) -> Any:
    """That suits a narrow stopband between two passbands, which then stays a narrow notch.

    A band-pass keeps its passband: a wider one would save few taps, and let much more noise in.
    """
    search, last = _Search(spec, solve), len(spec.bands) - 1
    inner = {k for k, band in enumerate(spec.bands) if band.stopband and 0 < k < last}
    search.from_passbands = {gap for gap in search.depths if inner & {gap.below, gap.above}}
    if not search.from_passbands:
        return None
    widths = search.widths_at(edges_of(first.spec))
    widths = {gap: max(width, search.least_width(gap)) for gap, width in widths.items()}
    # Kaiser's rule again: the depth in decibels goes as the length.
    enough = first.error * 10 ** (-_WORTH_A_WIDER_PASSBAND * max(search.depths.values()) / 20)
    with suppress(DesignError):
        if search.solved(widths).error < math.sqrt(enough * first.error):
            found = search.run(widths, refine=lambda _: True)
            return found if search.succeeded and found.error < enough else None
    return None


class _Search:
    """A bisection on the width of each gap.

    Attributes:
        depths: of each gap, in decibels. The taps that it needs go as that over its width.
        from_passbands: the gaps that are narrowed from their passbands, and not their stopbands.
        succeeded: whether the last run found a result with no hump.
    """

    def __init__(self, spec: Spec, solve: Callable[[Spec], Any]) -> None:
        self._spec, self._solve = spec, solve
        self.from_passbands: set[Gap] = set()
        self._whole = {gap: gap.hi - gap.lo for gap in shaped_gaps(spec)}
        self.depths = {gap: _depth_db(spec, gap) for gap in self._whole}
        self._last: tuple[dict[Gap, float], Any] = {}, None
        self.succeeded = False

    def widths_at(self, edges: Sequence[float]) -> dict[Gap, float]:
        if not edges:
            return dict(self._whole)
        return {gap: edges[_upper_edge(gap)] - edges[_upper_edge(gap) - 1] for gap in self._whole}

    def edges(self, widths: dict[Gap, float]) -> list[float]:
        edges = list(edges_of(self._spec))
        for gap, width in widths.items():
            if width < self._whole[gap] and self._band_below_widens(gap):
                edges[_upper_edge(gap) - 1] = gap.hi - width
            elif width < self._whole[gap]:
                edges[_upper_edge(gap)] = gap.lo + width
        return edges

    def first_widths(self) -> dict[Gap, float]:
        return {
            gap: max(_FIRST_TRY * natural, self.least_width(gap))
            if 0 < _SURE_TO_HUMP * (natural := self._natural_width(gap, self._whole)) < width
            else width
            for gap, width in self._whole.items()
        }

    def solved(self, widths: dict[Gap, float]) -> Any:
        if widths != self._last[0]:
            self._last = dict(widths), self._solve(widened(self._spec, self.edges(widths)))
        return self._last[1]

    def run(self, widths: dict[Gap, float], refine: Callable[[Any], bool]) -> Any:
        """The best result with no hump, or else the one with the lowest."""
        too_narrow = dict.fromkeys(widths, 0.0)  # or known to have no hump
        too_wide = dict(self._whole)
        tried: list[tuple[float, float, int, Any]] = []
        for _ in range(_MOST_ROUNDS):
            try:
                found = self.solved(widths)
            except DesignError:
                if not tried:
                    raise
                break
            if found.status is Status.FAILED:
                tried.append((math.inf, 0, len(tried), found))
                break
            humps = {self._own_gap(hump.gap): hump for hump in humps_of(found)}
            rise = max((hump.rise_db for hump in humps.values()), default=0.0)
            tried.append((rise, found.error, len(tried), found))
            earlier = [one[1] for one in tried[:-1] if not one[0]]
            # Past some width the band's edge no longer binds, and the error stays as it is.
            if not humps and (
                not refine(found) or found.error > _PLATEAU * min(earlier, default=math.inf)
            ):
                break
            roomy = [gap for gap in widths if _PRECISION * widths[gap] < too_wide[gap]]
            to_widen = self._with_surplus(roomy, humps, widths) if humps else roomy
            widths = dict(widths)
            for gap in to_widen:
                too_narrow[gap] = width = widths[gap]
                widths[gap] = min(math.sqrt(width * too_wide[gap]), _WIDENING * width) or width
            for gap, hump in () if to_widen else humps.items():
                too_wide[gap] = width = widths[gap]
                # A forced point pins the skirt, so only the passband can cure a hump before it.
                if width == self._whole[gap] and not hump.first_turn and self.least_width(gap):
                    self.from_passbands.add(gap)
                if _PRECISION * too_narrow[gap] < width and too_narrow[gap]:
                    widths[gap] = math.sqrt(too_narrow[gap] * width)
                elif min(tried)[0]:
                    too_narrow[gap], widths[gap] = 0, self._narrower(gap, widths, hump)
            if widths == self._last[0]:
                break
        self.succeeded = min(tried)[0] == 0
        return min(tried)[-1]

    def _with_surplus(
        self, gaps: list[Gap], humps: dict[Gap, Hump], widths: dict[Gap, float]
    ) -> list[Gap]:
        """Those that are so narrow that they leave the humped gaps more taps than they can use."""
        if not all(self.depths[gap] for gap in humps):
            return []
        widest = max(widths[gap] / self.depths[gap] for gap in humps)
        if widest > _SURPLUS * min(self._whole[g] / d for g, d in self.depths.items() if d):
            return []
        return [
            gap
            for gap in gaps
            if gap not in humps and 0 < widths[gap] < _SURPLUS * widest * self.depths[gap]
        ]

    def _own_gap(self, narrowed: Gap) -> Gap:
        return next(gap for gap in self._whole if gap.below == narrowed.below)

    def _natural_width(self, gap: Gap, widths: dict[Gap, float]) -> float:
        shares = (widths[one] / depth for one, depth in self.depths.items() if depth)
        return self.depths[gap] * min(shares, default=0)

    def _narrower(self, gap: Gap, widths: dict[Gap, float], hump: Hump) -> float:
        if not self.depths[gap]:  # between equal gains, the bands can simply meet
            return self.least_width(gap)
        most = _NARROWING * widths[gap]
        least = min(most, _FIRST_TRY * self._natural_width(gap, widths))
        return max(min(1.1 * hump.first_turn or most, most), least, self.least_width(gap))

    def _band_below_widens(self, gap: Gap) -> bool:
        """A stopband widens. Between two passbands, a flat one does, or else the lower gain."""
        below, above = (self._spec.bands[index or 0] for index in (gap.below, gap.above))
        if below.stopband != above.stopband:
            passband = above if below.stopband else below
            return below.stopband != (gap in self.from_passbands and passband.flat)
        return (below.flat, -abs(below.edge_gains[1])) >= (above.flat, -abs(above.edge_gains[0]))

    def least_width(self, gap: Gap) -> float:
        """A band stays clear of a forced point that has another gain than its own."""
        upwards = self._band_below_widens(gap)
        band = self._spec.bands[(gap.below if upwards else gap.above) or 0]
        reaches = [
            gap.hi - f if upwards else f - gap.lo
            for f, gain in self._spec.forced
            if gap.lo < f < gap.hi and not (band.flat and gain == band.edge_gains[0])
        ]
        return min(1.1 * max(reaches, default=0), self._whole[gap])


def _passband_moved(spec: Spec, gap: Gap, edges: Sequence[float]) -> bool:
    below_moved = edges[_upper_edge(gap) - 1] != gap.lo
    above_moved = edges[_upper_edge(gap)] != gap.hi
    return above_moved if spec.bands[gap.below or 0].stopband else below_moved


def _upper_edge(gap: Gap) -> int:
    """Its place among all the bands' edges."""
    return 2 * (gap.above or 0)


def _depth_db(spec: Spec, gap: Gap) -> float:
    """By Kaiser's rule for the length of a low-pass."""
    below, above = (spec.bands[index or 0] for index in (gap.below, gap.above))
    step = abs(below.edge_gains[1] - above.edge_gains[0])
    if not step:
        return 0.0
    weights = weight_at(spec, below, gap.lo) * weight_at(spec, above, gap.hi)
    if not (below.limited and above.limited):  # the error is unknown, so take an everyday one
        lightest = min(weight_at(spec, band, band.hi) for band in spec.bands)
        weights /= (0.01 * spec.peak_gain * lightest) ** 2
    return max(10 * math.log10(step**2 * weights) - 13, 8)
