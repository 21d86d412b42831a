"""The map layers that show a network's results.

The results are stored in a separate GeoPackage, next to the network's. A computation therefore
never writes to the user's file, and a saved project shows the results even without the plugin.
"""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsFeature, QgsFields, QgsGeometry, QgsVectorLayer, QgsWkbTypes

from .. import catalogue
from ..errors import Refusal
from ..layers import add_styles, find_layer, make_fields, new_table, open_table, table_names
from .network import Network

Table = dict[str, Any]


def figures_path(network_path: Path) -> Path:
    return network_path.with_name(f"{network_path.stem}_live.gpkg")


def features_of(table: Table, fields: QgsFields) -> list[QgsFeature]:
    """Convert the engine's rows to features. Fields that the rows do not have are left empty."""
    values = {column["name"]: column["values"] for column in table["columns"]}
    columns = [values.get(name, [None] * len(table["wkb"])) for name in fields.names()]
    features = []
    for wkb, *attributes in zip(table["wkb"], *columns):
        feature, geometry = QgsFeature(fields), QgsGeometry()
        geometry.fromWkb(bytes.fromhex(wkb or ""))
        feature.setGeometry(geometry)
        feature.setAttributes(attributes)
        features.append(feature)
    return features


class Figures:
    def __init__(self, network: Network) -> None:
        self.links = FigureLayer(network, "live_links", "Link results")
        self.pairs = FigureLayer(network, "live_pairs", "Worst interferers", visible=False)
        self.interference = FigureLayer(network, "live_interference", "Interference", visible=False)
        self.rejected = FigureLayer(network, "live_rejected", "Not computed")
        self._by_name = {
            catalogue.LINKS: self.links,
            catalogue.PAIRS: self.pairs,
            catalogue.INTERFERENCE: self.interference,
            catalogue.REJECTED: self.rejected,
        }

    def held(self) -> list[str]:
        """The digests of the rows that the engine need not send again."""
        return [row for layer in self._by_name.values() for row in layer.held()]

    def can_show(self, tables: dict[str, Table]) -> bool:
        """Return False if the answer refers to rows of a layer that has since been removed."""
        return all(self._by_name[name].held() >= set(t["kept"]) for name, t in tables.items())

    def show(self, tables: dict[str, Table]) -> None:
        for name, layer in self._by_name.items():
            if name in tables:
                layer.show(tables[name])
            else:
                layer.clear()

    def withdraw(self) -> None:
        for layer in self._by_name.values():
            with suppress(Refusal):  # A layer that cannot be emptied is hidden.
                layer.clear()

    def styles(self) -> list[tuple[QgsVectorLayer, str]]:
        """The styles to switch between, each with its layer."""
        return [
            (layer, name)
            for figures in (self.links, self.pairs)
            if (layer := figures.layer()) is not None
            for name in figures.style_names or layer.styleManager().styles()
        ]

    def current_style(self) -> tuple[QgsVectorLayer, str] | None:
        shown = (self.pairs if self.pairs.is_visible() else self.links).layer()
        return None if shown is None else (shown, shown.styleManager().currentStyle())

    def use_style(self, layer: QgsVectorLayer, name: str) -> None:
        """Apply a style. Links and pairs use different colour scales, so only one is shown."""
        layer.styleManager().setCurrentStyle(name)
        for figures in (self.links, self.pairs):
            figures.set_visible(figures.layer() is layer)
        layer.triggerRepaint()


class FigureLayer:
    """One table of results.

    Its layer is added to the project when it gets its first row. Only changed rows are written.
    """

    def __init__(self, network: Network, table: str, title: str, *, visible: bool = True) -> None:
        self._network, self._path = network, figures_path(network.path)
        self._table, self._title, self._visible = table, title, visible
        self.style_names: list[str] = []
        self._layer_id = ""
        #: The layer and the columns that `_written` describes.
        self._known: tuple[str, list[tuple[str, str]]] | None = None
        #: The feature id of each row in the table, by the engine's digest of that row.
        self._written: dict[str, int] = {}

    def layer(self) -> QgsVectorLayer | None:
        project = self._network.project
        layer = project.mapLayer(self._layer_id)
        if layer is None:
            layer = find_layer(project, self._path, self._table)
            self._layer_id = "" if layer is None else layer.id()
        return layer

    def held(self) -> set[str]:
        """The digests of the rows that are on the map."""
        layer = self.layer()
        is_known = layer is not None and self._known is not None and self._known[0] == layer.id()
        return set(self._written) if is_known else set()

    def is_visible(self) -> bool:
        node = self._node()
        return node is not None and node.itemVisibilityChecked()

    def set_visible(self, visible: bool) -> None:
        if (node := self._node()) is not None:
            node.setItemVisibilityChecked(visible)
            node.setExpanded(visible)

    def show(self, table: Table) -> None:
        columns = [(column["name"], column["type"]) for column in table["columns"]]
        layer = self.layer()
        if layer is None:
            if not table["digests"]:
                self.clear()
                return
            layer = self._add(columns, table["styles"])
        if self._known != (layer.id(), columns):
            self._empty(layer)
            if self._match_fields(layer, columns):
                self._restyle(layer, table["styles"])
            self._known, self.style_names = (layer.id(), columns), list(table["styles"])
        self._write(layer, table)

    def clear(self) -> None:
        layer = self.layer()
        if layer is not None:
            self._empty(layer)
        elif self._written:
            self._empty(open_table(self._path, self._table))

    def _restyle(self, layer: QgsVectorLayer, styles: dict[str, str]) -> None:
        """The chosen style stays, unless the default is new to the layer."""
        default, manager = next(iter(styles)), layer.styleManager()
        is_new = default not in manager.styles()
        add_styles(layer, styles, replacing=self.style_names)
        if is_new:
            manager.setCurrentStyle(default)

    def _node(self) -> Any:
        layer = self.layer()
        return (
            None if layer is None else self._network.project.layerTreeRoot().findLayer(layer.id())
        )

    def _add(self, columns: list[tuple[str, str]], styles: dict[str, str]) -> QgsVectorLayer:
        network = self._network
        if not (self._path.exists() and self._table in table_names(self._path)):
            fields, line = make_fields(columns), QgsWkbTypes.Type.LineString
            with new_table(self._path, self._table, fields, line, network.links.crs()):
                pass
        layer = open_table(self._path, self._table, self._title)
        self._match_fields(layer, columns)
        layer.setReadOnly(True)
        add_styles(layer, styles, replacing=layer.styleManager().styles())
        network.project.addMapLayer(layer, False)
        network.group().insertLayer(network.links_index(), layer)
        self.set_visible(self._visible)
        return layer

    def _match_fields(self, layer: QgsVectorLayer, columns: list[tuple[str, str]]) -> bool:
        """Give the table exactly these columns. Returns True if the table was changed."""
        provider = layer.dataProvider()
        wanted = {(field.name(), field.type()): field for field in make_fields(columns)}
        present = {
            (field.name(), field.type()): index
            for index, field in enumerate(provider.fields())
            if index not in provider.pkAttributeIndexes()
        }
        surplus = [index for key, index in present.items() if key not in wanted]
        missing = [field for key, field in wanted.items() if key not in present]
        self._require(layer, not surplus or provider.deleteAttributes(surplus))
        self._require(layer, not missing or provider.addAttributes(missing))
        layer.updateFields()
        return bool(surplus or missing)

    def _write(self, layer: QgsVectorLayer, table: Table) -> None:
        provider = layer.dataProvider()
        gone = [self._written.pop(row) for row in self._written.keys() - set(table["kept"])]
        new = table["digests"]
        if gone:
            self._require(layer, provider.deleteFeatures(gone))
        if new:
            succeeded, added = provider.addFeatures(features_of(table, provider.fields()))
            self._require(layer, succeeded)
            self._written.update(zip(new, (feature.id() for feature in added)))
        if gone or new:
            _refresh(layer)

    def _empty(self, layer: QgsVectorLayer) -> None:
        self._written = {}
        self._require(layer, layer.dataProvider().truncate())
        _refresh(layer)

    def _require(self, layer: QgsVectorLayer, succeeded: bool) -> None:
        if not succeeded:
            self._known = None
            # Hide the layer, because its rows are out of date and cannot be removed.
            self.set_visible(False)
            cause = " ".join(layer.dataProvider().errors()[-1:]) or "it is read-only or locked"
            raise Refusal(
                f"Cannot write the results to {self._path} ({cause}). Check that it is writable, "
                "and not open in another program."
            )


def _refresh(layer: QgsVectorLayer) -> None:
    layer.updateExtents()
    layer.dataChanged.emit()
    layer.triggerRepaint()
