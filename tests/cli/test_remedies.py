"""Flags count as they say, nothing is lost on the way out, and a refusal's advice can be taken."""

import datetime
import decimal

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import rasterio

import georain
from georain import InputError
from tests.support import BUDGET, SAO_PAULO, cli, read, save, sql, star, stations

LINK = "link", "--lat", -23.5, "--lon", -46.6, "--length-km", 5, "--frequency-ghz"
BOX = {"bbox": [-47, -24, -46.8, -23.8], "resolution": 0.05}


def test_a_column_flag_overrides_a_config_s_value(tmp_path):
    source, config = save(star(0, 5), tmp_path / "in.gpkg"), tmp_path / "saved.toml"
    cli("run", source, "--set", "frequency_ghz=10", "--save-config", config)
    cli("run", "--config", config, "--column", "frequency_ghz=frequency_ghz", "--overwrite")
    assert read(tmp_path / "in_rain.gpkg").frequency_ghz.item() == 23


def test_link_tells_of_a_budget_that_it_does_not_use():
    radio = "--tx-power-dbm", 20, "--threshold-dbm", -75
    assert "budget_incomplete" in cli(*LINK, 23, *radio).stdout
    gains = "--gain-a-dbi", 30, "--gain-b-dbi", 30
    assert cli(*LINK, 23, *radio, *gains).stderr == ""
    assert "budget leaves 20.4 dB" in cli(*LINK, 23, *radio, *gains, "--fade-margin-db", 50).stderr


def test_link_and_map_name_their_own_flags(tmp_path):
    assert "--frequency-ghz 23000" in cli(*LINK, 23000).stderr
    with pytest.raises(InputError, match="--frequency-ghz 23000"):
        georain.write_map(
            "attenuation", tmp_path / "a.tif", **BOX, frequency_ghz=23000, length_km=5
        )
    with pytest.raises(InputError, match="needs the hop's length"):
        georain.write_map("attenuation", tmp_path / "a.tif", **BOX, frequency_ghz=23)


def test_a_map_takes_fields_both_ways_and_leaves_no_old_pyramids(tmp_path):
    path, hop = tmp_path / "a.tif", {"length_km": np.int64(5), "polarization": "V", **BOX}
    plain = georain.write_map("attenuation", path, frequency_ghz=23, **hop)
    (tmp_path / "a.tif.ovr").write_bytes(path.read_bytes())
    mixed = georain.write_map(
        "attenuation", path, values={"frequency_ghz": 23}, overwrite=True, **hop
    )
    assert mixed.bands == plain.bands
    with rasterio.open(path) as raster:
        assert len(raster.files) == 1


def test_in_place_keeps_the_hubs_that_connect_rejected(tmp_path):
    hubs = stations([SAO_PAULO[0]] * 2, SAO_PAULO[1], **{**BUDGET, "threshold_dbm": [-75, None]})
    homes = save(stations(-46.63, -23.55), tmp_path / "homes.gpkg")
    (path,) = georain.connect(save(hubs, tmp_path / "hubs.gpkg"), homes).outputs
    done = cli("run", path, "--in-place")
    assert (done.exit_code, len(read(path, "rejected"))) == (2, 1)
    assert "hubs that connect rejected" in " ".join(done.stderr.split())


def test_a_layer_whose_title_is_a_result_s_name_stops_in_place(tmp_path):
    path = save(star(0, 5), tmp_path / "in.gpkg", IDENTIFIER="hubs")
    with pytest.raises(InputError, match="of its own named 'hubs'"):
        georain.run(path, in_place=True)


def test_an_output_never_joins_its_input_dataset(tmp_path):
    star(0, 5).to_parquet(tmp_path / "part.parquet")
    with pytest.raises(InputError, match="part of the input"):
        georain.run(tmp_path, tmp_path / "result.parquet")


@pytest.mark.parametrize(
    ("value", "kind", "stored"),
    [
        (decimal.Decimal("12345678901234567890.12"), None, "12345678901234567890.12"),
        (2**64 - 1, pa.uint64(), "18446744073709551615"),
        ("text", pa.string_view(), "text"),
        (
            datetime.datetime(2020, 1, 2, 3),
            pa.timestamp("s", "America/Sao_Paulo"),
            "2020-01-02T03:00:00.000Z",
        ),
    ],
)
def test_a_parquet_column_keeps_its_value(value, kind, stored, tmp_path):
    path = tmp_path / "in.parquet"
    star([0, 90], 5, frequency_ghz=[23, None]).to_parquet(path)
    pq.write_table(pq.read_table(path).append_column("own", pa.array([value] * 2, kind)), path)
    assert sql(georain.run(path).outputs[0], "SELECT own FROM link_attenuation") == [(stored,)]


def test_paths_and_frames_are_not_mistaken_for_each_other():
    with pytest.raises(InputError, match=r"georain\.run"):
        georain.predict_links("links.gpkg")
    with pytest.raises(InputError, match=r"georain\.predict"):
        georain.run(star(0, 5))
    links = star(0, 5, link_id="L7")
    assert georain.predict_links(links.set_index("link_id")).link_id.item() == "L7"
    assert len(georain.predict_links(links.geometry, values={"frequency_ghz": 23})) == 1
