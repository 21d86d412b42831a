"""What rain does to Earth stations."""

import numpy as np

from georain.climate.heights import ground_height_m
from georain.core.arrays import Floats, fill_nan
from georain.core.progress import Progress
from georain.geometry.geodesics import look_at_geostationary
from georain.inputs.register import Register
from georain.models.earth_space import slant_km
from georain.options import Options
from georain.propagation.local_climate import LocalClimate
from georain.propagation.rain import RainAttenuation
from georain.studies.network.rain_columns import PathResults, rain_columns


def study_stations(
    register: Register,
    climate: LocalClimate,
    rain_height_km: Floats,
    options: Options,
    progress: Progress,
) -> PathResults:
    """A given elevation comes before a satellite's, and a given altitude before P.1511-2's."""
    is_station, position = register.locations.is_point, register.locations.a
    every = np.arange(len(register))
    given_m, mapped_m = register.field("altitude_m", every), np.full(len(register), np.nan)
    if (unknown := is_station & np.isnan(given_m)).any():
        mapped_m[unknown] = ground_height_m(*position[unknown].T)
    altitude_m = fill_nan(given_m, mapped_m)
    seen_deg, azimuth_deg = look_at_geostationary(
        position, altitude_m, register.field("satellite_lon_deg", every)
    )
    elevation_deg = fill_nan(register.field("elevation_deg", every), seen_deg)
    register.rejections.add(
        is_station & np.isnan(elevation_deg),
        "a point is an Earth station, and needs elevation_deg or satellite_lon_deg",
    )
    register.rejections.add(is_station & (elevation_deg <= 0), "the satellite is below the horizon")

    rows = np.flatnonzero(register.rejections.accepted & is_station)
    longitude_deg, latitude_deg = position[rows].T
    height_km, elevation_deg = (rain_height_km - altitude_m / 1000)[rows], elevation_deg[rows]
    attenuation = RainAttenuation.of(
        "earth-space",
        options,
        climate.take(rows),
        frequency_ghz=register.field("frequency_ghz", rows),
        tilt_deg=register.field("tilt_deg", rows),
        elevation_deg=elevation_deg,
        height_km=height_km,
        latitude_deg=latitude_deg,
    )
    in_rain_km = slant_km(height_km=height_km, elevation_deg=elevation_deg)
    geometry = {
        "length_km": in_rain_km * np.cos(np.radians(elevation_deg)),
        "azimuth_deg": azimuth_deg[rows],
        "latitude_deg": latitude_deg,
        "longitude_deg": longitude_deg,
        "elevation_deg": elevation_deg,
        "satellite_elevation_deg": seen_deg[rows],
        "altitude_m": altitude_m[rows],
        "itu_altitude_m": mapped_m[rows],
        "slant_km": in_rain_km,
        "rain_height_km": rain_height_km[rows],
    }
    no_budget = np.full(len(rows), np.nan)
    return rain_columns(
        register, rows, "earth-space", attenuation, geometry, no_budget, options, progress
    )
