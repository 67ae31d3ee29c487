"""GHDL, Icarus, Verilator, yosys and nextpnr on exported filters."""

import json
import re
import shutil
import subprocess
from collections import Counter
from typing import NamedTuple

from gnuradio.remezfir import export

from helpers import run


def tool(name, *arguments, **options):
    assert shutil.which(name), f"{name} is missing: run scripts/setup"
    return run(name, *arguments, **options)


def run_bench(folder, name="fir", standard="93", entity=None):
    """What it prints. A warning fails it too."""
    files = entity or f"{name}.vhd", f"{name}_tb.vhd"
    tool("ghdl", "-a", f"--std={standard}", "--warn-error", *files, cwd=folder)
    return tool("ghdl", "--elab-run", f"--std={standard}", f"{name}_tb", cwd=folder)


def run_verilog_bench(folder, name="fir", module=None):
    """What it prints. A warning from the compiler fails it too."""
    files = module or f"{name}.v", f"{name}_tb.v"
    assert tool("iverilog", "-g2005", "-Wall", "-o", "bench", *files, cwd=folder) == ""
    return tool("vvp", "-n", "bench", cwd=folder)


def lint(folder, name="fir"):
    assert tool("verilator", "--lint-only", "-Wall", f"{name}.v", cwd=folder) == ""


def check_both_languages(model, folder, standard="08", **options):
    hardware = export.verilog(model, folder, **options)
    assert run_verilog_bench(folder).startswith("PASS")
    lint(folder)
    export.vhdl(model, folder, **options)
    output = run_bench(folder, standard=standard)
    assert "PASS" in output and output.count("\n") == 1
    tool("ghdl", "synth", f"--std={standard}", "fir", cwd=folder)
    return hardware


class Synthesis(NamedTuple):
    """What yosys makes of a Verilog file for a Xilinx 7-series FPGA.

    `luts` includes shift registers and LUT RAM. `cascaded` counts the
    DSP slices that take their sum from the one before. `depth` is the most LUTs and multiplexers
    between registers, and `input_load` the most enables and resets that one input port reaches
    without a register.
    """

    dsps: int
    luts: int
    registers: int
    block_rams: int
    cascaded: int
    depth: int
    input_load: int


_LUTS_IN = {"RAM32M": 4, "RAM64M": 4, "RAM128X1D": 4, "RAM256X1S": 4, "RAM128X1S": 2}
_LUTS_IN |= {"RAM32X1D": 2, "RAM64X1D": 2, "RAM32X1S": 1, "RAM64X1S": 1, "SRL16E": 1, "SRLC32E": 1}
_LOGIC = r"LUT\d|MUXF\d|CARRY4|INV|IBUF"


def xilinx(folder, options="", name="fir"):
    script = f"read_verilog {name}.v; synth_xilinx {options} -top {name}; write_json cells.json"
    tool("yosys", "-q", "-p", script, cwd=folder)
    module = json.loads((folder / "cells.json").read_text())["modules"][name]
    cells = list(module["cells"].values())
    kinds = Counter(cell["type"] for cell in cells)
    assert not count(kinds, "LD.*"), "it has latches"
    cascade_inputs = (cell["connections"].get("PCIN", ["0"])[0] for cell in cells)
    inputs = (port["bits"] for port in module["ports"].values() if port["direction"] == "input")
    return Synthesis(
        kinds["DSP48E1"],
        count(kinds, r"LUT\d") + sum(kinds[kind] * luts for kind, luts in _LUTS_IN.items()),
        count(kinds, "FD.*"),
        kinds["RAMB18E1"] + 2 * kinds["RAMB36E1"],
        sum(isinstance(bit, int) for bit in cascade_inputs),
        _depth(cells),
        max(_controls_reached(cells, bits) for bits in inputs),
    )


def count(cells, pattern):
    return sum(number for kind, number in cells.items() if re.fullmatch(pattern, kind))


def ice40(folder, name="fir"):
    """The logic cells and the megahertz on an HX8K, after place and route."""
    script = f"read_verilog {name}.v; synth_ice40 -top {name} -json ice40.json"
    tool("yosys", "-q", "-p", script, cwd=folder)
    options = "--hx8k", "--package", "ct256", "--json", "ice40.json", "--timing-allow-fail"
    for seed in range(1, 6):
        try:
            log = tool("nextpnr-ice40", *options, "--seed", seed, cwd=folder, timeout=90)
            break
        except subprocess.TimeoutExpired:  # on some placements, nextpnr 0.4's router never ends
            if seed == 5:
                raise
    megahertz = re.findall(r"Max frequency for clock .*: ([\d.]+) MHz", log)[-1]
    return int(re.findall(r"ICESTORM_LC: +(\d+)/", log)[-1]), float(megahertz)


def _bits(cell, direction, ports=".*"):
    return [
        bit
        for port, bits in cell["connections"].items()
        if cell["port_directions"][port] == direction and re.fullmatch(ports, port)
        for bit in bits
    ]


def _controls_reached(cells, bits):
    logic = [cell for cell in cells if re.fullmatch(_LOGIC, cell["type"])]
    reached, grown = set(bits), True
    while grown:
        driven = [cell for cell in logic if reached.intersection(_bits(cell, "input"))]
        grown = {bit for cell in driven for bit in _bits(cell, "output")} - reached
        reached |= grown
    controls = (
        _bits(cell, "input", "CE.*|WE.*|RST.*|R|S")
        for cell in cells
        if not re.fullmatch(_LOGIC, cell["type"])
    )
    return sum(bit in reached for control in controls for bit in control)


def _depth(cells):
    """A carry chain passes its inputs' depth on, and adds none."""
    drivers, depths = {}, {}
    for cell in cells:
        if re.fullmatch(r"LUT\d|MUXF\d|CARRY4|INV", cell["type"]):
            cost = cell["type"] not in ("CARRY4", "INV")
            drivers |= dict.fromkeys(_bits(cell, "output"), (cost, _bits(cell, "input")))

    def depth(bit):
        if bit in drivers and bit not in depths:
            depths[bit] = 0  # a carry cell may feed itself
            depths[bit] = drivers[bit][0] + max(map(depth, drivers[bit][1]))
        return depths.get(bit, 0)

    return max(map(depth, drivers), default=0)
