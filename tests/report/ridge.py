"""A plain at 100 m, on the equator, with a ridge that runs from south to north."""

import numpy as np
from rasterio import Affine

from tests.support import write_raster

#: The ridge is 40 m high, and lies 4 to 4.4 km east of this place.
WEST = (10.0, 0.0)


def write_ridge(path, ridge_m=40.0, gap=False):
    heights_m = np.full((1, 200, 200), 100, dtype="float32")
    heights_m[:, :, 136:140] += ridge_m
    if gap:
        heights_m[:, :, 110:115] = -9999
    return write_raster(path, heights_m, Affine(0.001, 0, 9.9, 0, -0.001, 0.1), nodata=-9999)
