import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from numpy.testing import assert_allclose

from georain import GeorainWarning, predict, predict_connections, predict_links
from tests.support import (
    BUDGET,
    GEOD,
    ROOT,
    SAO_PAULO,
    assert_valid_geopackage,
    cli,
    read,
    save,
    star,
    stations,
)


def scattered(count, km, random, **columns):
    return stations(*(SAO_PAULO + random.uniform(-km, km, (count, 2)) / 110).T, **columns)


def homes(*azimuth_and_km, **columns):
    lon, lat = zip(
        *(GEOD.fwd(*SAO_PAULO, azimuth, km * 1000)[:2] for azimuth, km in azimuth_and_km),
        strict=True,
    )
    return stations(lon, lat, **columns).drop(columns=["frequency_ghz", "polarization"])


@pytest.mark.parametrize(
    ("column", "options"),
    [("availability_percent", {"rain_only": True}), ("total_availability_percent", {})],
)
def test_the_best_hub_and_the_runner_up_are_those_of_trying_every_link(column, options):
    random = np.random.default_rng(11)
    radios = {
        "frequency_ghz": random.choice([11, 18, 26, 38], 9),
        "tx_power_dbm": random.uniform(-15, 5, 9),
    }
    hubs = scattered(9, 12, random, **{**BUDGET, **radios})
    subscribers = scattered(60, 14, random)[["geometry"]]
    layers = predict_connections(hubs, subscribers, target=99, **options)
    found = pd.concat([layers["links"], layers["unserved"]]).set_index("subscriber_id").sort_index()

    lines = shapely.shortest_line(
        hubs.geometry.to_numpy(), subscribers.geometry.to_numpy()[:, None]
    )
    every = gpd.GeoDataFrame(
        pd.concat([hubs.drop(columns="geometry")] * 60), geometry=lines.ravel(), crs=4326
    )
    availability = (
        predict_links(every.assign(height_b_m=10), interference="none")[column]
        .to_numpy()
        .reshape(60, 9)
    )
    best_two = np.sort(availability)[:, :-3:-1]
    assert len(np.unique(best_two)) > 80
    assert_allclose(found[[column, f"runner_up_{column}"]], best_two, rtol=1e-10)
    assert_allclose(
        availability[np.arange(60), found.hub_id.astype(int)], best_two[:, 0], rtol=1e-10
    )


def test_where_both_hubs_are_beyond_five_nines_the_spare_margin_decides():
    hubs = stations(
        [SAO_PAULO[0]] * 2,
        SAO_PAULO[1],
        hub_id=["weak", "strong"],
        **{**BUDGET, "tx_power_dbm": [15, 18]},
    )
    link = predict_connections(hubs, homes((0, 0.5)))["links"].iloc[0]
    assert (link.hub_id, link.runner_up_hub_id, link.outage_bound) == ("strong", "weak", "<")


def test_each_unserved_subscriber_has_its_reason():
    budget = {**BUDGET, "gain_b_dbi": None, "tx_power_dbm": 0}
    hubs = stations(*SAO_PAULO, azimuth_deg=0, sector_width_deg=90, **budget)
    subscribers = homes(
        (10, 1),
        (90, 1),
        (0, 70),
        (0, 50),
        (0, 12),
        (0, 1),
        (0, 2),
        gain_dbi=[36, 36, 36, 20, 36, None, 36],
    )
    subscribers.loc[6, "geometry"] = None
    layers = predict_connections(hubs, subscribers)
    assert layers["links"][["link_id", "gain_b_dbi"]].values.tolist() == [[0, 36]]
    assert layers["unserved"].reason.tolist() == [
        "outside the sector of every hub within 60 km",
        "no hub within 60 km",
        "no hub's budget reaches it, even in clear sky",
        "its best hub misses the target",
        "no subscriber gain: gain_b_dbi is missing",
        "no geometry",
    ]
    assert 99 < layers["unserved"].availability_percent[3] < 99.99
    assert len(predict_connections(hubs, subscribers, target=99, rain_only=True)["links"]) == 2


@pytest.mark.parametrize(("hub_count", "home_count"), [(0, 1), (1, 0)])
def test_nothing_to_connect(hub_count, home_count):
    layers = predict_connections(
        stations(*SAO_PAULO, **BUDGET)[:hub_count], homes((0, 1))[:home_count]
    )
    assert [len(layer) for layer in layers.values()] == [0, home_count, 0]


def test_the_links_are_ready_for_run(tmp_path):
    table = pd.read_csv(ROOT / "examples" / "prospects.csv")
    points = gpd.GeoDataFrame(
        table[["subscriber_id"]], geometry=gpd.points_from_xy(table.lon, table.lat), crs=4326
    )
    done = cli(
        "connect",
        ROOT / "examples" / "hubs.csv",
        save(points.to_crs(31983), tmp_path / "homes.gpkg"),
        "--strict",
    )
    path = tmp_path / "homes_links.gpkg"
    promised, unserved = read(path, "links"), read(path, "unserved")
    assert (done.exit_code, len(promised) + len(unserved), promised.crs) == (1, 40, "EPSG:31983")
    assert done.stdout.startswith(f"{len(promised)} subscribers connected")

    assert cli("run", path, "--in-place").stderr == ""
    links = read(path)
    assert_allclose(links.availability_percent, promised.availability_percent, rtol=1e-10)
    assert links.meets_target.all()
    assert read(path, "links").equals(promised)
    assert_valid_geopackage(path)


@pytest.mark.parametrize(
    ("hub_has", "own", "as_link"),
    [
        ({}, {"threshold_dbm": -65}, {"threshold_dbm": -65}),
        ({}, {"Cable loss": 8}, {"losses_db": 8}),
        ({"losses_db": 3, "losses_b_db": 1}, {"losses_b_db": 8}, {"losses_db": 10}),
        ({}, {"Antenna gain": 35}, {"gain_b_dbi": 35}),
        ({"local_rain_mmh_p1": 2}, {"local_rain_mmh_p0_01": 120}, {"local_rain_mmh_p0_01": 120}),
    ],
)
def test_a_subscriber_s_own_fields_count_in_connect_and_in_run(hub_has, own, as_link):
    hub = stations(*SAO_PAULO, frequency_ghz=23, polarization="V", **BUDGET, **hub_has)
    links = predict_connections(hub, homes((0, 5), **own), target=99)["links"]
    expected = predict_links(star(0, 5, **{**BUDGET, **as_link})).availability_percent
    assert_allclose(links.availability_percent, expected, rtol=1e-9)
    assert_allclose(predict_links(links).availability_percent, expected, rtol=1e-9)


def test_a_subscriber_s_other_radio_columns_are_never_the_hub_s():
    hub = stations(*SAO_PAULO, frequency_ghz=23, eirp_dbm=54, threshold_dbm=-75)
    subscribers = homes((0, 3), (30, 3), gain_dbi=41, margin=3, tx_power_dbm=0)
    with pytest.warns(GeorainWarning, match="was not used"):
        links = predict_connections(hub, subscribers)["links"]
    layers = predict(links)
    assert_allclose(layers["link_attenuation"].availability_percent, links.availability_percent)
    assert layers["pair_attenuation"].si_clear_db.isna().all()
    assert layers["pair_attenuation"]["flags"].str.contains("budget_incomplete").all()


def test_a_verdict_that_cannot_be_told_serves_nobody():
    hub = stations(*SAO_PAULO, frequency_ghz=23, **BUDGET)
    subscribers = homes((0, 55), (0, 0.3), target_percent=[98, 99.9999])
    layers = predict_connections(hub, subscribers, rain_only=True)
    assert layers["unserved"].outage_bound.tolist() == [">", "<"]
    assert layers["unserved"].reason.str.contains("may miss").all()
    # The total outage follows the rain curve beyond five nines, and says so.
    assert "extrapolated_outage" in predict_connections(hub, subscribers)["links"]["flags"].item()


def test_a_link_across_the_antimeridian_is_drawn_short():
    hub = stations(179.99, -17, frequency_ghz=23, **BUDGET)
    home = stations(-179.99, -17).drop(columns=["frequency_ghz", "polarization"])
    links = predict_connections(hub, home, target=99)["links"]
    assert_allclose(links.geometry.item().coords, [(179.99, -17), (180.01, -17)])
