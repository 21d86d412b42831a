"""The project's other layers, as inputs to a job."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from tempfile import mkdtemp

from qgis.core import QgsProcessingContext, QgsProcessingFeatureSource, QgsVectorLayer
from qgis.PyQt.QtWidgets import QComboBox

from ...algorithms.export import export, file_name
from ...layers import source_of
from ...network.store import Network
from ...planning.figures import figures_path


def list_layers(
    combo: QComboBox, network: Network, suits: Callable[[QgsVectorLayer], bool]
) -> None:
    """The data of each item is the layer's id. The network's own layers are left out."""
    own = network.path, figures_path(network.path)
    layers = (x for x in network.project.mapLayers().values() if isinstance(x, QgsVectorLayer))
    for layer in sorted(layers, key=QgsVectorLayer.name):
        path, _ = source_of(layer) or (None, "")
        if path not in own and layer.isValid() and suits(layer):
            combo.addItem(layer.name(), layer.id())


def copy_of(layer: QgsVectorLayer, scratch: Path) -> Path:
    """The layer in a new GeoPackage, with its filter and its unsaved edits."""
    path = Path(mkdtemp(dir=scratch), file_name(layer.name()))
    for _ in export(QgsProcessingFeatureSource(layer, QgsProcessingContext()), path):
        pass
    return path
