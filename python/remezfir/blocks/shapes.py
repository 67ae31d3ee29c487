"""The ready-made filter blocks. Options are those of `spec_filter`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from .spec_filter import spec_filter


class _shaped_filter(spec_filter):
    _shape: str

    def __init__(
        self, fs: float, edges: Iterable[float], ripple_db: float, atten_db: float, **options: Any
    ) -> None:
        super().__init__(
            self._shape, fs=fs, edges=edges, ripple_db=ripple_db, atten_db=atten_db, **options
        )


class low_pass_filter(_shaped_filter):
    """`edges` is (pass, stop), in hertz; `fs` is the input's rate."""

    _shape = "lowpass"


class high_pass_filter(_shaped_filter):
    """`edges` is (stop, pass), in hertz; `fs` is the input's rate."""

    _shape = "highpass"


class band_pass_filter(_shaped_filter):
    """`edges` is (stop, pass, pass, stop), in hertz; `fs` is the input's rate."""

    _shape = "bandpass"


class band_reject_filter(_shaped_filter):
    """`edges` is (pass, stop, stop, pass), in hertz; `fs` is the input's rate."""

    _shape = "bandstop"


class multiband_filter(spec_filter):
    """Each band has two edges, a gain and a limit: its ripple, or attenuation if the gain is 0."""

    def __init__(
        self,
        fs: float,
        edges: Iterable[float],
        gains: Iterable[float],
        limits_db: Iterable[float],
        **options: Any,
    ) -> None:
        super().__init__(
            "multiband", fs=fs, edges=edges, gains=gains, limits_db=limits_db, **options
        )
