"""The algorithm `georain:attenuation`, which calls `georain run`."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessing, QgsProcessingParameterFeatureSource

from .. import catalogue
from . import export, options
from .base import Job
from .geopackage import GeoPackageAlgorithm
from .options import FieldPicker
from .results import ResultLayer

_OTHERS = ("frequency_b_ghz", "fade_margin_a_db", "one_way", "target_percent", "required_si_db")
_SPECTRUM = ("channel_width_mhz", "sector_id", "sector_azimuth_deg", "sector_width_deg", "operator")
_STATION = (
    "elevation_deg",
    "satellite_lon_deg",
    "satellite_lat_deg",
    "satellite_altitude_km",
    "altitude_m",
)
_HELP = """\
Computes rain attenuation for each feature: <b>lines</b> are terrestrial links, and \
<b>points</b> are Earth stations.
Every row needs a <b>frequency</b>. A station also needs its elevation or its satellite's \
longitude. If a row has a fade margin, or a transmit power, antenna gains and a receiver \
threshold, you also get outage and availability. Differential attenuation is computed for links \
that meet at a hub. Links with budgets also get their outage with interference.
Columns are recognised by their names, and the log shows how each was read. Enter values that \
the layer does not have under “Values for every row”, for example <i>frequency_ghz=23; \
polarization=V</i>.
The input layer is never changed. Rows that cannot be computed are listed in “Not computed”, \
each with the reason. To switch styles, right-click a result layer and choose Styles."""


class Attenuation(GeoPackageAlgorithm):
    options = (
        *map(FieldPicker, ("link_id", "frequency_ghz", "polarization", "fade_margin_db")),
        options.SET,
        options.PERCENT,
        options.MODEL,
        options.DIFFERENTIAL,
        options.RAIN,
        options.RADIOS,
        *options.advanced_pickers((*options.BUDGET, *_OTHERS, *_SPECTRUM, *_STATION)),
        options.RAIN_HEIGHT,
        *options.PHYSICS,
        *options.PAIRING,
        *options.READING,
    )
    stages = (
        "Reading",
        "Climate",
        "Stations",
        "Links",
        "Modes",
        "Interference",
        "Pairs",
        "Writing",
    )
    sources = ("INPUT",)
    layers = (
        ResultLayer("HUBS", catalogue.HUBS, "Hubs"),
        ResultLayer("STATIONS", catalogue.STATIONS, "Earth stations"),
        ResultLayer("PAIRS", catalogue.PAIRS, "Convergent pairs", visible=False),
        ResultLayer("INTERFERENCE", catalogue.INTERFERENCE, "Interference", visible=False),
        ResultLayer("LINKS", catalogue.LINKS, "Links"),
        ResultLayer("MODES", catalogue.MODES, "Modes of the links"),
        ResultLayer("REJECTED", catalogue.REJECTED, "Not computed"),
    )
    counts = (
        ("LINK_COUNT", "Links computed"),
        ("STATION_COUNT", "Earth stations computed"),
        ("FAILING_COUNT", "Links and stations that miss their target"),
        ("REJECTED_COUNT", "Rows not computed"),
        ("FAILING_WITH_INTERFERENCE_COUNT", "Further links that miss it with interference"),
    )

    def name(self) -> str:
        return "attenuation"

    def displayName(self) -> str:
        return "Rain attenuation"

    def shortDescription(self) -> str:
        return "Attenuation, outage and interference in rain, for links or Earth stations."

    def shortHelpString(self) -> str:
        return _HELP

    def tags(self) -> list[str]:
        return ["rain", "fade", "outage", "availability", "radio", "microwave", "interference"]

    def initAlgorithm(self, config: Any = None) -> None:
        kinds = [QgsProcessing.SourceType.TypeVectorLine, QgsProcessing.SourceType.TypeVectorPoint]
        self.addParameter(QgsProcessingParameterFeatureSource("INPUT", "Links or stations", kinds))
        self.add_options()
        self.add_results("Fail if any row is not computed")

    def compute(self, job: Job) -> dict[str, Any]:
        source = self.export_source(job, "INPUT")
        target, summary = self.write(job, "run", str(source), f"--layer={export.TABLE}")
        self._report(job, summary)
        rejected = sum(summary["rejected"].values())
        self.fail_if_strict(job, target, "Rows not computed", catalogue.REJECTED, rejected)
        sizes = {**summary, "interference": summary["interferers"], "modes": summary["links"]}
        filled = [layer.table for layer in self.layers if sizes[layer.output.lower()]]
        counts = (
            summary["links"],
            summary["stations"],
            summary["failing"],
            rejected,
            summary["failing_with_interference"],
        )
        return self.deliver(job, target, f"Rain on {job.exported[source]}", filled, counts)

    def _report(self, job: Job, summary: dict[str, Any]) -> None:
        info = job.feedback.pushInfo
        info(
            "Links: {links:,}. Stations: {stations:,}. Hubs: {hubs:,}. Pairs: {pairs:,}.".format(
                **summary
            )
        )
        if summary["extent"]:
            west, south, east, north = summary["extent"]
            info(f"Latitude {south:.2f}° to {north:.2f}°, longitude {west:.2f}° to {east:.2f}°.")
        if summary["failing"] is not None:
            info(f"Below their availability target: {summary['failing']:,}.")
        if more := summary["failing_with_interference"]:
            info(f"Meeting it in rain alone, but below it with interference: {more:,}.")
        for what, count in summary["not_checked"].items():
            info(f"{catalogue.NOT_CHECKED[what]} Links: {count:,}.")
        if summary["unjudged"]:
            info(f"Not checked against a target: {summary['unjudged']:,}.")
        if summary["below_si"]:
            info(f"Pairs below their required S/I for too long: {summary['below_si']:,}.")
        for flag, count in summary["pair_flags"].items():
            info(f"{catalogue.FLAG_MEANINGS.get(flag, flag)} Flagged pairs: {count:,}.")
