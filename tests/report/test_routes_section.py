"""The report's section on routes."""

import numpy as np
import pandas as pd
import pytest

import georain
from tests.report.pages import number, table, text
from tests.support import DATA, read

RING = pd.read_csv(DATA / "networks" / "ring.csv")


def page_of(folder, links, core="Core", candidates=None):
    links.to_csv(folder / "in.csv", index=False)
    if candidates is not None:
        candidates.to_csv(folder / "proposed.csv", index=False)
        candidates = folder / "proposed.csv"
    georain.routes(folder / "in.csv", folder / "out.gpkg", core=core, candidates=candidates)
    return georain.write_report(folder / "out.gpkg", max_sheets=0).read_text("utf-8")


def test_the_tables_hold_the_figures_of_the_file(tmp_path):
    proposed = RING.iloc[[1, 2]].assign(link_id=["again", "nowhere"], fade_margin_db=50)
    proposed.loc[2, "lon_b"] = -46
    page = page_of(tmp_path, RING.replace("North", "<b>North</b>"), candidates=proposed)
    assert "<b>North</b>" not in page
    assert "tested only on paths that share a site, in European summer rain" in page

    sites = read(tmp_path / "out.gpkg", "site_availability").set_index("site_name")
    rows = table(page, "worst-sites")
    assert sorted(row[0] for row in rows) == sorted(sites.index.drop("Core"))
    for name, _, _, routes, outage, _, _, _, independent in rows:
        assert int(routes) == sites["disjoint_routes"][name]
        assert number(outage) == pytest.approx(sites["outage_percent"][name], rel=0.005)
        assert number(independent) == pytest.approx(sites["independent_outage_percent"][name], 0.05)
    assert len(table(page, "protected-sites")) == 3

    costs = read(tmp_path / "out.gpkg", "link_costs")["cost_site_min_year"]
    shown = [number(row[-1]) for row in table(page, "costliest")]
    np.testing.assert_allclose(shown, sorted(costs, reverse=True), atol=0.05)
    first, second = table(page, "candidates")
    assert (first[0], second[0], second[-1][:10]) == ("again", "nowhere", "Not ranked")


def test_a_site_with_no_route_spoils_the_verdict(tmp_path):
    page = page_of(tmp_path, RING.iloc[[0, 4]].assign(fade_margin_db=60))
    assert 'class="verdict bad"' in page
    assert "2 of 3 sites miss their availability target" in text(page)
    assert [row[0] for row in table(page, "without-route")] == ["East", "Spur"]


def test_a_network_of_cores_alone_has_a_page(tmp_path):
    assert "0 of 0 sites" in text(page_of(tmp_path, RING.head(1), ["Core", "North"]))


def test_a_later_run_in_the_same_file_shows_no_stale_routes(tmp_path):
    page_of(tmp_path, RING)
    georain.run(tmp_path / "out.gpkg", in_place=True, layer="link_costs")
    page = georain.write_report(tmp_path / "out.gpkg", overwrite=True).read_text("utf-8")
    assert 'id="routes"' not in page
