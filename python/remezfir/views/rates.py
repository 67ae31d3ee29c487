"""The panels that only the picture of a rate converter, a Farrow filter or a bank has."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..results import BOTH_LEAK_DB, FarrowFilter, FilterBank, RatePlan, spurs_of
from .style import MAIN, MASK, column_extremes, decibels

# The axis of the spurs or the error runs from this far below the highest one to this far above it.
_BELOW_DB, _ABOVE_DB = 40, 15
_FARROW_POINTS = 1000
_FARROW_MUS = 0.0, 0.125, 0.25, 0.375, 0.5, 0.75, 1.0
_IMPULSE_POINTS_PER_SAMPLE = 32


def draw_spurs(axes: Any, plan: RatePlan) -> None:
    """The highest alias, image or spur of any tone, by its frequency at one point of the chain."""
    f, gains, number = spurs_of(plan)
    axes.plot(*column_extremes(f, decibels(gains)), **MAIN)
    top = max(float(decibels(gains.max())), -plan.atten_db)
    axes.axhspan(-plan.atten_db, top + _ABOVE_DB, **MASK)
    where = {0: "at the input", len(plan.stages): "at the output"}.get(
        number, f"after stage {number}"
    )
    axes.set(xlim=(0, f[-1]), ylim=(top - _BELOW_DB, top + _ABOVE_DB), ylabel="worst spur (dB)")
    axes.set_xlabel(f"{axes.get_xlabel()} {where}")


def draw_reconstruction(axes: Any, bank: FilterBank) -> None:
    """The error of a tone through both filters, from one channel's centre to the next."""
    f = np.linspace(0, bank.fs / bank.channels, len(bank.errors))
    axes.plot(f, decibels(bank.errors), **MAIN)
    limit = BOTH_LEAK_DB - bank.atten_db
    top = max(bank.error_db, limit)
    axes.axhspan(limit, top + _ABOVE_DB, **MASK)
    axes.set(
        xlim=(0, f[-1]), ylim=(top - _BELOW_DB, top + _ABOVE_DB), ylabel="reconstruction error (dB)"
    )


def draw_farrow(panels: dict[str, Any], design: FarrowFilter) -> None:
    """The error and the group delay at several values of mu, and the impulse response of all."""
    f = np.linspace(0, design.fs / 2, _FARROW_POINTS)
    inside = f[f <= design.passband]
    for mu in _FARROW_MUS:
        ideal = np.exp(-2j * np.pi * f / design.fs * (design.delay + mu))
        # The error at mu is that at 1 - mu.
        errors = decibels(np.abs(design.response(f, mu) - ideal))
        (line,) = panels["P"].plot(inside, design.group_delay(inside, mu), linewidth=1)
        if mu <= 0.5:
            label = f"mu = {mu:g}" + (f", {1 - mu:g}" if mu < 0.5 else "")
            panels["R"].plot(f, errors, linewidth=1, color=line.get_color(), label=label)
    if design.atten_db is not None:
        panels["R"].fill_between([0, design.passband], -design.atten_db, _ABOVE_DB, **MASK)
    lowest = float(decibels(design.error)) - _BELOW_DB
    panels["R"].set(xlim=(0, f[-1]), ylim=(lowest, _ABOVE_DB), ylabel="error (dB)")
    panels["R"].legend(loc="upper left", framealpha=0.9)
    panels["P"].set(ylabel="group delay (samples)")

    mus = np.linspace(1, 0, _IMPULSE_POINTS_PER_SAMPLE)
    times = np.arange(design.numtaps)[:, None] - design.delay - mus
    panels["T"].plot(times.ravel(), np.array([design.taps(mu) for mu in mus]).T.ravel(), **MAIN)
    panels["T"].set(xlabel="sample", ylabel="impulse response")
