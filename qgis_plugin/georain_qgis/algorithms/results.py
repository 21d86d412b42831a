"""Check that writing a result GeoPackage overwrites no user data, and add it to the map."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar, NamedTuple
from uuid import uuid4

from qgis.core import (
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsVectorLayer,
)

from .. import catalogue
from ..errors import Refusal
from ..layers import add_styles, source_of, stored_styles, table_names, table_uri

_RUN_PROPERTY = "georain/run"
_RANK_PROPERTY = "georain/rank"


class ResultLayer(NamedTuple):
    #: The name of the algorithm's output.
    output: str
    table: str
    title: str
    visible: bool = True


def check_target(path: Path, layers: Sequence[ResultLayer]) -> None:
    """The engine replaces the whole file, so that file may hold only earlier results."""
    if path.suffix.lower() != ".gpkg":
        raise Refusal(f"The results are a GeoPackage, so the name of {path} must end in .gpkg.")
    check_folder(path)
    if not path.exists() or not path.stat().st_size:
        return
    tables = set(table_names(path))
    others = tables - {catalogue.RUN, "layer_styles", *(layer.table for layer in layers)}
    if others or catalogue.RUN not in tables:
        held = ", ".join(sorted(others or tables)) or "data"
        raise Refusal(
            f"{path} contains {held}, which the results would erase. Choose another file."
        )


def check_folder(path: Path) -> None:
    if not path.parent.is_dir():
        raise Refusal(
            f"The folder {path.parent} does not exist. Create it, or choose another file."
        )


def shows(layer: QgsMapLayer, path: Path) -> bool:
    source = source_of(layer) if layer.providerType() in ("ogr", "gdal") else None
    return source is not None and source[0].exists() and path.exists() and source[0].samefile(path)


def check_not_on_map(path: Path, project: QgsProject | None) -> None:
    """Refuse a file that QGIS has open. Even new layers would read its old content, or none."""
    for layer in project.mapLayers().values() if project and path.exists() else ():
        if shows(layer, path):
            raise Refusal(
                f"{path} is on the map, as {layer.name()}. Remove its layers from the project, or "
                "choose another file."
            )


def load_on_completion(
    context: QgsProcessingContext, path: Path, layers: Sequence[ResultLayer], title: str
) -> None:
    """Have Processing load `layers`, from the top down, styled and in a group."""
    run = uuid4().hex
    for rank, layer in enumerate(layers):
        details = QgsProcessingContext.LayerDetails(layer.title, context.project(), layer.output)
        details.forceName = True
        details.setPostProcessor(_Arranger(run, title, rank, layer.visible))
        context.addLayerToLoadOnCompletion(table_uri(path, layer.table), details)


class PostProcessor(QgsProcessingLayerPostProcessorInterface):
    # Processing keeps only the C++ object. This list stops Python from deleting the wrapper.
    _alive: ClassVar[list[PostProcessor]] = []

    def __init__(self) -> None:
        super().__init__()
        self._alive.append(self)


class _Arranger(PostProcessor):
    def __init__(self, run: str, title: str, rank: int, visible: bool) -> None:
        super().__init__()
        self._run, self._title, self._rank, self._visible = run, title, rank, visible

    def postProcessLayer(
        self, layer: QgsVectorLayer, context: QgsProcessingContext, _: QgsProcessingFeedback
    ) -> None:
        add_styles(layer, stored_styles(layer), replacing=layer.styleManager().styles())
        project = context.project()
        ungrouped = project.layerTreeRoot().findLayer(layer.id())
        group = self._group(project)
        above = sum(int(n.customProperty(_RANK_PROPERTY, 0)) < self._rank for n in group.children())
        node = group.insertLayer(above, layer)
        node.setCustomProperty(_RANK_PROPERTY, self._rank)
        node.setItemVisibilityChecked(self._visible)
        node.setExpanded(self._visible)
        # The layer tree view ignores the expanded state of a group while the group is empty.
        group.setExpanded(False)
        group.setExpanded(True)
        if ungrouped is not None:
            ungrouped.parent().removeChildNode(ungrouped)

    def _group(self, project: QgsProject) -> QgsLayerTreeGroup:
        """Return the layer group of this run. The first layer creates it."""
        root = project.layerTreeRoot()
        for group in root.findGroups():
            if group.customProperty(_RUN_PROPERTY) == self._run:
                return group
        group = root.insertGroup(0, self._title)
        group.setCustomProperty(_RUN_PROPERTY, self._run)
        return group
