"""The algorithm `georain:coverage`, which calls `georain coverage`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingOutputRasterLayer,
    QgsProcessingParameterFeatureSource,
    QgsProcessingUtils,
)

from .. import catalogue
from . import export, options, path_options, rasters
from .base import Job, Parameters
from .geopackage import GeoPackageAlgorithm
from .results import ResultLayer, check_not_on_map

_HELP = f"""\
Draws the range of each hub in rain and multipath, as one polygon for each hub and each \
availability. A link from the hub to the edge of its range has exactly that availability.
<b>{catalogue.TERRAIN_NEEDS_DEM}</b> Interference is not considered.
With an elevation model, a polygon holds only what the hub can see, and a raster of the \
availability is written beside the results. Give the heights of the hub (<i>height_m</i>) and of \
its subscribers (<i>height_b_m</i>).
Each point is one antenna, and needs a <b>frequency</b> and a <b>link budget</b>: the transmit \
power, the hub's gain (end A), the subscriber's gain (end B) and the receiver threshold. A \
sector also has an azimuth and a width.
Columns are recognised by their names, and the log shows how each was read. Enter values that \
the layer does not have under “Values for every hub”, for example <i>gain_b_dbi=36; \
threshold_dbm=-79</i>.
The input layer is never changed. A hub without a usable link budget is listed in “Hubs not \
computed”, with the reason."""
_RASTER, _RASTER_TITLE = "AVAILABILITY", "Availability (%)"


class Coverage(GeoPackageAlgorithm):
    options = (
        options.Targets(
            "target",
            "Availabilities (%)",
            "One polygon is drawn for each. Use decimal points, and separate the values with "
            "commas.",
            default=catalogue.COVERAGE_TARGETS_PERCENT,
        ),
        *options.HUB_READING,
        options.TERRESTRIAL_MODEL,
        options.RAIN,
        options.RADIOS,
        *path_options.TERRAIN,
        options.Number(
            "resolution-m",
            "Pixel size of a coverage over terrain (m)",
            "By default that of the elevation model, or more for a wide coverage.",
            decimals=1,
            advanced=True,
        ),
        options.Number(
            "max-km",
            "Farthest distance of a coverage over terrain (km)",
            f"By default {catalogue.DEFAULT_MAX_KM:g} km.",
            advanced=True,
        ),
        *path_options.FADING,
        options.RAIN_HEIGHT,
        *options.PHYSICS,
    )
    stages = ("Coverage",)
    sources = ("HUBS",)
    layers = (
        ResultLayer("REJECTED", catalogue.REJECTED, "Hubs not computed"),
        ResultLayer("COVERAGE", catalogue.COVERAGE, "Coverage in rain"),
    )
    counts = (("POLYGON_COUNT", "Polygons"), ("REJECTED_COUNT", "Hubs not computed"))

    def name(self) -> str:
        return "coverage"

    def displayName(self) -> str:
        return "Coverage of hubs"

    def shortDescription(self) -> str:
        return "How far each hub reaches, for each availability."

    def shortHelpString(self) -> str:
        return _HELP

    def tags(self) -> list[str]:
        return ["rain", "range", "cell", "sector", "multipoint", "availability", "radio"]

    def initAlgorithm(self, config: Any = None) -> None:
        points = [QgsProcessing.SourceType.TypeVectorPoint]
        self.addParameter(QgsProcessingParameterFeatureSource("HUBS", "Hubs", points))
        self.add_options()
        self.add_results("Fail if any hub is not computed")
        self.addOutput(QgsProcessingOutputRasterLayer(_RASTER, _RASTER_TITLE))

    def check(self, parameters: Parameters, context: QgsProcessingContext) -> None:
        super().check(parameters, context)
        if any(flag.startswith("--dem=") for flag in self._flags(parameters, context)):
            raster = _raster_path(self.output_path(parameters, context))
            rasters.check_target(raster)
            check_not_on_map(raster, context.project())

    def compute(self, job: Job) -> dict[str, Any]:
        hubs = self.export_source(job, "HUBS")
        target, plan = self.write(job, "coverage", str(hubs), f"--layer={export.TABLE}")
        polygons, rejected = plan["counts"][catalogue.COVERAGE], plan["counts"][catalogue.REJECTED]
        job.feedback.pushInfo(f"Polygons: {polygons:,}.")
        self.say_not_checked(job, plan)
        self.fail_if_strict(job, target, "Hubs not computed", catalogue.REJECTED, rejected)
        filled = [table for table, count in plan["counts"].items() if count]
        group = f"Coverage of {job.exported[hubs]}"
        outputs = self.deliver(job, target, group, filled, (polygons, rejected))
        if (raster := _raster_path(target)) in map(Path, plan["outputs"]):
            outputs[_RASTER] = str(raster)
            self._load_raster(job, str(raster))
        return outputs

    def _load_raster(self, job: Job, path: str) -> None:
        context, kind = job.context, QgsProcessingUtils.LayerHint.Raster
        if context.project() and self.parameterAsBoolean(job.parameters, "LOAD", context):
            details = QgsProcessingContext.LayerDetails(
                _RASTER_TITLE, context.project(), _RASTER, kind
            )
            context.addLayerToLoadOnCompletion(path, details)
            rasters.style_on_completion(context, path, [_RASTER_TITLE])


def _raster_path(polygons: Path) -> Path:
    """As the engine names it."""
    return polygons.with_name(f"{polygons.stem}_availability.tif")
