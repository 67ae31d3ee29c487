"""Finds the stock filters in a flowgraph, and measures what each of them really does."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..compat import Firdes
from ..files import (
    Arithmetic,
    GrcBlock,
    NotArithmeticError,
    errors_prefixed_with,
    firdes_function,
    parsed,
    read_flowgraph,
)
from ..minimax import design
from ..numerics import Stopped, Stopper, TapArray
from ..results import spec_read_off
from ..spec import DesignError, Floats, Spec, SpecError, collect_warnings, decibels

# A longer filter is only counted. The comparisons for one filter may take this many seconds.
_MAX_MEASURED_TAPS, _SECONDS_TO_COMPARE = 1 << 17, 10
_POINTS_PER_TAP = 32

_ONE_CUTOFF = "gain", "samp_rate", "cutoff_freq", "width", "win", "beta"
_TWO_CUTOFFS = "gain", "samp_rate", "low_cutoff_freq", "high_cutoff_freq", "width", "win", "beta"
_PULSE = "gain", "samp_rate", "sym_rate", "alpha", "ntaps"
# The stock blocks that call firdes themselves: the function, and the fields that they pass to it.
_CALLS = {
    "low_pass_filter": ("low_pass", _ONE_CUTOFF),
    "filter_fft_low_pass_filter": ("low_pass", _ONE_CUTOFF),
    "variable_low_pass_filter_taps": ("low_pass", _ONE_CUTOFF),
    "high_pass_filter": ("high_pass", _ONE_CUTOFF),
    "variable_high_pass_filter_taps": ("high_pass", _ONE_CUTOFF),
    "band_pass_filter": ("band_pass", _TWO_CUTOFFS),
    "variable_band_pass_filter_taps": ("band_pass", _TWO_CUTOFFS),
    "band_reject_filter": ("band_reject", _TWO_CUTOFFS),
    "variable_band_reject_filter_taps": ("band_reject", _TWO_CUTOFFS),
    "root_raised_cosine_filter": ("root_raised_cosine", _PULSE),
    "filter_fft_rrc_filter": ("root_raised_cosine", _PULSE),
    "variable_rrc_filter_taps": ("root_raised_cosine", _PULSE),
    "hilbert_fc": ("hilbert", ("num_taps", "win", "beta")),
}
# GRC uses these for a field that an older file lacks.
_DEFAULTS = {"win": "window.WIN_HAMMING", "beta": "6.76"}
_TAKES_TAPS = re.compile(
    r"(?:fir|fft|interp_fir|freq_xlating_f..)_filter_\w+|(?:digital_)?pfb_\w+"
    r"|rational_resampler\w*|filter_delay_fc"
)
_IS_RECURSIVE = re.compile(r"(?:single_pole_)?iir_filter_\w+|dc_blocker_xx|analog_fm_\w*emph")
_HAS_A_PLAIN_VALUE = re.compile(
    r"variable|parameter|variable_qtgui_\w+|variable_(?:slider|\w+_box)"
)
_NOT_CODE = "comment", "alias", "label"


class Finding(NamedTuple):
    """One filter of a flowgraph.

    Attributes:
        name, kind: those of its block.
        call: the call of firdes that makes its taps, if there is one.
        remark: a sentence, such as where its taps come from.
        obstacle: why it could not be evaluated, or else empty.
        peak: the frequency at which its gain is highest, the gain there, and the sample rate.
        spec: the response that it has. None if that has no passband and stopband.
        drop_in_db: how much more attenuation our firdes gives, a transition width from the cutoff.
        fewest_taps: the length of the shortest filter for `spec`, if it was found in time.
    """

    name: str
    kind: str
    call: Firdes | None = None
    remark: str = ""
    obstacle: str = ""
    numtaps: int | None = None
    peak: tuple[float, float, float] | None = None
    spec: Spec | None = None
    drop_in_db: float | None = None
    fewest_taps: int | None = None


def survey(path: Path) -> list[Finding]:
    with errors_prefixed_with(path):
        blocks = read_flowgraph(path)
    return list(_Survey(blocks).findings())


def _own_call(block: GrcBlock) -> str | None:
    """The call of firdes that a stock block's template makes, as code."""
    if block.kind not in _CALLS:
        return None
    function, names = _CALLS[block.kind]
    if re.fullmatch(r"\w+_.cc|complex_\w+|taps_complex", block.fields.get("type", "")):
        function = f"complex_{function}" if function.startswith("band_") else function
    arguments = (f"({(_DEFAULTS | block.fields).get(name) or name}\n)" for name in names)
    return f"firdes.{function}({', '.join(arguments)})"


class _Survey:
    def __init__(self, blocks: list[GrcBlock]) -> None:
        self._blocks = blocks
        self._variables = {
            block.name: block for block in blocks if re.match("variable|parameter$", block.kind)
        }
        self._arithmetic = Arithmetic(
            {
                name: block.fields.get("value")
                if _HAS_A_PLAIN_VALUE.fullmatch(block.kind)
                else _own_call(block)
                for name, block in self._variables.items()
            }
        )
        imports = "\n".join(one.fields.get("imports", "") for one in blocks if one.kind == "import")
        self._has_drop_in = bool(re.search(r"remezfir(?: import .*firdes|\.install\()", imports))

    def findings(self) -> Iterator[Finding]:
        for block in self._blocks:
            found = Finding(block.name, block.kind)
            if call := _own_call(block):
                yield self._evaluated(found, call, block)
            elif _TAKES_TAPS.fullmatch(block.kind):
                yield self._of_taps_field(found, block)
            elif _IS_RECURSIVE.fullmatch(block.kind):
                yield found._replace(obstacle="it is a recursive filter, and only FIR is measured")
            else:
                for name, code in block.fields.items():
                    if name not in _NOT_CODE and re.search(r"\b(?:firdes|optfir)\.[a-z]", code):
                        yield from self._calls_in(found, code, block)

    def _of_taps_field(self, found: Finding, block: GrcBlock) -> Finding:
        code = block.fields.get("taps", "").strip()
        if code in ("", "[]", "()", "None"):
            return found._replace(obstacle="its Taps field is empty, so the block designs its own")
        variable = self._variables.get(code)
        if variable and variable.kind.startswith("variable_remezfir_"):
            return found._replace(remark=f"It runs {code}, which is this module's design.")
        if variable and (variable.kind in _CALLS or "firdes." in variable.fields.get("value", "")):
            return found._replace(remark=f"It runs {code}, which has its own entry.")
        return self._evaluated(found, code, block)

    def _calls_in(self, found: Finding, code: str, block: GrcBlock) -> Iterator[Finding]:
        """Calls may be anywhere in a field, such as inside a list."""
        try:
            calls = [node for node in ast.walk(parsed(code)) if firdes_function(node)]
            codes = [ast.unparse(node) for node in calls if firdes_function(node) != "window"]
        except (NotArithmeticError, RecursionError):
            yield found._replace(obstacle="it designs a filter in Python code, which is not run")
            return
        if "optfir." in code:
            yield found._replace(obstacle="it calls optfir, and only firdes is evaluated")
        is_part = len(calls) > 1 or not firdes_function(parsed(code))
        remark = "This call is part of a longer expression." if is_part else ""
        yield from (self._evaluated(found._replace(remark=remark), one, block) for one in codes)

    def _evaluated(self, found: Finding, code: str, block: GrcBlock) -> Finding:
        try:
            value = self._arithmetic.value(parsed(code))
            if isinstance(value, Firdes):
                found, taps = found._replace(call=value), value.stock_taps()
                fs = value.arguments.get("sampling_freq", 1)
            else:
                taps, fs = np.atleast_1d(value) * 1.0, self._rate_of(block)
        except (SpecError, ArithmeticError) as error:
            return found._replace(obstacle=str(error).rstrip("."))
        found = found._replace(numtaps=len(taps))
        if len(taps) > _MAX_MEASURED_TAPS:
            return found._replace(obstacle=f"it has over {_MAX_MEASURED_TAPS:,} taps")
        if not np.isfinite(taps).all() or not taps.any():
            return found._replace(obstacle="its taps are all 0, or are not finite")
        if self._has_drop_in and found.call and found.call.has_drop_in:
            remark = "The flowgraph imports the drop-in. This is what stock firdes would give."
            found = found._replace(remark=remark)
        return _compared(found._replace(spec=spec_read_off(taps, fs), peak=_peak(taps, fs)), taps)

    def _rate_of(self, block: GrcBlock) -> float:
        """1 if the block does not state its sample rate."""
        with suppress(SpecError):
            fs = self._arithmetic.value(parsed(block.fields.get("samp_rate", "1")))
            return fs if isinstance(fs, int | float) and fs > 0 else 1
        return 1


def _spectrum(taps: TapArray, fs: float) -> tuple[Floats, Floats]:
    """Frequencies and magnitudes. Real taps have each frequency twice."""
    size = 1 << (_POINTS_PER_TAP * len(taps)).bit_length()
    f = np.fft.fftfreq(size, 1 / fs)
    return f if np.iscomplexobj(taps) else np.abs(f), np.abs(np.fft.fft(taps, size))


def _peak(taps: TapArray, fs: float) -> tuple[float, float, float]:
    f, gain = _spectrum(taps, fs)
    return float(f[gain.argmax()]), float(gain.max()), fs


def _compared(found: Finding, taps: TapArray) -> Finding:
    """A comparison that fails, or that takes too long, is left out."""
    if found.spec is None:
        return found
    with collect_warnings(), suppress(Stopped), Stopper(_SECONDS_TO_COMPARE).obeyed():
        with suppress(SpecError, DesignError):
            shortest = design(found.spec, progress=False)
            found = found._replace(fewest_taps=len(shortest))
        if found.call and found.call.has_drop_in:
            with suppress(SpecError, DesignError):
                found = found._replace(drop_in_db=_drop_in_db(found.call, taps))
    return found


def _drop_in_db(call: Firdes, stock: TapArray) -> float | None:
    fs = call.arguments["sampling_freq"]
    (f, theirs), (_, ours) = _spectrum(stock, fs), _spectrum(call.our_taps(), fs)
    distance = np.min([np.abs((f - cutoff + fs / 2) % fs - fs / 2) for cutoff in call.cutoffs], 0)
    far = (distance > call.arguments["transition_width"]) & (theirs < theirs.max() / 2)
    return decibels(theirs[far].max()) - decibels(ours[far].max()) if far.any() else None
