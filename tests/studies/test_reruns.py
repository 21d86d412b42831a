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
        ("gain_dbi", {}, '"gain_a_dbi=" --column "gain_b_dbi="'),
        ("eirp_dbm", {}, '"tx_power_dbm="'),
        ("losses_b_db", {"losses_db": 30}, '"losses_db="'),
        ("tx_power_dbm", {"fade_margin_db": 44}, '"fade_margin_db="'),
    ],
)
def test_a_set_value_that_has_no_effect_is_named(field, columns, remedy):
    with pytest.warns(GeorainWarning, match=f"--set {field} gives way.*{remedy}"):
        predict_links(star(0, 5, **BUDGET, **columns), values={field: 25})
