"""Invented ground whose height is known everywhere, saved as rasters."""

import numpy as np
from pyproj import Transformer
from rasterio import Affine

from tests.support import GEOD, write_raster

#: It is on a plain near sea level.
CENTRE = (11.9, 44.7)


def save_dem(path, height_m, crs="EPSG:4326", pixel=0.001, size=300, centre=CENTRE, **profile):
    """A square raster. `height_m` takes the longitudes and latitudes of its pixels."""
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(*centre)
    transform = Affine(pixel, 0, x - pixel * size / 2, 0, -pixel, y + pixel * size / 2)
    transform @= Affine.rotation(profile.pop("rotation_deg", 0), (size / 2, size / 2))
    centres = transform @ (*np.meshgrid(np.arange(size) + 0.5, np.arange(size) + 0.5),)
    lon, lat = Transformer.from_crs(crs, 4326, always_xy=True).transform(*centres)
    heights = np.broadcast_to(height_m(lon, lat), (size, size)).astype(profile.pop("dtype", "f4"))
    return write_raster(path, heights[None], transform, crs, **profile)


def flat(height_m):
    return lambda lon, lat: height_m


def slope(lon, lat):
    return 500 + 1000 * (lon - CENTRE[0]) + 2000 * (lat - CENTRE[1])


def rolling(lon, lat):
    return 40 + 25 * np.sin(lon * 210) * np.cos(lat * 330) + 12 * np.sin(lon * 530 + lat * 410)


def ridge(height_m, lon_deg=CENTRE[0], width_deg=0.004):
    """A flat-topped ridge from north to south, on a plain at 10 m."""
    return lambda lon, lat: np.where(np.abs(lon - lon_deg) < width_deg / 2, height_m, 10.0)


def places(count, seed, reach_deg=0.1):
    return CENTRE + np.random.default_rng(seed).uniform(-reach_deg, reach_deg, (count, 2))


def along(a, b, distance_km):
    """The longitudes and latitudes of points on a geodesic."""
    return GEOD.fwd(*np.broadcast_arrays(*a, GEOD.inv(*a, *b)[0], distance_km * 1000))[:2]
