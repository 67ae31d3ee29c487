"""Turns the rows of a mask into bands. mask_band.py defines a band's share."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from .band import Band
from .mask_band import MaskBand, MaskLine
from .mask_rows import MaskRow, check_overlap

# Where the mask has no upper limit above a lower one, the design gets this much room, in decibels.
_IMPLIED_ROOM_DB = 1.0
# An upper limit that falls from a passband is cut into steps of this many decibels. The share grows
# from step to step, so that the margin stays large beside the noise of integer taps.
_STEP_DB = 20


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

    lines = list(_lines(rows, log_frequency))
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


def _transitions(lines: list[MaskLine]) -> dict[int, int]:
    """Finds the lines that lead away from a passband, and would let its gain through.

    It maps the index of each to that of the first such line beside the passband.
    """
    found = {}
    for index, passband in enumerate(lines):
        for step, end in ((-1, 0), (1, 1)) if passband.lower_db else ():
            assert passband.lower_db
            at = index + step
            while 0 <= at < len(lines) and not lines[at].lower_db:
                if min(lines[at].upper_db) < passband.lower_db[end]:
                    break
                found[at] = index + step
                at += step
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
