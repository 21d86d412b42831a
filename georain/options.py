"""The options of a study. Each is declared once, here."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from georain.core.checks import one_of
from georain.core.declared_options import (
    Assignments,
    Choice,
    Count,
    Crs,
    Encoding,
    Folder,
    Group,
    NameOrPath,
    Names,
    NamesOrPaths,
    Number,
    NumberOrName,
    NumberOrPath,
    Percentages,
    Switch,
    Text,
    check_options,
    option,
    options_of,
)
from georain.core.fields import (
    FIELDS,
    MOST_RAIN_HEIGHT_KM,
    VALUE_FIELDS,
    is_field,
    is_value_field,
)
from georain.core.keywords import describe_options
from georain.models.correlation import DEFAULT_DECAY
from georain.models.registry import DIFFERENTIAL, EARTH_SPACE, SPECIFIC, TERRESTRIAL
from georain.models.stations.atmosphere import HELD_PERCENT

__all__ = ["DIFFERENTIAL_MODELS", "MAP_KINDS", "PATH_MODELS", "Options"]

PATH_MODELS = list({**TERRESTRIAL, **EARTH_SPACE})
MAP_KINDS = ("rain", "rain-height", "attenuation", "range")
DIFFERENTIAL_MODELS = [*DIFFERENTIAL, "none"]

# The commands that give a verdict, and those of them whose paths have two known ends.
_JUDGING = "run link coverage connect map"
_JUDGING_PATHS = "run link coverage connect"


@describe_options
@dataclass(frozen=True, kw_only=True)
class Options:
    """The checked options of a study. Each is also a keyword of `run`, and a flag of the command.

    Examples
    --------
    >>> Options(percent="0.01, 1").percent
    (1.0, 0.01)
    """

    percent: tuple[float, ...] = option(
        (0.1, 0.01, 0.001),
        Percentages(),
        "Percentages of the year",
        "The percentages of an average year at which to give results. For an availability of "
        "99.99 %, give 0.01.",
        Group.MAIN,
        "run link",
        metavar="P,P,...",
    )
    model: str = option(
        "souza2",
        Choice(PATH_MODELS),
        "Attenuation model",
        "The rain attenuation model. `georain models` lists them.",
        Group.MAIN,
        "link run coverage connect map",
    )
    constants: str | None = option(
        None,
        NameOrPath(),
        "Constants of the model",
        "The model's constants: the published set map, gauge or map-plain, or a file that "
        "`georain fit` wrote.",
        Group.MODELS,
        "run link coverage connect map score",
        metavar="NAME|FILE",
        when_absent="the set that suits the rain source; gauge for stations",
    )
    differential: str = option(
        "souza",
        Choice(DIFFERENTIAL_MODELS),
        "Model for convergent pairs",
        "The model of differential attenuation for links that converge on a hub. With the "
        "value none, pairs are not computed.",
        Group.PAIRS,
        "run",
    )
    specific: str = option(
        "p838-3",
        Choice(list(SPECIFIC)),
        "Specific attenuation",
        "The source of the coefficients k and α of the specific attenuation.",
        Group.MODELS,
        "run link coverage connect map score fit",
    )
    rain: str = option(
        "p837-7",
        NameOrPath(),
        "Rain: an ITU-R map, a zone or a file",
        "The source of rain rates: the map p837-7 or p837-6, a zone from zone:A to zone:Q, or the "
        "path of a rain gauge table or of a raster.",
        Group.MAIN,
        "run link coverage connect map score fit",
        metavar="SOURCE",
    )
    rain_height: float | str | None = option(
        None,
        NumberOrPath("km", 0, MOST_RAIN_HEIGHT_KM),
        "Rain height: km, or the path of a raster",
        "The rain height above sea level: a value in km, or the path of a raster in km.",
        Group.MODELS,
        "run link coverage connect map score fit",
        metavar="KM|RASTER",
        when_absent="ITU-R P.839-4",
    )
    snap_m: float = option(
        25.0,
        Number(0, 10_000),
        "Ends this close are one site (m)",
        "Link ends that are within this distance of each other, in metres, are one site.",
        Group.PAIRS,
        "run",
        metavar="M",
    )
    band_tolerance: float = option(
        15.0,
        Number(0, math.inf),
        "Pair links this close in frequency (%)",
        "Two links are a pair if their frequencies differ by at most this percentage of the lower "
        "one. Give inf to pair all the links at a hub.",
        Group.PAIRS,
        "run",
        metavar="PERCENT",
    )
    worst: int | None = option(
        None,
        Count(),
        "Worst interferers to keep for each link at a hub",
        "Write only this number of the worst pairs of each link at each hub.",
        Group.PAIRS,
        "run",
        metavar="N",
        when_absent="all pairs",
    )
    discrimination_db: float | None = option(
        None,
        Number(0, 200),
        "Antenna discrimination (dB)",
        "One antenna discrimination for all pairs, in dB.",
        Group.PAIRS,
        "run",
        metavar="DB",
        when_absent="the pattern of the antenna",
    )
    correlation_km: float | None = option(
        None,
        Number(0.01, 100),
        "Correlation distance of rain (km)",
        "The correlation distance G of the lognormal and copula models, in km.",
        Group.PAIRS,
        "run score link connect",
        metavar="KM",
        when_absent="1.8 for copula; from the latitude for lognormal",
    )
    correlation_decay: float = option(
        DEFAULT_DECAY,
        Number(0.001, 10),
        "Correlation decay of the gamma model (per √km)",
        "How fast the correlation of rain falls with distance in the gamma model, per √km.",
        Group.PAIRS,
        "run score link",
    )
    columns: Mapping[str, str] = option(
        {},
        Assignments(FIELDS, is_field),
        "Other columns",
        "The column that holds a field. #3 means the third column, and an empty name means none.",
        Group.MAIN,
        "run coverage connect",
        flag="--column",
        metavar="FIELD=NAME",
        when_absent="recognised by its header",
    )
    values: Mapping[str, str] = option(
        {},
        Assignments(VALUE_FIELDS, is_value_field),
        "Values for every row",
        "One value of a field for every row, in place of any column. A name such as eirp_dbm_unit "
        "gives the unit of that field's column.",
        Group.MAIN,
        "run coverage connect",
        flag="--set",
        metavar="FIELD=VALUE",
    )
    crs: str | None = option(
        None,
        Crs(),
        "CRS, if the layer's own is wrong",
        "The CRS of the input's coordinates, such as EPSG:31983. It replaces the layer's own CRS, "
        "and does not move the coordinates.",
        Group.INPUT,
        "run coverage connect score fit",
        metavar="CRS",
    )
    layer: str | None = option(
        None,
        Text(),
        "Layer",
        "The layer or sheet to read, if the file has several.",
        Group.INPUT,
        "run coverage connect map score fit convert",
        metavar="NAME",
    )
    sites: str | None = option(
        None,
        NameOrPath(),
        "File of the sites that the links name",
        "The layer, sheet or file with the positions of the sites, for links that only name their "
        "ends.",
        Group.INPUT,
        "run",
        metavar="NAME|FILE",
    )
    encoding: str | None = option(
        None,
        Encoding(),
        "Encoding",
        "The character encoding of a text file, such as cp1252.",
        Group.INPUT,
        "run link coverage connect map score fit convert",
        metavar="NAME",
        when_absent="detected",
    )

    where: tuple[str, ...] = option(
        (),
        Names(),
        "Use only the rows where",
        "Use only the rows that meet a condition, such as status=active or status!=fiber,vpn.",
        Group.INPUT,
        "run",
        metavar="CONDITION",
    )
    pair_by: str | None = option(
        None,
        Text(),
        "Column that pairs the two ends",
        "In a register with one row for each end, the column that has the same value in the two "
        "rows of a link.",
        Group.INPUT,
        "run",
        metavar="NAME",
        when_absent="recognised by its header",
    )
    rain_variable: str | None = option(
        None,
        Text(),
        "Variable of a NetCDF rain file",
        "The variable to read, if the rain source is a NetCDF file that has several.",
        Group.MODELS,
        "run link coverage connect map score fit",
        metavar="NAME",
    )
    interference: str = option(
        "all",
        Choice(["all", "none"]),
        "Interference",
        "Which transmitters count as interferers of links that have budgets. Give none to leave "
        "interference out.",
        Group.PAIRS,
        "run",
    )
    interference_km: float = option(
        50.0,
        Number(0.1, 500),
        "Reach of interference (km)",
        "A receiver hears the transmitters within this distance, in km.",
        Group.PAIRS,
        "run",
        metavar="KM",
    )
    adjacent_db: float = option(
        30.0,
        Number(0, 200),
        "Rejection of an adjacent channel (dB)",
        "How much a receiver weakens an interferer on the adjacent channel, in dB.",
        Group.PAIRS,
        "run",
        metavar="DB",
    )
    xpd_db: float = option(
        25.0,
        Number(0, 200),
        "Cross-polar discrimination (dB)",
        "How much an antenna weakens the other polarization on its axis, in dB.",
        Group.PAIRS,
        "run",
        metavar="DB",
    )
    co_channel: bool = option(
        False,
        Switch(),
        "Give every pair the S/I of the worst case",
        "In the layer of pairs, take every two links as dishes on one channel and polarization.",
        Group.PAIRS,
        "run",
    )
    radios: str | None = option(
        None,
        NameOrPath(),
        "Table of radios and their modes",
        "A table of radios with adaptive modulation, with one row for each mode. The field radio "
        "names the radio of each link.",
        Group.MODELS,
        _JUDGING_PATHS,
        metavar="FILE",
    )
    rain_only: bool = option(
        False,
        Switch(),
        "Judge by rain alone",
        "Leave out all but rain: interference, terrain, multipath, wet snow and wet antennas; "
        "and for stations gas, cloud, scintillation and sky noise.",
        Group.PATH,
        _JUDGING,
    )
    dem: tuple[str, ...] = option(
        (),
        NamesOrPaths(),
        "Elevation model",
        "The height of the ground above sea level: a raster, a VRT or a folder of rasters. The "
        "value copernicus downloads the tiles that are needed.",
        Group.PATH,
        _JUDGING_PATHS,
        metavar="FILE",
        when_absent="terrain is not checked",
    )
    clutter: tuple[str, ...] = option(
        (),
        NamesOrPaths(),
        "Heights of buildings and trees",
        "A raster of heights above the ground, in metres. Of several, the highest counts.",
        Group.PATH,
        _JUDGING_PATHS,
        metavar="FILE",
    )
    clearance: float | str = option(
        0.6,
        NumberOrName(0, 5, "p530"),
        "Clearance: a share of the first Fresnel zone, or p530",
        "The share of the first Fresnel zone that must be clear at k = 4/3, or p530 for the two "
        "rules of ITU-R P.530.",
        Group.PATH,
        _JUDGING_PATHS,
        metavar="SHARE|p530",
    )
    clearance_rule: str = option(
        "extended",
        Choice(["extended", "isolated", "tropical"]),
        "Obstacle or climate, for the clearance of P.530",
        "With the clearance p530: whether the obstacle is extended or isolated in a temperate "
        "climate, or the climate is tropical.",
        Group.PATH,
        _JUDGING_PATHS,
    )
    multipath: str = option(
        "p530-17",
        Choice(["p530-17", "p530-18", "p530-19", "none"]),
        "Multipath model",
        "The edition of ITU-R P.530 for multipath fading. Editions 18 and 19 need ITU's maps from "
        "you.",
        Group.PATH,
        _JUDGING,
    )
    multipath_maps: str | None = option(
        None,
        Folder(),
        "Folder of the maps of P.530-18 and -19",
        "The folder that holds ITU's files LogK.csv and dN75.csv.",
        Group.PATH,
        _JUDGING,
        metavar="FOLDER",
    )
    wet_snow: bool = option(
        False,
        Switch(),
        "Add wet snow",
        "Add the attenuation of wet snow to that of rain, by ITU-R P.530-18. It matters where a "
        "path is near the rain height.",
        Group.PATH,
        _JUDGING,
    )
    total: str = option(
        "p618-14",
        Choice(list(HELD_PERCENT)),
        "Rule for the total attenuation of a station",
        "The edition of ITU-R P.618 whose rule gives a station's total attenuation. Edition 14 "
        "holds gas and cloud at their values for 5 %, and edition 13 at those for 1 %.",
        Group.STATION,
        "run link map",
    )
    elevations: str | None = option(
        None,
        NameOrPath(),
        "Histogram of a moving satellite's elevations",
        "A table with the columns elevation_deg and time_percent. It gives the time at each "
        "elevation for the stations that have orbit_km.",
        Group.STATION,
        "run link",
        metavar="FILE",
        when_absent="that of one satellite with inclination_deg",
    )

    def __post_init__(self) -> None:
        check_options(self)

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Options":
        """Make options from keywords. A keyword that is None keeps its default."""
        for name in options:
            one_of("option", name, options_of(cls))
        return cls(**options)

    def as_dict(self) -> dict[str, Any]:
        """The options as plain values, which JSON can hold and `of` takes back."""
        plain = asdict(self)
        return {name: "inf" if value == math.inf else value for name, value in plain.items()}

    def paths(self) -> dict[str, Path]:
        """The values that may name an input file, by their option. The files need not exist.

        The values of a repeated option are numbered, as in "dem 0".
        """
        found: dict[str, Path] = {}
        for name, value in self._path_options().items():
            if isinstance(value, tuple):
                found |= {f"{name} {index}": Path(each) for index, each in enumerate(value)}
            elif isinstance(value, str):
                found[name] = Path(value)
        return found

    def with_absolute_paths(self) -> "Options":
        """The same options, for a process that has another working folder."""

        def absolute(value: Any) -> Any:
            if isinstance(value, tuple):
                return tuple(map(absolute, value))
            is_file = isinstance(value, str) and Path(value).exists()
            return str(Path(value).absolute()) if is_file else value

        return replace(self, **{n: absolute(value) for n, value in self._path_options().items()})

    def _path_options(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name, o in options_of(self).items() if o.is_path}
