"""Invented elevation models around one hub, in any CRS."""

import numpy as np
import rasterio
from pyproj import Transformer

HUB = (11.3, 44.5)


def local(hub=HUB):
    """Metres east and north of the hub, along true geodesics."""
    return f"+proj=aeqd +lon_0={hub[0]} +lat_0={hub[1]} +ellps=WGS84"


def position(east_m, north_m, hub=HUB):
    to_lon_lat = Transformer.from_crs(local(hub), "EPSG:4326", always_xy=True)
    return np.stack(to_lon_lat.transform(east_m, north_m), axis=-1)


def write_surface(path, height_m, crs="EPSG:32632", half_m=4000, pixels=200, hub=HUB):
    """`height_m` takes metres east and north of the hub. NaN becomes nodata."""
    to_crs = Transformer.from_crs(local(hub), crs, always_xy=True)
    west, south, east, north = to_crs.transform_bounds(-half_m, -half_m, half_m, half_m)
    width, height = (east - west) / pixels, (north - south) / pixels
    if abs(width / height - 1) < 0.01:
        width = height
    transform = rasterio.Affine(width, 0, west, 0, -height, north)
    row, column = np.indices((pixels, pixels)) + 0.5
    offsets_m = to_crs.transform(west + column * width, north - row * height, direction="INVERSE")
    values = np.nan_to_num(np.broadcast_to(height_m(*offsets_m), row.shape), nan=-9999)
    layout = {"crs": crs, "transform": transform, "dtype": "float32", "nodata": -9999}
    with rasterio.open(path, "w", "GTiff", pixels, pixels, 1, **layout) as raster:
        raster.write(values, 1)
        raster.units = ["m"]
    return path


def hills(east_m, north_m):
    waves = np.sin(east_m / 410 + 1) * np.cos(north_m / 530) + np.sin((east_m + 2 * north_m) / 770)
    return 300 + 25 * waves + 50 * np.exp(-(east_m**2 + north_m**2) / 500**2)
