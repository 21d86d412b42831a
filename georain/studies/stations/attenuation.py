"""The attenuation of a station beyond that of rain: its parts, and their total."""

import numpy as np

from georain.core.arrays import Floats, fill_nan
from georain.core.fields import DEFAULT_EFFICIENCY
from georain.core.flags import Flag
from georain.core.names import percent_column
from georain.models.stations.diversity import rain_probability_percent
from georain.propagation.stations import rain as slant_rain
from georain.propagation.stations.atmosphere import CLEAR_PERCENT, MAPPED_PERCENT, Atmosphere
from georain.studies.network.rain_columns import by_percent
from georain.studies.network.steps import FLAG_BITS, Columns, Context, Paths
from georain.studies.stations.budget import has_budget, has_margin

_LOWEST_ELEVATION_DEG = 5
_TOTAL_GHZ, _TOTAL_PERCENT = (4, 55), (0.001, 50)
_XPD_PERCENT = (0.001, 1)
_CIRCULAR_DEG = 45.0


def atmosphere(stations: Paths, context: Context) -> Columns:
    """Sample gas, cloud and refractivity. With `--rain-only`, only a budget needs them."""
    options = context.options
    if options.rain_only and not has_budget(stations):
        return {}
    # An outage, and the passes of a moving satellite, need the whole curve.
    needs_curve = has_margin(stations) or "median_elevation_deg" in stations
    percent = (*options.percent, *(MAPPED_PERCENT if needs_curve else ()))
    found = Atmosphere.at(
        stations["a"],
        altitude_km=stations["altitude_m"] / 1000,
        frequency_ghz=stations["frequency_ghz"],
        dish_m=fill_nan(stations.field("dish_m"), 0),
        efficiency=fill_nan(stations.field("efficiency"), DEFAULT_EFFICIENCY),
        edition=options.total,
        percent=(CLEAR_PERCENT,) if options.rain_only else percent,
    )
    return {"atmosphere": found}


def model_of_orbits(stations: Paths, context: Context) -> Columns:
    """A moving satellite passes overhead, where only ITU-R's model is valid."""
    if not stations["is_moving"].any():
        return {}
    rain = stations["attenuation"]
    inputs = {**rain.inputs, "by_itu": stations["is_moving"]}
    return {"attenuation": slant_rain.PartlyByItu(**vars(rain) | {"inputs": inputs})}


def total_attenuation(stations: Paths, context: Context) -> Columns:
    if context.options.rain_only:
        return {}
    percent = np.array(context.options.percent)
    rain_db = slant_rain.rain_in_total_db(_rain_db(stations, percent), percent)
    parts = stations["atmosphere"].parts(stations["elevation_deg"], percent)
    tables = {**parts._asdict(), "total_att_db": parts.total_db(rain_db)}
    if "system_temperature_k" in stations.fields and "sky" in stations:
        sky = stations["sky"]
        noise_db = sky.noise_db(parts.gas_db + parts.cloud_db + rain_db)
        is_counted = np.isfinite(sky.system_temperature_k)[:, None]
        tables["noise_rise_db"] = np.where(is_counted, noise_db, np.nan)

    is_outside = _outside(stations["frequency_ghz"], _TOTAL_GHZ)
    flags = Flag.TOTAL_RANGE.where(is_outside | _outside(percent, _TOTAL_PERCENT).any())
    lowest_deg = np.where(
        stations["is_moving"], stations.field("min_elevation_deg"), stations["elevation_deg"]
    )
    columns: Columns = {
        FLAG_BITS: flags | Flag.LOW_ELEVATION.where(lowest_deg < _LOWEST_ELEVATION_DEG)
    }
    for stem, table in tables.items():
        columns |= by_percent(stem, percent, np.ascontiguousarray(table.T))
    return columns


def rain_probability(stations: Paths, context: Context) -> Columns:
    wet_percent = slant_rain.wet_percent(stations["climate"], stations["a"])
    on_path = rain_probability_percent(wet_percent=wet_percent, ground_km=stations["length_km"])
    return {
        "wet_percent": wet_percent,
        "rain_probability_percent": np.where(stations["height_km"] > 0, on_path, 0.0),
    }


def depolarization(stations: Paths, context: Context) -> Columns:
    """Here the worst case for an unknown polarization is circular, and not horizontal."""
    percent = np.array(context.options.percent)
    is_assumed = stations[FLAG_BITS] & Flag.POLARIZATION_ASSUMED != 0
    tilt_deg = np.where(is_assumed, _CIRCULAR_DEG, stations["tilt_deg"])
    rain_db, specific = _rain_db(stations, percent), context.options.specific
    xpd_db = slant_rain.xpd_db(stations["attenuation"], rain_db, percent, tilt_deg, specific)
    is_steep = stations["elevation_deg"][:, None] > slant_rain.XPD_ELEVATION_DEG
    is_outside = (is_steep | _outside(percent, _XPD_PERCENT)) & ~np.isnan(xpd_db)
    return {
        **by_percent("xpd_db", percent, np.ascontiguousarray(xpd_db.T)),
        FLAG_BITS: Flag.XPD_RANGE.where(is_outside.any(axis=1)),
    }


def _rain_db(stations: Paths, percent: Floats) -> Floats:
    return np.column_stack([stations[percent_column("att_db", p)] for p in percent])


def _outside(values: Floats, span: tuple[float, float]) -> np.ndarray:
    return (values < span[0]) | (values > span[1])
