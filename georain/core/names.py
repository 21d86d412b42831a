"""The names of the layers, and of columns that hold a percentage. They are public."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

LINKS = "link_attenuation"
PAIRS = "pair_attenuation"
INTERFERENCE = "interference"
MODES = "link_modes"
REMEDIES = "remedies"
HUBS = "hubs"
STATIONS = "station_attenuation"
STATION_PAIRS = "station_pairs"
REJECTED = "rejected"
RUN = "georain_run"
# A new layer comes after the older ones, as a program may take a layer or a sheet by its place.
RESULT_LAYERS = (
    LINKS,
    PAIRS,
    HUBS,
    STATIONS,
    REJECTED,
    INTERFERENCE,
    REMEDIES,
    MODES,
    STATION_PAIRS,
    RUN,
)

COVERAGE = "coverage"
CONNECTED = "links"
UNSERVED = "unserved"
SITES = "site_availability"
LINK_COSTS = "link_costs"
CANDIDATES = "candidates"
#: Every layer that georain writes, in the order in which a file lists them.
LAYER_ORDER = (COVERAGE, CONNECTED, UNSERVED, SITES, CANDIDATES, LINK_COSTS, *RESULT_LAYERS)

#: The percentage at which ITU-R quotes rain, and at which georain ranks links and pairs.
REFERENCE_PERCENT = 0.01


def main_percent(percent: Iterable[float]) -> float:
    """The percentage nearest to 0.01 %. It is used wherever only one figure is shown."""
    return min(percent, key=lambda p: abs(np.log(p / REFERENCE_PERCENT)))


def percent_text(percent: float) -> str:
    """Write a percentage in full, never with an exponent."""
    return np.format_float_positional(percent, trim="-")


def percent_column(stem: str, percent: float) -> str:
    """Name the column that holds `stem` at a percentage of time.

    >>> percent_column("att_db", 0.01), percent_column("att_db", 1)
    ('att_db_p0_01', 'att_db_p1')
    """
    return f"{stem}_p{percent_text(percent).replace('.', '_')}"


def split_percent_column(name: str) -> tuple[str, float | None]:
    """Undo `percent_column`.

    >>> split_percent_column("att_db_p0_01"), split_percent_column("length_km")
    (('att_db', 0.01), ('length_km', None))
    """
    # "p001" is left alone: its writer meant 0.01 %, not 1 %.
    match = re.fullmatch(r"(.+)_p(0_\d+|[1-9]\d*(?:_\d+)?)", name)
    return (match[1], float(match[2].replace("_", "."))) if match else (name, None)


def extent_text(extent: Sequence[float]) -> str:
    """West, south, east and north in words.

    >>> extent_text((-46.71, -23.6, -46.5, -23.6))
    'latitude 23.60°S, longitude 46.71°W to 46.50°W'
    """

    def span(low: float, high: float, sides: str) -> str:
        texts = (f"{abs(edge):.2f}°{sides[0] if edge < 0 else sides[1]}" for edge in (low, high))
        return " to ".join(dict.fromkeys(texts))

    west, south, east, north = extent
    return f"latitude {span(south, north, 'SN')}, longitude {span(west, east, 'WE')}"
