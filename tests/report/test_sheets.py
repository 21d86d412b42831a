"""The report leads with the failures, and each sheet holds the figures of its link."""

import re
import shutil

import numpy as np
import pytest

import georain
from georain.terrain import download
from tests.report.pages import number, sheets, table, text
from tests.report.ridge import WEST, write_ridge
from tests.support import BUDGET, DATA, ROOT, cli, read, save, sql, star

HOSTILE = "<b>O'Neil\"); DROP TABLE hubs; -- {{ 7 * 7 }} $\\x$"


def network():
    """Three of them cross the ridge. `jammed` has the channel of `near`."""
    return star(
        [90, 70, 110, 270, 320, 200, 330],
        [8, 8, 8, 6, 1.5, 2, 9],
        WEST,
        link_id=["blocked", "grazing", "high", "jammed", "near", HOSTILE, "weak"],
        frequency_ghz=[7, 7.2, 7.4, 15, 15, 18, 23],
        frequency_b_ghz=[7.1, 7.3, 7.5, 15.5, 15.5, 19, 22],
        **BUDGET | {"tx_power_dbm": [18, 18, 18, 18, 18, 18, 0]},
        tx_power_b_dbm=15,
        losses_a_db=1.5,
        losses_b_db=0.5,
        height_a_m=[20, 44, 70, 30, 30, 30, 30],
        height_b_m=[20, 44, 70, 30, 30, 30, 30],
        name_a="Mill",
        name_b=[f"Farm {n}" for n in range(6)] + [HOSTILE],
        required_si_db=20,
    )


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    (folder / "maps").mkdir()
    dem = write_ridge(folder / "maps" / "ridge.tif")
    (path,) = georain.run(save(network(), folder / "in.gpkg"), dem=dem).outputs
    return path, read(path).set_index("link_id"), georain.write_report(path).read_text("utf-8")


@pytest.fixture
def copied(stored, tmp_path):
    """A copy of the result, whose elevation model is no longer where the run found it."""
    path = shutil.copy(stored[0], tmp_path / "copy.gpkg")
    sql(path, "UPDATE georain_run SET options = replace(options, 'run0', 'gone')")
    return path


def report(path, *flags):
    done = cli("report", path, "--overwrite", *flags)
    assert done.exit_code == 0, done.stderr
    return path.with_suffix(".html").read_text("utf-8"), done.stderr


def test_failures_come_first_and_each_has_a_sheet(stored):
    _, links, page = stored
    rows = table(page, "failing")
    assert [row[1] for row in rows] == ["blocked", "misses", "misses", "doubtful"]
    assert {row[0].split()[0]: row[1] for row in rows} == dict(
        links.verdict[links.verdict != "meets"]
    )
    assert list(sheets(page)) == [row[0].split()[0] for row in rows]
    assert "3 of 7 links fail: 1 is blocked, and 2 miss their availability target" in page
    assert "lacks the Fresnel clearance" in sheets(page)["grazing"]


def test_the_budget_adds_up_in_each_direction(stored):
    _, links, page = stored
    terms = {
        row[0]: [*map(number, row[1:])]
        for row in table(sheets(page)["weak"], "budget")
        if "–" not in row
    }
    assert terms["Transmit power (dBm)"] == [0, 15]
    assert terms["EIRP (dBm)"] == [0 - 1.5 + 36, 15 - 0.5 + 41]
    assert terms["Losses at the receiver (dB)"] == [-0.5, -1.5]
    free_space_db = 92.45 + 20 * np.log10(9 * np.array([23, 22]))
    assert terms["Free space (dB)"] == pytest.approx(-free_space_db, abs=0.06)
    level_dbm = links.loc["weak", ["rx_level_dbm", "rx_level_ba_dbm"]].tolist()
    assert np.sum([*terms.values()][4:9], axis=0) == pytest.approx(level_dbm, abs=0.11)
    assert terms["Received level in clear sky (dBm)"] == pytest.approx(level_dbm, abs=0.051)
    assert terms["Fade margin (dB)"] == pytest.approx(np.add(level_dbm, 75), abs=0.051)


def test_the_ends_the_outage_and_the_interferers(stored):
    _, links, page = stored
    sheet, link = sheets(page)["jammed"], links.loc["jammed"]
    a, b = table(sheet, "ends")
    assert a == ["A", "Mill", "0.000000", "10.000000", "100.0", "30.0", "270.0"]
    assert (b[1], b[6]) == ("Farm 3", "90.0")
    outage = {row[0]: number(row[1]) for row in table(sheet, "causes")}
    assert outage["Total"] == pytest.approx(link.total_outage_percent, rel=1e-3)
    assert outage["Total"] > outage["Allowed by the target"] > outage["Rain alone, by souza2"]
    assert {row[0] for row in table(sheet, "interferers")} == {"near"}
    assert "limited by interference" in sheet


def test_each_sheet_has_its_own_remedies(stored):
    path, links, page = stored
    remedies = read(path, "remedies").groupby("link_id").remedy.agg(list)
    assert "Remove the interference from link near." in remedies["jammed"]
    for link_id, sheet in sheets(page).items():
        assert re.findall("<li>(.*?)</li>", sheet) == remedies.get(link_id, [])
        assert links.remedy[link_id] in page


def test_chosen_sheets_and_names_that_look_like_code(stored, tmp_path):
    path = georain.write_report(stored[0], tmp_path / "p.html", sheets=[HOSTILE, "weak"])
    found = sheets(path.read_text("utf-8"))
    assert list(found) == ["weak", HOSTILE]
    assert table(found["weak"], "ends")[1][1] == HOSTILE
    assert "<b>O" not in path.read_text("utf-8")
    assert "The link meets its target." in found[HOSTILE]


def test_the_limit_on_sheets_is_stated(copied):
    page, _ = report(copied, "--max-sheets", 1)
    assert list(sheets(page)) == ["blocked"]
    assert "Only the worst 1 of those 4" in page
    assert len(table(page, "failing")) == 4


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--sheet", "nobody"], "no link with the id 'nobody'"),
        (["--max-sheets", -1], "--max-sheets is -1"),
        (["--dem", "nowhere.tif"], "no such file"),
        (["--clutter", "trees.tif"], "used no --clutter"),
    ],
)
def test_refusals(copied, flags, message):
    done = cli("report", copied, *flags)
    assert (done.exit_code, message in done.stderr) == (2, True), done.stderr


def test_the_elevation_model_is_found_again(stored, copied, tmp_path):
    assert stored[2].count('alt="Path profile"') == 4
    flags = "--sheet", "blocked"
    page, warned = report(copied, *flags)
    assert "ridge.tif, which is not there now" in warned
    assert "The profile cannot be drawn" in sheets(page)["blocked"]

    page, warned = report(copied, *flags, "--dem", write_ridge(tmp_path / "other.tif", 39))
    assert "not the one in the result" in warned
    assert "Path profile" not in page

    page, warned = report(copied, *flags, "--dem", write_ridge(tmp_path / "same.tif"))
    assert (warned, "Path profile" in page) == ("", True)

    shutil.copytree(stored[0].parent / "maps", tmp_path / "maps")
    page, warned = report(copied, *flags)
    assert (warned, "Path profile" in page) == ("", True)


def test_an_input_that_was_edited_after_the_run_is_noticed(stored, copied):
    assert "do not give its received level" not in stored[2]
    # Without GDAL, the triggers of the spatial index cannot run.
    for (name,) in sql(copied, "SELECT name FROM sqlite_master WHERE name LIKE 'rtree%update%'"):
        sql(copied, f'DROP TRIGGER "{name}"')
    sql(copied, "UPDATE link_attenuation SET gain_b_dbi = 45")
    assert "do not give its received level" in report(copied, "--sheet", "weak")[0]


def test_a_report_downloads_nothing_unasked(copied, tmp_path, monkeypatch):
    sql(copied, "UPDATE georain_run SET options = json_set(options, '$.dem[0]', 'copernicus')")
    monkeypatch.setenv("GEORAIN_TILES", str(tmp_path / "tiles"))
    monkeypatch.setattr(download, "download", lambda *_: pytest.fail("It tried to download."))
    page, warned = report(copied, "--sheet", "blocked")
    assert "Give --dem copernicus" in warned
    assert "Airbus" in page

    (tmp_path / "tiles").mkdir()
    write_ridge(tmp_path / "tiles" / "tile.tif")
    assert "Path profile" in report(copied, "--sheet", "blocked")[0]


def test_a_sheet_prints_on_one_page(stored, browser):
    page = browser.new_page()
    page.set_content(stored[2])
    page.add_style_tag(content="body > :not(.sheet) { display: none }")
    assert page.pdf(format="A4").count(b"/Type /Page\n") == 4


def test_modes_are_listed(tmp_path):
    links = star(
        0,
        6,
        radio="Invented backhaul",
        required_mbps=100,
        gain_dbi=38,
        channel_width_mhz=28,
        link_id="hop",
    )
    radios = shutil.copy(ROOT / "examples" / "radios.csv", tmp_path)
    (path,) = georain.run(save(links, tmp_path / "in.gpkg"), radios=radios).outputs
    (tmp_path / "radios.csv").unlink()
    sheet, modes = sheets(report(path, "--sheet", "hop")[0])["hop"], read(path, "link_modes")
    rows = table(sheet, "modes")
    assert [row[0].split()[0] for row in rows] == modes["mode"].tolist()
    assert [number(row[2]) for row in rows] == pytest.approx(modes.mode_margin_db, abs=0.051)
    terms = {row[0]: row[1] for row in table(sheet, "budget")}
    assert (terms["Transmit power (dBm)"], terms["Receiver threshold (dBm)"]) == ("21.0", "-73.0")
    assert "64QAM (judged)" in sheet


def test_the_inputs_are_those_that_the_run_was_told_to_read(tmp_path):
    links = network()[:1].assign(mast=25)
    options = {"columns": {"height_a_m": "mast", "height_b_m": ""}, "values": {"gain_b_dbi": 30}}
    dem = write_ridge(tmp_path / "ridge.tif")
    (path,) = georain.run(save(links, tmp_path / "in.gpkg"), dem=dem, **options).outputs
    page, warned = report(path)
    assert [end[5] for end in table(page, "ends")] == ["25.0", "30.0 (assumed)"]
    assert ["Receive antenna gain (dBi)", "30.0", "36.0"] in table(page, "budget")
    assert (warned, "Path profile" in page) == ("", True)


def test_rain_alone_says_what_it_leaves_out(tmp_path):
    (path,) = georain.run(save(network(), tmp_path / "in.gpkg"), rain_only=True).outputs
    page, _ = report(path)
    assert "All but rain." in page
    assert list(sheets(page)) == ["weak"]
    assert "Not checked: all but rain." in text(sheets(page)["weak"])


def test_a_result_of_the_first_release(tmp_path):
    path = shutil.copy(next((DATA / "format_1").glob("result*.gpkg")), tmp_path / "old.gpkg")
    # Such a column was then the user's own.
    sql(path, "ALTER TABLE link_attenuation ADD COLUMN verdict TEXT DEFAULT 'blocked'")
    links = read(path)
    page, warned = report(path, "--sheet", links.link_id[0])
    assert "All but rain." in page
    assert 'class="badge blocked"' not in page
    terms = {row[0]: row[1] for row in table(page, "budget")}
    margin_db = terms.get("Fade margin, as given (dB)") or terms["Fade margin (dB)"]
    assert number(margin_db) == pytest.approx(links.fade_margin_db[0], abs=0.051)
    assert (warned, "cannot be read" in page) == ("", False)
