"""Chooses among the ways to lay a filter out, for the fewest multipliers."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import NamedTuple

from ..fixed import FixedFir, cut_product
from . import branches
from .branches import Source, SubFilter, Term
from .options import MAX_CLOCKS_PER_SAMPLE, Options, lane_counts
from .schedule import Chain, Clocking, schedule
from .timing import Timing
from .value import Span

# If a multiplier serves more taps than this, shifts and adders for every power of two would cost
# far more logic than the multipliers that they save. Only each branch's largest is then moved.
_MAX_TAPS_FOR_ALL_POWERS = 2


class Path(NamedTuple):
    """One component of one lane of the output, and the chains whose results add up to it."""

    lane: int
    component: int
    chains: list[Chain]


@dataclass(frozen=True)
class Plan(Timing):
    """How a filter is laid out, before any hardware is built.

    Attributes:
        recombines: whether the outputs are sums and differences of the chains' results.
    """

    fir: FixedFir
    paths: list[Path]
    recombines: bool

    @property
    def chains(self) -> list[Chain]:
        return [chain for path in self.paths for chain in path.chains]

    @property
    def multipliers(self) -> int:
        return sum(chain.multipliers for chain in self.chains)

    @property
    def switch_step(self) -> int:
        """The step at which new taps take over: it takes an input, and follows an output."""
        return min(set(self.clocking.first_steps).intersection(self.clocking.input_steps))


class _Layout(NamedTuple):
    """One way to lay the filter out. In each field, the simpler choice is the smaller."""

    shares_iq: bool
    recombines: bool
    moved_powers: float  # how many of each branch's powers of two get shifts and adders
    skips_zeros: bool


def best_plan(fir: FixedFir, options: Options) -> Plan:
    """Of the plans with the fewest multipliers, the simplest.

    Zero taps are skipped only if that saves a multiplier or a clock, since it makes each cell's
    addresses differ from its neighbours'.
    """
    plans = {
        layout: plan for layout in _layouts(fir, options) if (plan := _plan(fir, options, layout))
    }
    best = min(plans, key=lambda one: (plans[one].multipliers, one[:3], plans[one].clocking, one))
    return plans[best]


def _word_clocking(fir: FixedFir, options: Options) -> Clocking:
    """The clocking at the full rate."""
    input_lanes, output_lanes = lane_counts(fir, options.lanes)
    up, down = fir.interpolation * input_lanes, fir.decimation * output_lanes
    common = math.gcd(up, down)
    return Clocking(up // common, down // common, max(up, down) // common)


def _layouts(fir: FixedFir, options: Options) -> Iterator[_Layout]:
    up, down, period, _ = _word_clocking(fir, options)
    clocks = options.clocks_per_sample
    are_fixed = not options.taps_change
    can_share = options.iq and not fir.has_complex_taps and (clocks or 0) // 2 * down >= period
    if options.architecture == "shift_add":  # only a chain tells it of spare clocks
        yield _Layout(can_share, False, 0, True)
        return
    can_recombine = are_fixed and down == 1 < up and options.lanes == 1 and not fir.cut_bits
    choices = product(
        [False, True] if can_share else [False],
        [False, True] if can_recombine else [False],
        [0, 1, math.inf] if are_fixed else [0],
        [False] if options.reload else [False, True],
    )
    yield from (_Layout(*choice) for choice in choices)


def _plan(fir: FixedFir, options: Options, layout: _Layout) -> Plan | None:
    """None if the layout does not suit the filter."""
    input_lanes, output_lanes = lane_counts(fir, options.lanes)
    full_rate = _word_clocking(fir, options)
    subs: dict[tuple[int, int], list[SubFilter]] = {}
    for lane in range(output_lanes):
        outputs = range(lane, full_rate.up * output_lanes, output_lanes)
        for component, wholes in enumerate(_real_filters(fir, options, layout, outputs)):
            parts = [_reduced(whole, fir, options, layout) for whole in wholes]
            if None in parts:
                return None
            subs[lane, component] = [
                one
                for part in parts
                for sub in part or ()
                for one in branches.by_input_lane(sub, input_lanes)
            ]
    clocking = _clocking(fir, options, layout, [sub for path in subs.values() for sub in path])
    is_direct = options.taps_change or options.channels > 1 or layout.shares_iq
    span = partial(term_span, fir, options)
    paths = []
    for (lane, component), path in subs.items():
        chains = [
            schedule(
                sub,
                clocking._replace(up=len(sub.branches)),
                span,
                is_direct and sub.has_multipliers,
            )
            for sub in path
        ]
        paths.append(Path(lane, component, chains))
    plan = Plan(options, clocking, layout.shares_iq, fir, paths, layout.recombines)
    if layout.moved_powers > 1 and any(
        len({term.taps for term in cell.terms.values()}) > _MAX_TAPS_FOR_ALL_POWERS
        for chain in plan.chains
        for cell in chain.cells.values()
        if chain.multipliers
    ):
        return None
    return plan


def _real_filters(
    fir: FixedFir, options: Options, layout: _Layout, outputs: range
) -> list[list[SubFilter]]:
    """For each component of one lane's outputs, the real filters that add up to it.

    With complex taps, I = re * x_I - im * x_Q and Q = im * x_I + re * x_Q.
    """
    has_q = options.iq and not layout.shares_iq
    # Each is the input's component, the taps' part and a sign.
    recipes = [[(0, 0, 1)], [(1, 0, 1)]][: 1 + has_q]
    if fir.has_complex_taps:
        recipes = [[(0, 0, 1), (1, 1, -1)][: 1 + has_q], [(0, 1, 1), (1, 0, 1)][: 1 + has_q]]
    sets = fir, *options.tap_sets
    return [
        [
            SubFilter(
                branches.polyphase_branches(sets, part, outputs), Source(0, source), part, sign
            )
            for source, part, sign in recipe
        ]
        for recipe in recipes
    ]


def _reduced(
    whole: SubFilter, fir: FixedFir, options: Options, layout: _Layout
) -> list[SubFilter] | None:
    """The sub-filters that do the work of `whole` with fewer products."""
    if options.architecture == "shift_add":
        terms = [branches.without_zeros(branch) for branch in whole.branches]
        return [replace(whole, branches=terms, has_multipliers=False)]
    subs = branches.sums_and_differences(whole) if layout.recombines else [whole]
    if subs is None:
        return None
    subs = [_with_pairs(sub, fir, options) for sub in subs]
    if layout.skips_zeros:
        subs = [sub.with_branches([*map(branches.without_zeros, sub.branches)]) for sub in subs]
    if layout.moved_powers:
        most = 1 if layout.moved_powers == 1 else None
        subs = [one for sub in subs for one in branches.split_powers_of_two(sub, most)]
    return [*map(branches.without_empty_branches, subs)] if layout.recombines else subs


def _with_pairs(sub: SubFilter, fir: FixedFir, options: Options) -> SubFilter:
    """Lets mirrored taps share a product, if all the branches have the same symmetry."""
    if options.reload:  # only a symmetry that any new taps will have counts
        last = len(fir.integers) - 1
        ends = (branch[0].number + branch[-1].number for branch in sub.branches if branch)
        sign = int(options.reload == "symmetric" and all(end == last for end in ends))
    else:
        sub = sub.with_branches([*map(branches.trimmed, sub.branches)])
        sign = branches.symmetry(sub.branches)
    # Each product is cut on its own. And the far samples of a chain must all be in one lane.
    if not sign or fir.cut_bits or (options.lanes > 1 and len(sub.branches) > 1):
        return sub
    return replace(sub, branches=[*map(branches.paired, sub.branches)], mirror_sign=sign)


def _clocking(fir: FixedFir, options: Options, layout: _Layout, subs: list[SubFilter]) -> Clocking:
    clocking = _word_clocking(fir, options)
    up, down, period, _ = clocking
    if options.architecture == "folded":
        allowed = (options.clocks_per_sample or MAX_CLOCKS_PER_SAMPLE) // (1 + layout.shares_iq)
        # With this many steps in a period, one multiplier can do all the work of each sub-filter.
        enough = max(
            [up, *(max(map(len, s.branches)) * len(s.branches) for s in subs if s.has_multipliers)]
        )
        period = min(allowed, -(-enough // down)) * down
    # A word of several outputs is complete only when the last of them has its input.
    input_lanes, output_lanes = lane_counts(fir, options.lanes)
    last_input = (output_lanes - 1) * fir.decimation // fir.interpolation // input_lanes
    delay = last_input * period // down
    if options.taps_change:
        # Each output ends as late as it can, so that the next does not begin before an input.
        delay += -(-(period // down) // up) - 1
    return Clocking(up, down, period, delay)


def term_span(fir: FixedFir, options: Options, term: Term, mirror_sign: int) -> Span:
    """The span of a term's product, for any taps that the hardware may be given."""
    taps: tuple[int, ...] = term.taps
    if options.tap_bits:
        taps = -(1 << (options.tap_bits - 1)), (1 << (options.tap_bits - 1)) - 1
    operand = Span(fir.input.lowest, fir.input.highest)
    if term.far is not None and not term.is_centre:
        operand = operand.plus(operand, mirror_sign)
    ends = operand.lowest, operand.highest
    products = [
        cut_product(tap, end, fir.cut_bits) for tap in (min(taps), max(taps)) for end in ends
    ]
    return Span(min(products), max(products))
