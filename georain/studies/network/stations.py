"""What rain does to Earth stations."""

import numpy as np

from georain.climate.heights import ground_height_m
from georain.core.arrays import Floats, either
from georain.core.progress import Progress
from georain.geometry.geodesics import look_at_geostationary
from georain.inputs.register import Survey
from georain.models.earth_space import slant_km
from georain.options import Options
from georain.propagation.local_climate import Weather
from georain.propagation.rain import Fading
from georain.studies.network.rain_columns import Paths, study_paths


def study_stations(
    survey: Survey, weather: Weather, rain_height_km: Floats, options: Options, progress: Progress
) -> Paths:
    """A given elevation comes before a satellite's, and a given altitude before P.1511-2's."""
    is_station, position = survey.places.is_point, survey.places.a
    every = np.arange(len(survey))
    given_m, mapped_m = survey.field("altitude_m", every), np.full(len(survey), np.nan)
    if (unknown := is_station & np.isnan(given_m)).any():
        mapped_m[unknown] = ground_height_m(*position[unknown].T)
    altitude_m = either(given_m, mapped_m)
    seen_deg, azimuth_deg = look_at_geostationary(
        position, altitude_m, survey.field("satellite_lon_deg", every)
    )
    elevation_deg = either(survey.field("elevation_deg", every), seen_deg)
    survey.rejections.add(
        is_station & np.isnan(elevation_deg),
        "a point is an Earth station, and needs elevation_deg or satellite_lon_deg",
    )
    survey.rejections.add(is_station & (elevation_deg <= 0), "the satellite is below the horizon")

    rows = np.flatnonzero(survey.rejections.accepted & is_station)
    longitude_deg, latitude_deg = position[rows].T
    height_km, elevation_deg = (rain_height_km - altitude_m / 1000)[rows], elevation_deg[rows]
    fading = Fading.of(
        "earth-space",
        options,
        weather.take(rows),
        frequency_ghz=survey.field("frequency_ghz", rows),
        tilt_deg=survey.field("tilt_deg", rows),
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
    return study_paths(survey, rows, "earth-space", fading, geometry, no_budget, options, progress)
