"""GHDL, yosys and nextpnr on exported filters."""

import json
import re
import shutil
import subprocess

from helpers import run


def tool(name, *arguments, **options):
    assert shutil.which(name), f"{name} is missing: run scripts/setup"
    return run(name, *arguments, **options)


def run_bench(folder, name="fir", standard="93", entity=None):
    """What it prints. A warning fails it too."""
    files = entity or f"{name}.vhd", f"{name}_tb.vhd"
    tool("ghdl", "-a", f"--std={standard}", "--warn-error", *files, cwd=folder)
    return tool("ghdl", "--elab-run", f"--std={standard}", f"{name}_tb", cwd=folder)


def write_verilog(folder, name="fir"):
    command = f"ghdl synth --std=08 --out=verilog {name}.vhd -e {name} > {name}.v"
    tool("sh", "-c", command, cwd=folder)
    # GHDL 2.0 writes a signed product as a wider unsigned one, which takes several DSP slices.
    path = folder / f"{name}.v"
    signed = r"$signed(\1) * $signed(\2);"
    path.write_text(re.sub(r"(\S+) \* (\S+); // smul", signed, path.read_text()))


def xilinx(folder, options="-nodsp", name="fir"):
    """The count of each kind of cell, and the most LUTs and multiplexers between registers."""
    write_verilog(folder, name)
    script = f"read_verilog {name}.v; synth_xilinx {options} -top {name}; write_json cells.json"
    tool("yosys", "-q", "-p", script, cwd=folder)
    cells = json.loads((folder / "cells.json").read_text())["modules"][name]["cells"].values()
    kinds = [cell["type"] for cell in cells]
    return {kind: kinds.count(kind) for kind in set(kinds)}, _depth(cells)


def count(cells, pattern):
    return sum(number for kind, number in cells.items() if re.fullmatch(pattern, kind))


def ice40(folder, name="fir"):
    """The logic cells and the megahertz on an HX8K, after place and route."""
    write_verilog(folder, name)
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


def _depth(cells):
    """A carry chain passes its inputs' depth on, and adds none."""
    drivers, depths = {}, {}
    for cell in cells:
        if re.fullmatch(r"LUT\d|MUXF\d|CARRY4|INV", cell["type"]):
            wires = {"input": [], "output": []}
            for port, bits in cell["connections"].items():
                wires[cell["port_directions"][port]] += bits
            cost = cell["type"] not in ("CARRY4", "INV")
            drivers |= dict.fromkeys(wires["output"], (cost, wires["input"]))

    def depth(bit):
        if bit in drivers and bit not in depths:
            depths[bit] = 0  # a carry cell may feed itself
            depths[bit] = drivers[bit][0] + max(map(depth, drivers[bit][1]))
        return depths.get(bit, 0)

    return max(map(depth, drivers), default=0)
