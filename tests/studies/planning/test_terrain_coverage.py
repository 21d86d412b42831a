"""Coverage over an elevation model, checked by links that `run` judges, and by geometry."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from pyproj import Geod, Transformer

import georain
from georain.core.errors import InputError
from tests.support import cli
from tests.terrain.surfaces import HUB, hills, local, position, write_surface

RADIO = {
    "frequency_ghz": 23,
    "polarization": "V",
    "tx_power_dbm": 12,
    "gain_a_dbi": 15,
    "gain_b_dbi": 35,
    "threshold_dbm": -78,
    "height_a_m": 25,
    "height_b_m": 6,
}
CLEAR, NEAR_CLUTTER, UNKNOWN, LACKS_CLEARANCE, BLOCKED = 1, 2, 3, 4, 5

pytestmark = pytest.mark.filterwarnings("ignore:The pixels of the elevation model are over")


def flat(east_m, north_m):
    return 100.0


def cover(folder, dem, hubs=({},), **keywords):
    """The plan, its polygons, and a table of the raster's pixels."""
    rows = [{"lon": HUB[0], "lat": HUB[1], **RADIO, **hub} for hub in hubs]
    pd.DataFrame(rows).to_csv(folder / "hubs.csv", index=False)
    keywords = {"target": 99.99, "resolution_m": 150, "overwrite": True} | keywords
    plan = georain.coverage(folder / "hubs.csv", folder / "out.gpkg", dem=dem, **keywords)
    polygons = geopandas.read_file(folder / "out.gpkg", layer="coverage")
    assert polygons.is_valid.all()
    if len(plan.outputs) == 1:
        return plan, polygons, None
    with rasterio.open(folder / "out_availability.tif") as raster:
        bands = raster.read(masked=True).astype(float).filled(np.nan).reshape(3, -1)
        row, column = np.indices(raster.shape).reshape(2, -1) + 0.5
        step = raster.transform
        to_lon_lat = Transformer.from_crs(raster.crs, "EPSG:4326", always_xy=True)
    lon, lat = to_lon_lat.transform(step.c + step.a * column, step.f + step.e * row)
    pixels = {"lon": lon, "lat": lat, "availability": bands[0], "path": bands[1], "hub": bands[2]}
    return plan, polygons, pd.DataFrame(pixels).dropna(subset="path")


def links_to(lon, lat, dem, radio=(), hub=HUB, **options):
    ends = {"lon_a": hub[0], "lat_a": hub[1], "lon_b": np.array(lon), "lat_b": np.array(lat)}
    links = pd.DataFrame(ends | RADIO | dict(radio))
    options |= {"interference": "none", "differential": "none"}
    return georain.predict(links, dem=dem, **options)["link_attenuation"]


def holds(polygons, east_m, north_m, row=0):
    return shapely.contains_xy(polygons.geometry[row], position(east_m, north_m)).tolist()


@pytest.mark.parametrize(
    ("crs", "options"),
    [
        ("EPSG:32632", {}),
        ("EPSG:4326", {"clearance": "p530"}),
        ("EPSG:3857", {"clearance": 0}),
        ("+proj=tmerc +lon_0=11 +units=us-ft +ellps=GRS80", {}),
    ],
)
def test_every_pixel_has_the_verdict_of_its_link(tmp_path, crs, options):
    dem = write_surface(tmp_path / "hills.tif", hills, crs, half_m=5000)
    plan, polygons, pixels = cover(tmp_path, dem, **options)
    assert not plan.warnings
    links = links_to(pixels.lon, pixels.lat, dem, **options)
    is_clear = (links.raise_a_m <= 0).to_numpy()
    meets = is_clear & (links.total_outage_percent <= 0.01).to_numpy()
    assert 0.2 < meets.mean() < 0.9

    assert (shapely.contains_xy(polygons.geometry[0], pixels.lon, pixels.lat) == meets).all()
    assert set(links.verdict[meets]) <= {"meets", "doubtful"}
    assert ((pixels.path == CLEAR) == is_clear).all()
    assert ((pixels.path == BLOCKED).to_numpy() == (links.verdict == "blocked")).all()
    expected = np.where(is_clear, links.total_availability_percent, 0)
    assert (pixels.availability <= expected + 1e-9).all()
    assert pixels.availability.to_numpy() == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("radio", "half_m", "target", "limit"),
    [
        ({}, 5000, 99.99, "rain"),
        ({"frequency_ghz": 6, "tx_power_dbm": 10, "height_b_m": 60}, 30_000, 99.999, "multipath"),
    ],
)
def test_a_link_to_the_edge_of_the_range_has_the_outage_of_the_target(
    tmp_path, radio, half_m, target, limit
):
    def bowl(east_m, north_m):
        return 100 + (east_m**2 + north_m**2) / 2e6 + east_m / 500

    dem = write_surface(tmp_path / "bowl.tif", bowl, half_m=half_m, pixels=60)
    _, polygons, _ = cover(tmp_path, dem, [radio], target=target, resolution_m=half_m / 50)
    links = links_to(*shapely.get_coordinates(polygons.geometry).T, dem, radio)
    assert links.total_outage_percent.to_numpy() == pytest.approx(100 - target, rel=0.005)
    assert polygons.limited_by[0] == limit
    assert polygons.max_range_km[0] == pytest.approx(links.length_km.max(), rel=1e-3)
    assert polygons.range_km[0] == pytest.approx(links.length_km.min(), abs=half_m / 50_000)
    area_m2, _ = Geod(ellps="WGS84").geometry_area_perimeter(polygons.geometry[0])
    assert polygons.area_km2[0] == pytest.approx(abs(area_m2) / 1e6, rel=1e-3)
    assert (polygons.shadow_km2[0], polygons.unknown_km2[0]) == (0, 0)


def test_unknown_ground_is_not_covered(tmp_path):
    def with_a_hole(east_m, north_m):
        return np.where((np.abs(east_m - 600) < 100) & (np.abs(north_m) < 200), np.nan, 100)

    dem = write_surface(tmp_path / "hole.tif", with_a_hole, half_m=1500, pixels=60)
    plan, polygons, pixels = cover(tmp_path, dem, resolution_m=50)
    assert holds(polygons, [300, 600, 1000, -1000, -1800], [0] * 5) == [1, 0, 0, 1, 0]
    assert set(pixels.path) == {CLEAR, UNKNOWN}
    assert pixels.availability[pixels.path == UNKNOWN].isna().all()
    assert polygons.not_checked[0].startswith("terrain")
    assert "is unknown" in plan.warnings[0]
    georain.coverage(tmp_path / "hubs.csv", tmp_path / "open.gpkg", target=99.99)
    whole_km2 = geopandas.read_file(tmp_path / "open.gpkg", layer="coverage").area_km2[0]
    assert polygons.area_km2[0] + polygons.unknown_km2[0] == pytest.approx(whole_km2, rel=0.005)


def test_a_building_casts_a_shadow(tmp_path):
    def block(east_m, north_m):
        return 40.0 * ((np.abs(east_m - 200) < 10) & (np.abs(north_m) < 50))

    dem = write_surface(tmp_path / "flat.tif", flat, half_m=500, pixels=20)
    clutter = write_surface(tmp_path / "block.tif", block, half_m=500, pixels=100)
    plan, polygons, pixels = cover(tmp_path, dem, clutter=clutter, resolution_m=15, max_km=0.45)
    assert holds(polygons, [150, 350, 350, -350], [0, 0, 150, 0]) == [1, 0, 1, 1]
    assert (polygons.limited_by[0], polygons["flags"][0].count("near_clutter")) == ("terrain", 1)
    assert polygons.shadow_km2[0] == pytest.approx(0.26 * (0.45**2 - 0.245**2), rel=0.1)
    near = pixels[pixels.path == NEAR_CLUTTER]
    assert links_to(near.lon, near.lat, dem, clutter=clutter)["flags"].str.contains("near_").all()
    assert "within 50 m of an end" in plan.warnings[0]
    assert "cut at 0.45 km" in plan.warnings[1]


def test_sectors_keep_to_their_width_and_the_raster_takes_the_best(tmp_path):
    dem = write_surface(tmp_path / "flat.tif", flat, pixels=20)
    hubs = [
        {"azimuth_deg": 0, "sector_width_deg": 90},
        {"azimuth_deg": 45, "sector_width_deg": 90, "tx_power_dbm": 9},
        {"lon": 20},
    ]
    plan, polygons, pixels = cover(tmp_path, dem, hubs, target=[99.99, 99.999])
    assert plan.rejected == {"the elevation model has no ground here": 1}
    assert holds(polygons, [-990, -1010, 990, 1010], [1000] * 4) == [1, 0, 1, 0]
    assert polygons.geometry[0].buffer(1e-7).contains(polygons.geometry[1])
    azimuth_deg = Geod(ellps="WGS84").inv(*np.broadcast_arrays(*HUB, pixels.lon, pixels.lat))[0]
    assert -45 <= azimuth_deg.min() < -43 < 88 < azimuth_deg.max() <= 90
    first, second = polygons.source_row.unique()
    has_outage = pixels.availability < 99.9999
    assert ((pixels.hub == np.where(azimuth_deg < 45, first, second)) | ~has_outage).all()


def test_the_frames_heed_the_model_and_warn_of_a_wrong_one(tmp_path):
    dem = write_surface(tmp_path / "sea.tif", lambda east, north: hills(east, north) - 600)
    hubs = pd.DataFrame([{"lon": HUB[0], "lat": HUB[1], **RADIO}])
    with pytest.warns(georain.GeorainWarning, match="far below sea level"):
        layers = georain.predict_coverage(hubs, dem=dem, target=99.99, resolution_m=150)
    assert layers["coverage"].shadow_km2[0] > 1


def test_it_crosses_the_antimeridian(tmp_path):
    hub = (179.995, -16.8)
    dem = write_surface(tmp_path / "fiji.tif", flat, local(hub), pixels=20, hub=hub)
    _, polygons, _ = cover(tmp_path, dem, [{"lon": hub[0], "lat": hub[1]}])
    assert len(polygons.geometry[0].geoms) == 2
    assert polygons.area_km2[0] == pytest.approx(np.pi * polygons.range_km[0] ** 2, rel=0.01)
    assert polygons.geometry[0].area < 0.01


def test_hubs_that_are_far_apart_get_polygons_and_no_raster(tmp_path):
    far = (-70.0, -33.0)
    dems = [
        write_surface(tmp_path / "near.tif", flat, pixels=20),
        write_surface(tmp_path / "far.tif", flat, "EPSG:4326", half_m=9000, pixels=20, hub=far),
    ]
    alone = cover(tmp_path, dems)[1]
    plan, polygons, pixels = cover(tmp_path, dems, [{}, {"lon": far[0], "lat": far[1]}])
    assert pixels is None
    assert polygons.area_km2[0] == pytest.approx(alone.area_km2[0])
    assert polygons.geometry[1].contains(shapely.Point(far))
    assert "too far apart" in " ".join(plan.warnings)
    assert "still shows an earlier coverage" in plan.warnings[-1]


def test_no_hub_on_the_model_or_nothing_in_sight(tmp_path):
    def pit(east_m, north_m):
        return np.minimum(np.hypot(east_m, north_m) ** 2 / 10, 900)

    dem = write_surface(tmp_path / "pit.tif", pit)
    assert cover(tmp_path, dem, [{"lon": 20}])[0].counts == {"coverage": 0, "rejected": 1}
    polygons = cover(tmp_path, dem, resolution_m=1000)[1]
    assert (polygons.geometry[0].is_empty, polygons.area_km2[0]) == (True, 0)


def test_the_command_keeps_files_and_names_what_it_assumed(tmp_path):
    dem = write_surface(tmp_path / "flat.tif", flat, pixels=20)
    radio = {name: value for name, value in RADIO.items() if name != "height_b_m"}
    pd.DataFrame([{"lon": HUB[0], "lat": HUB[1], **radio}]).to_csv(tmp_path / "hubs.csv")
    raster = tmp_path / "hubs_coverage_availability.tif"
    raster.write_text("mine")
    command = "coverage", tmp_path / "hubs.csv", "--dem", dem
    assert "exists" in cli(*command).output
    assert (raster.read_text(), (tmp_path / "hubs_coverage.gpkg").exists()) == ("mine", False)
    for _ in range(2):
        said = " ".join(cli(*command, "--overwrite").output.split())
        assert "10 m for its subscribers" in said
        assert "not georain's style" not in said
    assert "99.99 % or better" in raster.with_suffix(".qml").read_text()


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"dem": ()}, "--resolution-m has no effect.*Give --dem"),
        ({"resolution_m": 0}, "--resolution-m"),
        ({"resolution_m": 0.2}, "over the limit.*larger --resolution-m"),
        ({"max_km": -1}, "--max-km"),
    ],
)
def test_bad_settings_are_refused(tmp_path, keywords, message):
    keywords = {"dem": write_surface(tmp_path / "flat.tif", flat, pixels=20)} | keywords
    with pytest.raises(InputError, match=message):
        cover(tmp_path, **keywords)
    assert not list(tmp_path.glob("out*"))
