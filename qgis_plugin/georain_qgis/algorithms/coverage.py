"""`georain:coverage`, which is `georain coverage`."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessing, QgsProcessingParameterFeatureSource

from .. import catalogue
from . import export, options
from .base import Job
from .geopackage import GeoPackageAlgorithm
from .results import ResultLayer

_HELP = f"""\
Draws how far each hub reaches in rain: a polygon for each hub and each availability. A link from \
the hub to the edge has just that availability.
<b>{catalogue.NO_TERRAIN}</b>
Each point is one antenna, and needs a <b>frequency</b> and a <b>budget</b>: the power, the hub's \
gain (end A), the subscriber's gain (end B) and the threshold. A sector also has an azimuth and a \
width.
Columns are recognised by their names, and the log says how each was read. What the layer lacks, \
give under “Values for every hub”, such as <i>gain_b_dbi=36; threshold_dbm=-79</i>.
The layer is never changed. A hub with no usable budget is listed in “Hubs not computed”, with its \
reason."""


class Coverage(GeoPackageAlgorithm):
    options = (
        options.Targets(
            "target",
            "Availabilities (%)",
            "A polygon for each. With points for decimals, and commas between.",
            default=catalogue.COVERAGE_TARGETS_PERCENT,
        ),
        *options.HUB_READING,
        options.TERRESTRIAL_MODEL,
        options.RAIN,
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
        return "How far each hub reaches in rain, for each availability."

    def shortHelpString(self) -> str:
        return _HELP

    def tags(self) -> list[str]:
        return ["rain", "range", "cell", "sector", "multipoint", "availability", "radio"]

    def initAlgorithm(self, config: Any = None) -> None:
        points = [QgsProcessing.SourceType.TypeVectorPoint]
        self.addParameter(QgsProcessingParameterFeatureSource("HUBS", "Hubs", points))
        self.add_options()
        self.add_results("Fail if any hub is not computed")

    def compute(self, job: Job) -> dict[str, Any]:
        hubs = self.export_source(job, "HUBS")
        target, plan = self.write(job, "coverage", str(hubs), f"--layer={export.TABLE}")
        polygons, rejected = plan["counts"][catalogue.COVERAGE], plan["counts"][catalogue.REJECTED]
        job.feedback.pushInfo(f"Polygons: {polygons:,}. {catalogue.NO_TERRAIN}")
        self.fail_if_strict(job, target, "Hubs not computed", catalogue.REJECTED, rejected)
        filled = [table for table, count in plan["counts"].items() if count]
        group = f"Coverage of {job.exported[hubs]}"
        return self.deliver(job, target, group, filled, (polygons, rejected))
