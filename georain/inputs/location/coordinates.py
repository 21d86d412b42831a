"""Geometry from a table's columns: coordinates, or WKT."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely
from pyproj import CRS

from georain.core.arrays import Bools, Floats
from georain.core.errors import InputError
from georain.core.fields import COORDINATE_PARTS, Rule
from georain.inputs.columns import Columns
from georain.inputs.location.split_coordinates import find_parts, join_parts
from georain.io import wkb
from georain.io.parsing.angles import angles_under
from georain.io.parsing.headers import Header, best_fits
from georain.io.parsing.numbers import as_text, clean_text, floats, matches, parse_numbers, present

END_FIELDS = ("lon_a", "lat_a", "lon_b", "lat_b")
POINT_FIELDS = ("lon", "lat")


def read_xy(columns: Columns, end: str, crs: CRS | None) -> Floats:
    """The position of each row's end "a" or "b", or of its point. Rows without one are rejected."""
    read = _read_metres if crs is not None and crs.is_projected else _read_angle
    if crs is not None and crs.utm_zone:
        _reject_other_zones(columns, end, int(crs.utm_zone[:-1]))
    fields = (f"{axis}_{end}" if end else axis for axis in POINT_FIELDS)
    return np.column_stack([_read_coordinate(columns, field, read) for field in fields])


def read_degrees(columns: Columns, field: str) -> Floats:
    """Read "lon" or "lat" in a table of measurements, from a column or from `--set`."""
    if not columns.candidates(field):
        return columns.required(field)
    value = _read_coordinate(columns, field, _read_angle)
    outside = np.abs(value) > (90 if field == "lat" else 360)
    columns.reject(field, outside, "is not on the Earth")
    return np.where(outside, np.nan, value)


def read_wkt(columns: Columns) -> tuple[pa.Array, CRS | None]:
    """The geometry of the WKT column, and the CRS if every cell gives the same SRID."""
    text = clean_text(columns.cells("wkt"))
    prefix = r"(?i)^srid=(?P<code>\d{1,6});\s*"
    codes = pc.unique(pc.extract_regex(text, prefix).flatten()[0]).drop_null().to_pylist()
    if len(codes) > 1:
        raise InputError(
            f"The WKT column mixes the SRIDs {', '.join(codes)}. Use one for all rows."
        )
    text = pc.replace_substring_regex(text, prefix, "")
    straight = pc.if_else(matches(text, "(?i)curve|circular|surface"), None, text)
    with np.errstate(invalid="ignore", over="ignore"):
        geometry = shapely.from_wkt(straight.to_numpy(zero_copy_only=False), on_invalid="ignore")
    columns.reject("wkt", present(text) & shapely.is_missing(geometry), "is not a line or a point")
    return wkb.from_shapely(geometry), parse_crs(f"EPSG:{codes[0]}") if codes else None


def parse_crs(text: object) -> CRS:
    try:
        crs = CRS.from_user_input(text)
    except RuntimeError as error:
        raise InputError(f"{text!r} is not a CRS. Give --crs a code such as EPSG:31983.") from error
    if not (crs.is_geographic or crs.is_projected):
        raise InputError(
            f"{crs.name} is not a geographic or projected CRS. Give --crs a code such as "
            "EPSG:31983."
        )
    return crs


def _reject_other_zones(columns: Columns, end: str, zone: int) -> None:
    """Reject the rows whose UTM zone column differs from the zone of --crs."""
    for header in best_fits(columns.headers, [Rule("zone", "number", e) for e in (end, "")]):
        cells = clean_text(columns.table.column(header.index))
        row_zone = floats(pc.extract_regex(cells, r"^(?P<zone>\d\d?) ?[A-Za-z]?$").flatten()[0])
        gap = np.abs(row_zone - zone)
        # "Zone" may also be a sales zone, but then its numbers are seldom near the UTM zone.
        if {"utm", "fuso", "huso"} & {*header.words} or not (gap > 6).any():
            columns.rejections.add(gap > 0, f"its UTM zone is not zone {zone}, that of --crs")


def _read_coordinate(
    columns: Columns, field: str, read: Callable[..., tuple[Floats, Bools]]
) -> Floats:
    if (header := columns.find(field)) is None:
        raise columns.missing(field)
    value, unreadable = read(columns, field, header)
    columns.reject(field, unreadable, "is not a coordinate")
    columns.reject(field, np.isnan(value), "is missing")
    return value


def _read_metres(columns: Columns, field: str, header: Header) -> tuple[Floats, Bools]:
    numbers = parse_numbers(columns.table.column(header.index), columns.decimal)
    other_unit = False if numbers.unit is None else ~np.isin(numbers.unit, ["", "m"])
    return np.where(other_unit, np.nan, numbers.value), numbers.unreadable | other_unit


def _read_angle(columns: Columns, field: str, header: Header) -> tuple[Floats, Bools]:
    axis, cells = field[:3], columns.table.column(header.index)
    value, unreadable = angles_under(header, cells, axis)
    # If the degrees are whole numbers, minutes and seconds may be in other columns.
    mostly_whole = np.count_nonzero(value % 1 == 0) >= np.count_nonzero(value % 1 > 0)
    if parts := find_parts(columns, field, header, COORDINATE_PARTS if mostly_whole else ["hem"]):
        for part, column in parts.items():
            columns.reject(f"{field}_{part}", ~present(column), "is missing")
        return angles_under(header, join_parts(clean_text(cells), parts.values()), axis)
    if unreadable.any():
        # Keep numbers that are too large for degrees, so that projected coordinates are detected.
        plain, _ = _read_metres(columns, field, header)
        is_plain_number = (np.abs(plain) > 360) | matches(as_text(cells), r"\d[eE][+-]?\d")
        value = np.where(unreadable & is_plain_number, plain, value)
        unreadable &= np.isnan(value)
    if {"dms", "gms"} & {*header.words} and (parse_numbers(cells).value % 1 > 0).any():
        columns.notes.warnings.append(
            f"The plain numbers of {header.name!r} were read as decimal degrees. If the digits "
            "after the point are minutes and seconds, put DD.MMSS in the header."
        )
    return value, unreadable
