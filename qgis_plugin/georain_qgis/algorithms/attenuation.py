"""`georain:attenuation`, which is `georain run`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputNumber,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
)

from .. import catalogue
from ..errors import Refusal
from ..layers import table_names, table_uri
from . import export, options
from .base import EngineAlgorithm, Job
from .options import FieldPicker
from .results import ResultLayer, check_target, load_on_completion

_LAYERS = (
    ResultLayer("HUBS", catalogue.HUBS, "Hubs"),
    ResultLayer("STATIONS", catalogue.STATIONS, "Earth stations"),
    ResultLayer("PAIRS", catalogue.PAIRS, "Convergent pairs", visible=False),
    ResultLayer("LINKS", catalogue.LINKS, "Links"),
    ResultLayer("REJECTED", catalogue.REJECTED, "Not computed"),
)
_COUNTS = {
    "LINK_COUNT": "Links computed",
    "STATION_COUNT": "Earth stations computed",
    "FAILING_COUNT": "Links and stations that miss their target",
    "REJECTED_COUNT": "Rows not computed",
}
_BUDGET = ("tx_power_dbm", "gain_a_dbi", "gain_b_dbi", "threshold_dbm", "losses_db")
_TARGETS = ("target_percent", "required_si_db")
_STATION = ("elevation_deg", "satellite_lon_deg", "altitude_m")
_HELP = """\
Computes rain attenuation for each feature: <b>lines</b> are terrestrial links, and <b>points</b> \
are Earth stations.
Every row needs a <b>frequency</b>, and a station also its elevation or its satellite's longitude. \
With a fade margin, or a power, gains and a threshold, you also get outage and availability. \
Links that meet at a hub get their differential attenuation.
Columns are recognised by their names, and the log says how each was read. What the layer lacks, \
give under “Values for every row”, such as <i>frequency_ghz=23; polarization=V</i>.
The layer is never changed. Rows that cannot be computed are listed in “Not computed”, each with \
its reason. To switch styles, right-click a result layer and choose Styles."""


class Attenuation(EngineAlgorithm):
    options = (
        *map(FieldPicker, ("link_id", "frequency_ghz", "polarization", "fade_margin_db")),
        options.SET,
        options.PERCENT,
        options.MODEL,
        options.DIFFERENTIAL,
        options.RAIN,
        *options.advanced_pickers((*_BUDGET, *_TARGETS, *_STATION)),
        *options.PHYSICS,
        *options.PAIRING,
        *options.READING,
    )
    stages = ("Reading", "Climate", "Stations", "Links", "Pairs", "Writing")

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
        strict = QgsProcessingParameterBoolean("STRICT", "Fail if any row is not computed", False)
        strict.setFlags(strict.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        self.addParameter(strict)
        self.addParameter(QgsProcessingParameterBoolean("LOAD", "Add the results to the map", True))
        self.addParameter(
            QgsProcessingParameterFileDestination("OUTPUT", "Results", "GeoPackage (*.gpkg)")
        )
        for layer in _LAYERS:
            self.addOutput(QgsProcessingOutputVectorLayer(layer.output, layer.title))
        for name, title in _COUNTS.items():
            self.addOutput(QgsProcessingOutputNumber(name, title))

    def compute(self, job: Job) -> dict[str, Any]:
        parameters, context = job.parameters, job.context
        target = Path(self.parameterAsFileOutput(parameters, "OUTPUT", context)).absolute()
        check_target(target, _LAYERS)
        source = self.export_source(job, "INPUT")
        summary = self.call_engine(
            job, "run", str(source), f"--layer={export.TABLE}", f"--output={target}", "--overwrite"
        )
        self._report(job, summary)
        rejected = sum(summary["rejected"].values())
        if rejected and self.parameterAsBoolean(parameters, "STRICT", context):
            raise Refusal(f"Rows not computed: {rejected:,}. See the layer rejected in {target}.")

        tables = table_names(target)
        written = [layer for layer in _LAYERS if layer.table in tables]
        if context.project() and self.parameterAsBoolean(parameters, "LOAD", context):
            filled = [layer for layer in written if summary[layer.output.lower()]]
            load_on_completion(context, target, filled, f"Rain on {job.exported[source]}")
        counts = (summary["links"], summary["stations"], summary["failing"], rejected)
        return {
            "OUTPUT": str(target),
            **{layer.output: table_uri(target, layer.table) for layer in written},
            **dict(zip(_COUNTS, counts)),
        }

    def _report(self, job: Job, summary: dict[str, Any]) -> None:
        say, warn = job.feedback.pushInfo, job.feedback.pushWarning
        for field, column in summary["mapping"].items():
            if field != "layer":
                say(f"{field} was read from: {column}")
        for remark in summary["remarks"]:
            say(self.in_own_words(job, remark))
        say(
            "Links: {links:,}. Stations: {stations:,}. Hubs: {hubs:,}. Pairs: {pairs:,}.".format(
                **summary
            )
        )
        if summary["failing"] is not None:
            say(f"Missing their availability target: {summary['failing']:,}.")
        for rows, flags in (("rows", summary["flags"]), ("pairs", summary["pair_flags"])):
            for flag, count in flags.items():
                say(f"{catalogue.FLAG_MEANINGS.get(flag, flag)} Flagged {rows}: {count:,}.")
        for reason, count in summary["rejected"].items():
            warn(f"Not computed, because {reason}: {count:,}.")
        for warning in summary["warnings"]:
            warn(self.in_own_words(job, warning))
