"""The outage with interference: against a simulation, and what must hold for any network."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from georain import predict, predict_links
from georain.propagation import interference
from georain.studies.interference import hearing
from tests.studies.interference.networks import point_to_point, sectors
from tests.studies.interference.simulation import CASES, RAIN, simulate
from tests.support import BUDGET, DESERT, star


@pytest.mark.parametrize(("case", "too_severe_db"), [*zip(CASES, [1.5] + [0.5] * 5, strict=True)])
def test_the_formula_agrees_with_a_simulation(case, too_severe_db):
    """With the margin that the simulation exceeds for 0.01 %, the outage is about that."""
    fade_db, outage_percent = simulate(*case)
    assert outage_percent(fade_db + too_severe_db) < 0.01 < outage_percent(fade_db - 0.5)


def test_without_interferers_the_outage_is_that_of_rain():
    links = star(0, [1, 2, 4, 8, 30, 90], **BUDGET, frequency_ghz=20 + np.arange(6))
    links = predict_links(links.assign(target_percent=99.9995), multipath="none", **RAIN)
    solved = links.outage_bound != "<"
    assert 2 < solved.sum() < 6
    assert_allclose(links.total_outage_percent[solved], links.outage_percent[solved], 1e-9)
    assert links.total_outage_bound[solved].equals(links.outage_bound[solved])
    slope = (links.att_db_p0_001 - links.att_db_p0_1) / 2
    deep_percent = 0.001 * 10 ** ((links.att_db_p0_001 - links.fade_margin_db) / slope)
    assert_allclose(links.total_outage_percent[~solved], deep_percent[~solved].clip(1e-6), 1e-6)
    assert links["flags"].str.contains("extrapolated_outage").all()


def test_one_strong_interferer_gives_the_outage_of_the_pair():
    links = star([0, 4], [3, 4], **BUDGET | {"threshold_dbm": -130}, required_si_db=12)
    links = links.set_geometry(links.reverse()).assign(local_rain_mmh_p0_01=90)
    layers = predict(links, differential="copula", model="p530-17")
    pair, heard = (layers[n].query("wanted_row == 0") for n in ("pair_attenuation", "interference"))
    for name in ("angle_deg", "delta_d_km", "si_clear_db", "si_rain_db_p0_01", "diff_db_p0_1"):
        assert heard[name].item() == pytest.approx(pair[name].item(), abs=0.02)
    links["required_si_db"] = pair.si_rain_db_p0_01.item()
    assert predict_links(links, model="p530-17").total_outage_percent[0] == pytest.approx(
        0.01, 0.02
    )


def test_without_rain_a_link_is_never_out_or_always():
    links = star([0, 2], 3, DESERT, **BUDGET, required_si_db=[1, 25], local_rain_mmh_p0_01=0)
    assert predict_links(links).total_outage_percent.tolist() == [0, 100]


@pytest.mark.parametrize("seed", range(3))
def test_adding_an_interferer_never_improves_a_link(seed):
    links = pd.concat([sectors(2, 4, seed), point_to_point(6, seed)], ignore_index=True)
    before, worse = predict_links(links[:8]), 0
    for count in range(9, len(links) + 1):
        after = predict_links(links[:count])
        change = after.total_outage_percent[:-1] / before.total_outage_percent
        assert (change >= 1 - 1e-9).all()
        assert not (after.ci_clear_ab_db[:-1] > before.ci_clear_ab_db + 1e-9).any()
        before, worse = after, worse + (change > 1.01).sum()
    assert worse > 0


def test_the_order_of_rows_changes_nothing():
    hops = point_to_point(30, seed=5).assign(duplex="tdd")
    twins = hops[:5].assign(link_id=lambda table: table.link_id + " again")
    links = pd.concat([sectors(5, 10, seed=6), hops, twins], ignore_index=True)
    first, second = predict(links), predict(links.sample(frac=1, random_state=7))
    for name, keys in (
        ("link_attenuation", ["link_id"]),
        ("interference", ["wanted_id", "direction", "interferer_id"]),
    ):
        one, other = (
            layers[name]
            .filter(regex="^(?!worst_int).*(?<!_row)$")
            .sort_values(keys, ignore_index=True)
            for layers in (first, second)
        )
        assert len(one) > 80
        assert_frame_equal(one, other, rtol=1e-8)


@pytest.mark.parametrize(
    "links",
    [sectors(25, 4, seed=8, spread_km=8), point_to_point(120, seed=9)],
    ids=["sectors", "hops"],
)
def test_lumping_and_dropping_move_no_link_by_a_tenth_of_a_decibel(links, monkeypatch):
    result = predict_links(links)
    monkeypatch.setattr(interference, "MOST_APART", 10_000)
    monkeypatch.setattr(hearing, "NEGLIGIBLE", 1e-5)
    exact = [
        predict_links(links.assign(fade_margin_db=result.fade_margin_db + shift_db))
        for shift_db in (0.1, 0, -0.1)
    ]
    least, same, most = (each.total_outage_percent for each in exact)
    assert result.total_outage_percent.between(least, most).all()
    assert not np.allclose(result.total_outage_percent, same, rtol=1e-4)
