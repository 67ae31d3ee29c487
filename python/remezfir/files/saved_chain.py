"""Bit-true chains in our JSON format.

The file holds the stages' integers and formats, and no figures. Those are measured on loading.
"""

from __future__ import annotations

import json
import zlib
from dataclasses import fields
from typing import Any

from ..fixed import FixedChain, FixedCic, FixedFir, FixedMixer, Format, Stage
from ..spec import checked_list, one_of, warn
from .saved_values import MAX_STAGES, json_value

FIXED_CHAIN = "fixed_chain"

_KINDS: dict[str, Any] = {"cic": FixedCic, "mixer": FixedMixer, "fir": FixedFir}
_SPEC = [one.name for one in fields(FixedChain) if one.name != "stages"]
_WORDS = "input", "output"


def fixed_chain_as_json(chain: FixedChain) -> dict[str, Any]:
    stages = [_stage_as_json(stage) for stage in chain.stages]
    spec = {name: getattr(chain, name) for name in _SPEC}
    return {"type": FIXED_CHAIN, "spec": spec, "stages": stages, "crc32": _checksum(stages)}


def _stage_as_json(stage: Stage) -> dict[str, Any]:
    kind = next(name for name, one in _KINDS.items() if isinstance(stage, one))
    values = {name: json_value(getattr(stage, name)) for name in _fields_of(kind)}
    words = {
        name: [getattr(stage, name).bits, getattr(stage, name).fraction_bits] for name in _WORDS
    }
    return {"kind": kind, **words, **values}


def _fields_of(kind: str) -> list[str]:
    return [one.name for one in fields(_KINDS[kind]) if one.name not in ("design", *_WORDS)]


def saved_fixed_chain(entries: dict[str, Any]) -> FixedChain:
    stages = tuple(map(_stage, checked_list("stages", entries["stages"], MAX_STAGES)))
    if _checksum([_stage_as_json(stage) for stage in stages]) != entries["crc32"]:
        raise ValueError("its stages have been changed")
    chain = FixedChain(stages, **{name: entries["spec"][name] for name in _SPEC})
    if not chain.meets_spec:
        warn("The saved chain misses the spec in its file. Its report() says by how much.")
    return chain


def _stage(entries: dict[str, Any]) -> Stage:
    kind = one_of("A stage's kind", entries["kind"], tuple(_KINDS))
    values = {name: entries[name] for name in _fields_of(kind)}
    taps = [values.pop("integers")] if kind == "fir" else []
    stage: Stage = _KINDS[kind](
        *taps, **values, **{name: Format(*entries[name]) for name in _WORDS}
    )
    return stage


def _checksum(stages: list[dict[str, Any]]) -> int:
    return zlib.crc32(json.dumps(stages, sort_keys=True).encode())
