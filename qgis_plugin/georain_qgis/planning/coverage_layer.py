"""The map layer of a mast's coverage.

It is a memory layer, so a saved project never contains outdated coverage.
"""

from __future__ import annotations

from qgis.core import (
    QgsMemoryProviderUtils,
    QgsProject,
    QgsRenderContext,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..layers import add_styles, make_fields
from ..network.store import Network
from .figures import Table, features_of

_MARKER_PROPERTY = "georain/coverage"
# Light enough for the blue links to be visible on top of it.
_FILL_OPACITY = 0.17


class CoverageLayer:
    def __init__(self, project: QgsProject) -> None:
        self._project = project
        self._layer_id = ""
        #: The network, the CRS and the columns that the layer was made for.
        self._made_for: tuple[object, ...] = ()

    def get(self) -> QgsVectorLayer | None:
        return self._project.mapLayer(self._layer_id)

    def show(self, network: Network, table: Table, title: str) -> None:
        self.clear()
        if not table["wkb"]:
            return
        columns = [(column["name"], column["type"]) for column in table["columns"]]
        layer, wanted = self.get(), (network.path, network.sectors.crs(), columns)
        if layer is None or self._made_for != wanted:
            layer, self._made_for = self._add(network, columns, table["styles"]), wanted
        layer.setName(title)
        features = features_of(table, layer.fields())
        for feature in features:
            geometry = feature.geometry()
            geometry.convertToMultiType()  # A polygon across the antimeridian has two parts.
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
        # A saved project contains an empty copy of this layer. Remove it.
        marked = [
            i for i, x in self._project.mapLayers().items() if x.customProperty(_MARKER_PROPERTY)
        ]
        self._project.removeMapLayers(marked)
        layer = QgsMemoryProviderUtils.createMemoryLayer(
            "", make_fields(columns), QgsWkbTypes.Type.MultiPolygon, network.sectors.crs()
        )
        add_styles(layer, styles, replacing=layer.styleManager().styles())
        _lighten(layer)
        layer.setReadOnly(True)
        # Without this, QGIS warns on closing that the layer's content will be lost.
        layer.setCustomProperty("skipMemoryLayersCheck", 1)
        layer.setCustomProperty(_MARKER_PROPERTY, 1)
        self._project.addMapLayer(layer, False)
        network.group().insertLayer(network.links_index() + 1, layer)
        self._layer_id = layer.id()
        return layer


def _lighten(layer: QgsVectorLayer) -> None:
    """Use a light fill and a clear outline, so that the user can draw links up to the edge."""
    for symbol in layer.renderer().symbols(QgsRenderContext()):
        fill = symbol.symbolLayer(0)
        colour = fill.fillColor()
        colour.setAlphaF(_FILL_OPACITY)
        fill.setFillColor(colour)
        fill.setStrokeWidth(0.2)
        symbol.setOpacity(1)
