"""The summary and the report's headline mention every problem that the layers show."""

import re

import pandas as pd
import pytest

import georain
from tests.support import BUDGET, cli, read, save, star, stations


@pytest.fixture
def verdicts(tmp_path):
    def verdicts(*frames):
        inputs = [save(frame, tmp_path / f"in{n}.gpkg") for n, frame in enumerate(frames)]
        said = cli("run", *inputs, "-o", tmp_path / "out.gpkg", "--overwrite").stdout
        page = georain.write_report(tmp_path / "out.gpkg", overwrite=True).read_text("utf-8")
        return said, re.sub(r"\s+", " ", page)

    return verdicts


def test_si_is_judged_at_each_link_s_own_target(verdicts, tmp_path):
    links = star([0, 30], 1.5, **BUDGET, target_percent=99.999)
    pairs = georain.predict_pairs(links)
    links["required_si_db"] = (pairs.si_rain_db_p0_01[0] + pairs.si_rain_db_p0_001[0]) / 2
    said, page = verdicts(links)
    assert "Pairs below their required S/I for too long: 2." in said
    assert "verdict bad" in page
    assert "target, but only if interference is ignored" in page
    said, page = verdicts(links.assign(target_percent=99.99))
    assert read(tmp_path / "out.gpkg", "pair_attenuation").si_meets_target.all()
    assert "S/I for too long" not in said
    assert "verdict good" in page


def test_links_that_cannot_be_judged_are_counted(verdicts):
    said, page = verdicts(star([0, 90, 180], 1, **{**BUDGET, "threshold_dbm": [-75, None, None]}))
    assert re.search(r"2 +unknown", said)
    assert re.search(r"2 +budget_incomplete", said)
    assert "1 of 3 links meets its availability target" in page


def test_links_of_two_files_with_one_id_stay_apart(verdicts, tmp_path):
    _, page = verdicts(star(0, 3), star(30, 4))
    assert page.partition('id="pairs"')[2].partition("</table>")[0].count("<tr>") == 3
    links = read(tmp_path / "out.gpkg")
    assert links.worst_interferer_file.tolist() == links.source_file.tolist()[::-1]


def test_a_failing_station_among_links_is_named(verdicts):
    dish = stations(-46, -23, elevation_deg=30, fade_margin_db=3, link_id="dish")
    said, page = verdicts(pd.concat([star(0, 1, fade_margin_db=40, link_id="hop"), dish]))
    assert re.search(r"km or elevation.*\n +dish +misses +rain +[\d.]+ +20.0 +30.0°", said)
    assert "1 of 2 paths misses" in page
