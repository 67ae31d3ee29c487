"""The size and the clock rate of each architecture, by yosys and nextpnr."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

from gnuradio.remezfir import FixedFir, Format, Spec, export, multiplierless

import hdl_tools

Q15 = Format(16, 15)
HIGHPASS = Spec.highpass(2, (0.45, 0.55), ripple_db=1, atten_db=60)
COLUMNS = "filter", "LUTs", "registers", "depth", "DSPs", "with them: LUTs", "iCE40 cells", "MHz"


def row(label: str, fir: FixedFir, **options: Any) -> list[object]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        export.vhdl(fir, folder, **options)
        cells, depth = hdl_tools.xilinx(folder)
        with_dsps, _ = hdl_tools.xilinx(folder, "")
        logic_cells, megahertz = hdl_tools.ice40(folder)
    memories = hdl_tools.count(cells, "(RAM|SRL).*")
    luts = f"{hdl_tools.count(cells, 'LUT.'):,}" + f" and {memories} memories" * bool(memories)
    dsps = hdl_tools.count(with_dsps, "DSP.*"), f"{hdl_tools.count(with_dsps, 'LUT.'):,}"
    registers = f"{hdl_tools.count(cells, 'FD.*'):,}"
    return [label, luts, registers, depth, *dsps, f"{logic_cells:,}", round(megahertz)]


def main() -> None:
    plain = FixedFir.from_spec(HIGHPASS, Q15, Q15)
    assert plain.design
    print(plain.design, "\n|", " | ".join(COLUMNS), "|\n" + "|---" * len(COLUMNS) + "|")
    cases: list[tuple[str, FixedFir, dict[str, Any]]] = [
        ("shift and add", plain, {}),
        ("on `multiplierless` taps", FixedFir(multiplierless(HIGHPASS), Q15, Q15), {}),
        ("decimating by 4", FixedFir(plain.design, Q15, Q15, decimation=4), {}),
        ("interpolating by 4", FixedFir(plain.design, Q15, Q15, interpolation=4), {}),
        ("systolic", plain, {"architecture": "systolic"}),
        ("folded, 4 clocks", plain, {"architecture": "folded", "clocks_per_sample": 4}),
        ("folded, one multiplier", plain, {"architecture": "folded"}),
    ]
    for label, fir, options in cases:
        print("|", " | ".join(map(str, row(label, fir, **options))), "|", flush=True)


if __name__ == "__main__":
    main()
