"""georain replaces or deletes only what it wrote, and names it."""

import re
import shutil
from pathlib import Path

import geopandas as gpd
import pytest
from click.testing import CliRunner

import georain
from georain import InputError
from georain.cli import main
from georain.studies.cluster.folder import check_folder
from tests.support import DATA, ROOT, dump, save, sql, star

RELEASED = DATA / "format_1" / "exports"
MAP = ("map", "rain-height", "--bbox=-47,-24,-46,-23", "--resolution=0.5")
MINE = "hub_id,link_count,note\n1,2,mine\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(RELEASED / "links.csv", tmp_path)


def cli(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


def contents():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
@pytest.mark.parametrize("layer", ["hubs", "pair_attenuation", "rejected", "georain_run"])
def test_a_user_s_file_with_a_layer_s_name_stops_the_run(layer, suffix):
    (mine := Path(f"net.{layer}.{suffix}")).write_text(MINE)
    before = contents()
    done = cli("run", "links.csv", "-o", f"net.{suffix}", "--overwrite")
    assert (done.exit_code, contents()) == (2, before)
    assert f"would replace {mine}, which georain did not write" in done.stderr
    mine.rename("mine.txt")
    assert cli("run", "links.csv", "-o", f"net.{suffix}").exit_code == 0


@pytest.mark.parametrize("overwrite", [False, True])
def test_a_user_s_file_named_like_a_layer_that_is_not_written_is_left_alone(overwrite):
    (mine := Path("net.station_attenuation.csv")).write_text(MINE)
    summary = georain.run("links.csv", "net.csv", overwrite=overwrite)
    assert (mine.read_text(), summary.replaced, summary.removed) == (MINE, (), ())


def test_another_export_with_a_layer_s_name_is_not_taken_for_that_layer():
    Path("earth.csv").write_text("lon,lat,frequency_ghz,elevation_deg\n-46,-23,20,40\n")
    other = georain.run("earth.csv", "net.station_attenuation.csv").outputs
    georain.run("links.csv", "net.csv", overwrite=True)
    assert all(path.exists() for path in other)


def test_a_layer_that_the_user_saved_again_is_theirs():
    georain.run("links.csv", "net.parquet")
    gpd.read_parquet("net.hubs.parquet").assign(note="mine").to_parquet("net.hubs.parquet")
    with pytest.raises(InputError, match="did not write"):
        georain.run("links.csv", "net.parquet", overwrite=True)


@pytest.mark.parametrize(
    ("arguments", "layer"),
    [
        (["coverage", ROOT / "examples/hubs.csv"], "rejected"),
        (["connect", ROOT / "examples/hubs.csv", ROOT / "examples/prospects.csv"], "unserved"),
        (["fades", "log.csv"], "totals"),
    ],
)
def test_the_other_commands_replace_their_own_tables_only(arguments, layer):
    rows = (f"2020-01-01 00:{minute:02},{minute % 7 * 3}\n" for minute in range(60))
    Path("log.csv").write_text("time,att_db\n" + "".join(rows))
    first = cli(*arguments, "-oout.csv")
    assert (first.exit_code, "Replaced" in first.stdout) == (0, False), first.output
    written = first.stdout.rpartition("Wrote ")[2]
    assert f"Replaced {written}" in cli(*arguments, "-oout.csv", "--overwrite").stdout
    Path(f"out.{layer}.csv").write_text(MINE)
    before = contents()
    assert (cli(*arguments, "-oout.csv", "--overwrite").exit_code, contents()) == (2, before)


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_an_export_of_the_first_release_is_replaced_and_named(suffix):
    for file in RELEASED.glob(f"net*.{suffix}"):
        shutil.copy(file, ".")
    done = cli("run", "links.csv", "-o", f"net.{suffix}", "--overwrite", "--differential=none")
    kept = ", ".join(f"net.{n}{suffix}" for n in ("", "hubs.", "rejected.", "georain_run."))
    assert done.stdout.splitlines()[-2:] == [
        f"Replaced {kept}",
        f"Removed net.pair_attenuation.{suffix}",
    ]
    assert len(contents()) == 5


def test_a_map_replaces_the_first_release_s_style_and_names_what_it_removes():
    shutil.copy(RELEASED / "height.qml", ".")
    Path("height.tif.ovr").write_text("pyramids of an earlier map")
    assert cli(*MAP, "-oheight.tif").exit_code == 2
    lines = cli(*MAP, "-oheight.tif", "--overwrite").stdout.splitlines()
    assert lines[-3:-1] == ["Replaced height.qml", "Removed height.tif.ovr"]


@pytest.mark.parametrize("edit", [("#fde725", "#ff0000"), ("<qgis", "<!DOCTYPE qgis><qgis")])
def test_a_map_keeps_the_user_s_style(edit):
    Path("x.qml").write_text(mine := (RELEASED / "height.qml").read_text().replace(*edit))
    done = cli(*MAP, "-ox.tif", "--overwrite")
    assert (Path("x.qml").read_text(), done.stdout.splitlines()[-1]) == (mine, "Wrote x.tif")
    assert "x.qml is not georain's style, so it was kept" in done.stderr


@pytest.mark.parametrize("mine", ["notes.txt", "hubs/notes.txt", "hubs/part-00001.parquet"])
def test_a_cluster_s_folder_is_replaced_only_if_all_of_it_is_georain_s(mine):
    for layer in ("hubs", "georain_run"):
        Path("out", layer).mkdir(parents=True)
        shutil.copy(RELEASED / f"net.{layer}.parquet", f"out/{layer}/part-00000.parquet")
    check_folder(Path("out"), [Path("links.csv")], overwrite=True)
    star([0], 5).to_parquet(Path("out", mine))
    with pytest.raises(InputError, match=re.escape(f"such as {Path('out', mine)}")):
        check_folder(Path("out"), [Path("links.csv")], overwrite=True)


@pytest.mark.parametrize("sidecar", ["l.dbf", "l.shx", "l.prj", "l.CPG", "l.qix"])
@pytest.mark.parametrize(
    "arguments",
    [
        ["run", "l.shp", "--save-config"],
        ["run", "links.csv", "--sites", "l.shp", "--save-config"],
        ["run", ".", "-o../out.gpkg", "--save-config"],
        ["fit", "l.shp", "-o"],
    ],
)
def test_no_part_of_an_input_is_an_output(arguments, sidecar):
    star([0], 5).geometry.to_file("l.shp")
    before = contents()
    done = cli(*arguments, sidecar, "--overwrite")
    assert (done.exit_code, "part of the input" in done.stderr, contents()) == (2, True, before)


@pytest.mark.parametrize("config", ["l.gpkg-wal", "l_rain.gpkg-journal"])
def test_a_config_is_never_a_database_s_journal(config):
    save(star([0], 5), "l.gpkg")
    assert cli("run", "l.gpkg", "--save-config", config).exit_code == 2


def test_in_place_names_the_layers_and_refuses_a_later_format():
    path = save(star([0, 90], 5), Path("l.gpkg"))
    georain.run(path, in_place=True)
    remarks = georain.run(path, in_place=True, differential="none").remarks
    assert remarks[-1] == "Layers of the earlier run that were removed: pair_attenuation."
    sql(path, "UPDATE georain_run SET format_version = 2")
    before = dump(path)
    with pytest.raises(InputError, match="format 2, from a later georain"):
        georain.run(path, in_place=True)
    assert dump(path) == before
    assert georain.run(path, "other.gpkg").links == 2


def test_rejected_rows_are_a_warning_without_the_summary():
    Path("links.csv").write_text(Path("links.csv").read_text().replace(",23\n", ",\n"))
    done = cli("run", "links.csv", "-q")
    warning = "Warning: 2 rows were rejected: frequency_ghz is missing (rows 2, 3).\n"
    assert (done.exit_code, done.stdout, warning in done.stderr) == (0, "", True)


def test_a_map_never_replaces_a_file_that_its_rain_raster_is_made_of():
    Path("tile.tif").write_text("rain")
    Path("rain.vrt").write_text('<SourceFilename relativeToVRT="1">tile.tif</SourceFilename>')
    done = cli("map", "rain", *MAP[2:], "--rain=rain.vrt", "-otile.tif", "--overwrite")
    assert (done.exit_code, "part of the input rain.vrt" in done.stderr) == (2, True)


def test_a_plan_lists_what_it_replaced():
    hubs = ROOT / "examples/hubs.csv"
    assert georain.coverage(hubs, "out.gpkg", target=99.9).replaced == ()
    plan = georain.coverage(hubs, "out.gpkg", target=99.9, overwrite=True)
    assert plan.replaced == (Path("out.gpkg"),)
