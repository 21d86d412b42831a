"""What differs on Windows. `make test-windows` runs these under Wine."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import georain
from qgis_plugin.georain_qgis.engine import process
from qgis_plugin.georain_qgis.errors import Canceled
from tests.support import BUDGET, command, read, save, star

on_windows = pytest.mark.skipif(os.name != "nt", reason="only Windows behaves so")


@pytest.fixture
def source(tmp_path):
    return save(star([0, 90], 3, fade_margin_db=30), tmp_path / "links.gpkg")


def run(*arguments, **options):
    return subprocess.run(command(*arguments), capture_output=True, timeout=120, **options)


def test_a_geopackage_is_written_and_updated_on_a_network_share(source, tmp_path):
    if not (share := os.environ.get("GEORAIN_TEST_SHARE")):
        pytest.skip("needs GEORAIN_TEST_SHARE, a folder on a network share")
    folder = Path(share, f"plano #1 {os.getpid()}")
    folder.mkdir()
    try:
        (result,) = georain.run(source, folder / "out.gpkg").outputs
        own = Path(shutil.copy(source, folder))
        georain.run(own, in_place=True)
        assert len(read(shutil.copy(result, tmp_path))) == len(read(shutil.copy(own, source))) == 2
    finally:
        shutil.rmtree(folder)


@on_windows
@pytest.mark.parametrize("variable", ["GEORAIN_MAPS", "output"])
def test_a_read_only_folder_is_refused_at_once(source, variable):
    # Windows ignores the read-only mark of a folder, but no user may write to this one.
    folder = Path("Z:/usr" if Path("Z:/usr").exists() else "C:/Program Files")
    output = (folder if variable == "output" else source.parent) / "out.gpkg"
    done = run("run", source, "-o", output, env=os.environ | {variable: str(folder)})
    assert done.returncode == 2
    assert str(folder).encode() in done.stderr


@on_windows
def test_results_inherit_the_rights_of_their_folder(source, monkeypatch):
    """With the mode 0o700, Python gives a folder, and so all that is made in it, to one user."""
    modes, mkdir = [], os.mkdir

    def spy(path, mode=0o777, **options):
        if source.parent in Path(path).parents:
            modes.append(mode)
        mkdir(path, mode, **options)

    monkeypatch.setattr(os, "mkdir", spy)
    georain.run(source)
    assert {*modes} == {0o777}


@on_windows
@pytest.mark.parametrize("held", ["out.csv", "out.hubs.csv", "out.georain_run.csv"])
def test_a_file_that_is_open_in_excel_leaves_the_whole_export_as_it_was(source, tmp_path, held):
    georain.run(source, tmp_path / "out.csv")
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    with (tmp_path / held).open("rb"), pytest.raises(georain.GeorainError, match="is open in"):
        georain.run(source, tmp_path / "out.csv", overwrite=True, model="crane")
    assert {
        path.name: path.is_file() and path.read_bytes() for path in tmp_path.iterdir()
    } == before


def test_replacing_a_file_that_is_marked_read_only_leaves_no_draft(source, tmp_path):
    (result,) = georain.run(source, tmp_path / "out.xlsx").outputs
    result.chmod(0o444)
    georain.run(source, result, overwrite=True)
    assert {*tmp_path.iterdir()} == {source, result}


def test_brackets_in_an_output_name_are_not_a_pattern(source, tmp_path):
    (tmp_path / "rain 1.csv").write_text("mine")
    assert run("run", source, "-o", "rain [1].csv", "--overwrite", cwd=tmp_path).returncode == 0
    assert (tmp_path / "rain 1.csv").read_text() == "mine"
    assert (tmp_path / "rain [1].csv").exists()


def test_brackets_in_the_name_of_an_input_are_not_a_pattern(source, tmp_path):
    save(star(0, 3), tmp_path / "links 1.gpkg")
    source.rename(tmp_path / "links [1].gpkg")
    assert run("check", "links [1].gpkg", cwd=tmp_path).stdout.startswith(b"2 links")


@on_windows
def test_inputs_are_expanded_because_the_shell_does_not_do_it(source, tmp_path):
    save(star(45, 3), tmp_path / "more links.gpkg")
    assert run("check", "*links.gpkg", cwd=tmp_path).stdout.startswith(b"3 links")
    home = os.environ | {"USERPROFILE": str(tmp_path)}
    assert run("run", "~/links.gpkg", "-o", "~/out.gpkg", env=home).returncode == 0
    assert (tmp_path / "out.gpkg").exists()


@pytest.mark.parametrize("encoding", ["cp850", "cp1252"])
def test_a_console_in_a_legacy_code_page_shows_any_name(tmp_path, encoding):
    links = star([0, 90], 9, fade_margin_db=5, link_id=["Łódź", "東京"])
    source, variables = save(links, tmp_path / "Köln.gpkg"), {"PYTHONIOENCODING": encoding}
    done = run("run", source, env=os.environ | variables)
    assert done.returncode == 0
    assert "Köln_rain.gpkg" in done.stdout.decode(encoding)


def test_the_plugin_s_cancel_leaves_no_draft(tmp_path):
    source = save(star(range(0, 36_000, 60), 3, **BUDGET), tmp_path / "links.gpkg")
    arguments = ("-m", "georain", "run", str(source), "--interference=none")
    with pytest.raises(Canceled):
        process.run(
            process.python_command(Path(sys.executable), *arguments),
            lambda: any(tmp_path.glob(".georain-*")),
        )
    assert [*tmp_path.iterdir()] == [source]
