"""Colours that suit a light or a dark window."""

from __future__ import annotations

from typing import Any, NamedTuple

from .toolkit import QtGui, QtWidgets


class Colours(NamedTuple):
    """`curves` has one for each role of a layer, and the pinned layers take `pins` in turn."""

    background: str
    text: str
    faint: str
    good: str
    bad: str
    warning: str
    mask: str
    curves: dict[str, str]
    pins: tuple[str, ...]


_LIGHT = Colours(
    "#ffffff",
    "#30343a",
    "#6b7280",
    "#1a7f37",
    "#c62828",
    "#9a6700",
    "#d64545",
    {"main": "#1560bd", "real": "#8a9099", "rounded": "#e08a00", "stock": "#2e9d4f"},
    ("#9b51c9", "#a0612f", "#d6509b", "#11999e"),
)
_DARK = Colours(
    "#181a1e",
    "#d5d9e0",
    "#9aa3af",
    "#5fd07f",
    "#ff7b72",
    "#e3b341",
    "#f07070",
    {"main": "#5cb0ff", "real": "#8a9099", "rounded": "#f0a030", "stock": "#5fd07f"},
    ("#c792ea", "#d9a066", "#f78cc4", "#4dd0d6"),
)
_DARK_PALETTE = {
    "#25282e": ("Window", "AlternateBase", "ToolTipBase"),
    "#181a1e": ("Base",),
    "#32363e": ("Button",),
    "#e2e5ea": ("WindowText", "Text", "ButtonText", "ToolTipText"),
    "#7d8590": ("PlaceholderText",),
    "#2f6fbd": ("Highlight",),
    "#ffffff": ("HighlightedText",),
}
# Fusion's own outline cannot be seen on a dark window.
_DARK_CHECK_BOX = (
    "QCheckBox::indicator:unchecked { border: 1px solid #7d8590; width: 12px; height: 12px }"
)


def colours_of(widget: Any) -> Colours:
    window = widget.palette().color(QtGui.QPalette.ColorRole.Window)
    return _DARK if window.lightness() < 128 else _LIGHT


def use_theme(application: Any, name: str) -> None:
    """The name "system" leaves the desktop's own style."""
    if name == "system":
        return
    application.setStyle(QtWidgets.QStyleFactory.create("Fusion"))
    palette, roles = QtGui.QPalette(QtGui.QColor("#efefef")), QtGui.QPalette.ColorRole
    if name == "dark":
        palette = QtGui.QPalette(QtGui.QColor("#32363e"))
        for colour, names in _DARK_PALETTE.items():
            for role in names:
                palette.setColor(getattr(roles, role), QtGui.QColor(colour))
        for role in roles.WindowText, roles.Text, roles.ButtonText:
            palette.setColor(QtGui.QPalette.ColorGroup.Disabled, role, QtGui.QColor("#6e7681"))
    application.setPalette(palette)
    application.setStyleSheet(_DARK_CHECK_BOX if name == "dark" else "")
