"""The parts of a mask that can be dragged, and the entries that a drag changes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from ..files import values_of
from ..jobs import Entries, quantity_text
from ..spec import MAX_ATTENUATION_DB, Band, Spec, SpecError, decibels, deviation_to_ripple
from .typed import default_text, label_of, shape_in

# These options are edges in hertz, and ascend in this order.
_EDGES = "low", "edges", "passband", "high", "stopband"
# A dragged limit stays within these decibels.
_MIN_ATTEN_DB, _MIN_RIPPLE_DB, _MAX_RIPPLE_DB, _MIN_ROOM_DB = 3, 1e-4, 12, 0.01
_MAX_GRIPS = 200


class Pointer(NamedTuple):
    """Where the mouse is, in round numbers. `step` is their spacing in frequency."""

    f: float
    db: float
    step: float


class Grip(NamedTuple):
    """An edge has no `db`, a limit runs from `lo` to `hi`, and a mask's corner is a point.

    Attributes:
        field: the option that it changes.
        moved: gives that option's new text.
    """

    field: str
    label: str
    lo: float
    hi: float
    db: float | None
    moved: Callable[[Pointer], Any]


def grips_of(entries: Entries, spec: Spec | None) -> list[Grip]:
    """`spec` is the last one that was designed for these entries, or for nearly these."""
    found: list[Grip] = []
    if spec is not None and "spec" not in entries:
        for kind in _edges, _relative_edges, _limits, _corners:
            with suppress(SpecError, ValueError):  # a field that cannot be read has no grip
                found += list(kind(entries, spec))
    return found[:_MAX_GRIPS]


def _numbers(entries: Entries, name: str) -> list[float]:
    """The field's numbers, or else its default's."""
    shape = shape_in(entries)
    if name not in shape.options:
        return []
    text = entries.get(name) or default_text(shape, shape.options[name])
    value = values_of({name: text}, shape.options)[name] if text else []
    return value if isinstance(value, list) else [value]


def _with_item(
    entries: Entries, name: str, index: int, value: float, in_hertz: bool = False
) -> Any:
    """The field's text, with one of its numbers replaced."""
    numbers = _numbers(entries, name)
    numbers[index] = float(f"{value:.12g}")
    texts = tuple(quantity_text(number, in_hertz) for number in numbers)
    return texts if isinstance(entries.get(name), tuple) else ", ".join(texts)


def _between(pointer: Pointer, below: float, above: float) -> float:
    step = min(pointer.step, (above - below) / 2)
    return min(max(pointer.f, below + step), above - step)


def _edges(entries: Entries, spec: Spec) -> Iterator[Grip]:
    shape = shape_in(entries)
    ends = (-spec.fs / 2 if spec.two_sided or shape.is_complex else 0.0), spec.fs / 2
    edges = [(f, name, index) for name in _EDGES for index, f in enumerate(_numbers(entries, name))]
    if "stopband" in shape.options and "stopband" not in entries and spec.bands[-1].stopband:
        entries = {**entries, "stopband": str(spec.bands[1].lo)}  # the family chose it
        edges.append((spec.bands[1].lo, "stopband", 0))
    places = sorted({f for f, _, _ in edges} | set(ends))

    def moved(name: str, index: int, at: int, pointer: Pointer) -> Any:
        return _with_item(
            entries, name, index, _between(pointer, places[at - 1], places[at + 1]), True
        )

    for f, name, index in edges:
        if ends[0] < f < ends[1]:
            has_a_name = name == "edges" and shape.edge_names
            label = shape.edge_names[index] if has_a_name else label_of(shape.options[name])
            yield Grip(name, label, f, f, None, partial(moved, name, index, places.index(f)))


def _relative_edges(entries: Entries, spec: Spec) -> Iterator[Grip]:
    """Some families give an edge as a fraction v. It then lies in proportion to offset + v."""

    def moved(name: str, offset: int, f: float, pointer: Pointer) -> str:
        value = (offset + _numbers(entries, name)[0]) * pointer.f / f - offset
        return f"{min(max(value, 0.01), 1 if offset else 0.499):.3g}"

    for name, offset in ("transition", 1), ("rolloff", 1), ("fractional_bw", 0):
        if _numbers(entries, name) and len(spec.bands) > 1:
            f = spec.bands[1].lo if offset else spec.bands[0].hi
            label = label_of(shape_in(entries).options[name])
            yield Grip(name, label, f, f, None, partial(moved, name, offset, f))


def _limits(entries: Entries, spec: Spec) -> Iterator[Grip]:
    stopbands = [band for band in spec.bands if band.stopband]
    for index, band in enumerate(spec.bands):
        name, item = "atten_db" if band.stopband else "ripple_db", 0
        if "limits_db" in entries:
            name, item = "limits_db", index
        elif band.stopband and len(_numbers(entries, name)) == len(stopbands) == 2:
            item = stopbands.index(band)
        limits = _numbers(entries, name)
        if not (band.limited and band.flat and item < len(limits)):
            continue
        if band.stopband and len(limits) == 2 and len(stopbands) == 1 and name == "atten_db":
            yield from (
                _depth(entries, spec, name, end, f, f) for end, f in enumerate((band.lo, band.hi))
            )
        elif band.stopband:
            yield _depth(entries, spec, name, item, band.lo, band.hi)
        else:
            yield from _ripple(entries, name, item, band)


def _depth(entries: Entries, spec: Spec, name: str, item: int, lo: float, hi: float) -> Grip:
    top_db = decibels(spec.peak_gain)

    def moved(pointer: Pointer) -> Any:
        depth = min(max(top_db - pointer.db, _MIN_ATTEN_DB), MAX_ATTENUATION_DB)
        return _with_item(entries, name, item, round(depth, 2))

    return Grip(name, "Attenuation", lo, hi, top_db - _numbers(entries, name)[item], moved)


def _ripple(entries: Entries, name: str, item: int, band: Band) -> Iterator[Grip]:
    """Its upper limit, and its lower one."""
    centre_db = decibels(abs(band.edge_gains[0]))
    deviation = math.tanh(_numbers(entries, name)[item] * math.log(10) / 40)

    def moved(side: int, pointer: Pointer) -> Any:
        away = side * (10 ** (min(pointer.db - centre_db, _MAX_RIPPLE_DB) / 20) - 1)
        ripple_db = deviation_to_ripple(min(max(away, 0), 0.9))
        ripple_db = min(max(ripple_db, _MIN_RIPPLE_DB), _MAX_RIPPLE_DB)
        return _with_item(entries, name, item, float(f"{ripple_db:.2g}"))

    for side in 1, -1:
        db = centre_db + decibels(1 + side * deviation)
        yield Grip(name, "Ripple", band.lo, band.hi, db, partial(moved, side))


def _corners(entries: Entries, spec: Spec) -> Iterator[Grip]:
    """Each limit in each row of a mask. The rows of a step move along the axis together."""
    if entries["shape"] != "mask" or not isinstance(entries.get("table"), tuple):
        return
    rows = values_of(entries, {"table": shape_in(entries).options["table"]})["table"]
    if any(len(row) != 3 or row[0] is None for row in rows):
        return
    ends = -spec.fs / 2 if spec.two_sided else 0.0, spec.fs / 2
    places = sorted({row[0] for row in rows} | set(ends))

    def moved(number: int, column: int, pointer: Pointer) -> Any:
        f, lower, upper = rows[number]
        table, db = [list(row) for row in entries["table"]], pointer.db
        if column == 1 and upper is not None:
            db = min(db, upper - _MIN_ROOM_DB)
        elif column == 2 and lower is not None:
            db = max(db, lower + _MIN_ROOM_DB)
        table[number][column] = f"{db:.6g}"
        if ends[0] < f < ends[1]:
            at = places.index(f)
            text = quantity_text(float(f"{_between(pointer, places[at - 1], places[at + 1]):.12g}"))
            for row, values in zip(table, rows, strict=True):
                row[0] = text if values[0] == f else row[0]
        return tuple(map(tuple, table))

    for number, (f, *limits) in enumerate(rows):
        for column, db in enumerate(limits, 1):
            if db is not None:
                yield Grip("table", f"Row {number + 1}", f, f, db, partial(moved, number, column))
