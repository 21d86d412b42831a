"""The planning panel: a network, its tools, its state, and the selected link."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.gui import QgsDockWidget
from qgis.PyQt.QtWidgets import QFileDialog, QLabel, QTabWidget, QVBoxLayout, QWidget

from .. import catalogue
from ..algorithms.options import as_text
from ..engine.client import Engine
from ..planning.coverage import LiveCoverage
from ..planning.live import LiveNetwork, State
from ..planning.network import PATH_OPTIONS, create_network
from ..planning.workspace import Workspace
from . import verdicts, wording
from .coverage_panel import CoveragePanel
from .engine_panel import EnginePanel
from .inspector import Inspector
from .settings_panel import SettingsPanel
from .tools import Tools
from .widgets import Text, button, narrow_combo, reporting, row, scrolling, warn

_GEOPACKAGE = "GeoPackage (*.gpkg)"
_WELCOME = (
    "Start with “New network”. Then add a hub and draw its links. Each link is coloured by its "
    "verdict."
)


class Dock(QgsDockWidget):
    def __init__(
        self, iface: Any, engine: Engine, secondary_engine: Engine, workspace: Workspace
    ) -> None:
        super().__init__("Rain planner")
        self.setObjectName("georain_planner")
        self._iface, self._engine, self._workspace = iface, engine, workspace
        #: The network that the panel shows.
        self.live: LiveNetwork | None = None

        self.engine_panel, self.settings = EnginePanel(engine), SettingsPanel(workspace.project)
        self.tools, self.inspector = Tools(iface), Inspector(iface.mapCanvas())
        self.coverage = LiveCoverage(workspace.project, secondary_engine)
        self.coverage_panel = CoveragePanel(self.coverage)
        self.networks, self.styles = narrow_combo(), narrow_combo()
        self.new = button("New network…", self._ask_new, "Make a GeoPackage of hubs and links")
        self.open = button("Open…", self._ask_open, "Add a saved network to the project")
        self.status, self.hint, self._welcome = Text(), Text(bold=True), Text(_WELCOME)
        self._lay_out()

        self.networks.activated.connect(self._picked_network)
        self.styles.activated.connect(self._picked_style)
        self.settings.edited.connect(self._edited_option)
        self.settings.refused.connect(lambda message: warn(iface, message))
        self.settings.fields_wanted.connect(self._add_fields)
        self.tools.link_tool.hint_changed.connect(self.hint.show_text)
        self.tools.draw.toggled.connect(self._update_highlighting)
        self.visibilityChanged.connect(self._update_highlighting)
        self.visibilityChanged.connect(self._update_coverage)
        self.coverage_panel.shown.toggled.connect(self._update_coverage)
        self.tools.link_tool.hub_chosen.connect(self.coverage.choose)
        engine.interrupted.connect(self.coverage.retry)
        self.opened.connect(engine.start)
        self.engine_panel.changed.connect(self._place_engine_panel)
        workspace.changed.connect(self._list_networks)
        self._place_engine_panel()
        self.show_network(None)

    def new_network(self, path: Path) -> None:
        with reporting(self._iface):
            create_network(path)
            self.open_network(path)

    def open_network(self, path: Path) -> None:
        with reporting(self._iface):
            self.show_network(self._workspace.open(path))

    def show_network(self, live: LiveNetwork | None) -> None:
        if self.live is not None:
            self.live.changed.disconnect(self._show_state)
        self.live = live
        self.inspector.follow(live)
        self._update_coverage()
        self.tools.set_network(None if live is None else live.network)
        for widget in (self.networks, self._work):
            widget.setVisible(live is not None)
        self._welcome.setVisible(live is None)
        if live is not None:
            live.changed.connect(self._show_state)
            self.networks.setCurrentIndex(list(self._workspace.networks.values()).index(live))
            self.settings.show_options(live.network.options)
            self._show_state()
        self._place_engine_panel()

    def shut_down(self) -> None:
        self._workspace.changed.disconnect(self._list_networks)
        self.show_network(None)
        self.inspector.close()
        self._engine.interrupted.disconnect(self.coverage.retry)
        self.coverage.close()
        self.tools.link_tool.close()
        self.engine_panel.shut_down()

    def _lay_out(self) -> None:
        page = QWidget()
        self._settings_layout = QVBoxLayout(page)
        self._settings_layout.addWidget(self.settings)
        self._settings_layout.addStretch()
        self.tabs = QTabWidget()
        self.tabs.addTab(scrolling(self.inspector.card), "Selected link")
        self.tabs.addTab(scrolling(page), "Settings")

        self._work = QWidget()
        work = QVBoxLayout(self._work)
        work.setContentsMargins(0, 0, 0, 0)
        work.addWidget(self.tools)
        work.addWidget(self.hint)
        work.addLayout(row(QLabel("Colour by"), self.styles, stretched=self.styles))
        work.addWidget(self.status)
        work.addWidget(self.coverage_panel)
        work.addWidget(self.tabs, 1)

        self.setWidget(QWidget())
        self._layout = QVBoxLayout(self.widget())
        self._layout.addLayout(row(self.networks, self.new, self.open, stretched=self.networks))
        self._layout.addWidget(self._welcome)
        self._layout.addWidget(self._work, 1)
        self._layout.addStretch()

    def _place_engine_panel(self) -> None:
        """Put the engine panel at the top if the user must act, and otherwise under Settings."""
        panel = self.engine_panel
        layout, place = (self._layout, 0) if panel.needs_attention() else (self._settings_layout, 1)
        if layout.indexOf(panel) < 0:
            layout.insertWidget(place, panel)
            panel.show()

    def _list_networks(self) -> None:
        networks = list(self._workspace.networks.values())
        self.networks.clear()
        self.networks.addItems([live.network.name for live in networks])
        self.show_network(self.live if self.live in networks else next(iter(networks), None))

    def _show_state(self) -> None:
        live = self.live
        assert live is not None
        # The engine's panel already says what is wrong with the engine.
        notes = [wording.without_flags(note) for note in live.notes if note != self._engine.problem]
        self.status.show_text(" ".join([_headline(live), *notes]))
        self.settings.add_fields.setVisible(live.network.lacks_fields())
        if live.state is not State.COMPUTING:
            styles, current = live.figures.styles(), live.figures.current_style()
            self.styles.clear()
            self.styles.addItems([name for _, name in styles])
            self.styles.setCurrentIndex(styles.index(current) if current in styles else -1)
            self.styles.setEnabled(bool(styles))

    def _update_highlighting(self, *_: Any) -> None:
        # While the user draws links, outlines of interferers would distract from the colours.
        self.inspector.set_highlighting(self.isVisible() and not self.tools.draw.isChecked())

    def _update_coverage(self, *_: Any) -> None:
        # Show coverage only with the panel, which warns that terrain is not considered.
        wanted = self.isVisible() and self.coverage_panel.shown.isChecked()
        self.coverage.follow(self.live if wanted else None)

    def _picked_network(self, index: int) -> None:
        self.show_network(list(self._workspace.networks.values())[index])

    def _picked_style(self) -> None:
        assert self.live is not None
        for layer, name in self.live.figures.styles():
            if name == self.styles.currentText():
                self.live.figures.use_style(layer, name)

    def _edited_option(self, name: str, value: Any) -> None:
        live = self.live
        if live is None:
            return
        default = catalogue.DEFAULTS[name]
        if as_text(value) != as_text(live.network.options.get(name, default)):
            options = {**live.network.options, name: value}
            if name in PATH_OPTIONS and as_text(value) == as_text(default):
                del options[name]
            with reporting(self._iface):
                live.set_options(options)
            self.settings.show_options(live.network.options)

    def _add_fields(self) -> None:
        assert self.live is not None
        with reporting(self._iface):
            self.live.network.add_fields()

    def _ask_new(self) -> None:
        name, _ = QFileDialog.getSaveFileName(
            self,
            "New network",
            str(Path(self._workspace.project.homePath() or Path.home()) / "network.gpkg"),
            _GEOPACKAGE,
            options=QFileDialog.Option.DontConfirmOverwrite,
        )
        if name:
            self.new_network(Path(name if name.lower().endswith(".gpkg") else f"{name}.gpkg"))

    def _ask_open(self) -> None:
        folder = self._workspace.project.homePath()
        name, _ = QFileDialog.getOpenFileName(self, "Open a network", folder, _GEOPACKAGE)
        if name:
            self.open_network(Path(name))


def _headline(live: LiveNetwork) -> str:
    if live.state is State.COMPUTING:
        return "Computing…"
    if live.state is State.FAILED:
        return "The results cannot be computed."
    if not any(live.counts.values()):
        return "No links yet. Add a hub, then draw its links."
    return verdicts.of_network(live.counts, live.summary)
