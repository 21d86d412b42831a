"""The selected link and its interferers, marked on the map."""

from __future__ import annotations

from collections.abc import Collection

from qgis.core import QgsFeatureRequest, QgsGeometry, QgsVectorLayer, QgsWkbTypes
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ...network.rows import from_wkb

_POLYGON = QgsWkbTypes.GeometryType.PolygonGeometry


class Outline(QgsRubberBand):
    """An outline around links. A highlight on top of them would change their colours."""

    def __init__(self, canvas: QgsMapCanvas, colour: str, gap_px: int) -> None:
        super().__init__(canvas, _POLYGON)
        self._canvas, self._gap_px = canvas, gap_px
        self.setStrokeColor(QColor(colour))
        self.setFillColor(QColor("transparent"))
        self.setWidth(2)

    def surround(self, links: QgsVectorLayer, ids: Collection[int]) -> None:
        request = QgsFeatureRequest().setFilterFids(list(ids))
        settings = self._canvas.mapSettings()
        request.setDestinationCrs(settings.destinationCrs(), settings.transformContext())
        gap = self._gap_px * settings.mapUnitsPerPixel()
        buffers = [link.geometry().buffer(gap, 4) for link in links.getFeatures(request)]
        self.setToGeometry(QgsGeometry.unaryUnion(buffers), None)


class Highlight:
    """The outlines' distances are in pixels, so call `show` again when the map scale changes."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        self._canvas = canvas
        self.interferers = Outline(canvas, "#00a878", 7)
        self.wanted = Outline(canvas, "#606060", 9)
        #: From each interferer to the end that hears it.
        self.paths = QgsRubberBand(canvas)
        self.paths.setColor(QColor("#c2189b"))
        self.paths.setLineStyle(Qt.PenStyle.DashLine)
        self.paths.setWidth(2)

    def show(
        self, links: QgsVectorLayer, wanted: int, interferers: Collection[int], paths: list[str]
    ) -> None:
        self.interferers.surround(links, interferers)
        self.wanted.surround(links, [wanted])
        self.paths.setToGeometry(QgsGeometry.collectGeometry(list(map(from_wkb, paths))), links)

    def clear(self) -> None:
        self.paths.reset()
        for outline in (self.interferers, self.wanted):
            outline.reset(_POLYGON)

    def close(self) -> None:
        for band in (self.interferers, self.wanted, self.paths):
            self._canvas.scene().removeItem(band)
