"""Decides which product each cell of a filter adds at each step.

Every architecture is a chain of cells. Each time that an output is given, the partial sums move one
cell towards the output. So the cell at position N works on the output that is due N outputs later.
When an output's last input arrives, little is left to do. The latency is therefore short at any
filter length, and no output waits for a later input to push it out.

A "cell" adds one product to a partial sum, and holds the result. A "step" is a clock cycle in which
the filter advances. A term's "lead" is how many steps before its output is due the term is added.

For example, take four taps h0 to h3, and decimation by 2. The input xN arrives at step N, and the
output y2 = h0 x4 + h1 x3 + h2 x2 + h3 x1 is due at step 4. The two cells add these products:

    step    cell 1         cell 0         lead of y2's term
    1       h3 x1 to y2    h1 x1 to y1    3
    2       h2 x2 to y2    h0 x2 to y1    2     y1 is given, and y2's sum moves to cell 0
    3       h3 x3 to y3    h1 x3 to y2    1
    4       h2 x4 to y3    h0 x4 to y2    0     y2 is given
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
    """One cell's term at each step, and the range of the partial sums that it holds."""

    terms: dict[int, Term] = field(default_factory=dict)  # by step
    lowest: int = 0
    highest: int = 0


class Clocking(NamedTuple):
    """In every `period` steps, the filter takes `down` inputs and gives `up` outputs.

    Both are spread evenly. Input i arrives at step ceil(i * period / down), and output k is
    completed at step floor(k * period / up).
    """

    up: int
    down: int
    period: int

    def input_step(self, index: int) -> int:
        return -(-index * self.period // self.down)

    def output_step(self, index: int) -> int:
        return index * self.period // self.up

    def newest_at(self, step: int) -> int:
        """The index of the newest input that has arrived by `step`."""
        return step * self.down // self.period

    def next_output_at(self, step: int) -> int:
        """The index of the first output that is completed at or after `step`."""
        return -(-step * self.up // self.period)

    @property
    def accumulates(self) -> bool:
        """Whether a sum stays in a cell for more than one step."""
        return self.up < self.period

    @property
    def input_steps(self) -> list[int]:
        return [self.input_step(index) for index in range(self.down)]

    @property
    def output_steps(self) -> list[int]:
        return [self.output_step(index) for index in range(self.up)]


class Schedule(NamedTuple):
    """The work of every cell.

    `mirror_sign` is 1 if paired samples are added, -1 if they are subtracted, and 0 if the taps
    have no symmetry to use.
    """

    clocking: Clocking
    cells: dict[int, Cell]  # by position in the chain, the furthest from the output first
    mirror_sign: int = 1


def schedule_shift_add(fir: FixedFir) -> Schedule:
    """Schedules the transposed form. All terms use the newest input, and so one adder graph."""
    clocking, branches = _polyphase(fir)
    # An input stays for at least this many steps.
    steps_per_input = max(clocking.up // clocking.down, 1)
    leads = []
    for output, branch in enumerate(branches):
        due = clocking.output_step(output)
        newest = output * clocking.down // clocking.up
        arrivals = (clocking.input_step(newest - term.lag) for term in branch)
        leads.append([(due - arrival) // steps_per_input * steps_per_input for arrival in arrivals])
    return Schedule(clocking, _cells(fir, clocking, branches, leads, 1))


def schedule_multipliers(fir: FixedFir, clocks_per_sample: int | None) -> Schedule:
    """Schedules one product per cell and step. `clocks_per_sample` is None for the full rate.

    If every polyphase branch is symmetric, or every one antisymmetric, a product serves two taps.
    """
    clocking, branches = _polyphase(fir)
    sign = next(
        (sign for sign in (1, -1) if all(_is_symmetric(branch, sign) for branch in branches)), 0
    )
    if sign:
        branches = [_paired(branch) for branch in branches]
    if clocks_per_sample is not None:
        # With this many clocks for each input, a single cell can do all the work.
        enough = -(-max(1, *map(len, branches)) * clocking.up // clocking.down)
        clocking = clocking._replace(period=min(clocks_per_sample, enough) * clocking.down)
    leads = [list(range(len(branch))) for branch in branches]
    return Schedule(clocking, _cells(fir, clocking, branches, leads, sign), sign)


def _polyphase(fir: FixedFir) -> tuple[Clocking, list[list[Term]]]:
    """The full-rate clocking, and the polyphase branch of each output in a period.

    A branch has a term for each non-zero tap, starting with the newest sample's.
    """
    common = math.gcd(fir.interpolation, fir.decimation)
    up = fir.interpolation // common
    down = fir.decimation // common
    taps = fir.integers[::common]
    branches = [
        [Term(tap, lag) for lag, tap in enumerate(taps[output * down % up :: up]) if tap]
        for output in range(up)
    ]
    return Clocking(up, down, max(up, down)), branches


def _is_symmetric(branch: list[Term], sign: int) -> bool:
    """Whether the branch's non-zero taps equal `sign` times their reverse."""
    return all(
        term.tap == sign * mirror.tap for term, mirror in zip(branch, branch[::-1], strict=True)
    )


def _paired(branch: list[Term]) -> list[Term]:
    """Merges each term with its mirror image. A centre term stays single."""
    pairs = zip(branch[: (len(branch) + 1) // 2], branch[::-1], strict=False)
    return [term if term is mirror else term._replace(mirror=mirror.lag) for term, mirror in pairs]


def _cells(
    fir: FixedFir, clocking: Clocking, branches: list[list[Term]], leads: list[list[int]], sign: int
) -> dict[int, Cell]:
    """Assigns each term to a cell and a step, and finds the range of each cell's sums.

    leads[k][i] is how many steps before output k is due its term i is added. The term's lags are
    changed to count from the input that is the newest at that step.
    """
    cells: dict[int, Cell] = defaultdict(Cell)
    input_extremes = fir.input.lowest, fir.input.highest
    for output, (branch, branch_leads) in enumerate(zip(branches, leads, strict=True)):
        lowest = highest = 0
        for (tap, lag, mirror), lead in zip(branch[::-1], branch_leads[::-1], strict=True):
            step = clocking.output_step(output) - lead
            # This many more inputs arrive after this step, up to the newest that the output uses.
            inputs_until_due = output * clocking.down // clocking.up - clocking.newest_at(step)
            cell = cells[output - clocking.next_output_at(step)]
            cell.terms[step % clocking.period] = Term(
                tap, lag - inputs_until_due, None if mirror is None else mirror - inputs_until_due
            )
            for factor in [tap] if mirror is None else [tap, sign * tap]:
                lowest += min(factor * end for end in input_extremes)
                highest += max(factor * end for end in input_extremes)
            cell.lowest, cell.highest = min(cell.lowest, lowest), max(cell.highest, highest)
    ordered = dict(sorted(cells.items(), reverse=True))
    lowest = highest = 0
    for cell in ordered.values():  # a cell must also hold every sum from the cells before it
        cell.lowest = lowest = min(cell.lowest, lowest)
        cell.highest = highest = max(cell.highest, highest)
    return ordered
