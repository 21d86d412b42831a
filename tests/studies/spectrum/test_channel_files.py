"""The command `channels`, and the file that it writes."""

import json

import numpy as np
import pandas as pd
import pytest

import georain
from tests.studies.spectrum.planning import CHANNELS, planned
from tests.support import assert_valid_geopackage, cli, read, save, sql, star, stations

LIST = "--channels=25.557,25.613"
RADIO = {"tx_power_dbm": 18.0, "gain_dbi": 38.0, "threshold_dbm": -75.0, "required_si_db": 30.0}


@pytest.fixture
def source(tmp_path):
    links = star([0, 3, 6], 2, frequency_ghz=25.557, owner=["=1+1", "b", None], **RADIO)
    return save(links, tmp_path / "net.gpkg")


def own_register():
    ends = star([0, 3, 6], 2).get_coordinates().to_numpy().reshape(3, 4)
    return pd.DataFrame(ends, columns=["tx_lon", "tx_lat", "rx_lon", "rx_lat"]).assign(
        **{"Link": ["a", "b", "c"], "Freq (MHz)": 25_700, "Pol": "Horizontal", "Level (dBW)": -12}
    )


OWN_OPTIONS = {
    "columns": {"tx_power_dbm": "Level (dBW)"},
    "values": {"gain_dbi": 38, "threshold_dbm": -75, "required_si_db": 30, "target_percent": 99.9},
}


def assert_run_agrees(path, **options):
    summary = georain.run(path, path.with_name("run.gpkg"), overwrite=True, **options)
    result = read(path.with_name("run.gpkg"))
    np.testing.assert_allclose(result["shortfall_db"], result["planned_shortfall_db"])
    assert summary.warnings == []
    return result


def test_the_command_reports_what_run_finds_before_and_after(source, tmp_path):
    done = cli("channels", source, LIST, "--polarizations", "h, v", "--json")
    plan, output = json.loads(done.stdout), tmp_path / "net_channels.gpkg"
    assert plan["before"]["verdicts"] == georain.check(source).verdicts == {"misses": 3}
    assert plan["after"]["verdicts"] == georain.check(output).verdicts
    assert plan["after"]["served"] > 0
    assert assert_run_agrees(output)["owner"].fillna("").tolist() == ["=1+1", "b", ""]
    assert_valid_geopackage(output)

    text = cli("channels", source, LIST, "--overwrite").stdout
    assert ["Meet", "their", "target", "0", str(plan["after"]["served"])] in map(
        str.split, text.splitlines()
    )


def test_the_style_has_a_rule_for_each_channel(source, tmp_path):
    plan = georain.channels(source, tmp_path / "plan.gpkg", channels=CHANNELS)
    query = "SELECT styleName, styleQML FROM layer_styles WHERE f_table_name = 'links'"
    ((name, qml),) = sql(tmp_path / "plan.gpkg", query)
    assert name == "Channels"
    assert qml.count("&quot;planned_channel&quot; = ") == len(plan.channels) > 1


def test_the_users_own_columns_get_the_plan_in_their_own_units(tmp_path):
    _, layer = planned(own_register(), tmp_path, **OWN_OPTIONS)
    assert list(layer)[:8] == list(own_register())
    assert set(layer["Freq (MHz)"]) == {25_557, 25_613}
    assert layer["Pol"].str[0].tolist() == layer["polarization"].tolist()
    assert assert_run_agrees(tmp_path / "plan.gpkg")["one_way"].all()
    named = OWN_OPTIONS["columns"] | {"frequency_ghz": "Freq (MHz)", "polarization": "Pol"}
    assert_run_agrees(tmp_path / "plan.gpkg", columns=named)


def test_frequencies_as_text_and_tilts_as_numbers_are_rewritten_too(tmp_path):
    register = own_register().assign(**{"Freq (MHz)": "25700 MHz", "Pol": 0})
    _, layer = planned(register, tmp_path, **OWN_OPTIONS)
    assert set(layer["Freq (MHz)"]) == {"25.557 GHz", "25.613 GHz"}
    assert layer["Pol"].map({0: "H", 90: "V"}).tolist() == layer["polarization"].tolist()


def test_rows_without_a_frequency_are_given_one(tmp_path):
    register = own_register().assign(**{"Freq (MHz)": [25_557, None, None]})
    plan, layer = planned(register, tmp_path, **OWN_OPTIONS)
    assert set(layer["Freq (MHz)"]) == {25_557, 25_613}
    assert layer["previous_channel"].isna().tolist() == [False, True, True]
    assert (plan.before.served, plan.before.unjudged, plan.input_was_valid) == (1, 2, False)
    assert_run_agrees(tmp_path / "plan.gpkg")

    plan, _ = planned(register.drop(columns="Freq (MHz)"), tmp_path, **OWN_OPTIONS)
    assert (plan.before.unjudged, plan.changed) == (3, 3)
    assert_run_agrees(tmp_path / "plan.gpkg")


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet"])
def test_every_format_is_ready_for_run(source, tmp_path, suffix):
    georain.channels(source, tmp_path / f"plan{suffix}", channels=CHANNELS)
    assert_run_agrees(tmp_path / f"plan{suffix}")


def test_a_result_of_run_loses_its_old_figures(source, tmp_path):
    georain.run(source, tmp_path / "old.gpkg")
    output = tmp_path / "plan.gpkg"
    georain.channels(tmp_path / "old.gpkg", output, channels=[26.4, 26.5], layer="link_attenuation")
    assert {"verdict", "fade_margin_db", "outage_percent"}.isdisjoint(read(output, "links"))
    assert_run_agrees(output)


def test_several_inputs_are_one_network(source, tmp_path):
    own_register().assign(gain_dbi=38, tx_power_dbm=18, threshold_dbm=-75).drop(
        columns="Level (dBW)"
    ).to_csv(tmp_path / "more.csv", index=False)
    sky = save(stations(-46, -23, elevation_deg=40.0), tmp_path / "sky.gpkg")
    inputs, output = [source, tmp_path / "more.csv", sky], tmp_path / "plan.gpkg"
    plan = georain.channels(inputs, output, channels=CHANNELS)
    assert "Earth stations that were left out: 1." in plan.warnings
    layer = read(output, "links")
    np.testing.assert_allclose(
        layer["Freq (MHz)"], [np.nan] * 3 + [*1000 * layer["frequency_ghz"][3:]]
    )


def test_a_config_of_run_gives_its_options_but_not_its_output(source, tmp_path):
    config, result = tmp_path / "run.toml", tmp_path / "result.gpkg"
    cli("run", source, "-o", result, "--model=p530-17", "--worst=2", "--save-config", config)
    before = result.read_bytes()
    done = cli("channels", "--config", config, LIST)
    assert "--worst does not change a plan" in done.stderr
    assert result.read_bytes() == before
    assert_run_agrees(tmp_path / "net_channels.gpkg", model="p530-17")


def test_rejected_rows_are_kept_apart(tmp_path):
    source = save(star([0, 3], [2, 0], frequency_ghz=25.557, **RADIO), tmp_path / "net.gpkg")
    assert cli("channels", source, LIST, "--strict").exit_code == 1
    assert [len(read(tmp_path / "net_channels.gpkg", n)) for n in ("links", "rejected")] == [1, 1]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--channels=25557,25613"], "The channels are in GHz"),
        (["--channels=25,557"], "The channels are in GHz"),
        ([LIST, "--polarizations=H,X"], "Give H, V or C"),
        ([LIST, "--column=threshold_dbm="], "No link has a margin"),
        ([LIST, "--set=channel_width=28"], "channel_width_mhz"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(source, tmp_path, flags, message):
    done = cli("channels", source, *flags)
    assert (done.exit_code, message in done.stderr) == (2, True), done.stderr
    assert list(tmp_path.iterdir()) == [source]
