"""The table of shapes: the kinds of spec that can be asked for by name, such as "lowpass".

`families.ALL_SHAPES` is this table with a row added for each family.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from .band import Band, bands_of, with_flatness
from .errors import SpecError
from .options import OPTIONS, Form, Option, by_name
from .spec import Spec
from .values import array_of, format_value


@dataclass(frozen=True)
class Shape:
    """One row of the table.

    Attributes:
        name: what the command line, a spec file or a message calls it.
        summary: one line for the command's --help.
        make: takes the options as keywords. It returns a `Spec`, or for a family the filter itself.
        options: those that `make` takes, by name.
        required: the names of the options that must be given.
        synonyms: other names that a spec file may use, in lower case and without underscores.
        is_family: whether `make` designs the filter itself.
        is_complex: whether its taps are complex.
        has_edges: whether `edges` place all of its bands, so that a running block can move them.
        example: values that give a working filter, as a user would type them. The designer window
            starts from these.
        edge_names: what each of its `edges` is, if their number is fixed.
    """

    name: str
    summary: str
    make: Callable[..., Any]
    options: Mapping[str, Option]
    required: tuple[str, ...]
    synonyms: tuple[str, ...] = ()
    is_family: bool = False
    is_complex: bool = False
    has_edges: bool = True
    example: Mapping[str, Any] = field(default_factory=dict)
    edge_names: tuple[str, ...] = ()


def _multiband(
    fs: float,
    *,
    bands: Iterable[Band] | None = None,
    kind: str = "bandpass",
    transitions: str = "monotonic",
    forced: Iterable[tuple[float, float]] = (),
    flatness: Iterable[tuple[float, int]] = (),
    **lists: Any,
) -> Spec:
    """From `bands`, or else from the lists that `bands_of` takes."""
    if bands is not None and lists:
        raise SpecError(f"{min(lists)} is given beside bands. Put it in each band.")
    if bands is None:
        if missing := [name for name in ("edges", "gains") if name not in lists]:
            raise SpecError(f"A multiband spec needs {' and '.join(missing)} too.")
        bands = bands_of(**lists)
    bands = with_flatness(list(bands), flatness)
    return Spec(fs, bands, kind=kind, transitions=transitions, forced=forced)


def _mask(fs: float, table: Any, **options: Any) -> Spec:
    return Spec.from_mask(fs, table, **options)


def _response(fs: float, table: Any, **options: Any) -> Spec:
    """`table` is a path, or rows of a frequency, decibels and perhaps degrees."""
    if isinstance(table, str | os.PathLike):
        return Spec.from_response(fs, table, **options)
    rows = array_of(table)
    if rows.ndim != 2 or rows.shape[1] not in (2, 3) or rows.dtype.kind not in "iuf":
        raise SpecError(
            f"table is {format_value(table)}. Give a file's name, or rows of (frequency, dB) or of "
            "(frequency, dB, degrees)."
        )
    return Spec.from_response(fs, *rows.T, **options)


def _options(*names: str) -> dict[str, Option]:
    return {name: OPTIONS[name] for name in names}


_LIMITS = ("fs", "edges", "ripple_db", "atten_db")
_REFINEMENTS = ("db_per_octave", "transitions", "forced")
_CLASSIC = _options(*_LIMITS, "gain", *_REFINEMENTS, "flatness")


def _reworded(name: str, help: str, form: Form | None = None) -> dict[str, Option]:
    return by_name(replace(OPTIONS[name], help=help, form=form or OPTIONS[name].form))


_ONE_STOPBAND = _CLASSIC | _reworded(
    "atten_db", "The stopband attenuation; or two, for its two edges.", Form.NUMBER_OR_PAIR
)
_TWO_STOPBANDS = _CLASSIC | _reworded(
    "atten_db",
    "The stopband attenuation; or two, for the stopbands below and above.",
    Form.NUMBER_OR_PAIR,
)
_OF_A_CURVE = (
    _reworded("ripple_db", "How far the filter may stray from the curve, peak to peak.")
    | _reworded("edges", "The lowest and the highest frequency to follow.")
    | _options("invert")
    | _reworded(
        "stopband", "Where a stopband begins beyond the curve; or two.", Form.NUMBER_OR_PAIR
    )
    | _options("atten_db")
)


def _classic(
    name: str, summary: str, options: Mapping[str, Option], edges: Mapping[str, str], **others: Any
) -> Shape:
    """`edges` has an example of each edge, by its name."""
    example = {"fs": "48k", "edges": tuple(edges.values()), "ripple_db": "0.1", "atten_db": "80"}
    make, names = getattr(Spec, name), tuple(edges)
    return Shape(name, summary, make, options, _LIMITS, example=example, edge_names=names, **others)


_AROUND_A_PASSBAND = "Lower stop edge", "Lower pass edge", "Upper pass edge", "Upper stop edge"
_AROUND_A_STOPBAND = "Lower pass edge", "Lower stop edge", "Upper stop edge", "Upper pass edge"
_EXAMPLE_MASK = (
    ("0", "-0.2", "0.2"),
    ("6k", "-0.5", "0.2"),
    ("7k", "-", "0.2"),
    ("8k", "-", "-30"),
    ("12k", "-", "-50"),
    ("16k", "-", "-70"),
)

SHAPES = {
    shape.name: shape
    for shape in (
        _classic(
            "lowpass",
            "A low-pass. --edges are pass,stop.",
            _ONE_STOPBAND,
            {"Pass edge": "8k", "Stop edge": "10k"},
        ),
        _classic(
            "highpass",
            "A high-pass. --edges are stop,pass.",
            _ONE_STOPBAND,
            {"Stop edge": "8k", "Pass edge": "10k"},
        ),
        _classic(
            "bandpass",
            "A band-pass. --edges are stop,pass,pass,stop.",
            _TWO_STOPBANDS,
            dict(zip(_AROUND_A_PASSBAND, ("6k", "8k", "12k", "14k"), strict=True)),
        ),
        _classic(
            "bandstop",
            "A band-stop. --edges are pass,stop,stop,pass.",
            _ONE_STOPBAND,
            dict(zip(_AROUND_A_STOPBAND, ("6k", "8k", "12k", "14k"), strict=True)),
            synonyms=("bandreject", "notch"),
        ),
        _classic(
            "complex_bandpass",
            "Complex taps. --edges are stop,pass,pass,stop, from -fs/2 on.",
            {name: one for name, one in _TWO_STOPBANDS.items() if name != "flatness"},
            dict(zip(_AROUND_A_PASSBAND, ("-1k", "1k", "8k", "10k"), strict=True)),
            is_complex=True,
        ),
        Shape(
            "multiband",
            "Two --edges for each band, with --gains and --limits-db or --weights.",
            _multiband,
            _options(
                "fs",
                "edges",
                "gains",
                "limits_db",
                "weights",
                "bands",
                "kind",
                *_REFINEMENTS,
                "flatness",
            ),
            ("fs",),
            example={
                "fs": "48k",
                "edges": "0, 4k, 6k, 10k, 12k, 16k, 18k, 24k",
                "gains": "1, 0, 0.5, 0",
                "limits_db": "0.2, 50, 0.5, 70",
            },
        ),
        Shape(
            "mask",
            "The shortest filter inside the mask in --table.",
            _mask,
            _options("fs")
            | _reworded("table", "A CSV or text file of frequency, lower dB and upper dB.")
            | _options("log_frequency", "transitions", "decimal"),
            ("fs", "table"),
            has_edges=False,
            example={"fs": "48k", "table": _EXAMPLE_MASK},
        ),
        Shape(
            "response",
            "Matches the measured response in --table, or with --invert undoes it.",
            _response,
            _options("fs")
            | _reworded("table", "A Touchstone file, or a table of frequency, dB and degrees.")
            | _OF_A_CURVE
            | _options("smoothing_octaves", "smoothing_hz", "reference", "max_boost_db")
            | _options("ignore_phase", "center_freq", "decimal"),
            ("fs", "table"),
            synonyms=("measured", "measuredresponse"),
            has_edges=False,
            example={
                "fs": "48k",
                "table": (("0", "0"), ("6k", "2"), ("12k", "-1"), ("20k", "-6")),
                "ripple_db": "0.2",
            },
        ),
        Shape(
            "curve",
            "A or C weighting, RIAA, pre-emphasis or de-emphasis.",
            Spec.from_curve,
            _options("fs", "curve", "tau")
            | _OF_A_CURVE
            | _reworded("gain", "A factor for the curve."),
            ("fs", "curve"),
            has_edges=False,
            example={"fs": "48k", "curve": "deemphasis", "ripple_db": "0.1"},
        ),
        Shape(
            "hum_comb",
            "Notches at the mains frequency and its multiples.",
            Spec.hum_comb,
            _options("fs", "mains", "harmonics", "ripple_db", "atten_db")
            | _options("notch_width", "drift", "odd_only", "gain"),
            ("fs",),
            synonyms=("hum",),
            has_edges=False,
            example={"fs": "1k", "mains": "50", "harmonics": "3"},
        ),
    )
}

# The blocks that take a shape's name run real taps.
REAL_SHAPES = tuple(
    name for name, shape in SHAPES.items() if shape.has_edges and not shape.is_complex
)
