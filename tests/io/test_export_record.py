"""The layer files of an export are georain's only while they are as it wrote them."""

import csv
import hashlib
import json
import shutil
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from click.testing import CliRunner

import georain
from georain.cli import main
from georain.io.layer import Layer
from georain.io.write import write_results
from tests.support import DATA, ROOT, save, star

RELEASED = DATA / "format_1" / "exports"
HUBS = ROOT / "examples/hubs.csv"
RUN, FADES = ("run", "links.csv"), ("fades", "log.csv")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(RELEASED / "links.csv", tmp_path)
    rows = (f"2020-01-01 00:{minute:02},{minute % 7 * 3}\n" for minute in range(60))
    Path("log.csv").write_text("time,att_db\n" + "".join(rows))


def cli(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


def contents(pattern="*"):
    return {path.name: path.read_bytes() for path in Path().glob(pattern)}


def edit(path):
    """Add a row or a column, and leave the file in georain's own form."""
    if path.suffix == ".csv":
        path.write_bytes(path.read_bytes() + path.read_bytes().splitlines(keepends=True)[-1])
    else:
        table = pq.read_table(path)
        pq.write_table(table.append_column("note", pa.array(["mine"] * len(table))), path)


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
@pytest.mark.parametrize(("command", "layer"), [(RUN, "hubs"), (FADES, "totals")])
def test_an_edited_layer_stops_the_command_until_it_is_moved(command, layer, suffix):
    arguments = (*command, f"-onet.{suffix}", "--overwrite")
    cli(*arguments)
    edit(mine := Path(f"net.{layer}.{suffix}"))
    before, done = contents(), cli(*arguments)
    assert (done.exit_code, contents()) == (2, before)
    assert f"would replace {mine}, which" in done.stderr
    mine.rename("mine")
    assert cli(*arguments).exit_code == 0


@pytest.mark.parametrize(
    ("suffix", "change"),
    [
        ("csv", edit),
        ("parquet", edit),
        ("csv", lambda path: path.write_bytes(path.read_bytes().replace(b'"run"', b'"May"'))),
        ("csv", lambda path: path.write_bytes(path.read_bytes().splitlines(keepends=True)[0])),
    ],
)
def test_an_edited_record_is_kept(suffix, change):
    cli(*RUN, f"-onet.{suffix}")
    change(Path(f"net.georain_run.{suffix}"))
    before = contents()
    assert (cli(*RUN, f"-onet.{suffix}", "--overwrite").exit_code, contents()) == (2, before)


@pytest.mark.parametrize("beside_an_export", [False, True])
def test_a_user_s_table_in_georain_s_form_is_kept(beside_an_export):
    if beside_an_export:
        cli(*RUN, "-ou.csv")
    mine = pd.DataFrame({"hub_id": [1], "link_count": [2], "owner": ["me"]})
    mine.to_csv("u.hubs.csv", index=False, encoding="utf-8-sig", quoting=csv.QUOTE_NONNUMERIC)
    before = contents()
    assert (cli(*RUN, "-ou.csv", "--overwrite").exit_code, contents()) == (2, before)


def test_the_record_has_the_digest_of_each_layer():
    cli(*RUN, "-onet.csv")
    record = pd.read_csv("net.georain_run.csv").iloc[0]
    assert record.format_version == 1
    assert json.loads(record.layer_sha256) == {
        layer: hashlib.sha256(Path(f"net.{layer}.csv").read_bytes()).hexdigest()
        for layer in ("pair_attenuation", "hubs", "rejected")
    }


@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize(
    ("command", "layers"),
    [
        (("coverage", HUBS), ["rejected", "georain_run"]),
        (FADES, ["totals", "counts", "fits", "georain_run"]),
        (("measure", "log.csv"), []),
    ],
)
def test_another_command_removes_and_names_the_earlier_layers(command, layers, released):
    if released:
        for file in RELEASED.glob("net*.csv"):
            shutil.copy(file, ".")
    else:
        cli(*RUN, "-onet.csv")
    done = cli(*command, "-onet.csv", "--overwrite")
    assert {*contents("net*")} == {"net.csv", *(f"net.{layer}.csv" for layer in layers)}
    assert "Removed net.pair_attenuation.csv, net.hubs.csv" in done.stdout
    assert all(done.stdout.count(name) == 1 for name in contents("net*"))


def test_another_command_keeps_an_earlier_layer_that_was_edited_or_is_its_input():
    cli(*RUN, "-onet.csv")
    before, done = contents(), cli("coverage", "net.hubs.csv", "-onet.csv", "--overwrite")
    assert (done.exit_code, contents()) == (2, before)
    assert "net.hubs.csv is an input, and also a layer" in done.stderr
    edit(Path("net.hubs.csv"))
    plan = georain.coverage(HUBS, "net.csv", overwrite=True)
    assert plan.removed == (Path("net.pair_attenuation.csv"),)


def test_fades_without_a_record_are_replaced_only_beside_their_events():
    assert len(georain.fades("log.csv", "ev.csv").outputs) == 4
    Path("ev.georain_run.csv").unlink()
    assert cli(*FADES, "-oev.csv", "--overwrite").exit_code == 0
    shutil.copy("ev.totals.csv", "other.totals.csv")
    assert cli(*FADES, "-oother.csv", "--overwrite").exit_code == 2


@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_a_new_layer_and_any_text_in_the_record_need_no_list(suffix):
    table = Layer(pa.table({"x": [1]}))
    texts = {"georain_version": ['=é\n"'], "notes": ["n" * 2_000_000], "empty": [None]}
    record = Layer(pa.table({"format_version": [1], **texts}))
    parts = {"main": table, "novel": table, "georain_run": record}
    write_results(path := Path(f"net.{suffix}"), parts.items(), list(parts))
    write_results(path, [("main", table)], ["main"])
    assert [*contents("net*")] == [path.name]


def test_a_clash_of_names_says_which_files():
    shutil.copy("links.csv", "links.txt")
    message = cli(*RUN, "links.txt").stderr
    assert "of links.csv and of links.txt would have the same name, links_rain.gpkg" in message
    save(star([0], 5), "links_rain.gpkg")
    message = cli(*RUN, "links_rain.gpkg", "--overwrite").stderr
    assert "The input links_rain.gpkg and a result of links.csv" in message


def test_in_place_is_suggested_only_where_it_works():
    save(star([0], 5), "l.gpkg")
    for arguments in (
        (*RUN, "-olinks.csv"),
        ("run", "l.gpkg", "links.csv", "-ol.gpkg"),
        ("run", "l.gpkg", "--save-config=l.gpkg"),
        ("connect", HUBS, "l.gpkg", "-ol.gpkg"),
    ):
        message = cli(*arguments, "--overwrite").stderr
        assert ("is an input" in message, "--in-place" in message) == (True, False)
    assert "use --in-place instead of -o" in cli("run", "l.gpkg", "-ol.gpkg").stderr
    assert cli("run", "l.gpkg", "--in-place").exit_code == 0


def test_a_report_is_named_once():
    cli(*RUN, "-onet.gpkg")
    Path("net.html").write_text("earlier")
    assert cli("report", "net.gpkg", "--overwrite").stdout == "Replaced net.html\n"
