"""Fetching tiles. Every request goes to a server or a socket that the test itself opens."""

import os
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pytest
import rasterio

from georain.core.errors import GeorainError
from georain.terrain import copernicus
from tests.terrain.tile_server import serving, tile_bytes

SAO_PAULO = np.array([[-46.6, -23.5]])
TILE = "Copernicus_DSM_COG_10_S24_00_W047_00_DEM.tif"


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("GEORAIN_TILES", str(tmp_path / "tiles"))
    return tmp_path / "tiles"


@pytest.fixture
def server(cache, monkeypatch):
    with serving() as server:
        monkeypatch.setenv("GEORAIN_COPERNICUS_URL", server.address)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield server


@contextmanager
def offline(monkeypatch):
    """Point at a port that this test holds, and on which it does not listen."""
    with socket.socket() as held, monkeypatch.context() as patch:
        held.bind(("127.0.0.1", 0))
        patch.setenv("GEORAIN_COPERNICUS_URL", f"http://127.0.0.1:{held.getsockname()[1]}")
        yield


def names(where):
    return [path.name for path in copernicus.tiles(where)]


def corners(where):
    return {name.removeprefix("sea_").removesuffix(".tif") for name in names(where)}


def test_the_suite_forbids_downloads(cache):
    assert os.environ["GEORAIN_COPERNICUS_URL"] == "off"
    with pytest.raises(GeorainError, match=r"S24_00_W047_00.*forbids downloads"):
        copernicus.tiles(SAO_PAULO)
    (cache / TILE).write_bytes(tile_bytes(-24, -47, lambda lon, lat: 700.0))
    assert names(SAO_PAULO) == [TILE]


def test_the_default_address_is_the_published_one(tmp_path, monkeypatch):
    monkeypatch.delenv("GEORAIN_COPERNICUS_URL")
    url = copernicus._Server(tmp_path, 1).url
    assert url(30, "tileList.txt") == "https://copernicus-dem-30m.s3.amazonaws.com/tileList.txt"
    assert url(90, "tileList.txt") == "https://copernicus-dem-90m.s3.amazonaws.com/tileList.txt"


def test_a_tile_is_fetched_once_with_progress(server, cache):
    path, reports = server.add(-24, -47, pixels=600), []
    assert copernicus.tiles(SAO_PAULO, lambda *report: reports.append(report)) == [cache / TILE]
    assert (cache / TILE).read_bytes() == server.files[path]
    shares = [share for _, share in reports]
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    assert len(set(shares)) > 3
    assert names(SAO_PAULO) == [TILE]
    assert server.requests == [path]


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ([-46.9999, -23.0001], ["S24_00_W047"]),
        ([-47, -23], ["S24_00_W047"]),
        ([-46.5, -23.9999], ["S24_00_W047", "S25_00_W047"]),
        ([-46.0001, -23.5], ["S24_00_W047", "S24_00_W046"]),
        ([-0.0001, 0.0001], ["N00_00_W001", "N00_00_E000", "S01_00_W001", "S01_00_E000"]),
        ([179.9999, -16.5], ["S17_00_E179", "S17_00_W180"]),
        ([15.9995, 78.5], ["N78_00_E015", "N78_00_E016"]),
        ([[1.5, 1.5], [4.5, 1.5], [np.nan, np.nan]], ["N01_00_E001", "N01_00_E004"]),
        ((179.5, 1.2, -178.5, 1.4), ["N01_00_E179", "N01_00_W180", "N01_00_W179"]),
        ((1.9, 1.9, 2.1, 2.1), ["N01_00_E001", "N01_00_E002", "N02_00_E001", "N02_00_E002"]),
        ([], []),
    ],
)
def test_only_the_needed_tiles_are_fetched(server, where, expected):
    where = where if isinstance(where, tuple) else np.array(where, dtype=float)
    assert corners(where) == {f"{corner}_00" for corner in expected}


@pytest.mark.parametrize("status", [403, 404])
def test_a_withheld_tile_comes_from_glo_90(server, status):
    server.missing_status = status
    server.add(-24, -47, metres=90)
    assert names(SAO_PAULO) == ["Copernicus_DSM_COG_30_S24_00_W047_00_DEM.tif"]


@pytest.mark.parametrize(("south", "columns"), [(49, 3600), (50, 2400), (-50, 3600), (-61, 1800)])
def test_sea_is_zero_on_the_grid_of_the_land(server, south, columns):
    with rasterio.open(*copernicus.tiles(np.array([-30.5, south + 0.5]))) as raster:
        assert raster.shape == (3600, columns)
        assert raster.xy(0, 0) == pytest.approx((-31, south + 1))
        assert raster.read(1, window=((0, 2), (0, 2)), masked=True).tolist() == [[0, 0], [0, 0]]


def test_cached_land_and_sea_work_offline(server, monkeypatch):
    server.add(-24, -47)
    server.add(-24, -46, metres=90)
    coast = (-46.5, -23.6, -44.5, -23.4)
    online = names(coast)
    with offline(monkeypatch):
        assert names(coast) == online
    assert len(online) == 3


def test_offline_is_never_taken_for_sea(server, cache, monkeypatch):
    server.add(-24, -47)
    with offline(monkeypatch), pytest.raises(GeorainError, match=r"cannot be reached.*internet"):
        copernicus.tiles(SAO_PAULO)
    assert not list(cache.iterdir())
    assert names(SAO_PAULO) == [TILE]


@pytest.mark.parametrize(
    ("fault", "message"),
    [("cut", "transfer was cut"), ("cut unseen", "damaged"), (503, "503"), (404, "404")],
)
def test_a_failed_transfer_leaves_nothing(server, cache, fault, message):
    server.add(-24, -47)
    server.add(-24, -47, metres=90)
    server.faults = [fault] * (3 if fault in ("cut", 503) else 1)
    with pytest.raises(GeorainError, match=message):
        copernicus.tiles(SAO_PAULO)
    assert not list(cache.iterdir())
    assert names(SAO_PAULO) == [TILE]


def test_a_transfer_that_is_cut_once_is_repeated(server, cache):
    path = server.add(-24, -47)
    server.faults = ["cut"]
    assert names(SAO_PAULO) == [TILE]
    assert (cache / TILE).read_bytes() == server.files[path]


def test_a_cancelled_download_leaves_nothing(server, cache):
    def cancel(stage, share):
        if share > 0:
            raise KeyboardInterrupt

    server.add(-24, -47, pixels=600)
    with pytest.raises(KeyboardInterrupt):
        copernicus.tiles(SAO_PAULO, cancel)
    assert not list(cache.iterdir())


@pytest.mark.parametrize("listing", [None, b"<html>Please sign in</html>"])
@pytest.mark.parametrize("metres", [30, 90])
def test_a_wrong_address_is_never_taken_for_sea(server, cache, metres, listing):
    server.files[f"/dem-{metres}m/tileList.txt"] = listing
    with pytest.raises(GeorainError, match=r"whether it is sea.*GEORAIN_COPERNICUS_URL"):
        copernicus.tiles(SAO_PAULO)
    assert not list(cache.iterdir())


@pytest.mark.parametrize("content", [b"<html>Sign in</html>", tile_bytes(-23, -47, np.add)])
def test_another_file_is_not_kept_as_the_tile(server, cache, content):
    server.files[server.add(-24, -47)] = content
    with pytest.raises(GeorainError, match="is not this tile"):
        copernicus.tiles(SAO_PAULO)
    assert not list(cache.iterdir())


def test_a_damaged_tile_in_the_cache_is_replaced(server, cache):
    whole = server.files[server.add(-24, -47)]
    cache.mkdir()
    (cache / TILE).write_bytes(whole[: len(whole) // 2])
    (cache / ".downloading-old").mkdir()
    os.utime(cache / ".downloading-old", (0, 0))
    copernicus.tiles(SAO_PAULO)
    assert [path.read_bytes() for path in cache.iterdir()] == [whole]


def test_several_runs_may_fetch_at_once(server, cache):
    whole = server.files[server.add(-24, -47, pixels=600)]

    def read(_):
        return copernicus.tiles((-46.5, -23.6, -45.5, -23.4))[0].read_bytes()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(read, range(4))) == [whole] * 4
    assert sorted(path.name for path in cache.iterdir()) == [TILE, "sea_S24_00_W046_00.tif"]


def test_bad_settings_name_their_variable(server, cache, monkeypatch):
    cache.write_text("a file")
    with pytest.raises(GeorainError, match="Set GEORAIN_TILES to a writable folder"):
        copernicus.tiles(SAO_PAULO)
    cache.unlink()
    monkeypatch.setenv("GEORAIN_COPERNICUS_URL", str(cache))
    with pytest.raises(GeorainError, match=r"GEORAIN_COPERNICUS_URL .* must start with http"):
        copernicus.tiles(SAO_PAULO)
