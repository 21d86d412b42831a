"""The algorithm `georain:routes`, which calls `georain routes`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsProcessing,
    QgsProcessingParameterFeatureSource,
)

from .. import catalogue
from ..errors import Refusal
from ..layers import open_table, table_names
from . import export, options
from .attenuation import Attenuation
from .base import Job
from .geopackage import GeoPackageAlgorithm
from .results import ResultLayer

_HELP = """\
Computes the availability of each site. A site is served while some chain of working links joins \
it to a <b>core</b>. One storm often hits both ways round a ring, so a second route gives far less \
than independent links would. <b>That correlation was tested only on paths that share a site, in \
European summer rain.</b>
Name the cores, choose a layer of points for them, or mark them in a column named core. The links \
are computed as by “Rain attenuation”, and each needs a fade margin or a link budget.
“Cost of links” shows which link to mend first. <b>Candidates</b> are proposed links between \
existing sites, with the same columns as the links. Each is ranked by the outage that it would \
remove.
The input layers are never changed. The results can be given to “Rain report”."""
_CORE = options.Assignments(
    "core",
    "Cores",
    "Names of sites, or LON,LAT in degrees, separated by semicolons. By default, the sites that "
    "the column core marks.",
)
_TARGET = options.Number(
    "target",
    "Required availability of each site (%)",
    "The default is the highest target of the site's links.",
    span=[catalogue.QUANTITIES["target_percent"][limit] for limit in ("low", "high")],
    decimals=5,
)


class Routes(GeoPackageAlgorithm):
    options = (_CORE, _TARGET, *Attenuation.options)
    stages = (
        *Attenuation.stages[: Attenuation.stages.index("Pairs")],
        "Correlations",
        *(f"Routes, round {number}" for number in range(1, 5)),
        *Attenuation.stages[Attenuation.stages.index("Pairs") :],
    )
    sources = ("INPUT", "CORE_POINTS", "CANDIDATES")
    layers = (
        ResultLayer("SITE_AVAILABILITY", catalogue.SITES, "Availability of sites"),
        ResultLayer("RANKED_CANDIDATES", catalogue.CANDIDATES, "Candidates"),
        ResultLayer("LINK_COSTS", catalogue.LINK_COSTS, "Cost of links"),
        *(
            layer._replace(visible=layer.table == catalogue.REJECTED)
            for layer in Attenuation.layers
        ),
    )
    counts = (
        ("SITE_COUNT", "Sites other than cores"),
        ("FAILING_SITE_COUNT", "Sites that miss their target, or have no route"),
        ("WITHOUT_ROUTE_COUNT", "Sites with no route"),
        ("PROTECTED_COUNT", "Sites with a second route"),
        ("REJECTED_COUNT", "Rows not computed"),
    )

    def name(self) -> str:
        return "routes"

    def displayName(self) -> str:
        return "Availability of sites"

    def shortDescription(self) -> str:
        return "What a ring or a second hub is worth, when one storm hits both ways."

    def shortHelpString(self) -> str:
        return _HELP

    def tags(self) -> list[str]:
        return ["rain", "route", "ring", "diversity", "protection", "availability", "radio"]

    def initAlgorithm(self, config: Any = None) -> None:
        lines, points = (
            QgsProcessing.SourceType.TypeVectorLine,
            QgsProcessing.SourceType.TypeVectorPoint,
        )
        self.addParameter(QgsProcessingParameterFeatureSource("INPUT", "Links", [lines]))
        for name, title, kind in (
            ("CORE_POINTS", "Cores, as points", points),
            ("CANDIDATES", "Candidates: proposed links", lines),
        ):
            self.addParameter(
                QgsProcessingParameterFeatureSource(name, title, [kind], optional=True)
            )
        self.add_options()
        self.add_results("Fail if any row is not computed")

    def compute(self, job: Job) -> dict[str, Any]:
        source = self.export_source(job, "INPUT")
        flags = [f"--layer={export.TABLE}", *self._core_flags(job)]
        if job.parameters.get("CANDIDATES"):
            proposed = self.export_source(job, "CANDIDATES")
            flags += [f"--candidates={proposed}", f"--candidate-layer={export.TABLE}"]
        target, summary = self.write(job, "routes", str(source), *flags)
        rejected = sum(summary["rejected"].values())
        self.fail_if_strict(job, target, "Rows not computed", catalogue.REJECTED, rejected)
        filled = [name for name in table_names(target) if open_table(target, name).featureCount()]
        missing = summary["verdicts"].get("misses", 0)
        counts = summary["sites"], missing, summary["without_route"], summary["protected"], rejected
        return self.deliver(job, target, f"Routes of {job.exported[source]}", filled, counts)

    def headlines(self, summary: dict[str, Any]) -> Iterator[str]:
        yield (
            "Sites: {sites:,}. With a second route: {protected:,}. With no route: "
            "{without_route:,}.".format(**summary)
        )
        for name, count in summary["verdicts"].items():
            yield f"{name.capitalize()}: {count:,}. {catalogue.SITE_VERDICTS[name]}"
        for what, count in summary["not_checked"].items():
            yield f"Links not checked for {what}: {count:,}. {catalogue.NOT_CHECKED[what]}"

    def _core_flags(self, job: Job) -> list[str]:
        if not job.parameters.get("CORE_POINTS"):
            return []
        points = self.parameterAsSource(job.parameters, "CORE_POINTS", job.context)
        if points is None:
            raise Refusal(self.invalidSourceError(job.parameters, "CORE_POINTS"))
        wgs84 = QgsCoordinateReferenceSystem("EPSG:4326")
        request = QgsFeatureRequest().setDestinationCrs(wgs84, job.context.transformContext())
        cores = [list(feature.geometry().vertices()) for feature in points.getFeatures(request)]
        if not cores or not all(cores):
            raise Refusal(
                f"{points.sourceName()} has no core, or a core with no position. Give each a point."
            )
        return [f"--core={point.x():.7f},{point.y():.7f}" for core in cores for point in core]
