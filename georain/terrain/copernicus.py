"""The Copernicus DEM: tiles of 1°, downloaded into the user's cache when a path needs them."""

import os
import re
import shutil
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import rasterio
from platformdirs import user_cache_path
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from georain.core.arrays import Floats
from georain.core.drafts import draft_folder
from georain.core.errors import GeorainError
from georain.core.progress import Progress, silent

__all__ = ["CREDIT", "PIXEL_M", "cache_folder", "tiles"]

#: The licence asks that every result made from these tiles carries this text.
CREDIT = (
    "produced using Copernicus WorldDEM-30 © DLR e.V. 2010-2014 and © Airbus Defence and Space "
    "GmbH 2014-2018 provided under COPERNICUS by the European Union and ESA; all rights reserved"
)
PIXEL_M = 30.0

_ADDRESS = "https://copernicus-dem-{metres}m.s3.amazonaws.com"
_ADDRESS_VARIABLE, _FOLDER_VARIABLE = "GEORAIN_COPERNICUS_URL", "GEORAIN_TILES"
# GLO-30, then GLO-90, which also has the countries that GLO-30 withholds.
_PRODUCTS_M = (30, 90)
_ROWS = 3600
# Tiles have fewer columns from each of these latitudes on.
_BANDS_DEG, _COLUMNS = (50, 60, 70, 80, 85), np.array([3600, 2400, 1800, 1200, 720, 360])
_DRAFT, _STALE_S = ".downloading-", 24 * 3600


class _Cell(NamedTuple):
    """A square of 1°, by its south-west corner."""

    south: int
    west: int

    def __str__(self) -> str:
        north_or_south, east_or_west = "NS"[self.south < 0], "EW"[self.west < 0]
        return f"{north_or_south}{abs(self.south):02}_00_{east_or_west}{abs(self.west):03}_00"

    def name(self, metres: int) -> str:
        return f"Copernicus_DSM_COG_{metres // 3}_{self}_DEM"

    @property
    def sea_name(self) -> str:
        return f"sea_{self}"


def tiles(where: Floats | tuple[float, ...], progress: Progress = silent) -> list[Path]:
    """Local GeoTIFFs that cover `where`, which are downloaded unless they are in the cache.

    `where` is an array of points, with longitude and latitude in its last axis, or a tuple
    (west, south, east, north). Open sea comes as a tile of zeros, so the files leave no gap.
    """
    cells = _cells_in(*where) if isinstance(where, tuple) else _cells_at(where)
    folder = cache_folder()
    found = {cell: _cached(cell, folder) for cell in cells}
    if missing := [cell for cell in cells if found[cell] is None]:
        found |= _fetch_all(missing, folder, progress)
    return [path for path in found.values() if path is not None]


def cache_folder() -> Path:
    override = os.environ.get(_FOLDER_VARIABLE)
    folder = Path(override).expanduser() if override else user_cache_path("georain") / "copernicus"
    # rasterio would take a relative path with a colon for a URL.
    return folder.absolute()


def _columns(south: Floats) -> Floats:
    nearest_equator_deg = np.minimum(np.abs(south), np.abs(south + 1))
    return _COLUMNS[np.digitize(nearest_equator_deg, _BANDS_DEG)]


def _cells_at(lonlat: Floats) -> list[_Cell]:
    """The tiles of the pixels around each point.

    A tile's south and east edges belong to its neighbours. Those are taken from one pixel of
    GLO-90 away, since a tile may come from either product.
    """
    lon_deg, lat_deg = np.asarray(lonlat, dtype=float).reshape(-1, 2).T
    placed = np.isfinite(lon_deg) & (np.abs(lat_deg) <= 90)
    lon_deg, lat_deg = lon_deg[placed], lat_deg[placed]
    needed = np.zeros((180, 360), dtype=bool)
    for row_deg in (lat_deg, lat_deg - 3 / _ROWS):
        south = np.maximum(np.ceil(row_deg) - 1, -90)
        for column_deg in (lon_deg, lon_deg + 3 / _columns(south)):
            needed[south.astype(int) + 90, (np.floor(column_deg).astype(int) + 180) % 360] = True
    return [_Cell(row - 90, column - 180) for row, column in np.argwhere(needed).tolist()]


def _cells_in(west: float, south: float, east: float, north: float) -> list[_Cell]:
    east += 360 * (east < west)
    lon_deg = np.append(np.arange(west, east, 0.5), east)
    lat_deg = np.clip(np.append(np.arange(south, north, 0.5), north), -90, 90)
    return _cells_at(np.stack(np.meshgrid(lon_deg, lat_deg), axis=-1))


def _cached(cell: _Cell, folder: Path) -> Path | None:
    for name in (*map(cell.name, _PRODUCTS_M), cell.sea_name):
        path = folder / f"{name}.tif"
        try:
            status = path.stat()
        except OSError:
            continue
        # A damaged file is fetched again. No coarser tile may stand in for it.
        return path if _is_intact(path, cell, status.st_size, status.st_mtime_ns) else None
    return None


@lru_cache(maxsize=4096)
def _is_intact(path: Path, cell: _Cell, *version: int) -> bool:
    return _is_tile(path, cell, every_pixel=False)


def _is_tile(path: Path, cell: _Cell, *, every_pixel: bool) -> bool:
    """Whether the file is a GeoTIFF of this square that can be read to its end."""
    with suppress(RasterioError), warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        with rasterio.open(path, driver="GTiff") as raster:
            last = Window(raster.width - 1, raster.height - 1, 1, 1)
            raster.read(1, window=None if every_pixel else last)
            square = cell.west, cell.south, cell.west + 1, cell.south + 1
            return raster.crs is not None and np.allclose(raster.bounds, square, atol=0.02, rtol=0)
    return False


def _fetch_all(cells: list[_Cell], folder: Path, progress: Progress) -> dict[_Cell, Path]:
    stage, paths = "Downloading Copernicus tiles", {}
    with _scratch(folder) as scratch:
        server = _Server(scratch, len(cells))
        for done, cell in enumerate(cells):

            def report(fraction: float, done: int = done) -> None:
                progress(stage, (done + fraction) / len(cells))

            report(0)
            # Another process may have fetched it in the meantime.
            paths[cell] = _cached(cell, folder) or _store(server.fetch(cell, report), folder)
            server.remaining -= 1
    progress(stage, 1)
    return paths


@contextmanager
def _scratch(folder: Path) -> Iterator[Path]:
    """A private folder in the cache, so that no run ever sees part of a tile."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for left_by_a_crash in folder.glob(f"{_DRAFT}*"):
            with suppress(OSError):
                if time.time() - left_by_a_crash.stat().st_mtime > _STALE_S:
                    shutil.rmtree(left_by_a_crash)
        with draft_folder(folder, _DRAFT) as scratch:
            yield scratch
    except OSError as error:
        raise GeorainError(
            f"Cannot store the Copernicus tiles in {folder}: {error.strerror or error}. "
            f"Set {_FOLDER_VARIABLE} to a writable folder with 50 MB free for each tile."
        ) from error


def _store(draft: Path, folder: Path) -> Path:
    path = folder / draft.name
    try:
        draft.replace(path)
    except PermissionError:
        # Windows will not replace a file that another run is already reading.
        if not path.exists():
            raise
    return path


class _Server:
    """The service, or a mirror of it."""

    def __init__(self, scratch: Path, remaining: int) -> None:
        self.scratch, self.remaining = scratch, remaining
        self.address = os.environ.get(_ADDRESS_VARIABLE, "").strip().rstrip("/") or _ADDRESS
        self._lists: dict[int, set[str]] = {}

    def fetch(self, cell: _Cell, report: Callable[[float], None]) -> Path:
        """The best tile of this square, as a checked file in the scratch folder."""
        # The HTTP modules are slow to import, and most runs never need them.
        from georain.terrain.download import TransferError, download

        self._check_address(cell)
        for metres in _PRODUCTS_M:
            name = cell.name(metres)
            url, draft = self.url(metres, f"{name}/{name}.tif"), self.scratch / f"{name}.tif"
            try:
                download(url, draft, report)
            except TransferError as error:
                # A wrong address or a partial mirror gives the same answer as open sea does.
                if error.status in (403, 404) and name not in self._listed(metres, cell):
                    continue
                raise self._error(cell, f"{url}: {error}") from error
            if not _is_tile(draft, cell, every_pixel=True):
                raise self._error(cell, f"{url}: the file is damaged, or is not this tile")
            return draft
        return _write_sea(cell, self.scratch / f"{cell.sea_name}.tif")

    def url(self, metres: int, file: str) -> str:
        return f"{self.address.replace('{metres}', str(metres))}/{file}"

    def _listed(self, metres: int, cell: _Cell) -> set[str]:
        from georain.terrain.download import TransferError, download

        if metres not in self._lists:
            url, path = self.url(metres, "tileList.txt"), self.scratch / "tileList.txt"
            unknown = f"the server lacks it, and only {url} can tell whether it is sea, but"
            try:
                download(url, path, lambda fraction: None)
            except TransferError as error:
                raise self._error(cell, f"{unknown} {error}") from error
            pattern = rf"Copernicus_DSM_COG_{metres // 3}_\w+_DEM"
            if not (names := re.findall(pattern, path.read_text("latin-1"))):
                raise self._error(cell, f"{unknown} that file lists no tile of GLO-{metres}")
            self._lists[metres] = set(names)
        return self._lists[metres]

    def _check_address(self, cell: _Cell) -> None:
        if self.address.lower() == "off":
            raise GeorainError(
                f"The Copernicus tile {cell.name(30)} is not in {self.scratch.parent}, and "
                f"{_ADDRESS_VARIABLE}=off forbids downloads. Copy the tile there, remove that "
                "variable, or give --dem a file of your own."
            )
        if not re.match(r"https?://[^/]", self.address, re.IGNORECASE):
            raise GeorainError(
                f"{_ADDRESS_VARIABLE} is {self.address!r}, but it must start with http:// or "
                "https://. To use tiles on a disk, give their folder to --dem."
            )

    def _error(self, cell: _Cell, cause: str) -> GeorainError:
        mirror = "" if self.address == _ADDRESS else f" and {_ADDRESS_VARIABLE}"
        others = f" (the first of {self.remaining} that are missing)" if self.remaining > 1 else ""
        return GeorainError(
            f"Cannot download the Copernicus tile {cell}{others}: {cause}. Check your internet "
            f"connection{mirror}, and run the command again. Complete tiles are kept in "
            f"{self.scratch.parent}. To work offline, give --dem a file of your own."
        )


def _write_sea(cell: _Cell, path: Path) -> Path:
    """A tile of zeros on GLO-30's grid. No pixel is written, so the file is tiny."""
    columns = int(_columns(np.array(cell.south)))
    width_deg, height_deg = 1 / columns, 1 / _ROWS
    west, north = cell.west - width_deg / 2, cell.south + 1 + height_deg / 2
    with rasterio.open(
        path,
        "w",
        driver="GTiff",
        count=1,
        height=_ROWS,
        width=columns,
        dtype="float32",
        crs="EPSG:4326",
        transform=rasterio.Affine(width_deg, 0, west, 0, -height_deg, north),
        tiled=True,
        sparse_ok=True,
    ):
        return path
