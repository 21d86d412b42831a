"""Where a station stands, and where its satellite is."""

from collections.abc import Iterator

import numpy as np

from georain.climate.heights import ground_height_m
from georain.core.arrays import Bools, Floats, Ints, blocks, fill_nan
from georain.core.errors import Rejections
from georain.core.fields import DEFAULT_MIN_ELEVATION_DEG
from georain.core.flags import Flag
from georain.geometry.geodesics import GEOSTATIONARY_ALTITUDE_KM, look_at_satellite
from georain.inputs.diagnostics.misread_warnings import warn_of_two_elevations
from georain.inputs.stations import read_histogram
from georain.models.earth_space import slant_km
from georain.options import Options
from georain.propagation.stations.passes import Passes
from georain.studies.network.steps import FLAG_BITS, REJECTIONS, Columns, Context, Paths

# Each bin of each station gets a curve of over 300 points.
_BINS_AT_ONCE = 1024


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
    """A given elevation overrides that of the satellite, and either overrides an orbit."""
    below = np.column_stack(
        [stations.field("satellite_lon_deg"), fill_nan(stations.field("satellite_lat_deg"), 0)]
    )
    given_km = fill_nan(stations.field("orbit_km"), stations.field("satellite_altitude_km"))
    orbit_km = fill_nan(given_km, GEOSTATIONARY_ALTITUDE_KM)
    satellite_deg, azimuth_deg = look_at_satellite(
        stations["a"], stations["altitude_m"], below, orbit_km
    )
    warn_of_two_elevations(context.notes, stations.field("elevation_deg"), satellite_deg)
    elevation_deg = fill_nan(stations.field("elevation_deg"), satellite_deg)
    is_moving = np.isnan(elevation_deg) & ~np.isnan(given_km)
    rejections = Rejections(len(stations))
    rejections.add(
        np.isnan(elevation_deg) & ~is_moving,
        "a point is an Earth station, and needs elevation_deg, satellite_lon_deg or orbit_km",
    )
    rejections.add(
        is_moving & np.isnan(stations.field("inclination_deg")) & (not context.options.elevations),
        "an orbit needs inclination_deg or --elevations",
    )
    rejections.add(elevation_deg <= 0, "the satellite is below the horizon")
    rejections.add(
        elevation_deg < stations.field("min_elevation_deg"),
        "the satellite is below min_elevation_deg",
    )
    return {
        "azimuth_deg": azimuth_deg,
        "elevation_deg": elevation_deg,
        "satellite_elevation_deg": satellite_deg,
        "satellite_height_km": orbit_km,
        "is_moving": is_moving,
        REJECTIONS: rejections,
    }


def time_in_service(stations: Paths, context: Context) -> Columns:
    """A station that follows a moving satellite gets its median elevation."""
    if stations.fields.keys().isdisjoint(("orbit_km", "inclination_deg")) and (
        not context.options.elevations
    ):
        return {}
    median_deg, share = np.full((2, len(stations)), np.nan)
    for rows, passes in moving_blocks(stations, context.options, stations["is_moving"]):
        median_deg[rows], share[rows] = passes.median_deg(), passes.time.sum(axis=1)
    rejections = Rejections(len(stations))
    rejections.add(share == 0, "the satellite never rises above min_elevation_deg")
    return {
        "elevation_deg": fill_nan(stations["elevation_deg"], median_deg),
        "median_elevation_deg": median_deg,
        "in_service_percent": 100 * share,
        FLAG_BITS: Flag.MOVING_SATELLITE.where(stations["is_moving"]),
        REJECTIONS: rejections,
    }


def moving_blocks(
    stations: Paths, options: Options, chosen: Bools
) -> Iterator[tuple[Ints, Passes]]:
    """The passes of the chosen stations, a few at a time."""
    if not (moving := np.flatnonzero(chosen)).size:
        return
    histogram = read_histogram(options.elevations, options.encoding) if options.elevations else None
    lowest_deg = fill_nan(stations.field("min_elevation_deg"), DEFAULT_MIN_ELEVATION_DEG)
    orbit = (
        stations["satellite_height_km"],
        stations.field("inclination_deg"),
        stations["latitude_deg"],
        lowest_deg,
    )
    for part in blocks(len(moving), _BINS_AT_ONCE // (len(histogram.share) if histogram else 90)):
        rows = moving[part]
        if histogram:
            yield rows, Passes.of_histogram(histogram, lowest_deg[rows])
        else:
            yield rows, Passes.of_orbits(*(values[rows] for values in orbit))


def budget_elevation_deg(stations: Paths) -> Floats:
    """The margin of a moving satellite is that at the zenith."""
    return np.where(stations["is_moving"], 90.0, stations["elevation_deg"])


def slant_path(stations: Paths, context: Context) -> Columns:
    """The part of the path that lies below the rain height."""
    height_km = stations["rain_height_km"] - stations["altitude_m"] / 1000
    in_rain_km = slant_km(height_km=height_km, elevation_deg=stations["elevation_deg"])
    return {
        "height_km": height_km,
        "slant_km": in_rain_km,
        "length_km": in_rain_km * np.cos(np.radians(stations["elevation_deg"])),
    }
