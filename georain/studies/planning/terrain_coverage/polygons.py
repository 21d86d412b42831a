"""From the pixels of a hub to its polygon for each target, with its figures."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely
from pyproj import CRS
from shapely.affinity import translate

from georain.core.arrays import Bools, Floats, Geometries
from georain.core.verdicts import Limit
from georain.geometry.outlines import in_crs, only_polygons, outline
from georain.studies.network.steps import Context, Paths
from georain.studies.planning.max_range import all_not_checked
from georain.studies.planning.terrain_coverage.pixels import HubPixels, Sight, links_to
from georain.terrain.visibility_plane import centres

_LEAST_PERCENT = 1e-12


class Covered(NamedTuple):
    """One hub at one target."""

    polygon: shapely.MultiPolygon
    #: Up to the nearest pixel that is not covered; infinite if its range in rain has none.
    range_km: float
    max_range_km: float
    area_km2: float
    shadow_km2: float
    unknown_km2: float
    limited_by: str
    not_checked: str
    flags: int
    #: The share of its pixels whose path is reached by a building or a tree near an end.
    near_clutter: float

    @classmethod
    def dtypes(cls) -> dict[str, Any]:
        numbers = {float: np.float64, int: np.int64}
        return {name: numbers.get(kind, object) for name, kind in cls.__annotations__.items()}


def covered(
    hub: Paths, pixels: HubPixels, areas: Geometries, targets: Floats, crs: CRS, context: Context
) -> Iterator[Covered]:
    """Each of `areas` is the range in rain for one target, in the columns and rows of the plane."""
    plane, window, position = pixels.plane, pixels.window, hub["a"][0]
    corner = np.array([window.col_off, window.row_off])
    centre, side_km = plane.pixels(position), plane.sides_m(position).mean() / 1000
    searched = shapely.box(*corner - 0.5, *corner + np.array([window.width, window.height]) - 0.5)

    is_shadow = np.isin(pixels.sight, [Sight.LACKS_CLEARANCE, Sight.BLOCKED])
    for target, area in zip(targets, areas, strict=True):
        # The logarithm of the outage is close to linear in the distance.
        outage_percent = np.maximum(pixels.outage_percent, _LEAST_PERCENT)
        spare = np.log(np.round(100 - target, 10)) - np.log(outage_percent)
        polygon = only_polygons(translate(outline(spare), *corner) & area)
        corners = shapely.get_coordinates(polygon)

        is_inside, beyond = pixels.inside(area), area - searched
        unknown = (is_inside & (pixels.sight == Sight.UNKNOWN)).sum() + beyond.area
        nearest, limited_by = _first_limit(hub, pixels, is_inside & ~(spare >= 0), target, context)
        if beyond.distance(shapely.Point(centre)) < nearest:
            nearest, limited_by = beyond.distance(shapely.Point(centre)), ""
        sights = pixels.sight[is_inside & (spare >= 0)]
        yield Covered(
            in_crs(polygon.segmentize(2), plane.positions, crs),
            nearest * side_km,
            np.hypot(*(corners - centre).T).max(initial=0) * side_km,
            polygon.area * side_km**2,
            (is_inside & is_shadow).sum() * side_km**2,
            unknown * side_km**2,
            limited_by,
            ",".join(all_not_checked([*pixels.not_checked, "terrain" if unknown else ""])),
            pixels.flags,
            (sights == Sight.NEAR_CLUTTER).sum() / max(len(sights), 1),
        )


def _first_limit(
    hub: Paths, pixels: HubPixels, is_missed: Bools, target: float, context: Context
) -> tuple[float, str]:
    """The distance in pixels up to which all are covered, and what limits a link to the next."""
    if not is_missed.any():
        return np.inf, ""
    missed = centres(pixels.window)[is_missed]
    distances = np.hypot(*(missed - pixels.plane.pixels(hub["a"][0])).T)
    first = distances.argmin()
    sight = pixels.sight[is_missed][first]
    limited_by: str = "" if sight == Sight.UNKNOWN else Limit.TERRAIN
    if sight <= Sight.NEAR_CLUTTER:
        b = pixels.plane.positions(missed[[first]])
        limited_by = links_to(hub, b, context, target_percent=np.array([target]))["limited_by"][0]
    return max(distances[first] - 1, 0), limited_by
