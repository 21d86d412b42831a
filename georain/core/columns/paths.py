"""The columns that identify a row, and describe its radio and its path."""

from georain.core.columns.column import (
    INPUT_ROWS,
    PATHS,
    ROUTED,
    SUBSCRIBERS,
    TWO_PATHS,
    Column,
    degrees,
    from_field,
    km,
    link_reference,
)
from georain.core.names import (
    CONNECTED,
    COVERAGE,
    HUBS,
    INTERFERENCE,
    MODES,
    PAIRS,
    REJECTED,
    REMEDIES,
    STATIONS,
)

# fmt: off
PATH_COLUMNS: tuple[Column, ...] = (
    from_field("link_id", "The id of the link or station.",
               (*PATHS, REMEDIES, MODES, REJECTED, CONNECTED, *ROUTED), in_tip=True),
    from_field("subscriber_id", "The id of the subscriber.", SUBSCRIBERS),
    from_field("hub_id", "The id of the hub. `run` numbers its hubs from west to east.",
               (PAIRS, HUBS, COVERAGE, REJECTED, *SUBSCRIBERS), in_tip=True),
    Column("hub_name", "Name of the hub", "The `name_a` or `name_b` that most of its links give "
           "it, or else its id.", (HUBS,), in_tip=True),
    Column("source_row", "Source row", "The feature id or line number in the input.",
           (*INPUT_ROWS, REMEDIES, MODES), derived=False),
    Column("source_file", "Source file", "The input file, if there are several.",
           (*PATHS, REMEDIES, MODES, REJECTED), derived=False),
    *link_reference("wanted", "Wanted link", "the wanted link", TWO_PATHS, in_tip=True),
    Column("direction", "Direction", "`ab` or `ba`: the direction of the wanted link that is "
           "disturbed.", (INTERFERENCE,), in_tip=True),
    *link_reference("interferer", "Interferer", "the interfering link", (*TWO_PATHS, REMEDIES),
                    in_tip=True),
    Column("link_count", "Links", "The number of links at the hub. A hop that is "
           "listed in both directions counts once.", (HUBS,), in_tip=True),
    Column("pair_count", "Pairs", "The number of pairs at the hub.", (HUBS,)),

    # The radio and the path.
    from_field("frequency_ghz", "The frequency. For a pair, the mean of its two links.",
               (*PATHS, PAIRS, CONNECTED), decimals=2, in_tip=True),
    degrees("tilt_deg", "Polarization tilt", "The polarization: 0 is H, 45 is C and 90 is V.",
            PATHS, derived=False),
    from_field("length_km", "The length of the link. For a station, the length of its path in "
               "rain, projected on the ground.", (*PATHS, *SUBSCRIBERS), decimals=2, in_tip=True),
    from_field("azimuth_deg", "The direction from end a to end b, or to a given satellite.", PATHS,
               decimals=2),
    degrees("latitude_deg", "Latitude", "The latitude at which the climate is sampled: that of "
            "the link's midpoint, or of the station.", PATHS, decimals=4, derived=False),
    degrees("longitude_deg", "Longitude", "The longitude of the same point.", PATHS, decimals=4,
            derived=False),
    from_field("elevation_deg", "The elevation that was used.", (STATIONS,), decimals=2,
               in_tip=True),
    degrees("satellite_elevation_deg", "Elevation of the satellite",
            "The elevation computed from `satellite_lon_deg`.", (STATIONS,),
            fills=("elevation_deg", "satellite_lon_deg"), derived=False),
    from_field("altitude_m", "The altitude that was used.", (STATIONS,), decimals=0),
    Column("itu_altitude_m", "Altitude from ITU-R's map",
           "The altitude from P.1511-2, where none was given.", (STATIONS,), unit="m", decimals=0,
           fills=("altitude_m", "altitude_m"), derived=False),
    km("slant_km", "Path in rain", "The length of the slant path below the rain height.",
       (STATIONS,), derived=False),
    km("rain_height_km", "Rain height", "The rain height above sea level.", PATHS, derived=False),
    degrees("angle_deg", "Angle between the paths", "The angle between the two paths, at the "
            "receiver.", TWO_PATHS,
            in_tip=True),
    km("delta_d_km", "Length difference Δd", "The wanted link's length minus the interferer's.",
       TWO_PATHS, in_tip=True),
)
# fmt: on
