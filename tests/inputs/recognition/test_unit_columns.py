"""Units in a column of their own, units that must be judged, and ITU-R's symbols."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import georain
from georain import GeorainWarning, InputError, predict, predict_links, predict_stations
from tests.support import BUDGET, FAULTS, read, star, stations

NO_POWER = {name: value for name, value in BUDGET.items() if name != "tx_power_dbm"}


def result_of(name, tmp_path, layer="link_attenuation", **options):
    summary = georain.run(FAULTS / name, tmp_path / "out.gpkg", overwrite=True, **options)
    return summary, read(tmp_path / "out.gpkg", layer)


def test_watts_and_milliwatts_in_one_column(tmp_path):
    summary, links = result_of("unit_in_own_column.csv", tmp_path)
    assert_allclose(links.tx_power_dbm, [20, 20, 30])
    assert_allclose(links.fade_margin_db, [37.3, 26.1, 34.7], atol=0.05)
    assert summary.warnings == []
    assert_allclose(predict_links(links).fade_margin_db, links.fade_margin_db)


@pytest.mark.parametrize(
    ("columns", "field", "expected"),
    [
        ({"Potência": [0.1, 100], "Unidade da potência": ["W", "mW"]}, "tx_power_dbm", [20, 20]),
        ({"Unit of power": ["dBW", "Watts"], "Tx power": [-10, 1]}, "tx_power_dbm", [20, 30]),
        ({"Tx power": [1, 1], "Unit": ["W", "dBm"]}, "tx_power_dbm", [30, 1]),
        ({"Tx power": [10, 10], "Unit": ["Sales", "ODU-2"]}, "tx_power_dbm", [10, 10]),
        ({"Tx power (dBm)": [10, 1], "Power UOM": [None, "W"]}, "tx_power_dbm", [10, 30]),
        ({"Tx power": ["1 W", "1"], "Power unit": ["mW", "mW"]}, "tx_power_dbm", [30, 0]),
        ({"Tx Power A": 1, "Tx Power B": 1, "Unit": ["W", "mW"]}, "tx_power_dbm", [30, 0]),
        ({"Gain A": 30, "Gain B": 30, "Gain unit": ["dBd", "dBi"]}, "gain_b_dbi", [32.15, 30]),
        (
            {"Frecuencia": [23, 18_000], "Unidad frecuencia": ["GHz", "MHz"]},
            "frequency_ghz",
            [23, 18],
        ),
    ],
)
def test_any_field_may_have_a_unit_column(columns, field, expected):
    links = star([0, 90], 5, **columns)
    links = links.drop(columns="frequency_ghz") if field == "frequency_ghz" else links
    assert_allclose(predict_links(links)[field], expected)


def test_a_missing_or_unknown_unit_rejects_its_row():
    links = star([0, 90, 180], 5, Power=1, **{"Power unit": ["W", None, "hp"]})
    assert predict(links)["rejected"].reason.tolist() == [
        "tx_power_dbm has an empty cell for its unit",
        "tx_power_dbm is not in dBm or a like unit",
    ]


def test_the_user_may_name_the_unit_or_its_column():
    links = star(0, 5, **NO_POWER, **{"Tx power": 2, "code": "W"})
    for how in ({"values": {"tx_power_dbm_unit": "W"}}, {"columns": {"tx_power_dbm_unit": "code"}}):
        assert_allclose(predict_links(links, **how).tx_power_dbm, 33.0103, atol=1e-4)
    with pytest.raises(InputError, match="Give one of: dBm, dBW, mW, W, kW"):
        predict_links(links, values={"tx_power_dbm_unit": "dBi"})


def test_mostly_vhf_rows_do_not_make_the_column_gigahertz(tmp_path):
    summary, links = result_of("vhf_majority.csv", tmp_path)
    assert_allclose(links.att_db_p0_01, [17.6, 20.4], atol=0.06)
    assert list(summary.rejected.values()) == [3]


def test_one_slip_does_not_make_the_column_megahertz():
    links = star([0, 90, 180], 5).drop(columns="frequency_ghz").assign(freq=[38, 23, 23_000])
    assert predict(links)["link_attenuation"].frequency_ghz.tolist() == [38, 23]


def test_a_band_stands_in_for_a_missing_frequency(tmp_path):
    summary, links = result_of("left_right.csv", tmp_path)
    assert links.frequency_ghz.tolist() == [23, 18, 80]
    assert "nominal frequency in 'Band'" in summary.warnings[0]


def test_the_symbols_of_itu_r(tmp_path):
    _, found = result_of("itu_symbols.csv", tmp_path, "station_attenuation")
    assert_allclose(found.rain_mmh_p0_01, [35, 50, 70])
    without_rain = {"local_rain_mmh_p0_01": ""}
    _, found = result_of("itu_symbols.csv", tmp_path, "station_attenuation", columns=without_rain)
    assert_allclose(found.itu_att_db_p0_01, [12.9, 20.2, 12.5], atol=0.05)
    assert predict_stations(stations(8, 46, el=30, satellite="X", hs=0.6)).altitude_m.item() == 600


@pytest.mark.parametrize(
    ("header", "column"),
    [
        ("R0.01", "rain_mmh_p0_01"),
        ("R0.001 (mm/h)", "rain_mmh_p0_001"),
        ("Taxa de chuva 0,1 %", "rain_mmh_p0_1"),
    ],
)
def test_a_rain_rate_with_its_percentage(header, column):
    assert_allclose(predict_links(star(0, 5, **{header: 77}))[column], 77)


def test_a_satellite_in_low_orbit(tmp_path):
    _, found = result_of("low_orbit.csv", tmp_path, "station_attenuation")
    assert_allclose(found.elevation_deg, [71.0, 38.5, 17.0], atol=0.3)


def test_an_elevation_without_a_unit_may_be_metres(tmp_path):
    at_24_ghz = {"values": {"frequency_ghz": 24}}
    summary, _ = result_of("height_as_elevation.csv", tmp_path, "station_attenuation", **at_24_ghz)
    assert "may be a height in metres" in summary.warnings[0]
    masts = pd.read_csv(FAULTS / "height_as_elevation.csv").assign(antenna_elevation=[12, 8, 95, 1])
    with pytest.raises(InputError, match="so it is a height in metres"):
        predict_stations(masts, **at_24_ghz)


def test_beside_a_satellite_an_elevation_over_90_is_the_altitude():
    points = stations([-47, -46], -23, satellite_lon_deg=-70, Elevation=[760, 20])
    assert predict_stations(points).altitude_m.tolist() == [760, 20]
    with pytest.warns(GeorainWarning, match="differs from that of their satellite"):
        predict_stations(points.assign(Elevation=[25, 20]))


def test_a_column_of_units_that_was_not_taken_is_named():
    links = star(0, 5, **{"Gain Ref": "dBd", "note": "x", "Gain": 30})
    with pytest.warns(GeorainWarning, match='--column "gain_dbi_unit=Gain Ref"'):
        predict_links(links)
    assert predict_links(links, columns={"gain_dbi_unit": "Gain Ref"}).gain_dbi.item() == 32.15


def test_run_does_not_convert_the_links_of_connect_again():
    radio = {"frequency_ghz": 26, "tx_power_dbm": 20, "gain_a_dbi": 20, "threshold_dbm": -75}
    hub = pd.DataFrame([{"lon": -46.63, "lat": -23.55, **radio}])
    home = pd.DataFrame([{"lon": -46.62, "lat": -23.54, "Gain": 27.85, "Gain unit": "dBd"}])
    links = georain.predict_connections(hub, home, target=99.9)["links"]
    assert_allclose(predict_links(links).fade_margin_db, 20.5, atol=0.05)


def test_the_plain_unit_of_a_power_is_not_that_of_the_threshold():
    columns = {"Tx power A": 1, "Unit A": "W", "Threshold A": -70, "Threshold B": -72}
    link = predict_links(star(0, 5, **columns))
    assert link[["tx_power_dbm", "threshold_a_dbm"]].iloc[0].tolist() == [30, -70]
