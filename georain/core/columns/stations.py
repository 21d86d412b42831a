"""The columns that only Earth stations have, and those of their pairs."""

from georain.core.columns.column import (
    SUBSCRIBERS,
    Column,
    db,
    degrees,
    km,
    link_reference,
    percent,
)
from georain.core.names import STATION_PAIRS, STATIONS

_ALONE, _PAIRED = (STATIONS,), (STATION_PAIRS,)

# fmt: off
#: These come before the columns that the pairs of stations share with those of links.
STATION_PAIR_IDENTITY: tuple[Column, ...] = (
    *link_reference("station", "Station", "the station", _PAIRED, in_tip=True),
    *link_reference("partner", "Partner", "the other station", _PAIRED, in_tip=True),
    km("distance_km", "Distance", "The distance between the two stations.", _PAIRED, in_tip=True),
)

STATION_COLUMNS: tuple[Column, ...] = (
    db("total_att_db", "Total attenuation", "The attenuation by gas, cloud, rain and "
       "scintillation together.", _ALONE, per_percent=True, in_tip=True),
    db("gas_db", "Gas absorption", "The absorption by oxygen and water vapour, as it enters the "
       "total.", _ALONE, per_percent=True),
    db("cloud_db", "Cloud attenuation", "The attenuation by cloud, as it enters the total.", _ALONE,
       per_percent=True),
    db("scintillation_db", "Scintillation", "The fade by scintillation.", _ALONE, per_percent=True),
    db("xpd_db", "Cross-polar discrimination", "The discrimination that rain and ice leave. It is "
       "empty without rain, and outside 4–55 GHz.", _ALONE, per_percent=True),
    percent("rain_probability_percent", "Time with rain on the path", "The percentage of the year "
            "with any rain attenuation.", _ALONE, decimals=2),
    degrees("median_elevation_deg", "Median elevation", "For a moving satellite, the median "
            "elevation in service.", _ALONE, fills=("elevation_deg", "elevation_deg")),
    percent("in_service_percent", "Time in service", "For a moving satellite, the share of the "
            "time for which it is above `min_elevation_deg`.", _ALONE, decimals=2),
    km("satellite_range_km", "Distance to the satellite", "The length of the path in the budget. "
       "For a moving satellite, this and the next two are those at the zenith.", _ALONE,
       decimals=0),
    db("clear_sky_db", "Absorption in clear sky", "The median absorption by gas. The fade margin "
       "counts from it.", _ALONE),
    db("clear_cn_db", "C/N in clear sky", "The carrier-to-noise ratio from the budget.", _ALONE),
    db("noise_rise_db", "Noise from the sky", "On a downlink, the G/T that is lost to the noise of "
       "rain and cloud.", _ALONE, per_percent=True),

    percent("joint_outage_percent", "Outage of both", "The time for which both are out: for two "
            "links, from all causes but interference; for two stations, from rain alone.",
            (*_PAIRED, *SUBSCRIBERS), decimals=6, unit="% of the year", in_tip=True),
    Column("improvement", "Improvement", "The station's own outage in rain, divided by the joint "
           "outage.", _PAIRED, decimals=1, in_tip=True),
    percent("joint_total_outage_percent", "Joint total outage", "The joint outage with what gas, "
            "cloud, scintillation and sky noise leave of the margins.", _PAIRED, decimals=6,
            unit="% of the year", in_tip=True),
    Column("joint_meets_target", "The pair meets the target", "Whether that outage meets the "
           "station's target.", _PAIRED, in_tip=True),
)
# fmt: on
