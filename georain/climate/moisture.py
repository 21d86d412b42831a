"""ITU-R's maps of water vapour, cloud, wet refractivity and temperature, for Earth stations.

They are small, so each is read from itur when it is first needed, and is kept only in memory.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from georain.climate.itu_maps import itur_grid
from georain.core.arrays import Floats, Ints, Values

#: The percentages of the year for which P.836-6 and P.840-8 have a map.
_LEVELS = np.array([0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5, 10, 20, 30, 50, 60, 70, 80, 90, 95, 99])
_SHAPE, _STEP_DEG = (161, 321), 1.125


def temperature_k(lon_deg: Floats, lat_deg: Floats) -> Floats:
    """The annual mean at the surface, by Recommendation ITU-R P.1510-1."""
    return _from_south_west("1510/v1_t_annual", lon_deg, lat_deg)


def wet_refractivity(lon_deg: Floats, lat_deg: Floats) -> Floats:
    """The median of N_wet, by Recommendation ITU-R P.453-14."""
    return _from_south_west("453/v13_nwet_annual_50", lon_deg, lat_deg)


def cloud_liquid_kg_m2(lon_deg: Floats, lat_deg: Floats, percent: Values) -> Floats:
    """The liquid water that is exceeded for `percent`, by Recommendation ITU-R P.840-8."""

    def at_level(level: str, rows: Ints) -> Floats:
        nodes, weights = _around(lon_deg[rows], lat_deg[rows])
        return (weights * _filled(f"840/v7_lred_{level}")[nodes]).sum(axis=0)

    return _between_levels(at_level, percent, np.zeros(len(lon_deg)))


def water_vapour(lon_deg: Floats, lat_deg: Floats, altitude_km: Floats, percent: Values) -> Floats:
    """Two rows, by Recommendation ITU-R P.836-6: the density in g/m³, and the column in kg/m²."""

    def at_level(level: str, rows: Ints) -> Floats:
        nodes, weights = _around(lon_deg[rows], lat_deg[rows])
        density, column, scale_km = (
            _filled(f"836/v6_{name}_{level}")[nodes] for name in ("rho", "v", "vsch")
        )
        weights *= np.exp((_ground_at_nodes_km()[nodes] - altitude_km[rows]) / scale_km)
        return np.stack([(weights * density).sum(axis=0), (weights * column).sum(axis=0)])

    return _between_levels(at_level, percent, np.zeros((2, len(lon_deg))))


def _between_levels(
    at_level: Callable[[str, Ints], Floats], percent: Values, total: Floats
) -> Floats:
    """Interpolate in ln p, into `total`. Only the maps that have any weight are read."""
    place = np.interp(np.log(percent), np.log(_LEVELS), np.arange(len(_LEVELS)))
    place = np.broadcast_to(place, total.shape[-1])
    for index in range(
        int(place.min(initial=len(_LEVELS))), int(np.ceil(place.max(initial=0))) + 1
    ):
        weight = 1 - np.abs(place - index)
        if (rows := np.flatnonzero(weight > 1e-12)).size:
            total[..., rows] += weight[rows] * at_level(
                f"{_LEVELS[index]:g}".replace(".", ""), rows
            )
    return total


def _around(lon_deg: Floats, lat_deg: Floats) -> tuple[Ints, Floats]:
    return _corners((90 - lat_deg) / _STEP_DEG, lon_deg % 360 / _STEP_DEG, _SHAPE)


def _from_south_west(name: str, lon_deg: Floats, lat_deg: Floats) -> Floats:
    nodes, weights = _corners((lat_deg + 90) / 0.75, (lon_deg + 180) % 360 / 0.75, (241, 481))
    return (weights * _filled(name)[nodes]).sum(axis=0)


def _corners(row: Floats, column: Floats, shape: tuple[int, int]) -> tuple[Ints, Floats]:
    """The four nodes around each point, as indices into a flat grid, and their bilinear weights."""
    height, width = shape
    top, left = np.clip(row.astype(int), 0, height - 2), np.clip(column.astype(int), 0, width - 2)
    down, right = row - top, column - left
    weights = [(1 - down) * (1 - right), (1 - down) * right, down * (1 - right), down * right]
    return top * width + left + np.array([[0], [1], [width], [width + 1]]), np.stack(weights)


@cache
def _filled(name: str) -> Floats:
    """A flat grid. ITU's maps have gaps at 88.875° N, which take the mean of the rows beside."""
    grid = itur_grid(name).astype(float)
    grid[1] = np.where(np.isnan(grid[1]), (grid[0] + grid[2]) / 2, grid[1])
    return grid.ravel()


@cache
def _ground_at_nodes_km() -> Floats:
    """P.836's own ground heights, interpolated as in P.1144. They start 0.5° outside the globe."""
    ground_km = itur_grid("836/v6_topo_0dot5")
    for nodes in _SHAPE:
        place = 1 + np.arange(nodes) * _STEP_DEG / 0.5
        taps = place.astype(int) + np.arange(-1, 3)[:, None]
        x = np.abs(place - taps)
        weights = np.where(x <= 1, (1.5 * x - 2.5) * x**2 + 1, ((2.5 - 0.5 * x) * x - 4) * x + 2)
        # This also swaps the axes, so the second pass runs along the other one.
        ground_km = np.einsum("tn,tnk->kn", weights, ground_km.take(taps, axis=0, mode="clip"))
    return ground_km.ravel()
