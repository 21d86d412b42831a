from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from numpy.testing import assert_allclose
from pyproj import Transformer

from georain import InputError, predict_links, write_map
from georain.climate.heights import itu_rain_height_km
from tests.support import BUDGET, EXAMPLE, GEOD, cli, save, star

CITY = (-46.8, -23.7, -46.5, -23.4)


def pixel(path, row, column):
    """A pixel's longitude and latitude, and its values."""
    with rasterio.open(path) as raster:
        a, _, west, _, e, north = raster.transform[:6]
        place = Transformer.from_crs(raster.crs, 4326, always_xy=True).transform(
            west + a * (column + 0.5), north + e * (row + 0.5)
        )
        return place, raster.read()[:, row, column]


def hop_at(place, length_km, **columns):
    return star(0, length_km, GEOD.fwd(*place, 180, length_km * 500)[:2], **columns)


@pytest.mark.parametrize(("crs", "resolution"), [("EPSG:4326", 0.05), ("EPSG:31983", 5000)])
def test_a_rain_map_read_back_agrees_with_the_built_in_maps(tmp_path, crs, resolution):
    write_map("rain", tmp_path / "rain.tif", bbox=CITY, crs=crs, resolution=resolution)
    links = gpd.read_file(EXAMPLE)
    mapped, expected = predict_links(links, rain=tmp_path / "rain.tif"), predict_links(links)
    figures = "rain_mmh|att_db|^outage_percent"
    assert_allclose(mapped.filter(regex=figures), expected.filter(regex=figures), rtol=0.01)
    # The total also depends on the rain between and beyond the map's bands.
    assert_allclose(mapped.total_outage_percent, expected.total_outage_percent, rtol=0.02)
    assert mapped[["flags", "constants"]].equals(expected[["flags", "constants"]])


def test_a_map_of_several_blocks_is_cloud_optimised_with_units_nodata_and_a_style(tmp_path):
    path = tmp_path / "height.tif"
    done = cli("map", "rain-height", "--bbox=170,-30,-160,-10", "--resolution", 0.05, "-o", path)
    assert done.stdout.startswith("600 by 400 pixels.")
    with rasterio.open(path) as raster:
        assert raster.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert (raster.units, raster.descriptions, raster.nodata) == (
            ("km",),
            ("rain_height_km",),
            -9999,
        )
        assert raster.overviews(1) == [2]
        low, high = raster.read().min(), raster.read().max()
    for row, column in ((0, 0), (399, 599), (256, 255)):
        place, values = pixel(path, row, column)
        assert_allclose(values, itu_rain_height_km(*np.array([place]).T), rtol=1e-6)
    stops = ElementTree.parse(tmp_path / "height.qml").findall(".//item")
    assert_allclose([float(stops[end].get("value")) for end in (0, -1)], [low, high], rtol=1e-6)
    assert stops[0].get("label").endswith(" km")


def test_an_attenuation_map_holds_what_a_run_gives(tmp_path):
    made = write_map(
        "attenuation",
        tmp_path / "a.tif",
        bbox=CITY,
        resolution=0.1,
        frequency_ghz=23,
        polarization="V",
        length_km=0.8,
    )
    place, values = pixel(tmp_path / "a.tif", 1, 2)
    assert_allclose(
        values, predict_links(hop_at(place, 0.8)).filter(regex="^att_db").iloc[0], rtol=1e-6
    )
    assert (list(made.bands)[1], made.flags) == ("att_db_p0_01", ["short_path"])


def test_the_longest_hop_just_meets_its_target(tmp_path):
    write_map(
        "range",
        tmp_path / "r.tif",
        bbox=CITY,
        resolution=0.1,
        target="99.9,99.995",
        frequency_ghz=23,
        polarization="V",
        **BUDGET,
    )
    place, lengths_km = pixel(tmp_path / "r.tif", 2, 0)
    outages = [
        predict_links(hop_at(place, float(km), **BUDGET)).total_outage_percent.item()
        for km in lengths_km
    ]
    assert_allclose(outages, [0.1, 0.005], rtol=1e-5)


def test_outside_the_polygon_is_nodata(tmp_path):
    triangle = gpd.GeoDataFrame(
        geometry=[shapely.Polygon([(10, 45), (11, 45), (10, 46)])], crs=4326
    ).to_crs(32632)
    write_map(
        "rain",
        tmp_path / "r.tif",
        area=save(triangle, tmp_path / "area.gpkg"),
        resolution=0.125,
        percent=0.01,
    )
    with rasterio.open(tmp_path / "r.tif") as raster:
        inside, outside = raster.sample([(10.2, 45.2), (10.9, 45.9)], masked=True)
    assert (inside.item() > 20, outside.mask.item()) == (True, True)


@pytest.mark.parametrize(
    ("kind", "keywords", "message"),
    [
        ("rain", {"bbox": None}, "--bbox"),
        ("rain", {"bbox": "1,2,3"}, "four numbers"),
        ("rain", {"bbox": (0, 50, 1, 40)}, "WEST,SOUTH"),
        ("rain", {"bbox": (3e5, 7e6, 4e5, 8e6)}, "units of --crs"),
        ("rain", {"crs": "EPSG:31983", "resolution": 0.05}, "its unit is the metre"),
        ("attenuation", {"length_km": 3}, "--frequency-ghz"),
        ("attenuation", {"frequency_ghz": 23}, "--length-km"),
        ("range", {"frequency_ghz": 23}, "tx_power_dbm is missing"),
    ],
)
def test_refusals(tmp_path, kind, keywords, message):
    with pytest.raises(InputError, match=message):
        write_map(kind, tmp_path / "map.tif", **{"bbox": CITY, **keywords})
    assert not list(tmp_path.iterdir())
