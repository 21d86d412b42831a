"""The input fields: their public names, their units, and the values that they may take."""

from dataclasses import dataclass

from georain.core.names import split_percent_column

MOST_RAIN_MMH = 1000.0
MOST_RAIN_HEIGHT_KM = 10.0
DEFAULT_TARGET_PERCENT = 99.99

#: With a percentage, as in `local_rain_mmh_p0_01`: a link's own rain rate.
LOCAL_RAIN = "local_rain_mmh"
#: The rain rate exceeded for 0.01 % of the time.
RAIN_001 = "local_rain_mmh_p0_01"


@dataclass(frozen=True)
class Quantity:
    """A numeric field. A value out of bounds is a slip or a wrong unit, and rejects its row."""

    unit: str
    low: float
    high: float


QUANTITIES = {
    "frequency_ghz": Quantity("GHz", 1, 1000),
    "fade_margin_db": Quantity("dB", -200, 1000),
    "tx_power_dbm": Quantity("dBm", -100, 100),
    "eirp_dbm": Quantity("dBm", -100, 150),
    "gain_a_dbi": Quantity("dBi", -10, 90),
    "gain_b_dbi": Quantity("dBi", -10, 90),
    "gain_dbi": Quantity("dBi", -10, 90),
    "threshold_dbm": Quantity("dBm", -200, 0),
    "losses_db": Quantity("dB", 0, 200),
    "losses_a_db": Quantity("dB", 0, 200),
    "losses_b_db": Quantity("dB", 0, 200),
    "target_percent": Quantity("%", 50, 100),
    "required_si_db": Quantity("dB", -100, 200),
    "elevation_deg": Quantity("°", 0, 90),
    "satellite_lon_deg": Quantity("°", -180, 360),
    "altitude_m": Quantity("m", -500, 20_000),
    "azimuth_deg": Quantity("°", -360, 360),
    "sector_width_deg": Quantity("°", 1, 360),
    LOCAL_RAIN: Quantity("mm/h", 0, MOST_RAIN_MMH),
}

_MEASURED_DB = Quantity("dB", -100, 1000)
_LENGTH_KM = Quantity("km", 0.001, 1000)
MEASUREMENT_QUANTITIES = {
    **QUANTITIES,
    "percent": Quantity("%", 1e-7, 100),
    "rain_mmh": QUANTITIES[LOCAL_RAIN],
    "lon": Quantity("°", -180, 360),
    "lat": Quantity("°", -90, 90),
    "angle_deg": Quantity("°", 0, 180),
    **dict.fromkeys(("length_km", "wanted_length_km", "interferer_length_km"), _LENGTH_KM),
    **dict.fromkeys(("att_db", "predicted_db", "diff_db"), _MEASURED_DB),
    **dict.fromkeys(("wanted_att_db", "interferer_att_db"), _MEASURED_DB),
}

BUDGET_FIELDS = (
    "tx_power_dbm",
    "eirp_dbm",
    "gain_a_dbi",
    "gain_b_dbi",
    "gain_dbi",
    "threshold_dbm",
    "losses_db",
    "losses_a_db",
    "losses_b_db",
)
STATION_FIELDS = ("elevation_deg", "satellite_lon_deg", "altitude_m")
COORDINATE_FIELDS = ("lon_a", "lat_a", "lon_b", "lat_b", "lon", "lat")
#: The parts of a coordinate that is split over columns, as in `lat_a_min`.
COORDINATE_PARTS = ("min", "sec", "hem")

#: The fields that `--set` can give to every row.
VALUE_FIELDS = ("polarization", *(name for name in QUANTITIES if name != LOCAL_RAIN))
#: The sites that a link names, and the column of the sites that holds those names.
SITE_FIELDS = ("site_a", "site_b", "site_id")
ID_FIELDS = ("link_id", "hub_id", "subscriber_id")
#: The fields that `--column` can point at a column.
FIELDS = (*ID_FIELDS, *VALUE_FIELDS, *COORDINATE_FIELDS, *SITE_FIELDS, "wkt", "length_km")


def local_rain_percent(field: str) -> float | None:
    """The percentage of a `local_rain_mmh_p*` field, and None for any other."""
    stem, percent = split_percent_column(field)
    return percent if stem == LOCAL_RAIN and percent and percent < 100 else None


def is_field(name: str) -> bool:
    stem, _, part = name.rpartition("_")
    is_part = stem in COORDINATE_FIELDS and part in COORDINATE_PARTS
    return name in FIELDS or is_part or local_rain_percent(name) is not None
