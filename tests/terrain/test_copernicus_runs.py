"""`--dem copernicus` through the commands, against a server that the test itself opens."""

from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

import georain
from georain.terrain.copernicus import CREDIT
from tests.support import cli
from tests.terrain.tile_server import serving

RADIO = {
    "frequency_ghz": 23,
    "tx_power_dbm": 28,
    "gain_a_dbi": 20,
    "gain_b_dbi": 35,
    "threshold_dbm": -78,
    "height_a_m": 40,
    "height_b_m": 20,
}


def coast_m(lon, lat):
    """Land at 10 m, with a ridge along 45.98° W."""
    return 10 + 200 * (np.abs(lon + 45.98) < 0.004) + 0 * lat


@pytest.fixture
def server(tmp_path, monkeypatch):
    """North of 24° S, a tile of GLO-30 and one of GLO-90 meet at 46° W. South of it is sea."""
    with serving() as server:
        server.add(-24, -47, coast_m, pixels=1200)
        server.add(-24, -46, coast_m, metres=90, pixels=1200)
        monkeypatch.setenv("GEORAIN_TILES", str(tmp_path / "tiles"))
        monkeypatch.setenv("GEORAIN_COPERNICUS_URL", server.address)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.chdir(tmp_path)
        ends = {"lon_b": [-45.99, -45.97, -46.01], "lat_b": [-23.99, -23.99, -24.02]}
        pd.DataFrame({"lon_a": -46.01, "lat_a": -23.99, **ends, **RADIO}).to_csv("links.csv")
        pd.DataFrame([{"lon": -46.01, "lat": -23.99, **RADIO}]).to_csv("hubs.csv")
        yield server


def said(done):
    return " ".join(done.output.split())


def test_a_run_crosses_tiles_and_sea_and_gives_the_credit(server, monkeypatch):
    done = cli("run", "links.csv", "--dem", "copernicus", "-o", "out.gpkg", "--progress", "json")
    assert CREDIT in said(done)
    assert "Downloading Copernicus tiles" in done.output
    links = geopandas.read_file("out.gpkg", layer="link_attenuation")
    assert links.line_of_sight.tolist() == [True, False, True]
    assert not links.not_checked.str.contains("terrain").any()
    assert CREDIT in geopandas.read_file("out.gpkg", layer="georain_run").notes[0]
    assert cli("report", "out.gpkg", "-o", "out.html").exit_code == 0
    assert CREDIT in Path("out.html").read_text("utf-8")
    assert len(set(server.tiles_asked())) == len(server.tiles_asked())

    monkeypatch.setenv("GEORAIN_COPERNICUS_URL", "off")
    assert cli("run", "links.csv", "--dem", "copernicus", "-o", "again.gpkg").exit_code == 0


def test_a_coverage_crosses_tiles_and_sea_and_gives_the_credit(server):
    plan = georain.coverage("hubs.csv", dem="copernicus", target=99.9, resolution_m=300, max_km=5)
    (area,) = geopandas.read_file(plan.outputs[0], layer="coverage").itertuples()
    lon, lat = [-45.995, -45.97, -46.01, -45.995], [-23.99, -23.99, -24.02, -24.01]
    assert shapely.contains_xy(area.geometry, lon, lat).tolist() == [True, False, True, True]
    assert area.unknown_km2 == 0
    assert area.shadow_km2 > 5
    with rasterio.open(plan.outputs[1]) as raster:
        assert CREDIT in raster.tags()["georain_notes"]


@pytest.mark.parametrize("command", [("run", "links.csv"), ("coverage", "hubs.csv")])
def test_a_failed_download_writes_nothing(server, tmp_path, command):
    server.faults = ["cut"] * 20
    done = cli(*command, "--dem", "copernicus", "-o", "out.gpkg")
    assert done.exit_code
    assert "transfer was cut" in said(done)
    assert not list(tmp_path.glob("out*"))


@pytest.mark.parametrize("flags", [(), ("--dem", "copernicus", "--rain-only")])
def test_nothing_is_downloaded_unless_it_is_needed(server, flags):
    assert cli("run", "links.csv", *flags).exit_code == 0
    assert cli("coverage", "hubs.csv", "--target", "99.9", *flags).exit_code == 0
    assert not server.requests
