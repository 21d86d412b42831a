"""The budget of a station in clear sky, and its margin."""

import numpy as np

from georain.core.arrays import Bools, fill_nan
from georain.core.fields import DEFAULT_TARGET_PERCENT, STATION_BUDGET
from georain.core.flags import Flag
from georain.io.parsing.numbers import matches
from georain.models.stations.budget import carrier_to_noise_db
from georain.models.stations.orbits import range_km
from georain.propagation.stations.losses import Sky
from georain.studies.network.steps import FLAG_BITS, Columns, Context, Paths
from georain.studies.stations.pointing import budget_elevation_deg

# A bandwidth alone is no sign of a budget, since many registers list one.
_SIGNS_OF_A_BUDGET = tuple(name for name in STATION_BUDGET if name != "bandwidth_mhz")


def has_budget(stations: Paths) -> bool:
    return not stations.fields.keys().isdisjoint(_SIGNS_OF_A_BUDGET)


def has_margin(stations: Paths) -> bool:
    return "fade_margin_db" in stations.fields or has_budget(stations)


def is_downlink(stations: Paths) -> Bools:
    return ~matches(stations.text("link_direction"), "^up$")


def clear_sky_budget(stations: Paths, context: Context) -> Columns:
    if not has_budget(stations):
        return {}
    elevation_deg = budget_elevation_deg(stations)
    away_km = range_km(orbit_km=stations["satellite_height_km"], elevation_deg=elevation_deg)
    clear_db = stations["atmosphere"].clear_db(elevation_deg)
    cn_db = carrier_to_noise_db(
        eirp_dbw=stations.field("satellite_eirp_dbw"),
        g_over_t_dbk=stations.field("g_over_t_dbk"),
        frequency_ghz=stations["frequency_ghz"],
        range_km=away_km,
        losses_db=clear_db + fill_nan(stations.field("losses_db"), 0),
        bandwidth_mhz=stations.field("bandwidth_mhz"),
    )
    return {
        "satellite_range_km": away_km,
        "clear_sky_db": clear_db,
        "clear_cn_db": cn_db,
        "budget_margin_db": cn_db - stations.field("required_cn_db"),
    }


def fade_margin(stations: Paths, context: Context) -> Columns:
    """A given margin overrides the budget. Either counts from clear sky."""
    if not has_margin(stations):
        return {}
    budget_db = stations.columns.get("budget_margin_db", np.nan)
    margin_db = fill_nan(stations.field("fade_margin_db"), budget_db)
    has_some_terms = ~np.isnan([stations.field(name) for name in _SIGNS_OF_A_BUDGET]).all(axis=0)
    columns = {
        "fade_margin_db": margin_db,
        "target_percent": fill_nan(stations.field("target_percent"), DEFAULT_TARGET_PERCENT),
        FLAG_BITS: Flag.BUDGET_INCOMPLETE.where(np.isnan(margin_db) & has_some_terms),
    }
    if context.options.rain_only:
        return columns | {"sky": Sky.empty(len(stations))}
    clear_db = stations["atmosphere"].clear_db(budget_elevation_deg(stations))
    system_k = fill_nan(stations.field("system_temperature_k"), np.inf)
    sky = Sky(stations["atmosphere"], clear_db, np.where(is_downlink(stations), system_k, np.inf))
    return columns | {"clear_sky_db": clear_db, "sky": sky}
