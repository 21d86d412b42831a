import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import georain
from georain import GeorainWarning, predict_links
from tests.studies.interference.networks import point_to_point, sectors
from tests.studies.verdict.hills import ridge
from tests.support import BUDGET, FAULTS, GEOD, ROOT, cli, read, reference, save, star

MASTS = {"height_a_m": 30.0, "height_b_m": 30.0}


def mixed_links(count, seed):
    random = np.random.default_rng(seed)
    frequency_ghz = random.choice([6.0, 8, 11, 15, 23, 38], count)
    return star(
        random.uniform(0, 360, count),
        random.uniform(20, 300, count) / frequency_ghz,
        (random.uniform(-10, 30, count), random.uniform(-30, 62, count)),
        frequency_ghz=frequency_ghz,
        frequency_b_ghz=frequency_ghz * random.choice([1, 1.05], count),
        polarization=random.choice(["H", "V"], count),
        fade_margin_db=random.uniform(3, 45, count),
        wet_antenna_db=random.choice([0, 2.0], count),
        target_percent=random.choice([99.5, 99.9, 99.97, 99.99, 99.999, 99.9999], count),
    )


def test_multipath_is_that_of_the_reference_and_adds_to_the_rain():
    rows = reference("multipath_p530_17")
    start = GEOD.fwd(rows.lon, rows.lat, np.full(len(rows), 180), rows.length_km * 500)[:2]
    links = star(
        0,
        rows.length_km.to_numpy(),
        start,
        frequency_ghz=rows.frequency_ghz,
        fade_margin_db=rows.fade_db,
        ground_a_m=rows.h1_m - 1,
        ground_b_m=rows.h2_m - 1,
        height_a_m=1,
        height_b_m=1,
    )
    links = predict_links(links)
    assert_allclose(links.multipath_percent, rows.year_percent, 1e-5)
    assert_allclose(links.multipath_worst_month_percent, rows.worst_month_percent, 1e-5)
    solved = links[links.outage_bound == ""]
    assert len(solved) > 5
    assert_allclose(solved.total_outage_percent, solved.outage_percent + solved.multipath_percent)


def test_long_hops_at_low_frequencies_miss_by_multipath(tmp_path):
    summary = georain.run(FAULTS / "long_6ghz.csv", tmp_path / "r.gpkg")
    assert (summary.verdicts, summary.limited_by) == ({"misses": 4}, {"multipath": 4})
    assert read(tmp_path / "r.gpkg").meets_target.sum() >= 2


def test_a_link_that_only_the_default_model_passes_is_doubtful(tmp_path):
    source = FAULTS / "itu_disagrees.csv"
    output = cli("run", source, "-o", tmp_path / "own.gpkg").output
    georain.run(source, tmp_path / "itu.gpkg", model="p530-17")
    own, itu = read(tmp_path / "own.gpkg"), read(tmp_path / "itu.gpkg")
    assert own.verdict.tolist() == ["doubtful", "doubtful", "misses"]
    assert itu.verdict.tolist() == ["misses", "misses", "meets"]
    assert own.itu_outage_percent.equals(itu.outage_percent)
    assert "2  doubtful" in output


@pytest.mark.parametrize("network", [point_to_point(60, 1), sectors(4, 15, 2), mixed_links(200, 3)])
def test_doubtful_means_that_a_run_with_itu_s_model_misses(network):
    own, itu = (predict_links(network, model=model).verdict for model in ("souza2", "p530-17"))
    assert (own == "doubtful").equals((own != "misses") & (itu == "misses"))


def test_the_worst_links_are_those_that_fail(tmp_path):
    links = star(
        np.arange(8) * 40,
        4,
        link_id=list("abcdefgh"),
        fade_margin_db=[8, 9, 10, 30, 31, 32, 33, 34],
        target_percent=[99] * 3 + [99.999] * 5,
    )
    summary = georain.check(save(links, tmp_path / "l.gpkg"))
    assert [row["link_id"] for row in summary.worst] == list("defgh")


@pytest.mark.parametrize("options", [{}, {"wet_snow": True}, {"model": "p530-17"}])
def test_the_shortfall_is_the_margin_that_just_meets_the_target(options):
    links = mixed_links(300, 4)
    found = predict_links(links, **options)
    assert ((found.shortfall_db > 0) == (found.verdict == "misses")).all()
    assert {"rain", "multipath"} == {*found.limited_by}
    for extra_db, all_miss in ((0.001, False), (-0.001, True)):
        margin_db = links.fade_margin_db + found.shortfall_db + extra_db
        again = predict_links(links.assign(fade_margin_db=margin_db), **options)
        assert {*(again.verdict == "misses")} == {all_miss}


def test_with_interferers_too_the_shortfall_just_passes():
    links = point_to_point(30, seed=5, spread_km=2).assign(duplex="tdd", target_percent=99.98)
    found = predict_links(links)
    assert (found.limited_by == "interference").sum() > 5
    for row in np.flatnonzero(found.limited_by == "interference")[:5]:
        for extra_db, misses in ((0.01, False), (-0.01, True)):
            more_db = (links.index == row) * (found.shortfall_db[row] + extra_db)
            again = predict_links(links.assign(tx_power_dbm=links.tx_power_dbm + more_db))
            assert (again.verdict[row] == "misses") == misses


def test_a_link_that_an_interferer_keeps_out_in_clear_sky_is_limited_by_it():
    links = star([0, 6], 12, **BUDGET, frequency_ghz=26, duplex="tdd", required_si_db=35)
    found, alone = predict_links(links), predict_links(links, interference="none")
    assert (found.total_outage_percent == 100).all()
    assert (found.shortfall_db < 2 * alone.shortfall_db).all()
    assert {*found.limited_by} == {"interference"}


def test_a_wet_antenna_takes_from_the_margin_in_rain_only():
    links = star(
        [0] * 3, 12, frequency_ghz=13, fade_margin_db=[30, 30, 27], wet_antenna_db=[0, 3, 0]
    )
    dry, wet, smaller = predict_links(links).itertuples()
    assert wet.outage_percent == dry.outage_percent
    assert wet.multipath_percent == dry.multipath_percent
    assert_allclose(wet.total_outage_percent - wet.multipath_percent, smaller.outage_percent)


def test_wet_snow_is_added_or_said_to_be_unchecked():
    links = star(0, 4, ([5.3, -46.6], [60.4, -23.5]), fade_margin_db=15, ground_a_m=[600, 760])
    without, with_snow = (predict_links(links, wet_snow=flag) for flag in (False, True))
    assert without.not_checked.str.contains("wet_snow").tolist() == [True, False]
    assert not with_snow.not_checked.str.contains("wet_snow").any()
    bergen, sao_paulo = with_snow.total_outage_percent / without.total_outage_percent
    assert bergen > 1.5
    assert sao_paulo == pytest.approx(1, abs=0.01)


def test_rain_only_leaves_out_all_else_and_says_so(tmp_path):
    links = star([0, 3], 12, **BUDGET, **MASTS, frequency_ghz=15, wet_antenna_db=3)
    with pytest.warns(GeorainWarning, match="(--dem|wet_antenna_db) was not used") as said:
        alone = predict_links(links, rain_only=True, dem=ridge(tmp_path, 6, 200))
    assert len(said) == 2
    assert_allclose(alone.total_outage_percent, alone.outage_percent, 1e-9)
    assert {*alone.not_checked} == {"terrain,interference,multipath"}
    assert alone.multipath_percent.isna().all()
    whole = predict_links(links, dem=ridge(tmp_path, 6, 200))
    same = ["outage_percent", "fade_margin_db", "meets_target", "att_db_p0_01", "rx_level_dbm"]
    pd.testing.assert_frame_equal(alone[same], whole[same])


@pytest.mark.parametrize(
    ("ridge_m", "fields", "verdict", "limit"),
    [
        (0, MASTS, "meets", "rain"),
        (28.5, MASTS, "doubtful", "terrain"),
        (60, MASTS, "blocked", "terrain"),
        (60, {}, "doubtful", "terrain"),
        (28.5, MASTS | {"fade_margin_db": 15}, "misses", "terrain"),
        (28.5, MASTS | {"fade_margin_db": 12, "frequency_ghz": 23}, "misses", "rain"),
        # It is the diffraction loss that puts this link out in clear sky.
        (28.5, MASTS | {"fade_margin_db": 1}, "misses", "terrain"),
        (0, MASTS | {"fade_margin_db": -1}, "misses", "budget"),
        (0, MASTS | {"fade_margin_db": np.nan}, "unknown", ""),
        (60, MASTS | {"fade_margin_db": np.nan}, "blocked", "terrain"),
    ],
)
def test_the_verdict_over_a_ridge(tmp_path, ridge_m, fields, verdict, limit):
    links = star(0, 4, **{"frequency_ghz": 15, "fade_margin_db": 50} | fields)
    (link,) = predict_links(links, dem=ridge(tmp_path, 2, ridge_m)).itertuples()
    assert (link.verdict, link.limited_by) == (verdict, limit)
    assert "terrain" not in link.not_checked


def test_diffraction_comes_off_the_margin_unless_the_heights_are_assumed(tmp_path):
    links = star([0, 0], 4, fade_margin_db=30, height_a_m=[30, np.nan], height_b_m=30)
    given, assumed = predict_links(links, dem=ridge(tmp_path, 2, 29)).itertuples()
    assert given.diffraction_db == assumed.diffraction_db > 5
    plain = predict_links(links.assign(fade_margin_db=[30 - given.diffraction_db, 30]))
    assert_allclose(
        [given.total_outage_percent, assumed.total_outage_percent], plain.outage_percent
    )


def test_unknown_ground_is_not_checked_but_a_known_obstacle_still_blocks(tmp_path):
    links = star([0, 0], [1.5, 6], fade_margin_db=50, **MASTS, ground_a_m=700, ground_b_m=700)
    flat, hilly = (predict_links(links, dem=ridge(tmp_path, 2, m, hole_km=4)) for m in (0, 90))
    assert flat.not_checked.str.contains("terrain").tolist() == [False, True]
    assert hilly.verdict.tolist() == ["meets", "blocked"]


def test_a_bound_that_does_not_decide_gives_no_verdict():
    links = predict_links(
        star([0, 0], 10, frequency_ghz=38, fade_margin_db=2, target_percent=[90, 99])
    )
    assert links.total_outage_bound.tolist() == [">", ">"]
    assert links.verdict.tolist() == ["unknown", "misses"]
    assert links.shortfall_db.isna().tolist() == [True, False]


def test_the_order_of_rows_changes_no_verdict():
    links = pd.concat([sectors(4, 12, 6), point_to_point(30, 7)], ignore_index=True)
    names = ["verdict", "limited_by", "shortfall_db", "remedy", "not_checked"]
    first, shuffled = (
        predict_links(each).set_index("link_id")[names].sort_index()
        for each in (links, links.sample(frac=1, random_state=8))
    )
    pd.testing.assert_frame_equal(first, shuffled, rtol=1e-9)


def test_an_antenna_is_not_wet_for_longer_than_it_rains():
    cairo = (31.2, 30.0)
    links = star([0, 0], 1, cairo, fade_margin_db=[1.5, 1e-3], wet_antenna_db=[2, 0])
    wet, any_rain = predict_links(links).total_outage_percent
    assert any_rain < 1
    assert wet == pytest.approx(any_rain, rel=0.05)


def test_interference_limits_a_link_without_margin_if_it_costs_more():
    powers = {"tx_power_dbm": [-39, 20], "duplex": "tdd", "required_si_db": 20}
    links = predict_links(star([0, 0.5], [0.5, 2], **BUDGET | powers))
    assert links.fade_margin_db[0] < 0
    assert links.limited_by[0] == "interference"


def test_a_blocked_link_has_no_capacity_and_no_figures_in_the_summary(tmp_path):
    radio = {"radio": "Invented backhaul", "frequency_ghz": 18, "channel_width_mhz": 28}
    links = star(0, 1, **radio, tx_power_dbm=20, gain_dbi=44, **MASTS)
    source, dem = save(links, tmp_path / "l.gpkg"), ridge(tmp_path, 0.5, 30.2)
    printed = cli(
        "run",
        source,
        "--dem",
        dem,
        "--radios",
        ROOT / "examples" / "radios.csv",
        "-o",
        tmp_path / "r.gpkg",
    ).output
    (link,) = read(tmp_path / "r.gpkg").itertuples()
    assert link.shortfall_db < 0
    assert (link.verdict, link.kept_capacity_mbps, link.mean_capacity_mbps) == ("blocked", 0, 0)
    assert "shortfall dB" not in printed
    assert "outage %" not in printed


def test_an_edited_margin_of_one_direction_is_reported(tmp_path):
    result = predict_links(star(0, 2, fade_margin_db=30, fade_margin_a_db=20))
    with pytest.warns(GeorainWarning, match="neither margin_ab_db nor margin_ba_db: 1"):
        predict_links(result.assign(margin_ba_db=25.0))
