"""The columns of rain attenuation, and of the outage from rain alone."""

from georain.core.columns.column import (
    PATHS,
    SUBSCRIBERS,
    TWO_PATHS,
    Column,
    db,
    from_field,
    percent,
)
from georain.core.names import COVERAGE, HUBS, LINKS, PAIRS, SITES, STATION_PAIRS

# fmt: off
RAIN_COLUMNS: tuple[Column, ...] = (
    Column("k", "k", "The coefficient k of the specific attenuation.", PATHS, decimals=5,
           derived=False),
    Column("alpha", "α", "The exponent α of the specific attenuation.", PATHS, decimals=4,
           derived=False),
    Column("rain_mmh", "Rain rate", "The rain rate.", PATHS, unit="mm/h", decimals=1,
           per_percent=True),
    db("att_db", "Attenuation", "The rain attenuation by the chosen model.", PATHS,
       per_percent=True, in_tip=True),
    db("att_ba_db", "Attenuation from B to A", "The same at `frequency_b_ghz`, if that is given.",
       (LINKS,), per_percent=True),
    db("itu_att_db", "ITU-R attenuation",
       "The same by ITU-R: P.530-17 for links, and P.618 for stations.", PATHS, per_percent=True),
    db("diff_db", "Differential attenuation",
       "The differential attenuation: how much more the wanted link fades than the interferer, or "
       "a station than its partner.",
       (*TWO_PATHS, STATION_PAIRS), per_percent=True, in_tip=True),
    db("worst_att_db", "Worst attenuation", "The largest attenuation of the hub's links.", (HUBS,),
       per_percent=True, in_tip=True),
    Column("constants", "Constants", "The set of model constants that was used.", PATHS,
           derived=False),
    Column("flags", "Flags", "The row's flags. A pair does not repeat the flags of its links.",
           (*PATHS, PAIRS, STATION_PAIRS, COVERAGE, *SUBSCRIBERS), in_tip=True, derived=False),

    # Outage.
    from_field("fade_margin_db", "The fade margin that was used. This and the outage columns are "
               "written if the input has a margin or a threshold.", PATHS, decimals=2, in_tip=True),
    from_field("target_percent", "The target availability.",
               (*PATHS, COVERAGE, *SUBSCRIBERS, SITES), decimals=4, in_tip=True),
    percent("outage_percent", "Outage", "The percentage of an average year for which rain "
            "attenuation exceeds the margin. Always read it together with `outage_bound`. For a "
            "site, it is the time without a working route, from all causes.", (*PATHS, SITES),
            unit="% of the year"),
    Column("outage_bound", "Outage limit (< or >)", "`<` or `>` if the true outage is smaller or "
           "larger than the figure given.", (*PATHS, *SUBSCRIBERS, SITES), in_tip=True),
    Column("outage_min_year", "Outage", "The outage in minutes a year.", (*PATHS, SITES),
           unit="minutes a year", decimals=1),
    percent("availability_percent", "Availability", "100 % minus the outage.",
            (*PATHS, *SUBSCRIBERS, SITES), in_tip=True),
    percent("worst_month_percent", "Outage in the worst month",
            "The outage in the average worst month.", PATHS),
    Column("events_year", "Outage events a year", "The expected number of outages a year.", PATHS,
           decimals=1),
    Column("meets_target", "Meets its target", "Whether the availability in rain alone meets the "
           "target. It is empty if the outage is only a limit that does not decide this.", PATHS),
    db("rx_level_dbm", "Clear-sky level", "The received level at end b, from the link budget.",
       (LINKS,), unit="dBm"),
    db("budget_margin_db", "Fade margin from the budget", "The level in clear sky minus the "
       "threshold; for a station, C/N minus the required C/N.", PATHS,
       fills=("fade_margin_db", "threshold_dbm", "required_cn_db")),
    db("rx_level_ba_dbm", "Clear-sky level at end A", "The received level in direction ba. This "
       "and the next three are written if the input has a field of that direction.", (LINKS,),
       unit="dBm"),
    db("margin_ab_db", "Fade margin from A to B", "The fade margin of direction ab.", (LINKS,)),
    db("margin_ba_db", "Fade margin from B to A", "The fade margin of direction ba.", (LINKS,)),
    Column("worse_direction", "Worse direction", "`ab` or `ba`: the direction with more outage. "
           "`fade_margin_db` and every outage are those of this direction.", (LINKS,), in_tip=True),
    from_field("one_way", "Whether the row stands for only one direction of its hop.", (LINKS,)),
    percent("worst_availability_percent", "Lowest availability",
            "The lowest availability of the hub's links.", (HUBS,)),
    Column("worst_outage_bound", "Outage limit of the worst link (< or >)",
           "The `outage_bound` of that link.", (HUBS,)),
    Column("failing_links", "Links that miss their target",
           "The number of the hub's links that miss their target in rain alone.", (HUBS,),
           in_tip=True),

    # Only `georain link` gives these.
    db("free_space_db", "Free-space loss", "The free-space loss of the path.", ()),
    db("gas_db", "Gas absorption", "The absorption by oxygen and water vapour.", ()),
    db("specific_db_km", "Specific attenuation", "The rain attenuation per kilometre.", (),
       unit="dB/km", per_percent=True),
)
# fmt: on
