"""A second hub for each subscriber."""

import numpy as np
import pandas as pd
import pytest

import georain
from georain import GeorainWarning, predict_connections
from georain.models.copula import CURVE_PERCENT, both_exceeded_percent
from tests.studies.verdict.hills import ridge
from tests.support import BUDGET, GEOD, ROOT, SAO_PAULO, cli, read, save, star, stations

HOME = stations(*SAO_PAULO)[["geometry"]]


def hubs_around(**azimuth_and_km):
    lon, lat = zip(
        *(GEOD.fwd(*SAO_PAULO, deg, 1000 * km)[:2] for deg, km in azimuth_and_km.values()),
        strict=True,
    )
    radio = {**BUDGET, "frequency_ghz": 23, "polarization": "V", "tx_power_dbm": -5}
    return stations(lon, lat, hub_id=list(azimuth_and_km), **radio)


def links_of(hubs, homes=HOME, **options):
    return predict_connections(hubs, homes, diversity=True, **{"target": 99.9, **options})["links"]


def test_the_angle_can_outweigh_the_distance():
    hubs = hubs_around(first=(0, 2), beside=(10, 2.2), opposite=(180, 2.8))
    links = links_of(hubs)
    assert links["hub_id"].tolist() == ["first", "opposite"]
    assert links["diversity_hub_id"].tolist() == ["opposite", "first"]
    assert links["runner_up_hub_id"][0] == "beside"
    assert links["is_second_link"].tolist() == [False, True]
    assert links["link_id"].is_unique
    np.testing.assert_allclose(links["diversity_angle_deg"], 180, atol=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_the_second_hub_is_the_best_by_the_pair_model(seed):
    random = np.random.default_rng(seed)
    deg, km = random.uniform(0, 360, 7), np.sort(random.uniform(1.5, 4.9, 7))
    hubs = hubs_around(**{f"h{n}": place for n, place in enumerate(zip(deg, km, strict=True))})
    every = star(deg, km, **hubs[[*BUDGET, "frequency_ghz"]].iloc[0].to_dict())
    every = georain.predict_links(every, percent=CURVE_PERCENT, interference="none")
    curves, margin_db = every.filter(regex="^att_db").to_numpy(), every["fade_margin_db"].to_numpy()
    joint = both_exceeded_percent(
        wanted_curve_db=curves[[0] * 6],
        interferer_curve_db=curves[1:],
        wanted_length_km=km[0],
        interferer_length_km=km[1:, None],
        angle_deg=np.abs((deg[1:, None] - deg[0] + 180) % 360 - 180),
        wanted_att_db=margin_db[0],
        interferer_att_db=margin_db[1:, None],
    ).ravel()
    links = links_of(hubs)
    assert links["hub_id"].tolist() == ["h0", f"h{1 + joint.argmin()}"]
    np.testing.assert_allclose(links["joint_outage_percent"], joint.min(), rtol=0.05)


def test_routes_gives_the_same_outage_and_the_first_links_do_not_change(tmp_path):
    hubs, homes = (ROOT / "examples" / f"{name}.csv" for name in ("hubs", "prospects"))
    done = cli("connect", hubs, homes, "--diversity", "-o", tmp_path / "two.gpkg")
    plain = georain.connect(hubs, homes, tmp_path / "one.gpkg")
    links, first = (read(tmp_path / f"{name}.gpkg", "links") for name in ("two", "one"))
    assert f"{plain.counts['links']} subscribers connected ({len(links) - len(first)} to" in (
        done.output
    )
    pd.testing.assert_frame_equal(links[first.columns][: len(first)], first)

    options = {"values": {"core": "a"}, "interference": "none"}
    summary = georain.routes(tmp_path / "two.gpkg", tmp_path / "routes.gpkg", **options)
    assert not any("pass traffic on" in warning for warning in summary.warnings)
    sites = read(tmp_path / "routes.gpkg", "site_availability").set_index("site_name")
    expected = sites["outage_percent"][links["subscriber_id"]]
    np.testing.assert_allclose(links["joint_outage_percent"], expected, rtol=0.02)
    summary = georain.routes(tmp_path / "two.gpkg", tmp_path / "relay.gpkg", core="Paulista")
    assert any("pass traffic on" in warning for warning in summary.warnings)


def test_a_second_hub_is_elsewhere_in_sight_and_within_the_models(tmp_path):
    hubs = hubs_around(first=(180, 2), twin=(180, 2.01), weak=(90, 25), hidden=(0, 4))
    hubs.loc[2, "tx_power_dbm"] = -25
    assert links_of(hubs)["hub_id"].tolist() == ["first", "hidden"]
    (link,) = links_of(hubs, dem=str(ridge(tmp_path, 2, 60))).itertuples()
    assert pd.isna([link.diversity_hub_id, link.joint_outage_percent]).all()


def test_second_links_take_only_the_room_that_is_left():
    hubs = hubs_around(first=(0, 2), best=(180, 2.5), last=(90, 3)).assign(
        max_subscribers=[3, 1, 1]
    )
    links = links_of(hubs, pd.concat([HOME] * 3, ignore_index=True))
    assert links["hub_id"][:3].tolist() == ["first"] * 3
    assert sorted(links["hub_id"][3:]) == ["best", "last"]


def test_an_unserved_subscriber_is_told_what_two_hubs_would_give():
    hubs = hubs_around(first=(0, 4), opposite=(180, 4.5))
    layers = predict_connections(hubs, HOME, target=99.999, diversity=True)
    (left,) = layers["unserved"].itertuples()
    assert (len(layers["links"]), left.hub_id, left.diversity_hub_id) == (0, "first", "opposite")
    assert left.total_availability_percent < left.joint_availability_percent


def test_a_joint_outage_below_the_models_is_a_limit():
    links = links_of(hubs_around(first=(0, 0.2), opposite=(180, 0.3)).assign(tx_power_dbm=10))
    assert links["joint_outage_bound"].tolist() == ["<", "<"]
    np.testing.assert_allclose(links["joint_outage_percent"], 1e-6)


def test_the_correlation_distance_counts_only_with_diversity(tmp_path):
    hubs = hubs_around(first=(0, 2), opposite=(180, 2.8))
    near, far = (links_of(hubs, correlation_km=km)["joint_outage_percent"][0] for km in (0.5, 10))
    assert near < far / 2
    with pytest.warns(GeorainWarning, match="no effect without --diversity"):
        predict_connections(hubs, HOME, correlation_km=3)
    files = save(hubs, tmp_path / "hubs.gpkg"), save(HOME, tmp_path / "homes.gpkg")
    assert georain.connect(*files, max_km=1, diversity=True).second_links == 0
