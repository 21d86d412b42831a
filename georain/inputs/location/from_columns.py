"""Decide which of a table's columns give its geometry: two ends, WKT, or a point."""

import numpy as np
import pyarrow as pa
from pyproj import CRS

from georain.core.arrays import Bools, Floats
from georain.core.errors import InputError
from georain.core.fields import POINTING_FIELDS
from georain.geometry.geodesics import distance_km
from georain.geometry.shapes import read_shapes
from georain.inputs.columns import Columns
from georain.inputs.location.coordinates import (
    END_FIELDS,
    POINT_FIELDS,
    axis_fields,
    has_position,
    missing_coordinate,
    read_wkt,
    read_xy,
)
from georain.inputs.location.joined_coordinates import joined_fields, names_joined
from georain.inputs.location.site_pairs import has_arrows
from georain.io import wkb
from georain.io.parsing.angles import angles_under
from georain.io.parsing.numbers import parse_numbers

WGS84 = CRS("EPSG:4326")
#: An Earth station is aimed higher than this, and few terrestrial antennas are.
_LOWEST_STATION_DEG = 2
#: Two places that are typically farther apart than this are not the ends of a microwave link.
LONGEST_KM = 200


def names_a_position(columns: Columns) -> bool:
    """Whether `--column` says where the rows are, which overrides a layer's own geometry."""
    fields = ("wkt", *END_FIELDS, *POINT_FIELDS)
    return any(columns.is_decided(f) and columns.has(f) for f in fields) or names_joined(columns)


def has_both_ends(columns: Columns) -> bool:
    a, b = (has_position(columns, end) for end in "ab")
    return (a and b) or (b and has_position(columns, "") and not aims_at_satellite(columns))


def aims_at_satellite(columns: Columns) -> bool:
    """Whether the rows have a satellite, or elevation angles that are too steep for links."""
    fields = POINTING_FIELDS
    if any(columns.is_set(f) or (columns.is_decided(f) and columns.has(f)) for f in fields):
        return True
    if any(
        map(
            columns.is_filled,
            [*columns.candidates("satellite_lon_deg"), *columns.candidates("orbit_km")],
        )
    ):
        return True
    for header in columns.candidates("elevation_deg"):
        value = parse_numbers(columns.table.column(header.index), columns.decimal).value
        value = np.degrees(value) if header.has("rad") else value
        is_steep = (value > _LOWEST_STATION_DEG) & (value <= 90)
        if is_steep.sum() > np.count_nonzero(~np.isnan(value)) / 2:
            # Without a word for an angle, it may be the height of the ground or of a mast.
            is_angle = any(map(header.has, ("deg", "rad", "angle", "satellite", "theta")))
            return is_angle or not _has_other_end_nearby(columns)
    return False


def _has_other_end_nearby(columns: Columns) -> bool:
    """Whether most rows have a second position within the reach of a link. A hub's is none."""

    def position(end: str) -> Floats | None:
        found = [columns.candidates(field) for field in axis_fields(end)]
        if not all(found) or any("hub" in headers[0].words for headers in found):
            return None
        cells = [(headers[0], columns.table.column(headers[0].index)) for headers in found]
        return np.column_stack(
            [angles_under(*cells[0], "lon")[0], angles_under(*cells[1], "lat")[0]]
        )

    own, others = position(""), [xy for xy in map(position, "ab") if xy is not None]
    if own is None or not others:
        return False
    length_km = distance_km(own, others[0])
    return bool((length_km < LONGEST_KM).sum() > np.count_nonzero(~np.isnan(length_km)) / 2)


def names_an_end(columns: Columns) -> bool:
    """Whether the table has any coordinate of end a or of end b."""
    return any(map(columns.has, END_FIELDS)) or any(has_position(columns, end) for end in "ab")


def geometry_from_columns(
    columns: Columns, points: bool, given: CRS | None
) -> tuple[pa.Array, CRS]:
    has_ends = not points and names_an_end(columns)
    both = has_ends and all(has_position(columns, end) for end in "ab")
    end_fields = (*END_FIELDS, *joined_fields("a"), *joined_fields("b"))
    is_named = any(columns.is_decided(field) and columns.has(field) for field in end_fields)
    if has_ends and not (both or is_named) and has_position(columns, ""):
        # The path of a station goes to the satellite, so the coordinates of its hub are not an end.
        has_ends = not aims_at_satellite(columns)
        if columns.candidates("elevation_deg"):
            columns.notes.mapping["rows"] = "terrestrial links" if has_ends else "Earth stations"
    is_named |= any(columns.is_decided(f) and columns.has(f) for f in POINT_FIELDS)

    crs = None
    if not (both or is_named or names_joined(columns)) and columns.has("wkt"):
        geometry, crs = read_wkt(columns, given)
        xy = read_shapes(wkb.to_shapely(geometry), WGS84).first_xy
    elif has_ends:
        # If there is a "Remote lat", a plain "Lat" is the other end.
        plain = not both and has_position(columns, "")
        a, b = ("" if plain and not _has_any(columns, end) else end for end in "ab")
        xy = read_xy(columns, a, given)
        geometry = wkb.lines(xy, read_xy(columns, b, given))
    else:
        xy = read_xy(columns, _end_of_point(columns, points), given)
        geometry = wkb.points(xy)

    if crs := given or crs:
        return geometry, crs
    xy = xy[np.isfinite(xy).all(axis=1)]
    if fit_degrees(xy).sum() < len(xy) / 2:
        raise off_earth_error(xy[~fit_degrees(xy)], WGS84, joined=_joined_remedy(columns))
    return geometry, WGS84


def _has_any(columns: Columns, end: str) -> bool:
    return any(map(columns.has, axis_fields(end))) or has_position(columns, end)


def _end_of_point(columns: Columns, points: bool) -> str:
    """The end that a point's columns name, as in hub_lat or subscriber_lat; usually none."""
    if _has_any(columns, ""):
        return ""
    if points and len(own := [end for end in "ab" if _has_any(columns, end)]) == 1:
        return own[0]
    if not points and ((columns.has("site_a") and columns.has("site_b")) or has_arrows(columns)):
        raise InputError(
            "The links name their sites, but give no coordinates. Give the table of sites with "
            "--sites, followed by the name of a layer, a sheet or another file."
        )
    others = "lat" if points else "lat_a, lon_b and lat_b"
    joined = "lat_lon" if points else "lat_lon_a and lat_lon_b"
    remedy = f", and likewise {others}; or {joined}, if one cell holds both"
    raise missing_coordinate(columns, "lon" if points else "lon_a", remedy)


def _joined_remedy(columns: Columns) -> str:
    """The flags that read the columns of both coordinates in the other order."""
    flags = []
    for end in ("a", "b", ""):
        for field, other in (joined_fields(end), joined_fields(end)[::-1]):
            flags += [columns.flag(other, h) for h in columns.candidates(field)]
    return " ".join(flags)


def fit_degrees(xy: Floats) -> Bools:
    return (np.abs(xy[:, 0]) <= 360) & (np.abs(xy[:, 1]) <= 90)


def off_earth_error(xy: Floats, crs: CRS, joined: str = "") -> InputError:
    x, y = xy[np.isfinite(xy).any(axis=1)][0]
    if not crs.is_geographic:
        fault = f"are not on the Earth in {crs.name}. Give the right CRS with --crs"
    elif fit_degrees(xy[:, ::-1]).all():
        remedy = f"give {joined}" if joined else "swap them back"
        fault = f"have a latitude beyond 90°. Longitude and latitude look swapped: {remedy}"
    else:
        fault = "are not degrees. If they are projected, give their CRS, as in --crs EPSG:31983"
    return InputError(f"Coordinates such as {x:.10g}, {y:.10g} {fault}.")
