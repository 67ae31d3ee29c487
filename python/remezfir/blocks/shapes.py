"""A `spec_filter` for each standard shape."""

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
    """A low-pass filter block that designs its own taps, and can be retuned as it runs.

    Args:
        fs: the input's sample rate, in hertz.
        edges: (passband edge, stopband edge), in hertz.
        ripple_db: the largest peak-to-peak passband ripple, in decibels.
        atten_db: the least stopband attenuation, in decibels.
        options: `type`, `decimation`, `interpolation`, `center_freq`, `gain` and the other keyword
            arguments of `spec_filter`, which also describes the message ports.

    Raises:
        SpecError: an argument is malformed.
        DesignError: no filter of up to `max_taps` taps meets the spec.

    >>> block = blocks.low_pass_filter(48e3, (4e3, 8e3), 0.1, 60, decimation=4)
    >>> len(block.taps()), block.design().meets_spec
    (36, True)
    """

    _shape = "lowpass"


class high_pass_filter(_shaped_filter):
    """A high-pass filter block that designs its own taps, and can be retuned as it runs.

    Args:
        fs: the input's sample rate, in hertz.
        edges: (stopband edge, passband edge), in hertz.
        ripple_db: the largest peak-to-peak passband ripple, in decibels.
        atten_db: the least stopband attenuation, in decibels.
        options: `type`, `decimation`, `interpolation`, `center_freq`, `gain` and the other keyword
            arguments of `spec_filter`, which also describes the message ports.

    Raises:
        SpecError: an argument is malformed.
        DesignError: no filter of up to `max_taps` taps meets the spec.

    >>> block = blocks.high_pass_filter(48e3, (4e3, 8e3), 0.1, 60, type="float")
    >>> len(block.taps()), block.design().meets_spec
    (35, True)
    """

    _shape = "highpass"


class band_pass_filter(_shaped_filter):
    """A band-pass filter block that designs its own taps, and can be retuned as it runs.

    Args:
        fs: the input's sample rate, in hertz.
        edges: (lower stopband edge, lower passband edge, upper passband edge, upper stopband edge),
            in hertz.
        ripple_db: the largest peak-to-peak passband ripple, in decibels.
        atten_db: the least stopband attenuation, in decibels.
        options: `type`, `decimation`, `interpolation`, `center_freq`, `gain` and the other keyword
            arguments of `spec_filter`, which also describes the message ports.

    Raises:
        SpecError: an argument is malformed.
        DesignError: no filter of up to `max_taps` taps meets the spec.

    >>> block = blocks.band_pass_filter(48e3, (4e3, 8e3, 12e3, 16e3), 0.1, 60)
    >>> len(block.taps()), block.design().meets_spec
    (35, True)
    """

    _shape = "bandpass"


class band_reject_filter(_shaped_filter):
    """A band-reject filter block that designs its own taps, and can be retuned as it runs.

    Args:
        fs: the input's sample rate, in hertz.
        edges: (lower passband edge, lower stopband edge, upper stopband edge, upper passband edge),
            in hertz.
        ripple_db: the largest peak-to-peak passband ripple, in decibels.
        atten_db: the least stopband attenuation, in decibels.
        options: `type`, `decimation`, `interpolation`, `center_freq`, `gain` and the other keyword
            arguments of `spec_filter`, which also describes the message ports.

    Raises:
        SpecError: an argument is malformed.
        DesignError: no filter of up to `max_taps` taps meets the spec.

    >>> block = blocks.band_reject_filter(48e3, (4e3, 8e3, 12e3, 16e3), 0.1, 60)
    >>> len(block.taps()), block.design().meets_spec
    (37, True)
    """

    _shape = "bandstop"


class multiband_filter(spec_filter):
    """A filter block with any number of bands, which designs its own taps and can be retuned.

    Args:
        fs: the input's sample rate, in hertz.
        edges: two edges for each band, in hertz, in ascending order.
        gains: the linear gain of each band.
        limits_db: each band's ripple, or its attenuation if its gain is 0, in decibels.
        options: `type`, `decimation`, `interpolation`, `center_freq`, `gain` and the other keyword
            arguments of `spec_filter`, which also describes the message ports.

    Raises:
        SpecError: an argument is malformed.
        DesignError: no filter of up to `max_taps` taps meets the spec.

    >>> edges = [0, 4e3, 8e3, 12e3, 16e3, 24e3]
    >>> block = blocks.multiband_filter(48e3, edges, gains=[1, 0, 0.5], limits_db=[0.5, 50, 0.5])
    >>> len(block.taps()), block.design().meets_spec
    (25, True)
    """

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
