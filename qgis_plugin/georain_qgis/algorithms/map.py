"""The algorithm `georain:map`, which calls `georain map`."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterRasterDestination,
    QgsRectangle,
)

from .. import catalogue
from ..errors import Refusal
from . import export, options, path_options, rasters
from .base import EngineAlgorithm, Job, Parameters
from .results import check_not_on_map


class _Kind(NamedTuple):
    #: The title of a band, with a placeholder for its percentage.
    title: str
    needs: tuple[str, ...] = ()


_KINDS = {
    "rain": _Kind("Rain rate at {} % (mm/h)"),
    "rain-height": _Kind("Rain height (km)"),
    "attenuation": _Kind("Attenuation at {} % (dB)", ("FREQUENCY_GHZ", "LENGTH_KM")),
    "range": _Kind(
        "Longest hop for {} % (km)",
        ("FREQUENCY_GHZ", "TX_POWER_DBM", "GAIN_A_DBI", "GAIN_B_DBI", "THRESHOLD_DBM"),
    ),
}
_TOTAL = "Total attenuation at {} % (dB)"
_OF_THE_PATH = ("wet_antenna_db", "height_a_m", "height_b_m")
_POINTING = ("satellite_lon_deg", "elevation_deg")
_OF_A_STATION = (*_POINTING, "min_elevation_deg", "dish_m", "efficiency")
_WGS84 = "EPSG:4326"
_HELP = f"""\
Writes a GeoTIFF map of the rain, or of its effect on a hop. Give either an extent or polygons.
<b>rain</b>: the rain rate, with one band for each percentage. The other algorithms accept this \
file as their rain source.
<b>rain-height</b>: the rain height.
<b>attenuation</b>: the attenuation of a hop centred on each pixel. It needs the frequency and \
the hop length. With a satellite's longitude in place of the length, it is the attenuation of an \
Earth station: the total, and rain alone.
<b>range</b>: the longest hop that meets each availability, in rain and multipath. It needs \
the frequency, the transmit power, both gains and the receiver threshold. \
{catalogue.NO_TERRAIN}
The layer is named after the band that it shows, and the log lists all the bands. A smaller \
pixel size adds no detail to ITU-R's maps."""


class Map(EngineAlgorithm):
    options = (
        options.Crs("crs", "CRS of the map", "By default, longitude and latitude on WGS 84."),
        options.Number(
            "resolution",
            "Pixel size, in the units of that CRS",
            "By default, the map is up to 500 pixels across.",
            decimals=6,
        ),
        options.RAIN,
        options.Option(
            "percent",
            "Percentages of the year, for rain and attenuation",
            "One band is written for each. By default, a rain map has enough bands to be used as "
            "a rain source, and an attenuation map has "
            f"{options.as_text(options.PERCENT.default)}.",
            default=None,
        ),
        options.quantity("frequency_ghz", "For attenuation and range."),
        options.Option(
            "polarization",
            "Polarization: H, V, C or a tilt in degrees",
            "By default H, the worst case.",
        ),
        options.Number(
            "length-km",
            "Length of the hop, for attenuation (km)",
            "The hop is centred on each pixel.",
            span=catalogue.HOP_SPAN_KM,
        ),
        options.Targets(
            "target",
            "Availabilities, for range (%)",
            "One band is written for each. Use decimal points, and separate the values with "
            "commas.",
            default=catalogue.DEFAULT_TARGET_PERCENT,
        ),
        *(options.quantity(field, "For range.") for field in options.BUDGET),
        *(options.quantity(field, "For range.") for field in _OF_THE_PATH),
        *path_options.FADING,
        *(options.quantity(field, "For the attenuation of a station.") for field in _OF_A_STATION),
        options.TOTAL,
        options.MODEL,
        options.RAIN_HEIGHT,
        *options.PHYSICS,
    )
    stages = ("Mapping",)

    def name(self) -> str:
        return "map"

    def displayName(self) -> str:
        return "Rain map"

    def shortDescription(self) -> str:
        return "A raster of rain rate, rain height, a path's attenuation, or the longest hop."

    def shortHelpString(self) -> str:
        return _HELP

    def tags(self) -> list[str]:
        return ["rain", "raster", "climate", "attenuation", "range", "height", "radio"]

    def initAlgorithm(self, config: Any = None) -> None:
        polygons = [QgsProcessing.SourceType.TypeVectorPolygon]
        self.addParameter(
            QgsProcessingParameterEnum(
                "KIND", "What to map", list(_KINDS), defaultValue="rain", usesStaticStrings=True
            )
        )
        self.addParameter(QgsProcessingParameterExtent("EXTENT", "Extent", optional=True))
        self.addParameter(
            QgsProcessingParameterFeatureSource(
                "AREA", "Or only inside these polygons", polygons, optional=True
            )
        )
        self.add_options()
        self.addParameter(QgsProcessingParameterRasterDestination("OUTPUT", "Map"))

    def check(self, parameters: Parameters, context: QgsProcessingContext) -> None:
        super().check(parameters, context)
        kind = self._kind(parameters, context)
        needs = _KINDS[kind].needs[: 1 if self._is_of_a_station(parameters, context) else None]
        missing = [
            f"“{option.title}”"
            for option in self.options
            if option.name in needs and not option.flags(self, parameters, context)
        ]
        if missing:
            raise Refusal(f"A map of {kind} needs {', '.join(missing)}.")
        has_area = self.parameterAsSource(parameters, "AREA", context) is not None
        if has_area == (self._bbox(parameters, context) is not None):
            raise Refusal("Give either an extent or a layer of polygons, and not both.")
        target = self.output_path(parameters, context)
        rasters.check_target(target)
        check_not_on_map(target, context.project())

    def compute(self, job: Job) -> dict[str, Any]:
        parameters, context = job.parameters, job.context
        kind, bbox = self._kind(parameters, context), self._bbox(parameters, context)
        if bbox is None:
            where = [f"--area={self.export_source(job, 'AREA')}", f"--layer={export.TABLE}"]
        else:
            where = [f"--bbox={bbox}"]
        target = self.parameterAsOutputLayer(parameters, "OUTPUT", context)
        summary = self.call_engine(
            job, "map", kind, *where, f"--output={Path(target).absolute()}", "--overwrite"
        )
        # Bands are named like result columns, for example att_db_p0_01.
        titles = [
            (_TOTAL if band.startswith("total") else _KINDS[kind].title).format(
                band.rpartition("_p")[2].replace("_", ".")
            )
            for band in summary["bands"]
        ]
        self._report(job, summary, titles)
        rasters.style_on_completion(context, target, titles)
        return {"OUTPUT": target}

    def flags_to_send(self, job: Job) -> list[str]:
        """The dialog keeps the values of another kind of map, which the engine would refuse."""
        kind, flags = self._kind(job.parameters, job.context), []
        is_station = self._is_of_a_station(job.parameters, job.context)
        of_station = catalogue.MAP_OF_A_STATION if is_station else []
        for flag in super().flags_to_send(job):
            name = flag.partition("=")[0].removeprefix("--").replace("-", "_")
            if kind in catalogue.MAP_KINDS_THAT_USE.get(name, [kind]) or name in of_station:
                flags.append(flag)
            else:
                job.feedback.pushWarning(f"{name.upper()} is not used by a map of {kind}.")
        return flags

    def _is_of_a_station(self, parameters: Parameters, context: QgsProcessingContext) -> bool:
        pointing = [option for option in self.options if option.name.lower() in _POINTING]
        is_aimed = any(option.flags(self, parameters, context) for option in pointing)
        return is_aimed and self._kind(parameters, context) == "attenuation"

    def _kind(self, parameters: Parameters, context: QgsProcessingContext) -> str:
        kind = self.parameterAsString(parameters, "KIND", context)
        if kind not in _KINDS:
            raise Refusal(f"There is no map of {kind}. Give one of: {', '.join(_KINDS)}.")
        return kind

    def _bbox(self, parameters: Parameters, context: QgsProcessingContext) -> str | None:
        crs, wgs84 = (
            self.parameterAsCrs(parameters, "CRS", context),
            QgsCoordinateReferenceSystem(_WGS84),
        )
        crs = crs if crs.isValid() else wgs84
        box = self.parameterAsExtent(parameters, "EXTENT", context, crs)
        if box.isNull():
            return None
        if not crs.isGeographic() and _could_be_degrees(box):
            # The engine would take these metres for degrees.
            box = self.parameterAsExtent(parameters, "EXTENT", context, wgs84)
        if box.isEmpty() or (crs.isGeographic() and not _could_be_degrees(box)):
            raise Refusal(
                "The extent is empty, or is outside the valid range of longitude and latitude. "
                "Choose another extent."
            )
        return ",".join(map(repr, (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum())))

    def _report(self, job: Job, summary: dict[str, Any], titles: list[str]) -> None:
        info, warn = job.feedback.pushInfo, job.feedback.pushWarning
        info("{width:,} by {height:,} pixels.".format(**summary))
        for band, (title, span) in enumerate(zip(titles, summary["bands"].values()), start=1):
            if span is None:
                warn(f"Band {band}, {title}, has no value: the data does not cover this place.")
            else:
                info(f"Band {band}, {title}: {span[0]:.4g} to {span[1]:.4g}.")
        for flag in summary["flags"]:
            warn(f"On some pixels: {catalogue.FLAG_MEANINGS.get(flag, flag)}")


def _could_be_degrees(box: QgsRectangle) -> bool:
    return QgsRectangle(-360, -90, 360, 90).contains(box)
