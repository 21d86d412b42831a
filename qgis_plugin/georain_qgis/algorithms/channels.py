"""The algorithm `georain:channels`, which calls `georain channels`."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterString,
)

from .. import catalogue
from ..catalogue import CONNECTED, REJECTED
from . import export, options, path_options
from .base import Job
from .geopackage import GeoPackageAlgorithm
from .results import ResultLayer

_MAIN_FIELDS = ("link_id", "frequency_ghz", "polarization", "channel_pinned")
_OF_INTERFERENCE = (
    *("snap_m", "correlation_km", "interference", "interference_km"),
    *("adjacent_db", "xpd_db"),
)
_HELP = """\
Gives each sector and each point-to-point link a channel and a polarization. The plan serves as \
many links as possible, and then makes their least spare margin greatest. The log compares the \
network before and after.
Each link needs a <b>link budget</b>: a transmit power, antenna gains and a receiver threshold. \
Duplex links keep their spacing, so give one frequency of each pair.
<b>Every link is planned, unless its column channel_pinned says yes.</b> Pin the links of other \
operators, and those in other bands.
The input layer is never changed. The new layer has all its columns, and can be used as input to \
“Rain attenuation”."""


class _Required(options.Option):
    def _parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterString(self.name, self.title)


class Channels(GeoPackageAlgorithm):
    options = (
        _Required(
            "channels",
            "Channels (GHz)",
            "The centres of the channels, with decimal points and separated by commas, such as "
            "25.557, 25.613.",
        ),
        options.Option(
            "polarizations", "Polarizations", "Any of H, V and C, with commas.", default="H,V"
        ),
        *map(options.FieldPicker, _MAIN_FIELDS),
        options.SET,
        options.TERRESTRIAL_MODEL,
        options.RAIN,
        options.RADIOS,
        *path_options.TERRAIN,
        *path_options.FADING,
        *options.advanced_pickers(options.fields_of("links", but=_MAIN_FIELDS)),
        options.RAIN_HEIGHT,
        *options.PHYSICS,
        *map(options.declared, _OF_INTERFERENCE),
        *options.READING,
    )
    stages = ("Reading", "Judging the input", "Margins", "Neighbours", "Searching", "Checking")
    sources = ("INPUT",)
    layers = (
        ResultLayer("LINKS", CONNECTED, "Channel plan"),
        ResultLayer("REJECTED", REJECTED, "Not computed"),
    )
    counts = (
        ("SERVED_BEFORE_COUNT", "Links that met their target before"),
        ("SERVED_COUNT", "Links that meet their target with the plan"),
        ("CHANGED_COUNT", "Links with a new channel or polarization"),
        ("REJECTED_COUNT", "Rows not computed"),
    )

    def name(self) -> str:
        return "channels"

    def displayName(self) -> str:
        return "Plan channels"

    def shortDescription(self) -> str:
        return "Choose channels and polarizations so that as many links as possible work in rain."

    def shortHelpString(self) -> str:
        return _HELP

    def tags(self) -> list[str]:
        return ["rain", "channel", "frequency", "polarization", "reuse", "interference", "radio"]

    def initAlgorithm(self, config: Any = None) -> None:
        lines = [QgsProcessing.SourceType.TypeVectorLine]
        self.addParameter(QgsProcessingParameterFeatureSource("INPUT", "Links", lines))
        self.add_options()
        self.add_results("Fail if any row is not computed")

    def compute(self, job: Job) -> dict[str, Any]:
        source = self.export_source(job, "INPUT")
        target, plan = self.write(job, "channels", str(source), f"--layer={export.TABLE}")
        self._report(job, plan)
        rejected = sum(plan["rejected"].values())
        self.fail_if_strict(job, target, "Rows not computed", REJECTED, rejected)
        filled = [CONNECTED, REJECTED] if rejected else [CONNECTED]
        counts = plan["before"]["served"], plan["after"]["served"], plan["changed"], rejected
        return self.deliver(job, target, f"Channels of {job.exported[source]}", filled, counts)

    def _report(self, job: Job, plan: dict[str, Any]) -> None:
        info = job.feedback.pushInfo
        info("Links: {links:,}. Changed: {changed:,}. Pinned: {pinned:,}.".format(**plan))
        for when in ("before", "after"):
            served, least_db = plan[when]["served"], plan[when]["least_spare_db"]
            spare = "" if least_db is None else f" Least spare margin: {least_db:.2f} dB."
            info(f"Meeting their target {when}: {served:,}.{spare}")
        if lost := plan["lost"]:
            job.feedback.pushWarning(f"Met their target before, and miss it now: {lost:,}.")
        for what, count in plan["not_checked"].items():
            info(f"{catalogue.NOT_CHECKED[what]} Links: {count:,}.")
