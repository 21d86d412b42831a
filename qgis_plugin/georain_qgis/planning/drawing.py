"""The map tool: click a hub, then click its subscribers."""

from __future__ import annotations

import math
from itertools import count

from qgis.core import (
    QgsDistanceArea,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsVectorLayerUtils,
)
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import QPoint, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QKeyEvent

from ..errors import Refusal
from ..layers import is_null
from . import schema
from .network import Network, start_editing
from .sectors import HUB_FIELDS, sector_of

_CLICK_TOLERANCE_PX = 12


class LinkTool(QgsMapTool):
    """Draws links from a hub.

    Several hubs at one point are the sectors of a mast. A new link joins the sector that faces it.
    """

    #: A hint that tells the user what to do next.
    hint_changed = pyqtSignal(str)
    warned = pyqtSignal(str)
    #: The feature id of the hub that links are now drawn from.
    hub_chosen = pyqtSignal("qint64")

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self._network: Network | None = None
        #: The position of the chosen hub, in the hubs' CRS. Its fields are read at each click.
        self._mast: QgsPointXY | None = None
        self._band = QgsRubberBand(canvas)
        self._band.setColor(QColor("#555555"))
        self._band.setLineStyle(Qt.PenStyle.DashLine)
        self._band.setWidth(2)

    def set_network(self, network: Network | None) -> None:
        self._network = network
        self._choose(None)

    def close(self) -> None:
        self.canvas().unsetMapTool(self)
        self.canvas().scene().removeItem(self._band)

    def activate(self) -> None:
        super().activate()
        self._choose(None)

    def deactivate(self) -> None:
        self._band.reset()
        self.hint_changed.emit("")
        super().deactivate()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._choose(None)

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        if self._network is not None and self._mast is not None:
            start = self.toMapCoordinates(self._network.hubs, self._mast)
            self._band.setToGeometry(QgsGeometry.fromPolylineXY([start, event.snapPoint()]), None)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        network = self._network
        if network is None or event.button() != Qt.MouseButton.LeftButton:
            self._choose(None)
            return
        hub = self._hub_near(network, event.originalPixelPoint())
        joining = event.modifiers() & Qt.KeyboardModifier.ShiftModifier and self._mast is not None
        try:
            if hub is None:
                self._add_link(network, self.toLayerCoordinates(network.links, event.snapPoint()))
            elif not joining:
                self._choose(hub)
            elif _position(hub) != self._mast:
                self._add_link(network, _position(hub), far_hub=hub)
        except Refusal as refusal:
            self.warned.emit(str(refusal))

    def _choose(self, hub: QgsFeature | None) -> None:
        self._mast = None if hub is None else _position(hub)
        self._band.reset()
        if not self.isActive():
            return
        if hub is None:
            self.hint_changed.emit("Click a hub.")
        else:
            self.hub_chosen.emit(hub.id())
            self.hint_changed.emit(
                f"Click each subscriber of {hub['hub_id']}. Shift-click another hub to link to it. "
                "Right-click to finish."
            )

    def _hub_near(self, network: Network, pixel: QPoint) -> QgsFeature | None:
        def distance_px(hub: QgsFeature) -> float:
            at = self.toCanvasCoordinates(self.toMapCoordinates(network.hubs, _position(hub)))
            return math.hypot(at.x() - pixel.x(), at.y() - pixel.y())

        nearest = min(_hubs(network), key=distance_px, default=None)
        return (
            nearest if nearest is not None and distance_px(nearest) <= _CLICK_TOLERANCE_PX else None
        )

    def _add_link(
        self, network: Network, far: QgsPointXY, far_hub: QgsFeature | None = None
    ) -> None:
        sectors = [
            hub for hub in _hubs(network) if self._mast is not None and _position(hub) == self._mast
        ]
        if not sectors:
            self._choose(None)
            raise Refusal("Click a hub first. To place one, press “Add hub”.")
        mast = _position(sectors[0])
        bearing_deg = _bearing_deg(network, mast, far)
        hub = min(sectors, key=lambda sector: _outside_sector_deg(sector, bearing_deg))

        links = network.links
        start_editing(links)
        link = QgsVectorLayerUtils.createFeature(links, QgsGeometry.fromPolylineXY([mast, far]))
        own = dict(zip(hub.fields().names(), hub.attributes()))
        copied = ("hub_id", *(c.name for c in (*schema.RADIO_COLUMNS, *schema.HEIGHT_COLUMNS)))
        values = {name: own[name] for name in copied if name in own}
        if far_hub is None:
            values |= sector_of(*(hub[field] for field in HUB_FIELDS))
        elif "height_a_m" in own:
            values["height_b_m"] = far_hub["height_a_m"]
        for name in values.keys() & set(links.fields().names()):
            link[name] = values[name]
        link["link_id"] = name = _unused_name(network, hub["hub_id"])
        links.beginEditCommand(f"Add the link {name}")
        links.addFeature(link)
        links.endEditCommand()
        links.selectByIds([link.id()])
        self.hub_chosen.emit(hub.id())
        if (outside_deg := _outside_sector_deg(hub, bearing_deg)) > 0:
            self.warned.emit(
                f"{name} is {outside_deg:.0f}° outside the sector of {hub['hub_id']}, but has the "
                "sector's full gain. Reduce the link's gain at the hub, or undo the link."
            )


def _hubs(network: Network) -> list[QgsFeature]:
    return [hub for hub in network.hubs.getFeatures() if hub.hasGeometry()]


def _position(hub: QgsFeature) -> QgsPointXY:
    return QgsPointXY(hub.geometry().vertexAt(0))


def _bearing_deg(network: Network, start: QgsPointXY, end: QgsPointXY) -> float:
    measure = QgsDistanceArea()
    measure.setSourceCrs(network.links.crs(), network.project.transformContext())
    measure.setEllipsoid("EPSG:7030")
    return math.degrees(measure.bearing(start, end))


def _outside_sector_deg(hub: QgsFeature, bearing_deg: float) -> float:
    """The angle outside the hub's sector: negative inside it, and 0 if the hub has no sector."""
    azimuth_deg, width_deg = hub["azimuth_deg"], hub["sector_width_deg"]
    if is_null(azimuth_deg) or is_null(width_deg):
        return 0
    return abs((bearing_deg - azimuth_deg + 180) % 360 - 180) - width_deg / 2


def _unused_name(network: Network, hub_name: str) -> str:
    taken = {str(link["link_id"]) for link in network.links.getFeatures()}
    return next(name for n in count(1) if (name := f"{hub_name}-{n:02}") not in taken)
