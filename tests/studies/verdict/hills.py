"""A plain 700 m above the sea around São Paulo, with one ridge from west to east."""

import numpy as np
from rasterio import Affine

from tests.support import SAO_PAULO, write_raster

PLAIN_M = 700
_PIXEL_DEG, _HALF = 0.0005, 300


def ridge(folder, north_km, height_m, hole_km=None):
    """The ridge is 400 m wide. Beyond `hole_km` to the north the ground is not known."""
    lon, lat = SAO_PAULO
    row_km = (_HALF - 0.5 - np.arange(2 * _HALF)) * _PIXEL_DEG * 110.75
    ground_m = PLAIN_M + height_m * (np.abs(row_km - north_km) < 0.2)
    ground_m = np.where(row_km > (hole_km or np.inf), -9999, ground_m).astype("float32")
    half_deg = _HALF * _PIXEL_DEG
    transform = Affine(_PIXEL_DEG, 0, lon - half_deg, 0, -_PIXEL_DEG, lat + half_deg)
    bands = np.repeat(ground_m[None, :, None], 2 * _HALF, axis=2)
    return str(write_raster(folder / "ridge.tif", bands, transform, nodata=-9999))
