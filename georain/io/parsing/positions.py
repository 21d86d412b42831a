"""Both coordinates of a position in one cell, as in "46.52, 6.63" or 46°31'N 6°38'E."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from georain.core.arrays import Bools
from georain.io.parsing.angles import parse_angles
from georain.io.parsing.numbers import clean_text, matches, present

_LONGEST_CELL = 120
_SIDE = r"(?:[NSEWLO]|(?i:north|south|east|west|norte|sul|sur|l?este|oeste))"
_DECIMAL = r"[+-]?\d+\.\d+°?"
_HEIGHT = r"(?:[ ,;]+[+-]?[\d.]+ ?m?)?"
# The first of these that a cell matches says where it divides.
_FORMS = (
    r"^(?P<first>[^;|/]+?) ?[;|/] ?(?P<second>[^;|/]+)$",
    rf"^(?P<first>{_DECIMAL})[ ,]+(?P<second>{_DECIMAL}){_HEIGHT}$",
    rf"^(?P<first>{_SIDE} ?\d[^A-Za-z]*?)[ ,]*(?P<second>{_SIDE} ?\d[^A-Za-z]*)$",
    rf"^(?P<first>\d[^A-Z]*?{_SIDE})[ ,-]*(?P<second>\d[^A-Z]*?{_SIDE})$",
    r"^(?P<first>\d+[NSEW]\d[^A-Z]*?)[ ,]+(?P<second>\d+[NSEW]\d[^A-Z]*)$",
    r"^(?P<first>.+?) ?, (?P<second>.+)$",
    r"^(?P<first>[+-]?\d+ ?°[^°]*?)[ ,]+(?P<second>[+-]?\d+ ?°[^°]*)$",
    r"^(?P<first>[+-]?\d+,\d+°?)[ ,](?P<second>[+-]?\d+,\d+°?)$",
    r"^(?P<first>[+-]?\d+[ :]\d+[ :][\d.]+)[ ,](?P<second>[+-]?\d+[ :]\d+[ :][\d.]+)$",
    r"^(?P<first>[^,]*[.°:][^,]*|[+-]?\d+),(?P<second>[^,]*[.°:][^,]*)$",
    r"^(?P<first>[^,]*[.°:][^,]*),(?P<second>[+-]?\d+)$",
    r"(?i)^(?P<first>\d[^a-z]*[nsew]) (?P<second>\d[^a-z]*[nsew])$",
)
_LAT_LABEL, _LON_LABEL = r"(?:lat(?:itude?)?|y)", r"(?:lng|lon(?:g(?:itude?)?)?|x)"
_LABEL = rf"""(?i)["']?\b(?:{_LAT_LABEL}|{_LON_LABEL})\b["']?\.? ?[:=]? ?"""
_ISO_6709 = r"^([+-]\d\d(?:\d\d){0,2}(?:\.\d+)?)([+-]\d{3}(?:\d\d){0,2}(?:\.\d+)?)([+-][\d.]+)?/?$"


class Halves(NamedTuple):
    """The two coordinates as text, in the order in which they are written."""

    first: pa.Array
    second: pa.Array
    #: Where the cell itself says which coordinate comes first.
    lat_first: Bools
    lon_first: Bools


def split_positions(column: pa.Array | pa.ChunkedArray) -> Halves:
    """Divide each cell into its two coordinates. Both are null where that cannot be done.

    >>> halves = split_positions(pa.array(["(46.5, 6.6)", "6°36'E 46°30'N", "46,5"]))
    >>> halves.second.to_pylist(), halves.lon_first.tolist()
    (['6.6', "46°30'N", None], [False, True, False])
    """
    text = clean_text(column)
    text = pc.if_else(pc.greater(pc.utf8_length(text), _LONGEST_CELL), None, text)
    lat_first = matches(text, rf"(?i)^\W*({_LAT_LABEL}\b|geo:)") | matches(text, _ISO_6709)
    lon_first = matches(text, rf"(?i)^\W*({_LON_LABEL}|point)\b")
    for pattern, plain in (
        (r"\s+", " "),
        (r"(?i)^(geo:|point ?z?)", ""),
        (r"^[ (\[{]+|[ )\]}]+$", ""),
        (f"^{_LABEL}", ""),
        (f"[ ,;]*{_LABEL}", ";"),
        (r"^([+-]\d\d)(\d\d)(\d\d(?:\.\d+)?)([+-]\d{3})(\d\d)(\d\d(?:\.\d+)?)([+-][\d.]+)?/?$",
         r"\1 \2 \3;\4 \5 \6"),
        (r"^([+-]\d\d)(\d\d(?:\.\d+)?)([+-]\d{3})(\d\d(?:\.\d+)?)([+-][\d.]+)?/?$",
         r"\1 \2;\3 \4"),
        (_ISO_6709, r"\1;\2"),
    ):  # fmt: skip
        text = pc.replace_substring_regex(text, pattern, plain)
    text = pc.if_else(
        lon_first, pc.replace_substring_regex(text, r"^([-\d.]+) ([-\d.]+)$", r"\1;\2"), text
    )

    first = second = pa.nulls(len(text), pa.string())
    for form in _FORMS:
        one, other = pc.extract_regex(text, form).flatten()
        first, second = pc.coalesce(first, one), pc.coalesce(second, other)
        text = pc.if_else(present(first), None, text)
    for half, lat_here, lon_here in ((first, lat_first, lon_first), (second, lon_first, lat_first)):
        if matches(half, "[A-Za-z]").any():
            not_lat, not_lon = (parse_angles(half, axis)[1] for axis in ("lat", "lon"))
            lat_here |= not_lon & ~not_lat
            lon_here |= not_lat & ~not_lon
    # Two latitudes, or two longitudes, are no position.
    first, second = (pc.if_else(lat_first & lon_first, None, half) for half in (first, second))
    return Halves(first, second, lat_first, lon_first)


def holds_positions(column: pa.Array | pa.ChunkedArray, *, projected: bool = False) -> bool:
    """Whether most of the first cells of a column are two coordinates."""
    cells = clean_text(column.drop_null().slice(0, 50)).drop_null()
    if not matches(cells, r"\d[^\d.]+\d").any():
        return False
    readable = np.ones(len(cells), dtype=bool)
    for half in split_positions(cells)[:2]:
        is_angle = [np.abs(parse_angles(half, axis)[0]) <= 360 for axis in ("lat", "lon")]
        readable &= np.any(is_angle, axis=0) | (projected & matches(half, r"^-?[\d.,]+$"))
    # A ratio such as 1/2, or two channels, is no position.
    has_fraction = matches(cells, r"\d[.,]\d|°|\d[ :]\d+[ :]\d|\d{4}|\d ?[NSEW]|[NSEW] ?\d")
    return bool(readable.sum() > len(cells) / 2 and has_fraction.any())
