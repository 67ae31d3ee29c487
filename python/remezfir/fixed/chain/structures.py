"""Lists the ways to split a change of rate into stages, ranked by a rough guess at their size.

From the high side, a structure has up to two CIC filters, some half-bands, perhaps one other FIR
filter, and a last FIR filter. That one makes up for the droop of all the others, and may be
rational.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from ...spec import decibels
from ..fir import MAX_RATE
from .cic import MAX_RATES, moving_average
from .request import DB_PER_BIT, Request, clocks_for

# A filter is built from adders, and not from DSP slices, if that takes fewer LUTs than this for
# each slice that it saves.
LUTS_PER_DSP = 400
MAX_STAGE_TAPS = 16_384

# A higher order, or more droop to make up for, would amplify the noise at the passband's edge.
_MAX_ORDER, _MAX_DROOP_DB = 8, 7
_MAX_MIDDLE_FACTOR = 16
# The other stages keep their aliases this far below the limit, since the passband's ripple lifts
# them.
MARGIN_DB = 0.1


class Step(NamedTuple):
    """`kind` is "cic", "half-band", "fir" or "last". `before` is the earlier steps' factor."""

    kind: str
    factor: int
    before: int
    order: int = 0


class Size(NamedTuple):
    dsps: int
    luts: float


Structure = tuple[Step, ...]


def ranked_structures(request: Request) -> list[tuple[Size, Structure]]:
    """The smallest first: by DSP slices, and then by logic."""
    order_of = cache(lambda before, rate: _cic_order(request, before, rate))
    size_of = cache(lambda step: _guessed_size(request, step))
    ranked = []
    for factors in _splits(request):
        steps, before = [], 1
        for kind, factor in factors:
            if factor > 1 or kind == "last":
                steps.append(
                    Step(kind, factor, before, order_of(before, factor) if kind == "cic" else 0)
                )
            before *= factor
        sizes = [size_of(step) for step in steps]
        if all(sizes) and _droop_db(request, steps) <= _MAX_DROOP_DB:
            dsps, luts = zip(*filter(None, sizes), strict=True)
            ranked.append((Size(sum(dsps), sum(luts)), tuple(steps)))
    return sorted(ranked)


def _splits(request: Request) -> Iterator[list[tuple[str, int]]]:
    total, denominator = request.ratio.as_integer_ratio()
    small = [one for one in range(1, math.isqrt(total) + 1) if total % one == 0]
    divisors = sorted({*small, *(total // one for one in small)})
    for first in divisors[1:] if request.min_rate else divisors:
        for second in [1] if request.min_rate or first == 1 else divisors:
            rest, is_left = divmod(total, first * second)
            for halves in range(0 if is_left else (rest & -rest).bit_length()):
                for middle in (1, *range(3, _MAX_MIDDLE_FACTOR + 1)):
                    last, is_left = divmod(rest >> halves, middle)
                    if not is_left and last >= denominator:
                        cics = [("cic", first), ("cic", second)]
                        yield [*cics, *[("half-band", 2)] * halves, ("fir", middle), ("last", last)]


def max_cic_rate(request: Request, step: Step) -> int | None:
    """The rate at which the low side is down to `min_rate`."""
    if not request.min_rate:
        return None
    return max(
        math.ceil(step.factor * request.low_rate / request.min_rate * (1 - 1e-12)), step.factor + 1
    )


def _cic_order(request: Request, before: int, rate: int) -> int:
    """The lowest order that rejects its own aliases. The last filter helps, beyond the passband."""
    f = np.linspace(request.passband, request.protected, 16, endpoint=False)
    help_db = 20 * np.log10(np.cos(np.linspace(0, np.pi / 2, 16, endpoint=False)))
    fs = request.high_rate / before
    db_per_order = 20 * np.log10(np.sin(np.pi * (1 / rate - f / fs)) / np.sin(np.pi * f / fs))
    wanted_db = request.atten_db + request.ripple_db / 2 + MARGIN_DB + help_db
    if db_per_order.min() <= 0:
        return _MAX_ORDER + 1
    return max(math.ceil((wanted_db / db_per_order).max()), 1)


def _droop_db(request: Request, steps: list[Step]) -> float:
    cics = (step for step in steps if step.kind == "cic")
    edge = np.array(request.passband / request.high_rate)
    return -sum(
        step.order * decibels(float(moving_average(edge * step.before, step.factor)))
        for step in cics
    )


def guessed_taps(request: Request, step: Step) -> int:
    """Kaiser's estimate: (-20 log10(sqrt(dp ds)) - 13) / (14.6 times the transition's width)."""
    fs = request.high_rate / step.before
    stopband, passband = fs / step.factor - request.protected, request.passband
    deviation = request.passband_deviation
    if step.kind == "half-band":
        passband, deviation = request.protected, request.stopband_deviation
    elif step.kind == "last":
        fs *= request.ratio.denominator
        stopband = request.stopband or request.low_rate - passband
    if stopband <= passband:
        return MAX_STAGE_TAPS + 1
    decibel_sum = -10 * math.log10(deviation * request.stopband_deviation)
    return math.ceil(max(decibel_sum - 13, 8) * fs / (14.6 * (stopband - passband))) + 2


def _guessed_size(request: Request, step: Step) -> Size | None:
    """None if the step cannot be built."""
    word = math.ceil(max(request.output.bits, request.atten_db / DB_PER_BIT)) + 2
    clocks = clocks_for(request.clock, request.high_rate) * step.before  # for each high-side sample
    components = 2 if request.iq else 1
    copies = 1 if clocks > 1 else components  # I and Q share adders if there is time
    if step.kind == "cic":
        most = max_cic_rate(request, step) or step.factor
        is_too_slow = request.ratio * most / step.factor > MAX_RATE
        if step.order > _MAX_ORDER or most - step.factor >= MAX_RATES or is_too_slow:
            return None
        first = request.input.bits if step.before == 1 and not request.is_up else word
        integrators = step.order * (first + word + step.order * math.log2(most)) / 2
        share_an_adder = (
            not request.is_up and components // copies * step.factor >= step.order * components
        )
        combs = min(step.order * copies, 4 if share_an_adder else math.inf) * word
        return Size(bool(request.min_rate), copies * integrators + combs + 2 * word)
    taps = guessed_taps(request, step)
    if taps > MAX_STAGE_TAPS:
        return None
    is_rational = step.kind == "last" and request.ratio.denominator > 1
    used_taps = taps / 2 + 1 if step.kind == "half-band" else taps
    adders = used_taps / step.factor * 2 + used_taps * 0.6
    with_adders = Size(0, copies * adders * (word + 6) + 3 * word)

    def multipliers(products: float) -> int:
        copied = components * math.ceil(products / (clocks * step.factor))
        shared = (
            math.ceil(products / (clocks // components * step.factor)) if clocks > 1 else copied
        )
        return min(copied, shared)

    dsps = multipliers(used_taps if is_rational else math.ceil(used_taps / 2))
    if request.is_up and step.factor > 2:  # its sums and its differences each need a multiplier
        dsps = min(
            multipliers(used_taps), 2 * multipliers(used_taps / 4) if not is_rational else dsps
        )
    stored = taps / request.ratio.denominator if step.kind == "last" else taps
    stored = stored / step.factor if request.is_up else stored
    with_dsps = Size(dsps, (7 + 2 * dsps) * word + taps / 3 + components * stored * word / 32)
    prefers_adders = with_adders.luts - with_dsps.luts < LUTS_PER_DSP * dsps
    return with_adders if prefers_adders or not request.multipliers else with_dsps
