"""Builds the output's handshake."""

from __future__ import annotations

from .ports import Ports
from .rtl import HIGH, Expression, Module, Signal, any_of, assignment, inverse, mux

_NAMES = {"m_axis_tdata": "data", "m_axis_tlast": "tlast", "m_axis_tuser": "tuser"}


def build_handover(
    module: Module,
    ports: Ports,
    payload: dict[str, Expression],
    valid: Signal,
    advance: Expression,
) -> int:
    """Drives the output ports with the payload, which is by port. Returns the clocks that it adds.

    With back-pressure, this also assigns `advance`.
    """
    if not isinstance(advance, Signal):
        process = module.add_process("outputs", "The sink takes every word at once.")
        for name, value in (payload | {"m_axis_tvalid": valid}).items():
            process.drive(ports[name], value)
        return 0
    process = module.add_process(
        "handover",
        "A spare register catches the word that is on its way when the sink stalls, and the "
        "pipeline waits while that is full. So no path leads from m_axis_tready to s_axis_tready.",
        HIGH,
        ports.reset,
    )
    out_valid = process.register("out_valid", cleared=True)
    catches, gives = [], []
    for port, value in payload.items():
        last = process.wire(f"last_{_NAMES[port]}", value)
        spare, out = (process.register(f"{k}_{_NAMES[port]}", value.type) for k in ("spare", "out"))
        catches.append(assignment(spare, last))
        gives.append(assignment(out, mux(advance, last, spare)))
        process.drive(ports[port], out)
    process.drive(ports["m_axis_tvalid"], out_valid)
    process.when(advance, *catches, assignment(advance, inverse(valid)))
    process.when(
        any_of(ports["m_axis_tready"], inverse(out_valid)),
        *gives,
        assignment(out_valid, any_of(valid, inverse(advance))),
        assignment(advance, HIGH),
    )
    process.clear(advance, 1)
    return 1
