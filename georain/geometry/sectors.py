"""Build polygons around a centre from the range along each azimuth."""

import numpy as np
import shapely
from pyproj import CRS, Transformer

from georain.core.arrays import Floats, Geometries
from georain.geometry.geodesics import WGS84, destination

_RADIAL = np.linspace(1, 0, 9)[1:]


def fan_area_km2(centre: Floats, azimuth_deg: Floats, reach_km: Floats) -> Floats:
    """The area of each row's sector, on the sphere that fits the ellipsoid at its centre."""
    radius_km = WGS84.b / 1000 / (1 - WGS84.es * np.sin(np.radians(centre[:, 1:])) ** 2)
    per_radian = 2 * (radius_km * np.sin(reach_km / radius_km / 2)) ** 2
    return np.trapezoid(per_radian, np.radians(azimuth_deg), axis=1)


def fan_polygons(centre: Floats, azimuth_deg: Floats, reach_km: Floats, crs: CRS) -> Geometries:
    """A polygon for each row. A sector of less than 360° is joined to its centre by geodesics.

    Where the CRS has a seam at the antimeridian, a polygon that crosses it is cut in two.
    """
    full_circle = azimuth_deg[:, -1] - azimuth_deg[:, 0] > 360 - 1e-6
    polygons = np.empty(len(centre), dtype=object)
    polygons[full_circle] = _polygons(
        centre[full_circle], azimuth_deg[full_circle, :-1], reach_km[full_circle, :-1], crs
    )

    azimuth_deg, reach_km = azimuth_deg[~full_circle], reach_km[~full_circle]
    inward, outward = np.ones_like(_RADIAL), np.ones(len(_RADIAL) - 1)
    polygons[~full_circle] = _polygons(
        centre[~full_circle],
        np.hstack([azimuth_deg, azimuth_deg[:, -1:] * inward, azimuth_deg[:, :1] * outward]),
        np.hstack([reach_km, reach_km[:, -1:] * _RADIAL, reach_km[:, :1] * _RADIAL[-2::-1]]),
        crs,
    )
    return polygons


def _polygons(centre: Floats, azimuth_deg: Floats, reach_km: Floats, crs: CRS) -> Geometries:
    if not len(centre):
        return np.empty(0, dtype=object)
    to_crs = Transformer.from_crs("EPSG:4326", crs.to_2d(), always_xy=True)

    def projected(position: Floats) -> Floats:
        return np.stack(to_crs.transform(position[..., 0], position[..., 1]), axis=-1)

    start = np.repeat(centre, reach_km.shape[1], axis=0)
    rings = destination(start, azimuth_deg.ravel(), reach_km.ravel()).reshape(len(centre), -1, 2)
    xy = projected(rings)
    polygons = shapely.polygons(xy)
    jump = np.abs(xy[..., 0] - np.roll(xy[..., 0], 1, axis=1)).max(axis=1)
    for row in np.flatnonzero(jump > (180 if crs.is_geographic else 1e7)):
        polygons[row] = shapely.transform(_cut_at_antimeridian(rings[row]), projected)
    return polygons


def _cut_at_antimeridian(ring: Floats) -> shapely.Geometry:
    lon_deg, lat_deg = np.vstack([ring, ring[:1]]).T
    outline = np.column_stack([np.unwrap(lon_deg, period=360), lat_deg])
    if abs(outline[-1, 0] - outline[0, 0]) > 180:
        # The ring encloses a pole, so close it along the top or bottom edge of the map.
        pole_deg = np.copysign(90, lat_deg[0])
        outline = np.vstack([outline, [outline[-1, 0], pole_deg], [outline[0, 0], pole_deg]])
    copies = shapely.make_valid(shapely.polygons([outline + [x, 0] for x in (-360, 0, 360)]))  # noqa: RUF005
    parts = shapely.get_parts(
        shapely.union_all(copies, grid_size=1e-10) & shapely.box(-180, -90, 180, 90)
    )
    return shapely.union_all(parts[shapely.get_dimensions(parts) == 2])
