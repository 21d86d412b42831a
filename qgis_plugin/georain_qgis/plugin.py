"""What QGIS loads and unloads."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAction

from . import catalogue
from .algorithms.provider import Provider
from .engine.client import Engine, SecondaryEngine
from .planning.workspace import Workspace
from .ui.dock import Dock
from .ui.widgets import warn

_MENU = "georain"


class Plugin:
    """The engine does not start until there is a network, or the panel is opened."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self.engine = Engine()
        self.secondary_engine = SecondaryEngine(self.engine)
        self.provider: Provider | None = None
        self.dock: Dock | None = None

    def initProcessing(self) -> None:
        """Register the algorithms. This is the only method that qgis_process calls."""
        if self.provider is None:
            self.provider = Provider(self.engine)
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        iface = self._iface
        self.workspace = Workspace(QgsProject.instance(), self.engine)
        self.workspace.warned.connect(self._warn)
        self.dock = Dock(iface, self.engine, self.secondary_engine, self.workspace)
        self.dock.hide()
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)

        self.action = QAction(catalogue.icon(), "Rain planner", iface.mainWindow())
        self.dock.setToggleVisibilityAction(self.action)
        iface.addToolBarIcon(self.action)
        iface.addPluginToMenu(_MENU, self.action)

    def unload(self) -> None:
        if self.dock is not None:
            self._iface.removeToolBarIcon(self.action)
            self._iface.removePluginMenu(_MENU, self.action)
            self._iface.removeDockWidget(self.dock)
            self.dock.shut_down()
            self.workspace.close()
            self.action.deleteLater()
            self.dock.deleteLater()
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.engine.stop()
        self.secondary_engine.stop()

    def _warn(self, message: str) -> None:
        """Show a warning in the message bar, unless the panel already shows it."""
        assert self.dock is not None
        live = self.dock.live
        if not (self.dock.isUserVisible() and live and live.notes and live.notes[0] in message):
            warn(self._iface, message)
