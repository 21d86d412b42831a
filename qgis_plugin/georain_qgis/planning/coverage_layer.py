"""A mast's coverage on the map. It is held in memory, so no saved project has an outdated one."""

from __future__ import annotations

from qgis.core import (
    QgsMemoryProviderUtils,
    QgsProject,
    QgsRenderContext,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..layers import make_fields, offer_styles
from .figures import Table, features_of
from .network import Network

_TITLE = "Coverage in rain"
_MARK = "georain/coverage"
# Faint enough for the blues of the links to read on it.
_FILL_OPACITY = 0.17


class CoverageLayer:
    def __init__(self, project: QgsProject) -> None:
        self._project = project
        self._layer_id = ""
        #: The network, the CRS and the columns that the layer was made for.
        self._made_for: tuple[object, ...] = ()

    def get(self) -> QgsVectorLayer | None:
        return self._project.mapLayer(self._layer_id)

    def show(self, network: Network, table: Table) -> None:
        self.clear()
        if not table["wkb"]:
            return
        columns = [(column["name"], column["type"]) for column in table["columns"]]
        layer, wanted = self.get(), (network.path, network.hubs.crs(), columns)
        if layer is None or self._made_for != wanted:
            layer, self._made_for = self._add(network, columns, table["styles"]), wanted
        features = features_of(table, layer.fields())
        for feature in features:
            geometry = feature.geometry()
            geometry.convertToMultiType()  # One that crosses the antimeridian has two parts.
            feature.setGeometry(geometry)
        layer.dataProvider().addFeatures(features)
        layer.updateExtents()
        layer.triggerRepaint()

    def clear(self) -> None:
        if (layer := self.get()) is not None:
            layer.dataProvider().truncate()
            layer.triggerRepaint()

    def remove(self) -> None:
        if self.get() is not None:
            self.clear()  # Removing a layer does not redraw the map.
            self._project.removeMapLayer(self._layer_id)

    def _add(
        self, network: Network, columns: list[tuple[str, str]], styles: dict[str, str]
    ) -> QgsVectorLayer:
        # A saved project brings its own back, empty.
        marked = [i for i, x in self._project.mapLayers().items() if x.customProperty(_MARK)]
        self._project.removeMapLayers(marked)
        layer = QgsMemoryProviderUtils.createMemoryLayer(
            _TITLE, make_fields(columns), QgsWkbTypes.Type.MultiPolygon, network.hubs.crs()
        )
        offer_styles(layer, styles, replacing=layer.styleManager().styles())
        _lighten(layer)
        layer.setReadOnly(True)
        # Or QGIS would warn, on closing, that its content will be lost.
        layer.setCustomProperty("skipMemoryLayersCheck", 1)
        layer.setCustomProperty(_MARK, 1)
        self._project.addMapLayer(layer, False)
        network.group().insertLayer(network.place_of_links() + 1, layer)
        self._layer_id = layer.id()
        return layer


def _lighten(layer: QgsVectorLayer) -> None:
    """A faint fill, and a firm edge to draw up to."""
    for symbol in layer.renderer().symbols(QgsRenderContext()):
        fill = symbol.symbolLayer(0)
        colour = fill.fillColor()
        colour.setAlphaF(_FILL_OPACITY)
        fill.setFillColor(colour)
        fill.setStrokeWidth(0.2)
        symbol.setOpacity(1)
