"""Writes a filter's VHDL entity and test bench."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from ..fixed import FixedFir
from ..hdl import vhdl_source
from ..spec import true_or_false
from .integer_taps import all_texts
from .writing import Folder, checked_folder, write_all


@dataclass(frozen=True)
class Hardware:
    """The files that `export.vhdl` wrote, and the size and timing of the filter in them.

    Attributes:
        files: the paths of the entity, its test bench, and then any tap files.
        command: a shell command that runs the test bench with GHDL, in the files' folder.
        latency: the clock cycles from accepting an input to the first output that it completes.
        clocks_per_sample: the clock cycles that each input takes, if nothing stalls.
        adders, multipliers: the counts for I and Q together, excluding rounding and control logic.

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


def vhdl(
    fir: FixedFir,
    folder: Folder,
    name: str = "fir",
    *,
    architecture: str = "shift_add",
    clocks_per_sample: int | None = None,
    iq: bool = False,
    whole_bytes: bool = False,
    tap_files: bool = False,
    comment: str = "",
) -> Hardware:
    """Writes a filter as the VHDL entity `<name>.vhd`, with the test bench `<name>_tb.vhd`.

    The entity has AXI4-Stream ports, and its output is bit for bit that of `fir.simulate`.

    Args:
        fir: the taps, number formats, rounding and rate change.
        folder: where to write. It is created if necessary.
        name: the name of the entity, which `export.is_name` must accept.
        architecture: "shift_add" has no multipliers, "systolic" suits DSP slices, and "folded"
            shares multipliers over time.
        clocks_per_sample: for "folded", the clock cycles that each input may take. By default, as
            many as one multiplier needs.
        iq: whether each word holds an I/Q pair, with I in its lower half.
        whole_bytes: whether to pad each sample to whole bytes, as strict AXI4-Stream requires.
        tap_files: whether to write the files of `coe`, `vhdl_package` and `c_header` too.
        comment: text to add to each file's header comment.

    Returns:
        A `Hardware`, with the paths, the latency and the numbers of adders and multipliers.

    Raises:
        SpecError: an argument is malformed, or exceeds a limit.
        ExportError: the files cannot be written. Existing files are left unchanged.

    >>> fixed = quantize(firpm(14, [0, 0.3, 0.6, 1], [1, 1, 0, 0]), bits=8)
    >>> fir = FixedFir(fixed, input=Format(12, 11), output=Format(16, 14))
    >>> [path.name for path in export.vhdl(fir, "hdl", "lowpass").files]
    ['lowpass.vhd', 'lowpass_tb.vhd']
    """
    directory, with_taps = checked_folder(folder), true_or_false("tap_files", tap_files)
    source = vhdl_source(
        fir,
        name,
        architecture=architecture,
        clocks_per_sample=clocks_per_sample,
        iq=iq,
        whole_bytes=whole_bytes,
        comment=comment,
    )
    texts = source.texts | all_texts(fir, name, comment) if with_taps else source.texts
    return Hardware(
        write_all(directory, texts),
        source.command,
        source.latency,
        source.clocks_per_sample,
        source.adders,
        source.multipliers,
    )
