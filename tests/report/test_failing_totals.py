"""The table of failing links shows the outage with interference beside that of rain alone."""

import pytest

import georain
from tests.report.test_figures import table
from tests.support import BUDGET, read, save, star


def report(folder, **options):
    # The first two share a channel and a direction. The third has the most outage in rain alone.
    links = star(
        [0, 4, 120, 240],
        [12, 3, 13, 2],
        **BUDGET | {"tx_power_dbm": [18, 18, 18, None]},
        link_id=["jammed", "near", "alone", "no budget"],
        frequency_ghz=[23, 23, 22.4, 22.7],
        fade_margin_db=[None, None, None, 12],
        required_si_db=20,
    )
    (path,) = georain.run(save(links, folder / "in.gpkg"), **options).outputs
    return read(path).set_index("link_id"), georain.write_report(path).read_text("utf-8")


def test_the_total_is_shown_and_sets_the_order(tmp_path):
    links, page = report(tmp_path)
    jammed, rows = links.loc["jammed"], {row[0]: row for row in table(page, "failing")}
    assert jammed.outage_percent < links.outage_percent["alone"] < jammed.total_outage_percent
    assert next(iter(rows)) == "jammed"
    assert "Outage in rain alone (min/year)" in page
    rain, total, _, rain_min, total_min = (
        float(cell.strip("<> ").replace(",", "")) for cell in rows["jammed"][5:]
    )
    outage = [jammed.outage_percent, jammed.total_outage_percent]
    assert [100 - rain, 100 - total] == pytest.approx(outage, abs=1e-4)
    assert [rain_min, total_min] == pytest.approx([5259.6 * p for p in outage], abs=0.5)
    assert rows["no budget"][6] == "not checked"


def test_a_run_without_interference_has_no_total(tmp_path):
    _, page = report(tmp_path, interference="none")
    assert {len(row) for row in table(page, "failing")} == {8}
