"""The description of a filter that a block builds up from its arguments, setters and messages."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ..results import Design
from ..spec import (
    MAX_TAPS,
    OPTIONS,
    REAL_SHAPES,
    RESPONSE_OPTIONS,
    SHAPES,
    Spec,
    SpecError,
    checked_int,
    format_value,
    one_of,
)
from .variables import design_from_fields, multiband_spec

# The longest filter that a block reserves space for by default. A higher limit costs memory.
DEFAULT_MAX_TAPS = 32_768

# The range allowed for the largest tap. float32 covers about 1e-38 to 3e38, and the margin leaves
# room for the smaller taps and for the sums.
MIN_PEAK_TAP = 1e-30
MAX_PEAK_TAP = 1e30

_CHECKS = {name: option.check_message for name, option in OPTIONS.items() if option.check_message}
KEYS = ("shape", *_CHECKS)

_DEFAULTS = {"gain": 1.0, "db_per_octave": 0.0, "numtaps": 0, "parity": "any", "multiple": 1}


@dataclass(frozen=True)
class Request:
    """The fields of a filter's spec. Each change is checked as far as possible without designing.

    Attributes:
        interpolation, max_taps: fixed when the block is made.
        values: the fields, by name. "shape" holds the name of a shape, or a complete `Spec`.
    """

    interpolation: int = 1
    max_taps: int = DEFAULT_MAX_TAPS
    values: Mapping[str, Any] = field(default_factory=_DEFAULTS.copy)

    def __post_init__(self) -> None:
        self.__dict__["max_taps"] = checked_int("max_taps", self.max_taps, 1, MAX_TAPS)

    def with_defaults(self, changes: Mapping[str, Any]) -> Request:
        """A copy with these changes, which may still be incomplete. None removes a field."""
        for key in changes:
            if key not in KEYS:
                raise SpecError(f"There is no key {format_value(key)}. Use {', '.join(KEYS)}.")
        values = dict(self.values)
        for key, value in changes.items():
            if value is None and key not in _DEFAULTS:
                values.pop(key, None)
            elif key == "shape":
                values[key] = value if isinstance(value, Spec) else one_of(key, value, REAL_SHAPES)
            else:
                values[key] = _CHECKS[key](key, value)
        check_max_taps(values["numtaps"], self.max_taps)
        return replace(self, values=values)

    def changed(self, changes: Mapping[str, Any]) -> Request:
        """A copy with these changes. Raises if one does not suit the shape, or one is missing."""
        changed = self.with_defaults(changes)
        if (shape := changed.values.get("shape")) is not None:
            # `gain` applies to every shape, including a multiband.
            used = () if isinstance(shape, Spec) else ("gain", *SHAPES[shape].options)
            for key in changes:
                if key in RESPONSE_OPTIONS and key not in used:
                    what = "a whole Spec" if isinstance(shape, Spec) else f"a {shape}"
                    raise SpecError(
                        f"{key} has no meaning for {what}. Leave it out, or give a shape."
                    )
        changed.spec()
        return changed

    def spec(self) -> Spec:
        """The spec at the interpolated rate, with extra gain to make up for the inserted zeros."""
        values, shape = self.values, self.values.get("shape", "")
        if isinstance(shape, Spec):
            return shape
        limits = ("gains", "limits_db") if shape == "multiband" else ("ripple_db", "atten_db")
        if missing := [key for key in ("shape", "fs", "edges", *limits) if key not in values]:
            raise SpecError(f"The request has no {' and no '.join(missing)}. Give that too.")
        fs, gain = values["fs"] * self.interpolation, values["gain"] * self.interpolation
        edges, slope = values["edges"], values["db_per_octave"]
        if shape == "multiband":
            gains = [gain * band_gain for band_gain in values["gains"]]
            return multiband_spec(fs, edges, gains, values["limits_db"], slope)
        spec: Spec = SHAPES[shape].make(
            fs, edges, values["ripple_db"], values["atten_db"], gain=gain, db_per_octave=slope
        )
        return spec

    def design(self) -> Design:
        numtaps, parity, multiple = (self.values[key] for key in ("numtaps", "parity", "multiple"))
        return design_from_fields(self.spec(), numtaps, parity, multiple, self.max_taps)


def check_max_taps(numtaps: int, max_taps: int) -> None:
    if numtaps > max_taps:
        raise SpecError(
            f"{numtaps:,} taps are more than this block's max_taps, which is {max_taps:,}. Give "
            "fewer, or make the block with a larger max_taps."
        )


def check_float32(design: Design) -> None:
    """Raises if the taps would overflow or underflow in float32. All-zero taps are allowed."""
    largest = abs(design.taps).max()
    if largest and not MIN_PEAK_TAP < largest < MAX_PEAK_TAP:
        raise SpecError(
            f"The largest tap is {largest:.3g}, too large or too small for float32. Give a gain "
            "between 1e-20 and 1e20."
        )
