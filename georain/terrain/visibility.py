"""What an antenna can see: the shadow of the ground and its clutter, at every pixel around it."""

from dataclasses import dataclass

import numpy as np
from rasterio.windows import Window

from georain.core.arrays import Bools, Floats
from georain.terrain.elevation import Terrain
from georain.terrain.visibility_plane import Plane, centres
from georain.terrain.visibility_sweep import Heights, shadow_m

__all__ = ["Viewshed", "viewshed"]

# This keeps one view within about 1 GB.
_MOST_PIXELS = 9_000_000
# A sweep and an exact profile differ by less than this, once the pixels around are allowed for.
_SLACK_M = 3.0
_AROUND = np.mgrid[-1:2, -1:2].reshape(2, -1).T


@dataclass(frozen=True)
class Viewshed:
    """Heights are above sea level, at the centres of the pixels."""

    plane: Plane
    window: Window
    ground_m: Floats
    #: The least altitude that is seen over the known obstacles.
    shadow_m: Heights
    #: Whether the ground is known under the whole path.
    is_known: Bools

    def line_of_sight(self, height_m: float) -> Floats:
        """For a target at this height above the ground: 1 if seen, 0 if hidden, NaN if unknown."""
        is_hidden = self.ground_m + height_m < self.shadow_m
        return np.where(is_hidden, 0.0, np.where(self.is_known, 1.0, np.nan))

    def surely_hides(self, lonlat: Floats, altitude_m: Floats) -> Bools:
        """Whether each target is so deep in the shadow that its own profile is not needed."""
        corner = self.window.col_off, self.window.row_off
        nearest = np.round(self.plane.pixels(lonlat) - corner).astype(np.int64)
        last, least_m = np.array(self.shadow_m.shape[::-1]) - 1, np.full(len(lonlat), np.inf)
        for step in _AROUND:
            column, row = np.clip(nearest + step, 0, last).T
            least_m = np.minimum(least_m, self.shadow_m[row, column])
        return altitude_m < least_m - _SLACK_M


def viewshed(
    terrain: Terrain,
    position: Floats,
    altitude_m: float,
    area: Floats,
    *,
    earth_radius_km: float,
    near_end_m: float = 0.0,
) -> Viewshed:
    """The view from an antenna over the pixels around `area`, which holds positions on its edge.

    The Earth has the given effective radius. Clutter within `near_end_m` of either end of a path
    does not count. The pixels are those of the finest raster, unless there would be too many.
    """
    plane, area = Plane.near(terrain, position), np.vstack([position, area])
    if terrain.clutter_pixel_m < 0.9 * plane.pixel_m:
        plane = plane.with_pixel(plane.pixel_m / round(plane.pixel_m / terrain.clutter_pixel_m))
    window = plane.window(terrain, area)
    if (too_fine := np.sqrt(window.width * window.height / _MOST_PIXELS)) > 1:
        plane = plane.with_pixel(plane.pixel_m * np.ceil(too_fine))
        window = plane.window(terrain, area)

    side_m = float(plane.sides_m(position).mean())
    column, row = plane.pixels(position) - (window.col_off, window.row_off)
    east_m = ((np.arange(window.width) - column) * side_m).astype(np.float32)
    south_m = ((np.arange(window.height) - row) * side_m).astype(np.float32)
    square_m2 = east_m**2 + south_m[:, None] ** 2
    # The altitude of a level ray from the antenna, as the Earth falls away under it.
    level_m = square_m2 / np.float32(2000 * earth_radius_km) + np.float32(altitude_m)

    def sweep(rise_m: Heights, gap_m: float = 0.0) -> Heights:
        return shadow_m(rise_m, (row, column), (side_m, side_m), gap_m)

    ground_m = plane.ground_m(terrain, window)
    rise_m = ground_m.astype(np.float32) - level_m
    is_known = ~np.isnan(rise_m)
    if not is_known.all():
        is_known &= ~np.isnan(sweep(rise_m))
        # A pit hides nothing.
        rise_m = np.nan_to_num(rise_m, nan=-1e5)
    grazing_m = sweep(rise_m)
    if terrain.has_clutter:
        clutter_m = terrain.clutter_m(plane.positions(centres(window)))
        rise_m += np.where(square_m2 < near_end_m**2, 0, clutter_m)
        grazing_m = np.maximum(grazing_m, sweep(rise_m, near_end_m))
    return Viewshed(plane, window, ground_m, grazing_m + level_m, is_known)
