"""Users' own rasters: open them, tell what each band holds, and say why a point has no value."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import rasterio
from pyproj.exceptions import ProjError
from rasterio.errors import NotGeoreferencedWarning, RasterioIOError

from georain.climate.rasters import sample
from georain.core.arrays import Floats, any_in_row
from georain.core.errors import InputError, Rejections
from georain.core.names import REFERENCE_PERCENT

# "rain_mmh_p0_01", "p1", "R0.01", "0.01 %" or a bare "0.01"; and ITU-R's own "R001".
_PERCENT_IN_NAME = (
    r"(\d+(?:[.,]\d+)?)\s*%",
    r"(?:^|[^a-z])p[ =]?(0[._,]\d+|[1-9]\d?(?:[._,]\d+)?)(?!\d)",
    r"(?:^|[^a-z])r[ _]?(0[._,]?\d+)",
    r"^(\d+(?:[.,]\d+)?)$",
)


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
    with _opened(path) as raster:
        values, outside = sample(raster, lon_deg, lat_deg, valid=(0, most))
    rejections.add(outside, f"off the {what} raster")
    rejections.add(
        any_in_row(np.isnan(values)),
        f"nodata in the {what} raster, or a value outside 0–{most:g} {unit}",
    )
    return values


def band_count(path: Path) -> int:
    with _opened(path) as raster:
        return raster.count


def band_percent(path: Path) -> Floats:
    """The percentage of each band of a rain raster. A lone band that names none is R0.01."""
    with _opened(path) as raster:
        names = [description or "" for description in raster.descriptions]
    # Bands called "1", "2" and "3" are only numbered.
    numbered = all(name.strip().isdecimal() for name in names)
    percent = np.array([np.nan if numbered else _percent_in(name) for name in names])
    if len(names) == 1 and np.isnan(percent[0]):
        return np.array([REFERENCE_PERCENT])
    if not ((percent > 0) & (percent < 100)).all() or len(set(percent)) < len(names):
        raise InputError(
            f"The bands of {path} are described as {names}, which does not give each its own "
            "percentage of time. Describe them as rain_mmh_p0_1, rain_mmh_p0_01 and so on."
        )
    return percent


def _percent_in(name: str) -> float:
    for pattern in _PERCENT_IN_NAME:
        if match := re.search(pattern, name.strip().lower()):
            return float(re.sub(r"[_,]|(?<=^0)(?=\d)", ".", match[1]))
    return np.nan


@contextmanager
def _opened(path: Path) -> Iterator[rasterio.DatasetReader]:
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
