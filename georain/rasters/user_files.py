"""Open a user's raster, check it, and report why a point has no value."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rasterio
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import ProjError
from rasterio.errors import NotGeoreferencedWarning, RasterioIOError

from georain.core.arrays import Floats, any_in_row
from georain.core.errors import InputError, Rejections
from georain.rasters import bands, netcdf
from georain.rasters.sampling import Placement, sample
from georain.rasters.units import RAIN, Quantity

__all__ = ["UserRaster"]

#: Gives a name by which GDAL opens exactly this local file, and never a URL or an archive.
LocalName = Callable[[Path], AbstractContextManager[str]]


@dataclass(frozen=True)
class UserRaster:
    """A raster that was checked. Its file is open only while it is being sampled."""

    path: Path
    local_name: LocalName
    quantity: Quantity
    #: The variable that is read, in a NetCDF file that has several.
    variable: str | None
    placement: Placement
    band_names: tuple[str, ...]
    #: What converts each band to the quantity's unit.
    factors: Floats
    #: The shorter side of a pixel, at the raster's centre.
    pixel_km: float

    @classmethod
    def of(
        cls, path: Path, local_name: LocalName, quantity: Quantity, variable: str | None = None
    ) -> "UserRaster":
        with _readable(path, local_name) as file:
            variable = _choose_variable(file, path, quantity, variable)
            with rasterio.open(netcdf.dataset_name(file, variable)) as raster:
                placement = _placement(raster, file, path)
                return cls(
                    path,
                    local_name,
                    quantity,
                    variable,
                    placement,
                    bands.band_names(raster),
                    bands.unit_factors(raster, path, quantity),
                    _pixel_km(raster, placement),
                )

    def percent(self) -> Floats:
        """The percentage of time of each band."""
        return bands.percent_of_bands(self.band_names, self.path)

    def sample(self, lon_deg: Floats, lat_deg: Floats, rejections: Rejections) -> Floats:
        """Sample every band. A point off the raster or on nodata gets NaN, and is rejected."""
        name, most, unit = self.quantity.name, self.quantity.most, self.quantity.unit
        with (
            _readable(self.path, self.local_name) as file,
            rasterio.open(netcdf.dataset_name(file, self.variable)) as raster,
        ):
            values, outside = sample(
                raster, lon_deg, lat_deg, valid=(0, most / self.factors), placement=self.placement
            )
        rejections.add(outside, f"off the {name} raster")
        rejections.add(
            any_in_row(np.isnan(values)),
            f"nodata in the {name} raster, or a value outside 0–{most:g} {unit}",
        )
        return values * self.factors


def _choose_variable(file: str, path: Path, quantity: Quantity, asked: str | None) -> str | None:
    """The variable that was asked for, or the only one whose unit suits. None for a plain file."""
    with rasterio.open(file) as raster:
        if raster.driver != "netCDF":
            if asked is not None:
                raise InputError(
                    f"--rain-variable is {asked!r}, but {path} is not a NetCDF file. Leave it out."
                )
            if not raster.count:
                raise InputError(
                    f"{path} has no bands of its own. Save one of its layers as a GeoTIFF."
                )
            return None
        names, is_plain = netcdf.variables(raster), raster.count > 0
    listed = ", ".join(names)
    if asked is not None:
        matches = [name for name in names if asked in (name, name.rpartition("/")[2])]
        if len(matches) != 1:
            raise InputError(
                f"{path} has no grid named {asked!r}. Give --rain-variable one of: {listed}."
            )
        names = matches
    if is_plain:
        return None
    if len(names) == 1:
        return names[0]

    units = {}
    for name in names:
        with rasterio.open(netcdf.dataset_name(file, name)) as raster:
            units[name] = "".join(bands.declared_units(raster, quantity)[:1])
    # A variable with no unit may be the wanted one too, so it leaves the choice to the user.
    possible = [name for name, unit in units.items() if quantity.factor(unit) is not None]
    if len(possible) == 1 and quantity.is_named_by(units[possible[0]]):
        return possible[0]
    listed = ", ".join(f"{name} ({unit or 'no unit'})" for name, unit in units.items())
    remedy = (
        f"Name the one with the rain rate, as in --rain-variable {[*possible, *names][0]}"
        if quantity == RAIN
        else "Save the one with the rain height as a GeoTIFF, and give that file"
    )
    raise InputError(f"{path} has several variables: {listed}. {remedy}.")


def _placement(raster: rasterio.DatasetReader, file: str, path: Path) -> Placement:
    crs = None if raster.crs is None else CRS.from_user_input(raster.crs)
    if raster.driver == "netCDF" and (crs is None or (crs.is_geographic and not crs.is_derived)):
        # In the CF conventions, a grid of longitudes and latitudes needs no grid_mapping.
        if (transform := netcdf.lon_lat_transform(raster, file)) is not None:
            return Placement(crs or CRS("EPSG:4326"), transform)
        if crs is None and netcdf.has_lon_lat(raster):
            raise InputError(
                f"The last two dimensions of the grid in {path} are not evenly spaced latitudes "
                "and longitudes, in degrees_north and degrees_east. Resample it to such a grid."
            )
    if crs is None or raster.transform.is_identity:
        raise InputError(
            f"The raster {path} is not georeferenced. Give it a CRS and an extent, for "
            "example with Raster > Projections > Assign Projection in QGIS."
        )
    return Placement(crs, raster.transform)


def _pixel_km(raster: rasterio.DatasetReader, placement: Placement) -> float:
    row, column = raster.height // 2, raster.width // 2
    xy = rasterio.transform.xy(
        placement.transform, [row, row, row + 1], [column, column + 1, column]
    )
    lon, lat = Transformer.from_crs(placement.crs, 4326, always_xy=True).transform(*np.array(xy))
    sides_m = Geod(ellps="WGS84").inv(lon[[0, 0]], lat[[0, 0]], lon[1:], lat[1:])[2]
    return float(np.nan_to_num(sides_m.min() / 1000))


@contextmanager
def _readable(path: Path, local_name: LocalName) -> Iterator[str]:
    """The file's name for GDAL. An error of GDAL's inside the block becomes an `InputError`."""
    with local_name(path) as file, warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        try:
            yield file
        except (RasterioIOError, ProjError) as error:
            cause = str(error).replace(file, str(path))
            raise InputError(
                f"Cannot read the raster {path}: {cause} Check that it opens in QGIS."
            ) from error
