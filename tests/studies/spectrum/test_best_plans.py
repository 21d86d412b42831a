"""How good the plans are. The rivals are judged by the study of `run`."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from benchmarks.hub_grids import hub_grid, textbook_patterns, with_pattern
from georain.studies.spectrum import planner
from tests.studies.interference.networks import point_to_point, sectors
from tests.studies.spectrum.planning import CHANNELS, choices_of, planned, score, shortfall_db
from tests.support import star


def spare_of_each(networks, **options):
    """The spare margins in several networks, from one study in which they lie far apart.

    Their own rain rate, and paths too short for multipath, make their places irrelevant.
    """
    parts = [
        links.assign(link_id=links["link_id"].astype(str) + f" {number}").set_geometry(
            links.translate(xoff=number % 300)
        )
        for number, links in enumerate(networks)
    ]
    return -shortfall_db(pd.concat(parts), **options).reshape(len(parts), -1)


def small_network(seed):
    """Four groups with four choices each: two sectors and two duplex hops, which interfere."""
    access = sectors(2, 12, seed, spread_km=1).query("sector_id == '0'")
    hops = point_to_point(2, seed, spread_km=1).assign(frequency_ghz=25.557, frequency_b_ghz=24.549)
    links = pd.concat([access, hops], ignore_index=True).assign(local_rain_mmh_p0_01=45.0)
    return links, pd.factorize(links["link_id"].str.replace(r"(mast \d) \d+", r"\1", regex=True))[0]


@pytest.mark.parametrize("seed", [1, 2])
def test_it_finds_the_best_of_all_plans(seed, tmp_path, monkeypatch):
    links, group = small_network(seed)
    every = [
        with_pattern(links, np.array(plan)[group], CHANNELS)
        for plan in product(range(4), repeat=group.max() + 1)
    ]
    every = [
        e.assign(frequency_b_ghz=e["frequency_b_ghz"] + e["frequency_ghz"] - 25.557) for e in every
    ]
    scores = [score(spare_db) for spare_db in spare_of_each(every, model="p530-17")]
    served, least_db = max(each for each in scores if each[0])
    assert sum(each == (served, pytest.approx(least_db, abs=0.01)) for each in scores) <= 64

    for most_work in (planner._MOST_WORK, 0):  # By trying all plans, and by the search.
        monkeypatch.setattr(planner, "_MOST_WORK", most_work)
        plan, _ = planned(links, tmp_path, model="p530-17")
        assert plan.after.served == served
        assert plan.after.least_spare_db == pytest.approx(least_db, abs=0.01)


def test_nine_hubs_do_better_than_with_any_textbook_pattern(tmp_path):
    links = hub_grid(3, per_hub=12)
    regular = max(
        (shortfall_db(with_pattern(links, pattern, CHANNELS)) <= 0).sum()
        for pattern in textbook_patterns(links)
    )
    plan, layer = planned(links, tmp_path)
    assert plan.before.served < regular < plan.after.served
    assert (shortfall_db(layer) <= 0).sum() == plan.after.served


def test_the_order_of_rows_changes_nothing(tmp_path):
    links = pd.concat([sectors(2, 8, 4, spread_km=1.5), point_to_point(3, 4, spread_km=1.5)])
    # Without ids, the rows are numbered in their order.
    links = links.rename(columns={"link_id": "note"})
    found = [
        choices_of(planned(rows, tmp_path)[1].sort_values("note"))
        for rows in (links, links.sample(frac=1, random_state=1))
    ]
    assert found[0] == found[1]
    assert len(set(found[0])) > 2


def test_a_plan_that_cannot_be_improved_is_left_as_it_is(tmp_path):
    first, layer = planned(small_network(1)[0], tmp_path)
    again, same = planned(layer, tmp_path)
    assert (again.input_was_valid, again.changed, again.before) == (True, 0, first.after)
    assert list(same) == list(layer)


def test_a_search_that_goes_wrong_cannot_spoil_a_valid_plan(tmp_path, monkeypatch):
    links = sectors(3, 12, 1)
    all_alike = np.zeros(links.groupby([links["link_id"].str[:6], "sector_id"]).ngroups, np.int64)
    monkeypatch.setattr(planner.Search, "best_plan", lambda _: all_alike)
    monkeypatch.setattr(planner.Search, "polished", lambda *_: all_alike)
    plan, layer = planned(links, tmp_path, channels=[25.557, 25.585])
    assert (plan.after, choices_of(layer)) == (plan.before, choices_of(links))


def test_a_link_alone_gets_the_lowest_channel_and_vertical_polarization(tmp_path):
    budget = {"tx_power_dbm": 18.0, "gain_dbi": 38.0, "threshold_dbm": -75.0}
    link = star(0, 3, frequency_ghz=26.0, polarization="H", **budget)
    plan, layer = planned(link, tmp_path, channels=[26.4, 26.2, 26.0, 25.8, 25.6])
    assert choices_of(layer) == [(25.6, "V")]
    assert plan.after.least_spare_db > plan.before.least_spare_db + 3
