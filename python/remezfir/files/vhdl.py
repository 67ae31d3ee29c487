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
    """What was written.

    Attributes:
        files: the entity, its test bench, and then any tap files.
        command: runs the bench with GHDL, in their folder.
        latency: clocks from taking an input to giving the first output that it completes.
        clocks_per_sample: for each input, if nothing stalls.
        adders, multipliers: for I and Q together, without the rounding and the control.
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
    """Writes `<name>.vhd`, which gives bit for bit what `fir.simulate` does, and `<name>_tb.vhd`.

    Args:
        architecture: "shift_add" has no multipliers, "systolic" suits DSP slices, and "folded"
            shares multipliers over time.
        clocks_per_sample: for "folded": how many clocks each input may take. By default, as many
            as one multiplier needs.
        iq: whether a word holds a pair, with I in its lower half.
        whole_bytes: pads each sample to whole bytes, as strict AXI4-Stream has it.
        tap_files: also writes what `coe`, `vhdl_package` and `c_header` do.
        comment: goes into the headers.

    Raises:
        SpecError: an argument is malformed, or past a limit.
        ExportError: the files cannot be written. Earlier ones are left as they were.
    """
    place, with_taps = checked_folder(folder), true_or_false("tap_files", tap_files)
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
        write_all(place, texts),
        source.command,
        source.latency,
        source.clocks_per_sample,
        source.adders,
        source.multipliers,
    )
