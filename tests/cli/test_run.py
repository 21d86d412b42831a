import json
import os
import shutil
import subprocess
import sys
import warnings
from contextlib import suppress

import pytest
from pandas.testing import assert_frame_equal

from tests.support import EXAMPLE, cli, command, not_on_windows, read, save, star


@pytest.fixture
def links(tmp_path):
    return save(
        star(
            [0, 90, 180], [0.5, 5, 9], frequency_ghz=[23, 23, 0], link_id=["[red]\x1b[2J", "b", "c"]
        ),
        tmp_path / "links.gpkg",
    )


def test_the_summary(links):
    done = cli("run", links)
    assert (done.exit_code, done.stderr) == (0, "")
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert lines[0] == "2 links, 1 hub, 2 pairs; 1 row rejected."
    assert "1 frequency_ghz is outside 1 to 1000 GHz row 3" in lines
    assert any(line.startswith("1 short_path The path") for line in lines)
    assert [line[:9] for line in lines[-4:-2]] == ["b 23.0 5.", "[red] [2J"]
    assert lines[-1] == f"Wrote {links.with_name('links_rain.gpkg')}"


def test_strict_writes_the_results_and_exits_with_1(links):
    done = cli("run", links, "--strict", "-q")
    assert (done.exit_code, done.stdout) == (1, "")
    assert read(links.with_name("links_rain.gpkg"), "rejected")[
        ["link_id", "source_row"]
    ].values.tolist() == [["c", 3]]


def test_refusals_exit_with_2_and_name_the_option_that_mends_them(tmp_path):
    frame = star([0, 90], 5)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        no_crs = save(frame.set_crs(None, allow_override=True), tmp_path / "no_crs.gpkg")
    two = save(frame, save(frame, tmp_path / "two.gpkg", "north"), "south")
    unnamed = save(frame.rename(columns={"frequency_ghz": "qrg"}), tmp_path / "unnamed.gpkg")
    for path, *remedy in [
        (no_crs, "--crs", "EPSG:4326"),
        (two, "--layer", "south"),
        (unnamed, "--column", "frequency_ghz=qrg"),
        (unnamed, "--set", "frequency_ghz=23"),
    ]:
        refused = cli("run", path, "--overwrite")
        assert (refused.exit_code, refused.stdout, remedy[0] in refused.stderr) == (2, "", True)
        assert cli("run", path, "--overwrite", *remedy).stdout.startswith("2 links")


@pytest.mark.parametrize(
    "arguments",
    [
        ["-o", "out.txt"],
        ["-o", "nowhere/out.gpkg"],
        ["-o", "out.gpkg", "--in-place"],
        ["--set", "23"],
        ["--layer", "roads"],
        ["--sites", "roads"],
        ["--config", "none.toml"],
        ["missing.gpkg", "-o", "out.gpkg"],
    ],
)
def test_other_refusals(links, arguments, monkeypatch):
    monkeypatch.chdir(links.parent)
    assert cli("run", links, *arguments).exit_code == 2
    assert list(links.parent.iterdir()) == [links]


def test_check_shows_the_whole_mapping_and_writes_nothing(links):
    before = links.read_bytes()
    done = cli("check", links)
    assert "frequency_ghz  frequency_ghz" in done.stdout
    assert "outside 1 to 1000 GHz" in done.stdout
    assert json.loads(cli("check", links, "--json").stdout)["pairs"] == 2
    assert (list(links.parent.iterdir()), links.read_bytes()) == ([links], before)


def test_several_inputs_each_get_a_result(links):
    other = shutil.copy(EXAMPLE, links.parent)
    assert cli("run", links, other).stdout.count("Wrote") == 2
    assert [len(read(links.with_name(f"{n}_rain.gpkg"))) for n in ("links", "sao_paulo")] == [2, 63]
    twin = shutil.copy(links, links.with_suffix(".sqlite"))
    assert "the same name" in cli("run", links, twin, "--overwrite").stderr


def test_a_saved_config_repeats_the_run_from_anywhere(links, tmp_path_factory, monkeypatch):
    monkeypatch.chdir(links.parent)
    (links.parent / "gauge.csv").write_text("percent,rain_mmh\n0.1,20\n0.01,60\n")
    flags = (
        "--rain gauge.csv --model souza1 --percent 0.05 --band-tolerance inf --set fade_margin_db=9"
    )
    cli("run", "links.gpkg", "-o", "out.gpkg", *flags.split(), "--save-config", "run.toml")
    expected = read("out.gpkg")

    moved = shutil.copytree(links.parent, tmp_path_factory.mktemp("elsewhere") / "study")
    monkeypatch.chdir(moved.parent)
    assert "--overwrite" in cli("run", "--config", "study/run.toml").stderr
    (moved / "out.gpkg").unlink()
    cli("run", "--config", "study/run.toml")
    assert_frame_equal(read(moved / "out.gpkg"), expected)
    cli("run", "--config", "study/run.toml", "--overwrite", "--set", "fade_margin_db=20")
    assert set(read(moved / "out.gpkg").fade_margin_db) == {20}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("modle = 'crane'", "Did you mean model"),
        ("model = crane", "line 1"),
        ("snap-m = 'far'", "--snap-m"),
        ("overwrite = 'no'", "true or false"),
        ("format_version = 99", "Upgrade"),
        ("output = 3", "must be text"),
    ],
)
def test_a_bad_config_is_refused(links, content, message):
    links.with_name("run.toml").write_text(content)
    done = cli("run", links, "--config", links.with_name("run.toml"))
    assert (done.exit_code, message in done.stderr) == (2, True)


def test_progress_as_json_lines(links):
    steps = [
        json.loads(line) for line in cli("run", links, "--progress", "json").stderr.splitlines()
    ]
    assert list(dict.fromkeys(step["stage"] for step in steps)) == [
        "Reading",
        "Climate",
        "Links",
        "Pairs",
        "Writing",
    ]
    assert steps[-1] == {"stage": "Writing", "fraction": 1}


@not_on_windows("Windows has no pseudo-terminal of this kind")
def test_progress_bars_on_a_terminal(links):
    screen, terminal = os.openpty()
    with subprocess.Popen(
        command("run", links),
        stdout=subprocess.DEVNULL,
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
    ):
        os.close(terminal)
        shown = b""
        with suppress(OSError):  # How Linux ends a closed terminal.
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    assert b"Writing" in shown
    assert b"100%" in shown


def test_help_imports_none_of_the_geospatial_stack():
    program = (
        "import sys; from georain.cli import main; main(['--help'], standalone_mode=False);"
        "heavy = {'geopandas', 'pandas', 'pyarrow', 'pyogrio', 'pyproj', 'rasterio', 'shapely'};"
        "sys.exit(', '.join(heavy & set(sys.modules)) or 0)"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=False
    )
    assert (done.stderr, "Commands:" in done.stdout) == ("", True)
