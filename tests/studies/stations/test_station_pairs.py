"""Site diversity and the differential attenuation between stations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

import georain
from georain import GeorainWarning, InputError
from georain.models.stations import diversity
from tests.support import DESERT, stations

# The two stations of the example for Recommendation ITU-R P.1815-1, 30.24 km apart.
FIRST = diversity.RainLaw(3.754478565, 1.360200565, 0.8720195464)
SECOND = diversity.RainLaw(4.009926993, 1.294695778, 0.9037070882)


def pairs_of(points, **options):
    return georain.predict(points, **options)["station_pairs"]


def test_the_differential_agrees_with_a_simulation():
    random, count = np.random.default_rng(1), 1_000_000
    wet, fade = (
        random.multivariate_normal([0, 0], [[1, rho], [rho, 1]], count).T
        for rho in (0.7223172181, 0.4028321887)
    )
    a1, a2 = (
        (w > norm.isf(law.wet_percent / 100)) * np.exp(law.mean + law.sigma * u)
        for law, w, u in zip((FIRST, SECOND), wet, fade, strict=True)
    )
    levels_db = np.array([2.0, 10, 20])
    ours = diversity.differential_percent(FIRST, SECOND, distance_km=30.24, diff_db=levels_db)
    assert_allclose(ours, [100 * np.mean(a1 - a2 > level) for level in levels_db], rtol=0.06)
    assert_allclose(ours, [2.18748, 0.38933, 0.08570], rtol=1e-4)


def test_itu_s_examples_from_the_positions():
    miami = stations(
        [-80.205, -80.486],
        [25.768, 25.463],
        elevation_deg=[52.40998647, 52.48526376],
        frequency_ghz=14.5,
        polarization="H",
        fade_margin_db=[9, 3],
        diversity_group="Miami",
    )
    pairs = pairs_of(miami, model="p618")
    # ITU takes the rain rate from its ready map.
    assert_allclose(pairs.joint_outage_percent, 0.005468778553, rtol=0.01)
    own = georain.predict_stations(miami, model="p618").outage_percent
    assert_allclose(pairs.improvement, own / pairs.joint_outage_percent)
    assert (pairs.joint_total_outage_percent > 1.1 * pairs.joint_outage_percent).all()

    campinas = stations(
        [-47.2, -47.01],
        [-22.9, -22.69],
        altitude_m=[685, 584],
        elevation_deg=[55.13410188, 55.1726398],
        frequency_ghz=29.8,
        local_rain_mmh_p0_01=[62.50594555, 62.55306852],
        diversity_group=1,
    )
    pairs = pairs_of(campinas, model="p618", percent=0.38933)
    assert pairs.diff_db_p0_38933[0] == pytest.approx(10, abs=0.01)


def test_a_pair_is_never_worse_than_either_station():
    random = np.random.default_rng(2)
    places = random.uniform((-180, -60), (180, 60), (150, 2)).repeat(2, axis=0)
    places[1::2] += random.choice([0, 0.01, 0.3], (150, 1))
    points = stations(
        *places.T,
        elevation_deg=35,
        fade_margin_db=random.uniform(-1, 40, 300),
        diversity_group=np.arange(300) // 2,
    )
    layers = georain.predict(points)
    own, pairs = layers["station_attenuation"], layers["station_pairs"]
    assert pairs.partner_row.tolist() == (np.arange(300) ^ 1).tolist()
    assert (pairs.joint_total_outage_percent <= own.total_outage_percent * (1 + 1e-9)).all()
    assert (pairs.improvement.dropna() >= 1).all()
    assert pairs.diff_db_p0_01.between(0, own.att_db_p0_01).all()


def test_groups_give_every_ordered_pair_and_name_the_lone_stations(monkeypatch):
    groups = ["b", "a", None, "b", "c", "a", "b"]
    points = stations(np.arange(7.0), 45, elevation_deg=30, diversity_group=groups)
    with pytest.warns(GeorainWarning, match="so have no pair: 1"):
        pairs = pairs_of(points)
    expected = [(0, 3), (0, 6), (1, 5), (3, 0), (3, 6), (5, 1), (6, 0), (6, 3)]
    assert list(zip(pairs.station_row, pairs.partner_row, strict=True)) == expected
    with pytest.warns(GeorainWarning, match="so have no pair: 1"):
        assert pairs_of(points[2:3].assign(diversity_group="a")).empty
    monkeypatch.setenv("GEORAIN_MAX_PAIRS", "7")
    with pytest.raises(InputError, match="8 pairs, over the limit"):
        pairs_of(points)


def test_with_too_little_rain_to_fit_the_better_station_counts():
    lon, lat = np.transpose([DESERT, (30, 5)])
    points = stations(lon, lat, elevation_deg=30, fade_margin_db=4, diversity_group="g")
    layers = georain.predict(points)
    own, pairs = layers["station_attenuation"], layers["station_pairs"]
    assert {*pairs["flags"]} == {"unfitted"}
    assert_allclose(pairs.joint_total_outage_percent, own.total_outage_percent.min())
    assert_allclose(pairs.diff_db_p0_01, own.att_db_p0_01)
