"""A hub's view, against geometry, against exact profiles, and against an independent table."""

import numpy as np
import pytest

from georain.options import Options
from georain.propagation.obstruction import obstruction
from georain.terrain import Terrain
from georain.terrain.visibility import viewshed
from georain.terrain.visibility_plane import centres
from tests.support import reference, shared
from tests.terrain.surfaces import HUB, hills, position, write_surface

RADIUS_KM = 6371 * 4 / 3


def view_of(terrain, mast_m, half_m, hub=HUB):
    around = position(*np.array([[-1, -1, 1, 1], [-1, 1, -1, 1]]) * half_m, hub)
    altitude_m = terrain.ground_m(hub) + mast_m
    return viewshed(
        terrain, np.array(hub), altitude_m, around, earth_radius_km=RADIUS_KM, near_end_m=50
    )


def sight_at(view, lonlat, height_m):
    corner = view.window.col_off, view.window.row_off
    column, row = np.round(view.plane.pixels(lonlat) - corner).astype(int).T
    return view.line_of_sight(height_m)[row, column]


def compared(terrain, view, mast_m, height_m):
    """At random pixels: the sweep's sight, whether it is sure, and the exact sight."""
    pixels = centres(view.window)[view.is_known]
    b = view.plane.positions(np.random.default_rng(0).choice(pixels, 1500))
    a = np.broadcast_to(HUB, b.shape)
    altitudes_m = terrain.ground_m(a) + mast_m, terrain.ground_m(b) + height_m
    exact = ~obstruction(terrain, a, b, *altitudes_m, np.ones(len(b)), Options()).is_blocked
    return sight_at(view, b, height_m) == 1, view.surely_hides(b, altitudes_m[1]), exact


def test_a_smooth_earth_ends_at_the_radio_horizon(tmp_path):
    dem = write_surface(tmp_path / "sea.tif", lambda east, north: 0.0, half_m=40_000, pixels=400)
    view, azimuth = view_of(Terrain.open(dem), 25, 39_000), np.arange(0, 6.3, 0.1)
    horizon_m = 4122 * (np.sqrt(25) + np.sqrt(9))
    for distance_m, expected in ((horizon_m - 300, 1), (horizon_m + 300, 0)):
        targets = position(distance_m * np.sin(azimuth), distance_m * np.cos(azimuth))
        assert (sight_at(view, targets, 9) == expected).all()


@pytest.mark.parametrize("crs", ["EPSG:32632", "EPSG:4326", "EPSG:3857", "EPSG:3035"])
def test_it_agrees_with_exact_profiles_in_any_crs(tmp_path, crs):
    terrain = Terrain.open(write_surface(tmp_path / "hills.tif", hills, crs))
    seen, surely_hidden, exact = compared(terrain, view_of(terrain, 20, 3500), 20, 5)
    assert 0.2 < exact.mean() < 0.8
    assert (seen == exact).mean() > 0.99
    assert not (surely_hidden & exact).any()
    assert surely_hidden.sum() > 0.6 * (~exact).sum()


def test_clutter_hides_except_near_an_end(tmp_path):
    def rings(east_m, north_m):
        distance_m = np.hypot(east_m, north_m)
        return 40.0 * ((np.abs(distance_m - 25) < 10) | (np.abs(distance_m - 300) < 10))

    ground = write_surface(tmp_path / "ground.tif", lambda east, north: 0.0, half_m=500, pixels=50)
    clutter = write_surface(tmp_path / "clutter.tif", rings, half_m=500)
    view = view_of(Terrain.open(ground, clutter), 20, 450)
    targets = position(np.array([200, 325, 400]) * 0.6, np.array([200, 325, 400]) * 0.8)
    assert sight_at(view, targets, 10).tolist() == [1, 1, 0]


def test_ground_behind_a_gap_is_unknown_unless_it_is_hidden(tmp_path):
    def ground_m(east_m, north_m):
        wall = (np.abs(east_m - 2000) < 100) & (north_m > 0)
        return np.where(np.abs(east_m - 1000) < 100, np.nan, 200.0 * wall)

    view = view_of(Terrain.open(write_surface(tmp_path / "gap.tif", ground_m)), 20, 3500)
    targets = position([500, 1000, 3000, 3000], [0, 0, -500, 500])
    np.testing.assert_array_equal(sight_at(view, targets, 10), [1, np.nan, np.nan, 0])


def test_the_reference_targets_of_big_tujunga():
    table = reference("line_of_sight")
    terrain = Terrain.open(shared("link-design/dem/big_tujunga_30m.tif"))
    view = view_of(terrain, 30, 40_000, (table.lon1[0], table.lat1[0]))
    seen = sight_at(view, table[["lon2", "lat2"]].to_numpy(), 20)
    assert (seen == table.visible).mean() >= 0.998
