"""The result columns. Each is declared once.

The layers of links and stations hold their columns in the order of these declarations. Aliases,
map tips, reserved names and the manual's tables are derived from these declarations.
"""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any

from georain.core.fields import FIELD
from georain.core.names import (
    CONNECTED,
    COVERAGE,
    HUBS,
    INTERFERENCE,
    LINKS,
    PAIRS,
    REJECTED,
    STATIONS,
    UNSERVED,
    percent_text,
    split_percent_column,
)


@dataclass(frozen=True)
class Column:
    name: str
    #: Its name for people, without the unit or the percentage.
    title: str
    meaning: str
    layers: tuple[str, ...]
    _: KW_ONLY
    unit: str = ""
    #: The decimals with which a number is shown. None is for text, counts and yes-or-no values.
    decimals: int | None = None
    #: Whether there is one column for each percentage of time, as in `att_db_p0_01`.
    per_percent: bool = False
    #: Whether it is a result of the study. Styles and reports trust such a name, so a user's column
    #: of that name is always renamed. The other columns only describe the row.
    derived: bool = True
    #: The input field that takes this column's value where the user gave none, and the field that
    #: a later run needs in order to compute that value again.
    fills: tuple[str, str] | None = None
    #: Whether the map tip shows it.
    in_tip: bool = False

    def label(self, percent: float | None = None) -> str:
        title = self.title if percent is None else f"{self.title} at {percent_text(percent)} %"
        return f"{title} ({self.unit})" if self.unit else title


def _input(name: str, meaning: str, layers: tuple[str, ...], **display: Any) -> Column:
    """A column that holds an input field as it was used."""
    field = FIELD[name]
    return Column(name, field.title, meaning, layers, unit=field.unit, derived=False, **display)


_db = partial(Column, unit="dB", decimals=2)
_km = partial(Column, unit="km", decimals=2)
_degrees = partial(Column, unit="°", decimals=2)
_percent = partial(Column, unit="%", decimals=4)

_PATHS = (LINKS, STATIONS)
_TWO_PATHS = (PAIRS, INTERFERENCE)
_SUBSCRIBERS = (CONNECTED, UNSERVED)
_INPUT_ROWS = (*_PATHS, REJECTED, COVERAGE, *_SUBSCRIBERS)


def _link_reference(
    name: str, title: str, link: str, layers: tuple[str, ...], in_tip: bool = False
) -> tuple[Column, ...]:
    """The three columns that point at another link."""
    return (
        Column(f"{name}_id", title, f"The id of {link}.", layers, in_tip=in_tip),
        Column(f"{name}_row", f"{title}, source row", "Its source row.", layers),
        Column(f"{name}_file", f"{title}, file", "Its file, if there are several inputs.", layers),
    )


# fmt: off
_DECLARED = (
    _input("link_id", "The id of the link or station.", (*_PATHS, REJECTED, CONNECTED),
           in_tip=True),
    _input("subscriber_id", "The id of the subscriber.", _SUBSCRIBERS),
    _input("hub_id", "The id of the hub. `run` numbers its hubs from west to east.",
           (PAIRS, HUBS, COVERAGE, REJECTED, *_SUBSCRIBERS), in_tip=True),
    Column("source_row", "Source row", "The feature id or line number in the input.", _INPUT_ROWS,
           derived=False),
    Column("source_file", "Source file", "The input file, if there are several.",
           (*_PATHS, REJECTED), derived=False),
    *_link_reference("wanted", "Wanted link", "the wanted link", _TWO_PATHS, in_tip=True),
    Column("direction", "Direction", "`ab` or `ba`: the direction of the wanted link that is "
           "disturbed.", (INTERFERENCE,), in_tip=True),
    *_link_reference("interferer", "Interferer", "the interfering link", _TWO_PATHS, in_tip=True),
    Column("link_count", "Links", "The number of links at the hub. A hop that is "
           "listed in both directions counts once.", (HUBS,), in_tip=True),
    Column("pair_count", "Pairs", "The number of pairs at the hub.", (HUBS,)),

    # The radio and the path.
    _input("frequency_ghz", "The frequency. For a pair, the mean of its two links.",
           (*_PATHS, PAIRS, CONNECTED), decimals=2, in_tip=True),
    _degrees("tilt_deg", "Polarization tilt", "The polarization: 0 is H, 45 is C and 90 is V.",
             _PATHS, derived=False),
    _input("length_km", "The length of the link. For a station, the length of its path in rain, "
           "projected on the ground.", (*_PATHS, *_SUBSCRIBERS), decimals=2, in_tip=True),
    _input("azimuth_deg", "The direction from end a to end b, or to a given satellite.", _PATHS,
           decimals=2),
    _degrees("latitude_deg", "Latitude", "The latitude at which the climate is sampled: that of "
             "the link's midpoint, or of the station.", _PATHS, decimals=4, derived=False),
    _degrees("longitude_deg", "Longitude", "The longitude of the same point.", _PATHS, decimals=4,
             derived=False),
    _input("elevation_deg", "The elevation that was used.", (STATIONS,), decimals=2, in_tip=True),
    _degrees("satellite_elevation_deg", "Elevation of the satellite",
             "The elevation computed from `satellite_lon_deg`.", (STATIONS,),
             fills=("elevation_deg", "satellite_lon_deg"), derived=False),
    _input("altitude_m", "The altitude that was used.", (STATIONS,), decimals=0),
    Column("itu_altitude_m", "Altitude from ITU-R's map",
           "The altitude from P.1511-2, where none was given.", (STATIONS,), unit="m", decimals=0,
           fills=("altitude_m", "altitude_m"), derived=False),
    _km("slant_km", "Path in rain", "The length of the slant path below the rain height.",
        (STATIONS,), derived=False),
    _km("rain_height_km", "Rain height", "The rain height above sea level.", _PATHS, derived=False),
    _degrees("angle_deg", "Angle between the paths", "The angle between the two paths, at the "
             "receiver.", _TWO_PATHS,
             in_tip=True),
    _km("delta_d_km", "Length difference Δd", "The wanted link's length minus the interferer's.",
        _TWO_PATHS, in_tip=True),

    # Rain.
    Column("k", "k", "The coefficient k of the specific attenuation.", _PATHS, decimals=5,
           derived=False),
    Column("alpha", "α", "The exponent α of the specific attenuation.", _PATHS, decimals=4,
           derived=False),
    Column("rain_mmh", "Rain rate", "The rain rate.", _PATHS, unit="mm/h", decimals=1,
           per_percent=True),
    _db("att_db", "Attenuation", "The rain attenuation by the chosen model.", _PATHS,
        per_percent=True, in_tip=True),
    _db("att_ba_db", "Attenuation from B to A", "The same at `frequency_b_ghz`, if that is given.",
        (LINKS,), per_percent=True),
    _db("itu_att_db", "ITU-R attenuation",
        "The same by ITU-R: P.530-17 for links, and P.618 for stations.", _PATHS, per_percent=True),
    _db("diff_db", "Differential attenuation",
        "The differential attenuation: how much more the wanted link fades than the interferer.",
        _TWO_PATHS, per_percent=True, in_tip=True),
    _db("worst_att_db", "Worst attenuation", "The largest attenuation of the hub's links.", (HUBS,),
        per_percent=True, in_tip=True),
    Column("constants", "Constants", "The set of model constants that was used.", _PATHS,
           derived=False),
    Column("flags", "Flags", "The row's flags. A pair does not repeat the flags of its links.",
           (*_PATHS, PAIRS, COVERAGE, *_SUBSCRIBERS), in_tip=True, derived=False),

    # Outage.
    _input("fade_margin_db", "The fade margin that was used. This and the outage columns are "
           "written if the input has a margin or a threshold.", _PATHS, decimals=2, in_tip=True),
    _input("target_percent", "The target availability.", (*_PATHS, COVERAGE, *_SUBSCRIBERS),
           decimals=4, in_tip=True),
    _percent("outage_percent", "Outage", "The percentage of an average year for which rain "
             "attenuation exceeds the margin. Always read it together with `outage_bound`.", _PATHS,
             unit="% of the year"),
    Column("outage_bound", "Outage limit (< or >)", "`<` or `>` if the true outage is smaller or "
           "larger than the figure given.", (*_PATHS, *_SUBSCRIBERS), in_tip=True),
    Column("outage_min_year", "Outage", "The outage in minutes a year.", _PATHS,
           unit="minutes a year", decimals=1),
    _percent("availability_percent", "Availability", "100 % minus the outage.",
             (*_PATHS, *_SUBSCRIBERS), in_tip=True),
    _percent("worst_month_percent", "Outage in the worst month",
             "The outage in the average worst month.", _PATHS),
    Column("events_year", "Outage events a year", "The expected number of outages a year.", _PATHS,
           decimals=1),
    Column("meets_target", "Meets its target", "Whether the availability in rain alone meets the "
           "target. It is empty if the outage is only a limit that does not decide this.", _PATHS),
    _db("rx_level_dbm", "Clear-sky level", "The received level at end b, from the link budget.",
        (LINKS,), unit="dBm"),
    _db("budget_margin_db", "Fade margin from the budget", "That level minus the threshold.",
        (LINKS,), fills=("fade_margin_db", "threshold_dbm")),
    _db("rx_level_ba_dbm", "Clear-sky level at end A", "The received level in direction ba. This "
        "and the next three are written if the input has a field of that direction.", (LINKS,),
        unit="dBm"),
    _db("margin_ab_db", "Fade margin from A to B", "The fade margin of direction ab.", (LINKS,)),
    _db("margin_ba_db", "Fade margin from B to A", "The fade margin of direction ba.", (LINKS,)),
    Column("worse_direction", "Worse direction", "`ab` or `ba`: the direction with more outage. "
           "`fade_margin_db` and every outage are those of this direction.", (LINKS,), in_tip=True),
    _input("one_way", "Whether the row stands for only one direction of its hop.", (LINKS,)),
    _percent("worst_availability_percent", "Lowest availability",
             "The lowest availability of the hub's links.", (HUBS,)),
    Column("worst_outage_bound", "Outage limit of the worst link (< or >)",
           "The `outage_bound` of that link.", (HUBS,)),
    Column("failing_links", "Links that miss their target",
           "The number of the hub's links that miss their target in rain alone.", (HUBS,),
           in_tip=True),

    # Interference.
    _db("ci_clear_ab_db", "Clear-sky C/I at end B", "The wanted level against the sum of all "
        "interferers, in direction ab. It is empty if none is heard. This and the next five are "
        "written if the links have budgets.", (LINKS,)),
    _db("ci_clear_ba_db", "Clear-sky C/I at end A", "The same in direction ba.", (LINKS,)),
    _percent("total_outage_percent", "Outage with interference", "The outage from rain and "
             "interference together, in the worse direction. Always read it together with "
             "`total_outage_bound`.", (LINKS,), unit="% of the year"),
    Column("total_outage_bound", "Limit of the outage with interference (< or >)", "`<` or `>` if "
           "the true outage is smaller or larger than the figure given.", (LINKS,), in_tip=True),
    _percent("total_availability_percent", "Availability with interference",
             "100 % minus that outage.", (LINKS,), in_tip=True),
    Column("not_checked", "Not checked", "What was left out for lack of input: `interference` if "
           "the link has no budget, or `interference_ba` if the channel of direction ba is not "
           "known.", (LINKS,), in_tip=True),
    _db("i_over_n_db", "Interference over noise", "The interferer's level in clear sky, over the "
        "receiver's noise.", (INTERFERENCE,), in_tip=True),
    _db("si_clear_db", "Clear-sky S/I", "The ratio of the signal to this one interferer, in clear "
        "sky. The S/I columns are written if the links have budgets.", _TWO_PATHS),
    _db("si_rain_db", "S/I in rain", "The clear-sky S/I minus the differential attenuation.",
        _TWO_PATHS, per_percent=True, in_tip=True),
    _input("required_si_db", "The S/I that the wanted link needs.", (PAIRS,), decimals=2),
    _percent("si_outage_percent", "Time below the required S/I",
             "The percentage of the year for which the S/I is below the required value.", (PAIRS,)),
    Column("si_outage_bound", "Limit of the time below the required S/I (< or >)",
           "`<` or `>` if the true time is smaller or larger than the figure given.", (PAIRS,)),
    Column("si_meets_target", "S/I meets the target availability",
           "Whether the wanted link's `target_percent` allows that much time.", (PAIRS,)),
    *_link_reference("worst_wanted", "Wanted link of the worst pair",
                     "the wanted link of the worst pair", (HUBS,)),
    *_link_reference("worst_interferer", "Worst interferer", "the interferer of the worst pair at "
                     "this hub, or at the link's own hubs. It is empty if no pair there can "
                     "interfere", (LINKS, HUBS)),
    _db("worst_diff_db", "Worst differential attenuation", "The largest differential attenuation "
        "of all its pairs, whether or not they can interfere, at 0.01 % only.", (LINKS, HUBS),
        per_percent=True),
    _db("worst_si_rain_db", "Worst S/I in rain", "The lowest S/I in rain of all its pairs, at "
        "0.01 % only.", (LINKS, HUBS), per_percent=True),

    # Planning.
    _km("range_km", "Shortest range", "The shortest range over all azimuths.", (COVERAGE,),
        in_tip=True),
    _km("max_range_km", "Longest range", "The longest range over all azimuths.", (COVERAGE,)),
    _km("clear_sky_range_km", "Range in clear sky", "The range without rain.", (COVERAGE,)),
    Column("area_km2", "Area", "The area of the polygon.", (COVERAGE,), unit="km²", decimals=1),
    Column("runner_up_hub_id", "Second-best hub", "The id of the second-best hub.", _SUBSCRIBERS),
    _percent("runner_up_availability_percent", "Availability from the second-best hub",
             "The availability of a link to that hub.", _SUBSCRIBERS),
    Column("runner_up_outage_bound", "Outage limit for the second-best hub (< or >)",
           "The `outage_bound` of a link to that hub.", _SUBSCRIBERS),

    Column("reason", "Reason", "Why the row was rejected, or the subscriber is not served.",
           (REJECTED, UNSERVED), in_tip=True),

    # Only `georain link` gives these.
    _db("free_space_db", "Free-space loss", "The free-space loss of the path.", ()),
    _db("gas_db", "Gas absorption", "The absorption by oxygen and water vapour.", ()),
    _db("specific_db_km", "Specific attenuation", "The rain attenuation per kilometre.", (),
        unit="dB/km", per_percent=True),
)
# fmt: on

#: Every result column by its name, which for a column at a percentage is the stem: `att_db`.
COLUMNS = {column.name: column for column in _DECLARED}

#: What each value of `not_checked` means.
NOT_CHECKED = {
    "interference": "The link has no budget, so it neither hears nor causes interference.",
    "interference_ba": "Interference from b to a was left out. Give frequency_b_ghz, or set "
    "duplex to tdd if both directions share one channel.",
}


def find_column(name: str) -> Column | None:
    """The declaration of a column, given its name in a layer."""
    stem, percent = split_percent_column(name)
    column = COLUMNS.get(stem)
    return column if column and column.per_percent == (percent is not None) else None


def column_label(name: str) -> str | None:
    """The label of a result column, and None for any other name.

    >>> column_label("att_db_p0_01")
    'Attenuation at 0.01 % (dB)'
    """
    column = find_column(name)
    return column.label(split_percent_column(name)[1]) if column else None


def columns_of(layer: str, names: Iterable[str]) -> list[str]:
    """Those of `names` that are declared for the layer, in the declared order.

    >>> columns_of(LINKS, ["att_db_p1", "helper", "link_id"])
    ['link_id', 'att_db_p1']
    """
    place = {
        name: _DECLARED.index(column)
        for name in names
        if (column := find_column(name)) and layer in column.layers
    }
    return sorted(place, key=place.__getitem__)


def is_path_column(name: str) -> bool:
    """Whether the layer of links or that of stations can have this result column."""
    column = find_column(name)
    return column is not None and not {*_PATHS}.isdisjoint(column.layers)


def is_reserved(name: str) -> bool:
    """Whether a column of the input must be renamed, because the name is that of a result."""
    name = name.casefold()
    return is_path_column(name) and COLUMNS[split_percent_column(name)[0]].derived
