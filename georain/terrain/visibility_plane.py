"""A flat map of the ground around a place, on which a geodesic is a straight line."""

import math
from dataclasses import dataclass, replace

import numpy as np
from pyproj import CRS, Geod
from rasterio.windows import Window

from georain.core.arrays import Floats, Ints
from georain.terrain.elevation import Terrain
from georain.terrain.files import HeightFile, transformer

_WGS84 = Geod(ellps="WGS84")
_STEP_M = 100.0
# A projection is used only where it changes no length by more than this.
_MOST_STRETCH = 0.01


@dataclass(frozen=True)
class Plane:
    """Square pixels without end, north up. Row 0 and column 0 start at `west` and `north`."""

    crs: CRS
    west: float
    north: float
    #: The side of a pixel, in the unit of the CRS.
    pixel: float
    #: The raster that has these very pixels, if it is the whole elevation model.
    file: HeightFile | None = None

    @classmethod
    def near(cls, terrain: Terrain, position: Floats) -> "Plane":
        """The pixels of the elevation model if they are true squares there, or else of UTM."""
        if files := terrain.own_files:
            file = min(files, key=lambda file: file.pixel_m)
            step, is_alone = file.transform, len(files) == 1 and not terrain.credit
            plane = cls(file.crs, step.c, step.f, step.a, file if is_alone else None)
            is_square = step.b == step.d == 0 and math.isclose(step.a, -step.e) and step.a > 0
            if is_square and file.crs.is_projected and plane.stretch(position) < _MOST_STRETCH:
                return plane
        zone = int((position[0] + 180) % 360 // 6) + 1
        utm = CRS.from_epsg((32600 if position[1] >= 0 else 32700) + zone)
        return cls(utm, 0, 0, float(f"{terrain.pixel_m:.2g}"))

    @property
    def pixel_m(self) -> float:
        return self.pixel * self.crs.axis_info[0].unit_conversion_factor

    def with_pixel(self, pixel_m: float) -> "Plane":
        if math.isclose(pixel_m, self.pixel_m):
            return self
        return replace(self, pixel=self.pixel * pixel_m / self.pixel_m, file=None)

    def pixels(self, lonlat: Floats) -> Floats:
        """The column and row of each position. The centres of the pixels are whole numbers."""
        x, y = transformer(self.crs).transform(lonlat[..., 0], lonlat[..., 1])
        return self.from_map(np.stack([x, y], axis=-1))

    def from_map(self, xy: Floats) -> Floats:
        return (xy - [self.west, self.north]) / [self.pixel, -self.pixel] - 0.5

    def positions(self, pixels: Floats) -> Floats:
        x = self.west + (pixels[..., 0] + 0.5) * self.pixel
        y = self.north - (pixels[..., 1] + 0.5) * self.pixel
        return np.stack(transformer(self.crs, inverse=True).transform(x, y), axis=-1)

    def sides_m(self, position: Floats) -> Floats:
        """The true size of a pixel at a place, in four directions."""
        lon_deg, lat_deg = np.tile(position, (4, 1)).T
        around = _WGS84.fwd(lon_deg, lat_deg, np.arange(4) * 45.0, np.full(4, _STEP_M))[:2]
        with np.errstate(invalid="ignore"):
            steps = self.pixels(np.column_stack(around)) - self.pixels(position)
        return _STEP_M / np.hypot(*steps.T)

    def stretch(self, position: Floats) -> float:
        """The largest share by which the projection changes a length at a place."""
        change = np.abs(self.sides_m(position) / self.pixel_m - 1).max()
        return float(np.nan_to_num(change, nan=np.inf))

    def window(self, terrain: Terrain, lonlat: Floats) -> Window:
        """The pixels around some positions, without those that are far off the elevation model."""
        corners = _corners(self.pixels(lonlat))
        if self.file is not None:
            known = np.array([(0, 0), self.file.shape[::-1]])
        else:
            known = _corners(self.pixels(_overlap(terrain.extent, lonlat)))
        start, stop = np.maximum(corners[0], known[0]), np.minimum(corners[1], known[1])
        return Window(*start.tolist(), *np.maximum(stop - start, 1).tolist())

    def ground_m(self, terrain: Terrain, window: Window) -> Floats:
        if self.file is None:
            return terrain.ground_m(self.positions(centres(window)))
        with self.file.open() as raster:
            return self.file.read_m(raster, window).astype(float)


def centres(window: Window) -> Floats:
    """The column and row of each pixel, in the last axis."""
    columns = window.col_off + np.arange(window.width, dtype=float)
    rows = window.row_off + np.arange(window.height, dtype=float)
    return np.stack(np.meshgrid(columns, rows), axis=-1)


def _corners(pixels: Floats) -> Ints:
    """The first pixel and the one past the last, with a border of two."""
    return np.array([pixels.min(axis=0) - 2, pixels.max(axis=0) + 4]).astype(np.int64)


def _overlap(extent: tuple[float, ...], lonlat: Floats) -> Floats:
    """Points that span the part of an extent in degrees that is among some positions."""
    west, south, east, north = extent
    lon_deg = np.unwrap(lonlat[:, 0], period=360)
    if east - west < 180:
        lon_deg += 360 * np.round(((west + east) / 2 - lon_deg[0]) / 360)
        lon_deg = np.clip(lon_deg, west, east)
    spans = (np.linspace(v.min(), v.max(), 17) for v in (lon_deg, lonlat[:, 1].clip(south, north)))
    return np.stack(np.meshgrid(*spans), axis=-1).reshape(-1, 2)
