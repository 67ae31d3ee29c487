"""Impulse responses in WAV files."""

from __future__ import annotations

import io
import warnings

import numpy as np

from ...spec import SpecError, format_value
from .request import Request
from .taps import Taps, check_count

_CHANNELS = {"left": "0", "right": "1"}


def wav_taps(data: bytes, request: Request) -> Taps:
    """Integer samples are scaled to lie from -1 to 1, as audio programs take them."""
    from scipy.io import wavfile

    order = "big" if data.startswith(b"RIFX") else "little"
    size = int.from_bytes(data[data.find(b"data") + 4 :][:4], order)  # type: ignore[arg-type]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", wavfile.WavFileWarning)  # about chunks of notes
            rate, samples = wavfile.read(io.BytesIO(data))
    except Exception as error:  # a damaged header can raise nearly anything
        raise SpecError(
            f"It is a damaged or compressed WAV file: {format_value(str(error))}. Save it as PCM "
            "or as floats."
        ) from None
    # A program that cannot seek back leaves the size at its largest.
    if len(data) - data.find(b"data") - 8 < size < 0x7FFF0000:
        raise SpecError("It has fewer samples than its header says. Is it cut short?")
    channels = samples.reshape(check_count(len(samples)), -1)
    if request.column is None and (channels == channels[:, :1]).all():
        values = channels[:, 0]
    else:
        column = _CHANNELS.get(str(request.column).lower(), request.column)
        names = [str(number) for number in range(channels.shape[1])]
        values = channels[:, int(request._replace(column=column).chosen(names, "channels"))]
    if values.dtype.kind != "f":
        full_scale = 2.0 ** (8 * values.itemsize - 1)
        values = np.asarray(values / full_scale - (values.dtype.kind == "u"))
    return Taps(values, fs=float(rate) or None)
