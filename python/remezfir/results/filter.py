"""What every filter that a designer returns can do."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..spec import Floats, later_layer
from .figures import Figures
from .optimality import Optimality
from .report import report_text


@runtime_checkable
class Filter(Protocol):
    """What the results of all the designers have in common, from a `Design` to a `RatePlan`.

    Attributes:
        cost: the multiplications for each sample. Coefficients that are 0 do not count.
        meets_spec: whether every band that has a limit in decibels is within it.
        optimality: how close the filter is to the best possible one.
        figures: all that the report says, as data.

    >>> spec = Spec.lowpass(48e3, (4e3, 12e3), ripple_db=0.5, atten_db=40)
    >>> [isinstance(one, Filter) for one in (design(spec), design_iir(spec), spec)]
    [True, True, False]
    """

    @property
    def cost(self) -> float: ...

    @property
    def meets_spec(self) -> bool: ...

    @property
    def optimality(self) -> Optimality: ...

    @property
    def figures(self) -> Figures: ...

    def response(self, f: ArrayLike) -> NDArray[np.complex128]:
        """The complex frequency response at `f`, in hertz."""

    def group_delay(self, f: ArrayLike) -> Floats:
        """The group delay in samples at `f`, in hertz."""

    def report(self) -> str:
        """The figures, as a few lines of text."""

    def plot(self) -> Any:
        """A matplotlib figure of the response."""

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Writes it to a file, in the format that the extension names."""


class BaseFilter:
    """The part of `Filter` that is the same for every kind of filter."""

    @property
    def figures(self) -> Figures:
        """All that the report says, as data."""
        raise NotImplementedError

    def report(self) -> str:
        """Says what the filter achieves.

        Returns:
            A few lines of text: each band's figure beside its limit, then the length, the delay,
            the multiplications for each sample, and what is proven.

        >>> print(design(Spec.lowpass(96e3, (20e3, 24e3), ripple_db=0.1, atten_db=80)).report())
        Linear-phase FIR filter, sample rate 96 kHz: meets the spec
          passband 0 to 20 kHz: ripple ... dB, limit 0.1 dB: met
          stopband 24 kHz to 48 kHz: attenuation ... dB, limit 80 dB: met
        Length: 83 taps
        Delay: 41 samples (427.1 us)
        Cost: 83 multiplications for each sample, or 42 using the symmetry of the taps
        Proven optimal: the weighted error is ..., and no linear-phase FIR filter of this length ...
        """
        return report_text(self.figures)

    def plot(self, **options: Any) -> Any:
        """Draws the response against the spec's limits, with the passbands close up.

        Args:
            options: with any of `view`, `ax`, `labels` or `log_frequency`, it draws what
                `remezfir.plot` does instead.

        Returns:
            A matplotlib figure. `matplotlib.pyplot.show()` shows it.

        Raises:
            SpecError: an option is malformed.

        >>> figure = firpm(30, [0, 0.4, 0.5, 1], [1, 1, 0, 0]).plot()
        >>> figure.savefig("lowpass.png")
        """
        views = later_layer("views")
        return views.plot(self, **options) if options else views.overview(self)

    def save(self, path: str | os.PathLike[str], **options: Any) -> Path:
        """Writes the filter to a file, as `remezfir.save` does.

        Args:
            path: its extension chooses the format. ".json" keeps everything, and `remezfir.load`
                reads that back.
            options: `format` and `decimation`, as for `remezfir.save`.

        Returns:
            The path that was written.

        Raises:
            SpecError: the format cannot hold this kind of filter, or the file cannot be written.

        >>> firpm(30, [0, 0.4, 0.5, 1], [1, 1, 0, 0]).save("lowpass.json").name
        'lowpass.json'
        """
        return Path(later_layer("files").save(self, path, **options))

    def _repr_html_(self) -> str:
        return str(later_layer("views").as_html(self))

    def _repr_png_(self) -> bytes:
        return bytes(later_layer("views").picture(self))
