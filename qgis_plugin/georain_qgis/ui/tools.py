"""The panel's buttons for drawing and editing."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QSize, Qt, pyqtSignal
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QGridLayout, QSizePolicy, QToolButton, QWidget

from .. import catalogue
from ..errors import Refusal
from ..network.rows import Point
from ..network.store import Network
from ..planning.live import LiveNetwork
from .dialogs.mast import MastDialog
from .map_tools import HopTool, MastTool, MoveTool, SubscriberTool, Tool
from .widgets import reporting, warn

_BUTTONS_IN_A_ROW = 4


class Tools(QWidget):
    hint_changed = pyqtSignal(str)
    mast_chosen = pyqtSignal(str)

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._iface, canvas = iface, iface.mapCanvas()
        self._live: LiveNetwork | None = None
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(0)
        #: By the text of each.
        self.buttons: dict[str, QToolButton] = {}
        self.map_tools: dict[str, Tool] = {}

        def qgis_icon(name: str) -> QIcon:
            return QgsApplication.getThemeIcon(f"/mAction{name}.svg")

        for title, icon, tool, tip in (
            ("Mast", catalogue.icon("hub"), MastTool, "Add or change a mast and its sectors"),
            ("Subscriber", catalogue.icon("links"), SubscriberTool, "Draw the links of a sector"),
            ("Hop", catalogue.icon("hop"), HopTool, "Draw a point-to-point link"),
            ("Move", qgis_icon("MoveFeature"), MoveTool, "Move a mast or a subscriber"),
        ):
            self.map_tools[title] = map_tool = tool(canvas)
            action = self._add(title, icon, partial(self._use, map_tool), tip)
            action.setCheckable(True)
            map_tool.setAction(action)
            map_tool.warned.connect(partial(warn, iface))
            map_tool.hint_changed.connect(self.hint_changed)
            map_tool.mast_chosen.connect(self.mast_chosen)
        self.map_tools["Mast"].picked.connect(self._edit_mast)
        self._add("Select", qgis_icon("SelectRectangle"), self._select, "Click a link to see it")
        self._add("Edit link", qgis_icon("FormView"), self._edit, "Open the selected link's form")
        self._add("Undo", qgis_icon("Undo"), self._undo, "Undo the last change to the network")
        self._add("Save", qgis_icon("SaveEdits"), Network.save_edits, "Save the network")

    def follow(self, live: LiveNetwork | None) -> None:
        self._live = live
        for tool in self.map_tools.values():
            self._iface.mapCanvas().unsetMapTool(tool)
            tool.live = live

    def shut_down(self) -> None:
        for tool in self.map_tools.values():
            tool.close()

    def _add(self, title: str, icon: QIcon, act: Callable[[Network], None], tip: str) -> QAction:
        def run() -> None:
            if self._live is not None:
                with reporting(self._iface):
                    act(self._live.network)

        action = QAction(icon, title, self)
        action.setToolTip(tip)
        action.triggered.connect(run)
        button = QToolButton(autoRaise=True)
        button.setDefaultAction(action)
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        button.setIconSize(QSize(18, 18))
        button.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self._grid.addWidget(button, *divmod(len(self.buttons), _BUTTONS_IN_A_ROW))
        self.buttons[title] = button
        return action

    def _work_on(self, network: Network) -> None:
        """QGIS's Undo and Delete act on the active layer."""
        network.history.start_editing()
        self._iface.setActiveLayer(network.links)

    def _use(self, tool: Tool, network: Network) -> None:
        canvas = self._iface.mapCanvas()
        if canvas.mapTool() is tool:
            canvas.unsetMapTool(tool)
            return
        tool.action().setChecked(False)  # Until the tool is really on.
        self._work_on(network)
        canvas.setMapTool(tool)

    def _edit_mast(self, mast_id: int | None, place: Point) -> None:
        assert self._live is not None
        MastDialog(self._live, mast_id, place, self).open()

    def _select(self, network: Network) -> None:
        self._iface.setActiveLayer(network.links)
        self._iface.actionSelectRectangle().trigger()

    def _edit(self, network: Network) -> None:
        if network.links.selectedFeatureCount() != 1:
            raise Refusal("Select one link first. To change a mast, press “Mast” and click it.")
        self._work_on(network)
        self._iface.openFeatureForm(
            network.links, network.links.selectedFeatures()[0], False, False
        )

    def _undo(self, network: Network) -> None:
        network.history.undo()
