"""Draw the pictures of docs/tutorial.md.

Usage: draw_pictures.py [FOLDER]

GNU Radio Companion's own canvas draws the flowgraphs, and it needs a display. On a machine without
a display, run this script under xvfb-run.
"""

from __future__ import annotations

import os
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import filter, gr, remezfir
from matplotlib.figure import Figure

FS, PASS_EDGE, STOP_EDGE = 1e6, 100e3, 150e3
RIPPLE_DB, ATTEN_DB = 0.1, 70
NUMTAPS, BITS = 68, 13
FFT_SIZE = 1 << 14
FLOWGRAPHS = "stock", "optimal", "bit_true"


def draw_responses(filters: dict[str, Any], picture: Path) -> None:
    """Plots two sets of taps, the first in grey, and shades the gains that the spec forbids."""
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    whole, passband = figure.subplots(1, 2, width_ratios=(2, 1))
    kilohertz = np.fft.rfftfreq(FFT_SIZE, 1e3 / FS)
    for (label, taps), colour in zip(filters.items(), ("0.5", "C0"), strict=True):
        gain_db = 20 * np.log10(np.abs(np.fft.rfft(taps, FFT_SIZE)) + 1e-12)
        for axes in whole, passband:
            axes.plot(kilohertz, gain_db, colour, linewidth=1, label=label)

    shading = {"color": "C3", "alpha": 0.12, "linewidth": 0}
    whole.fill_between([STOP_EDGE / 1e3, FS / 2e3], -ATTEN_DB, 5, label="out of spec", **shading)
    for sign in 1, -1:
        passband.fill_between([0, PASS_EDGE / 1e3], sign * RIPPLE_DB / 2, sign, **shading)

    whole.set(xlim=(0, FS / 2e3), ylim=(-100, 5), ylabel="Gain (dB)", title="Response")
    whole.legend(loc="upper right")
    passband.set(xlim=(0, PASS_EDGE / 1e3), ylim=(-0.1, 0.1), title="Passband")
    for axes in whole, passband:
        axes.set_xlabel("Frequency (kHz)")
        axes.grid(alpha=0.3)
    figure.savefig(picture, dpi=90)


def draw_filters(folder: Path) -> None:
    spec = remezfir.Spec.lowpass(FS, (PASS_EDGE, STOP_EDGE), RIPPLE_DB, ATTEN_DB)
    stock, optimal = filter.firdes.low_pass(1, FS, 125e3, 25e3), remezfir.design(spec)
    draw_responses(
        {f"stock firdes, {len(stock)} taps": stock, f"optimal, {len(optimal)} taps": optimal},
        folder / "tutorial_response.png",
    )

    longer = remezfir.design(spec, NUMTAPS)
    draw_responses(
        {
            f"rounded to {BITS} bits": remezfir.quantize(longer, BITS, method="round"),
            f"lattice search, {BITS} bits": remezfir.quantize(longer, BITS),
        },
        folder / "tutorial_integers.png",
    )


def draw_flowgraphs(folder: Path) -> None:
    """Does what File > Screen Capture does in GNU Radio Companion, for each flowgraph."""
    os.environ["GRC_BLOCKS_PATH"] = str(Path(__file__).resolve().parents[2] / "grc")
    # GRC's modules can be imported only after the versions of GTK and Pango have been chosen.
    gi = import_module("gi")
    gi.require_version("Gtk", "3.0")
    gi.require_version("PangoCairo", "1.0")
    platform = import_module("gnuradio.grc.gui.Platform").Platform(
        version=gr.version(),
        version_parts=(gr.major_version(), gr.api_version(), gr.minor_version()),
        prefs=gr.prefs(),
        install_prefix=gr.prefix(),
    )
    platform.build_library()
    application = import_module("gnuradio.grc.gui.Application").Application([], platform)
    application.register()  # the canvas looks for the application's main window
    application.activate()

    here = Path(__file__).parent
    sources = {f"tutorial_{name}": here / f"{name}.grc" for name in (FLOWGRAPHS)}
    for name, source in (sources | {"grc": here.parent / "live_retuning.grc"}).items():
        flowgraph = platform.make_flow_graph(str(source))
        flowgraph.update()
        if not flowgraph.is_valid():
            sys.exit(f"{source.name} has errors: {flowgraph.get_error_messages()}")
        picture = folder / f"{name}.png"
        import_module("gnuradio.grc.gui.Utils").make_screenshot(flowgraph, str(picture))


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    draw_filters(folder)
    draw_flowgraphs(folder)


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "."))
