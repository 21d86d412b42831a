"""What the bands of a user's raster declare: their unit, and their percentage of time."""

import re
from pathlib import Path

import numpy as np
from rasterio import DatasetReader

from georain.core.arrays import Floats
from georain.core.errors import InputError
from georain.core.names import REFERENCE_PERCENT
from georain.rasters import netcdf
from georain.rasters.units import Quantity

__all__ = ["band_names", "declared_units", "percent_of_bands", "unit_factors"]

# "rain_mmh_p0_01", "p1", "R0.01", "0.01 %" or a bare "0.01"; and ITU-R's own "R001".
_PERCENT_IN_NAME = (
    r"(\d+(?:[.,]\d+)?)[\s_]*(?:%|percent|pct)",
    r"(?:^|[^a-z])p[ =]?(0[._,]\d+|[1-9]\d?(?:[._,]\d+)?)(?!\d)",
    r"(?:^|[^a-z])(?:r[rp]?|rain|rate)[ _]?(0[._,]?\d+)(?![\d\s_]*(?:deg|°))",
    r"^(\d+(?:[.,]\d+)?)$",
)
_UNIT_TAGS = ("units", "unit", "grib_unit")


def declared_units(raster: DatasetReader, quantity: Quantity) -> list[str]:
    """The unit of each band, or "". It may also be in a tag, or in the band's description."""
    units = []
    for band, unit, name in zip(raster.indexes, raster.units, raster.descriptions, strict=True):
        tags = [*raster.tags(band).items(), *raster.tags().items()]
        tagged = [value for key, value in tags if key.lower() in _UNIT_TAGS]
        phrases = re.findall(r"(?<=[(\[])[^()\[\]]+|[^\s(\[]+/[^\s)\]]+", name or "")
        described = filter(quantity.is_named_by, phrases)
        units.append(next(filter(None, [unit, *tagged, *described]), ""))
    return units


def unit_factors(raster: DatasetReader, path: Path, quantity: Quantity) -> Floats:
    """What converts each band to the quantity's unit."""
    units = declared_units(raster, quantity)
    for unit in units:
        if quantity.is_total(unit):
            raise InputError(
                f"{path} declares the unit {unit!r}, so it holds rain totals. One-minute rates "
                "cannot be found from totals. Give a raster of the rate that is exceeded for a "
                "percentage of the year, or leave out --rain to use ITU-R's map."
            )
        if quantity.factor(unit) is None:
            raise InputError(
                f"{path} declares the unit {unit!r}, but a {quantity.name} raster must be in "
                f"{quantity.unit}, or in a unit such as {quantity.other_units}. Give another "
                "raster, or correct the unit of its bands."
            )
    return np.array([quantity.factor(unit) for unit in units])


def band_names(raster: DatasetReader) -> tuple[str, ...]:
    """Each band's description. In NetCDF, it is the label that gives a percentage, if any does."""
    names = []
    for band, description in zip(raster.indexes, raster.descriptions, strict=True):
        labels = netcdf.band_labels(raster, band)
        with_percent = [label for label in labels if not np.isnan(_percent_in(label))]
        names.append(description or [*with_percent, labels[-1]][0])
    return tuple(names)


def percent_of_bands(names: tuple[str, ...], path: Path) -> Floats:
    """The percentage of each band of a rain raster. A single band without one is R0.01."""
    # Names such as "1", "2" and "3" are band numbers, not percentages.
    numbered = all(name.strip().isdecimal() for name in names)
    percent = np.array([np.nan if numbered else _percent_in(name) for name in names])
    if len(names) == 1 and np.isnan(percent[0]) and not re.search(r"(?<!\d)0[._,]\d", names[0]):
        return np.array([REFERENCE_PERCENT])
    if not ((percent > 0) & (percent < 100)).all() or len(set(percent)) < len(names):
        shown = f"{list(names[:6])}{' and so on' if len(names) > 6 else ''}"
        raise InputError(
            f"The bands of {path} are described as {shown}, but each band needs a different "
            "percentage of time. Describe them as rain_mmh_p0_1, rain_mmh_p0_01 and so on. In "
            "NetCDF, give the variable a first dimension with the unit %. A time series of rain "
            "cannot be used."
        )
    return percent


def _percent_in(name: str) -> float:
    for pattern in _PERCENT_IN_NAME:
        if match := re.search(pattern, name.strip().lower()):
            return float(re.sub(r"[_,]|(?<=^0)(?=\d)", ".", match[1]))
    return np.nan
