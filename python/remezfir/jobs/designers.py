"""Calls the designer that a job's entries ask for, and then the quantiser."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from .. import families, fixed, minimax
from ..files import AnyFilter, spec_of, values_of
from ..fixed import MAX_RATE, FixedDesign
from ..results import Design, FilterBank, IirDesign, Multistage
from ..spec import DESIGN_OPTIONS, INTEGER_OPTIONS, Shape, Spec, SpecError, checked_int
from .lengthen import lengthened
from .options import Entries, flag_of, named_values

# Each extra bit halves the quantisation error, so after this many it is negligible.
_MAX_EXTRA_BITS = 8


def designed(shape: Shape, entries: Entries) -> AnyFilter:
    entries = with_interpolation_gain(shape, entries)
    if not shape.is_family:
        return _design_for_spec(entries.get("spec") or spec_of(shape, entries), entries)
    real: AnyFilter = design_family(shape, entries)
    if isinstance(real, Multistage):
        return _quantize_chain(real, entries)
    if isinstance(real, FilterBank):
        real = _quantized(real, entries)
    return _quantize_family(shape, real, entries) if isinstance(real, Design) else real


def with_interpolation_gain(shape: Shape, entries: Entries) -> Entries:
    """The zeros that an interpolator inserts divide the gain by its factor. Unless the user gives
    a gain, the taps make up for that."""
    gain_is_unset = "gain" in shape.options and not entries.keys() & {"gain", "spec"}
    if not gain_is_unset or "interpolation" not in entries:
        return entries
    factor = named_values(entries, "interpolation")["interpolation"]
    return {**entries, "gain": checked_int("interpolation", factor, 1, MAX_RATE)}


def _design_for_spec(spec: Spec, entries: Entries) -> Design | IirDesign:
    if "iir" in entries:
        from ..iir import design_iir

        iir: IirDesign = _quantized(design_iir(spec, **named_values(entries, "orders")), entries)
        return iir
    if "multiplierless" in entries:
        options = named_values(entries, "parity", "multiple", "effort", "seed")
        return fixed.multiplierless(spec, **options)
    options = values_of(entries, DESIGN_OPTIONS)
    make: Any = families.minimum_phase if "minimum_phase" in entries else minimax.design
    first: Design = _quantized(make(spec, **options), entries)
    if "numtaps" in options:
        return first
    return lengthened(
        first,
        lambda numtaps: _quantized(make(spec, **options, numtaps=numtaps), entries),
        2 * options.get("multiple", 1),
    )


def design_family(shape: Shape, entries: Entries) -> Any:
    if missing := [name for name in shape.required if name not in entries]:
        raise SpecError(f"{shape.name} needs {' and '.join(map(flag_of, missing))} too.")
    return shape.make(**values_of(entries, shape.options))


def _quantize_family(shape: Shape, real: Design, entries: Entries) -> Design:
    """If the word is too short for the spec, and the length is free, it tries longer filters."""
    first: Design = _quantized(real, entries)
    if "numtaps" in entries or "numtaps" not in shape.options:
        return first
    arms = named_values(entries, *shape.options.keys() & {"channels", "interpolation"})
    return lengthened(
        first,
        lambda numtaps: _quantized(design_family(shape, {**entries, "numtaps": numtaps}), entries),
        math.lcm(_length_step(real), real.arms or 1, *arms.values()),
    )


def _quantize_chain(chain: Multistage, entries: Entries) -> Multistage:
    """Quantises each stage. With --bits auto, the words grow until the whole chain meets its spec.

    That can take more bits than each stage needs alone, because a stage's limit includes the ripple
    that the other stages left unused before quantising.
    """
    stages = [(factor, _quantize_stage(real, entries)) for factor, real in chain.stages]
    chain = replace(chain, stages=stages)
    integers = values_of(entries, INTEGER_OPTIONS)
    is_auto = integers.get("bits", 0) is None and "fraction_bits" not in integers
    for _ in range(_MAX_EXTRA_BITS if is_auto else 0):
        if chain.meets_spec:
            break
        stages = [
            (factor, _quantized(stage, {**entries, "bits": stage.bits + 1}))
            for factor, stage in chain.stages
            if isinstance(stage, FixedDesign)
        ]
        chain = replace(chain, stages=stages)
    return chain


def _quantize_stage(real: Design, entries: Entries) -> Design:
    """As `_quantize_family`, for one stage of a chain."""
    return lengthened(
        _quantized(real, entries),
        lambda numtaps: _quantized(minimax.design(real.spec, numtaps), entries),
        _length_step(real),
    )


def _length_step(real: Design) -> int:
    """How many taps to add at a time: 2 keeps the parity, but 4 where every other tap is 0."""
    return 4 if len(real) % 2 and not real.taps[1 : len(real) // 2 : 2].any() else 2


def _quantized(real: Any, entries: Entries) -> Any:
    if not entries.keys() & {"bits", "fraction_bits"}:
        return real
    return fixed.quantize(real, **values_of(entries, INTEGER_OPTIONS))
