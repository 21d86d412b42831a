"""The outline of a set of pixels, placed between their centres by the values on both sides."""

import numpy as np
import shapely
from contourpy import FillType, contour_generator

from georain.core.arrays import Floats

# A corner on a centre itself could make two rings touch.
_LEAST_SHARE = 1e-4


def outline(level: Floats) -> shapely.MultiPolygon:
    """The area in which `level` is at least 0, as columns and rows. Centres are whole numbers.

    The edge lies where the level, interpolated between two centres, is 0. Beside a NaN, it lies
    half way, and beside minus infinity it lies at the other centre.

    >>> outline(np.array([[np.nan, 3, -1]])).bounds
    (0.5, -0.5, 1.75, 0.5)
    """
    level = np.pad(level, 1, constant_values=np.nan)
    contours = contour_generator(z=level >= 0, fill_type=FillType.ChunkCombinedOffsetOffset)
    (points,), (rings,), (polygons,) = contours.filled(0.5, 2)  # type: ignore[misc]
    if points is None:
        return shapely.MultiPolygon()
    before, after = np.floor(points).astype(int), np.ceil(points).astype(int)
    first, second = (level[pixel[:, 1], pixel[:, 0]] for pixel in (before, after))
    with np.errstate(invalid="ignore"):
        share = np.where(first == -np.inf, 1, first / (first - second))
    share[np.isnan(first) | np.isnan(second)] = 0.5
    share = np.clip(share, _LEAST_SHARE, 1 - _LEAST_SHARE)
    points = before + (after - before) * share[:, None] - 1
    kind = shapely.GeometryType.POLYGON
    parts = shapely.from_ragged_array(kind, points, (rings, polygons))
    return shapely.multipolygons(parts)
