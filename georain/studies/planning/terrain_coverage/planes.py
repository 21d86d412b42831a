"""Choose the pixels on which the hubs are judged, and the area of each hub on them."""

import math

import numpy as np
import shapely
from pyproj import CRS, Transformer
from rasterio import windows

from georain.core.arrays import Floats, Geometries
from georain.core.errors import InputError
from georain.core.notes import Notes
from georain.geometry.geodesics import destination
from georain.geometry.outlines import only_polygons
from georain.studies.planning.terrain_coverage.raster import AvailabilityRaster
from georain.terrain import Terrain
from georain.terrain.visibility_plane import Plane

# By default a hub has at most this many pixels, which take some seconds.
_USUAL_PIXELS = 500**2
_MOST_PIXELS_A_HUB, _MOST_PIXELS_A_RASTER = 25_000_000, 200_000_000
_MOST_STRETCH = 0.1
_AZIMUTH_DEG = np.arange(0, 360, 0.5)


def search_areas(
    plane: Plane, position: Floats, fans: Geometries, crs: CRS, max_km: float
) -> Geometries:
    """The part of each of a hub's polygons that is within `max_km`, in columns and rows."""
    to_plane = Transformer.from_crs(crs.to_2d(), plane.crs, always_xy=True)
    mapped = shapely.transform(fans, to_plane.transform, interleaved=False)
    # A polygon that was cut at the antimeridian is joined again.
    whole = [
        shapely.union_all(each.geoms, grid_size=1e-4)
        if shapely.get_num_geometries(each) > 1
        else each
        for each in shapely.make_valid(mapped)
    ]
    start = np.tile(position, (len(_AZIMUTH_DEG), 1))
    rim = plane.pixels(destination(start, _AZIMUTH_DEG, np.full(len(start), max_km)))
    areas = shapely.transform(whole, plane.from_map) & shapely.Polygon(rim)
    return np.array([only_polygons(area) for area in areas], dtype=object)


def choose_planes(
    terrain: Terrain,
    positions: Floats,
    fans: Geometries,
    crs: CRS,
    max_km: float,
    resolution_m: float | None,
    notes: Notes,
) -> tuple[list[Plane], AvailabilityRaster | None]:
    """A plane for each hub. If the hubs are near enough they share one, and so one raster."""
    if not len(positions):
        return [], None

    def windows_on(planes: list[Plane]) -> list[windows.Window]:
        found = []
        for plane, position, fan in zip(planes, positions, fans[:, None], strict=True):
            edge = shapely.get_coordinates(search_areas(plane, position, fan, crs, max_km))
            found.append(plane.window(terrain, plane.positions(edge)))
        return found

    own = [Plane.near(terrain, position) for position in positions]
    sizes = zip(own, windows_on(own), strict=True)
    largest_m2 = max(window.width * window.height * plane.pixel_m**2 for plane, window in sizes)
    middle = np.abs(positions - np.median(positions, axis=0)).sum(axis=1).argmin()
    pixel_m = resolution_m or _usual_pixel_m(own[middle], terrain, largest_m2)
    if largest_m2 / pixel_m**2 > _MOST_PIXELS_A_HUB:
        raise InputError(
            f"With pixels of {pixel_m:g} m, a hub would have {largest_m2 / pixel_m**2:,.0f} of "
            f"them, over the limit of {_MOST_PIXELS_A_HUB:,}. Give a larger --resolution-m, or a "
            "smaller --max-km."
        )
    notes.remarks.append(
        f"The coverage was judged at points {pixel_m:.3g} m apart. Change that with --resolution-m."
    )

    shared = own[middle].with_pixel(pixel_m)
    if max(map(shared.stretch, positions)) < _MOST_STRETCH:
        whole = windows.union(*windows_on([shared] * len(own)))
        if whole.width * whole.height <= _MOST_PIXELS_A_RASTER:
            return [shared] * len(own), AvailabilityRaster(shared, whole)
    notes.warnings.append(
        f"The hubs lie too far apart for one raster with pixels of {pixel_m:.3g} m, so only the "
        "polygons were made. Give the hubs of one region at a time, or a larger --resolution-m."
    )
    return [plane.with_pixel(pixel_m) for plane in own], None


def _usual_pixel_m(plane: Plane, terrain: Terrain, area_m2: float) -> float:
    """A whole number of the plane's pixels, or a whole part of one where the clutter is finer."""
    finest_m = min(plane.pixel_m, terrain.clutter_pixel_m)
    ratio = max(math.sqrt(area_m2 / _USUAL_PIXELS), finest_m) / plane.pixel_m
    return plane.pixel_m * (math.ceil(ratio) if ratio >= 1 else 1 / math.floor(1.01 / ratio))
