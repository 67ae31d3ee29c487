"""Measuring taps that were designed elsewhere."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..bindings import core
from ..spec import MAX_TAPS, Spec, SpecError
from ..spec.gaps import edges_of
from ..spec.limits import LARGEST
from ..spec.shapes import Floats
from ..spec.values import array_of, shown
from .exchange import peaks_in_hertz
from .general.axis import Taps
from .general.solve import design_of, figures
from .humps import highest_hump_db
from .problem import on_main_thread, problem_of
from .result import Design

MAX_UNMIRRORED_TAPS = 16_384

# Taps that went through float32, or were printed to seven digits, are symmetric to about this.
_SYMMETRIC = 2e-7


def measure(taps: ArrayLike, spec: Spec) -> Design:
    """Any taps as a `Design`, with their errors against `spec` and no lower bound.

    Symmetric taps may have either sign. Of any others, only the magnitude counts.
    """
    if not isinstance(spec, Spec):
        raise SpecError(f"spec is {shown(spec)}. Give a Spec, such as Spec.lowpass(...).")
    values = checked_taps(taps)
    if np.iscomplexobj(values) and not spec.two_sided:
        raise SpecError("The taps are complex. Give a spec with negative frequencies too.")
    mirror = -values[::-1] if spec.odd_symmetry else values[::-1]
    if not (spec.two_sided or spec.complex_gains) and _near(values, mirror, 1e-15):
        return min((_symmetric(values, sign, spec) for sign in (1, -1)), key=lambda one: one.error)
    if spec.odd_symmetry:
        if _near(values, mirror, _SYMMETRIC):
            return measure((values + mirror) / 2, spec)
        raise SpecError(f"The taps are not antisymmetric, as a {spec.kind}'s are.")
    if len(values) > MAX_UNMIRRORED_TAPS or any(band.gain_range[0] < 0 for band in spec.bands):
        raise SpecError(
            f"The taps are not symmetric. Give at most {MAX_UNMIRRORED_TAPS:,} of those, and no "
            "gain below 0."
        )
    return design_of(
        spec, values.astype(complex) if spec.two_sided else values, "measured", linear_phase=False
    )


def checked_taps(taps: Any) -> Taps:
    values = array_of(taps)
    sound = values.dtype.kind in "iufc" and values.ndim == 1 and 1 <= values.size <= MAX_TAPS
    if not (sound and (np.abs(values) <= LARGEST).all()):
        raise SpecError(f"taps is {shown(taps)}. Give 1 to {MAX_TAPS:,} finite numbers.")
    return np.array(values, complex) if values.imag.any() else np.array(values.real, float)


def symmetrised(taps: Taps) -> tuple[Taps, bool | None]:
    """Real taps made exactly symmetric if they nearly are, and whether that is odd. Else None."""
    for odd in () if np.iscomplexobj(taps) else (False, True):
        mirror = -taps[::-1] if odd else taps[::-1]
        if _near(taps, mirror, _SYMMETRIC):
            return (taps + mirror) / 2, odd
    return taps, None


def measured_figures(spec: Spec, taps: Floats) -> dict[str, Any]:
    """What a `Design` says of the errors of symmetric taps."""
    error, errors, weighted, peaks = core.measure(problem_of(spec), taps, on_main_thread())
    return {
        "error": error,
        "band_errors": tuple(errors),
        "weighted_band_errors": tuple(weighted),
        "transition_peaks": peaks_in_hertz(peaks, spec.fs / 2),
        "extremal_frequencies": np.empty(0),
    }


def figures_against(design: Design, spec: Spec) -> dict[str, Any]:
    """The errors that this design's taps have for another spec."""
    taps = design.taps / getattr(design, "gain", 1)
    if spec.two_sided or not design.linear_phase:
        return figures(spec, taps, design.linear_phase, design.delay)
    found = measured_figures(spec, taps)
    minimised = (one for k, one in enumerate(found["weighted_band_errors"]) if k not in design.held)
    return found | {"error": max(minimised), "extremal_frequencies": design.extremal_frequencies}


def as_asked(design: Design, spec: Spec) -> Design:
    """A design for wider bands, with the figures of `spec` itself."""
    return design.revised(**fields_as_asked(design, spec, figures_against(design, spec)))


def fields_as_asked(design: Any, spec: Spec, errors: dict[str, Any]) -> dict[str, Any]:
    """What changes in an FIR or IIR design for wider bands, given its `errors` against `spec`."""
    edges = edges_of(design.spec)
    return errors | {
        "spec": spec,
        "lower_bound": min(design.lower_bound, errors["error"]),
        "solved_edges": () if edges == edges_of(spec) else edges,
        "hump_db": highest_hump_db(design),
    }


def _near(taps: Taps, other: Taps, share: float) -> bool:
    return bool(np.abs(taps - other).max() <= share * np.abs(taps).max())


def _symmetric(taps: Floats, sign: int, spec: Spec) -> Design:
    unknown = {"lower_bound": 0.0, "held": (), "start": "none", "iterations": 0}
    figures = measured_figures(spec, sign * taps) | unknown
    return Design(taps.tobytes(), spec=spec, status="measured", extended_precision=False, **figures)


@dataclass(frozen=True)
class OwnGain:
    """The gain of some symmetric taps, as the spec that their quantised form is held to. Odd ones
    count as a Hilbert transformer."""

    taps: bytes = field(repr=False)
    fs: float
    odd: bool = False
    smooth = True

    def __call__(self, f: Floats) -> Floats:
        at = np.asarray(f, float) / (self.fs / 2)
        values = np.frombuffer(core.amplitude(np.frombuffer(self.taps), self.odd, at.ravel()))
        return np.asarray((-values if self.odd else values).reshape(at.shape))
