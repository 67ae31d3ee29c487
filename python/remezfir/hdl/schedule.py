"""Which product each cell of a filter adds at each step.

Every architecture is a chain of cells, along which partial sums move towards the output, one cell
for each output that is given. So a cell works ahead, on an output that is not yet due. When that
output's last input arrives, little is left to do: the latency is short whatever the length, and
no output waits for a later input to push it out.
"""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from ..fixed import FixedFir


class Term(NamedTuple):
    """tap * (x[lag] +- x[mirror]), where x[0] is the newest input."""

    tap: int
    lag: int
    mirror: int | None = None


@dataclass
class Cell:
    terms: dict[int, Term] = field(default_factory=dict)  # by step
    lowest: int = 0  # of the sums that it holds
    highest: int = 0


class Clocking(NamedTuple):
    """In every `period` steps, `down` inputs are taken and `up` outputs given."""

    up: int
    down: int
    period: int

    def taken_at(self, index: int) -> int:
        return -(-index * self.period // self.down)

    def given_at(self, index: int) -> int:
        return index * self.period // self.up

    def newest_at(self, step: int) -> int:
        return step * self.down // self.period

    def next_output_at(self, step: int) -> int:
        return -(-step * self.up // self.period)

    @property
    def waits(self) -> bool:
        """Whether a sum stays in a cell for more than one step."""
        return self.up < self.period

    @property
    def takes(self) -> list[int]:
        return [self.taken_at(index) for index in range(self.down)]

    @property
    def gives(self) -> list[int]:
        return [self.given_at(index) for index in range(self.up)]


class Schedule(NamedTuple):
    clocking: Clocking
    cells: dict[int, Cell]  # by how many outputs ahead they work, the furthest first
    mirror_sign: int = 1


def for_shared_products(fir: FixedFir) -> Schedule:
    """Every term is of the newest input, so that one adder graph serves them all."""
    clocking, branches = _polyphase(fir)
    stride = max(clocking.up // clocking.down, 1)  # an input stays for at least this many steps
    leads = []
    for output, branch in enumerate(branches):
        due, newest = clocking.given_at(output), output * clocking.down // clocking.up
        arrivals = (clocking.taken_at(newest - term.lag) for term in branch)
        leads.append([(due - arrival) // stride * stride for arrival in arrivals])
    return Schedule(clocking, _cells(fir, clocking, branches, leads, 1))


def for_multipliers(fir: FixedFir, clocks_per_sample: int | None) -> Schedule:
    """A cell does one product at each step. None is the full rate.

    If every polyphase branch is symmetric, a product serves two taps.
    """
    clocking, branches = _polyphase(fir)
    sign = next((sign for sign in (1, -1) if all(_mirrors(one, sign) for one in branches)), 0)
    if sign:
        branches = [_paired(branch) for branch in branches]
    if clocks_per_sample is not None:
        enough = -(-max(1, *map(len, branches)) * clocking.up // clocking.down)  # for one cell
        clocking = clocking._replace(period=min(clocks_per_sample, enough) * clocking.down)
    leads = [list(range(len(branch))) for branch in branches]
    return Schedule(clocking, _cells(fir, clocking, branches, leads, sign), sign)


def _polyphase(fir: FixedFir) -> tuple[Clocking, list[list[Term]]]:
    """The terms of each output in a period, the newest first. Zero taps have none."""
    common = math.gcd(fir.interpolation, fir.decimation)
    up, down, taps = fir.interpolation // common, fir.decimation // common, fir.integers[::common]
    branches = [
        [Term(tap, lag) for lag, tap in enumerate(taps[output * down % up :: up]) if tap]
        for output in range(up)
    ]
    return Clocking(up, down, max(up, down)), branches


def _mirrors(branch: list[Term], sign: int) -> bool:
    return all(one.tap == sign * other.tap for one, other in zip(branch, branch[::-1], strict=True))


def _paired(branch: list[Term]) -> list[Term]:
    half = zip(branch[: (len(branch) + 1) // 2], branch[::-1], strict=False)
    return [one if one is other else one._replace(mirror=other.lag) for one, other in half]


def _cells(
    fir: FixedFir, clocking: Clocking, branches: list[list[Term]], leads: list[list[int]], sign: int
) -> dict[int, Cell]:
    """`leads` says how many steps before its output is due each term is added."""
    cells: dict[int, Cell] = defaultdict(Cell)
    ends = fir.input.lowest, fir.input.highest
    for output, (branch, early) in enumerate(zip(branches, leads, strict=True)):
        lowest = highest = 0
        for (tap, lag, mirror), lead in zip(branch[::-1], early[::-1], strict=True):
            step = clocking.given_at(output) - lead
            still_to_come = output * clocking.down // clocking.up - clocking.newest_at(step)
            cell = cells[output - clocking.next_output_at(step)]
            cell.terms[step % clocking.period] = Term(
                tap, lag - still_to_come, None if mirror is None else mirror - still_to_come
            )
            for factor in [tap] if mirror is None else [tap, sign * tap]:
                lowest += min(factor * end for end in ends)
                highest += max(factor * end for end in ends)
            cell.lowest, cell.highest = min(cell.lowest, lowest), max(cell.highest, highest)
    ordered = dict(sorted(cells.items(), reverse=True))
    lowest = highest = 0
    for cell in ordered.values():  # sums that it adds nothing to pass through it too
        cell.lowest = lowest = min(cell.lowest, lowest)
        cell.highest = highest = max(cell.highest, highest)
    return ordered
