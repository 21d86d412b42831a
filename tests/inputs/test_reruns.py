"""An edited result gives what the same edit to its register would."""

import pytest
from numpy.testing import assert_allclose

import georain
from georain import GeorainWarning, predict_links, predict_stations
from tests.support import BUDGET, read, save, star, stations


@pytest.mark.parametrize("edit", [{"tx_power_dbm": 17}, {"threshold_dbm": -50}])
def test_a_budget_s_margin_is_worked_out_afresh(edit):
    links = star([0, 90], 5, **BUDGET)
    again = predict_links(predict_links(links).assign(**edit))
    assert_allclose(again.fade_margin_db, predict_links(links.assign(**edit)).fade_margin_db)


def test_a_margin_that_is_edited_counts_as_given():
    result = predict_links(star([0, 90], 5, **BUDGET))
    result.loc[0, "fade_margin_db"] = 36
    again = predict_links(result.assign(tx_power_dbm=17))
    assert_allclose(again.fade_margin_db, [36, result.fade_margin_db[1] - 1])


@pytest.mark.parametrize("suffix", [".gpkg", ".csv", ".xlsx"])
def test_a_stored_result_takes_set(suffix, tmp_path):
    first, second = tmp_path / f"first{suffix}", tmp_path / "second.gpkg"
    links = star([0, 90], 5, **BUDGET)
    georain.run(save(links, tmp_path / "in.gpkg"), first)
    layer = None if suffix == ".csv" else "link_attenuation"
    summary = georain.run(first, second, layer=layer, values={"tx_power_dbm": 16})
    assert_allclose(read(second).fade_margin_db, predict_links(links).fade_margin_db - 2)
    assert summary.warnings == []


def test_a_station_that_is_moved_and_aimed_anew():
    moved = stations(-43.2, -22.9, satellite_lon_deg=20)
    result = predict_stations(stations(-46.6, -23.5, satellite_lon_deg=-61))
    again = predict_stations(result.assign(satellite_lon_deg=20, geometry=moved.geometry))
    shown = ["elevation_deg", "altitude_m", "att_db_p0_01"]
    assert_allclose(again[shown], predict_stations(moved)[shown])


def test_an_original_column_that_is_edited_is_named():
    result = predict_links(star(0, 5).rename(columns={"frequency_ghz": "Freq"}))
    assert predict_links(result).frequency_ghz.item() == 23
    with pytest.warns(GeorainWarning, match='--column "frequency_ghz=Freq"'):
        predict_links(result.assign(Freq=38))


@pytest.mark.parametrize(
    ("field", "columns", "remedy"),
    [
        ("gain_dbi", {"gain_a_dbi": [36, None]}, '"gain_a_dbi=" --column "gain_b_dbi="'),
        ("eirp_dbm", {"tx_power_dbm": [18, None]}, '"tx_power_dbm="'),
        ("losses_b_db", {"losses_db": 30}, '"losses_db="'),
        ("tx_power_dbm", {"fade_margin_db": 44}, '"fade_margin_db="'),
    ],
)
def test_a_set_value_that_is_overridden_is_named(field, columns, remedy):
    with pytest.warns(GeorainWarning, match=f"--set {field} is overridden.*{remedy}"):
        predict_links(star([0, 90], 5, **BUDGET | columns), values={field: 25})


def test_no_figure_of_the_earlier_run_keeps_its_name():
    result = predict_links(star([0, 30], 5, fade_margin_db=60), differential="souza")
    again = predict_links(
        result.assign(frequency_ghz=38), percent=0.01, columns={"fade_margin_db": ""}
    )
    stale = {"att_db_p0_001", "meets_target", "outage_percent", "worst_interferer_id"}
    assert not stale & {*again}
    assert {f"input_{name}" for name in stale} <= {*again}


def test_a_result_holds_the_fields_that_it_was_computed_with():
    links = star([0, 30], 5, **BUDGET, losses_db=1).rename(
        columns={"tx_power_dbm": "Potência (dBm)"}
    )
    values = {"losses_db": 10, "polarization": "H", "threshold_dbm": -70}
    result = predict_links(links, values=values)
    assert result[[*values, "tx_power_dbm"]].iloc[0].tolist() == [10, "H", -70, 18]
    assert_allclose(predict_links(result).outage_percent, result.outage_percent)
    weaker = predict_links(result.assign(tx_power_dbm=8).drop(columns="Potência (dBm)"))
    assert_allclose(weaker.fade_margin_db, result.fade_margin_db - 10)


def test_a_csv_result_is_read_back_without_its_apostrophes(tmp_path):
    (tmp_path / "in.csv").write_text("id,lon_a,lat_a,lon_b,lat_b,f\n-5,-46 38 19,-23,-46.6,-23,23")
    georain.run(tmp_path / "in.csv", tmp_path / "first.csv")
    assert "'-46 38 19" in (tmp_path / "first.csv").read_text("utf-8")
    georain.run(tmp_path / "first.csv", tmp_path / "second.gpkg")
    link = read(tmp_path / "second.gpkg").iloc[0]
    assert (link.link_id, link.geometry.coords[0][0]) == ("-5", pytest.approx(-46.638611))
