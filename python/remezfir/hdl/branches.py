"""Splits a filter into real sub-filters, and finds the products that they can do without.

Each word of the output has a lane for each of its samples, and a lane has one component, or I and
Q. Each component of each lane is the sum of sub-filters. A sub-filter reads one component of one
lane of the input, and has a list of terms, a *branch*, for each result that it gives in a period.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..fixed import FixedFir


class Term(NamedTuple):
    """tap * (x[near] +- x[far]), where x[0] is the first input of the period.

    Attributes:
        taps: the tap in each stored set.
        number: its place among the filter's taps.
        far: None if the taps are not paired. It equals `near` for a centre tap, which has no pair.
    """

    taps: tuple[int, ...]
    number: int
    near: int
    far: int | None = None
    is_centre: bool = False


Branch = list[Term]  # the newest sample's term first


class Use(NamedTuple):
    """An output takes `sign` times the result of one of a sub-filter's branches."""

    branch: int
    sign: int


class Source(NamedTuple):
    """One signal in the input word. `component` is 0 for I or a real input, and 1 for Q."""

    lane: int
    component: int


@dataclass(frozen=True)
class SubFilter:
    """A real filter on one signal of the input.

    Attributes:
        part: 0 if its taps are the real parts of the filter's, and 1 for the imaginary parts.
        sign: whether its results are added to the output, or subtracted.
        mirror_sign: 1 if paired samples are added, and -1 if they are subtracted.
        uses: what each output of a period takes from it. None if branch k is simply for output k.
    """

    branches: list[Branch]
    source: Source
    part: int
    sign: int
    far_source: Source | None = None
    mirror_sign: int = 1
    uses: tuple[Use | None, ...] | None = None
    has_multipliers: bool = True

    def with_branches(self, branches: list[Branch]) -> SubFilter:
        return replace(self, branches=branches)


def polyphase_branches(sets: Sequence[FixedFir], part: int, outputs: Sequence[int]) -> list[Branch]:
    """The terms of each of the numbered output samples, zero taps included."""
    up, down = sets[0].interpolation, sets[0].decimation
    taps = list(zip(*(one.tap_parts[part] for one in sets), strict=True))
    branches = []
    for output in outputs:
        newest, phase = divmod(output * down, up)
        numbers = range(phase, len(taps), up)
        branches.append([Term(taps[k], k, newest - lag) for lag, k in enumerate(numbers)])
    return branches


def trimmed(branch: Branch) -> Branch:
    """Without the zero taps at either end."""
    kept = [index for index, term in enumerate(branch) if any(term.taps)]
    return branch[kept[0] : kept[-1] + 1] if kept else []


def without_zeros(branch: Branch) -> Branch:
    return [term for term in branch if any(term.taps)]


def mirrors(first: Branch, second: Branch, sign: int) -> bool:
    """Whether one branch's taps are `sign` times the reverse of the other's."""
    return len(first) == len(second) and all(
        term.taps == tuple(sign * tap for tap in other.taps)
        for term, other in zip(first, second[::-1], strict=True)
    )


def symmetry(branches: Sequence[Branch]) -> int:
    """1 if every branch is symmetric, -1 if every one is antisymmetric, and otherwise 0."""
    signs = (sign for sign in (1, -1) if all(mirrors(one, one, sign) for one in branches))
    return next(signs, 0)


def paired(branch: Branch) -> Branch:
    """Merges each term with its mirror image."""
    pairs = zip(branch[: (len(branch) + 1) // 2], branch[::-1], strict=False)
    return [term._replace(far=other.near, is_centre=term is other) for term, other in pairs]


def unpaired(branch: Branch, mirror_sign: int) -> Branch:
    terms = [term._replace(far=None, is_centre=False) for term in branch]
    return terms + [
        Term(tuple(mirror_sign * tap for tap in term.taps), term.number, term.far)
        for term in branch[::-1]
        if term.far is not None and not term.is_centre
    ]


def split_powers_of_two(sub: SubFilter, most: int | None) -> list[SubFilter]:
    """Moves taps that are powers of two to a sub-filter of shifts and adders.

    It moves the `most` largest of each branch, or all of them for None.
    """
    kept, moved = [], []
    for branch in sub.branches:
        powers = [term for term in branch if abs(term.taps[0]).bit_count() == 1]
        chosen = set(sorted(powers, key=lambda term: -abs(term.taps[0]))[:most])
        kept.append([term for term in branch if term not in chosen])
        moved.append(unpaired([term for term in branch if term in chosen], sub.mirror_sign))
    return [sub.with_branches(kept), replace(sub, branches=moved, has_multipliers=False)]


def sums_and_differences(sub: SubFilter) -> list[SubFilter] | None:
    """Rewrites an interpolator so that every branch has a symmetry, and gives twice the output.

    The branches of a linear-phase interpolator mirror each other in pairs, p and q. Their sum and
    their difference are each symmetric or antisymmetric, and

        2 y_p = (h_p + h_q) x + (h_p - h_q) x        2 y_q = (h_p + h_q) x - (h_p - h_q) x

    Returns a sub-filter for each kind of symmetry, or None if some branch has no mirror image.
    """
    branches: dict[int, list[Branch]] = {1: [], -1: []}
    uses: dict[int, list[Use | None]] = {sign: [None] * len(sub.branches) for sign in branches}
    waiting: dict[tuple[int, ...], int] = {}

    def add(terms: Branch, signs: dict[int, int]) -> None:
        kind = symmetry([terms])
        for output, sign in signs.items():
            uses[kind][output] = Use(len(branches[kind]), sign)
        branches[kind].append(terms)

    for output, branch in enumerate(sub.branches):
        taps = tuple(term.taps[0] for term in branch)
        images = (tuple(sign * tap for tap in taps[::-1]) for sign in (1, -1))
        if not any(taps):
            continue
        if symmetry([trimmed(branch)]):
            add(trimmed(_combined(branch, branch, 1)), {output: 1})
        elif (image := next((one for one in images if one in waiting), None)) is not None:
            first = waiting.pop(image)
            for sign in 1, -1:
                add(trimmed(_combined(sub.branches[first], branch, sign)), {first: 1, output: sign})
        elif waiting.setdefault(taps, output) != output:
            return None
    if waiting:
        return None
    return [
        replace(sub, branches=branches[kind], uses=tuple(uses[kind]))
        for kind in branches
        if branches[kind]
    ]


def _combined(first: Branch, second: Branch, sign: int) -> Branch:
    return [
        term._replace(taps=(term.taps[0] + sign * other.taps[0],))
        for term, other in zip(first, second, strict=True)
    ]


def without_empty_branches(sub: SubFilter) -> SubFilter:
    """For a sub-filter with `uses`. The branches that remain then share all the period's steps."""
    assert sub.uses
    kept = {old: new for new, old in enumerate(k for k, one in enumerate(sub.branches) if one)}
    uses = (
        use._replace(branch=kept[use.branch]) if use and use.branch in kept else None
        for use in sub.uses
    )
    return replace(sub, branches=[sub.branches[old] for old in kept], uses=tuple(uses))


def by_input_lane(sub: SubFilter, lanes: int) -> list[SubFilter]:
    """A sub-filter for each lane of the input that has terms. They count inputs in whole words."""
    subs = []
    for lane in range(lanes):
        branches = [
            [term for term in branch if term.near % lanes == lane] for branch in sub.branches
        ]
        if not any(branches):
            continue
        far = next(term.far for branch in branches for term in branch)
        in_words = [
            [
                term._replace(near=term.near // lanes, far=term.far and term.far // lanes)
                for term in branch
            ]
            for branch in branches
        ]
        subs.append(
            replace(
                sub,
                branches=in_words,
                source=sub.source._replace(lane=lane),
                far_source=None if far is None else sub.source._replace(lane=far % lanes),
            )
        )
    return subs
