"""A network that the plugin saved is a whole input, and a register can be brought into one."""

import json
import shutil

import geopandas as gpd
import pytest
import shapely

import georain
from georain.studies.live import jobs
from georain.studies.live.importing import read_links
from georain.studies.live.questions import analyse
from tests.support import DATA, FAULTS, ROOT, cli, read, sql

SAVED = {"model": "p530-17", "rain": "zone:P"}


@pytest.fixture
def network(tmp_path):
    return shutil.copyfile(DATA / "format_1" / "network.gpkg", tmp_path / "network.gpkg")


def store(path, version=1, **options):
    sql(
        path,
        "UPDATE network_settings SET format_version = ?, options = ?",
        version,
        json.dumps(options),
    )


def att_db(result):
    return read(result)["att_db_p0_01"].tolist()


def test_its_settings_are_used_unless_a_flag_overrides_them(network, tmp_path):
    links = gpd.read_file(network, layer="network_links").drop(columns="hub_id")
    for name, flags, options in (
        ("a", [], SAVED),
        ("b", ["--rain=zone:K"], SAVED | {"rain": "zone:K"}),
    ):
        result, config = tmp_path / f"{name}.gpkg", tmp_path / f"{name}.toml"
        done = cli("run", network, "-o", result, "--save-config", config, *flags)
        assert "saved with the network" in done.output
        expected = georain.predict(links, interference="none", **options)["link_attenuation"][
            "att_db_p0_01"
        ].tolist()
        assert att_db(result) == expected
        assert cli("run", "--config", config, "--overwrite").exit_code == 0
        assert att_db(result) == expected


def test_its_files_are_found_beside_it_and_its_sectors_are_its_hubs(network, tmp_path):
    (tmp_path / "gauge.csv").write_text("percent,rain_mmh\n1,3\n0.1,20\n0.01,61\n0.001,120\n")
    store(network, rain="./gauge.csv")
    georain.run(network, tmp_path / "out.gpkg")
    assert read(tmp_path / "out.gpkg")["rain_mmh_p0_01"].tolist() == pytest.approx([61] * 15)
    hubs = gpd.read_file(network, layer="network_hubs")
    hubs[["geometry"]].to_file(network, layer="network_masts")
    assert georain.coverage(network, target=99.99).counts["coverage"] == len(hubs)


def test_settings_that_disagree_or_are_too_new_are_refused(network, tmp_path):
    other = shutil.copyfile(network, tmp_path / "other.gpkg")
    store(network, model="p530-17")
    store(other, model="crane")
    with pytest.raises(georain.InputError, match="Give --model"):
        georain.check([network, other])
    assert georain.check([network, other], model="crane").links == 30
    store(other, version=99)
    with pytest.raises(georain.InputError, match="later release"):
        georain.check(other)


def test_a_subscriber_outside_all_sectors_is_rejected_in_a_job_too(tmp_path):
    columns = [
        {"name": "frequency_ghz", "type": "number", "values": [26, 26]},
        {"name": "outside_all", "type": "boolean", "values": [None, True]},
    ]
    wkb = [shapely.LineString([(-46.6, -23.5), (-46.6, lat)]).wkb_hex for lat in (-23.51, -23.49)]
    drawn = {"crs": "EPSG:4326", "ids": [-1, -2], "wkb": wkb, "columns": columns}
    jobs.results(drawn, {}, str(tmp_path), "drawn", str(tmp_path / "out.gpkg"))
    (reason,) = read(tmp_path / "out.gpkg", "rejected")["reason"]
    assert "outside all the sectors" in reason


@pytest.mark.parametrize(
    ("path", "options"),
    [
        (DATA / "inputs" / "excel_brazil.csv", {}),
        (DATA / "inputs" / "utm_31983.csv", {"crs": "EPSG:31983"}),
        (DATA / "networks" / "sectors.csv", {}),
        (ROOT / "examples" / "valley.csv", {"radios": str(ROOT / "examples" / "radios.csv")}),
        *((FAULTS / f"{name}.csv", {}) for name in ("duplex_rows", "eirp_b", "one_row_per_end")),
        *((FAULTS / f"{name}.csv", {}) for name in ("own_rain", "pathloss_s1_s2", "left_right")),
        (FAULTS / "nodes_and_links.json", {"values": {"frequency_ghz": "60"}}),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_imported_links_give_the_figures_of_their_file(path, options, tmp_path):
    found = read_links(str(path), options)
    assert found["error"] is None
    georain.run(path, tmp_path / "out.gpkg", **options)
    expected, links = read(tmp_path / "out.gpkg"), found["links"]
    columns = [c for c in links["columns"] if c["name"] not in ("mast_a", "mast_b", "sector")]
    drawn = links | {"crs": "EPSG:4326", "ids": list(range(len(expected))), "columns": columns}
    layers = analyse(drawn, {"radios": options.get("radios")})["layers"]
    ours = {column["name"]: column["values"] for column in layers["link_attenuation"]["columns"]}
    for name in {"length_km", "att_db_p0_01", "shortfall_db", "ci_clear_ba_db"} & {*expected}:
        values = [float("nan") if value is None else value for value in ours[name]]
        assert values == pytest.approx(expected[name].astype(float).tolist(), nan_ok=True), name


def test_a_file_that_cannot_be_run_still_shows_its_columns(tmp_path):
    path = tmp_path / "links.csv"
    path.write_text("lon_a,lat_a,lon_b,lat_b,band\n11,44,11.1,44,7\n")
    found = read_links(str(path), {})
    assert "frequency_ghz" in found["error"]
    assert found["columns"][-1] == {"name": "band", "examples": ["7"], "fields": {}}
    assert "Check the" in read_links(str(tmp_path / "gone.csv"), {})["error"]
