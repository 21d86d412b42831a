"""Which sector's coverage is on the map, and how far it reaches."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QCheckBox, QVBoxLayout, QWidget

from ..planning.coverage import LiveCoverage
from ..planning.live import State
from . import wording
from .widgets import Text, narrow_combo, row


class CoveragePanel(QWidget):
    def __init__(self, coverage: LiveCoverage) -> None:
        super().__init__()
        self._coverage = coverage
        self._listed: dict[int, str] = {}
        self.shown = QCheckBox("Coverage of", checked=True)
        self.shown.setToolTip("Show a sector's range, with its current radio parameters")
        self.hubs, self.reach, self.notes = narrow_combo(), Text(), Text()
        self.reach.setToolTip("For each availability: the shortest range, or over terrain the area")
        self.caveat = Text()
        font = self.caveat.font()
        font.setItalic(True)
        self.caveat.setFont(font)

        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addLayout(row(self.shown, self.hubs, stretched=self.hubs))
        for text in (self.reach, self.notes, self.caveat):
            layout.addWidget(text)
        self.hubs.activated.connect(lambda index: coverage.choose(self.hubs.itemData(index)))
        self.shown.toggled.connect(self._refresh)
        coverage.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        coverage = self._coverage
        if self._listed != coverage.names:
            self._listed = coverage.names
            self.hubs.clear()
            for feature_id, name in coverage.names.items():
                self.hubs.addItem(name, feature_id)
        self.hubs.setCurrentIndex(self.hubs.findData(coverage.hub))
        active = self.shown.isChecked() and coverage.hub is not None
        self.hubs.setEnabled(active)
        self.reach.show_text(self._headline() if active else "")
        self.notes.show_text("\n".join(self._remarks()) if active else "")
        self.caveat.show_text(self._caveat() if active and coverage.polygons else "")

    def _caveat(self) -> str:
        if (step_m := self._coverage.resolution_m) is None:
            return "This ignores interference, terrain and line of sight."
        return f"This ignores interference. Line of sight was checked every {step_m:g} m."

    def _headline(self) -> str:
        coverage = self._coverage
        if coverage.state is State.COMPUTING:
            return "Computing…"
        if coverage.state is State.FAILED:
            return "The coverage cannot be computed."
        for hub in coverage.rejected:
            if hub["source_row"] == coverage.hub:
                return f"No coverage ({hub['reason']})."
        describe = wording.area if coverage.resolution_m else wording.reach
        return ", ".join(describe(p) for p in coverage.polygons if p["source_row"] == coverage.hub)

    def _remarks(self) -> list[str]:
        coverage = self._coverage
        own = (polygon for polygon in coverage.polygons if polygon["source_row"] == coverage.hub)
        flags = dict.fromkeys(flag for polygon in own for flag in wording.flags(polygon))
        others = [
            f"{hub['hub_id']} has no coverage ({hub['reason']})."
            for hub in coverage.rejected
            if hub["source_row"] != coverage.hub
        ]
        return [
            *(f"⚠ {text}" for text in (*flags, *others)),
            *map(wording.without_flags, coverage.notes),
        ]
