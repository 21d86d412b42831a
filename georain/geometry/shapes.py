"""Interpret each geometry as a link between two ends, or as a point."""

from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS
from shapely import GeometryType

from georain.core.arrays import Bools, Floats, Geometries, Ints
from georain.geometry.geodesics import distance_km, to_lon_lat

_LINES = (GeometryType.LINESTRING, GeometryType.MULTILINESTRING)
_POINTS = (GeometryType.POINT, GeometryType.MULTIPOINT)
_LARGEST_GAP_KM = 0.001


class Shapes(NamedTuple):
    missing: Bools
    is_line: Bools
    is_point: Bools
    #: The first and the last vertex, in the layer's own coordinates.
    first_xy: Floats
    last_xy: Floats
    #: The length along the vertices, where there are more than two; else NaN.
    drawn_km: Floats
    disjoint: Bools


def straight_shapes(first_xy: Floats, last_xy: Floats) -> Shapes:
    """Lines of two vertices each, which need no geometry objects."""
    all_false = np.zeros(len(first_xy), dtype=bool)
    return Shapes(
        all_false,
        ~all_false,
        all_false,
        first_xy,
        last_xy,
        np.full(len(all_false), np.nan),
        all_false,
    )


def read_shapes(geometry: Geometries, crs: CRS) -> Shapes:
    """Reduce an array of shapely geometries to their ends."""
    geometry = geometry.copy()
    # KML wraps a single line in a collection.
    wrapped = (shapely.get_type_id(geometry) == GeometryType.GEOMETRYCOLLECTION) & (
        shapely.get_num_geometries(geometry) == 1
    )
    geometry[wrapped] = shapely.get_geometry(geometry[wrapped], 0)
    kind, vertices = shapely.get_type_id(geometry), shapely.get_num_coordinates(geometry)
    is_line = np.isin(kind, _LINES) & (vertices > 0)
    is_point = np.isin(kind, _POINTS) & (vertices == 1)

    polylines = np.flatnonzero(is_line & (vertices > 2))
    drawn_km, disjoint = np.full(len(geometry), np.nan), np.zeros(len(geometry), dtype=bool)
    drawn_km[polylines], disjoint[polylines] = _measure_parts(geometry[polylines], crs)
    # Parts that are stored out of order may still join into one line.
    broken = np.flatnonzero(disjoint)
    merged = shapely.line_merge(geometry[broken])
    joined = shapely.get_type_id(merged) == GeometryType.LINESTRING
    geometry[broken[joined]], disjoint[broken[joined]] = merged[joined], False

    first_xy, last_xy = _ends(geometry)
    return Shapes(vertices == 0, is_line, is_point, first_xy, last_xy, drawn_km, disjoint)


def _ends(geometry: Geometries) -> tuple[Floats, Floats]:
    count = shapely.get_num_coordinates(geometry)
    xy = np.vstack([shapely.get_coordinates(geometry), [np.nan, np.nan]])
    stop = np.cumsum(count)
    return xy[np.where(count > 0, stop - count, -1)], xy[np.where(count > 0, stop - 1, -1)]


def _measure_parts(lines: Geometries, crs: CRS) -> tuple[Floats, Bools]:
    """Each line's length along its parts, and whether there are gaps between the parts."""
    parts, line_of_part = shapely.get_parts(lines, return_index=True)
    xy, part = shapely.get_coordinates(parts, return_index=True)
    position, line = to_lon_lat(xy, crs), line_of_part[part]
    step_km = distance_km(position[:-1], position[1:])
    same_line, same_part = np.diff(line) == 0, np.diff(part) == 0

    def total_km(steps: Bools) -> Floats | Ints:
        return np.bincount(line[1:][steps], step_km[steps], minlength=len(lines))

    return total_km(same_part).astype(float), total_km(same_line & ~same_part) > _LARGEST_GAP_KM
