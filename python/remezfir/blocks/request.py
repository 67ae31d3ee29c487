"""A filter as a block's fields, its setters and its messages ask for it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from ..minimax import Design
from ..spec import MAX_BANDS, MAX_TAPS, Spec, SpecError
from ..spec.values import one_of, positive, real, reals, shown, whole
from .variables import designed, multiband_spec

SHAPES = ("lowpass", "highpass", "bandpass", "bandstop", "multiband")

# What every live block has room for, unless it is told otherwise.
DEFAULT_MAX_TAPS = 32_768


@dataclass(frozen=True)
class Request:
    """Making one checks all that can be checked without designing.

    `shape` may be a whole `Spec`, and the fields from `fs` to `db_per_octave` are then not used.
    """

    shape: str | Spec | None = None
    fs: float | None = None
    edges: tuple[float, ...] | None = None
    ripple_db: float | None = None
    atten_db: float | None = None
    gain: float = 1.0
    gains: tuple[float, ...] | None = None
    limits_db: tuple[float, ...] | None = None
    db_per_octave: float = 0.0
    numtaps: int = 0
    parity: str = "any"
    multiple: int = 1
    interpolation: int = field(default=1, metadata={"fixed": True})
    max_taps: int = field(default=DEFAULT_MAX_TAPS, metadata={"fixed": True})

    def __post_init__(self) -> None:
        for name in "edges", "gains", "limits_db":
            if (values := getattr(self, name)) is not None:
                self.__dict__[name] = tuple(reals(name, values, 2 * MAX_BANDS))
        for name in "fs", "ripple_db", "atten_db":
            if (value := getattr(self, name)) is not None:
                self.__dict__[name] = positive(name, value)
        self.__dict__.update(
            gain=real("gain", self.gain),
            db_per_octave=real("db_per_octave", self.db_per_octave),
            max_taps=whole("max_taps", self.max_taps, 1, MAX_TAPS),
            multiple=whole("multiple", self.multiple, 1, MAX_TAPS),
            numtaps=whole("numtaps", self.numtaps, 0, MAX_TAPS),
        )
        one_of("parity", self.parity, ("any", "odd", "even"))
        if not (self.shape is None or isinstance(self.shape, Spec)):
            one_of("shape", self.shape, SHAPES)
        check_room(self.numtaps, self.max_taps)

    def with_defaults(self, changes: Mapping[str, Any]) -> Request:
        """It need not be complete."""
        for key in changes:
            if key not in KEYS:
                raise SpecError(f"There is no key {shown(key)}. Use {', '.join(KEYS)}.")
        return replace(self, **changes)

    def changed(self, changes: Mapping[str, Any]) -> Request:
        changed = self.with_defaults(changes)
        for key in changes:
            if key in _UNUSED["spec" if isinstance(changed.shape, Spec) else changed.shape]:
                what = "a whole Spec" if isinstance(changed.shape, Spec) else f"a {changed.shape}"
                raise SpecError(f"{key} has no meaning for {what}. Leave it out, or give a shape.")
        changed.spec()
        return changed

    def spec(self) -> Spec:
        """At the rate of the convolution, with the gain that makes up for the inserted zeros."""
        if isinstance(self.shape, Spec):
            return self.shape
        limits = ("gains", "limits_db") if self.shape == "multiband" else ("ripple_db", "atten_db")
        if missing := [
            key for key in ("shape", "fs", "edges", *limits) if getattr(self, key) is None
        ]:
            raise SpecError(f"The request has no {' and no '.join(missing)}. Give that too.")
        assert self.shape and self.fs and self.edges is not None
        fs, gain = self.fs * self.interpolation, self.gain * self.interpolation
        if self.shape == "multiband":
            gains = [gain * one for one in self.gains or ()]
            return multiband_spec(fs, self.edges, gains, self.limits_db or (), self.db_per_octave)
        make = getattr(Spec, self.shape)
        spec: Spec = make(
            fs,
            self.edges,
            self.ripple_db,
            self.atten_db,
            gain=gain,
            db_per_octave=self.db_per_octave,
        )
        return spec

    def design(self) -> Design:
        return designed(self.spec(), self.numtaps, self.parity, self.multiple, self.max_taps)


KEYS = tuple(one.name for one in fields(Request) if not one.metadata)

_UNUSED: dict[str | None, tuple[str, ...]] = {
    None: (),
    **dict.fromkeys(SHAPES, ("gains", "limits_db")),
    "multiband": ("ripple_db", "atten_db"),
    "spec": KEYS[1 : KEYS.index("numtaps")],
}


def check_room(numtaps: int, max_taps: int) -> None:
    if numtaps > max_taps:
        raise SpecError(
            f"{numtaps:,} taps are more than this block's max_taps, which is {max_taps:,}. Give "
            "fewer, or make the block with a larger max_taps."
        )


def check_float32(design: Design) -> None:
    if not 1e-30 < (largest := abs(design.taps).max()) < 1e30 and largest:
        raise SpecError(
            f"The largest tap is {largest:.3g}, too large or too small for float32. Give a gain "
            "between 1e-20 and 1e20."
        )
