import numpy as np
import pytest
from numpy.testing import assert_equal

from georain import InputError
from georain.geometry import sites


def city(count, degrees):
    return np.random.default_rng(8).uniform(0, degrees, (count, 2)) + np.array([-46.7, -23.6])


def test_a_snap_that_joins_a_whole_city_is_refused_and_a_smaller_one_works():
    ends = city(40_000, 0.1)
    # The city's diagonal is 15 km, so all 40,000 · 39,999 / 2 pairs are within 20 km.
    with pytest.raises(
        InputError, match=r"799,980,000 pairs .* 10,000,000\. Give a smaller --snap"
    ):
        sites.find_sites(ends, 10_000)
    assert len(sites.find_sites(ends, 0).anchor) == 40_000


@pytest.mark.parametrize("snap_m", [0, 25, 200])
def test_both_searches_for_neighbours_give_the_same_sites(snap_m, monkeypatch):
    ends, found = city(500, 0.01), []
    for few in (-1, np.inf):
        monkeypatch.setattr(sites, "_FEW_PAIRS", few)
        found.append(sites.find_sites(ends, snap_m))
    assert_equal(*found)
