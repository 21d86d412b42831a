"""`coverage`, `connect` and `map` against `run`, with all that takes from the margin."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from numpy.testing import assert_allclose
from rasterio import Affine

import georain
from georain import GeorainWarning, InputError, predict_connections, predict_coverage, predict_links
from tests.support import BUDGET, GEOD, ROOT, SAO_PAULO, cli, read, save, stations, write_raster

BERGEN = (5.32, 60.39)
WISP = ROOT / "tests" / "data" / "faults" / "hub_5g8.csv"
SECTOR = {"azimuth_deg": 90, "sector_width_deg": 60}
SAME = ["verdict", "limited_by", "not_checked", "total_outage_bound"]


def hub(place=SAO_PAULO, **columns):
    return stations(*place, **{"frequency_ghz": 23.0, "polarization": "V", **BUDGET, **columns})


def east(*km, **columns):
    lon, lat = zip(*(GEOD.fwd(*SAO_PAULO, 90, 1000 * each)[:2] for each in km), strict=True)
    return stations(lon, lat, **columns).drop(columns=["frequency_ghz", "polarization"])


def run_to_corners(hubs, polygon, **options):
    """The links from a sector to some corners of its coverage, as `run` finds them."""
    corners = shapely.points(shapely.get_coordinates(polygon.geometry))
    lines = shapely.shortest_line(hubs.geometry.item(), corners)
    lines = lines[shapely.length(lines) > 1e-6][::40]
    rows = hubs.iloc[[0] * len(lines)].drop(columns="geometry")
    rows = rows.rename(columns={"azimuth_deg": "sector_azimuth_deg", "height_m": "height_a_m"})
    links = gpd.GeoDataFrame(rows, geometry=lines, crs=4326)
    return predict_links(
        links.assign(target_percent=polygon.target_percent), interference="none", **options
    )


@pytest.fixture
def sector_file(tmp_path):
    """Its gain falls by 1 dB for every 5° from its axis."""
    cut = "".join(f"{angle} {min(angle, 360 - angle) / 5}\n" for angle in range(360))
    path = tmp_path / "sector.msi"
    path.write_text(f"NAME wedge\nGAIN 20 dBi\nHORIZONTAL 360\n{cut}VERTICAL 360\n{cut}")
    return path


@pytest.mark.parametrize(
    ("place", "columns", "options", "limit"),
    [
        (SAO_PAULO, {"frequency_ghz": 6}, {}, "multipath"),
        (SAO_PAULO, {"frequency_ghz": 11, "height_m": 80, "height_b_m": 4}, {}, "rain"),
        (
            SAO_PAULO,
            {"frequency_ghz": 6, "log_k": -4, "dn75": 30},
            {"multipath": "p530-19"},
            "multipath",
        ),
        (SAO_PAULO, {"wet_antenna_db": 5, "tx_power_b_dbm": 5}, {}, "rain"),
        (
            SAO_PAULO,
            {
                "radio": "etsi-limits",
                "channel_width_mhz": 28,
                "required_mbps": 100,
                "threshold_dbm": None,
            },
            {},
            "rain",
        ),
        (BERGEN, {"ground_a_m": 900}, {"wet_snow": True, "model": "p530-17"}, "rain"),
    ],
)
def test_a_link_to_the_edge_has_the_target_s_total_outage(place, columns, options, limit):
    hubs = hub(place, **SECTOR, **columns)
    polygons = predict_coverage(hubs, target=[99.9, 99.999], **options)["coverage"]
    in_rain = predict_coverage(
        hubs, target=[99.9, 99.999], rain_only=True, model=options.get("model")
    )
    for polygon in polygons.itertuples():
        links = run_to_corners(hubs, polygon, **options)
        assert_allclose(links.total_outage_percent, 100 - polygon.target_percent, rtol=1e-4)
        assert_allclose(links.shortfall_db, 0, atol=1e-5)
        assert polygon.not_checked in set(links.not_checked)
    assert polygons.limited_by.iloc[-1] == limit
    if "radio" not in columns:
        assert (polygons.range_km < in_rain["coverage"].range_km).all()


def test_multipath_shortens_the_range_of_a_hub_at_5_8_ghz(tmp_path):
    done = cli("coverage", WISP, "--target", "99.999", "-o", tmp_path / "all.gpkg")
    cli("coverage", WISP, "--target", "99.999", "-o", tmp_path / "rain.gpkg", "--rain-only")
    whole, in_rain = (read(tmp_path / name, "coverage") for name in ("all.gpkg", "rain.gpkg"))
    # These are the ranges of the first release.
    assert_allclose(in_rain.range_km, [79.975152, 50.28], rtol=1e-4)
    assert (whole.range_km < in_rain.range_km / 3).all()
    assert whole.limited_by.tolist() == ["multipath"] * 2
    assert whole.not_checked[0] == "terrain,interference"
    assert in_rain.not_checked[0] == "terrain,interference,multipath"
    assert "Not checked" in done.stdout


def test_a_range_that_multipath_ends_as_it_starts_stays_within_5_km():
    hubs = hub((52, 26), frequency_ghz=6, tx_power_dbm=-16, **SECTOR)
    polygon = predict_coverage(hubs, target=99.99)["coverage"].iloc[0]
    assert (polygon.range_km, polygon.limited_by) == (pytest.approx(5), "multipath")
    assert (run_to_corners(hubs, polygon).verdict == "meets").all()


def test_a_pattern_file_shapes_the_coverage(sector_file):
    hubs = hub(**SECTOR, antenna_a=str(sector_file)).drop(columns="gain_a_dbi")
    polygon = predict_coverage(hubs, target=99.99, rain="zone:N")["coverage"].iloc[0]
    plain = pd.concat([hub(gain_a_dbi=14, **SECTOR), hub(gain_a_dbi=20, **SECTOR)])
    # The rain model depends a little on the latitude, so the second hub looks due east.
    plain["sector_width_deg"] = [60, 1]
    expected_km = predict_coverage(plain, target=99.99, rain="zone:N")["coverage"].range_km
    assert_allclose([polygon.range_km, polygon.max_range_km], expected_km, rtol=1e-5)


def test_a_hop_of_the_mapped_range_has_the_target_s_total_outage(tmp_path):
    radio = {**BUDGET, "frequency_ghz": 11, "polarization": "V", "wet_antenna_db": 2}
    radio |= {"height_a_m": 600, "height_b_m": 20}
    box = (5.3, 60.3, 5.4, 60.4)
    path = tmp_path / "range.tif"
    made = georain.write_map("range", path, bbox=box, resolution=0.1, wet_snow=True, **radio)
    with rasterio.open(path) as raster:
        half_m, tags = 500 * float(raster.read(1).item()), raster.tags()
    line = shapely.LineString([GEOD.fwd(5.35, 60.35, way, half_m)[:2] for way in (0, 180)])
    link = predict_links(gpd.GeoDataFrame([radio], geometry=[line], crs=4326), wet_snow=True)
    assert_allclose(link.total_outage_percent, 0.01, rtol=1e-4)
    assert link.multipath_percent.item() > 0
    assert made.not_checked == tags["georain_not_checked"].split(",") == ["terrain", "interference"]


def assert_run_agrees(promised, links):
    assert links[SAME].values.tolist() == promised[SAME].values.tolist()
    figures = ["total_availability_percent", "availability_percent", "shortfall_db"]
    assert_allclose(links[figures], promised[figures], rtol=1e-9, atol=1e-6)


def test_run_gives_the_links_of_connect_the_same_verdict(tmp_path, sector_file):
    radio = {"radio": "etsi-limits", "channel_width_mhz": 28, "duplex": "tdd", "frequency_ghz": 13}
    hubs = hub(**SECTOR, **radio, antenna_a=sector_file.name, height_m=70, wet_antenna_db=1)
    hubs = hubs.drop(columns="threshold_dbm").assign(azimuth_deg=70)
    homes = east(3, 6, 8, 9, height_m=[4, None, 25, 9], required_mbps=[100, None, 60, 9000])
    files = save(hubs, tmp_path / "hubs.gpkg"), save(homes, tmp_path / "homes.gpkg")
    plan = georain.connect(*files, target=99.9)
    assert plan.unserved == {"no mode of a hub's radio gives required_mbps": 1}
    assert plan.not_checked == {"terrain": 3, "interference": 3}

    promised = read(plan.outputs[0], "links")
    assert_allclose(promised[["height_a_m", "height_b_m"]], [[70, 4], [70, np.nan], [70, 25]])
    assert promised.threshold_dbm.nunique() == 3
    assert set(promised.antenna_a) == {str(sector_file)}
    summary = georain.run(plan.outputs[0], tmp_path / "run.gpkg", interference="none")
    assert summary.warnings == []
    assert_run_agrees(promised, read(tmp_path / "run.gpkg"))


def test_multipath_can_leave_a_subscriber_unserved():
    hubs, home = pd.read_csv(WISP)[:1], stations(-46.2, -23.5)[["geometry"]]
    assert len(predict_connections(hubs, home, rain_only=True)["links"]) == 1
    unserved = predict_connections(hubs, home)["unserved"].iloc[0]
    assert (unserved.verdict, unserved.limited_by) == ("misses", "multipath")


def test_a_hub_that_meets_its_own_target_beats_a_better_one_that_does_not():
    hubs = pd.concat([hub(tx_power_dbm=dbm, target_percent=99.999) for dbm in (20, 19)])
    hubs = pd.concat([hubs, hub(tx_power_dbm=10, target_percent=99.9)])
    assert predict_connections(hubs, east(4.5))["links"].tx_power_dbm.tolist() == [10]


@pytest.fixture
def ridge(tmp_path):
    """A plain at 700 m, with a ridge 100 m high at 1 km east of the city."""
    ground_m = np.full((1, 40, 240), 700.0)
    ground_m[0, :, 98:102] = 800
    grid = Affine(0.0005, 0, SAO_PAULO[0] - 0.04, 0, -0.0005, SAO_PAULO[1] + 0.01)
    return str(write_raster(tmp_path / "ridge.tif", ground_m, grid))


def hubs_at(*km, **columns):
    radio = {"frequency_ghz": 23, "polarization": "V", **BUDGET}
    return east(*km, hub_id=[f"at {each}" for each in km], **columns).assign(**radio)


@pytest.mark.parametrize("heights", [{"height_m": 15}, {}])
def test_nearer_hubs_behind_a_hill_lose(ridge, heights):
    hubs, home = hubs_at(0.5, 0.4, 0.3, 4.5, **heights), east(2, **heights)
    assert predict_connections(hubs, home)["links"].hub_id.item() == "at 0.5"
    promised = predict_connections(hubs, home, dem=ridge)["links"]
    assert promised[["hub_id", "not_checked"]].values.tolist() == [["at 4.5", "interference"]]
    assert_run_agrees(promised, predict_links(promised, dem=ridge, interference="none"))


def test_terrain_is_named_as_the_reason_with_the_mast_that_clears_it(ridge):
    hubs = hubs_at(0, height_m=30)
    unserved = predict_connections(hubs, east(2, 2, height_m=[10, None]), dem=ridge)["unserved"]
    assert unserved.reason.tolist() == [
        "no line of sight to its best hub",
        "no line of sight to its best hub, at the assumed heights",
    ]
    raised = east(2, height_m=10.01 + unserved.raise_b_m[0])
    assert predict_connections(hubs, raised, dem=ridge)["links"].verdict.tolist() == ["meets"]

    hubs = hubs_at(0, 7, height_m=30).assign(tx_power_dbm=[20, -15])
    left = predict_connections(hubs, east(2, height_m=10), dem=ridge)["unserved"].iloc[0]
    assert (left.reason, left.hub_id) == ("no line of sight to a hub that is strong enough", "at 7")


def test_a_clear_path_beats_a_shorter_one_that_is_not_checked(ridge):
    hubs = hubs_at(-4.5, -1, height_m=30)
    links = predict_connections(hubs, east(-3.5, height_m=10), dem=ridge)["links"]
    assert links[["hub_id", "runner_up_hub_id"]].values.tolist() == [["at -1", "at -4.5"]]


def test_what_would_have_no_effect_is_named(ridge, tmp_path):
    with pytest.raises(InputError, match="no height under any link"):
        predict_connections(hubs_at(20), east(21), dem=ridge)
    with pytest.raises(InputError, match="--multipath-maps"):
        predict_coverage(hub(tx_power_dbm=-20), multipath_maps=tmp_path)
    with pytest.warns(GeorainWarning, match="--wet-snow"):
        predict_coverage(hub(), target=99.99, rain_only=True, wet_snow=True)
    with pytest.warns(GeorainWarning, match="--clearance"):
        predict_connections(hub(), east(1), clearance=1)
    with pytest.warns(GeorainWarning, match="required_mbps was not checked"):
        predict_connections(hub(), east(1, required_mbps=50))
    with pytest.warns(GeorainWarning, match="was not used"):
        links = predict_connections(hub(), east(6, height_a_m=900, frequency_b_ghz=38), target=99)
    assert_run_agrees(links["links"], predict_links(links["links"], interference="none"))
