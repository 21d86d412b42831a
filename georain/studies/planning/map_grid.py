"""The pixels of a map: from a bounding box or a polygon, a CRS and a resolution."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer

from georain.core.checks import number
from georain.core.errors import InputError
from georain.core.limits import limit
from georain.inputs.location.coordinates import parse_crs
from georain.inputs.location.locate import WGS84
from georain.io import wkb
from georain.io.formats.geotiff import Grid
from georain.io.read import read_source
from georain.options import Options

_DEFAULT_PIXELS_ACROSS = 500


def map_grid(
    bbox: Any, area: Path | None, resolution: float | None, options: Options
) -> tuple[Grid, shapely.Geometry | None]:
    """The grid that covers the extent, on multiples of its pixel; and the polygon, in its CRS."""
    if (bbox is None) == (area is None):
        raise InputError(
            "Give the map's extent with either --bbox WEST,SOUTH,EAST,NORTH or --area."
        )
    crs = parse_crs(options.crs).to_2d() if options.crs else WGS84
    polygon = None if area is None else _polygon(area, options, crs)
    west, south, east, north = _bounds(bbox, crs) if polygon is None else polygon.bounds
    if not all(map(math.isfinite, (west, south, east, north))):
        raise InputError(
            f"The map's extent is outside what {crs.name} can show. Give another --crs."
        )

    if resolution is None:
        finest = max(east - west, north - south) / _DEFAULT_PIXELS_ACROSS
        decade = 10.0 ** math.floor(math.log10(finest))
        resolution = next(step * decade for step in (1, 2, 5, 10) if step * decade >= finest)
    pixel = number("--resolution", resolution, 1e-9, 90 if crs.is_geographic else 1e6)
    left, bottom = (math.floor(round(edge / pixel, 6)) for edge in (west, south))
    right, top = (math.ceil(round(edge / pixel, 6)) for edge in (east, north))
    grid = Grid(crs, left * pixel, top * pixel, pixel, max(right - left, 1), max(top - bottom, 1))
    if grid.width * grid.height > (most := limit("GEORAIN_MAX_PIXELS")):
        raise InputError(
            f"The map would be {grid.width:,} by {grid.height:,} pixels, over the limit of "
            f"{most:,}. Give a larger --resolution; its unit is the {crs.axis_info[0].unit_name}."
        )
    return grid, polygon


def _bounds(bbox: Any, crs: CRS) -> tuple[float, ...]:
    """Numbers that can be degrees are degrees; larger ones are in the map's own CRS."""
    edges = bbox.split(",") if isinstance(bbox, str) else list(bbox)
    if len(edges) != 4:
        raise InputError(f"--bbox is {bbox!r}. Give four numbers: WEST,SOUTH,EAST,NORTH.")
    west, south, east, north = (number("--bbox", edge, -1e9, 1e9) for edge in edges)
    degrees = max(abs(west), abs(east)) <= 360 and max(abs(south), abs(north)) <= 90
    if south >= north or west == east or (not degrees and (west > east or crs.is_geographic)):
        raise InputError(
            f"--bbox is {bbox!r}. Give WEST,SOUTH,EAST,NORTH in degrees, or in the units of --crs."
        )
    if degrees and crs.is_projected:
        to_crs = Transformer.from_crs(WGS84, crs, always_xy=True)
        west, south, east, north = to_crs.transform_bounds(west, south, east, north)
    # A box whose west is east of its east crosses the antimeridian.
    return west, south, east + 360 * (crs.is_geographic and west > east), north


def _polygon(path: Path, options: Options, crs: CRS) -> shapely.Geometry:
    layer = read_source(path, options.layer, prefer=("polygons",)).layer
    shapes = np.empty(0, dtype=object) if layer.wkb is None else wkb.to_shapely(layer.wkb)
    shapes = shapes[shapely.area(shapes) > 0]
    if not len(shapes) or layer.crs is None:
        raise InputError(f"--area needs polygons with a CRS, and {path} has none. Use --bbox.")
    to_crs = Transformer.from_crs(layer.crs, crs, always_xy=True)
    whole = shapely.union_all(shapely.make_valid(shapes))
    # Straight edges bend in another CRS.
    whole = shapely.segmentize(whole, whole.length / 1000)
    return shapely.transform(whole, to_crs.transform, interleaved=False)
