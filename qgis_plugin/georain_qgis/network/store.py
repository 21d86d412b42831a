"""A network in a project: its GeoPackage, its layers and its settings."""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsLayerTreeGroup,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from .. import catalogue
from ..errors import Refusal
from ..layers import find_layer, make_fields, new_table, open_table, table_names
from . import looks, schema
from .follower import Follower
from .history import History
from .migration import migrate
from .rows import LayerRows

#: The engine options that are saved with a network. All of them are stored, so a new default in a
#: later release does not change the results.
OPTIONS = ("model", "differential", "rain", "percent", "specific", "snap_m", "band_tolerance")
#: These are stored only once they are changed.
FURTHER_OPTIONS = ("dem", "clutter", "clearance", "wet_snow", "radios")
#: Each is a list of files.
RASTER_OPTIONS = ("dem", "clutter")
_FILE_OPTIONS = (*RASTER_OPTIONS, "rain", "radios")
_HOP_DEFAULTS = "point_to_point"
_FORMAT_PROPERTY = "georain/format"
_WGS84 = "EPSG:4326"


def create_network(path: Path) -> None:
    if path.exists():
        raise Refusal(f"{path} already exists and was not changed. Choose another name.")
    if "|" in str(path):
        raise Refusal(
            f"QGIS cannot open {path}, because the path contains “|”. Choose another path."
        )
    crs = QgsCoordinateReferenceSystem(_WGS84)
    for table, columns, shape in (
        (schema.MASTS, schema.MAST_COLUMNS, QgsWkbTypes.Type.Point),
        (schema.SECTORS, schema.SECTOR_COLUMNS, QgsWkbTypes.Type.Point),
        (schema.LINKS, schema.LINK_COLUMNS, QgsWkbTypes.Type.LineString),
    ):
        with new_table(path, table, schema.fields_of(columns), shape, crs):
            pass
    fields = make_fields([("format_version", "integer"), ("options", "text")])
    with new_table(path, schema.SETTINGS, fields, QgsWkbTypes.Type.NoGeometry, crs) as writer:
        row = QgsFeature(fields)
        options = {name: catalogue.DEFAULTS[name] for name in OPTIONS}
        row.setAttributes([schema.FORMAT_VERSION, json.dumps(options)])
        writer.addFeature(row)


class Network(QObject):
    """Its layers are added to the project if they are missing."""

    #: What an edit has entailed, if the user may not expect it.
    warned = pyqtSignal(str)

    def __init__(self, project: QgsProject, path: Path) -> None:
        super().__init__()
        self.project, self.path = project, path
        version, options, defaults = _read_settings(path)
        #: The options for the engine, with absolute paths.
        self.options = _with_files(options, self._absolute)
        #: The values of a new point-to-point link.
        self.hop_defaults: dict[str, Any] = defaults
        self.links = self._layer(schema.LINKS, "Links")
        self.sectors = self._layer(schema.SECTORS, "Sectors")
        #: Where the file was kept as it was, if it has just been brought to the present format.
        self.original: Path | None = None
        if version < schema.FORMAT_VERSION:
            self.original = migrate(path, self.sectors, self.links)
            self._write_settings(format_version=schema.FORMAT_VERSION)
            self.sectors.setName("Sectors")
        self.masts = self._layer(schema.MASTS, "Masts")
        self._show_layers()

        self.mast_rows, self.sector_rows, self.link_rows = tables = list(
            map(LayerRows, self.layers)
        )
        self._follower = Follower(
            self.mast_rows, self.sector_rows, self.link_rows, self.warned.emit
        )
        self.layout = self._follower.layout
        self.history = History(tables, self._follower.follow)
        self.history.warned.connect(self.warned)
        self._recolour = QTimer(self, singleShot=True, interval=0, timeout=self._colour_sectors)
        self.sector_rows.changed.connect(self._recolour.start)

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def layers(self) -> tuple[QgsVectorLayer, QgsVectorLayer, QgsVectorLayer]:
        return self.masts, self.sectors, self.links

    def group(self) -> QgsLayerTreeGroup:
        root = self.project.layerTreeRoot()
        node = root.findLayer(self.links.id())
        return root if node is None else node.parent()

    def links_index(self) -> int:
        """The index of the links layer in `group`."""
        ids = [
            node.layerId() if hasattr(node, "layerId") else "" for node in self.group().children()
        ]
        return ids.index(self.links.id()) if self.links.id() in ids else 0

    def close(self) -> None:
        self._recolour.stop()
        self.history.close()
        for rows in (self.mast_rows, self.sector_rows, self.link_rows):
            rows.close()

    def save_edits(self) -> None:
        self.history.save()

    def save_options(self, options: dict[str, Any]) -> None:
        self._write_settings(options=json.dumps(_with_files(options, self.relative)))
        self.options = options

    def save_hop_defaults(self, values: dict[str, Any]) -> None:
        self._write_settings(**{_HOP_DEFAULTS: json.dumps(values)})
        self.hop_defaults = values

    def files(self) -> list[str]:
        """The files that the options name."""
        found: list[str] = []
        _with_files(self.options, found.append)
        return [name for name in found if Path(name).is_absolute()]

    def relative(self, name: str) -> str:
        """A file that moves with the network is stored by its path from the network's folder."""
        path, folder, home = Path(name), self.path.parent, Path(self.project.homePath())
        is_in_project = home.is_absolute() and home in path.parents and home in self.path.parents
        if folder in path.parents:
            return f"./{path.relative_to(folder).as_posix()}"
        return Path(os.path.relpath(path, folder)).as_posix() if is_in_project else name

    def _absolute(self, name: str) -> str:
        path = self.path.parent / name
        return os.path.normpath(path) if name.startswith(("./", "../")) or path.exists() else name

    def _layer(self, table: str, title: str) -> QgsVectorLayer:
        layer = find_layer(self.project, self.path, table)
        return open_table(self.path, table, title) if layer is None else layer

    def _show_layers(self) -> None:
        for layer, configure in (
            (self.links, looks.configure_links),
            (self.sectors, looks.configure_sectors),
            (self.masts, looks.configure_masts),
        ):
            if str(layer.customProperty(_FORMAT_PROPERTY)) != str(schema.FORMAT_VERSION):
                configure(layer)
                layer.setCustomProperty(_FORMAT_PROPERTY, schema.FORMAT_VERSION)
            if self.project.mapLayer(layer.id()) is None:
                self.project.addMapLayer(layer, False)
                if layer is self.links:
                    group = self.project.layerTreeRoot().insertGroup(0, self.name)
                    group.addLayer(layer).setExpanded(False)
                else:
                    self.group().insertLayer(0, layer)

    def _colour_sectors(self) -> None:
        if not self.sector_rows.is_reading:
            sectors = (row.values for row in self.sector_rows.all().values())
            channels = {(each["frequency_ghz"], each["polarization"]) for each in sectors}
            looks.colour_sectors(self.sectors, channels)

    def _write_settings(self, **values: Any) -> None:
        table = open_table(self.path, schema.SETTINGS)
        provider = table.dataProvider()
        missing = [(name, "text") for name in values if table.fields().indexOf(name) < 0]
        if missing and provider.addAttributes(list(make_fields(missing))):
            table.updateFields()
        change = {table.fields().indexOf(name): value for name, value in values.items()}
        if -1 in change or not provider.changeAttributeValues({table.allFeatureIds()[0]: change}):
            raise Refusal(f"Cannot save the settings in {self.path}. Check that it is writable.")
        # Writing changes the file's journal mode. In QGIS 3.22 other layers then fail to read it.
        for layer in (self.links, self.sectors, getattr(self, "masts", None)):
            if layer is not None and not layer.isEditable():
                layer.reload()
                layer.triggerRepaint()


def _with_files(options: dict[str, Any], convert: Callable[[str], Any]) -> dict[str, Any]:
    return options | {
        name: list(map(convert, value)) if isinstance(value, list) else convert(value)
        for name, value in options.items()
        if name in _FILE_OPTIONS and value
    }


def _read_settings(path: Path) -> tuple[int, dict[str, Any], dict[str, Any]]:
    """The format, the options, and the defaults of point-to-point links."""
    if not {schema.SECTORS, schema.LINKS, schema.SETTINGS} <= set(table_names(path)):
        raise Refusal(
            f"{path} is not a network made by this panel. Make a new network, and press “Import” "
            "to bring its links in."
        )
    try:
        row = next(open_table(path, schema.SETTINGS).getFeatures())
        if row["format_version"] > schema.FORMAT_VERSION:
            raise Refusal(f"{path} was made by a newer version of georain. Update the plugin.")
        options = {name: catalogue.DEFAULTS[name] for name in OPTIONS} | json.loads(row["options"])
        defaults = _HOP_DEFAULTS in row.fields().names() and row[_HOP_DEFAULTS]
        return (
            row["format_version"],
            options,
            json.loads(defaults) if defaults else schema.HOP_DEFAULTS,
        )
    except (StopIteration, KeyError, TypeError, ValueError):
        raise Refusal(
            f"The table {schema.SETTINGS} in {path} is damaged. Make a new network, and import "
            "the links into it."
        ) from None
