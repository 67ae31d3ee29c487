"""What GRC's export options call as a flowgraph starts. A failure is logged, and it runs on."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

from gnuradio import gr

from .. import export
from ..files import QuantizedTaps, all_tap_files
from ..fixed import FixedDesign, FixedFir, Format
from ..spec import SpecError


def export_taps(taps: QuantizedTaps, folder: str, name: str) -> bool:
    return _logged(lambda: all_tap_files(taps, folder, name))


def export_filter(
    fir: FixedFir | FixedDesign,
    folder: str,
    name: str,
    architecture: str,
    clocks_per_sample: int,
    iq: bool = False,
    formats: Sequence[Sequence[int]] = (),
) -> bool:
    """`formats` are the input's and the output's, for taps that are not yet a filter."""

    def write() -> Sequence[Path]:
        words = [Format(*numbers) for numbers in formats]
        return export.vhdl(
            fir if isinstance(fir, FixedFir) else FixedFir(fir, words[0], words[1]),
            folder,
            name,
            architecture=architecture,
            clocks_per_sample=(clocks_per_sample or None) if architecture == "folded" else None,
            iq=iq,
            tap_files=True,
        ).files

    return _logged(write)


def _logged(write: Callable[[], Sequence[Path]]) -> bool:
    log = gr.logger("remezfir")
    try:
        files = write()
    except SpecError as error:
        log.error(_encodable(f"Nothing was exported. {error}"))
        return False
    log.info(
        _encodable(
            f"Exported {', '.join(file.name for file in files)} to {files[0].parent.absolute()}"
        )
    )
    return True


def _encodable(text: str) -> str:
    return text.encode(errors="replace").decode()
