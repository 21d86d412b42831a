"""The steps for Earth stations."""

import numpy as np

from georain.climate.heights import ground_height_m
from georain.core.arrays import fill_nan
from georain.core.errors import Rejections
from georain.geometry.geodesics import GEOSTATIONARY_ALTITUDE_KM, look_at_satellite
from georain.inputs.diagnostics.misread_warnings import warn_of_two_elevations
from georain.models.earth_space import slant_km
from georain.studies.network import rain_columns as rain
from georain.studies.network.steps import REJECTIONS, Columns, Context, Paths, Step


def position(stations: Paths, context: Context) -> Columns:
    """A given altitude overrides that of P.1511-2."""
    given_m, mapped_m = stations.field("altitude_m"), np.full(len(stations), np.nan)
    if (unknown := np.isnan(given_m)).any():
        mapped_m[unknown] = ground_height_m(*stations["a"][unknown].T)
    return {
        "longitude_deg": stations["a"][:, 0],
        "latitude_deg": stations["a"][:, 1],
        "altitude_m": fill_nan(given_m, mapped_m),
        "itu_altitude_m": mapped_m,
    }


def look_angles(stations: Paths, context: Context) -> Columns:
    """A given elevation overrides that of the satellite."""
    below = np.column_stack(
        [stations.field("satellite_lon_deg"), fill_nan(stations.field("satellite_lat_deg"), 0)]
    )
    orbit_km = fill_nan(stations.field("satellite_altitude_km"), GEOSTATIONARY_ALTITUDE_KM)
    satellite_deg, azimuth_deg = look_at_satellite(
        stations["a"], stations["altitude_m"], below, orbit_km
    )
    warn_of_two_elevations(context.notes, stations.field("elevation_deg"), satellite_deg)
    elevation_deg = fill_nan(stations.field("elevation_deg"), satellite_deg)
    rejections = Rejections(len(stations))
    rejections.add(
        np.isnan(elevation_deg),
        "a point is an Earth station, and needs elevation_deg or satellite_lon_deg",
    )
    rejections.add(elevation_deg <= 0, "the satellite is below the horizon")
    return {
        "azimuth_deg": azimuth_deg,
        "elevation_deg": elevation_deg,
        "satellite_elevation_deg": satellite_deg,
        REJECTIONS: rejections,
    }


def slant_path(stations: Paths, context: Context) -> Columns:
    """The part of the path that lies below the rain height."""
    height_km = stations["rain_height_km"] - stations["altitude_m"] / 1000
    in_rain_km = slant_km(height_km=height_km, elevation_deg=stations["elevation_deg"])
    return {
        "height_km": height_km,
        "slant_km": in_rain_km,
        "length_km": in_rain_km * np.cos(np.radians(stations["elevation_deg"])),
    }


STATION_STEPS: tuple[Step, ...] = (
    position,
    rain.rain_climate,
    rain.rain_height,
    look_angles,
    slant_path,
    rain.fade_margin,
    rain.rain_model,
    rain.rain_attenuation,
    rain.itu_reference,
    rain.availability,
)
