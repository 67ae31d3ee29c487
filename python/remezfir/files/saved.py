"""Our own JSON format, which docs/files.md describes.

A new key must be optional, and a new kind of result gets a new type. Any other change needs a new
version.
"""

from __future__ import annotations

import json
import math
import zlib
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..families import checked_stopband
from ..fixed import FixedChain, FixedDesign, FixedIirDesign
from ..numerics import Status, checked_bits, checked_fraction_bits
from ..results import (
    AnyDesign,
    Design,
    FarrowFilter,
    FilterBank,
    IirDesign,
    Multistage,
    Optimality,
    RatePlan,
    TransitionPeak,
)
from ..spec import (
    MAX_BANDS,
    MAX_FACTOR,
    MAX_TAPS,
    SpecError,
    checked_int,
    checked_list,
    checked_positive,
    format_value,
    one_of,
    warn,
)
from .remeasure import agrees, remeasured, verdict_on
from .saved_chain import FIXED_CHAIN, fixed_chain_as_json, saved_fixed_chain
from .saved_rates import FARROW, PLAN, farrow_as_json, plan_as_json, saved_farrow, saved_plan
from .saved_spec import saved_spec, spec_as_json
from .saved_values import MAX_STAGES, checksum, json_value, read_float, read_floats, read_values

FORMAT = "gr-remezfir"
VERSION = 1

AnyFilter = Design | IirDesign | Multistage | RatePlan | FarrowFilter | FilterBank | FixedChain

_CHAIN, _BANK = "multistage", "filter_bank"

# These caps refuse a damaged file early. No file that this package writes exceeds them.
_MAX_REMARKS = 100
_MAX_BANK_PERIODS = 500
_MAX_SAVED_ORDER = 10_000


def _of_type(kind: type) -> Callable[[Any], Any]:
    def checked(value: Any) -> Any:
        if type(value) is not kind:
            raise ValueError(f"{format_value(value)} is no {kind.__name__}")
        return value

    return checked


def _band_indices(values: Any) -> tuple[int, ...]:
    return _whole_numbers(values, MAX_BANDS)


def _orders(values: Any) -> tuple[int, ...]:
    """An IIR filter's orders. `_design` checks that there are two."""
    return _whole_numbers(values, _MAX_SAVED_ORDER)


def _whole_numbers(values: Any, limit: int) -> tuple[int, ...]:
    """Checks for at most `limit` whole numbers, each from 0 to `limit`."""
    return tuple(
        checked_int("A number", one, 0, limit) for one in checked_list("A list", values, limit)
    )


# The saved fields are a result's attributes other than its spec and its coefficients. The file has
# them under the key "figures". These tables give the function that checks and reads each one.
_COMMON: dict[str, Callable[[Any], Any]] = {
    "status": lambda value: Status(_of_type(str)(value)),
    "error": read_float,
    "lower_bound": read_float,
    "band_errors": read_floats,
    "weighted_band_errors": read_floats,
    "iterations": lambda value: checked_int("iterations", value, 0, 1 << 60),
    "solved_edges": read_floats,
    "hump_db": read_float,
}
_REAL = _COMMON | {
    "held": _band_indices,
    "linear_phase": _of_type(bool),
    "delay": lambda value: None if value is None else read_float(value),
    "harmless_gain": read_float,
    "remarks": lambda texts: tuple(
        map(_of_type(str), checked_list("remarks", texts, _MAX_REMARKS))
    ),
    "arms": lambda value: None if value is None else checked_int("arms", value, 1, MAX_TAPS),
    "start": _of_type(str),
    "extended_precision": _of_type(bool),
    "transition_peaks": lambda peaks: tuple(TransitionPeak(*read_floats(one)) for one in peaks),
    "extremal_frequencies": lambda values: np.array(read_floats(values)),
}
_SAVED_FIELDS = {
    "fir": _REAL,
    "fixed": _REAL
    | {
        "bits": checked_bits,
        "fraction_bits": checked_fraction_bits,
        "gain": read_float,
        "method": _of_type(str),
        "forced_errors": read_floats,
    },
    "iir": _COMMON | {"orders": _orders},
    "fixed_iir": _COMMON
    | {
        "orders": _orders,
        "bits": checked_bits,
        "fraction_bits": checked_fraction_bits,
        "numerator_fraction_bits": lambda values: tuple(
            map(checked_fraction_bits, checked_list("A list", values, _MAX_SAVED_ORDER))
        ),
        "method": _of_type(str),
    },
}
# Files of the first release do not have these.
_OPTIONAL = "solved_edges", "hump_db", "remarks", "arms"


class EditedError(SpecError):
    """The taps are not those that the saved fields were measured on."""

    def __init__(self, taps: NDArray[Any]) -> None:
        super().__init__(
            "The taps have been changed since it was saved, so its figures do not hold."
        )
        self.taps = taps


def saved_text(design: AnyFilter) -> str:
    """Each entry has a line of its own, so that a diff of two files is readable."""

    def lines(entries: dict[str, Any], indent: str) -> str:
        parts = (
            f"{indent}  {json.dumps(key)}: "
            + (lines(value, indent + "  ") if isinstance(value, dict) else json.dumps(value))
            for key, value in entries.items()
        )
        return "{\n" + ",\n".join(parts) + f"\n{indent}}}"

    return lines({"format": FORMAT, "version": VERSION} | as_json(design), "") + "\n"


def as_json(design: AnyFilter) -> dict[str, Any]:
    if isinstance(design, FixedChain):
        return fixed_chain_as_json(design)
    if isinstance(design, RatePlan):
        return plan_as_json(design)
    if isinstance(design, FarrowFilter):
        return farrow_as_json(design)
    if isinstance(design, FilterBank):
        sizes = {"type": _BANK, "channels": design.channels, "atten_db": design.atten_db}
        return sizes | {
            "analysis": as_json(design.analysis),
            "synthesis": as_json(design.synthesis),
        }
    if isinstance(design, Multistage):
        return {
            "type": _CHAIN,
            "interpolating": bool(design.interpolating),
            "ripple_db": design.ripple_db,
            "atten_db": design.atten_db,
            **({} if design.stopband is None else {"stopband": design.stopband}),
            "stages": [{"factor": factor} | as_json(stage) for factor, stage in design.stages],
        }
    results = results_as_json(design)
    spec = spec_as_json(design.spec)
    crc32 = checksum(design.sos if isinstance(design, IirDesign) else design.taps)
    entries = {"type": results["type"], "spec": spec, **results, "crc32": crc32}
    entries["spec_crc32"] = _spec_checksum(spec)
    if isinstance(design, Design) and design.proof:
        entries["proof"] = {name: json_value(value) for name, value in vars(design.proof).items()}
    if isinstance(design, FixedDesign | FixedIirDesign):
        entries["real"] = as_json(design.real)
    return entries


def results_as_json(design: Design | IirDesign) -> dict[str, Any]:
    """The design's type, saved fields and coefficients."""
    kind = "fixed_iir" if isinstance(design, FixedIirDesign) else "iir"
    if isinstance(design, Design):
        kind = "fixed" if isinstance(design, FixedDesign) else "fir"
    arrays = {"iir": ("sos", "zeros", "poles"), "fixed": ("taps", "integers"), "fir": ("taps",)}
    arrays["fixed_iir"] = *arrays["iir"], "integers"
    return {
        "type": kind,
        "figures": {name: json_value(getattr(design, name)) for name in _SAVED_FIELDS[kind]},
        **{name: json_value(getattr(design, name)) for name in arrays[kind]},
    }


def saved_design(entries: dict[str, Any]) -> AnyFilter:
    version = entries.get("version")
    if version not in (VERSION, str(VERSION)):
        raise SpecError(
            f"Its format's version is {format_value(version)}, and this release reads {VERSION}. "
            "Upgrade gr-remezfir."
        )
    try:
        kind = one_of(
            "type", entries["type"], (*_SAVED_FIELDS, _CHAIN, _BANK, PLAN, FARROW, FIXED_CHAIN)
        )
        if kind == FIXED_CHAIN:
            return saved_fixed_chain(entries)
        if kind == PLAN:
            return saved_plan(entries)
        if kind == FARROW:
            return saved_farrow(entries)
        if kind == _CHAIN:
            return _chain(entries)
        if kind == _BANK:
            return _bank(entries)
        design: Design | IirDesign = _remeasured_if_edited(_design(entries), entries)
        return design
    except SpecError:
        raise
    except (
        KeyError,
        TypeError,
        ValueError,
        AttributeError,
        ArithmeticError,
        RecursionError,
    ) as error:
        why = f"{error} is missing" if isinstance(error, KeyError) else str(error)[:200]
        raise SpecError(f"It is a damaged design: {why}. Save it again.") from None


def _part(entries: dict[str, Any], name: str) -> Design:
    """One filter of a chain or a bank."""
    try:
        design = _remeasured_if_edited(_design(entries), entries)
    except EditedError:
        raise ValueError(f"the taps of {name} have been changed") from None
    if not isinstance(design, Design) or design.spec.two_sided:
        raise ValueError(f"{name} is not a real FIR filter")
    return design


def _bank(entries: dict[str, Any]) -> FilterBank:
    analysis, synthesis = (_part(entries[name], name) for name in ("analysis", "synthesis"))
    channels = checked_int("channels", entries["channels"], 2, MAX_TAPS)
    periods = (len(analysis) - 1) / channels, (len(synthesis) - 1) / (2 * channels)
    if channels % 2 or periods[0] % 1 or sum(periods) % 2 != 1 or sum(periods) > _MAX_BANK_PERIODS:
        raise ValueError("its lengths do not suit its number of channels")
    return FilterBank(
        analysis, synthesis, channels, checked_positive("atten_db", entries["atten_db"])
    )


def _chain(entries: dict[str, Any]) -> Multistage:
    stages = []
    for number, stage in enumerate(checked_list("stages", entries["stages"], MAX_STAGES), 1):
        design = _part(stage, f"stage {number}")
        stages.append((checked_int("A stage's factor", stage["factor"], 1, MAX_FACTOR), design))
    limits = (
        None if entries[name] is None else checked_positive(name, entries[name])
        for name in ("ripple_db", "atten_db")
    )
    chain = Multistage(stages, _of_type(bool)(entries["interpolating"]), *limits)
    from_fastest = stages[::-1] if chain.interpolating else stages
    rates_agree = all(
        math.isclose(design.spec.fs / factor, slower.spec.fs)
        for (factor, design), (_, slower) in pairwise(from_fastest)
    )
    if not (rates_agree and 2 <= chain.factor <= MAX_FACTOR):
        raise ValueError("its factors and its stages' sample rates do not agree")
    if entries.get("stopband") is None:
        return chain
    passband = from_fastest[-1][1].spec.bands[0].hi
    edge = checked_stopband(entries["stopband"], passband, chain.fs / chain.factor)
    return replace(chain, stopband=edge)


def _proof(objective: Any, value: Any, lower_bound: Any, status: Any) -> Optimality:
    bound = None if lower_bound is None else read_float(lower_bound)
    return Optimality(_of_type(str)(objective), read_float(value), bound, Status(status))


def _design(entries: dict[str, Any]) -> Any:
    kind = one_of("type", entries["type"], tuple(_SAVED_FIELDS))
    spec = saved_spec(entries["spec"])
    fields: Any = {
        name: read(entries["figures"][name])
        for name, read in _SAVED_FIELDS[kind].items()
        if name in entries["figures"] or name not in _OPTIONAL
    }
    if kind in ("iir", "fixed_iir"):
        sos = np.array([read_floats(row) for row in entries["sos"]])
        if checksum(sos) != entries["crc32"] or len(fields["orders"]) != 2:
            raise ValueError("its sections or orders have been changed")
        roots: Any = {
            name: np.array(read_values(entries[name]), complex) for name in ("zeros", "poles")
        }
        if kind == "iir":
            return IirDesign(spec=spec, sos=sos, **roots, **fields)
        real = _design(entries["real"])
        biquads = FixedIirDesign(spec=spec, sos=sos, real=real, **roots, **fields)
        if type(real) is not IirDesign or biquads.integers.tolist() != entries["integers"]:
            raise ValueError("its integers, fraction bits and sections do not agree")
        return biquads
    taps = np.array(read_values(entries["taps"]), complex if spec.two_sided else float)
    if checksum(taps) != entries["crc32"]:
        raise EditedError(taps)
    if kind == "fir":
        fields["proof"] = _proof(**entries["proof"]) if "proof" in entries else None
        return Design(taps, spec=spec, **fields)
    fixed = FixedDesign(taps, spec=spec, real=_design(entries["real"]), **fields)
    if fixed.integers.tolist() != entries["integers"]:
        raise ValueError("its integers, fraction bits and taps do not agree")
    return fixed


def _remeasured_if_edited(design: AnyDesign, entries: dict[str, Any]) -> AnyDesign:
    """Measures the design again if the spec in its file has been edited since it was saved."""
    saved = entries.get("spec_crc32")
    if saved == _spec_checksum(spec_as_json(design.spec)):
        if not _fields_fit_spec(design):
            raise ValueError("its figures are for other bands")
        return design
    again = remeasured(design, design.spec)
    # The first release kept no such checksum.
    if saved is None and _fields_fit_spec(design) and agrees(design, again):
        return design
    warn(
        "The spec has been changed since the design was saved. The taps have been measured again, "
        f"and {verdict_on(again)}. They are no longer proven best."
    )
    return again


def _fields_fit_spec(design: Any) -> bool:
    """Whether the design has one saved error for each band and each forced point of its spec."""
    spec = design.spec
    if isinstance(design, FixedDesign) and not (
        _fields_fit_spec(design.real) and len(design.forced_errors) == len(spec.forced)
    ):
        return False
    counts = {len(spec.bands), len(design.band_errors), len(design.weighted_band_errors)}
    return len(counts) == 1 and len(design.solved_edges) in (0, 2 * len(spec.bands))


def _spec_checksum(spec: dict[str, Any]) -> int:
    return zlib.crc32(json.dumps(spec).encode())
