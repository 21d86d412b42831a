"""The form of a mast, with a column for each of its sectors."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QDialogButtonBox,
    QGridLayout,
    QLabel,
    QPushButton,
    QSpinBox,
    QWidget,
)

from ...errors import Refusal
from ...network import actions, schema
from ...network.inheritance import numbered, unique
from ...network.rows import Point
from ...planning.live import LiveNetwork
from ..widgets import button, row, scrolling
from .base import Dialog
from .editors import Editor

_TITLES = {
    "hub_id": "Name of the sector",
    "frequency_b_ghz": "Subscribers' frequency, if different (GHz)",
    "height_a_m": "Antenna height, if not the mast's (m)",
    "gain_a_dbi": "Sector's antenna gain (dBi)",
    "antenna_a": "Sector's antenna pattern",
    "gain_b_dbi": "Subscribers' antenna gain (dBi)",
    "antenna_b": "Subscribers' antenna pattern",
    "height_b_m": "Subscribers' antenna height (m)",
    "tx_power_b_dbm": "Subscribers' power, if different (dBm)",
    "threshold_a_dbm": "Sector's threshold, if different (dBm)",
}
_COLUMNS = [
    column._replace(title=_TITLES.get(column.name, column.title))
    for column in schema.SECTOR_COLUMNS
    if column.name != "mast_id"
]
_MOST_SECTORS = 36


class Sector(NamedTuple):
    #: None for a new sector.
    feature_id: int | None
    editors: dict[str, Editor]
    remove: QPushButton


class MastDialog(Dialog):
    def __init__(
        self, live: LiveNetwork, mast_id: int | None, place: Point, parent: QWidget
    ) -> None:
        super().__init__(live, "New mast" if mast_id is None else "Mast", "OK", parent)
        self._mast_id, self._place = mast_id, place
        masts, rows = self.network.mast_rows.all(), self.network.sector_rows
        self._taken = {row.values["mast_id"] for each, row in masts.items() if each != mast_id}
        mast = (
            {"mast_id": numbered("Mast #", self._taken)}
            if mast_id is None
            else masts[mast_id].values
        )
        self.name, self.height_m = (Editor(live, c, mast.get(c.name)) for c in schema.MAST_COLUMNS)
        self.count = QSpinBox(maximum=_MOST_SECTORS, keyboardTracking=False)
        self.sectors: list[Sector] = []
        self._lay_out()

        for each in [] if mast_id is None else rows.where(mast_id=mast["mast_id"]):
            values = dict(rows.all()[each].values)
            if values["height_a_m"] == mast["height_m"]:
                values["height_a_m"] = None
            self._add(each, values)
        self.count.setMaximum(max(_MOST_SECTORS, len(self.sectors)))
        self.count.setValue(len(self.sectors))
        self.count.valueChanged.connect(self._set_count)
        self.name.line.textChanged.connect(self._suggest_names)
        if mast_id is None:
            self.count.setValue(1)
        else:
            self.delete = self.buttons.addButton(
                "Delete the mast and its links", QDialogButtonBox.ButtonRole.DestructiveRole
            )
            self.delete.clicked.connect(self._delete)
        self.fit(52, 44)

    def act(self) -> None:
        name, height_m = self.name.value(), self.height_m.value()
        if name is None or name in self._taken:
            raise Refusal("Give the mast a name that no other mast has.")
        self._suggest_names()
        sectors, taken = [], self._other_sectors()
        for sector in self.sectors:
            title = (
                sector.editors["hub_id"].value() or sector.editors["hub_id"].line.placeholderText()
            )
            values = {field: each.value(f"{title}: ") for field, each in sector.editors.items()}
            if title in taken:
                raise Refusal(f"Two sectors are called {title}. Give each its own name.")
            if values["frequency_ghz"] is None:
                raise Refusal(f"{title}: give the frequency.")
            is_round = values["sector_width_deg"] == 360
            if (values["azimuth_deg"] is None) != (
                values["sector_width_deg"] is None
            ) and not is_round:
                raise Refusal(f"{title}: give both the azimuth and the width, or neither.")
            taken.add(title)
            if values["height_a_m"] is None:
                values["height_a_m"] = height_m
            sectors.append((sector.feature_id, values | {"hub_id": title}))
        mast = {"mast_id": name, "height_m": height_m}
        actions.set_mast(self.network, self._mast_id, self._place, mast, sectors)
        self.accept()

    def _lay_out(self) -> None:
        page = QWidget()
        self._grid = QGridLayout(page)
        self._grid.setVerticalSpacing(1)
        self._grid.setAlignment(Qt.AlignmentFlag.AlignTop)
        for line, column in enumerate(_COLUMNS):
            self._grid.addWidget(QLabel(column.label), line, 0)
        self.copy = button(
            "Give all the first sector's equipment",
            self._copy_first,
            "Copy everything but the name, the direction and the channel",
        )
        self.copy.setAutoDefault(False)
        self._grid.addWidget(self.copy, len(_COLUMNS), 0)
        self.body.addLayout(
            row(
                *(QLabel("Name"), self.name.widget),
                *(QLabel("Height above the ground (m)"), self.height_m.widget),
                *(QLabel("Sectors"), self.count),
                stretched=self.name.widget,
            )
        )
        self.body.addWidget(scrolling(page))

    def _add(self, feature_id: int | None, values: dict[str, Any]) -> None:
        editors = {c.name: Editor(self.live, c, values.get(c.name)) for c in _COLUMNS}
        sector = Sector(feature_id, editors, QPushButton("Remove", autoDefault=False))
        sector.remove.clicked.connect(lambda: self._remove(sector))
        editors["radio"].widget.textActivated.connect(partial(_leave_to_radio, editors))
        place = self._grid.columnCount()
        for line, widget in enumerate([*(each.widget for each in editors.values()), sector.remove]):
            widget.setMinimumWidth(7 * self.fontMetrics().height())
            self._grid.addWidget(widget, line, place)
        self.sectors.append(sector)

    def _remove(self, sector: Sector) -> None:
        self.sectors.remove(sector)
        for widget in (*(each.widget for each in sector.editors.values()), sector.remove):
            widget.hide()
            self._grid.removeWidget(widget)
        self.count.blockSignals(True)
        self.count.setValue(len(self.sectors))
        self.count.blockSignals(False)

    def _set_count(self, count: int) -> None:
        """New sectors share the circle evenly, unless the mast has sectors with a direction."""
        shape = ("azimuth_deg", "sector_width_deg")
        is_free = all(
            s.feature_id is None and not any(s.editors[name].line.isModified() for name in shape)
            for s in self.sectors
        )
        while len(self.sectors) > count:
            self._remove(self.sectors[-1])
        while len(self.sectors) < count:
            self._add(None, schema.SECTOR_DEFAULTS)
            if len(self.sectors) > 1:
                _copy(self.sectors[-2], self.sectors[-1], but=("hub_id", "azimuth_deg"))
        for index, sector in enumerate(self.sectors if is_free else ()):
            width_deg = 360 / count
            values = (round(index * width_deg, 6), width_deg) if count > 1 else (None, None)
            for name, value in zip(shape, values):
                sector.editors[name].show(value)
        self._suggest_names()

    def _copy_first(self) -> None:
        own = (
            "hub_id",
            "azimuth_deg",
            "sector_width_deg",
            "frequency_ghz",
            "frequency_b_ghz",
            "polarization",
        )
        for sector in self.sectors[1:]:
            _copy(self.sectors[0], sector, but=own)

    def _other_sectors(self) -> set[str]:
        own = (
            self._mast_id is not None
            and self.network.mast_rows.all()[self._mast_id].values["mast_id"]
        )
        sectors = (row.values for row in self.network.sector_rows.all().values())
        return {sector["hub_id"] for sector in sectors if sector["mast_id"] != own}

    def _suggest_names(self) -> None:
        taken = self._other_sectors() | {s.editors["hub_id"].value() for s in self.sectors}
        for index, sector in enumerate(self.sectors, start=1):
            name = self.name.line.text().strip() + f" S{index}" * (len(self.sectors) > 1)
            sector.editors["hub_id"].line.setPlaceholderText(unique(name, "Sector", taken))

    def _delete(self) -> None:
        assert self._mast_id is not None
        try:
            actions.delete_mast(self.network, self._mast_id)
        except Refusal as refusal:
            self.message.show_text(str(refusal))
        else:
            self.accept()


class HopDefaultsDialog(Dialog):
    def __init__(self, live: LiveNetwork, parent: QWidget) -> None:
        super().__init__(live, "Values of new point-to-point links", "OK", parent)
        defaults, page = self.network.hop_defaults, QWidget()
        self.editors = {c.name: Editor(live, c, defaults.get(c.name)) for c in schema.HOP_COLUMNS}
        self.editors["radio"].widget.textActivated.connect(partial(_leave_to_radio, self.editors))
        grid = QGridLayout(page)
        grid.setVerticalSpacing(1)
        for line, editor in enumerate(self.editors.values()):
            grid.addWidget(QLabel(editor.column.label), line, 0)
            grid.addWidget(editor.widget, line, 1)
        self.body.addWidget(scrolling(page))
        self.fit(30, 36)

    def act(self) -> None:
        self.network.save_hop_defaults({name: e.value() for name, e in self.editors.items()})
        self.accept()


def _copy(source: Sector, target: Sector, but: tuple[str, ...]) -> None:
    for name, editor in source.editors.items():
        if name not in but:
            target.editors[name].line.setText(editor.line.text())


def _leave_to_radio(editors: dict[str, Editor], radio: str) -> None:
    """A radio's mode gives these, and would override them with a warning."""
    for name in ("threshold_dbm", "threshold_a_dbm", "required_si_db") if radio else ():
        editors[name].line.clear()
