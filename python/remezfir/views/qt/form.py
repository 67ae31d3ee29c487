"""The designer's fields, which are made from the table of options."""

from __future__ import annotations

import re
from functools import partial
from html import escape
from typing import Any, NamedTuple

from ... import families, jobs
from ...files import values_of
from ...jobs import Entries
from ...minimax import OBJECTIVES
from ...spec import HARDWARE_OPTIONS, Form, Option, Shape, SpecError
from ..typed import default_text, label_of, shape_in
from .fields import ChoiceField, FlagField, TableField, TextField, WordLengthField, flush_typing
from .theme import colours_of
from .toolkit import Qt, QtWidgets, Signal

_DESIGNERS = (
    ("", "Linear-phase FIR"),
    ("minimum_phase", "Minimum-phase FIR"),
    ("iir", "IIR"),
    ("multiplierless", "Multiplierless FIR"),
)
# These are always in view, beside those that a shape requires or has in its example.
_PROMINENT = "ripple_db", "atten_db", "stopband", "invert", "numtaps", "orders", "bits"
_SECTIONS = "", "More options", "HDL"
_TABLE_HEADINGS = {"mask": "Frequency, lower dB, upper dB", "response": "Frequency, dB, degrees"}
_LONG_LISTS = "edges", "gains", "limits_db"
_MAX_MESSAGE = 600


class _Row(NamedTuple):
    """`item` is its place in the option's tuple, if it has only one edge of several."""

    name: str
    item: int | None
    section: str
    label: Any
    field: Any
    message: Any


class OptionsForm(QtWidgets.QScrollArea):
    """Its signals carry the entries that change. An empty value takes an entry out."""

    edited = Signal(str, object)  # with the field's name, and those entries
    finished = Signal()
    shape_chosen = Signal(str)
    table_wanted = Signal()

    def __init__(self) -> None:
        super().__init__(widgetResizable=True, frameShape=QtWidgets.QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("n" * 38))
        self._entries: Entries = {}
        self._rows: list[_Row] = []
        self._headers: dict[str, Any] = {}
        self._last_edited: _Row | None = None

    def field(self, name: str, item: int | None = None) -> Any:
        return next(row.field for row in self._rows if (row.name, row.item) == (name, item))

    def messages(self) -> dict[str, str]:
        """The explanations that are in view, by the name of their field."""
        return {row.name: row.message.text() for row in self._rows if not row.message.isHidden()}

    def flush_typing(self) -> None:
        for row in self._rows:
            flush_typing(row.field)

    def show_entries(self, entries: Entries) -> None:
        before, self._entries = self._entries, entries
        if (before.get("shape"), "spec" in before) != (entries["shape"], "spec" in entries):
            self._build(shape_in(entries))
        for row in self._rows:
            value = entries.get(row.name)
            if row.name == "designer":
                value = jobs.designer_of(shape_in(entries), entries)
            row.field.set_value(value if row.item is None or not value else value[row.item])
            if value and row.section and value != before.get(row.name):
                self._headers[row.section].setChecked(True)
        self._show_what_applies()

    def unreadable(self, entries: Entries) -> bool:
        """Explains the first field whose text is no value, and returns whether there was one."""
        shape = shape_in(entries)
        options = jobs.options_of(shape)
        for row in self._rows:
            value = entries.get(row.name) if row.name in options else None
            value = value[row.item : row.item + 1] if value and row.item is not None else value
            try:
                if value in (None, ("",)) and row.name in shape.required and "spec" not in entries:
                    raise SpecError("Give a value.")
                values_of({row.name: value} if value else {}, options)
            except SpecError as error:
                self._explain_at(row, str(error))
                return True
        return False

    def explain(self, message: str, suspect: str | None) -> None:
        """Beside the field that the message begins with, or else the one that was changed."""
        shown = [row for row in self._rows if not row.field.isHidden()]
        named = [row for row in shown if re.match(rf"{row.name}\b", message)]
        rows = named or [row for row in shown if row.name == suspect] or shown[:1]
        self._explain_at(self._last_edited if self._last_edited in rows else rows[-1], message)

    def clear_messages(self) -> None:
        for row in self._rows:
            if not row.message.isHidden():
                row.message.hide()
                row.label.setStyleSheet("")

    def _explain_at(self, row: _Row, message: str) -> None:
        self.clear_messages()
        row.message.setText(in_the_windows_words(message, shape_in(self._entries))[:_MAX_MESSAGE])
        for label in row.label, row.message:
            label.setStyleSheet(f"color: {colours_of(self).bad}")
        if row.section:
            self._headers[row.section].setChecked(True)
        row.message.show()
        self.widget().layout().activate()
        self.ensureWidgetVisible(row.message, 0)

    def _build(self, shape: Shape) -> None:
        had_focus = self._rows and self.field("shape").hasFocus()
        if old := self.takeWidget():
            for row in self._rows:
                row.field.blockSignals(True)
            old.deleteLater()  # one of its fields may be sending the signal that led here
            self._old_page = old  # Python must not free its slots before Qt deletes it
        page = QtWidgets.QWidget()
        grid = QtWidgets.QGridLayout(page)
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(1, 1)
        self._rows, self._headers, self._last_edited = [], {}, None

        shapes = [(name, label_of(one)) for name, one in families.ALL_SHAPES.items()]
        self._add(grid, "shape", "Shape", shape.summary, ChoiceField(shapes))
        if "spec" in self._entries:
            note = "This saved spec has parts that the fields cannot show, so it stays as it is."
            grid.addWidget(QtWidgets.QLabel(note, wordWrap=True), grid.rowCount(), 0, 1, 2)
        if not shape.is_family:
            self._add(grid, "designer", "Filter", "The kind of filter.", ChoiceField(_DESIGNERS))
        options = [
            one
            for one in jobs.options_of(shape).values()
            if one.form is not Form.BANDS
            and (one.name in shape.options or one.name not in jobs.DESIGNERS)
        ]
        for section in _SECTIONS:
            if section:
                self._add_header(grid, section)
            for option in options:
                if _section_of(shape, option) == section:
                    self._add_option(grid, shape, option, section)
        grid.setRowStretch(grid.rowCount(), 1)
        self.setWidget(page)
        if had_focus:
            self.field("shape").setFocus()

    def _add_header(self, grid: Any, section: str) -> None:
        header = self._headers[section] = QtWidgets.QToolButton(text=section, checkable=True)
        header.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        header.setStyleSheet("border: none; font-weight: bold; margin-top: 6px")
        header.toggled.connect(self._show_what_applies)
        grid.addWidget(header, grid.rowCount(), 0, 1, 2)

    def _add_option(self, grid: Any, shape: Shape, option: Option, section: str) -> None:
        if option.name == "edges" and shape.edge_names:
            for item, label in enumerate(shape.edge_names):
                self._add(
                    grid, "edges", label, "In hertz, such as 8k or 2.4M.", TextField(""), item=item
                )
            return
        heading = _TABLE_HEADINGS.get(shape.name) if option.form is Form.TABLE else None
        hint = in_the_windows_words(option.help, shape)
        self._add(
            grid, option.name, heading or label_of(option), hint, _field_for(shape, option), section
        )

    def _add(
        self,
        grid: Any,
        name: str,
        text: str,
        hint: str,
        field: Any,
        section: str = "",
        item: int | None = None,
    ) -> None:
        label, line = QtWidgets.QLabel(text), grid.rowCount()
        message = QtWidgets.QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        message.setSizePolicy(
            QtWidgets.QSizePolicy.Policy.Ignored, QtWidgets.QSizePolicy.Policy.Preferred
        )
        label.setBuddy(field)
        field.setAccessibleName(text)
        for widget in label, field:
            widget.setToolTip(f"<p>{escape(hint)}</p>")
        is_a_list = name in _LONG_LISTS and self._entries["shape"] == "multiband"
        if is_a_list:
            grid.addWidget(label, line, 0, 1, 2)
            grid.addWidget(field, line + 1, 0, 1, 2)
        elif isinstance(field, TableField):
            load = QtWidgets.QToolButton(text="Load...", clicked=self.table_wanted)
            grid.addWidget(label, line, 0, 1, 2)
            grid.addWidget(load, line, 1, Qt.AlignmentFlag.AlignRight)
            grid.addWidget(field, line + 1, 0, 1, 2)
        else:
            grid.addWidget(label, line, 0)
            grid.addWidget(field, line, 1)
        grid.addWidget(message, grid.rowCount(), 0, 1, 2)
        message.hide()
        self._rows.append(row := _Row(name, item, section, label, field, message))
        field.edited.connect(partial(self._send, row))
        field.finished.connect(self.finished)

    def _send(self, row: _Row) -> None:
        self._last_edited, value = row, row.field.value()
        if row.name == "shape":
            self.shape_chosen.emit(value)
        elif row.name == "designer":
            self.edited.emit(row.name, {name: name == value for name in jobs.DESIGNERS})
        elif row.item is None:
            self.edited.emit(row.name, {row.name: value})
        else:
            edges = tuple(one.field.value() for one in self._rows if one.name == row.name)
            self.edited.emit(row.name, {row.name: edges})

    def _show_what_applies(self, *_: Any) -> None:
        shape, entries = shape_in(self._entries), self._entries
        possible = jobs.used_options(shape, entries, True, False)
        has_integers = jobs.asks_for_integers({name: 1 for name in entries if name in possible})
        used = jobs.used_options(shape, entries, has_integers, has_integers)
        used |= {"designer"} | possible & {"bits"}
        for section, header in self._headers.items():
            header.setVisible(
                any(row.section == section and row.name in used for row in self._rows)
            )
            header.setArrowType(
                Qt.ArrowType.DownArrow if header.isChecked() else Qt.ArrowType.RightArrow
            )
        for row in self._rows:
            is_open = not row.section or self._headers[row.section].isChecked()
            row.label.setVisible(is_open and row.name in used)
            row.field.setVisible(is_open and row.name in used)


def in_the_windows_words(text: str, shape: Shape) -> str:
    """The library's messages name Python's arguments and the command's flags."""
    labels = {
        name: label_of(one).removesuffix(" (dB)") for name, one in jobs.options_of(shape).items()
    }
    text = text.replace("Give --bits N, or --bits auto.", "Give a word length.")
    text = re.sub(
        r"^edges is .* in ascending order\.", "Each edge must be above the one before.", text
    )

    def label(match: re.Match[str]) -> str:
        name = match[0].removeprefix("--").replace("-", "_")
        is_plain_word = match[0].isalpha() and match.start() and name not in ("fs", "numtaps")
        return match[0] if is_plain_word else labels.get(name, match[0])

    return re.sub(r"--[a-z][a-z-]*|(?<![\w./'\"])[a-z][a-z_]+(?![\w'\"]|\.\w)", label, text)


def _section_of(shape: Shape, option: Option) -> str:
    if option.name in HARDWARE_OPTIONS and option.name not in shape.options:
        return _SECTIONS[2]
    is_prominent = option.name in (*shape.required, *shape.example, *_PROMINENT)
    return _SECTIONS[0] if is_prominent else _SECTIONS[1]


def _field_for(shape: Shape, option: Option) -> Any:
    is_objective = option.name == "objective" and not shape.is_family
    if choices := tuple(OBJECTIVES) if is_objective else option.choices:
        unset = [] if option.name in shape.required else [("", "Default")]
        return ChoiceField(
            unset
            + [(one, one.replace("_", " ").capitalize().replace("Riaa", "RIAA")) for one in choices]
        )
    if option.form in (Form.FLAG, Form.TABLE):
        return FlagField() if option.form is Form.FLAG else TableField()
    kind = WordLengthField if option.form is Form.NUMBER_OR_AUTO else TextField
    return kind(default_text(shape, option))
