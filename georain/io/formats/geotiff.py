"""Cloud-optimised GeoTIFFs, written block by block, with a QGIS style beside them."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rasterio
import rasterio.shutil
from pyproj import CRS
from rasterio.windows import Window

from georain.core.arrays import Floats
from georain.io.files.input_files import RASTER_ENDINGS
from georain.io.files.safe_write import publish_all, scratch_beside
from georain.io.styles import qml
from georain.io.styles.layers import availability_style

NODATA = -9999.0
_BLOCK = 256
# Matplotlib's viridis, from light to dark.
_RAMP = ("#fde725", "#7ad151", "#22a884", "#2a788e", "#414487", "#440154")


@dataclass(frozen=True)
class Grid:
    """Square pixels, north up, from the north-west corner."""

    crs: CRS
    west: float
    north: float
    pixel: float
    width: int
    height: int

    def windows(self) -> Iterator[Window]:
        for top in range(0, self.height, _BLOCK):
            for left in range(0, self.width, _BLOCK):
                yield Window(
                    left, top, min(_BLOCK, self.width - left), min(_BLOCK, self.height - top)
                )

    def transform(self, window: Window) -> rasterio.Affine:
        west, north = (
            self.west + window.col_off * self.pixel,
            self.north - window.row_off * self.pixel,
        )
        return rasterio.Affine(self.pixel, 0, west, 0, -self.pixel, north)

    def centres(self, window: Window) -> Floats:
        """The x and y of a window's pixels, row by row."""
        row, column = np.mgrid[window.toslices()].reshape(2, -1) + 0.5
        return np.column_stack([self.west + column * self.pixel, self.north - row * self.pixel])


def style_path(path: Path) -> Path:
    return path.with_suffix(".qml")


def has_user_style(path: Path) -> bool:
    """Whether the map's style file exists, and is not exactly as georain writes it."""
    style = style_path(path)
    if not os.path.lexists(style):
        return False
    if not style.is_file():
        return True
    with suppress(OSError), style.open("rb") as file:
        if file.read(1 << 16) == availability_style().encode():
            return False
    return not qml.is_raster_document(style, _RAMP)


def raster_sidecars(path: Path) -> list[Path]:
    """The statistics, pyramids and mask that GDAL takes as part of the raster at `path`."""
    return list(filter(os.path.isfile, (Path(f"{path}{ending}") for ending in RASTER_ENDINGS)))


def write_cog(
    path: Path,
    grid: Grid,
    bands: Sequence[str],
    units: Sequence[str],
    values_in: Callable[[Window], Floats],
    tags: Callable[[], Mapping[str, str]],
    shown: int,
    classes: str | None = None,
) -> list[tuple[float, float]]:
    """Write a Cloud-optimised GeoTIFF, and its style unless the user has one of that name.

    `values_in` gives a row for each pixel and a column for each band, with NaN for nodata.

    `tags` is called after all values are computed. The style shows band `shown`, counted from 0.
    `classes` is a style to use instead, for values that must not be averaged in the overviews.
    Returns the minimum and the maximum of each band.
    """
    low, high = np.full((2, len(bands)), np.nan)
    with scratch_beside(path) as scratch:
        with rasterio.open(
            scratch / "blocks.tif",
            "w",
            driver="GTiff",
            width=grid.width,
            height=grid.height,
            count=len(bands),
            dtype="float32",
            crs=grid.crs.to_wkt(),
            transform=grid.transform(Window(0, 0, 1, 1)),
            nodata=NODATA,
            tiled=True,
            compress="deflate",
            zlevel=1,
            bigtiff="IF_SAFER",
        ) as raster:
            for window in grid.windows():
                values = values_in(window)
                low, high = (
                    np.fmin(low, np.fmin.reduce(values)),
                    np.fmax(high, np.fmax.reduce(values)),
                )
                block = np.nan_to_num(values, nan=NODATA).T.reshape(-1, window.height, window.width)
                raster.write(block.astype(np.float32), window=window)
            raster.descriptions, raster.units = bands, units
            raster.update_tags(**tags())
        _copy_as_cog(
            scratch / "blocks.tif", scratch / "map.tif", "nearest" if classes else "average"
        )

        style = classes or _ramp_style(shown + 1, low[shown], high[shown], units[shown])
        (scratch / "map.qml").write_text(style, encoding="utf-8")
        drafts = {path: scratch / "map.tif"}
        if not has_user_style(path):
            drafts[style_path(path)] = scratch / "map.qml"
        # With the pyramids of an earlier map, a GIS would show that map's values.
        publish_all(drafts, stale=raster_sidecars(path))
    return list(zip(low.tolist(), high.tolist(), strict=True))


def _ramp_style(band: int, low: float, high: float, unit: str) -> str:
    low, high = np.nan_to_num([low, high])
    stops = np.linspace(low, max(high, low + 1e-3), len(_RAMP))
    decimals = max(0, 1 - int(np.floor(np.log10(stops[1] - stops[0]))))
    labels = (f"{stop:.{decimals}f} {unit}" for stop in stops)
    return qml.raster_document(band, zip(stops.tolist(), labels, _RAMP, strict=True))


def _copy_as_cog(source: Path, target: Path, resampling: str) -> None:
    try:
        rasterio.shutil.copy(
            source,
            target,
            driver="COG",
            compress="deflate",
            predictor="yes",
            resampling=resampling,
            bigtiff="IF_SAFER",
        )
    except Exception as error:  # rasterio has no public class for the GDAL errors of a copy.
        raise OSError(str(error)) from error
