"""Many paths over an elevation model."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from georain.options import Options
from georain.propagation.obstruction import diffraction_db, obstruction, path_profile
from georain.terrain import Terrain
from tests.support import reference, shared
from tests.terrain.hills import CENTRE, places, ridge, rolling, save_dem
from tests.terrain.tables import assert_figures


def real(name):
    return Terrain.open(shared(f"link-design/dem/{name}.tif"))


def on_masts(terrain, a, b, height_a_m=20, height_b_m=20):
    return terrain, a, b, terrain.ground_m(a) + height_a_m, terrain.ground_m(b) + height_b_m


def judged(paths, frequency_ghz=11.0):
    return obstruction(*paths, np.full(len(paths[1]), frequency_ghz), Options())


@pytest.fixture(scope="module")
def hills(tmp_path_factory):
    terrain = Terrain.open(save_dem(tmp_path_factory.mktemp("dem") / "d.tif", rolling))
    return on_masts(terrain, places(1500, 1), places(1500, 2))


def test_the_reference_paths_over_real_ground():
    for name, rows in reference("clearance_dem").groupby("dem"):
        terrain = real(name)
        for row in rows.itertuples():
            steps = int(np.ceil(1000 * row.length_km / row.step_m))
            profile = terrain.profile((row.lon1, row.lat1), (row.lon2, row.lat2), steps)
            assert_figures(row, profile.distance_km, profile.ground_m)


def test_line_of_sight_agrees_with_the_reference_and_with_grass():
    rows = reference("line_of_sight")
    ends = rows[["lon1", "lat1"]].to_numpy(), rows[["lon2", "lat2"]].to_numpy()
    found = judged(on_masts(real("big_tujunga_30m"), *ends, 30, 20))
    assert np.mean(found.is_blocked != rows.visible) >= 0.99
    assert np.mean(found.is_blocked != rows.grass_viewshed) >= 0.99
    assert np.median(np.abs(found.clearance_m - rows.least_clearance_m)) < 0.01


def test_a_reversed_path_has_the_same_figures(hills):
    terrain, a, b, altitude_a_m, altitude_b_m = hills
    there, back = judged(hills), judged((terrain, b, a, altitude_b_m, altitude_a_m))
    assert 0.1 < there.is_blocked.mean() < 0.9
    assert_allclose(back.clearance_f1, there.clearance_f1, atol=1e-6)
    assert_allclose(back.raise_b_m, there.raise_a_m, atol=1e-4)
    assert_allclose(back.worst_at_km, there.shape.length_km - there.worst_at_km, atol=1e-9)
    assert_allclose(back.diffraction_db(11), there.diffraction_db(11), atol=1e-5)


def test_a_batch_equals_the_drawn_profile_of_each_path(hills):
    terrain, *ends = hills
    found = judged(hills)
    for row in range(0, 1500, 100):
        drawn = path_profile(terrain, *(values[row] for values in ends), 11)
        inner_m = drawn.clearance_m[1:-1]
        assert found.clearance_m[row] == pytest.approx(inner_m.min())
        assert found.clearance_f1[row] == pytest.approx((inner_m / drawn.fresnel_m[1:-1]).min())


def test_the_quick_loss_seldom_overstates_the_shielding():
    terrain, random = real("big_tujunga_30m"), np.random.default_rng(3)
    paths = on_masts(terrain, *random.uniform((-118.33, 34.25), (-117.98, 34.39), (2, 2000, 2)))
    excess_db = diffraction_db(*paths, 11.0) - judged(paths).diffraction_db(11.0)
    assert np.percentile(excess_db, 99) < 0.5
    assert np.percentile(excess_db, 5) > -1


def test_the_quick_loss_of_repeated_and_reversed_paths(hills):
    terrain, *ends = hills
    frequency_ghz = np.repeat([6.0, 38.0], 1500)
    both = (np.concatenate([ends[i], ends[j]]) for i, j in ((0, 1), (1, 0), (2, 3), (3, 2)))
    found_db = diffraction_db(terrain, *both, frequency_ghz)
    for row in range(0, 3000, 70):
        alone = (values[[row % 1500]] for values in ends)
        assert_allclose(found_db[row], diffraction_db(terrain, *alone, frequency_ghz[row]))
    assert np.mean(found_db[1500:] > found_db[:1500]) > 0.3


def test_unknown_ground_shields_nothing(tmp_path):
    terrain = Terrain.open(save_dem(tmp_path / "d.tif", ridge(200)))
    a = np.add(CENTRE, [(-0.05, 0), (-0.05, 0), (0.05, 0), (1, 0), (0.1, 0), (-0.05, 0)])
    b = np.add(CENTRE, [(0.05, 0), (0.2, 0), (0.2, 0), (2, 0), (0.1, 0), (0.05, 0)])
    altitude_m = np.array([50, 50, 50, 50, 50, np.nan])
    loss_db = diffraction_db(terrain, a, b, altitude_m, altitude_m, 11.0)
    assert (loss_db[:2] > 40).all()
    assert loss_db[2:].tolist() == [0, 0, 0, 0]
    assert diffraction_db(terrain, a[:0], b[:0], altitude_m[:0], altitude_m[:0], 11.0).size == 0
