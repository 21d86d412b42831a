"""The card that shows the results of one link."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import (
    QGridLayout,
    QHeaderView,
    QLabel,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ... import catalogue
from ...catalogue import REFERENCE_COLUMNS
from ...network.inheritance import own_fields
from .. import verdicts, wording
from ..widgets import Text, button, plain_table
from ..wording import Row
from .chart import RIGHT, CurveChart
from .profile import ProfileChart

_OUTAGES = {
    "total": "Total outage (minutes a year)",
    "rain": "    in rain, with any interference",
    "multipath": "    in multipath",
}
#: The link's result columns, each with its number of decimals. An empty one is not shown.
_FIGURES = {
    "length_km": 2,
    "kept_capacity_mbps": 1,
    "mean_capacity_mbps": 1,
    "clearance_m": 1,
    "clearance_f1": 2,
    "diffraction_db": 1,
    REFERENCE_COLUMNS["att_db"]: 1,
    REFERENCE_COLUMNS["itu_att_db"]: 1,
}
_SHORT_LABELS = {
    "kept_capacity_mbps": "Capacity at the target (Mbit/s)",
    REFERENCE_COLUMNS["itu_att_db"]: "    by ITU-R's model",
}
#: The result columns for each direction, ab and ba, with their decimals.
_DIRECTIONS = {
    "Frequency (GHz)": ("frequency_ghz", "frequency_b_ghz", 3),
    "Clear-sky level (dBm)": ("rx_level_dbm", "rx_level_ba_dbm", 1),
    "Fade margin (dB)": ("margin_ab_db", "margin_ba_db", 1),
    "Clear-sky C/I (dB)": ("ci_clear_ab_db", "ci_clear_ba_db", 1),
}
#: The result columns of the two tables, each with a short heading and its number of decimals.
_HEARD = {"i_over_n_db": ("I/N", 1), REFERENCE_COLUMNS["si_rain_db"]: ("S/I in rain", 1)}
_PAIRS = {
    "angle_deg": ("Angle", 1),
    REFERENCE_COLUMNS["diff_db"]: ("Diff.", 1),
    REFERENCE_COLUMNS["si_rain_db"]: ("S/I", 1),
}
_MOST_ROWS_SHOWN = 6


class LinkCard(QWidget):
    #: The selection in a table of interferers has changed.
    picked = pyqtSignal()
    #: A remedy as the engine gave it.
    remedy_chosen = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.title, self.verdict, self.flags = Text(bold=True), Text(bold=True), Text()
        self.details, self.remedy, self.not_checked, self.own = Text(), Text(), Text(), Text()
        self.profile, self.chart, self.footnotes = ProfileChart(), CurveChart(), Text()
        self.remedies: list[QPushButton] = []
        self._remedy_layout = QVBoxLayout()
        self._remedy_layout.setSpacing(2)
        self.heard_title, self.heard = Text(bold=True), _table(["Interferer", "At"], _HEARD)
        self.table_title, self.table = Text(bold=True), _table(["Link"], _PAIRS)
        self._rows: dict[QTableWidget, list[Row]] = {self.heard: [], self.table: []}
        for table in self._rows:
            table.itemSelectionChanged.connect(self.picked)
        #: The feature ids of the links that interfere, on any mast.
        self._interfering: list[int] = []

        self.body = QWidget()
        body = QVBoxLayout(self.body)
        body.setContentsMargins(0, 0, 0, 0)
        body.addWidget(self.details)
        body.addWidget(self.remedy)
        body.addLayout(self._remedy_layout)
        body.addWidget(self.not_checked)
        body.addWidget(self.profile)
        body.addLayout(self._figure_grid())
        for widget in (self.heard_title, self.heard, self.own, self.flags, self.chart):
            body.addWidget(widget)
        for widget in (self.table_title, self.table, self.footnotes):
            body.addWidget(widget)
        self.message = Text()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 6)
        for widget in (self.title, self.verdict, self.message, self.body):
            layout.addWidget(widget)
        layout.addStretch()

    def show_message(self, message: str, title: str = "") -> None:
        self._rows, self._interfering = {table: [] for table in self._rows}, []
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
        self._show_remedies(details["remedies"])
        self._show_figures(link, details["outage_min_year"])
        self._show_directions(link)
        self.profile.show_profile(details["profile"])
        self.chart.show_link(link, details["curves"])
        self._interfering = [row["interferer_row"] for row in details["heard"]]
        if link.get("rx_level_dbm") is None:  # Without a budget, any convergent link may be heard.
            self._interfering = details["interfering_rows"]
        self._list_interferers(details["heard"], details["interferers"])
        own = ", ".join(catalogue.LABELS.get(name, name) for name in sorted(own_fields(link)))
        self.own.show_text(own and f"Set on this link, and not inherited: {own}.")
        self.flags.show_text("\n".join(f"⚠ {flag}" for flag in wording.flags(link)))
        self.body.show()

    def interferer_ids(self) -> list[int]:
        """The feature ids of the links selected in the tables, or else of all that interfere."""
        picked = [row for table in self._rows for row in self._picked(table)]
        return [row["interferer_row"] for row in picked] or self._interfering

    def interfering_paths(self) -> list[str]:
        """The line from each interferer to the end that hears it, as hexadecimal WKB."""
        return [row["wkb"] for row in self._picked(self.heard) or self._rows[self.heard]]

    def _picked(self, table: QTableWidget) -> list[Row]:
        lines = {index.row() for index in table.selectionModel().selectedRows()}
        return [row for line, row in enumerate(self._rows[table]) if line in lines]

    def _figure_grid(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setVerticalSpacing(1)
        grid.setColumnStretch(0, 1)
        self.directions = {
            title: (QLabel(title), QLabel(alignment=RIGHT), QLabel(alignment=RIGHT))
            for title in ("", *_DIRECTIONS)
        }
        for line, labels in enumerate(self.directions.values()):
            for place, label in enumerate(labels):
                grid.addWidget(label, line, place)
        grid.setRowMinimumHeight(len(self.directions), 6)
        titles = _OUTAGES | {name: catalogue.label(name) for name in _FIGURES} | _SHORT_LABELS
        self._labels = {name: QLabel(title) for name, title in titles.items()}
        self.values = {name: QLabel(alignment=RIGHT) for name in titles}
        for line, (name, value) in enumerate(self.values.items(), start=len(self.directions) + 1):
            grid.addWidget(self._labels[name], line, 0, 1, 2)
            grid.addWidget(value, line, 2)
        return grid

    def _show_verdict(self, link: Row) -> None:
        if self.verdict.styleSheet() != (look := verdicts.banner(link)):
            self.verdict.setStyleSheet(look)
        self.verdict.show_text(verdicts.headline(link))
        self.details.show_text(verdicts.details(link))
        self.remedy.show_text(f"Remedy: {link['remedy']}" if link.get("remedy") else "")
        self.not_checked.show_text("\n".join(verdicts.not_checked(link)))

    def _show_remedies(self, remedies: list[Row]) -> None:
        for old in self.remedies:
            old.hide()
            old.deleteLater()
        self.remedies = []
        for remedy in remedies:
            title = remedy["title"]
            apply = button(title.replace("&", "&&"), partial(self.remedy_chosen.emit, remedy))
            apply.setToolTip(wording.tip([title, remedy["note"]]))
            apply.setMinimumWidth(40)
            self._remedy_layout.addWidget(apply)
            self.remedies.append(apply)

    def _show_figures(self, link: Row, outage_min_year: dict[str, float]) -> None:
        texts = {
            name: wording.figure(link[name], decimals)
            for name, decimals in _FIGURES.items()
            if link.get(name) is not None
        }
        if link.get("mean_capacity_mbps") and link.get("mean_capacity_bound"):
            texts["mean_capacity_mbps"] = f"under {texts['mean_capacity_mbps']}"
        for cause, minutes in outage_min_year.items():
            # Only the outage in rain can be a limit, and the total with it.
            bound = None if cause == "multipath" else link["total_outage_bound"]
            texts[cause] = wording.minutes(minutes, bound)
        for name, value in self.values.items():
            value.setText(texts.get(name, ""))
            for label in (self._labels[name], value):
                label.setVisible(name in texts)

    def _show_directions(self, link: Row) -> None:
        """A link that has no figure of its own from B to A uses that from A to B."""
        has_return = link.get("margin_ba_db") is not None or link.get("rx_level_ba_dbm") is not None
        link = link | {"frequency_b_ghz": link.get("frequency_b_ghz") or link["frequency_ghz"]}
        texts = {"": ["A to B", "B to A"]}
        # The levels leave out the obstacle, so those of a blocked path would mislead.
        shown = 1 if link.get("verdict") == "blocked" else None
        for title, (ab, ba, decimals) in list(_DIRECTIONS.items())[:shown]:
            if link.get(ab) is not None or link.get(ba) is not None:
                values = link.get(ab), link.get(ba) if has_return else None
                texts[title] = [wording.figure(value, decimals) for value in values]
        for title, (label, *cells) in self.directions.items():
            for cell, text in zip(cells, texts.get(title, ())):
                cell.setText(text)
            for widget in (label, *cells):
                widget.setVisible(title in texts)

    def _list_interferers(self, heard: list[Row], pairs: list[Row]) -> None:
        at = f"at {catalogue.REFERENCE_PERCENT:g} %"
        self._fill(self.heard, heard, _HEARD)
        for line, row in enumerate(heard):
            self.heard.setItem(line, 1, QTableWidgetItem(row["direction"][1].upper()))
        self.heard_title.show_text(f"Interferers, in dB {at}, worst first" if heard else "")
        self._fill(self.table, pairs, _PAIRS)
        counted = wording.counted(len(pairs), "convergent link")
        self.table_title.show_text(f"{counted}, in ° and dB {at}" if pairs else "")
        of_pairs = dict.fromkeys(flag for pair in pairs for flag in wording.flags(pair))
        self.footnotes.show_text("\n".join(f"* {flag}" for flag in of_pairs))

    def _fill(
        self, table: QTableWidget, rows: list[Row], figures: dict[str, tuple[str, int]]
    ) -> None:
        table.setRowCount(0)
        self._rows[table] = rows
        table.setRowCount(len(rows))
        for line, row in enumerate(rows):
            flags = wording.flags(row) if "flags" in row else []
            name = QTableWidgetItem(f"{row['interferer_id']}{' *' * bool(flags)}")
            name.setToolTip(wording.tip([str(row["interferer_id"]), *flags]))
            table.setItem(line, 0, name)
            first = table.columnCount() - len(figures)
            for place, (column, (_, decimals)) in enumerate(figures.items(), start=first):
                cell = QTableWidgetItem(wording.figure(row.get(column), decimals))
                cell.setTextAlignment(RIGHT)
                table.setItem(line, place, cell)
        height = min(len(rows), _MOST_ROWS_SHOWN) * table.verticalHeader().defaultSectionSize()
        height += table.horizontalHeader().sizeHint().height() + 2 * table.frameWidth()
        table.setFixedHeight(height)
        table.setVisible(bool(rows))


def _table(names: list[str], figures: dict[str, tuple[str, int]]) -> QTableWidget:
    table = plain_table([*names, *(title for title, _ in figures.values())])
    for place, column in enumerate(figures, start=len(names)):
        table.horizontalHeaderItem(place).setToolTip(catalogue.label(column))
    table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
    return table
