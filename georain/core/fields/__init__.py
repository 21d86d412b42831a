"""The input fields. Each is declared once, as a `Field`; the lists here are derived from those."""

from georain.core.fields.fading import FADING_FIELDS
from georain.core.fields.field import Applies, Field, Rule
from georain.core.fields.heights import DEFAULT_HEIGHT_M, DEFAULT_SUBSCRIBER_HEIGHT_M, HEIGHT_FIELDS
from georain.core.fields.location import (
    COORDINATE_FIELDS,
    COORDINATE_PART_FIELDS,
    COORDINATE_PARTS,
    IDENTITY_FIELDS,
    LOCATION_FIELDS,
    NAME_FIELDS,
)
from georain.core.fields.measurements import MEASUREMENT_FIELDS, RAIN_001
from georain.core.fields.modes import ETSI_LIMITS, MODE_FIELDS, RADIO_TABLE_FIELDS
from georain.core.fields.radio import (
    DEFAULT_TARGET_PERCENT,
    LOCAL_RAIN,
    MOST_RAIN_MMH,
    RADIO_FIELDS,
)
from georain.core.fields.spectrum import (
    DEFAULT_CHANNEL_MHZ,
    DEFAULT_NOISE_FIGURE_DB,
    REFERENCE_PATTERNS,
    SPECTRUM_FIELDS,
)
from georain.core.fields.stations import (
    DEFAULT_EFFICIENCY,
    DEFAULT_MIN_ELEVATION_DEG,
    SATELLITE_FIELDS,
    STATION_BUDGET,
)
from georain.core.names import split_percent_column

__all__ = [
    "BUDGET_FIELDS",
    "COORDINATE_FIELDS",
    "COORDINATE_PARTS",
    "DEFAULT_CHANNEL_MHZ",
    "DEFAULT_EFFICIENCY",
    "DEFAULT_HEIGHT_M",
    "DEFAULT_MIN_ELEVATION_DEG",
    "DEFAULT_NOISE_FIGURE_DB",
    "DEFAULT_SUBSCRIBER_HEIGHT_M",
    "DEFAULT_TARGET_PERCENT",
    "ETSI_LIMITS",
    "FADING_FIELDS",
    "FIELD",
    "FIELDS",
    "HEIGHT_FIELDS",
    "HOP_FIELDS",
    "ID_FIELDS",
    "LOCAL_RAIN",
    "MEASUREMENT_QUANTITIES",
    "MEASUREMENT_RULES",
    "MOST_RAIN_HEIGHT_KM",
    "MOST_RAIN_MMH",
    "OTHER_DIRECTION",
    "POINTING_FIELDS",
    "POWER_FIELDS",
    "QUANTITIES",
    "RADIO_TABLE_FIELDS",
    "RAIN_001",
    "REFERENCE_PATTERNS",
    "REVERSE_FIELDS",
    "RULES",
    "SATELLITE_FIELDS",
    "SINGLE_PATH_FIELDS",
    "SPECTRUM_FIELDS",
    "STATION_BUDGET",
    "STATION_FIELDS",
    "STATION_MAP_FIELDS",
    "THRESHOLD_FIELDS",
    "VALUE_FIELDS",
    "Applies",
    "Field",
    "Rule",
    "is_field",
    "is_value_field",
    "local_rain_percent",
    "unit_field",
    "value_fields",
]

MOST_RAIN_HEIGHT_KM = 10.0

_OF_RADIOS: tuple[Field, ...] = (
    *RADIO_FIELDS,
    *HEIGHT_FIELDS,
    *MODE_FIELDS,
    *SPECTRUM_FIELDS,
    *FADING_FIELDS,
)
_OF_RADIOS += SATELLITE_FIELDS
_OF_PLACES = (*NAME_FIELDS, *LOCATION_FIELDS)
_IN_REGISTERS = (*IDENTITY_FIELDS, *_OF_RADIOS, *_OF_PLACES, *COORDINATE_PART_FIELDS)
#: Every field, by name.
FIELD = {field.name: field for field in (*_IN_REGISTERS, *MEASUREMENT_FIELDS)}

ID_FIELDS = tuple(field.name for field in IDENTITY_FIELDS)
#: The fields that `--set` can give to every row.
VALUE_FIELDS = tuple(field.name for field in _OF_RADIOS if field.name != LOCAL_RAIN)
#: The fields that `--column` can point at a column.
FIELDS = (*ID_FIELDS, *VALUE_FIELDS, *(field.name for field in _OF_PLACES))
BUDGET_FIELDS = tuple(name for name in VALUE_FIELDS if FIELD[name].in_budget)
STATION_FIELDS = tuple(name for name in VALUE_FIELDS if FIELD[name].applies == Applies.STATION)
#: The fields of direction ba; and for those and their fields of direction ab, the other one.
REVERSE_FIELDS = tuple(name for name in VALUE_FIELDS if FIELD[name].reverse_of)
OTHER_DIRECTION = {name: FIELD[name].reverse_of for name in REVERSE_FIELDS}
OTHER_DIRECTION |= {forward: reverse for reverse, forward in OTHER_DIRECTION.items()}
POWER_FIELDS = tuple(name for name in VALUE_FIELDS if FIELD[name].measured_at == "transmitter")
THRESHOLD_FIELDS = tuple(name for name in BUDGET_FIELDS if FIELD[name].measured_at == "receiver")
#: A point is an Earth station if it has one of these.
POINTING_FIELDS = ("elevation_deg", "satellite_lon_deg", "orbit_km")

#: The numeric fields of a register, and those of a table of measurements.
QUANTITIES = {field.name: field for field in _OF_RADIOS if field.unit}
MEASUREMENT_QUANTITIES = {name: field for name, field in FIELD.items() if field.unit}
#: The header rules of each field of a register, and of a table of measurements.
RULES = {field.name: field.headers for field in _IN_REGISTERS if field.headers}
MEASUREMENT_RULES = {name: field.headers for name, field in FIELD.items() if field.headers}


def value_fields(applies: Applies) -> tuple[str, ...]:
    """The fields of `VALUE_FIELDS` that apply to any of these kinds of row.

    >>> value_fields(Applies.STATION)[:2]
    ('frequency_ghz', 'polarization')
    """
    return tuple(name for name in VALUE_FIELDS if FIELD[name].applies & applies)


#: The fields that are flags of `georain link`, and those that are flags of `georain map`.
SINGLE_PATH_FIELDS = (*(f for f in value_fields(Applies.PATH) if f != "diversity_group"), RAIN_001)
HOP_FIELDS: tuple[str, ...] = ("frequency_ghz", "polarization", *BUDGET_FIELDS)
HOP_FIELDS += ("wet_antenna_db", "height_a_m", "height_b_m")
STATION_MAP_FIELDS = (
    "satellite_lon_deg",
    "elevation_deg",
    "min_elevation_deg",
    "dish_m",
    "efficiency",
)


def local_rain_percent(field: str) -> float | None:
    """The percentage of a `local_rain_mmh_p*` field, and None for any other."""
    stem, percent = split_percent_column(field)
    return percent if stem == LOCAL_RAIN and percent and percent < 100 else None


def unit_field(field: str) -> str:
    """The name under which `--column` and `--set` give the unit of a numeric field."""
    return f"{field}_unit"


def is_value_field(name: str) -> bool:
    """Whether `--set` can give this: a field of the radios, a local rain rate, or a unit."""
    stem = name.removesuffix(unit_field(""))
    is_numeric = (stem in QUANTITIES and stem != LOCAL_RAIN) or bool(local_rain_percent(stem))
    return name in VALUE_FIELDS or is_numeric


def is_field(name: str) -> bool:
    """Whether a register can have a field of this name."""
    return name in FIELDS or name in RULES or is_value_field(name)
