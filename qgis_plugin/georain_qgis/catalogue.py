"""What the engine offers. The build copies it from the engine's own declarations."""

import json
from pathlib import Path
from typing import Any

from qgis.PyQt.QtGui import QIcon

FOLDER = Path(__file__).parent
_CATALOGUE = json.loads((FOLDER / "catalogue.json").read_text(encoding="utf-8"))

VERSION: str = _CATALOGUE["version"]
PROTOCOL: int = _CATALOGUE["protocol"]
DEFAULTS: dict[str, Any] = _CATALOGUE["defaults"]
#: The declaration of each option: its `flag`, `title`, `help`, `kind`, `group` and `commands`.
OPTIONS: dict[str, dict[str, Any]] = _CATALOGUE["options"]
DEFAULT_TARGET_PERCENT: float = _CATALOGUE["default_target_percent"]
COVERAGE_TARGETS_PERCENT: list[float] = _CATALOGUE["coverage_targets_percent"]
#: The least and the greatest availability for which a range can be found.
TARGET_SPAN_PERCENT: list[float] = _CATALOGUE["target_span_percent"]
DEFAULT_MAX_KM: float = _CATALOGUE["default_max_km"]
HOP_SPAN_KM: list[float] = _CATALOGUE["hop_span_km"]
#: For each family, each model's name and what it is.
MODELS: dict[str, dict[str, str]] = _CATALOGUE["models"]
RAIN_SOURCES: list[str] = _CATALOGUE["rain_sources"]
#: Each numeric input field's `unit`, and its `low` and `high` bounds.
QUANTITIES: dict[str, dict[str, Any]] = _CATALOGUE["quantities"]
#: The fields that describe a radio or its antenna, as opposed to names and places.
VALUE_FIELDS: list[str] = _CATALOGUE["value_fields"]
BUDGET_FIELDS: list[str] = _CATALOGUE["budget_fields"]
#: For each field, the kinds of row that use it: links, stations, hubs or subscribers.
READ_FOR: dict[str, list[str]] = _CATALOGUE["read_for"]
OVERRIDDEN_FIELDS: list[str] = _CATALOGUE["overridden_fields"]
MAP_KINDS_THAT_USE: dict[str, list[str]] = _CATALOGUE["map_kinds_that_use"]
#: What a map of attenuation uses only for an Earth station.
MAP_OF_A_STATION: list[str] = _CATALOGUE["map_of_a_station"]
FLAG_MEANINGS: dict[str, str] = _CATALOGUE["flags"]
#: What each verdict means, the worst first.
VERDICTS: dict[str, str] = _CATALOGUE["verdicts"]
SITE_VERDICTS: dict[str, str] = _CATALOGUE["site_verdicts"]
FAILING_VERDICTS: list[str] = _CATALOGUE["failing_verdicts"]
NOT_CHECKED: dict[str, str] = _CATALOGUE["not_checked"]
NOT_CHECKED_IN_PLANS: dict[str, str] = _CATALOGUE["not_checked_in_plans"]
#: The fields that a column of a register of links can hold.
LINK_FIELDS: list[str] = _CATALOGUE["link_fields"]
REFERENCE_PATTERNS: list[str] = _CATALOGUE["reference_patterns"]
CHANNEL_COLOURS: list[str] = _CATALOGUE["channel_colours"]
LABELS: dict[str, str] = _CATALOGUE["labels"]
REFERENCE_PERCENT: float = _CATALOGUE["reference_percent"]
#: By its stem, the name of each column at the reference percentage.
REFERENCE_COLUMNS: dict[str, str] = _CATALOGUE["reference_columns"]

# The engine's public layer names.
LINKS = "link_attenuation"
PAIRS = "pair_attenuation"
INTERFERENCE = "interference"
REMEDIES = "remedies"
MODES = "link_modes"
HUBS = "hubs"
STATIONS = "station_attenuation"
STATION_PAIRS = "station_pairs"
REJECTED = "rejected"
RUN = "georain_run"
COVERAGE = "coverage"
CONNECTED = "links"
UNSERVED = "unserved"
SITES = "site_availability"
LINK_COSTS = "link_costs"
CANDIDATES = "candidates"

NO_TERRAIN = "Terrain and line of sight are not considered."
TERRAIN_NEEDS_DEM = "Terrain and line of sight are not considered without an elevation model."


def label(name: str) -> str:
    """The label of an input field or of a result column, with its unit."""
    return LABELS[name]


def icon(name: str = "georain") -> QIcon:
    return QIcon(str(FOLDER / "icons" / f"{name}.svg"))
