"""`remezfir check FLOWGRAPH.grc`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ..compat import Firdes, Window
from ..jobs import Finding, survey
from ..results import frequency_text, read_off_line
from ..spec import decibels
from .outcome import Outcome

# The drop-in's gain is mentioned from this many decibels on.
_NOTICEABLE_DB = 0.5


def check_flowgraph(path: Path) -> Outcome:
    findings = survey(path)
    paragraphs = [
        "\n  ".join([_title(one), *_lines(one)])
        if not one.obstacle
        else f"{_title(one)}\n  Not evaluated: {one.obstacle}."
        for one in findings
    ]
    text = "\n\n".join(paragraphs) or "The flowgraph has no stock filter, and no call of firdes."
    if any((one.drop_in_db or 0) >= _NOTICEABLE_DB for one in findings):
        text += "\n\nTo use the drop-in, add an Import block with:\n"
        text += "  from gnuradio import remezfir; remezfir.install()"
    # The file's own words must not reach the terminal as control codes.
    text = "".join(one if one.isprintable() or one == "\n" else ascii(one)[1:-1] for one in text)
    return Outcome(text, {"filters": [_as_data(one) for one in findings]})


def _title(found: Finding) -> str:
    title = f"{found.name} ({found.kind})"
    return f"{title}: {_call_text(found.call)}" if found.call else title


def _call_text(call: Firdes) -> str:
    def text(name: str, value: Any) -> str:
        is_window = name.startswith("window") and value in list(Window)
        return f"WIN_{Window(value).name}" if is_window else f"{value:.10g}"

    given = {
        name: one for name, one in call.arguments.items() if name not in ("length", "ripple_db")
    }
    return f"firdes.{call.function}({', '.join(text(*pair) for pair in given.items())})"


def _lines(found: Finding) -> list[str]:
    lines = [found.remark] if found.remark else []
    if found.numtaps is None:
        return lines
    taps = "1 tap" if found.numtaps == 1 else f"{found.numtaps:,} taps"
    if found.spec is None:
        f, top, fs = found.peak or (0, 0, 1)
        words = f"Its gain peaks at {decibels(top):+.1f} dB, at {frequency_text(f, fs, 4)}."
        return [
            *lines,
            f"It has {taps}, and no flat passband with a stopband of 10 dB or more. {words}",
        ]
    unit = " Its frequencies are in cycles per sample." if found.spec.fs == 1 else ""
    lines += [
        f"It has {taps}.{unit}",
        *("  {}: {}".format(*read_off_line(one, found.spec.fs)) for one in found.spec.bands),
    ]
    if found.call and not found.call.has_drop_in:
        pulse = found.call.function == "root_raised_cosine"
        advice = (
            " If this is a receiver, families.matched_rrc has a deeper stopband." if pulse else ""
        )
        return [*lines, f"The drop-in gives the same taps.{advice}"]
    if found.drop_in_db is not None:
        gain = (
            f"{found.drop_in_db:.1f} dB more attenuation, from one transition width past the cutoff"
        )
        lines.append(
            f"The drop-in gives {gain if found.drop_in_db >= _NOTICEABLE_DB else 'about the same'}."
        )
    if found.fewest_taps is None:
        lines.append("No shortest filter for these figures was found in time.")
    elif found.fewest_taps < found.numtaps:
        lines.append(
            f"The same edges, ripple and attenuation need only {found.fewest_taps:,} taps."
        )
    else:
        lines.append("No shorter linear-phase filter has the same edges, ripple and attenuation.")
    return lines


def _as_data(found: Finding) -> dict[str, Any]:
    data = {name: value for name, value in found._asdict().items() if name not in ("spec", "peak")}
    data["call"] = _call_text(found.call) if found.call else None
    if found.spec:
        names = "lo", "hi", "gain", "ripple_db", "atten_db"
        data["fs"] = found.spec.fs
        data["bands"] = [{name: getattr(band, name) for name in names} for band in found.spec.bands]
    return {name: value for name, value in data.items() if value not in (None, "")}
