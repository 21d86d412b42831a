"""Every output keeps the input's CRS and coordinates. Other libraries read the files back."""

import json

import geopandas as gpd
import pandas as pd
import pyarrow.parquet as pq
import pytest
import rasterio
import shapely
from numpy.testing import assert_allclose
from pyproj import CRS

import georain
from tests.support import BUDGET, SAO_PAULO, save, star, stations

CUSTOM = "+proj=aeqd +lat_0=-23 +lon_0=-46 +datum=WGS84"
# WGS 84, another datum in degrees, a projection, and a projection without an EPSG code.
SYSTEMS = ["EPSG:4326", "EPSG:4618", "EPSG:31983", CUSTOM]
RUN_LAYERS = ["link_attenuation", "station_attenuation", "pair_attenuation", "hubs", "rejected"]


def network(crs):
    """Two links at a hub, a link that is rejected, and a station."""
    links = star([0, 40, 200], 5, frequency_ghz=[23, 23, 0])
    return pd.concat([links, stations(-47, -23, elevation_deg=40)], ignore_index=True).to_crs(crs)


def read_layers(path, names):
    if path.suffix == ".gpkg":
        return [gpd.read_file(path, layer=name) for name in names]
    others = [path.with_suffix(f".{name}{path.suffix}") for name in names[1:]]
    return [gpd.read_parquet(file) for file in (path, *others)]


def assert_same_coordinates(found, expected):
    assert_allclose(shapely.get_coordinates(found), shapely.get_coordinates(expected), rtol=1e-14)


@pytest.mark.parametrize("crs", SYSTEMS)
@pytest.mark.parametrize("suffix", [".gpkg", ".parquet"])
def test_every_layer_of_a_run(tmp_path, suffix, crs):
    given, output = network(crs), tmp_path / f"out{suffix}"
    georain.run(save(given, tmp_path / "in.gpkg"), output)
    links, dishes, _, hubs, rejected = layers = read_layers(output, RUN_LAYERS)
    assert [layer.crs == CRS(crs) for layer in layers] == [True] * 5
    assert_same_coordinates(
        pd.concat([x.geometry for x in (links, rejected, dishes)]), given.geometry
    )
    assert_allclose(hubs.to_crs(4326).get_coordinates(), [SAO_PAULO], atol=1e-7)


@pytest.mark.parametrize("suffix", [".gpkg", ".parquet"])
def test_coverage_and_connections(tmp_path, suffix):
    hub = save(stations(*SAO_PAULO, **BUDGET).to_crs(31983), tmp_path / "hub.gpkg")
    homes = save(
        stations([-46.63, -40], -23.55)[["geometry"]].to_crs(31983), tmp_path / "homes.gpkg"
    )
    (areas, *_) = georain.coverage(hub, tmp_path / f"areas{suffix}", target=99.99).outputs
    (links, *_) = georain.connect(hub, homes, tmp_path / f"links{suffix}").outputs
    layers = read_layers(areas, ["coverage"]) + read_layers(links, ["links", "unserved"])
    assert [(len(layer), layer.crs) for layer in layers] == [(1, CRS(31983))] * 3
    assert layers[0].to_crs(4326).contains(shapely.Point(SAO_PAULO)).all()


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:31983"])
def test_a_table_holds_the_input_coordinates_in_full(tmp_path, suffix, crs):
    given, output = star([10, 40], 5).to_crs(crs), tmp_path / f"out{suffix}"
    georain.run(save(given, tmp_path / "in.gpkg"), output)
    table = pd.read_csv(output) if suffix == ".csv" else pd.read_excel(output)
    assert_same_coordinates(shapely.from_wkt(table.wkt), given.geometry)


@pytest.mark.parametrize(
    ("crs", "bbox", "resolution"),
    [
        ("EPSG:4326", (-47, -24, -46, -23), 0.5),
        ("EPSG:4618", (-47, -24, -46, -23), 0.5),
        ("EPSG:31983", (300_000, 7_350_000, 400_000, 7_450_000), 50_000),
        (CUSTOM, (-50_000, -50_000, 50_000, 50_000), 50_000),
    ],
)
def test_a_map(tmp_path, crs, bbox, resolution):
    georain.write_map(
        "rain-height", tmp_path / "map.tif", bbox=bbox, crs=crs, resolution=resolution
    )
    with rasterio.open(tmp_path / "map.tif") as raster:
        assert CRS(raster.crs) == CRS(crs)
        assert_allclose(raster.bounds, bbox)


def test_a_geoparquet_input_that_states_no_crs_is_in_degrees(tmp_path):
    star(0, 5).to_parquet(tmp_path / "in.parquet")
    table = pq.read_table(tmp_path / "in.parquet")
    geo = json.loads(table.schema.metadata[b"geo"])
    del geo["columns"]["geometry"]["crs"]
    pq.write_table(table.replace_schema_metadata({"geo": json.dumps(geo)}), tmp_path / "in.parquet")
    assert_allclose(georain.check(tmp_path / "in.parquet").worst[0]["length_km"], 5)


def test_a_geoparquet_input_whose_crs_is_unknown_is_refused(tmp_path):
    star(0, 5).set_crs(None, allow_override=True).to_parquet(tmp_path / "in.parquet")
    with pytest.raises(georain.InputError, match="--crs"):
        georain.check(tmp_path / "in.parquet")


def test_a_geoparquet_folder_of_two_systems_is_refused(tmp_path):
    star(0, 5).to_crs(31983).to_parquet(tmp_path / "a.parquet")
    star(0, 5).to_crs(31984).to_parquet(tmp_path / "b.parquet")
    with pytest.raises(georain.InputError, match="CRS"):
        georain.check(tmp_path)
