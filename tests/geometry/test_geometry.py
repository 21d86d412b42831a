from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist, squareform

from georain.geometry.convergence import PairFinder
from georain.geometry.geodesics import geocentric_m, look_at_geostationary
from georain.geometry.sites import find_sites
from tests.support import GEOD

PLACES = [(-46.6, -23.5), (180.0, 0.0), (30.0, 90.0)]


def scattered(centre, azimuth_deg, distance_m):
    return np.column_stack(GEOD.fwd(*np.broadcast_arrays(*centre, azimuth_deg, distance_m))[:2])


@pytest.mark.parametrize("centre", PLACES)
@pytest.mark.parametrize(
    ("distance_m", "sites"),
    [([0, 24], 1), ([0, 26], 2), ([0, 15, 30, 45], 1), ([0, 20, 40, 60], 2)],
)
def test_ends_in_a_row(centre, distance_m, sites):
    position = scattered(centre, 90.0, np.array(distance_m) - 10.0)
    assert len(find_sites(position, 25).anchor) == sites


@pytest.mark.parametrize("centre", PLACES)
def test_no_site_is_wider_than_twice_the_snap_whatever_the_order(centre):
    random = np.random.default_rng(5)
    position = scattered(centre, random.uniform(0, 360, 600), 400 * np.sqrt(random.random(600)))
    site, anchor, _ = find_sites(position, 25)
    apart_m = squareform(pdist(geocentric_m(position)))
    assert 25 < apart_m[site[:, None] == site].max() <= 50.01
    assert squareform(apart_m[np.ix_(anchor, anchor)]).min() > 25

    order = random.permutation(600)
    assert (find_sites(position[order], 25).of_end == site[order]).all()


def test_a_site_stands_at_its_most_used_position():
    position = scattered(PLACES[0], 0.0, np.array([0.0, 10, 10, 20]))
    assert find_sites(position, 25).anchor.tolist() == [1]


def test_antipodes_are_not_one_site():
    assert len(find_sites(np.array([[10.0, 0], [-170, 0]]), 25).anchor) == 2


@pytest.mark.parametrize("tolerance", [0, 15, np.inf])
@pytest.mark.parametrize("block", [7, 10**6])
def test_pairs_match_their_definition(tolerance, block):
    random, count = np.random.default_rng(6), 60
    site, frequency_ghz = (
        random.integers(0, 9, 2 * count),
        random.choice([20, 22, 23, 23.01, 38], count),
    )
    far, ghz = np.roll(site, count), np.tile(frequency_ghz, 2)
    expected = [
        (i, j)
        for i, j in permutations(range(2 * count), 2)
        if site[i] == site[j]
        and len({site[i], far[i], far[j]}) == 3
        and abs(ghz[i] - ghz[j]) * 100 <= tolerance * min(ghz[i], ghz[j])
    ]
    convergence = PairFinder(site, frequency_ghz, tolerance)
    found = list(convergence.blocks(block))
    assert sorted(pair for ends in found for pair in zip(*ends, strict=True)) == expected
    assert (
        convergence.interferers == np.bincount([i for i, _ in expected], minlength=2 * count)
    ).all()
    assert sum(len(set(wanted)) for wanted, _ in found) == len({i for i, _ in expected})


def test_look_angles():
    # From London, tan(azimuth) = tan(0.14°) / sin(51.5°). On the equator the triangle is plane.
    position = np.array([[-0.14, 51.5], [0, 0], [0, 0], [0, 0]])
    elevation_deg, azimuth_deg = look_at_geostationary(
        position, np.zeros(4), np.array([0, 0, 60, -100.0])
    )
    on_equator = np.degrees(np.arctan((0.5 - 6378.137 / 42164.17) / np.sin(np.radians(60))))
    assert_allclose(elevation_deg[1:3], [90, on_equator])
    assert elevation_deg[3] < 0
    assert_allclose(azimuth_deg[[0, 2, 3]], [179.82, 90, 270], atol=0.01)
