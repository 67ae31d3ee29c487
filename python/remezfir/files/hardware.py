"""Writes a filter's VHDL or Verilog, with its test bench."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..fixed import FixedChain, FixedCic, FixedFir, FixedIir, FixedModulator, NewTaps, as_chain
from ..hdl import (
    DEFAULT_ARCHITECTURE,
    VERILOG,
    VHDL,
    Language,
    Model,
    Options,
    Resources,
    hdl_source,
)
from ..spec import true_or_false
from .integer_taps import all_texts
from .writing import Folder, checked_folder, write_all


@dataclass(frozen=True)
class Hardware:
    """The files that `export.vhdl` or `export.verilog` wrote, and the filter's size and timing.

    Attributes:
        files: the paths of the filter, its test bench, and then any tap files.
        command: a shell command that runs the test bench with GHDL or Icarus, in the files' folder.
        latency: the clock cycles from accepting an input to the first output that it completes.
        clocks_per_sample: the clock cycles that each input word takes, if nothing stalls.
        adders, multipliers: the counts for the whole filter, excluding rounding and control logic.
        resources: an estimate of the DSP slices, LUTs, registers and block RAMs.

    >>> fir = FixedFir([1, 2, 1], Format(12, 11), tap_fraction_bits=2)
    >>> hardware = export.vhdl(fir, "hdl")
    >>> hardware.adders, hardware.multipliers
    (2, 0)
    """

    files: tuple[Path, ...]
    command: str
    latency: int
    clocks_per_sample: float
    adders: int
    multipliers: int
    resources: Resources | None = None  # pickles of format 1 have neither of these
    _report: str = field(default="", repr=False)

    def report(self) -> str:
        """Describes the filter as the header of its file does.

        Returns:
            Several lines of text: the response, the sign-off figures, the size and the timing.

        >>> fir = FixedFir([1, 2, 1], Format(12, 11), tap_fraction_bits=2)
        >>> "Peak gain: 1 " in export.verilog(fir, "hdl").report()
        True
        """
        return self._report


def vhdl(
    fir: Model,
    folder: Folder,
    name: str = "fir",
    *,
    architecture: str = DEFAULT_ARCHITECTURE,
    clocks_per_sample: int | None = None,
    pipelining: str = "full",
    iq: bool = False,
    channels: int = 1,
    lanes: int = 1,
    reload: bool | str = False,
    tap_sets: Iterable[NewTaps] = (),
    tap_bits: int | None = None,
    whole_bytes: bool = False,
    backpressure: bool = True,
    reset_datapath: bool = True,
    reset_active_low: bool = False,
    tap_files: bool = False,
    comment: str = "",
) -> Hardware:
    """Writes a filter as the VHDL entity `<name>.vhd`, with the test bench `<name>_tb.vhd`.

    The entity has AXI4-Stream ports, and its output is bit for bit that of `fir.simulate`. It gives
    a `WordLengthWarning` if a full-scale tone clips, or the output is too coarse for the stopband.

    Args:
        fir: a `FixedFir`, `FixedIir`, `FixedModulator`, `FixedCic` or `FixedChain`. Only the first
            takes `lanes`, changing taps or "systolic". The last two take no `architecture` or
            `clocks_per_sample`.
        folder: where to write. It is created if necessary.
        name: the name of the entity, which `export.is_name` must accept.
        architecture: "shift_add" has no multipliers, "systolic" suits DSP slices, and "folded"
            shares multipliers over time. With `reload` or `tap_sets`, the default is "systolic".
        clocks_per_sample: for "folded", the clock cycles that each input word may take. By default,
            as many as one multiplier needs.
        pipelining: "full", "medium" or "minimal". Less of it saves registers, and slows the clock.
        iq: whether each sample is an I/Q pair, with I in its lower half.
        channels: how many channels take turns on the stream, with tlast on the last.
        lanes: the samples in each word, on the side that has the higher rate.
        reload: True adds a port that loads any taps of the same length. "symmetric" loads half of
            them, and needs half the multipliers.
        tap_sets: further sets of taps to store, which s_axis_tuser chooses by numbers from 1.
        tap_bits: the word length of the taps that are loaded. By default, that of `fir`'s.
        whole_bytes: whether to pad each sample to whole bytes, as strict AXI4-Stream requires.
        backpressure: False leaves out m_axis_tready, for a sink that never stalls.
        reset_datapath: False makes a reset restart only the control, and not clear past samples.
        reset_active_low: whether the reset is rst_n, and active low.
        tap_files: whether to write the files of `coe`, `vhdl_package` and `c_header` too.
        comment: text to add to each file's header comment.

    Returns:
        A `Hardware`, with the paths, the latency and the size.

    Raises:
        SpecError: an argument is malformed, or exceeds a limit.
        ExportError: the files cannot be written. Existing files are left unchanged.

    >>> fixed = quantize(firpm(14, [0, 0.3, 0.6, 1], [1, 1, 0, 0]), bits=8)
    >>> fir = FixedFir(fixed, input=Format(12, 11), output=Format(16, 14))
    >>> [path.name for path in export.vhdl(fir, "hdl", "lowpass").files]
    ['lowpass.vhd', 'lowpass_tb.vhd']
    """
    return write_hardware(VHDL, **locals())


def verilog(
    fir: Model,
    folder: Folder,
    name: str = "fir",
    *,
    architecture: str = DEFAULT_ARCHITECTURE,
    clocks_per_sample: int | None = None,
    pipelining: str = "full",
    iq: bool = False,
    channels: int = 1,
    lanes: int = 1,
    reload: bool | str = False,
    tap_sets: Iterable[NewTaps] = (),
    tap_bits: int | None = None,
    whole_bytes: bool = False,
    backpressure: bool = True,
    reset_datapath: bool = True,
    reset_active_low: bool = False,
    tap_files: bool = False,
    comment: str = "",
) -> Hardware:
    """Writes a filter as the Verilog-2005 module `<name>.v`, with the test bench `<name>_tb.v`.

    It is the same circuit as `export.vhdl` writes, with the same ports.

    Args:
        fir, folder: as for `export.vhdl`.
        name: the name of the module. It must suit VHDL too, and not be a keyword of Verilog.
        architecture, clocks_per_sample, pipelining: as for `export.vhdl`.
        iq, channels, lanes, reload, tap_sets, tap_bits: as for `export.vhdl`.
        whole_bytes, backpressure, reset_datapath, reset_active_low: as for `export.vhdl`.
        tap_files, comment: as for `export.vhdl`.

    Returns:
        A `Hardware`, with the paths, the latency and the size.

    Raises:
        SpecError: an argument is malformed, or exceeds a limit.
        ExportError: the files cannot be written. Existing files are left unchanged.

    >>> fir = FixedFir([3, 10, 3], Format(12, 11), tap_fraction_bits=4)
    >>> [path.name for path in export.verilog(fir, "hdl", "smooth", channels=4).files]
    ['smooth.v', 'smooth_tb.v']
    """
    return write_hardware(VERILOG, **locals())


def write_hardware(
    language: Language,
    fir: Model,
    folder: Folder,
    name: str,
    tap_files: bool = False,
    comment: str = "",
    **options: Any,
) -> Hardware:
    directory, with_taps = checked_folder(folder), true_or_false("tap_files", tap_files)
    source = hdl_source(
        language, fir, name, Options(**options), comment=comment, tap_files=with_taps
    )
    texts = source.texts | _tap_texts(fir, name, comment) if with_taps else source.texts
    return Hardware(
        write_all(directory, texts),
        source.command,
        source.latency,
        source.clocks_per_sample,
        source.adders,
        source.multipliers,
        source.resources,
        source.report,
    )


def _tap_texts(model: Model, name: str, comment: str) -> dict[str, str]:
    """A chain has files for each FIR filter, with the stage's number in their names."""
    if isinstance(model, FixedFir | FixedIir):
        return all_texts(model, name, comment)
    chain = model.recursion.ahead if isinstance(model, FixedModulator) else None
    chain = as_chain(model) if isinstance(model, FixedChain | FixedCic) else chain
    stages = enumerate(chain.stages if chain else (), 1)
    firs = {number: one for number, one in stages if isinstance(one, FixedFir)}
    texts = (all_texts(fir, f"{name}_{number}", comment) for number, fir in firs.items())
    return {file: text for one in texts for file, text in one.items()}
