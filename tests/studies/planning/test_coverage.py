import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from numpy.testing import assert_allclose
from rasterio import Affine

import georain
from georain import InputError, predict_coverage, predict_links
from georain.models.registry import TERRESTRIAL
from tests.support import (
    BUDGET,
    DESERT,
    GEOD,
    ROOT,
    SAO_PAULO,
    assert_valid_geopackage,
    cli,
    read,
    sql,
    star,
    stations,
    write_raster,
)


def hub(place=SAO_PAULO, **columns):
    return stations(*place, **{"frequency_ghz": 23.0, "polarization": "V", **BUDGET, **columns})


def links_to_the_edge(hubs, polygon):
    """To corners of the outline, and to points between its corners."""
    edge = shapely.line_interpolate_point(polygon.boundary, np.linspace(0, 1, 23), normalized=True)
    lines = shapely.shortest_line(hubs.geometry.iloc[0], edge)
    return gpd.GeoDataFrame(
        hubs.iloc[[0] * len(lines)].drop(columns="geometry"), geometry=lines, crs=hubs.crs
    ).assign(sector_id="hub", sector_width_deg=hubs.get("sector_width_deg", [360])[0])


@pytest.mark.parametrize(
    ("hubs", "options"),
    [
        *((hub(), {"model": model}) for model in TERRESTRIAL),
        (hub().to_crs(31983), {"rain": "p837-6"}),
        (hub((72.9, 19.1), frequency_ghz=7, tx_power_dbm=5), {}),
        (hub((10, 60), frequency_ghz=80, local_rain_mmh_p0_01=30), {}),
        (hub(frequency_ghz=8, tx_power_dbm=30), {"rain": "zone:Q", "constants": "map"}),
    ],
)
def test_a_link_to_the_edge_has_the_target_s_outage_and_higher_targets_nest(hubs, options):
    polygons = predict_coverage(hubs, **options)["coverage"]
    assert polygons.target_percent.tolist() == [99.9, 99.99, 99.999]
    for polygon in polygons.itertuples():
        links = predict_links(
            links_to_the_edge(hubs, polygon.geometry), **options, interference="none"
        )
        if "non_monotonic" in polygon.flags:
            assert (links.total_outage_percent <= (100 - polygon.target_percent) * 1.02).all()
        else:
            assert_allclose(links.total_outage_percent, 100 - polygon.target_percent, rtol=0.02)
        assert (
            polygon.range_km * 0.9998
            <= links.length_km.min()
            <= links.length_km.max()
            <= polygon.max_range_km * 1.000001
        )
    outer, middle, inner = polygons.geometry
    assert outer.buffer(1e-6).covers(middle)
    assert middle.buffer(1e-6).covers(inner)


def test_the_area_and_the_clear_sky_range():
    polygon = predict_coverage(hub(), target=99.9)["coverage"].iloc[0]
    assert_allclose(
        polygon.area_km2, abs(GEOD.geometry_area_perimeter(polygon.geometry)[0]) / 1e6, rtol=3e-4
    )
    far = GEOD.fwd(*SAO_PAULO, 0, polygon.clear_sky_range_km * 1000)[:2]
    link = predict_links(hub().set_geometry([shapely.LineString([SAO_PAULO, far])], crs=4326))
    assert_allclose(link.fade_margin_db, 0, atol=1e-6)


def test_without_rain_the_range_is_that_of_clear_sky():
    polygon = predict_coverage(hub(DESERT, tx_power_dbm=0), target=99.9, rain_only=True)["coverage"]
    assert_allclose(polygon.range_km, polygon.clear_sky_range_km, rtol=1e-6)
    endless = predict_coverage(
        hub(DESERT, frequency_ghz=2, tx_power_dbm=50), target=99, rain_only=True
    )["coverage"]
    assert (endless.range_km.item(), "range_capped" in endless["flags"].item()) == (500, True)


def test_a_sector():
    whole, sector = (
        predict_coverage(hub(**sector), target=99.99, rain="zone:N")["coverage"].iloc[0]
        for sector in ({}, {"azimuth_deg": 350, "sector_width_deg": 90})
    )
    assert_allclose(sector.area_km2, whole.area_km2 / 4, rtol=1e-3)
    inside = [
        sector.geometry.contains(shapely.Point(GEOD.fwd(*SAO_PAULO, azimuth, 900)[:2]))
        for azimuth in (304, 306, 34, 36)
    ]
    assert inside == [False, True, True, False]


@pytest.mark.parametrize(
    ("place", "crs"),
    [
        ((179.99, -17), 4326),
        ((-179.99, -17), 3857),
        ((179.99, -17), 32760),
        ((40, 89.99), 4326),
        ((40, -89.99), 3031),
    ],
)
def test_the_antimeridian_and_the_poles(place, crs):
    polygons = predict_coverage(hub(place).to_crs(crs), target=99.99)["coverage"]
    assert polygons.is_valid.all()
    for share, covered in ((0.95, True), (1.2, False)):
        reach_m = np.full(8, share * 1000 * polygons.range_km.item())
        lon, lat, _ = GEOD.fwd(
            np.full(8, place[0]), np.full(8, place[1]), np.arange(8) * 45.0 + 10, reach_m
        )
        assert (stations(lon, lat).to_crs(crs).within(polygons.geometry[0]) == covered).all()


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ({"threshold_dbm": None}, "no usable budget: threshold_dbm is missing"),
        ({"tx_power_dbm": None}, "no usable budget: tx_power_dbm is missing"),
        ({"gain_b_dbi": None}, "no usable budget: gain_b_dbi is missing"),
        ({"losses_db": 150}, "no usable budget: no margin at any distance"),
        ({"azimuth_deg": 90}, "a sector needs both azimuth_deg and sector_width_deg"),
    ],
)
def test_a_hub_without_a_usable_budget_is_rejected_alone(fault, reason):
    # pandas 2 warns of joining an empty column; the join puts it back.
    bad = hub(hub_id="bad", **fault).dropna(axis=1)
    layers = predict_coverage(pd.concat([bad, hub(hub_id="good")]), target=99.99)
    assert layers["rejected"][["hub_id", "reason"]].values.tolist() == [["bad", reason]]
    assert layers["coverage"].hub_id.tolist() == ["good"]
    assert predict_coverage(hub(**fault))["coverage"].empty


def test_coverage_stops_where_the_rain_raster_does(tmp_path):
    path = write_raster(
        tmp_path / "r.tif", np.full((1, 2, 2), 70.0), Affine(0.05, 0, -46.69, 0, -0.05, -23.5)
    )
    hubs = pd.concat([hub(tx_power_dbm=0), hub(tx_power_dbm=60), hub((0, 10))])
    layers = predict_coverage(hubs, target=99.99, rain=path)
    assert len(layers["coverage"]) == 1
    assert layers["rejected"].reason.tolist() == [
        "the rain data ends before the coverage does",
        "off the rain raster",
    ]


def test_a_target_beyond_the_models_is_refused():
    with pytest.raises(InputError, match=r"--target.*99 to 99\.999"):
        predict_coverage(hub(), target=99.9999)


def test_the_command(tmp_path):
    done = cli("coverage", ROOT / "examples" / "hubs.csv", "-o", tmp_path, "--target", "99.99")
    assert done.stdout.startswith("12 polygons; 0 hubs rejected.")
    path = tmp_path / "hubs_coverage.gpkg"
    assert read(path, "coverage").hub_id[0] == "Paulista NE"
    assert ("coverage",) in sql(path, "SELECT f_table_name FROM layer_styles WHERE useAsDefault")
    assert_valid_geopackage(path)
    with pytest.raises(InputError, match="points"):
        georain.coverage(ROOT / "examples" / "sao_paulo.gpkg", tmp_path)


def test_the_range_stops_at_a_small_patch_of_heavy_rain(tmp_path):
    rain_mmh = np.full((1, 101, 101), 40.0)
    rain_mmh[0, :, 57:59] = 130  # 6.5 to 8.5 km east of the hub.
    grid = Affine(0.01, 0, SAO_PAULO[0] - 0.505, 0, -0.01, SAO_PAULO[1] + 0.505)
    rain = str(write_raster(tmp_path / "rain.tif", rain_mmh, grid))
    radio = {"frequency_ghz": 15.0, "tx_power_dbm": 24.0, "threshold_dbm": -80.0}
    sector = hub(**radio, azimuth_deg=90, sector_width_deg=1)
    range_km = predict_coverage(sector, target=[99.99], rain=rain)["coverage"].range_km.item()
    lengths_km = np.arange(1, 30, 0.05)
    met = predict_links(star(90, lengths_km, **{**BUDGET, **radio}), rain=rain).meets_target
    first = met.to_numpy(bool).argmin()
    assert met[first:].any()
    assert range_km == pytest.approx(lengths_km[first], abs=0.06)
