"""The parameters for all that a verdict weighs besides rain: terrain, multipath and wet snow."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFile,
    QgsProcessingParameterRasterLayer,
)

from ..errors import Refusal
from .options import Option, Switch, declared


class Raster(Option):
    """A raster layer. The engine reads its file, so it must have one."""

    def flags(
        self, algorithm: QgsProcessingAlgorithm, parameters: Any, context: QgsProcessingContext
    ) -> list[str]:
        if not parameters.get(self.name):
            return []
        layer = algorithm.parameterAsRasterLayer(parameters, self.name, context)
        if layer is None:
            raise Refusal(f"“{self.title}” is {parameters[self.name]}, which is not a raster.")
        if layer.providerType() != "gdal" or not Path(layer.source()).is_file():
            raise Refusal(
                f"“{self.title}” is {layer.name()}, which is not a file on this computer. Export "
                "it as a GeoTIFF, and choose that."
            )
        if layer.crs() != layer.dataProvider().crs():
            raise Refusal(
                f"The CRS of {layer.name()} was set in QGIS, and is not that of its file. Write it "
                "to the file with “Assign projection”."
            )
        return [f"--{self.flag}={Path(layer.source()).absolute()}"]

    def _parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterRasterLayer(self.name, self.title, optional=True)


class Copernicus(Switch):
    """`--dem` again, since a list of layers cannot hold that name."""

    def flags(
        self, algorithm: QgsProcessingAlgorithm, parameters: Any, context: QgsProcessingContext
    ) -> list[str]:
        return ["--dem=copernicus"] if super().flags(algorithm, parameters, context) else []


class Folder(Option):
    def _parameter(self) -> QgsProcessingParameterDefinition:
        folder = QgsProcessingParameterFile.Behavior.Folder
        return QgsProcessingParameterFile(self.name, self.title, folder, optional=True)


_MAPS = declared("multipath_maps")
FADING = (
    *map(declared, ("rain_only", "wet_snow", "multipath")),
    Folder(_MAPS.flag, _MAPS.title, _MAPS.help, advanced=True),
)
TERRAIN = (
    Raster(
        "dem",
        declared("dem").title,
        "The height of the ground above sea level. For several files, build a virtual raster. "
        "Without it, terrain is not checked.",
    ),
    Copernicus(
        "copernicus",
        "Download the Copernicus elevation model",
        "The tiles that are needed are downloaded and kept. Your own model comes first, where it "
        "has heights.",
        advanced=True,
    ),
    Raster(
        "clutter",
        declared("clutter").title,
        "Their heights above the ground, in metres.",
        advanced=True,
    ),
    *map(declared, ("clearance", "clearance_rule")),
)
