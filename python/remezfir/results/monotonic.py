"""Makes the transitions monotonic, for any designer.

The most demanding transition sets a filter's length. A wider transition has spare degrees of
freedom, and the optimum there swings between the passband's gain and deep nulls. So we widen a band
into that gap until no hump is left. The result is the optimum for those wider bands.

The search is guided by Kaiser's formula, in which a gap needs taps in proportion to depth / width:

    depth = -10 log10(d1 d2) - 13,  in decibels

d1 and d2 are the deviations allowed on the two sides, as fractions of the step in gain. A gap's
natural width is the width at which it would need as many taps as the most demanding gap, or
as a corner in the gain.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from ..numerics import Status
from ..spec import DesignError, Gap, Spec, SpecError, edges_of, effective_weight_at, widened
from .humps import Hump, humps_of, monotonic_gaps
from .remeasure import AnyDesign, for_original_spec

# A gap that is wider than this many natural widths is sure to have humps.
_SURE_TO_HUMP = 2.0
# Such a gap is first narrowed to this many natural widths. A later jump towards a hump's start also
# stops there.
_FIRST_TRY = 1.25
# A gap with no hump may be causing the humps in others if its width for each decibel of depth is
# below this many times theirs. It is then widened again.
_OVERLY_NARROW = 1.15
# That is suspected only while every gap with a hump is within this many natural widths. A wider gap
# has humps because of its own width.
_NEARLY_NATURAL = 1.15

# One round narrows a gap by at least the first factor, unless it is bisecting, and widens it by at
# most the second. Larger steps take fewer rounds, but overshoot further.
_NARROWING, _WIDENING = 0.87, 1.15
# The bisection ends when a width is known to within this factor.
_PRECISION = 1.03
# Widening ends when it no longer brings the error below this fraction of the best so far.
_PLATEAU = 0.995
# Each round is a whole design, so this limits the time.
_MAX_ROUNDS = 16
# A widened band stops at this many times the distance to a forced point, or to a hump's start.
_CLEARANCE = 1.1

# If a band has no limit, its error is not known in advance. The depth then assumes this deviation,
# as a fraction of the largest gain, in the band with the least weight.
_TYPICAL_DEVIATION = 0.01
# Kaiser's formula gives 0 or less for very loose limits, so a depth is at least this.
_MIN_DEPTH_DB = 8

# Each tap adds this depth to a gap as wide as the sample rate.
_KAISER_DB_PER_TAP = 14.6

# A wider passband lets more noise through, so it must save at least this fraction of the taps.
_WORTH_A_WIDER_PASSBAND = 0.02


class CornerLimit(NamedTuple):
    """A corner keeps the weighted error of `numtaps` taps above `error`, however wide the gaps."""

    numtaps: float
    error: float


class _Trial(NamedTuple):
    """One round of the search. The best trial compares as the smallest."""

    hump_db: float
    error: float
    number: int  # breaks ties, so that designs are never compared
    design: Any


def without_humps(
    spec: Spec,
    solve: Callable[[Spec], AnyDesign],
    *,
    refine: Callable[[AnyDesign], bool] = lambda _: False,
    start: Sequence[float] | None = None,
    corner_limit: CornerLimit | None = None,
) -> AnyDesign:
    """Returns `solve(spec)`, with bands widened into the gaps as far as needed to remove humps.

    Args:
        spec: the original spec, against which the result is measured.
        solve: designs a filter for the spec, or for a copy with wider bands.
        refine: is given a result with no hump, and says whether to search on for the widest gaps
            that have none. Around a notch, widening the passbands is then tried too.
        start: the band edges to try first; if empty, the spec's own. By default, the gaps that are
            sure to have humps are narrowed from the beginning.
        corner_limit: for an FIR filter, what a corner in the gain allows at best.
    """
    if spec.transitions != "monotonic" or not monotonic_gaps(spec):
        return solve(spec)
    search = _WidthSearch(spec, solve, corner_limit)
    if start:
        search.from_passbands = {gap for gap in search.depths if _passband_moved(spec, gap, start)}
    best: AnyDesign = search.run(
        search.first_widths() if start is None else search.widths_at(start), refine
    )
    if start is None and best.spec is not spec and refine(best):
        with_wider_passbands = _with_wider_passbands(spec, solve, best)
        if with_wider_passbands is not None:
            best = with_wider_passbands
    return best if best.spec is spec and search.succeeded else for_original_spec(best, spec)


def _with_wider_passbands(spec: Spec, solve: Callable[[Spec], Any], first: Any) -> Any:
    """Tries widening the passbands around each inner stopband, so that a notch stays narrow.

    Returns that design if it is clearly better than `first`, and otherwise None. A band-pass keeps
    its passband, because a wider one would save few taps and let much more noise through.
    """
    search = _WidthSearch(spec, solve)
    last = len(spec.bands) - 1
    inner = {k for k, band in enumerate(spec.bands) if band.stopband and 0 < k < last}
    search.from_passbands = {gap for gap in search.depths if inner & {gap.below, gap.above}}
    # In a mask, a wider passband could break the limits of the transition that it covers.
    if not search.from_passbands or any(band.is_transition for band in spec.bands):
        return None
    widths = search.widths_at(edges_of(first.spec))
    widths = {gap: max(width, search.min_width(gap)) for gap, width in widths.items()}
    # The depth is proportional to the length, which converts the saving in taps to a lower error.
    target_error = first.error * 10 ** (-_WORTH_A_WIDER_PASSBAND * max(search.depths.values()) / 20)
    with suppress(DesignError):
        # The whole search is run only if one trial gets halfway to that error, in decibels.
        if search.solve_for(widths).error < math.sqrt(target_error * first.error):
            design = search.run(widths, refine=lambda _: True)
            return design if search.succeeded and design.error < target_error else None
    return None


class _WidthSearch:
    """A bisection on the width of each gap.

    Attributes:
        depths: each gap's depth in decibels, as defined above. It is 0 between equal gains.
        from_passbands: the gaps that are narrowed by widening the passband, not the stopband.
        succeeded: whether the last run found a result with no hump.
    """

    def __init__(
        self, spec: Spec, solve: Callable[[Spec], Any], corner_limit: CornerLimit | None = None
    ) -> None:
        self._spec, self._solve, self._corner_limit = spec, solve, corner_limit
        self.from_passbands: set[Gap] = set()
        self._full_widths = {gap: gap.hi - gap.lo for gap in monotonic_gaps(spec)}
        self.depths = {gap: _depth_db(spec, gap) for gap in self._full_widths}
        self._last: tuple[dict[Gap, float], Any] = {}, None
        self.succeeded = False

    def widths_at(self, edges: Sequence[float]) -> dict[Gap, float]:
        """The width of each gap for these band edges. Empty `edges` give the original widths."""
        if not edges:
            return dict(self._full_widths)
        return {
            gap: edges[_upper_edge_index(gap)] - edges[_lower_edge_index(gap)]
            for gap in self._full_widths
        }

    def edges(self, widths: dict[Gap, float]) -> list[float]:
        """The edges of all the bands when the gaps have these widths."""
        edges = list(edges_of(self._spec))
        for gap, width in widths.items():
            if width < self._full_widths[gap] and self._band_below_widens(gap):
                edges[_lower_edge_index(gap)] = gap.hi - width
            elif width < self._full_widths[gap]:
                edges[_upper_edge_index(gap)] = gap.lo + width
        return edges

    def first_widths(self) -> dict[Gap, float]:
        """The original widths, but with the gaps that are sure to have humps narrowed."""
        widths = dict(self._full_widths)
        for gap, width in self._full_widths.items():
            natural = self._natural_width(gap, self._full_widths)
            if 0 < _SURE_TO_HUMP * natural < width:
                widths[gap] = max(_FIRST_TRY * natural, self.min_width(gap))
        return widths

    def solve_for(self, widths: dict[Gap, float]) -> Any:
        """Designs the filter for these widths. The latest design is cached."""
        if widths != self._last[0]:
            self._last = dict(widths), self._solve(widened(self._spec, self.edges(widths)))
        return self._last[1]

    def run(self, widths: dict[Gap, float], refine: Callable[[Any], bool]) -> Any:
        """Returns the best design with no hump, or else the design with the lowest hump."""
        # The bisection's bracket: each gap's best width is believed to lie between these two.
        lower = dict.fromkeys(widths, 0.0)
        upper = dict(self._full_widths)
        trials: list[_Trial] = []
        for _ in range(_MAX_ROUNDS):
            try:
                design = self.solve_for(widths)
            except (DesignError, SpecError):  # narrower gaps may be impossible
                if not trials:
                    raise
                break
            if design.status is Status.FAILED:
                trials.append(_Trial(math.inf, 0, len(trials), design))
                break
            humps = {self._original_gap(hump.gap): hump for hump in humps_of(design)}
            hump_db = max((hump.rise_db for hump in humps.values()), default=0.0)
            earlier_errors = [trial.error for trial in trials if not trial.hump_db]
            trials.append(_Trial(hump_db, design.error, len(trials), design))
            # Beyond some width, the band's edge is no longer an active constraint, and the error
            # stops falling.
            on_plateau = design.error > _PLATEAU * min(earlier_errors, default=math.inf)
            if not humps and (not refine(design) or on_plateau):
                break
            widenable = [gap for gap in widths if _PRECISION * widths[gap] < upper[gap]]
            to_widen = self._overly_narrow(widenable, humps, widths) if humps else widenable
            to_narrow = {} if to_widen else humps
            widths = dict(widths)
            for gap in to_widen:
                lower[gap] = width = widths[gap]
                if width > 0:  # no factor can reopen a gap that has closed
                    widths[gap] = min(math.sqrt(width * upper[gap]), _WIDENING * width)
            for gap, hump in to_narrow.items():
                upper[gap] = width = widths[gap]
                # A forced point pins the skirt, so only a wider passband can remove a hump that
                # comes before it.
                if width == self._full_widths[gap] and not hump.first_turn and self.min_width(gap):
                    self.from_passbands.add(gap)
                if lower[gap] > 0 and _PRECISION * lower[gap] < width:
                    widths[gap] = math.sqrt(lower[gap] * width)
                elif min(trials).hump_db:  # every trial so far has had a hump
                    lower[gap], widths[gap] = 0, self._narrower(gap, widths, hump)
            if widths == self._last[0]:
                break
        best = min(trials)
        self.succeeded = best.hump_db == 0
        return best.design

    def _overly_narrow(
        self, gaps: list[Gap], humps: dict[Gap, Hump], widths: dict[Gap, float]
    ) -> list[Gap]:
        """Those of `gaps` that are so narrow that they cause the humps in the others.

        A gap that was narrowed too far demands more taps than the humped gaps can use.
        """
        if not all(self.depths[gap] for gap in humps):
            return []
        widest = max(widths[gap] / self.depths[gap] for gap in humps)
        if widest > _NEARLY_NATURAL * min(
            self._full_widths[g] / d for g, d in self.depths.items() if d
        ):
            return []
        return [
            gap
            for gap in gaps
            if gap not in humps and 0 < widths[gap] < _OVERLY_NARROW * widest * self.depths[gap]
        ]

    def _original_gap(self, narrowed: Gap) -> Gap:
        """The gap of the original spec that corresponds to a gap of a widened spec."""
        return next(gap for gap in self._full_widths if gap.below == narrowed.below)

    def _natural_width(self, gap: Gap, widths: dict[Gap, float]) -> float:
        widths_per_db = (widths[other] / depth for other, depth in self.depths.items() if depth)
        natural = self.depths[gap] * min(widths_per_db, default=0)
        if self._corner_limit is None:
            return natural
        numtaps, error = self._corner_limit
        depth = max(self.depths[gap] - 20 * math.log10(error), _MIN_DEPTH_DB)
        return min(natural, depth * self._spec.fs / (_KAISER_DB_PER_TAP * numtaps))

    def _narrower(self, gap: Gap, widths: dict[Gap, float], hump: Hump) -> float:
        """The next width to try for a gap with a hump. It aims at where the hump begins."""
        if not self.depths[gap]:  # between equal gains, the bands can simply meet
            return self.min_width(gap)
        widest = _NARROWING * widths[gap]
        narrowest = min(widest, _FIRST_TRY * self._natural_width(gap, widths))
        wanted = min(_CLEARANCE * hump.first_turn, widest) if hump.first_turn else widest
        return max(wanted, narrowest, self.min_width(gap))

    def _band_below_widens(self, gap: Gap) -> bool:
        """Whether the gap is narrowed by widening the band below it, and not the band above.

        The stopband is widened, unless the gap is in `from_passbands` and its passband is flat. Of
        two passbands, a flat one is preferred, and then the one with the lower gain.
        """
        below, above = (self._spec.bands[index] for index in gap.band_indices)
        if below.stopband != above.stopband:
            passband = above if below.stopband else below
            if gap in self.from_passbands and passband.flat:
                return passband is below
            return below.stopband
        return (below.flat, -abs(below.edge_gains[1])) >= (above.flat, -abs(above.edge_gains[0]))

    def min_width(self, gap: Gap) -> float:
        """The narrowest width at which no band covers a forced point of a different gain."""
        upwards = self._band_below_widens(gap)
        below, above = gap.band_indices
        band = self._spec.bands[below if upwards else above]
        distances = [
            gap.hi - f if upwards else f - gap.lo
            for f, gain in self._spec.forced
            if gap.lo < f < gap.hi and not (band.flat and gain == band.edge_gains[0])
        ]
        return min(_CLEARANCE * max(distances, default=0), self._full_widths[gap])


def _passband_moved(spec: Spec, gap: Gap, edges: Sequence[float]) -> bool:
    """Whether `edges` narrow the gap from its passband's side."""
    below_moved = edges[_lower_edge_index(gap)] != gap.lo
    above_moved = edges[_upper_edge_index(gap)] != gap.hi
    below, _ = gap.band_indices
    return above_moved if spec.bands[below].stopband else below_moved


def _lower_edge_index(gap: Gap) -> int:
    below, _ = gap.band_indices
    return 2 * below + 1


def _upper_edge_index(gap: Gap) -> int:
    """The index of the gap's upper edge in the list of all the bands' edges."""
    _, above = gap.band_indices
    return 2 * above


def _depth_db(spec: Spec, gap: Gap) -> float:
    """The gap's depth, by the formula at the top of this module."""
    below, above = (spec.bands[index] for index in gap.band_indices)
    step = abs(below.edge_gains[1] - above.edge_gains[0])
    if not step:
        return 0.0
    weights = effective_weight_at(spec, below, gap.lo) * effective_weight_at(spec, above, gap.hi)
    if not (below.limited and above.limited):
        min_weight = min(effective_weight_at(spec, band, band.hi) for band in spec.bands)
        weights /= (_TYPICAL_DEVIATION * spec.peak_gain * min_weight) ** 2
    return max(10 * math.log10(step**2 * weights) - 13, _MIN_DEPTH_DB)
