"""Geometry from a table's columns: coordinates, WKT, or the names of two sites."""

from collections.abc import Callable, Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely
from pyproj import CRS

from georain.core.arrays import Bools, Floats
from georain.core.errors import InputError
from georain.core.fields import COORDINATE_PARTS
from georain.io import wkb
from georain.io.angles import parse_angles
from georain.io.columns import Columns
from georain.io.headers import Header
from georain.io.numbers import as_text, clean_text, matches, parse_numbers, present

END_FIELDS = ("lon_a", "lat_a", "lon_b", "lat_b")
POINT_FIELDS = ("lon", "lat")


def read_xy(columns: Columns, end: str, crs: CRS | None) -> Floats:
    """The position of each row's end "a" or "b", or of its point. Rows without one are rejected."""
    read = _metres if crs is not None and crs.is_projected else _degrees
    fields = (f"{axis}_{end}" if end else axis for axis in POINT_FIELDS)
    return np.column_stack([_coordinate(columns, field, read) for field in fields])


def read_degrees(columns: Columns, field: str) -> Floats:
    """A lone "lon" or "lat" of a table of measurements, where `--set` may give it too."""
    if not columns.candidates(field):
        return columns.required(field)
    value = _coordinate(columns, field, _degrees)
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


def locate_by_name(columns: Columns, sites: Columns, site_xy: Floats) -> tuple[Floats, Floats]:
    """The positions of the sites that each row names at its two ends."""
    ends = {field: _keys(columns.cells(field)) for field in ("site_a", "site_b")}
    wanted = pa.concat_arrays(list(ends.values())).drop_null()
    # Whichever column of the sites holds most of those names is their key.
    keys = [_keys(column) for column in sites.table.columns]
    hits = [pc.sum(pc.is_in(wanted, key), min_count=0).as_py() for key in keys]
    if not any(hits):
        raise InputError(
            f"No column of the sites holds the names that the links use, such as "
            f"{wanted[:1].to_pylist()}. The sites' columns are: {sites.listing()}."
        )
    best = [index for index, count in enumerate(hits) if count == max(hits)]
    if any(pc.index_in(wanted, keys[i]) != pc.index_in(wanted, keys[best[0]]) for i in best):
        names = " and ".join(repr(sites.headers[index].name) for index in best)
        raise InputError(f"The links' site names fit the sites' columns {names}. Keep only one.")
    key = keys[best[0]]
    columns.notes.mapping["sites"] = f"{sites.headers[best[0]].name}, in {sites.source.name}"

    first = pc.index_in(key, key).to_numpy()
    moved = ~np.isclose(site_xy, site_xy[first], rtol=0, atol=1e-9, equal_nan=True).all(axis=1)
    doubled = np.append(np.isin(first, first[moved]), False)
    site_xy = np.vstack([site_xy, [np.nan, np.nan]])
    positions = []
    for field, names in ends.items():
        site = pc.index_in(names, key, skip_nulls=True).fill_null(-1).to_numpy()
        columns.reject(field, ~present(names), "is missing")
        columns.reject(field, site < 0, "is not among the sites")
        columns.reject(field, doubled[site], "names several sites, at different positions")
        columns.reject(field, np.isnan(site_xy[site]).any(axis=1), "names a site with no position")
        positions.append(np.where(doubled[site, None], np.nan, site_xy[site]))
    return positions[0], positions[1]


def parse_crs(text: object) -> CRS:
    try:
        crs = CRS.from_user_input(text)
    except RuntimeError as error:
        raise InputError(f"{text!r} is not a CRS. Give --crs a code such as EPSG:31983.") from error
    if not (crs.is_geographic or crs.is_projected):
        raise InputError(f"{crs.name} is not a map's CRS. Give --crs a code such as EPSG:31983.")
    return crs


def _keys(column: pa.ChunkedArray) -> pa.Array:
    text = pc.utf8_trim_whitespace(pc.utf8_normalize(as_text(column), "NFKD"))
    return pc.if_else(pc.equal(text, ""), None, pc.utf8_lower(text))


def _coordinate(columns: Columns, field: str, read: Callable[..., tuple[Floats, Bools]]) -> Floats:
    if (header := columns.find(field)) is None:
        raise columns.missing(field)
    value, unreadable = read(columns, field, header)
    columns.reject(field, unreadable, "is not a coordinate")
    columns.reject(field, np.isnan(value), "is missing")
    return value


def _metres(columns: Columns, field: str, header: Header) -> tuple[Floats, Bools]:
    numbers = parse_numbers(columns.table.column(header.index), columns.decimal)
    foreign = False if numbers.unit is None else ~np.isin(numbers.unit, ["", "m"])
    return np.where(foreign, np.nan, numbers.value), numbers.unreadable | foreign


def _degrees(columns: Columns, field: str, header: Header) -> tuple[Floats, Bools]:
    axis, cells = field[:3], columns.table.column(header.index)
    value, unreadable = parse_angles(cells, axis)
    # Beside whole degrees, minutes and seconds have columns of their own.
    whole = np.count_nonzero(value % 1 == 0) >= np.count_nonzero(value % 1 > 0)
    parts = {
        part: clean_text(column)
        for part in (COORDINATE_PARTS if whole else ["hem"])
        if (column := columns.cells(f"{field}_{part}")) is not None
    }
    if parts:
        for part, column in parts.items():
            columns.reject(f"{field}_{part}", ~present(column), "is missing")
        value, unreadable = parse_angles(_joined(clean_text(cells), parts.values()), axis)
    elif unreadable.any():
        # A number too large for degrees is kept, so that a projected column can be told as such.
        plain, _ = _metres(columns, field, header)
        numeral = (np.abs(plain) > 360) | matches(as_text(cells), r"\d[eE][+-]?\d")
        value = np.where(unreadable & numeral, plain, value)
        unreadable &= np.isnan(value)

    backwards = header.has(axis) and header.has("south" if axis == "lat" else "west")
    if backwards and "hem" not in parts and not matches(as_text(cells), "[-−A-Za-z]").any():
        # "Longitude (W)" counts westwards, unless its cells carry their own sign or letter.
        value = -value
        columns.notes.mapping[field] = f"{header.name}, taken as negative"
    return value, unreadable


def _joined(degrees: pa.Array, parts: Iterable[pa.Array]) -> pa.Array:
    """Degrees, minutes, seconds and hemisphere, as one cell would hold them."""
    rest = (pc.utf8_rtrim(part, "'\"") for part in parts)
    return pc.binary_join_element_wise(pc.utf8_rtrim(degrees, "°"), *rest, " ")
