"""Open a user's raster, identify its bands, and report why a point has no value."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import rasterio
from pyproj import Geod, Transformer
from pyproj.exceptions import ProjError
from rasterio.errors import NotGeoreferencedWarning, RasterioIOError

from georain.core.arrays import Floats, any_in_row
from georain.core.errors import InputError, Rejections
from georain.core.names import REFERENCE_PERCENT
from georain.rasters.sampling import sample

# "rain_mmh_p0_01", "p1", "R0.01", "0.01 %" or a bare "0.01"; and ITU-R's own "R001".
_PERCENT_IN_NAME = (
    r"(\d+(?:[.,]\d+)?)[\s_]*(?:%|percent|pct)",
    r"(?:^|[^a-z])p[ =]?(0[._,]\d+|[1-9]\d?(?:[._,]\d+)?)(?!\d)",
    r"(?:^|[^a-z])(?:r[rp]?|rain|rate)[ _]?(0[._,]?\d+)(?![\d\s_]*(?:deg|°))",
    r"^(\d+(?:[.,]\d+)?)$",
)
_UNITS = {"db", "km", "m", "mm", "mm/h", "mm/day", "mm/yr", "in/h"}


def sample_user_raster(
    path: Path,
    lon_deg: Floats,
    lat_deg: Floats,
    rejections: Rejections,
    *,
    what: str,
    most: float,
    unit: str,
) -> Floats:
    """Sample every band, and reject the points that are off the raster or on nodata."""
    with _open_raster(path) as raster:
        if others := {(band_unit or "").lower() for band_unit in raster.units} & _UNITS - {unit}:
            raise InputError(
                f"{path} declares the unit {others.pop()}, but a {what} raster must be in {unit}. "
                "Give another raster, or correct the unit of its bands."
            )
        values, outside = sample(raster, lon_deg, lat_deg, valid=(0, most))
    rejections.add(outside, f"off the {what} raster")
    rejections.add(
        any_in_row(np.isnan(values)),
        f"nodata in the {what} raster, or a value outside 0–{most:g} {unit}",
    )
    return values


def band_count(path: Path) -> int:
    with _open_raster(path) as raster:
        return raster.count


def pixel_km(path: Path) -> float:
    """The shorter side of a pixel, at the raster's centre."""
    with _open_raster(path) as raster:
        row, column = raster.height // 2, raster.width // 2
        xy = np.array(raster.xy([row, row, row + 1], [column, column + 1, column]))
        lon, lat = Transformer.from_crs(raster.crs, 4326, always_xy=True).transform(*xy)
        sides_m = Geod(ellps="WGS84").inv(lon[[0, 0]], lat[[0, 0]], lon[1:], lat[1:])[2]
    return float(np.nan_to_num(sides_m.min() / 1000))


def band_percent(path: Path) -> Floats:
    """The percentage of each band of a rain raster. A single band without one is R0.01."""
    with _open_raster(path) as raster:
        names = [description or "" for description in raster.descriptions]
    # Names such as "1", "2" and "3" are band numbers, not percentages.
    numbered = all(name.strip().isdecimal() for name in names)
    percent = np.array([np.nan if numbered else _percent_in(name) for name in names])
    if len(names) == 1 and np.isnan(percent[0]) and not re.search(r"(?<!\d)0[._,]\d", names[0]):
        return np.array([REFERENCE_PERCENT])
    if not ((percent > 0) & (percent < 100)).all() or len(set(percent)) < len(names):
        raise InputError(
            f"The bands of {path} are described as {names}, but each band needs a different "
            "percentage of time. Describe them as rain_mmh_p0_1, rain_mmh_p0_01 and so on."
        )
    return percent


def _percent_in(name: str) -> float:
    for pattern in _PERCENT_IN_NAME:
        if match := re.search(pattern, name.strip().lower()):
            return float(re.sub(r"[_,]|(?<=^0)(?=\d)", ".", match[1]))
    return np.nan


@contextmanager
def _open_raster(path: Path) -> Iterator[rasterio.DatasetReader]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            raster = rasterio.open(path)
        with raster:
            if raster.crs is None or raster.transform.is_identity:
                raise InputError(
                    f"The raster {path} is not georeferenced. Give it a CRS and an extent, for "
                    "example with Raster > Projections > Assign Projection in QGIS."
                )
            yield raster
    except (RasterioIOError, ProjError) as error:
        raise InputError(
            f"Cannot read the raster {path}: {error} Check that it opens in QGIS."
        ) from error
