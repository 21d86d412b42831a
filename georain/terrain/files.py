"""Find the rasters of heights that a user names, check them, and read windows of them."""

import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import rasterio
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import ProjError
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from georain.core.arrays import Floats
from georain.core.errors import InputError
from georain.rasters.bands import declared_units
from georain.rasters.units import Quantity

#: A value outside this range is nodata that the file does not declare, such as -9999.
LOWEST_M, HIGHEST_M = -500.0, 9000.0
_HEIGHT = Quantity("height", "m", HIGHEST_M, "ft or cm")
# A VRT in a folder only repeats the rasters beside it.
_SUFFIXES = (*".tif .tiff .hgt .hgt.zip .asc .bil .flt .img .dem .dt0 .dt1 .dt2 .nc .grd".split(),)
_FILLED_PART = re.compile(r'<DstRect xOff="(.+?)" yOff="(.+?)" xSize="(.+?)" ySize="(.+?)"')

Heights = NDArray[np.float32]
Box = tuple[float, float, float, float]


@dataclass(frozen=True, eq=False)
class HeightFile:
    """What is known of a raster without reading its pixels."""

    path: Path
    crs: CRS
    transform: rasterio.Affine
    shape: tuple[int, int]
    #: What turns a pixel's value into metres.
    scale: float
    offset_m: float
    #: The unit of its CRS, if that is not the metre and had to stand for the unit of its heights.
    assumed_unit: str
    #: The shorter side of a pixel.
    pixel_m: float
    #: West, south, east and north, in degrees. East is over 180 across the antimeridian.
    extent: Box
    #: For a VRT without nodata, the column, row, width and height of each of its sources.
    filled: Floats | None
    #: Whether it has nodata that could pass for a height.
    needs_mask: bool

    def open(self) -> rasterio.DatasetReader:
        with _readable(self.path):
            return rasterio.open(self.path)

    def read_m(self, raster: rasterio.DatasetReader, window: Window) -> Heights:
        """The heights in a window, with NaN for nodata."""
        with _readable(self.path), np.errstate(over="ignore", invalid="ignore"):
            values = raster.read(1, window=window)
            is_scaled = (self.scale, self.offset_m) != (1, 0)
            heights_m = values * np.float64(self.scale) + self.offset_m if is_scaled else values
            heights_m = heights_m.astype(np.float32, copy=False)
            is_known = (heights_m >= LOWEST_M) & (heights_m <= HIGHEST_M)
            if self.needs_mask:
                is_known &= raster.read_masks(1, window=window) > 0
        if self.filled is not None:
            is_known &= _is_filled(self.filled, window)
        if not is_known.all():
            heights_m[~is_known] = np.nan
        return heights_m


def height_files(flag: str, name: str | os.PathLike[str]) -> list[HeightFile]:
    """The raster of that name, or those in that folder and in its subfolders."""
    path = Path(name).absolute()
    if not os.fspath(name) or not _exists(path):
        other = ", or copernicus" if flag == "--dem" else ""
        raise InputError(
            f"{flag} is {os.fspath(name)!r}, and there is no such file. Give a raster, a VRT or a "
            f"folder of rasters{other}."
        )
    # An ArcInfo grid is a folder.
    if not path.is_dir() or (path / "hdr.adf").exists():
        return [height_file(path)]
    paths = sorted(
        found
        for found in path.rglob("*")
        if found.name.lower().endswith(_SUFFIXES)
        and not any(part.startswith(".") for part in found.relative_to(path).parts)
        and not found.is_dir()
    )
    if not paths:
        raise InputError(
            f"{flag} is the folder {path}, which holds no raster ({', '.join(_SUFFIXES)}). Give "
            "another folder, or name the file itself."
        )
    files = [height_file(found) for found in paths]
    if flag == "--dem":
        _refuse_twins(files)
    return files


def _exists(path: Path) -> bool:
    with _readable(path):
        return path.exists()


def height_file(path: Path) -> HeightFile:
    """A file is described again only if it, or a file that may hold its CRS, has changed."""
    beside = path.with_name(f"{path.name}.aux.xml"), path.with_suffix(".prj")
    with _readable(path):
        states = [file.stat() for file in (path, *filter(Path.exists, beside))]
        return _remembered(path, *((state.st_mtime_ns, state.st_size) for state in states))


@lru_cache(maxsize=30_000)
def _remembered(path: Path, *version: object) -> HeightFile:
    # Without this option, GDAL leaves the vertical part out of a GeoTIFF's CRS.
    with warnings.catch_warnings(), rasterio.Env(GTIFF_REPORT_COMPD_CS=True):
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        return _describe(path)


def _describe(path: Path) -> HeightFile:
    with rasterio.open(path) as raster:
        _check(raster, path)
        whole_crs = _crs(raster.crs.to_wkt())
        factor, assumed_unit = _unit(raster, whole_crs, path)
        crs = _horizontal(whole_crs)
        extent, pixel_m = _on_earth(raster, crs, path)
        scale, offset_m = raster.scales[0] * factor, raster.offsets[0] * factor
        return HeightFile(
            path,
            crs,
            raster.transform,
            raster.shape,
            scale,
            offset_m,
            assumed_unit,
            pixel_m,
            extent,
            _filled_parts(raster),
            _needs_mask(raster, scale, offset_m),
        )


def _check(raster: rasterio.DatasetReader, path: Path) -> None:
    if not raster.count:
        raise InputError(f"{path} has no bands of its own. Save its heights as a GeoTIFF.")
    if raster.crs is None or raster.transform.is_identity or raster.transform.is_degenerate:
        raise InputError(
            f"The raster {path} has no CRS or no extent. Give it both, for example with "
            "Raster > Projections > Assign Projection in QGIS."
        )
    bands = [band for band in raster.colorinterp if band != ColorInterp.alpha]
    if len(bands) > 1 or bands == [ColorInterp.palette]:
        kind = f"has {len(bands)} bands" if len(bands) > 1 else "has a colour table"
        raise InputError(
            f"{path} {kind}, so it may be a picture or a map of classes. Give a raster with one "
            "band of heights."
        )


def _unit(raster: rasterio.DatasetReader, crs: CRS, path: Path) -> tuple[float, str]:
    """The unit of the heights in metres, and its name if it is only a guess."""
    declared = declared_units(raster, _HEIGHT)[0]
    plain = re.sub(r"(?i)^us-?(?=ft)|(?<=foot)_us|(?<=ft)us|^international ", "", declared)
    if (factor := _HEIGHT.factor(plain)) is None:
        raise InputError(
            f"{path} declares the unit {declared!r}, but heights must be in m, or in a unit such "
            f"as {_HEIGHT.other_units}. Give another raster, or correct its unit with "
            "gdal_edit -units."
        )
    if _HEIGHT.is_named_by(plain):
        return factor, ""
    if upward := [axis for axis in crs.axis_info if axis.direction == "up"]:
        return upward[0].unit_conversion_factor, ""
    across = crs.axis_info[0]
    if crs.is_projected and 0.3 < across.unit_conversion_factor < 0.31:
        return across.unit_conversion_factor, "feet"
    return 1.0, ""


def _on_earth(raster: rasterio.DatasetReader, crs: CRS, path: Path) -> tuple[Box, float]:
    """The extent in degrees, and the size of the middle pixel."""
    (height, width), to_degrees = raster.shape, transformer(crs, inverse=True)
    x, y = apply(raster.transform, [0, 0, width, width], [0, height, 0, height])
    west, south, east, north = to_degrees.transform_bounds(x.min(), y.min(), x.max(), y.max())
    middle = apply(
        raster.transform, width / 2 + np.array([0, 1, 0]), height / 2 + np.array([0, 0, 1])
    )
    lon, lat = to_degrees.transform(*middle)
    pixel_m = Geod(ellps="WGS84").inv(lon[[0, 0]], lat[[0, 0]], lon[1:], lat[1:])[2].min()
    if not (pixel_m > 0 and np.isfinite([west, south, east, north]).all()):
        raise InputError(
            f"The raster {path} does not lie on the Earth in its CRS, {crs.name}. Assign the "
            "right CRS, for example with Raster > Projections > Assign Projection in QGIS."
        )
    return (west, south, east + 360 * (east < west), north), float(pixel_m)


def _needs_mask(raster: rasterio.DatasetReader, scale: float, offset_m: float) -> bool:
    flags = raster.mask_flag_enums[0]
    if flags == [MaskFlags.nodata]:
        return bool(LOWEST_M <= raster.nodata * scale + offset_m <= HIGHEST_M)
    return MaskFlags.all_valid not in flags


def _filled_parts(raster: rasterio.DatasetReader) -> Floats | None:
    """Without nodata, GDAL reads the gaps between the sources of a VRT as 0 m."""
    if raster.driver != "VRT" or MaskFlags.all_valid not in raster.mask_flag_enums[0]:
        return None
    parts = [_FILLED_PART.search(source) for source in raster.tags(1, ns="vrt_sources").values()]
    found = [part.groups() for part in parts if part]
    return np.array(found, dtype=float) if found and len(found) == len(parts) else None


def _is_filled(parts: Floats, window: Window) -> np.ndarray:
    corner, size = (window.col_off, window.row_off), (window.width, window.height)
    first, last = (
        np.clip(np.round(edge) - corner, 0, size).astype(int)
        for edge in (parts[:, :2], parts[:, :2] + parts[:, 2:])
    )
    filled = np.zeros(size[::-1], dtype=bool)
    for left, top, right, bottom in np.hstack([first, last])[(last > first).all(axis=1)]:
        filled[top:bottom, left:right] = True
    return filled


def _refuse_twins(files: list[HeightFile]) -> None:
    """Tiles often come with masks and error maps, which must not be taken for the ground."""
    seen: dict[object, HeightFile] = {}
    for file in files:
        if (twin := seen.setdefault((file.extent, file.shape), file)) is not file:
            raise InputError(
                f"{twin.path} and {file.path} cover the same area, so one of them may not hold "
                "heights. Give --dem a folder with only the elevation tiles, or name each file."
            )


def apply(step: rasterio.Affine, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
    """The operator for this differs between the versions of affine."""
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    return step.a * x + step.b * y + step.c, step.d * x + step.e * y + step.f


@lru_cache(maxsize=256)
def transformer(crs: CRS, inverse: bool = False) -> Transformer:
    """From longitude and latitude to a CRS, or back."""
    source, target = (crs, "EPSG:4326") if inverse else ("EPSG:4326", crs)
    return Transformer.from_crs(source, target, always_xy=True)


_crs = lru_cache(maxsize=256)(CRS.from_wkt)


@lru_cache(maxsize=256)
def _horizontal(crs: CRS) -> CRS:
    return crs.to_2d()


@contextmanager
def _readable(path: Path) -> Iterator[None]:
    try:
        yield
    except (RasterioError, ProjError, OSError) as error:
        cause = str(error.__cause__ or error).rstrip(".")
        raise InputError(
            f"Cannot read the raster {path}: {cause}. Check that it opens in QGIS."
        ) from error
