"""The tables of a network's GeoPackage. Saved files depend on these names.

Every link holds all its own values, so the table of links is a register that any tool can read.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from qgis.core import QgsFields

from .. import catalogue
from ..layers import make_fields

MASTS = "network_masts"
SECTORS = "network_hubs"
LINKS = "network_links"
SETTINGS = "network_settings"
#: Increase this whenever an older plugin would misread a network.
FORMAT_VERSION = 2

POLARIZATIONS = {"Vertical": "V", "Horizontal": "H", "Circular": "C"}
#: The fields in which a link does not follow its sector or its masts, separated by commas.
OWN = "own_values"
OUTSIDE = "outside_all"
#: A pasted result leaves its computed margins here, so that they can be told from a given one.
PASTED_MARGINS = ("budget_margin_db", "margin_ab_db", "margin_ba_db")


class Column(NamedTuple):
    name: str
    kind: str = "number"
    #: It replaces the engine's label.
    title: str = ""

    @property
    def label(self) -> str:
        return self.title or catalogue.label(self.name)


#: The fields that a link inherits from its sector.
INHERITED = (
    Column("frequency_ghz"),
    Column("frequency_b_ghz"),
    Column("channel_width_mhz"),
    Column("polarization", "text"),
    Column("radio", "text"),
    Column("required_mbps"),
    Column("tx_power_dbm"),
    Column("threshold_dbm"),
    Column("required_si_db"),
    Column("target_percent"),
    Column("gain_a_dbi"),
    Column("antenna_a", "text"),
    Column("height_a_m"),
    Column("gain_b_dbi"),
    Column("antenna_b", "text"),
    Column("height_b_m"),
    Column("losses_db"),
    Column("tx_power_b_dbm"),
    Column("threshold_a_dbm"),
)
#: Those that belong to the sector's own radio and antenna, which all its links share.
SHARED = (
    "frequency_ghz",
    "frequency_b_ghz",
    "polarization",
    "tx_power_dbm",
    "gain_a_dbi",
    "height_a_m",
)
MAST_COLUMNS = (Column("mast_id", "text", "Mast"), Column("height_m", title="Height (m)"))
SECTOR_COLUMNS = (
    Column("hub_id", "text", "Sector"),
    Column("mast_id", "text", "Mast"),
    Column("azimuth_deg"),
    Column("sector_width_deg"),
    *INHERITED,
)
LINK_COLUMNS = (
    Column("link_id", "text"),
    Column("name_a", "text"),
    Column("name_b", "text"),
    Column("sector_id", "text"),
    Column(OWN, "text", "Values of its own"),
    *INHERITED,
    Column("fade_margin_db", title="Fade margin (dB), overrides the budget"),
    Column("channel_pinned", "text"),
    Column("hub_id", "text", "Hub"),
    Column("sector_azimuth_deg"),
    Column("sector_width_deg"),
    Column(OUTSIDE, "boolean", "Outside all sectors"),
    *map(Column, PASTED_MARGINS),
)

#: Heights have no defaults, so that the engine knows when it assumes one.
SECTOR_DEFAULTS: dict[str, Any] = {
    "frequency_ghz": 26,
    "polarization": "V",
    "tx_power_dbm": 17,
    "gain_a_dbi": 19,
    "gain_b_dbi": 36,
    "threshold_dbm": -79,
    "losses_db": 1,
    "target_percent": catalogue.DEFAULT_TARGET_PERCENT,
}
#: An 18 GHz hop with dishes of 0.6 m. Each network may have its own defaults.
HOP_DEFAULTS: dict[str, Any] = {
    "frequency_ghz": 17.755,
    "frequency_b_ghz": 18.765,
    "channel_width_mhz": 28,
    "polarization": "V",
    "tx_power_dbm": 20,
    "gain_a_dbi": 38.5,
    "gain_b_dbi": 38.5,
    "threshold_dbm": -70,
    "losses_db": 1,
    "target_percent": catalogue.DEFAULT_TARGET_PERCENT,
}
HOP_COLUMNS = tuple(column for column in INHERITED if not column.name.startswith("height"))


def fields_of(columns: tuple[Column, ...]) -> QgsFields:
    return make_fields((column.name, column.kind) for column in columns)
