"""A command changes all of its files or none, under any name that the system allows."""

import errno
import os
import shutil
import signal
import stat
from pathlib import Path

import pyarrow as pa
import pyogrio
import pytest
from click.testing import CliRunner

import georain
from georain import InputError, OutputError
from georain.cli import main
from georain.io.files.safe_write import publish
from georain.io.layer import Layer
from georain.io.write import write_results
from tests.support import DATA, not_on_windows, save, sql, star

MAP = ["map", "rain-height", "--bbox=-47,-24,-46,-23", "--resolution=0.5"]
RUN = ["run", "links.csv"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(DATA / "format_1" / "exports" / "links.csv", tmp_path)
    rows = (f"2020-01-01 00:{minute:02},{minute % 7 * 3}\n" for minute in range(60))
    Path("log.csv").write_text("time,att_db\n" + "".join(rows))


def cli(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


def files():
    """A file that was replaced has another inode, even if its content is the same."""
    return {p: (p.stat().st_ino, p.is_file() and p.read_bytes()) for p in Path().rglob("*")}


def before_renames(monkeypatch, hook):
    rename = Path.replace

    def hooked(source, target):
        hook(source, Path(target))
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", hooked)


def lock(monkeypatch, name):
    """As Windows does for a file that is open in a spreadsheet."""

    def refuse(source, target):
        if name in (source.name, target.name):
            raise PermissionError(errno.EACCES, "Access is denied")

    before_renames(monkeypatch, refuse)


def no_hard_links(*_):
    raise PermissionError(errno.EPERM, "Operation not permitted")


@pytest.mark.parametrize("hard_links", [True, False])
@pytest.mark.parametrize(
    ("arguments", "locked"),
    [
        ([*RUN, "-onet.csv"], "net.rejected.csv"),
        ([*RUN, "-onet.csv", "--save-config=c.toml"], "net.georain_run.csv"),
        ([*RUN, "-onet.gpkg", "--save-config=c.toml"], "c.toml"),
        ([*MAP, "-ox.tif"], "x.qml"),
        (["measure", "log.csv", "-ocurves.csv", "--save-series=series.csv"], "series.csv"),
    ],
)
def test_one_locked_file_leaves_all_as_they_were(arguments, locked, hard_links, monkeypatch):
    assert cli(*arguments).exit_code == 0
    before = files()
    lock(monkeypatch, locked)
    if not hard_links:
        monkeypatch.setattr(os, "link", no_hard_links)
    # Without pairs, one earlier file is also to be removed.
    done = cli(*arguments, "--overwrite", *["--differential=none"] * (arguments[0] == "run"))
    assert (done.exit_code, files()) == (2, before)
    assert f"Cannot write {locked}, so nothing was changed" in done.stderr


def test_new_files_are_taken_back_too(monkeypatch):
    before = files()
    lock(monkeypatch, "net.rejected.csv")
    with pytest.raises(OutputError):
        georain.run("links.csv", "net.csv")
    assert files() == before


def test_an_earlier_file_that_cannot_be_put_back_is_kept_and_named(monkeypatch):
    Path("net.csv").write_text("earlier")

    def fail(source, target):
        if source.name == "earlier" or target.name == "net.hubs.csv":
            raise OSError(errno.EIO, "Input/output error")

    before_renames(monkeypatch, fail)
    with pytest.raises(OutputError, match="not all of it could be undone") as caught:
        georain.run("links.csv", "net.csv", overwrite=True)
    (kept,) = Path.cwd().glob(".georain-*/earlier")
    assert kept.read_text() == "earlier"
    assert f"Move {kept} back to net.csv." in str(caught.value)


@pytest.mark.parametrize(
    "arguments",
    [
        [*RUN, "-onet.csv", "--save-config=c.toml"],
        [*RUN, "-onet.xlsx"],
        [*RUN, "-onet.gpkg"],
        [*MAP, "-ox.tif"],
    ],
)
@not_on_windows("Windows has no modes")
def test_a_replaced_file_keeps_its_mode(arguments):
    cli(*arguments)
    for path in files():
        path.chmod(0o600)
    assert "Replaced" in cli(*arguments, "--overwrite").stdout
    assert {stat.S_IMODE(path.stat().st_mode) for path in files()} == {0o600}


@not_on_windows("Windows has no modes")
def test_a_replaced_folder_keeps_its_modes():
    for name in ("draft", "out"):
        Path(name).mkdir()
        Path(name, "part").write_text(name)
    Path("out").chmod(0o750)
    Path("out/part").chmod(0o640)
    publish(Path("draft"), Path("out"))
    assert Path("out/part").read_text() == "draft"
    assert [stat.S_IMODE(Path(p).stat().st_mode) for p in ("out", "out/part")] == [0o750, 0o640]


@pytest.fixture(params=[name for name in ("SIGINT", "SIGHUP") if hasattr(signal, name)])
def stop(request):
    number = getattr(signal, request.param)
    before = signal.signal(number, signal.SIG_DFL)
    yield lambda *_: signal.raise_signal(number)
    signal.signal(number, before)


@pytest.mark.parametrize("moment", ["folder", "draft", "rename", "clean-up"])
def test_a_stop_at_any_moment_leaves_nothing(moment, stop, monkeypatch):
    mkdir, rmtree = Path.mkdir, shutil.rmtree

    def made(path, **options):
        mkdir(path, **options)
        stop()

    def hidden_by_gdal(*_, **__):
        try:
            stop()
        except KeyboardInterrupt:
            raise RuntimeError("Error while accessing batch from stream") from None

    georain.run("links.csv", "net.csv")
    before = files()
    if moment == "folder":
        monkeypatch.setattr(Path, "mkdir", made)
    elif moment == "draft":
        monkeypatch.setattr(pyogrio, "write_arrow", hidden_by_gdal)
    elif moment == "rename":
        before_renames(monkeypatch, lambda _, target: target.name == "net.hubs.csv" and stop())
    else:
        monkeypatch.setattr(shutil, "rmtree", lambda *a, **k: stop() or rmtree(*a, **k))
    done = cli(*RUN, "-onet.gpkg" if moment == "draft" else "-onet.csv", "--overwrite")
    assert (done.exit_code, files()) == (130, before)


@pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="Windows has no SIGHUP.")
def test_a_run_under_nohup_goes_on(monkeypatch):
    before_renames(monkeypatch, lambda *_: signal.raise_signal(signal.SIGHUP))
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    done = cli(*RUN, "-onet.csv")
    signal.signal(signal.SIGHUP, before)
    assert done.exit_code == 0


limits_names = not_on_windows("Windows limits the whole path, and not each name")
ODD_PATHS = {
    "bang": "Urgent!/x",
    "semicolon": "a;b",
    "accents": "São #1 %20 {f}'/Łódź",
}
# Windows allows none of these names.
if os.name != "nt":
    ODD_PATHS |= {
        "punctuation": "a;b/zip:c?d#e%20 {f}'\"\\/!g",
        "line break": "a\nb/c\nd",
        "not UTF-8": os.fsdecode(b"S\xe3o/Jo\xe3o"),
        "deep": "/".join(["d" * 200] * 4),
    }


@pytest.mark.parametrize("suffix", [".gpkg", ".parquet", ".csv", ".xlsx", ".tif"])
@pytest.mark.parametrize("stem", ODD_PATHS.values(), ids=ODD_PATHS)
def test_any_path_is_written_and_replaced(stem, suffix):
    (path := Path(stem + suffix)).parent.mkdir(parents=True, exist_ok=True)
    before = files()
    for overwrite in ([], ["--overwrite"]):
        done = cli(*(MAP if suffix == ".tif" else RUN), "-o", path, *overwrite)
        assert done.exit_code == 0, done.output
    new = files().keys() - before.keys()
    assert path in new
    assert all(file.as_posix().startswith(f"{stem}.") for file in new)
    if suffix == ".gpkg":
        assert sql(shutil.copy(path, "plain"), "SELECT count(*) FROM link_attenuation") == [(2,)]


@limits_names
@pytest.mark.parametrize("suffix", [".gpkg", ".xlsx", ".tif"])
def test_the_longest_name_is_written_and_replaced(suffix):
    name = suffix.rjust(255, "n")
    for overwrite in ([], ["--overwrite"]):
        done = cli(*(MAP if suffix == ".tif" else RUN), "-o", name, *overwrite)
        assert (done.exit_code, Path(name).exists()) == (0, True), done.output


@limits_names
@pytest.mark.parametrize(
    "arguments",
    [
        [*RUN, "-o", ".gpkg".rjust(256, "n")],
        [*RUN, "-o", ".csv".rjust(250, "n")],
        [*RUN, "--save-config", "n" * 256],
        [*MAP, "-o", ".tif".rjust(256, "n")],
        ["measure", "log.csv", "--plot", ".png".rjust(256, "n")],
    ],
)
def test_a_name_that_is_too_long_is_refused_as_such(arguments):
    before = files()
    done = cli(*arguments)
    assert (done.exit_code, files()) == (2, before)
    assert "longer than the system allows" in done.stderr


@limits_names
def test_in_place_needs_room_for_the_name_of_the_journal():
    path = save(star([0], 5), Path("l.gpkg")).rename(".gpkg".rjust(255, "n"))
    with pytest.raises(InputError, match="too long for SQLite"):
        georain.run(path, in_place=True)


def test_a_layer_too_wide_for_a_geopackage_is_refused_as_such():
    def wide(count):
        return [("hubs", Layer(pa.table({f"c{n}": [n] for n in range(count)})))]

    write_results(Path("full.gpkg"), wide(1998), ["hubs"])
    with pytest.raises(InputError, match="1,999 columns, and a GeoPackage layer can hold 1,998"):
        write_results(Path("wide.gpkg"), wide(1999), ["hubs"])
    assert write_results(Path("wide.csv"), wide(1999), ["hubs"]) == [Path("wide.csv")]
