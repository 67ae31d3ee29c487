"""Writes a job as a GRC flowgraph that holds only its blocks, ready to be copied into another."""

from __future__ import annotations

import inspect
from typing import Any

from ..files import AnyFilter
from ..spec import HARDWARE_OPTIONS, Shape
from .as_python import as_expression, settled_values
from .options import Entries, designer_of

_Block = tuple[str, dict[str, Any]]  # the id of its definition, and its fields

_BANDPASS_EDGES = "low_stop", "low_pass", "high_pass", "high_stop"
# The blocks for the classic shapes, and the field of each edge.
_CLASSIC = {
    "lowpass": ("low_pass", ("pass_edge", "stop_edge")),
    "highpass": ("high_pass", ("stop_edge", "pass_edge")),
    "bandpass": ("band_pass", _BANDPASS_EDGES),
    "bandstop": ("band_reject", ("low_pass", "low_stop", "high_stop", "high_pass")),
    "multiband": ("multiband", ()),
}
_LENGTH = {"numtaps", "parity", "multiple"}
_INTEGERS = {"bits", "fraction_bits", "method", "effort"}
_OF_AN_IIR = {"fs", "edges", "gain", "ripple_db", "atten_db", "gains", "limits_db", "orders", "iir"}
# No family's block has a field for these. Those without the sample rate do not need it.
_WITHOUT_A_FIELD = {"parity", "explicit", "objective", "transitions", "decimal"}
_LIMIT_OR_LENGTH = "halfband", "nyquist", "hilbert", "differentiator"
_MAX_TAPS = 8000  # the blocks' default limit
_SPACING = 240  # between two blocks on the canvas


def as_flowgraph(shape: Shape, entries: Entries, result: AnyFilter, name: str) -> str:
    """The last block has the ID "taps". If no block has all the options, it is a Variable."""
    import yaml

    values = settled_values(shape, entries, result)
    values = {
        key: one
        for key, one in values.items()
        if key in shape.options or key not in HARDWARE_OPTIONS
    }
    blocks = _own_blocks(shape, values) or [
        ("import", {"imports": "from gnuradio import remezfir"}),
        ("variable", {"value": as_expression(shape, entries, result)}),
    ]
    has_max_taps = not (shape.is_family or shape.is_complex or "iir" in values)
    if has_max_taps and blocks[0][0] != "import":
        blocks[0][1]["max_taps"] = max(_MAX_TAPS, 2 * int(result.cost))
    names = [f"step_{number}" for number in range(1, len(blocks))] + ["taps"]
    if shape.name == "filter_bank" and blocks[0][0] != "import":
        names = ["analysis", "synthesis"]

    def place(column: int) -> dict[str, Any]:
        return {"coordinate": [8 + _SPACING * column, 8], "rotation": 0, "state": "enabled"}

    options = {"id": name, "title": "A filter from the designer", "generate_options": "no_gui"}
    graph = {
        "options": {"parameters": options, "states": place(0)},
        "blocks": [
            {
                "name": label,
                "id": kind,
                "parameters": {key: str(value) for key, value in fields.items()},
                "states": place(column),
            }
            for column, (label, (kind, fields)) in enumerate(zip(names, blocks, strict=True), 1)
        ],
        "connections": [],
        "metadata": {"file_format": 1},
    }
    return str(yaml.safe_dump(graph, sort_keys=False, allow_unicode=True))


def _own_blocks(shape: Shape, values: dict[str, Any]) -> list[_Block] | None:
    """Each block takes the taps of the one before."""
    has_integers = bool(values.keys() & {"bits", "fraction_bits"})
    has_no_taps = shape.name == "filter_bank" or "iir" in values
    if values.keys() & {"multiplierless", "seed"} or (has_integers and has_no_taps):
        return None
    integers = {key: 0 if one == "auto" else one for key, one in values.items() if key in _INTEGERS}
    rest = {key: one for key, one in values.items() if key not in _INTEGERS}
    if shape.is_family:
        blocks = _of_a_family(shape, rest)
    elif shape.has_edges:
        blocks = _of_bands(shape, rest)
    else:
        blocks = _of_a_table_or_curve(shape, rest)
    if blocks and has_integers:
        fields = {"taps": f"step_{len(blocks)}", "bits": 0} | integers
        blocks.append(_taps_block("quantized", fields))
    return blocks


def _taps_block(name: str, values: dict[str, Any]) -> _Block:
    return f"variable_remezfir_{name}_taps", _with_rate(values)


def _with_rate(values: dict[str, Any]) -> dict[str, Any]:
    return {"samp_rate" if key == "fs" else key: value for key, value in values.items()}


def _of_a_family(shape: Shape, values: dict[str, Any]) -> list[_Block] | None:
    # A block always has a limit, which a filter of a given length might be said to miss.
    lacks_a_limit = "numtaps" in values and not values.keys() & {"ripple_db", "atten_db"}
    if values.keys() & _WITHOUT_A_FIELD or (lacks_a_limit and shape.name in _LIMIT_OR_LENGTH):
        return None
    # A block's defaults need not be the function's, so every field is filled in. 0 leaves one out.
    parameters = inspect.signature(shape.make).parameters
    defaults = {key: parameters[key].default for key in shape.options.keys() - _WITHOUT_A_FIELD}
    zeros = {key: 0 for key, option in shape.options.items() if option.zero_is_unset}
    values = zeros | {key: one for key, one in defaults.items() if one is not None} | values
    if shape.name == "rate_converter":
        return [("remezfir_rate_converter", values)]
    if shape.name == "multistage":
        direction = "up" if values.pop("interpolating") else "down"
        fields = {"factor": values.pop("decimation"), "direction": direction}
        return [("remezfir_multistage_filter", _with_rate(values) | fields)]
    if shape.name == "filter_bank":
        return [
            _taps_block(shape.name, values | {"part": one}) for one in ("analysis", "synthesis")
        ]
    if shape.name == "halfband":
        return [_taps_block("nyquist", values | {"m": 2})]
    return [_taps_block(shape.name, values)]


def _of_bands(shape: Shape, values: dict[str, Any]) -> list[_Block] | None:
    if shape.is_complex:
        return _of_complex_bands(values)
    if isinstance(values.get("atten_db"), list) or not values.keys() & {"atten_db", "limits_db"}:
        return None
    if "iir" in values:
        fields = _with_rate({key: one for key, one in values.items() if key != "iir"})
        block = "variable_remezfir_iir_design", fields | {"shape": shape.name}
        return [block] if values.keys() <= _OF_AN_IIR else None
    later = {
        key: values.pop(key) for key in ("minimum_phase", "objective", "flatness") if key in values
    }
    if values.keys() - (_OF_AN_IIR | _LENGTH | {"db_per_octave"}):
        return None
    name, edges = _CLASSIC[shape.name]
    values |= dict(zip(edges, values.pop("edges"), strict=True)) if edges else {}
    if not later:
        return [_taps_block(name, values)]
    if values.keys() & {"parity", "multiple"}:
        return None
    fields = {"taps": "step_1", "numtaps": values.pop("numtaps", 0)}
    if "minimum_phase" in later:
        return [_taps_block(name, values), _taps_block("minimum_phase", fields)]
    fields |= {"objective": "minimax"} | later
    return [_taps_block(name, values), _taps_block("least_energy", fields)]


def _of_complex_bands(values: dict[str, Any]) -> list[_Block] | None:
    if values.keys() - {"fs", "edges", "gain", "ripple_db", "atten_db", "numtaps"}:
        return None
    depths = values.pop("atten_db")
    depths = depths if isinstance(depths, list) else [depths] * 2
    names = "stop_low", "pass_low", "pass_high", "stop_high", "atten_low", "atten_high"
    values |= dict(zip(names, values.pop("edges") + depths, strict=True))
    return [_taps_block("complex_bandpass", values)]


def _of_a_table_or_curve(shape: Shape, values: dict[str, Any]) -> list[_Block] | None:
    designer = designer_of(shape, values)
    size = values.pop("numtaps", 0) or values.pop("orders", 0)
    values.pop(designer or "", None)
    unknown = (values.keys() - shape.options.keys()) | (values.keys() & _WITHOUT_A_FIELD)
    if unknown or isinstance(size, list) or (shape.name == "hum_comb" and "gain" in values):
        return None
    if isinstance(values.get("table"), str):
        values |= {"file": repr(values["table"]), "table": []}
    return [_taps_block(shape.name, values | {"designer": designer or "fir", "size": size})]
