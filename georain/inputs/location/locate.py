"""Find the position of each row, and detect coordinates that are being misread."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
from pyproj import CRS

from georain.core.arrays import Bools, Floats, Ints
from georain.core.errors import InputError
from georain.core.flags import Flag
from georain.geometry.geodesics import Geodesics, between, to_lon_lat
from georain.geometry.shapes import Shapes, read_shapes, straight_shapes
from georain.inputs.columns import Columns
from georain.inputs.location.coordinates import POINT_FIELDS, parse_crs
from georain.inputs.location.from_columns import (
    WGS84,
    fit_degrees,
    geometry_from_columns,
    has_both_ends,
    names_a_position,
    off_earth_error,
)
from georain.inputs.location.site_names import locate_by_name
from georain.io import wkb
from georain.io.layer import Layer, Source
from georain.options import Options

__all__ = ["SHORTEST_KM", "WGS84", "Locations", "is_about_sites", "locate", "shapes_of"]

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
        raise off_earth_error(shapes.first_xy[off_earth], layer.crs)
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
    if layer.crs.is_projected and has_shape.any() and fit_degrees(shapes.first_xy[has_shape]).all():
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
    return field in ("site_id", "wkt") or field.split("_")[0] in POINT_FIELDS


def _with_geometry(columns: Columns, options: Options, sites: Source | None, points: bool) -> Layer:
    layer = columns.source.layer
    given = parse_crs(options.crs) if options.crs else None
    if sites is not None:
        geometry, crs = _between_sites(columns, sites, options)
        return replace(layer, wkb=geometry, crs=crs)
    if not _has_usable_geometry(columns, points):
        geometry, crs = geometry_from_columns(columns, points, given)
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


def _has_usable_geometry(columns: Columns, points: bool) -> bool:
    geometry = columns.source.layer.wkb
    if geometry is None or names_a_position(columns):
        return False
    # A register that was imported into a GIS often has only a point at one end, or no geometry.
    has_lines = any(code % 1000 not in (1, 4) for code in wkb.type_codes(geometry))
    return points or has_lines or not has_both_ends(columns)


def _between_sites(
    columns: Columns, sites: Source, options: Options
) -> tuple[pa.Array, CRS | None]:
    chosen = {field: name for field, name in options.columns.items() if is_about_sites(field)}
    name = options.sites or sites.name or "the sites"
    try:
        site_columns = Columns(sites, chosen, {})
        layer, locations = locate(site_columns, replace(options, columns=chosen), points=True)
    except InputError as error:
        raise InputError(f"The fault is in its table of sites, {name}. {error}") from error
    for notes in (sites.notes.warnings, sites.notes.remarks):
        notes[:] = [f"{name}: {text}" for text in notes]
    columns.notes.warnings += sites.notes.warnings
    columns.notes.remarks += sites.notes.remarks
    usable = locations.is_point & site_columns.rejections.accepted
    site_xy = np.where(usable[:, None], locations.a_xy, np.nan)
    return wkb.lines(*locate_by_name(columns, site_columns, site_xy)), layer.crs
