"""`georain:connect`, which is `georain connect`."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessing, QgsProcessingContext, QgsProcessingParameterFeatureSource

from .. import catalogue
from ..catalogue import CONNECTED, REJECTED, UNSERVED
from ..errors import Refusal
from . import export, options
from .base import Job, Parameters
from .geopackage import GeoPackageAlgorithm
from .options import SubscriberPicker
from .results import ResultLayer

_HELP = f"""\
Gives each subscriber the hub or sector with the best availability in rain, and names the \
runner-up. The links are ready for “Rain attenuation”.
<b>{catalogue.NO_TERRAIN}</b> Nor are interference and a hub's capacity.
Each hub is one antenna, and needs a <b>frequency</b> and a <b>budget</b>: the power, the hub's \
gain (end A), the subscriber's gain (end B) and the threshold. A sector also has an azimuth and a \
width. A subscriber may have its own gain and its own target.
Columns are recognised by their names, and the log says how each was read. What the hubs lack, \
give under “Values for every hub”, such as <i>gain_b_dbi=36; threshold_dbm=-79</i>.
Neither layer is changed. Subscribers that no hub serves are listed in “Unserved”, each with its \
reason."""


class Connect(GeoPackageAlgorithm):
    options = (
        options.Number(
            "target",
            "Availability that counts as served (%)",
            "By default the subscriber's own, or else its hub's, or else "
            f"{catalogue.DEFAULT_TARGET_PERCENT:g}.",
            span=catalogue.TARGET_SPAN_PERCENT,
            decimals=4,
        ),
        options.Number(
            "max-km",
            "Try only the hubs this near (km)",
            "A subscriber with no hub this near is unserved.",
            span=catalogue.HOP_SPAN_KM,
            default=catalogue.DEFAULT_MAX_KM,
        ),
        SubscriberPicker("subscriber_id"),
        options.FieldPicker("target_percent", advanced=True, parent="HUBS"),
        *options.HUB_READING,
        SubscriberPicker("gain_b_dbi", advanced=True),
        SubscriberPicker("target_percent", advanced=True),
        options.Assignments(
            "subscriber-column",
            "Other columns of the subscribers",
            "Such as: gain_dbi=Antenna. Write target_percent= to read none.",
            advanced=True,
        ),
        options.Crs(
            "subscriber-crs",
            "CRS of the subscribers, if their own is wrong",
            "Coordinates are not moved.",
            advanced=True,
        ),
        options.TERRESTRIAL_MODEL,
        options.RAIN,
        *options.PHYSICS,
    )
    stages = ("Connecting",)
    sources = ("HUBS", "SUBSCRIBERS")
    layers = (
        ResultLayer("REJECTED", REJECTED, "Hubs not computed"),
        ResultLayer("UNSERVED", UNSERVED, "Unserved"),
        ResultLayer("LINKS", CONNECTED, "New links"),
    )
    counts = (
        ("LINK_COUNT", "Subscribers connected"),
        ("UNSERVED_COUNT", "Subscribers unserved"),
        ("REJECTED_COUNT", "Hubs not computed"),
    )

    def name(self) -> str:
        return "connect"

    def displayName(self) -> str:
        return "Connect subscribers"

    def shortDescription(self) -> str:
        return "Give each subscriber the hub with the best availability in rain."

    def shortHelpString(self) -> str:
        return _HELP

    def tags(self) -> list[str]:
        return ["rain", "best server", "hub", "sector", "multipoint", "availability", "radio"]

    def initAlgorithm(self, config: Any = None) -> None:
        points = [QgsProcessing.SourceType.TypeVectorPoint]
        self.addParameter(QgsProcessingParameterFeatureSource("HUBS", "Hubs", points))
        self.addParameter(QgsProcessingParameterFeatureSource("SUBSCRIBERS", "Subscribers", points))
        self.add_options()
        self.add_results("Fail if any subscriber is unserved, or any hub is not computed")

    def check(self, parameters: Parameters, context: QgsProcessingContext) -> None:
        super().check(parameters, context)
        # The dialog starts with one layer in both places.
        if parameters.get("HUBS") == parameters.get("SUBSCRIBERS"):
            raise Refusal("The hubs and the subscribers are the same layer. Choose one for each.")

    def compute(self, job: Job) -> dict[str, Any]:
        hubs, homes = (self.export_source(job, name) for name in self.sources)
        tables = f"--layer={export.TABLE}", f"--subscriber-layer={export.TABLE}"
        target, plan = self.write(job, "connect", str(hubs), str(homes), *tables)
        links, unserved, rejected = (plan["counts"][t] for t in (CONNECTED, UNSERVED, REJECTED))
        job.feedback.pushInfo(f"Subscribers connected: {links:,}. {catalogue.NO_TERRAIN}")
        for reason, count in plan["unserved"].items():
            job.feedback.pushWarning(f"Unserved ({reason}): {count:,}.")
        self.fail_if_strict(job, target, "Hubs not computed", REJECTED, rejected)
        self.fail_if_strict(job, target, "Subscribers unserved", UNSERVED, unserved)
        filled = [table for table, count in plan["counts"].items() if count]
        group = f"Connections of {job.exported[homes]}"
        return self.deliver(job, target, group, filled, (links, unserved, rejected))
