"""Turns the rows of a mask into bands. mask_band.py defines a band's share."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from .band import Band
from .mask_band import MaskBand, MaskLine
from .mask_rows import MaskRow, check_overlap

# Where the mask has no upper limit above a lower one, the design gets this much room, in decibels.
_IMPLIED_ROOM_DB = 1.0
# An upper limit that falls from a passband is cut into steps of this many decibels. The share grows
# from step to step, so that the margin stays large beside the noise of integer taps.
_STEP_DB = 20
# Where a limit falls from a flat top, its first this many decibels are part of the transition.
# Otherwise a wide flat top could fill with lobes as high as the passband.
_SKIRT_DB = 20


def mask_bands(rows: list[MaskRow], fs: float, log_frequency: bool) -> list[Band]:
    """The bands for checked rows, in ascending order."""
    rows = _extended_to_the_ends(rows, fs / 2)

    def place(f: float) -> float:
        """-fs / 2 and fs / 2 are one frequency."""
        return abs(f) if f == -fs / 2 else f

    rows_at = defaultdict(list)
    for row in rows:
        rows_at[place(row.f)].append(row)
    for together in rows_at.values():
        check_overlap(together)

    lines = _with_skirts_cut(list(_lines(rows, log_frequency)))
    limits_at = defaultdict(list)
    for line in lines:
        for f in line.lo, line.hi:
            limits_at[place(f)].append(tuple(map(float, line.limits_at(f))))

    def share_at(line: MaskLine, f: float) -> float:
        """The width that all the lines at `f` have in common, as a fraction of this one's."""
        lowers, uppers = zip(*limits_at[place(f)], strict=True)
        lower, upper = line.limits_at(f)
        return float((min(uppers) - max(lowers)) / (upper - lower)) if max(lowers) > 0 else 1.0

    shares = [min(share_at(line, line.lo), share_at(line, line.hi)) for line in lines]
    transitions = _transitions(lines)
    bands: list[Band] = []
    for index, (line, share) in enumerate(zip(lines, shares, strict=True)):
        if index in transitions:  # like a gap, it keeps the passband's margin all the way
            share = min(share, shares[transitions[index]])
            bands.append(MaskBand(line.lo, line.hi, line, share, is_transition=True))
        else:
            bands += _in_steps(line, share)
    return bands


def _extended_to_the_ends(rows: list[MaskRow], nyquist: float) -> list[MaskRow]:
    """A table that ends in a stopband means that its last limit holds from there on."""
    first, last, lowest = rows[0], rows[-1], -nyquist if rows[0].f < 0 else 0.0
    before = [first._replace(f=lowest)] if first.f > lowest and _only_stops(first) else []
    after = [last._replace(f=nyquist)] if last.f < nyquist and _only_stops(last) else []
    return [*before, *rows, *after]


def _only_stops(row: MaskRow) -> bool:
    return row.lower_db == -math.inf and row.upper_db < math.inf


def _lines(rows: list[MaskRow], log_frequency: bool) -> Iterator[MaskLine]:
    """A line between each two rows, and one of no width for a limit that no such line covers."""
    spans = [_shared_limits(one, other) for one, other in pairwise(rows) if one.f < other.f]
    ends = [end for span in spans for end in span]
    for f in {row.f for row in rows}:
        lower, upper = _tightest([row for row in rows if row.f == f])
        if (lower, upper) != _tightest([end for end in ends if end.f == f]):
            point = next(row for row in rows if row.f == f)._replace(lower_db=lower, upper_db=upper)
            spans.append((point, point))
    highest_lower = max(row.lower_db for row in rows)
    highest_upper = max(
        (row.upper_db for row in rows if row.upper_db < math.inf), default=-math.inf
    )
    implied = highest_upper
    if implied <= highest_lower:
        implied = max(highest_lower + _IMPLIED_ROOM_DB, 0)

    for one, other in sorted(spans, key=lambda span: (span[0].f, span[1].f)):
        has_lower, has_upper = one.lower_db > -math.inf, one.upper_db < math.inf
        slopes = (one.lower_db, one.upper_db) != (other.lower_db, other.upper_db)
        if log_frequency and slopes and one.f * other.f <= 0:
            raise one.error(
                f"and {other} have different limits, but a logarithmic frequency axis cannot reach "
                "0. Keep the limits level there, or leave out log_frequency."
            )
        if has_lower or has_upper:
            yield MaskLine(
                one.f,
                other.f,
                (one.lower_db, other.lower_db) if has_lower else None,
                (one.upper_db, other.upper_db) if has_upper else (implied, implied),
                log_frequency and slopes,
                not has_upper,
            )


def _shared_limits(one: MaskRow, other: MaskRow) -> tuple[MaskRow, MaskRow]:
    """The two rows, without any limit that only one of them has."""
    if -math.inf in (one.lower_db, other.lower_db):
        one, other = one._replace(lower_db=-math.inf), other._replace(lower_db=-math.inf)
    if math.inf in (one.upper_db, other.upper_db):
        one, other = one._replace(upper_db=math.inf), other._replace(upper_db=math.inf)
    return one, other


def _tightest(rows: list[MaskRow]) -> tuple[float, float]:
    return (
        max((row.lower_db for row in rows), default=-math.inf),
        min((row.upper_db for row in rows), default=math.inf),
    )


def _flat_tops(lines: list[MaskLine]) -> Iterator[tuple[list[int], int | None]]:
    """Finds each run of lines that leads away from a passband, and would let its gain through.

    With their indices comes that of the skirt, if there is one: the next line, if it falls from
    their level.
    """
    for index, passband in enumerate(lines):
        for step, end in ((-1, 0), (1, 1)) if passband.lower_db else ():
            assert passband.lower_db
            run, skirt, at = [], None, index + step
            while 0 <= at < len(lines) and not lines[at].lower_db:
                if min(lines[at].upper_db) < passband.lower_db[end]:
                    skirt = at if lines[at].upper_db[1 - end] >= passband.lower_db[end] else None
                    break
                run.append(at)
                at += step
            if run:
                yield run, skirt


def _with_skirts_cut(lines: list[MaskLine]) -> list[MaskLine]:
    """Cuts each skirt that falls far into two lines."""
    cut, skirts = [], {skirt for _, skirt in _flat_tops(lines)}
    for index, line in enumerate(lines):
        first, last = line.upper_db
        level = max(first, last) - _SKIRT_DB
        if index in skirts and min(first, last) < level - 1:
            f = line.frequency_at((level - first) / (last - first))
            cut.append(replace(line, hi=f, upper_db=(first, level)))
            cut.append(replace(line, lo=f, upper_db=(level, last)))
        else:
            cut.append(line)
    return cut


def _transitions(lines: list[MaskLine]) -> dict[int, int]:
    """Maps the index of each line in a transition to that of its line beside the passband."""
    found: dict[int, int] = {}
    flat_tops = list(_flat_tops(lines))
    stopbands = {index for index, line in enumerate(lines) if not line.lower_db}
    stopbands -= {index for run, skirt in flat_tops for index in (*run, skirt)}
    for run, skirt in flat_tops:
        found |= dict.fromkeys(run, run[0])
        if skirt is not None and stopbands & {skirt - 1, skirt + 1}:
            found[skirt] = run[0]
    return found


def _in_steps(line: MaskLine, share: float) -> list[MaskBand]:
    """Cuts an upper limit that falls far into steps, whose shares grow until one of them is 1."""
    fall_db = line.upper_db[0] - line.upper_db[1]
    cuts = 0
    if not line.lower_db:
        cuts = min(round(abs(fall_db) / _STEP_DB) - 1, round(-20 * math.log10(share) / _STEP_DB))
    fractions = [step * _STEP_DB / abs(fall_db) for step in range(1, cuts + 1)]
    shares = [min(share * 10 ** (step * _STEP_DB / 20), 1) for step in range(len(fractions) + 1)]
    if fall_db < 0:
        fractions, shares = [1 - fraction for fraction in reversed(fractions)], shares[::-1]
    edges = [line.lo, *map(line.frequency_at, fractions), line.hi]
    return [
        MaskBand(lo, hi, line, part) for (lo, hi), part in zip(pairwise(edges), shares, strict=True)
    ]
