"""The functions that GRC's export options call when a flowgraph starts.

A failed export is logged, and does not stop the flowgraph.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from gnuradio import gr

from ..files import QuantizedTaps, write_formats, write_hardware, write_tap_files
from ..fixed import FixedChain, FixedDesign, FixedFir, FixedIir, FixedModulator, Format
from ..hdl import DEFAULT_ARCHITECTURE, VERILOG, VHDL, Language
from ..spec import SpecError, collect_warnings, format_value, one_of


def export_taps(taps: QuantizedTaps, folder: str, name: str) -> bool:
    """Writes `<name>.coe`, `<name>_pkg.vhd` and `<name>.h`. It logs a failure, and does not raise.

    Args:
        taps: a result of `quantize` or `quantized_taps`, or a `FixedFir`.
        folder: where to write. It is created if necessary.
        name: the stem of the file names, and the prefix of the constants in them.

    Returns:
        Whether the files were written.

    >>> fixed = quantize(firpm(14, [0, 0.3, 0.6, 1], [1, 1, 0, 0]), bits=8)
    >>> blocks.export_taps(fixed, "hdl", "lowpass")
    True
    """
    return _write_and_log(lambda: write_tap_files(taps, folder, name))


def export_formats(
    taps: QuantizedTaps, folder: str, name: str, formats: str, decimation: int = 1
) -> bool:
    """Writes the taps in further formats. It logs a failure, and does not raise.

    Args:
        taps, folder, name: as for `export_taps`.
        formats: any of integers, mem, mif, vh, wav, ftr, q15, q31 and float, with commas between.
        decimation: for ftr, the AD9361's factor. A `FixedFir` has its own.

    Returns:
        Whether the files were written.

    >>> fixed = quantize(firpm(14, [0, 0.3, 0.6, 1], [1, 1, 0, 0]), bits=8)
    >>> blocks.export_formats(fixed, "hdl", "lowpass", "mem, q15")
    True
    """
    return _write_and_log(lambda: write_formats(taps, folder, name, formats, decimation))


def export_filter(
    fir: FixedFir | FixedDesign,
    folder: str,
    name: str,
    architecture: str,
    clocks_per_sample: int,
    iq: bool = False,
    formats: Sequence[Sequence[int]] = (),
    *,
    language: str = "vhdl",
    rounding: str = "nearest",
    last_bit: bool = False,
    **options: Any,
) -> bool:
    """Writes a filter's HDL, test bench and tap files. It logs a failure, and does not raise.

    Args:
        fir: a `FixedFir`, or a result of `quantize` together with `formats`.
        folder: where to write. It is created if necessary.
        name: the name of the entity, and the stem of the file names.
        architecture: "shift_add", "systolic" or "folded", as for `export.vhdl`. If the taps can
            change, "shift_add" gives way to "systolic".
        clocks_per_sample: the clock cycles that each input may take, or 0 for as many as one
            multiplier needs. Only "folded" uses it.
        iq: whether each word holds an I/Q pair.
        formats: (bits, fraction_bits) of the input and of the output. A `FixedFir` has its own.
        language: "vhdl" or "verilog".
        rounding, last_bit: as for `FixedFir`, which has its own.
        options: further keywords of `export.vhdl`. A `tap_bits` of 0 is left out.

    Returns:
        Whether the files were written.

    >>> fixed = quantize(firpm(14, [0, 0.3, 0.6, 1], [1, 1, 0, 0]), bits=8)
    >>> blocks.export_filter(fixed, "hdl", "lowpass", "systolic", 0, formats=[(12, 11), (16, 14)])
    True
    """

    def write() -> Sequence[Path]:
        if not isinstance(fir, FixedFir) and len(formats) != 2:
            raise SpecError(
                f"formats is {format_value(formats)}. Give the input's and the output's."
            )
        words = [Format(*numbers) for numbers in formats]
        model = (
            fir
            if isinstance(fir, FixedFir)
            else FixedFir(fir, words[0], words[1], rounding=rounding, last_bit=last_bit)
        )
        options["tap_bits"] = (options.get("tap_bits") or None) if options.get("reload") else None
        return write_hardware(
            _language(language),
            model,
            folder,
            name,
            architecture=DEFAULT_ARCHITECTURE if architecture == "shift_add" else architecture,
            clocks_per_sample=(clocks_per_sample or None) if architecture == "folded" else None,
            iq=iq,
            tap_files=True,
            **options,
        ).files

    return _write_and_log(write)


def export_chain(
    chain: FixedChain | FixedIir | FixedModulator,
    folder: str,
    name: str,
    language: str,
    **options: Any,
) -> bool:
    """Writes a chain's HDL and test bench. It logs a failure, and does not raise.

    Args:
        chain: what to export. A `FixedIir` or a `FixedModulator` is taken too.
        folder: where to write. It is created if necessary.
        name: the name of the module, and the stem of the file names.
        language: "vhdl" or "verilog".
        options: further keywords of `export.vhdl`.

    Returns:
        Whether the files were written.

    >>> chain = FixedChain.from_spec(1e6, 125e3, 40e3, atten_db=50)
    >>> blocks.export_chain(chain, "hdl", "ddc", "verilog", iq=True)
    True
    """
    return _write_and_log(
        lambda: write_hardware(_language(language), chain, folder, name, **options).files
    )


def _language(name: str) -> Language:
    return VHDL if one_of("language", name, ("vhdl", "verilog")) == "vhdl" else VERILOG


def _write_and_log(write: Callable[[], Sequence[Path]]) -> bool:
    log = gr.logger("remezfir")
    try:
        with collect_warnings() as warnings:
            files = write()
    except SpecError as error:
        log.error(_encodable(f"Nothing was exported. {error}"))
        return False
    for warning in warnings:
        log.warn(warning)
    if files:
        log.info(
            _encodable(
                f"Exported {', '.join(file.name for file in files)} to {files[0].parent.absolute()}"
            )
        )
    return True


def _encodable(text: str) -> str:
    """Replaces what UTF-8 cannot encode, as in some paths, because the logger would refuse it."""
    return text.encode(errors="replace").decode()
