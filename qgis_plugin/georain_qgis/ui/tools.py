"""The panel's toolbar. Where QGIS has a suitable tool, a button starts it on the right layer."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsApplication, QgsVectorLayer
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QToolBar

from .. import catalogue
from ..algorithms.options import as_text
from ..errors import Refusal
from ..planning.drawing import LinkTool
from ..planning.network import RASTER_OPTIONS, Network, start_editing
from .widgets import reporting, warn


class Tools(QToolBar):
    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._iface = iface
        self._network: Network | None = None
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        self.setIconSize(QSize(22, 22))

        def qgis_icon(name: str) -> QIcon:
            return QgsApplication.getThemeIcon(f"/mAction{name}.svg")

        self.add_hub = self._add(catalogue.icon("hub"), "Add hub", self._add_hub)
        self.draw = self._add(catalogue.icon("links"), "Draw links", self._draw)
        self.select = self._add(qgis_icon("SelectRectangle"), "Select", self._select)
        self.move_ends = self._add(qgis_icon("VertexTool"), "Move", self._move)
        self.edit = self._add(qgis_icon("FormView"), "Edit", self._edit)
        self.save = self._add(qgis_icon("SaveEdits"), "Save", Network.save_edits)
        self.export = self._add(qgis_icon("SharingExport"), "Export", self._export)
        for action, tip in (
            (self.add_hub, "Click the map to place a hub, then enter its radio parameters"),
            (self.draw, "Click a hub, then click its subscribers"),
            (self.select, "Click a link to see its results"),
            (self.move_ends, "Move a subscriber, or a hub with its links"),
            (self.edit, "Open the form of the selected link or hub"),
            (self.save, "Save the hubs and the links"),
            (self.export, "Write a GeoPackage of results, with every pair"),
        ):
            action.setToolTip(tip)

        self.link_tool = LinkTool(iface.mapCanvas())
        self.link_tool.warned.connect(lambda message: warn(iface, message))
        self.draw.setCheckable(True)
        self.link_tool.setAction(self.draw)

    def set_network(self, network: Network | None) -> None:
        self._network = network
        self._iface.mapCanvas().unsetMapTool(self.link_tool)
        self.link_tool.set_network(network)

    def _add(self, icon: QIcon, title: str, act: Callable[[Network], None]) -> QAction:
        def run() -> None:
            if self._network is not None:
                with reporting(self._iface):
                    act(self._network)

        action = self.addAction(icon, title)
        action.triggered.connect(run)
        return action

    def _work_on(self, layer: QgsVectorLayer) -> None:
        """Undo and Delete act on the active layer."""
        start_editing(layer)
        self._iface.setActiveLayer(layer)

    def _add_hub(self, network: Network) -> None:
        self._work_on(network.hubs)
        self._iface.actionAddFeature().trigger()

    def _draw(self, network: Network) -> None:
        canvas = self._iface.mapCanvas()
        if canvas.mapTool() is self.link_tool:
            canvas.unsetMapTool(self.link_tool)
            return
        self.draw.setChecked(False)  # Until the tool is really on.
        self._work_on(network.links)
        canvas.setMapTool(self.link_tool)

    def _select(self, network: Network) -> None:
        self._iface.setActiveLayer(network.links)
        self._iface.actionSelectRectangle().trigger()

    def _move(self, network: Network) -> None:
        start_editing(network.links)
        # Where a hub and its links meet, the tool takes the vertex of the active layer.
        self._work_on(network.hubs)
        self._iface.actionVertexTool().trigger()

    def _edit(self, network: Network) -> None:
        layer = network.hubs if self._iface.activeLayer() is network.hubs else network.links
        if layer.selectedFeatureCount() != 1:
            raise Refusal("Select one link first. To edit a hub, select it in the Hubs layer.")
        self._work_on(layer)
        self._iface.openFeatureForm(layer, layer.selectedFeatures()[0], False, False)

    def _export(self, network: Network) -> None:
        from qgis import processing  # Empty unless the Processing plugin is enabled.

        if not hasattr(processing, "createAlgorithmDialog"):
            raise Refusal("Turn Processing on first, in Plugins ▸ Manage and Install Plugins.")
        self.export_dialog = processing.createAlgorithmDialog(
            "georain:attenuation", {"INPUT": network.links, **_parameters(network.options)}
        )
        self.export_dialog.show()


def _parameters(options: dict[str, Any]) -> dict[str, Any]:
    """A network's settings, as the parameters of Rain attenuation."""
    parameters = {
        name.upper(): value if name in RASTER_OPTIONS or isinstance(value, bool) else as_text(value)
        for name, value in options.items()
    }
    first, *others = options.get("dem") or [None]
    return parameters | {"DEM": first, "MORE_DEMS": others}
