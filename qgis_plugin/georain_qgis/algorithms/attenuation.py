"""The algorithm `georain:attenuation`, which calls `georain run`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qgis.core import QgsProcessing, QgsProcessingParameterFeatureSource

from .. import catalogue
from ..catalogue import FAILING_VERDICTS, VERDICTS
from ..layers import open_table, table_names
from . import export, options, path_options
from .base import Job
from .geopackage import GeoPackageAlgorithm
from .options import FieldPicker
from .results import ResultLayer

_MAIN_FIELDS = ("link_id", "frequency_ghz", "polarization", "fade_margin_db")
_HELP = """\
Gives each link a verdict, from rain, multipath, terrain and interference, and says what would \
mend a link that fails. <b>Lines</b> are terrestrial links. <b>Points</b> are Earth stations, \
which are judged by rain, gas, cloud, scintillation and sky noise.
Every row needs a <b>frequency</b>. A station also needs its elevation, its satellite's \
longitude or an orbit; and for a verdict a fade margin, or an EIRP, G/T, bandwidth and required \
C/N. Stations of one diversity group are paired.
For a verdict, a link needs a fade margin, or a transmit power, antenna gains and a \
receiver threshold. <b>Terrain is checked only with an elevation model</b>, and then the antennas \
need their heights. Differential attenuation is computed for links that meet at a hub.
Columns are recognised by their names, and the log shows how each was read. Enter values that \
the layer does not have under “Values for every row”, for example <i>frequency_ghz=23; \
polarization=V</i>.
The input layer is never changed. Rows that cannot be computed are listed in “Not computed”, \
each with the reason. To switch styles, right-click a result layer and choose Styles."""


class Attenuation(GeoPackageAlgorithm):
    options = (
        *map(FieldPicker, _MAIN_FIELDS),
        options.SET,
        options.PERCENT,
        options.MODEL,
        options.DIFFERENTIAL,
        options.RAIN,
        options.RADIOS,
        *path_options.TERRAIN,
        *path_options.FADING,
        *options.advanced_pickers(options.fields_of("links", "stations", but=_MAIN_FIELDS)),
        options.RAIN_HEIGHT,
        options.TOTAL,
        options.ELEVATIONS,
        *options.PHYSICS,
        *options.PAIRING,
        *options.READING,
    )
    stages = (
        "Reading",
        "Climate",
        "Stations",
        "Terrain",
        "Links",
        "Verdicts",
        "Modes",
        "Interference",
        "Remedies",
        "Pairs",
        "Writing",
    )
    sources = ("INPUT",)
    layers = (
        ResultLayer("HUBS", catalogue.HUBS, "Hubs"),
        ResultLayer("STATION_PAIRS", catalogue.STATION_PAIRS, "Pairs of Earth stations"),
        ResultLayer("STATIONS", catalogue.STATIONS, "Earth stations"),
        ResultLayer("PAIRS", catalogue.PAIRS, "Convergent pairs", visible=False),
        ResultLayer("INTERFERENCE", catalogue.INTERFERENCE, "Interference", visible=False),
        ResultLayer("LINKS", catalogue.LINKS, "Links"),
        ResultLayer("REMEDIES", catalogue.REMEDIES, "Remedies"),
        ResultLayer("MODES", catalogue.MODES, "Modes of the links"),
        ResultLayer("REJECTED", catalogue.REJECTED, "Not computed"),
    )
    counts = (
        ("FAILING_LINK_COUNT", "Links and stations that fail, from any cause"),
        *(
            (f"{name.upper()}_COUNT", f"Links and stations with the verdict {name}")
            for name in VERDICTS
        ),
        ("LINK_COUNT", "Links computed"),
        ("STATION_COUNT", "Earth stations computed"),
        ("FAILING_COUNT", "Links and stations that miss their target in rain alone"),
        ("REJECTED_COUNT", "Rows not computed"),
        ("FAILING_WITH_INTERFERENCE_COUNT", "Further links that miss it with interference"),
    )

    def name(self) -> str:
        return "attenuation"

    def displayName(self) -> str:
        return "Rain attenuation"

    def shortDescription(self) -> str:
        return "The verdict on each link, from rain, multipath, terrain and interference."

    def shortHelpString(self) -> str:
        return _HELP

    def tags(self) -> list[str]:
        causes = ["rain", "multipath", "terrain", "line of sight", "interference"]
        return [*causes, "verdict", "fade", "outage", "availability", "radio", "microwave"]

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
        filled = [name for name in table_names(target) if open_table(target, name).featureCount()]
        verdicts = summary["verdicts"]
        counts = (
            _failing(verdicts) if verdicts else None,
            *(verdicts.get(name, 0) if verdicts else None for name in VERDICTS),
            summary["links"],
            summary["stations"],
            summary["failing"],
            rejected,
            summary["failing_with_interference"],
        )
        return self.deliver(job, target, f"Rain on {job.exported[source]}", filled, counts)

    def headlines(self, summary: dict[str, Any]) -> Iterator[str]:
        if verdicts := summary["verdicts"]:
            causes = ", ".join(f"{cause} {n:,}" for cause, n in summary["limited_by"].items())
            what = "Links and stations" if summary["stations"] else "Links"
            yield f"{what} that fail: {_failing(verdicts):,}" + (f" ({causes})." if causes else ".")
        for name, count in verdicts.items():
            yield f"{name.capitalize()}: {count:,}. {VERDICTS[name]}"
        for what, count in summary["not_checked"].items():
            yield f"Not checked for {what}: {count:,}. {catalogue.NOT_CHECKED[what]}"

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
            info(f"Below their availability target in rain alone: {summary['failing']:,}.")
        if more := summary["failing_with_interference"]:
            info(f"Meeting it in rain alone, but below it with interference: {more:,}.")
        if summary["unjudged"]:
            info(f"Not checked against a target: {summary['unjudged']:,}.")
        if summary["below_si"]:
            info(f"Pairs below their required S/I for too long: {summary['below_si']:,}.")
        for flag, count in summary["pair_flags"].items():
            info(f"{catalogue.FLAG_MEANINGS.get(flag, flag)} Flagged pairs: {count:,}.")


def _failing(verdicts: dict[str, int]) -> int:
    return sum(verdicts.get(name, 0) for name in FAILING_VERDICTS)
