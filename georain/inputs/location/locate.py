"""Find the position of each row, and detect coordinates that are being misread."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
from pyproj import CRS

from georain.core.arrays import Bools, Floats, Ints
from georain.core.errors import InputError
from georain.core.fields import STATION_FIELDS
from georain.core.flags import Flag
from georain.geometry.geodesics import Geodesics, between, to_lon_lat
from georain.geometry.shapes import Shapes, read_shapes, straight_shapes
from georain.inputs.columns import Columns
from georain.inputs.location.coordinates import (
    END_FIELDS,
    POINT_FIELDS,
    parse_crs,
    read_wkt,
    read_xy,
)
from georain.inputs.location.site_names import locate_by_name
from georain.io import wkb
from georain.io.layer import Layer, Source
from georain.options import Options

WGS84 = CRS("EPSG:4326")
SHORTEST_KM = 0.001
_BENT_RATIO = 1.01
_MAX_KM_FROM_ZERO = 500


@dataclass(frozen=True)
class Locations:
    """Each row's two ends. A point has the same position at both."""

    is_point: Bools
    #: In the layer's own coordinates.
    a_xy: Floats
    b_xy: Floats
    #: As longitude and latitude.
    a: Floats
    b: Floats
    path: Geodesics
    flags: Ints


def locate(
    columns: Columns, options: Options, sites: Source | None = None, *, points: bool = False
) -> tuple[Layer, Locations]:
    """Return the source's layer with its final geometry and CRS, and the locations of its rows.

    With `points`, each row is read as a point, even if the table has columns for two ends.
    """
    layer = _with_geometry(columns, options, sites, points)
    assert layer.crs is not None
    shapes = shapes_of(layer)
    a, b = (to_lon_lat(xy, layer.crs) for xy in (shapes.first_xy, shapes.last_xy))
    path = between(a, b)

    reject = columns.rejections.add
    has_shape = shapes.is_line | shapes.is_point
    off_earth = has_shape & np.isnan(path.length_km)
    if off_earth.sum() > has_shape.sum() / 2 and np.isfinite(shapes.first_xy[off_earth]).any():
        raise _off_earth_error(shapes.first_xy[off_earth], layer.crs)
    reject(shapes.missing, "no geometry")
    reject(~has_shape, "the geometry is neither a line nor a point")
    reject(off_earth, "the coordinates are not on the Earth")
    too_short = shapes.is_line & (path.length_km < SHORTEST_KM)
    reject(too_short, "zero length: the ends are under 1 m apart")

    at_zero = np.any([(xy == 0).all(axis=1) for xy in (shapes.first_xy, shapes.last_xy)], axis=0)
    reject(at_zero & (path.length_km > _MAX_KM_FROM_ZERO), "an end is at 0, 0, far from the other")
    if at_zero.any():
        columns.notes.warnings.append(
            f"Rows with a position at exactly 0, 0: {at_zero.sum():,}. That often means a missing "
            "coordinate, so check those rows."
        )
    if (
        layer.crs.is_projected
        and has_shape.any()
        and _fit_degrees(shapes.first_xy[has_shape]).all()
    ):
        columns.notes.warnings.append(
            f"The coordinates look like degrees, but the CRS is {layer.crs.name}. "
            "If they are degrees, give --crs EPSG:4326."
        )
    flags = (
        Flag.BENT.where(shapes.drawn_km > _BENT_RATIO * path.length_km)
        | Flag.DISJOINT.where(shapes.disjoint)
        | Flag.ZERO_COORDINATES.where(at_zero)
    )
    return layer, Locations(shapes.is_point, shapes.first_xy, shapes.last_xy, a, b, path, flags)


def shapes_of(layer: Layer) -> Shapes:
    assert layer.wkb is not None
    assert layer.crs is not None
    ends = wkb.straight_ends(layer.wkb)
    return straight_shapes(*ends) if ends else read_shapes(wkb.to_shapely(layer.wkb), layer.crs)


def is_about_sites(field: str) -> bool:
    """With `--sites`, these fields are looked for among the sites, not among the links."""
    return field == "site_id" or field.split("_")[0] in POINT_FIELDS


def _with_geometry(columns: Columns, options: Options, sites: Source | None, points: bool) -> Layer:
    layer = columns.source.layer
    given = parse_crs(options.crs) if options.crs else None
    if sites is not None:
        geometry, crs = _between_sites(columns, sites, options)
        return replace(layer, wkb=geometry, crs=crs)
    if not _has_usable_geometry(columns, options, points):
        geometry, crs = _from_columns(columns, points, given)
        return replace(layer, wkb=geometry, crs=crs)

    if given is not None:
        if layer.crs is not None and not given.equals(layer.crs, ignore_axis_order=True):
            columns.notes.remarks.append(f"--crs replaces the layer's own CRS, {layer.crs.name}.")
        return replace(layer, crs=given)
    if layer.crs is None:
        raise InputError(
            "The layer has no CRS. Give the CRS of its coordinates with --crs, such as "
            "--crs EPSG:4326 for longitude and latitude."
        )
    if layer.crs.name == "Undefined geographic SRS":
        columns.notes.warnings.append(
            "The layer is in degrees but names no datum, so WGS 84 was assumed. If that is wrong, "
            "give --crs."
        )
        return replace(layer, crs=WGS84)
    return layer


def _has_usable_geometry(columns: Columns, options: Options, points: bool) -> bool:
    geometry = columns.source.layer.wkb
    if geometry is None or any(map(options.columns.get, ("wkt", *END_FIELDS, *POINT_FIELDS))):
        return False
    # A register that was imported into a GIS often has only a point at one end, or no geometry.
    has_lines = any(code % 1000 not in (1, 4) for code in wkb.type_codes(geometry))
    return points or has_lines or not all(map(columns.has, END_FIELDS))


def _from_columns(columns: Columns, points: bool, given: CRS | None) -> tuple[pa.Array, CRS]:
    ends = [] if points else [field for field in END_FIELDS if columns.has(field)]
    if len(ends) < len(END_FIELDS) and any(map(columns.has, STATION_FIELDS[:2])):
        # The path of a station goes to the satellite, so the coordinates of its hub are not an end.
        ends = [] if all(map(columns.has, POINT_FIELDS)) else ends
    if len(ends) < len(END_FIELDS) and columns.has("wkt"):
        geometry, crs = read_wkt(columns)
        xy = read_shapes(wkb.to_shapely(geometry), WGS84).first_xy
    elif ends:
        # If there is a "Remote lat", a plain "Lat" is the other end.
        plain = all(map(columns.has, POINT_FIELDS))
        a, b = ("" if plain and not columns.has(f"lon_{end}") else end for end in "ab")
        xy, crs = read_xy(columns, a, given), None
        geometry = wkb.lines(xy, read_xy(columns, b, given))
    elif any(map(columns.has, POINT_FIELDS)):
        xy, crs = read_xy(columns, "", given), None
        geometry = wkb.points(xy)
    elif points and (own := [end for end in "ab" if columns.has(f"lon_{end}")]) and len(own) == 1:
        # As in hub_lat or subscriber_lat.
        xy, crs = read_xy(columns, own[0], given), None
        geometry = wkb.points(xy)
    elif not points and columns.has("site_a") and columns.has("site_b"):
        raise InputError(
            "The links name their sites, but give no coordinates. Give the table of sites with "
            "--sites, followed by the name of a layer, a sheet or another file."
        )
    else:
        others = "" if points else ", and likewise lat_a, lon_b and lat_b"
        raise columns.missing("lon" if points else "lon_a", others)

    if crs := given or crs:
        return geometry, crs
    xy = xy[np.isfinite(xy).all(axis=1)]
    if _fit_degrees(xy).sum() < len(xy) / 2:
        raise _off_earth_error(xy[~_fit_degrees(xy)], WGS84)
    return geometry, WGS84


def _between_sites(
    columns: Columns, sites: Source, options: Options
) -> tuple[pa.Array, CRS | None]:
    for field in ("site_a", "site_b"):
        if not columns.has(field):
            raise columns.missing(field)
    chosen = {field: name for field, name in options.columns.items() if is_about_sites(field)}
    site_columns = Columns(sites, chosen, {})
    layer, locations = locate(site_columns, replace(options, columns=chosen), points=True)
    columns.notes.warnings += sites.notes.warnings
    usable = locations.is_point & site_columns.rejections.accepted
    site_xy = np.where(usable[:, None], locations.a_xy, np.nan)
    return wkb.lines(*locate_by_name(columns, site_columns, site_xy)), layer.crs


def _fit_degrees(xy: Floats) -> Bools:
    return (np.abs(xy[:, 0]) <= 360) & (np.abs(xy[:, 1]) <= 90)


def _off_earth_error(xy: Floats, crs: CRS) -> InputError:
    x, y = xy[np.isfinite(xy).any(axis=1)][0]
    if not crs.is_geographic:
        fault = f"are not on the Earth in {crs.name}. Give the right CRS with --crs"
    elif _fit_degrees(xy[:, ::-1]).all():
        fault = "have a latitude beyond 90°. Longitude and latitude look swapped: swap them back"
    else:
        fault = "are not degrees. If they are projected, give their CRS, as in --crs EPSG:31983"
    return InputError(f"Coordinates such as {x:.10g}, {y:.10g} {fault}.")
