"""What users stored with an earlier release opens whole."""

import shutil

import pytest
from pandas.testing import assert_frame_equal

import georain
from tests.support import DATA, assert_valid_geopackage, cli, read


@pytest.fixture(params=sorted(path.name for path in DATA.glob("format_*")))
def stored(request, tmp_path):
    return shutil.copytree(DATA / request.param, tmp_path / "stored")


def test_a_config_and_its_constants_repeat_their_result(stored):
    assert (
        cli("run", "--config", stored / "config.toml", "-o", stored / "again.gpkg").exit_code == 0
    )
    for layer in ("link_attenuation", "pair_attenuation", "hubs"):
        before, now = read(stored / "result.gpkg", layer), read(stored / "again.gpkg", layer)
        if "flags" in now:  # This flag is about multipath, which came later.
            now["flags"] = now["flags"].str.replace(",?heights_assumed", "", regex=True)
        assert_frame_equal(now[before.columns], before, rtol=1e-6)


def test_a_result_is_reported_and_known_as_georain_s_own(stored):
    assert "All 4 links meet their" in georain.write_report(stored / "result.gpkg").read_text(
        encoding="utf-8"
    )
    read(stored / "result.gpkg")[["frequency_ghz", "geometry"]].to_file(
        stored / "result.gpkg", layer="mine"
    )
    assert georain.run(stored / "result.gpkg", in_place=True).links == 4
    assert_valid_geopackage(stored / "result.gpkg")
