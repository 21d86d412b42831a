"""Small widgets that the panels share. Text from users is never interpreted as HTML."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from qgis.core import Qgis
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QPushButton,
    QScrollArea,
    QTableView,
    QTableWidget,
    QWidget,
)

from ..errors import Refusal

GOOD, BAD, NEUTRAL = "#0072b2", "#b84a00", "#666666"


class Text(QLabel):
    """Plain text that wraps, and takes no room while it is empty."""

    def __init__(self, text: str = "", *, bold: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setWordWrap(True)
        # A long path has nowhere to wrap, and must not widen the panel.
        self.setMinimumWidth(40)
        font = self.font()
        font.setBold(bold)
        self.setFont(font)
        self.show_text(text)

    def show_text(self, text: str) -> None:
        self.setText(text)
        if self.parent() is not None or not text:
            self.setVisible(bool(text))


def legible(colour: str, widget: QWidget) -> QColor:
    """The colour, made lighter in a dark theme."""
    return QColor(colour).lighter(170 if _is_dark(widget) else 100)


def ink(widget: QWidget) -> QColor:
    """The colour of painted text. QGIS's dark theme leaves that of the palette black."""
    return QColor("#dddddd" if _is_dark(widget) else "#000000")


def _is_dark(widget: QWidget) -> bool:
    return widget.palette().base().color().lightnessF() < 0.5


def make_plain(table: QTableView) -> None:
    """A compact table whose rows can be selected, but not edited."""
    line = table.fontMetrics().height()
    table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    table.verticalHeader().hide()
    table.verticalHeader().setMinimumSectionSize(line)
    table.verticalHeader().setDefaultSectionSize(line + 5)
    table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    table.setWordWrap(False)
    table.setShowGrid(False)


def plain_table(headings: list[str]) -> QTableWidget:
    table = QTableWidget(0, len(headings))
    table.setHorizontalHeaderLabels(headings)
    make_plain(table)
    return table


def button(title: str, on_click: Callable[[], None], tip: str = "") -> QPushButton:
    widget = QPushButton(title, toolTip=tip)
    widget.clicked.connect(lambda: on_click())
    return widget


def narrow_combo() -> QComboBox:
    """A combo box whose longest item does not widen the panel."""
    combo = QComboBox()
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    combo.setMinimumContentsLength(8)
    return combo


def row(*widgets: QWidget, stretched: QWidget | None = None) -> QHBoxLayout:
    layout = QHBoxLayout()
    for widget in widgets:
        layout.addWidget(widget, int(widget is stretched))
    return layout


def scrolling(widget: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(widget)
    return area


def warn(iface: Any, message: str) -> None:
    iface.messageBar().pushMessage("georain", html.escape(message), Qgis.MessageLevel.Warning, 12)


@contextmanager
def reporting(iface: Any) -> Iterator[None]:
    """Show a refusal in the message bar."""
    try:
        yield
    except Refusal as refusal:
        warn(iface, str(refusal))
