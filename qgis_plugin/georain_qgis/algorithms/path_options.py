"""The parameters for all that a verdict weighs besides rain: terrain, multipath and wet snow."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterRasterLayer,
)

from ..errors import Refusal
from ..layers import raster_file
from .options import Option, Switch, declared


class Rasters(Option):
    """Any number of raster layers, each sent as the flag `sends`."""

    def __init__(self, flag: str, title: str, help: str, *, sends: str, advanced: bool) -> None:
        super().__init__(flag, title, help, advanced=advanced, default=None)
        self._sends = sends

    def flags(
        self, algorithm: QgsProcessingAlgorithm, parameters: Any, context: QgsProcessingContext
    ) -> list[str]:
        given = parameters.get(self.name) or []
        layers = self._layers(algorithm, parameters, context) if given else []
        # Processing leaves out a layer that it cannot open, without a message.
        if len(layers) < (len(given) if isinstance(given, list) else 1):
            raise Refusal(f"A layer of “{self.title}” cannot be opened. Check that it exists.")
        return [f"--{self._sends}={raster_file(layer)}" for layer in layers]

    def _layers(
        self, algorithm: QgsProcessingAlgorithm, parameters: Any, context: QgsProcessingContext
    ) -> list[QgsMapLayer]:
        return algorithm.parameterAsLayerList(parameters, self.name, context)

    def _parameter(self) -> QgsProcessingParameterDefinition:
        kind = QgsProcessing.SourceType.TypeRaster
        return QgsProcessingParameterMultipleLayers(self.name, self.title, kind, optional=True)


class Raster(Rasters):
    def _layers(
        self, algorithm: QgsProcessingAlgorithm, parameters: Any, context: QgsProcessingContext
    ) -> list[QgsMapLayer]:
        layer = algorithm.parameterAsRasterLayer(parameters, self.name, context)
        return [] if layer is None else [layer]

    def _parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterRasterLayer(self.name, self.title, optional=True)


class Folder(Option):
    def __init__(self, flag: str, title: str, help: str, *, sends: str) -> None:
        super().__init__(flag, title, help, advanced=True, default=None)
        self._sends = sends

    def flags(
        self, algorithm: QgsProcessingAlgorithm, parameters: Any, context: QgsProcessingContext
    ) -> list[str]:
        path = algorithm.parameterAsFile(parameters, self.name, context)
        return [f"--{self._sends}={Path(path).absolute()}"] if path else []

    def _parameter(self) -> QgsProcessingParameterDefinition:
        folder = QgsProcessingParameterFile.Behavior.Folder
        return QgsProcessingParameterFile(self.name, self.title, folder, optional=True)


class Copernicus(Switch):
    def flags(
        self, algorithm: QgsProcessingAlgorithm, parameters: Any, context: QgsProcessingContext
    ) -> list[str]:
        return ["--dem=copernicus"] if super().flags(algorithm, parameters, context) else []


_CLUTTER, _MAPS = declared("clutter"), declared("multipath_maps")
FADING = (
    *map(declared, ("rain_only", "wet_snow", "multipath")),
    Folder(_MAPS.flag, _MAPS.title, _MAPS.help, sends=_MAPS.flag),
)
TERRAIN = (
    Raster(
        "dem",
        declared("dem").title,
        "The height of the ground above sea level. Without it, terrain is not checked.",
        sends="dem",
        advanced=False,
    ),
    Rasters(
        "more-dems",
        "More elevation models",
        "Other tiles, or a model of a wider area.",
        sends="dem",
        advanced=True,
    ),
    Folder(
        "dem-folder",
        "Folder of elevation tiles",
        "Every raster in this folder and in its subfolders is used.",
        sends="dem",
    ),
    Copernicus(
        "copernicus",
        "Download the Copernicus elevation model",
        "The tiles that are needed are downloaded and kept. Your own model comes first, where it "
        "has heights.",
        advanced=True,
    ),
    Rasters(_CLUTTER.flag, _CLUTTER.title, _CLUTTER.help, sends=_CLUTTER.flag, advanced=True),
    *map(declared, ("clearance", "clearance_rule")),
)
