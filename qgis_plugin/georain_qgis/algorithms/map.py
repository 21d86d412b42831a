"""`georain:map`, which is `georain map`."""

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
from . import export, options, rasters
from .base import EngineAlgorithm, Job, Parameters
from .results import check_not_on_map


class _Kind(NamedTuple):
    #: Of a band, with a place for its percentage.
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
_WGS84 = "EPSG:4326"
_HELP = f"""\
Maps the rain, or what it does to a hop, as a GeoTIFF. Give either an extent or polygons.
<b>rain</b>: the rain rate, with a band for each percentage. The other algorithms take this file \
as their rain.
<b>rain-height</b>: the rain height.
<b>attenuation</b>: that of a hop centred on each pixel. It needs the frequency and the length.
<b>range</b>: the longest hop that meets each availability. It needs the frequency, the power, \
both gains and the threshold. {catalogue.NO_TERRAIN}
The layer is named after the band that it shows, and the log lists them all. A finer pixel adds no \
detail to ITU-R's maps."""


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
            "A band for each. By default, rain has enough of them to be read back as a source of "
            f"rain, and attenuation has {options.as_text(options.PERCENT.default)}.",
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
            "A band for each. With points for decimals, and commas between.",
            default=catalogue.DEFAULT_TARGET_PERCENT,
        ),
        *(options.quantity(field, "For range.") for field in options.BUDGET),
        options.TERRESTRIAL_MODEL,
        options.RAIN_HEIGHT,
        *options.PHYSICS,
    )
    stages = ("Mapping",)

    def name(self) -> str:
        return "map"

    def displayName(self) -> str:
        return "Rain map"

    def shortDescription(self) -> str:
        return "A raster of rain rate, rain height, a hop's attenuation, or the longest hop."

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
        lacking = [
            f"“{option.title}”"
            for option in self.options
            if option.name in _KINDS[kind].needs and not option.flags(self, parameters, context)
        ]
        if lacking:
            raise Refusal(f"A map of {kind} needs {', '.join(lacking)}.")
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
        made = self.call_engine(
            job, "map", kind, *where, f"--output={Path(target).absolute()}", "--overwrite"
        )
        # A band is named as a column is, such as att_db_p0_01.
        titles = [
            _KINDS[kind].title.format(band.rpartition("_p")[2].replace("_", "."))
            for band in made["bands"]
        ]
        self._report(job, made, titles)
        rasters.style_on_completion(context, target, titles)
        return {"OUTPUT": target}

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
            raise Refusal("The extent is empty, or reaches beyond the Earth. Give another.")
        return ",".join(map(repr, (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum())))

    def _report(self, job: Job, made: dict[str, Any], titles: list[str]) -> None:
        say, warn = job.feedback.pushInfo, job.feedback.pushWarning
        say("{width:,} by {height:,} pixels.".format(**made))
        for band, (title, span) in enumerate(zip(titles, made["bands"].values()), start=1):
            if span is None:
                warn(f"Band {band}, {title}, has no value: the data does not cover this place.")
            else:
                say(f"Band {band}, {title}: {span[0]:.4g} to {span[1]:.4g}.")
        for flag in made["flags"]:
            warn(f"On some pixels: {catalogue.FLAG_MEANINGS.get(flag, flag)}")


def _could_be_degrees(box: QgsRectangle) -> bool:
    return QgsRectangle(-360, -90, 360, 90).contains(box)
