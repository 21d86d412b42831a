"""The algorithm `georain:connect`, which calls `georain connect`."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessing, QgsProcessingContext, QgsProcessingParameterFeatureSource

from .. import catalogue
from ..catalogue import CONNECTED, REJECTED, UNSERVED
from ..errors import Refusal
from . import export, options, path_options
from .base import Job, Parameters
from .geopackage import GeoPackageAlgorithm
from .options import SubscriberPicker
from .results import ResultLayer

_HELP = f"""\
Connects each subscriber to the hub or sector with the best availability in rain and \
multipath, and names the second best. The new links can be used as input to “Rain attenuation”.
<b>{catalogue.TERRAIN_NEEDS_DEM}</b> Interference is not considered: “Rain attenuation” finds it.
Each hub is one antenna, and needs a <b>frequency</b> and a <b>link budget</b>: the transmit \
power, the hub's gain (end A), the subscriber's gain (end B) and the receiver threshold. A \
sector also has an azimuth and a width, and may have a limit of subscribers. A subscriber may \
have its own gain, antenna height and availability target.
Columns are recognised by their names, and the log shows how each was read. Enter values that \
the hubs do not have under “Values for every hub”, for example <i>gain_b_dbi=36; \
threshold_dbm=-79</i>.
The input layers are never changed. Subscribers that no hub can serve are listed in “Unserved”, \
each with the reason."""


class Connect(GeoPackageAlgorithm):
    options = (
        options.Number(
            "target",
            "Required availability (%)",
            "The default is the subscriber's own target, then its hub's target, then "
            f"{catalogue.DEFAULT_TARGET_PERCENT:g}.",
            span=catalogue.TARGET_SPAN_PERCENT,
            decimals=4,
        ),
        options.Number(
            "max-km",
            "Maximum distance to a hub (km)",
            "A subscriber with no hub within this distance is unserved.",
            span=catalogue.HOP_SPAN_KM,
            default=catalogue.DEFAULT_MAX_KM,
        ),
        options.Switch(
            "diversity",
            "Give each subscriber a second hub",
            "It is the hub that leaves the least time for which both links are out.",
        ),
        SubscriberPicker("subscriber_id"),
        options.FieldPicker("target_percent", advanced=True, parent="HUBS"),
        *options.HUB_READING,
        options.FieldPicker("max_subscribers", advanced=True, parent="HUBS"),
        SubscriberPicker("height_m", advanced=True),
        SubscriberPicker("gain_b_dbi", advanced=True),
        SubscriberPicker("target_percent", advanced=True),
        options.Assignments(
            "subscriber-column",
            "Other columns of the subscribers",
            "For example: gain_dbi=Antenna. Write target_percent= to read no column for that "
            "field.",
            advanced=True,
        ),
        options.Crs(
            "subscriber-crs",
            "Override the CRS of the subscribers",
            "Use this if the layer's CRS is wrong. The coordinates are not transformed.",
            advanced=True,
        ),
        options.TERRESTRIAL_MODEL,
        options.RAIN,
        options.RADIOS,
        *path_options.TERRAIN,
        *path_options.FADING,
        options.RAIN_HEIGHT,
        *options.PHYSICS,
        options.declared("correlation_km"),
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
        ("SECOND_LINK_COUNT", "Subscribers with a second hub"),
    )

    def name(self) -> str:
        return "connect"

    def displayName(self) -> str:
        return "Connect subscribers"

    def shortDescription(self) -> str:
        return "Give each subscriber the hub with the best availability."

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
        # The dialog opens with the same layer chosen for both inputs.
        if parameters.get("HUBS") == parameters.get("SUBSCRIBERS"):
            raise Refusal("The hubs and the subscribers are the same layer. Choose one for each.")

    def compute(self, job: Job) -> dict[str, Any]:
        hubs, subscribers = (self.export_source(job, name) for name in self.sources)
        tables = f"--layer={export.TABLE}", f"--subscriber-layer={export.TABLE}"
        target, plan = self.write(job, "connect", str(hubs), str(subscribers), *tables)
        links, unserved, rejected = (plan["counts"][t] for t in (CONNECTED, UNSERVED, REJECTED))
        seconds = plan["second_links"]
        links -= seconds or 0
        job.feedback.pushInfo(f"Subscribers connected: {links:,}.")
        if seconds is not None:
            job.feedback.pushInfo(f"Of those, with a second hub: {seconds:,}.")
        self.say_not_checked(job, plan)
        if plan["doubtful"]:
            job.feedback.pushWarning(f"Links whose verdict is doubtful: {plan['doubtful']:,}.")
        for reason, count in plan["unserved"].items():
            job.feedback.pushWarning(f"Unserved ({reason}): {count:,}.")
        self.fail_if_strict(job, target, "Hubs not computed", REJECTED, rejected)
        self.fail_if_strict(job, target, "Subscribers unserved", UNSERVED, unserved)
        filled = [table for table, count in plan["counts"].items() if count]
        group = f"Connections of {job.exported[subscribers]}"
        return self.deliver(job, target, group, filled, (links, unserved, rejected, seconds))
