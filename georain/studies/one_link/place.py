"""Where a single link or station lies, as a register of one row."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from georain.core.checks import number
from georain.core.errors import InputError
from georain.core.fields import POINTING_FIELDS
from georain.geometry.geodesics import destination
from georain.inputs.location.locate import SHORTEST_KM, WGS84
from georain.io import wkb
from georain.io.layer import Layer, Source
from georain.options import Options

#: A latitude and a longitude, as two numbers or as one text.
Place = str | Sequence[float]

_TWO_NUMBERS = re.compile(r"\s*([-+]?[\d.]+)\s*,\s*([-+]?[\d.]+)\s*")


def between_places(lat_lon_a: Place | None, lat_lon_b: Place | None, options: Options) -> Source:
    """The places are read as the cells of a register are, so degrees and minutes work too."""
    if lat_lon_a is None or lat_lon_b is None:
        raise InputError("A link has two ends. Give both --from and --to.")
    if options.values.keys() & {*POINTING_FIELDS}:
        raise InputError(
            "--from and --to are the ends of a terrestrial link. For an Earth station, give --lat "
            "and --lon."
        )
    cells = {"lat_lon_a": [_text("--from", lat_lon_a)], "lat_lon_b": [_text("--to", lat_lon_b)]}
    return Source(Layer(pa.table({"link_id": [1], **cells})), np.array([1]))


def around_midpoint(
    lon_deg: float | None, lat_deg: float | None, length_km: float | None, options: Options
) -> Source:
    """A station, or a link that runs from south to north."""
    if lon_deg is None or lat_deg is None:
        raise InputError(
            "Give the two ends of the link with --from and --to; or give --lat and --lon, for its "
            "midpoint or for an Earth station."
        )
    if (length_km is None) != bool(options.values.keys() & {*POINTING_FIELDS}):
        raise InputError(
            "Give either --length-km, for a terrestrial link, or one of --elevation-deg, "
            "--satellite-lon-deg and --orbit-km, for an Earth station."
        )
    if options.dem and length_km is not None:
        raise InputError(
            "--dem needs the real path. Give its two ends with --from and --to, in place of --lat, "
            "--lon and --length-km."
        )
    centre = np.array([[number("--lon", lon_deg, -180, 360), number("--lat", lat_deg, -90, 90)]])
    if length_km is None:
        return one_row(wkb.points(centre))
    half_km = np.array([number("--length-km", length_km, 2 * SHORTEST_KM, 1000) / 2])
    return one_row(wkb.lines(*(destination(centre, np.array([way]), half_km) for way in (180, 0))))


def one_row(geometry: Any) -> Source:
    return Source(Layer(pa.table({"link_id": [1]}), geometry, WGS84), np.array([1]))


def _text(flag: str, place: Any) -> str:
    if isinstance(place, str):
        # In a register, "45,10" could be one number with a decimal comma. Here it cannot.
        if not (plain := _TWO_NUMBERS.fullmatch(place)):
            return place
        place = plain.groups()
    if np.shape(place) != (2,):
        raise InputError(f"{flag} is {place!r}. Give a latitude and a longitude, in that order.")
    lat_deg = number(f"The latitude of {flag}", place[0], -90, 90)
    return f"{lat_deg:.10f}, {number(f'The longitude of {flag}', place[1], -180, 360):.10f}"
