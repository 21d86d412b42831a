"""What GDAL leaves open about a NetCDF grid: its variable, its axes and its percentages."""

import re

import numpy as np
import rasterio
from rasterio import Affine, DatasetReader
from rasterio.errors import RasterioIOError

from georain.core.arrays import Floats

__all__ = ["band_labels", "dataset_name", "has_lon_lat", "lon_lat_transform", "variables"]

_AXES = {"lon": r"degrees?_?e(ast)?|longitude", "lat": r"degrees?_?n(orth)?|latitude"}
_USUAL_NAMES = {"lon": ("lon", "longitude"), "lat": ("lat", "latitude")}
#: How far a coordinate may be from its place in an even grid, in pixels. Gaussian grids pass.
_UNEVEN_PIXELS = 0.1


def dataset_name(file: str, variable: str | None) -> str:
    return file if variable is None else f'NETCDF:"{file}":{variable}'


def variables(raster: DatasetReader) -> list[str]:
    """The variables of the file that may be grids."""
    if raster.count:
        return [raster.tags(1).get("NETCDF_VARNAME", "")]
    listed = raster.tags(ns="SUBDATASETS")
    names = [name.rpartition('":')[2] for key, name in listed.items() if key.endswith("_NAME")]
    return [name for name in names if not name.endswith(("_bnds", "_bounds"))]


def band_labels(raster: DatasetReader, band: int) -> list[str]:
    """The texts that may give a band's percentage of time, the most reliable first."""
    tags, labels = raster.tags(band), []
    for key, value in tags.items():
        if (dimension := key.removeprefix("NETCDF_DIM_")) != key:
            unit = raster.tags().get(f"{dimension}#units", "")
            words = f"{dimension} {unit}".lower()
            if re.search(r"%|percent|pct|^p $", words) and re.fullmatch(r"[\d.]+(e-\d+)?", value):
                # A percentile counts the time for which a rate is not exceeded.
                percent = 100 - float(value) if "percentile" in words else float(value)
                labels.append(f"{np.format_float_positional(percent, 5, trim='-')} %")
    return [*labels, tags.get("long_name", ""), tags.get("NETCDF_VARNAME", "")]


def has_lon_lat(raster: DatasetReader) -> bool:
    return all(_declared(raster, axis) for axis in _AXES)


def lon_lat_transform(raster: DatasetReader, file: str) -> Affine | None:
    """From pixels to longitude and latitude, if those are the evenly spaced axes of the grid.

    GDAL takes the last dimension for x, even if it is the latitude, and it treats coordinates that
    are roughly even as exactly even. Its transform is therefore checked against the coordinates.
    """
    step = raster.transform
    x = step.c + step.a * (np.arange(raster.width) + 0.5)
    y = step.f + step.e * (np.arange(raster.height) + 0.5)
    lon_deg, lat_deg = (_coordinates(raster, file, axis) for axis in _AXES)
    usual = _agree(lon_deg, x, step.a) and _agree(lat_deg, y, step.e)
    swapped = _agree(lat_deg, x, step.a) and _agree(lon_deg, y, step.e)
    # GDAL always puts north at the top, so rows that count upwards are not latitudes.
    if swapped and (not usual or step.e > 0):
        return Affine(0, step.e, step.f, step.a, 0, step.c)
    return step if usual else None


def _declared(raster: DatasetReader, axis: str) -> list[str]:
    return [
        key.partition("#")[0]
        for key, value in raster.tags().items()
        if key.endswith(("#units", "#standard_name")) and re.fullmatch(_AXES[axis], value.lower())
    ]


def _coordinates(raster: DatasetReader, file: str, axis: str) -> Floats:
    for name in _declared(raster, axis) or _USUAL_NAMES[axis]:
        try:
            with rasterio.open(dataset_name(file, name)) as values:
                if values.height == 1:
                    return values.read(1)[0].astype(float) * values.scales[0] + values.offsets[0]
        except RasterioIOError:
            continue
    return np.zeros(0)


def _agree(given_deg: Floats, even_deg: Floats, step_deg: float) -> bool:
    if len(given_deg) != len(even_deg):
        return False
    return any(
        (np.abs((given_deg - order + 180) % 360 - 180) <= _UNEVEN_PIXELS * abs(step_deg)).all()
        for order in (even_deg, even_deg[::-1])
    )
