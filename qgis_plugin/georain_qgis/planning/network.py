"""The user's own data: a GeoPackage of hubs, links and settings."""

from __future__ import annotations

import json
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

from .. import catalogue
from ..errors import Refusal
from ..layers import find_layer, make_fields, new_table, open_table, table_names
from . import schema

#: The engine options that are saved with a network. All of them are stored, so a new default in a
#: later release does not change the results.
OPTIONS = ("model", "differential", "rain", "percent", "specific", "snap_m", "band_tolerance")
#: These are stored only once they are changed, so that the first release still opens the others.
PATH_OPTIONS = ("dem", "clutter", "clearance", "wet_snow")
#: Each is a list of files. A file in the network's folder is stored by its relative path.
RASTER_OPTIONS = ("dem", "clutter")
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
        (schema.HUBS, schema.HUB_COLUMNS, QgsWkbTypes.Type.Point),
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


class Network:
    """A network in a project. Its layers are added to the project if they are missing."""

    def __init__(self, project: QgsProject, path: Path) -> None:
        self.project, self.path = project, path
        #: The options for the engine, with absolute paths.
        self.options = _with_rasters(_read_options(path), self._absolute)
        links = find_layer(project, path, schema.LINKS)
        if links is None:
            links = open_table(path, schema.LINKS, "Links")
            schema.configure_links_layer(links)
            project.addMapLayer(links, False)
            project.layerTreeRoot().insertGroup(0, self.name).addLayer(links).setExpanded(False)
        self.links: QgsVectorLayer = links
        hubs = find_layer(project, path, schema.HUBS)
        if hubs is None:
            hubs = open_table(path, schema.HUBS, "Hubs")
            schema.configure_hubs_layer(hubs)
            project.addMapLayer(hubs, False)
            self.group().insertLayer(0, hubs)
        self.hubs: QgsVectorLayer = hubs
        for layer in (hubs, links):
            layer.editingStarted.connect(self._reopen_readers)

    @property
    def name(self) -> str:
        return self.path.stem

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
        for layer in (self.hubs, self.links):
            layer.editingStarted.disconnect(self._reopen_readers)

    def save_options(self, options: dict[str, Any]) -> None:
        table = open_table(self.path, schema.SETTINGS)
        row = next(table.getFeatures())
        stored = json.dumps(_with_rasters(options, self._relative))
        change = {row.id(): {table.fields().indexOf("options"): stored}}
        if not table.dataProvider().changeAttributeValues(change):
            raise Refusal(f"Cannot save the settings in {self.path}. Check that it is writable.")
        self.options = options
        self._reopen_readers()

    def lacks_fields(self) -> bool:
        """Whether it was made by an earlier release, which had fewer optional fields."""
        return any(missing for _, missing in self._missing_columns())

    def add_fields(self) -> None:
        """Add the fields that it lacks, empty. This is an edit, which the user saves or undoes."""
        for layer, missing in self._missing_columns():
            if missing:
                start_editing(layer)
                layer.beginEditCommand("Add the new fields")
                for field in schema.fields_of(missing):
                    layer.addAttribute(field)
                layer.endEditCommand()
                schema.describe_fields(layer, missing)

    def save_edits(self) -> None:
        for layer in (self.hubs, self.links):
            if layer.isModified() and not layer.commitChanges(False):
                raise Refusal(
                    f"{layer.name()} could not be saved. Your edits are still in the layer: "
                    + " ".join(layer.commitErrors())
                )

    def _missing_columns(self) -> list[tuple[QgsVectorLayer, tuple[schema.Column, ...]]]:
        tables = (self.hubs, schema.HUB_COLUMNS), (self.links, schema.LINK_COLUMNS)
        return [
            (
                layer,
                tuple(c for c in columns if c.is_later and layer.fields().lookupField(c.name) < 0),
            )
            for layer, columns in tables
        ]

    def _absolute(self, name: str) -> str:
        return str(self.path.parent / name)

    def _relative(self, name: str) -> str:
        path, folder = Path(name), self.path.parent
        return path.relative_to(folder).as_posix() if folder in path.parents else name

    def _reopen_readers(self) -> None:
        """Reload the layers that are not being edited.

        Editing changes the file's journal mode. In QGIS 3.22 the other layers then fail to read it.
        """
        for layer in (self.hubs, self.links):
            if not layer.isEditable():
                layer.reload()
                layer.triggerRepaint()


def start_editing(layer: QgsVectorLayer) -> None:
    if not layer.isEditable() and not layer.startEditing():
        raise Refusal(f"{layer.name()} cannot be edited. Check that its file is writable.")


def _with_rasters(options: dict[str, Any], convert: Callable[[str], str]) -> dict[str, Any]:
    return options | {n: list(map(convert, options[n])) for n in RASTER_OPTIONS if n in options}


def _read_options(path: Path) -> dict[str, Any]:
    if not {schema.HUBS, schema.LINKS, schema.SETTINGS} <= set(table_names(path)):
        raise Refusal(
            f"{path} is not a network made by “New network”. To compute any other layer, use "
            "Rain attenuation in the Processing toolbox."
        )
    try:
        row = next(open_table(path, schema.SETTINGS).getFeatures())
        if row["format_version"] > schema.FORMAT_VERSION:
            raise Refusal(f"{path} was made by a newer version of georain. Update the plugin.")
        return {name: catalogue.DEFAULTS[name] for name in OPTIONS} | json.loads(row["options"])
    except (StopIteration, KeyError, TypeError, ValueError):
        raise Refusal(
            f"The table {schema.SETTINGS} in {path} is damaged. Make a new network, and paste "
            "the hubs and links into it."
        ) from None
