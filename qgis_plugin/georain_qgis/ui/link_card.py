"""The card that shows the results of one link."""

from __future__ import annotations

import html
from typing import Any

from qgis.PyQt.QtCore import QSize, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QGridLayout,
    QHeaderView,
    QLabel,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from .. import catalogue
from ..catalogue import REFERENCE_COLUMNS
from . import verdicts, wording
from .chart import CurveChart
from .widgets import BAD, GOOD, NEUTRAL, Text
from .wording import Row

_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
#: The background and the text of each verdict. They follow the colours on the map.
_BANNERS = {
    "blocked": ("#3b0f0f", "white"),
    "misses": (BAD, "white"),
    "doubtful": ("#f0c000", "black"),
    "meets": (GOOD, "white"),
    "unknown": (NEUTRAL, "white"),
}
_OUTAGES = {
    "total": "Total outage (minutes a year)",
    "rain": "    in rain, with any interference",
    "multipath": "    in multipath",
}
#: The link's result columns, each with its number of decimals. An empty one is not shown.
_FIGURES = {
    "length_km": 2,
    "fade_margin_db": 1,
    "clearance_m": 1,
    "clearance_f1": 2,
    "diffraction_db": 1,
    REFERENCE_COLUMNS["att_db"]: 1,
    REFERENCE_COLUMNS["itu_att_db"]: 1,
}
#: The interferers' result columns, each with a short heading and its number of decimals.
_PAIR_FIGURES = {
    "angle_deg": ("Angle\n(°)", 1),
    "delta_d_km": ("Δd\n(km)", 2),
    REFERENCE_COLUMNS["diff_db"]: ("Differential\n(dB)", 1),
    REFERENCE_COLUMNS["si_rain_db"]: ("S/I in rain\n(dB)", 1),
}


class LinkCard(QWidget):
    #: The selection in the table of interferers has changed.
    picked = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.title, self.verdict, self.flags = Text(bold=True), Text(bold=True), Text()
        self.details, self.remedy, self.not_checked = Text(), Text(bold=True), Text()
        self.chart, self.footnotes = CurveChart(), Text()
        titles = _OUTAGES | {name: catalogue.label(name) for name in _FIGURES}
        self._labels = {name: QLabel(title) for name, title in titles.items()}
        self.values = {name: QLabel(alignment=_RIGHT) for name in titles}
        self.table_title, self.table = Text(bold=True), _interferer_table()
        self.table.itemSelectionChanged.connect(self.picked)
        self._interferers: list[Row] = []
        #: The feature ids of the links that can interfere, on any mast.
        self._interfering: list[int] = []

        grid = QGridLayout()
        grid.setVerticalSpacing(1)
        for line, (name, value) in enumerate(self.values.items()):
            grid.addWidget(self._labels[name], line, 0)
            grid.addWidget(value, line, 1)
        self.body = QWidget()
        body = QVBoxLayout(self.body)
        body.setContentsMargins(0, 0, 0, 0)
        for text in (self.details, self.remedy, self.not_checked):
            body.addWidget(text)
        body.addLayout(grid)
        body.addWidget(self.flags)
        body.addWidget(self.chart, 1)
        body.addWidget(self.table_title)
        body.addWidget(self.table, 1)
        body.addWidget(self.footnotes)
        self.message = Text()
        layout = QVBoxLayout(self)
        layout.addWidget(self.title)
        layout.addWidget(self.verdict)
        layout.addWidget(self.message)
        layout.addWidget(self.body, 1)
        layout.addStretch()

    def show_message(self, message: str, title: str = "") -> None:
        self._interferers, self._interfering = [], []
        self.title.show_text(title)
        self.verdict.show_text("")
        self.message.show_text(message)
        self.body.hide()
        self.setEnabled(True)

    def show_link(self, details: dict[str, Any]) -> None:
        link = details["link"]
        if details["curves"] is None:
            self.show_message(f"Not computed, because {link['reason']}.", str(link["link_id"]))
            return
        self.show_message("", f"{link['link_id']}, at {link['frequency_ghz']:g} GHz")
        self._show_verdict(link)
        self._show_figures(link, details["outage_min_year"])
        self.chart.show_link(link, details["curves"])
        self._interfering = details["interfering_rows"]
        self._list(details["interferers"])

        warnings = (f"⚠ {flag}" for flag in wording.flags(link))
        self.flags.show_text("\n".join([*wording.worst_interferer(details["heard"]), *warnings]))
        self.body.show()

    def interferer_ids(self) -> list[int]:
        """The feature ids of the links selected in the table, or else of all that can interfere."""
        picked = {index.row() for index in self.table.selectionModel().selectedRows()}
        rows = [p["interferer_row"] for line, p in enumerate(self._interferers) if line in picked]
        return rows or self._interfering

    def _show_verdict(self, link: Row) -> None:
        look = "background: {}; color: {}; padding: 5px".format(*_BANNERS[verdicts.name_of(link)])
        self.verdict.setStyleSheet(look)
        self.verdict.show_text(verdicts.headline(link))
        self.details.show_text(verdicts.details(link))
        self.remedy.show_text(f"Remedy: {link['remedy']}" if link.get("remedy") else "")
        self.not_checked.show_text("\n".join(verdicts.not_checked(link)))

    def _show_figures(self, link: Row, outage_min_year: dict[str, float]) -> None:
        texts = {
            name: wording.figure(link[name], decimals)
            for name, decimals in _FIGURES.items()
            if link.get(name) is not None
        }
        for cause, minutes in outage_min_year.items():
            # Only the outage in rain can be a limit, and the total with it.
            bound = None if cause == "multipath" else link["total_outage_bound"]
            texts[cause] = wording.minutes(minutes, bound)
        for name, value in self.values.items():
            value.setText(texts.get(name, ""))
            for label in (self._labels[name], value):
                label.setVisible(name in texts)

    def _list(self, interferers: list[Row]) -> None:
        self.table.setRowCount(0)
        self._interferers = interferers
        self.table.setRowCount(len(interferers))
        for line, pair in enumerate(interferers):
            flags = wording.flags(pair)
            name = QTableWidgetItem(f"{pair['interferer_id']}{' *' * bool(flags)}")
            tip = "<br>".join(map(html.escape, [str(pair["interferer_id"]), *flags]))
            name.setToolTip(f"<p>{tip}</p>")
            self.table.setItem(line, 0, name)
            for place, (column, (_, decimals)) in enumerate(_PAIR_FIGURES.items(), start=1):
                cell = QTableWidgetItem(wording.figure(pair.get(column), decimals))
                cell.setTextAlignment(_RIGHT)
                self.table.setItem(line, place, cell)
        of_pairs = dict.fromkeys(flag for pair in interferers for flag in wording.flags(pair))
        self.footnotes.show_text("\n".join(f"* {flag}" for flag in of_pairs))
        self.table.setVisible(bool(interferers))
        counted = wording.counted(len(interferers), "convergent link")
        ranked = f"{counted} at {catalogue.REFERENCE_PERCENT:g} %, worst first"
        self.table_title.show_text(ranked if interferers else "No convergent pairs")


class _Table(QTableWidget):
    def sizeHint(self) -> QSize:
        """It has its own scroll bar, so it asks for little and takes the space that remains."""
        return self.minimumSize()


def _interferer_table() -> QTableWidget:
    table = _Table(0, 1 + len(_PAIR_FIGURES))
    table.setHorizontalHeaderLabels(["Link", *(title for title, _ in _PAIR_FIGURES.values())])
    for place, column in enumerate(_PAIR_FIGURES, start=1):
        table.horizontalHeaderItem(place).setToolTip(catalogue.label(column))
    table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
    line = table.fontMetrics().height()
    table.verticalHeader().hide()
    table.verticalHeader().setMinimumSectionSize(line)
    table.verticalHeader().setDefaultSectionSize(line + 5)
    table.setMinimumHeight(7 * line)
    table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    table.setWordWrap(False)
    table.setShowGrid(False)
    table.setAlternatingRowColors(True)
    return table
