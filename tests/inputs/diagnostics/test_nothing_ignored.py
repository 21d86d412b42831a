"""Nothing that the user gave is ignored in silence, and the advice works when it is followed."""

import json

import pandas as pd
import pytest
from numpy.testing import assert_allclose
from rasterio import Affine

import georain
from georain import InputError
from tests.support import BUDGET, FAULTS, advice, cli, read, save, star, stations, write_raster

ENDS = {"lon_a": -46.6, "lat_a": -23.5, "lon_b": -46.6, "lat_b": -23.45}


@pytest.fixture
def run(tmp_path):
    """Run a file or one row, and return the warnings and the links."""

    def run(source, *flags):
        if isinstance(source, dict):
            pd.DataFrame([source]).to_csv(tmp_path / "in.csv", index=False)
            source = tmp_path / "in.csv"
        done = cli("run", source, "-o", tmp_path / "out.gpkg", "--overwrite", "--json", *flags)
        if done.exit_code:
            return done.stderr, None
        return json.loads(done.stdout)["warnings"], read(tmp_path / "out.gpkg")

    return run


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("Max Tx Power (dBm)", 20, "tx_power_dbm", 20),
        ("Potência máx. do rádio XYZ B (dBm)", 7, "tx_power_b_dbm", 7),
        ("Max gain B", 40, "gain_b_dbi", 40),
        ("Threshold BER 1e-6 $x", -70, "threshold_dbm", -70),
        ("Margem dispersiva", 30, "fade_margin_db", 30),
        ("Availability", 99.9, "target_percent", 99.9),
        ("SLA (%)", 99.9, "target_percent", 99.9),
        ("Min RSL (dBm)", -70, "threshold_dbm", -70),
        ("Duplex frequency", 24, "frequency_ghz", 24),
        ("C/I", 20, "required_si_db", 20),
        ("Frequency 2nd carrier", 24, "frequency_ghz", 24),
        ("ANT_TYPE_CD", "V", "tilt_deg", 90),
    ],
)
def test_a_column_that_was_not_taken_is_named_with_a_flag_that_works(
    header, cell, field, value, run
):
    row = ENDS | {"frequency_ghz": 23, header: cell}
    row |= {"fade_margin_db": 30} if field == "target_percent" else {}
    (warning,), _ = run(row)
    assert repr(header) in warning
    warnings, links = run(row, *advice(warning))
    assert links[field].item() == value
    assert not any(header in warning for warning in warnings)


@pytest.mark.parametrize(
    "columns",
    [
        {"Rx power": -40},
        {"Frequency band": 23},
        {"Freq (MHz)": 23_000},
        {"Power supply": 48},
        {"Alarm threshold": -60},
    ],
)
def test_a_column_that_has_no_bearing_is_not_named(columns, run):
    assert run(ENDS | {"frequency_ghz": 23} | columns)[0] == []


def test_a_second_threshold_is_named(run):
    (warning,), links = run(FAULTS / "two_thresholds.csv")
    assert links.worse_direction.item() == "ba"
    _, stricter = run(FAULTS / "two_thresholds.csv", *advice(warning))
    assert_allclose(links.fade_margin_db - stricter.fade_margin_db, 25)


def test_an_erp_is_offered_as_the_eirp_and_never_as_the_power(run):
    warnings, _ = run(FAULTS / "erp_as_tx_power.csv")
    (about_erp,) = [warning for warning in warnings if "ERP_PWR_DBM" in warning]
    assert "2.15 dB" in about_erp
    assert advice(about_erp) == ["--column", "eirp_dbm=ERP_PWR_DBM"]
    warnings, links = run(FAULTS / "erp_as_tx_power.csv", *advice(about_erp))
    assert links.rx_level_dbm.between(-50, -30).all()
    warnings, _ = run(FAULTS / "erp_as_tx_power.csv", "--column", "tx_power_dbm=ERP_PWR_DBM")
    assert "above -10 dBm: 3" in warnings[0]


def test_a_bare_power_is_an_assumption(run, tmp_path):
    radios = "--set", "gain_dbi=38", "--set", "threshold_dbm=-70"
    (warning,), links = run(FAULTS / "bare_power.csv", *radios)
    assert links.meets_target.all()
    warnings, links = run(FAULTS / "bare_power.csv", *radios, *advice(warning.split("EIRP:")[1]))
    assert_allclose(links.fade_margin_db, [16.8, 14.5, 16.0], atol=0.05)
    assert (warnings, links.meets_target.sum()) == ([], 1)
    # The result still has the column `power`, which must not become the transmit power again.
    again = cli("check", tmp_path / "out.gpkg", "--layer", "link_attenuation", "--json")
    assert json.loads(again.stdout)["failing"] == 2


def test_a_coded_polarization_column_is_taken(run):
    _, links = run(FAULTS / "polarization_code.csv")
    assert_allclose(links.att_db_p0_01, [37.1, 25.4, 22.2], atol=0.05)


def test_all_doubts_come_in_one_message(run):
    row = ENDS | {"Latitude A": -23.4, "Freq": 23, "Frequency": 18, "Pol": "V", "Polarity": "H"}
    row = {name.replace("lat_a", "Lat A"): cell for name, cell in row.items()}
    message, links = run(row | {"Margin": 30, "Margem": 20})
    assert links is None
    assert "There are 4 things to settle" in message
    _, links = run(row | {"Margin": 30, "Margem": 20}, *advice(message))
    assert links[["frequency_ghz", "tilt_deg", "fade_margin_db"]].iloc[0].tolist() == [23, 90, 30]


def test_missing_columns_are_named_together(run):
    message, _ = run({"id": 1, "note": "x"})
    assert all(f"No column holds {field}" in message for field in ("lon_a", "frequency_ghz"))
    message, _ = run(ENDS, "--column", "frequency_ghz=f", "--column", "link_id=i")
    assert all(f"no column named '{name}'" in message for name in "fi")


@pytest.mark.parametrize(
    "flags",
    [
        ("--set", "elevation_deg=30"),
        ("--set", "azimuth_deg=30"),
        ("--set", "gain_dbi=30"),
        ("--set", "eirp_dbm=50"),
        ("--set", "eirp_dbm_unit=W"),
        ("--column", "site_id=other"),
        ("--column", "hub_id=other"),
        ("--column", "altitude_m=other"),
    ],
)
def test_a_flag_without_effect_stops_the_command(flags, run):
    message, links = run(ENDS | BUDGET | {"frequency_ghz": 23, "other": 5}, *flags)
    assert links is None
    assert flags[1] in message
    assert "has no effect" in message


def test_a_stored_entry_without_effect_gives_a_warning(run, tmp_path):
    config = tmp_path / "saved.toml"
    config.write_text("format_version = 1\n[values]\nelevation_deg = 30\nfade_margin_db = 31\n")
    row = ENDS | {"frequency_ghz": 23}
    warnings, links = run(row, "--config", config)
    assert links.fade_margin_db.item() == 31
    assert "entry for elevation_deg has no effect" in warnings[0]
    assert cli("check", tmp_path / "in.csv", "--config", config).exit_code == 0
    message, links = run(row, "--config", config, "--set", "elevation_deg=30")
    assert links is None
    assert "--set elevation_deg=30 has no effect" in message


@pytest.mark.parametrize("flag", ["--worst", "--discrimination-db", "--band-tolerance"])
def test_an_option_of_the_pairs_is_named_where_they_are_left_out(flag, run):
    row = ENDS | {"frequency_ghz": 23}
    assert run(row, flag, 3)[0] == []
    (warning,), _ = run(row, flag, 3, "--differential", "none")
    assert warning.startswith(f"{flag} was not used.")


def test_a_rerun_does_not_advise_a_column_that_was_given_another_meaning(run, tmp_path):
    row = ENDS | {"frequency_ghz": 23, "Power (dBm)": 55, "gain_b_dbi": 38, "threshold_dbm": -75}
    _, first = run(row, "--column", "eirp_dbm=Power (dBm)")
    result = (tmp_path / "out.gpkg").rename(tmp_path / "first.gpkg")
    warnings, again = run(result, "--layer", "link_attenuation")
    assert again.fade_margin_db.item() == pytest.approx(first.fade_margin_db.item())
    assert not [warning for warning in warnings if "tx_power_dbm=" in warning]


def test_an_overridden_value_counts_when_the_advice_is_followed(run):
    row = ENDS | BUDGET | {"frequency_ghz": 23}
    before_db = run(row)[1].fade_margin_db.item()
    message, _ = run(row, "--set", "gain_dbi=30")
    _, links = run(row, *advice(message))
    assert links.fade_margin_db.item() == pytest.approx(before_db - 36 - 41 + 2 * 30)


def test_a_value_for_stations_is_used_if_any_input_has_them(tmp_path):
    inputs = save(star(0, 3), tmp_path / "a.gpkg"), save(stations(-46, -23), tmp_path / "b.gpkg")
    assert georain.check(inputs, values={"satellite_lon_deg": -70}).stations == 1
    with pytest.raises(InputError, match="azimuth_deg=90 has no effect"):
        georain.check(inputs, values={"satellite_lon_deg": -70, "azimuth_deg": 90})


def test_the_budget_of_a_link_is_not_for_stations():
    with pytest.raises(InputError, match="--tx-power-dbm 5 has no effect"):
        georain.compare_models(
            lon_deg=0, lat_deg=9, frequency_ghz=20, elevation_deg=30, tx_power_dbm=5
        )
    with pytest.warns(georain.GeorainWarning, match="'eirp_dbm' .* is satellite_eirp_dbw"):
        georain.predict_stations(stations(-46, -23, elevation_deg=30, eirp_dbm=70))


def test_coverage_needs_a_budget_and_not_a_margin(tmp_path):
    command = "coverage", FAULTS / "hub_margin.csv", "-o", tmp_path / "c.gpkg", "--target", 99.9
    done = cli(*command)
    assert "Coverage needs a link budget" in done.stderr
    assert advice(done.stderr) == []
    done = cli(*command, "--overwrite", "--column", "fade_margin_db=fade_margin_db")
    assert (done.exit_code, "Coverage needs a link budget" in done.stderr) == (2, True)


@pytest.mark.parametrize(
    ("function", "keywords"),
    [
        ("predict_links", {"layer": "links"}),
        ("predict_links", {"frequency_ghz": 23}),
        ("predict_stations", {"worst": 3}),
        ("predict_coverage", {"percent": 0.1}),
        ("score", {"model": "p530-17"}),
    ],
)
def test_a_keyword_that_would_be_ignored_is_refused(function, keywords):
    with pytest.raises(InputError, match=f"{function} does not use the keyword {min(keywords)}"):
        getattr(georain, function)(star(0, 3), **keywords)


def test_the_defaults_may_be_passed_to_any_function():
    points = stations(-46, -23, elevation_deg=30)
    assert len(georain.predict_stations(points, **georain.Options().as_dict())) == 1


def test_an_option_of_another_model_is_named():
    with pytest.warns(georain.GeorainWarning, match="--correlation-km was not used"):
        georain.predict(star([0, 30], 3), correlation_km=2)


def test_too_many_percentages_are_refused_first():
    with pytest.raises(InputError, match="over the limit of 400"):
        georain.run("absent.gpkg", percent=[n / 1000 for n in range(1, 1001)])


def test_a_rain_height_of_another_region_rejects_no_link(tmp_path):
    raster = write_raster(tmp_path / "h.tif", [[[3.0]]], Affine(1, 0, 10, 0, -1, 50))
    links = georain.predict_links(star(0, 3), rain_height=raster)
    assert links.rain_height_km.isna().tolist() == [True]


def test_the_summary_says_where_the_network_lies():
    done = cli("check", FAULTS / "power_b_only.csv")
    assert "The network lies at latitude 23.50°S to 23.45°S, longitude 46.60°W." in done.stdout


@pytest.mark.parametrize(
    ("kind", "flags"),
    [
        ("rain", ["--frequency-ghz", 23]),
        ("rain-height", ["--rain", "zone:N"]),
        ("attenuation", ["--tx-power-dbm", 20, "--frequency-ghz", 23, "--length-km", 5]),
        ("range", ["--percent", 0.1]),
    ],
)
def test_a_flag_of_another_kind_of_map_is_refused(kind, flags, tmp_path):
    done = cli("map", kind, "-o", tmp_path / "map.tif", "--bbox=0,0,1,1", *flags)
    assert (done.exit_code, f"{flags[0]} is used only by" in done.stderr) == (2, True)


def test_rejected_hubs_are_a_warning_even_when_quiet(tmp_path):
    hubs = save(stations(-46, -23), tmp_path / "hubs.gpkg")
    assert "no usable budget" in cli("coverage", hubs, "-q").stderr


@pytest.mark.parametrize("header", ["Attenuator (dB)", "Atenuação do cabo", "Cable loss (dB/100m)"])
def test_a_loss_that_the_budget_leaves_out_is_named(header, run):
    (warning,), _ = run(ENDS | BUDGET | {"frequency_ghz": 23, header: 3})
    assert f"leaves out {header!r}" in warning


def test_the_curve_of_a_five_minute_record_is_no_climate(run, tmp_path):
    cli("measure", FAULTS / "gauge_series.csv", "-o", tmp_path / "curve.csv")
    warnings, _ = run(ENDS | {"frequency_ghz": 23}, "--rain", tmp_path / "curve.csv")
    for doubt in ("extrapolated to over 500 mm/h: 1", "under a year", "Do not use it for planning"):
        assert doubt in " ".join(warnings)
