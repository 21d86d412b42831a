"""The outline of a set of pixels, placed between their centres by the values on both sides."""

from collections.abc import Callable

import numpy as np
import shapely
from contourpy import FillType, contour_generator
from pyproj import CRS, Transformer
from shapely.affinity import translate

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


def only_polygons(shape: shapely.Geometry) -> shapely.MultiPolygon:
    """An intersection may also hold points and lines."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))


def in_crs(
    shape: shapely.MultiPolygon, positions: Callable[[Floats], Floats], crs: CRS
) -> shapely.MultiPolygon:
    """A local shape with short edges, cut in two if it crosses a CRS's seam at the antimeridian.

    `positions` gives the longitudes and latitudes of its points.
    """
    to_crs = Transformer.from_crs("EPSG:4326", crs.to_2d(), always_xy=True)
    on_earth = shapely.transform(shape, positions)
    placed = shapely.transform(on_earth, to_crs.transform, interleaved=False)
    if placed.bounds[2] - placed.bounds[0] > (180 if crs.is_geographic else 1e7):
        whole = shapely.transform(on_earth, lambda x, y: (x % 360, y), interleaved=False)
        west, east = (
            shapely.make_valid(whole) & shapely.box(x, -90, x + 180, 90) for x in (0, 180)
        )
        halves = shapely.GeometryCollection([west, translate(east, -360)])
        placed = shapely.transform(only_polygons(halves), to_crs.transform, interleaved=False)
    return only_polygons(placed if placed.is_valid else shapely.make_valid(placed))
