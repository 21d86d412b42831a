"""The judged mode fills a link's fields, and nothing that the row gives is ignored in silence."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import georain
from tests.support import ROOT, cli, read, save, star

RADIOS = ROOT / "examples" / "radios.csv"
# From that table, at 28 MHz: 256QAM gives 175 Mbit/s at -67 dBm and 19 dBm; QPSK sends 23 dBm.
LINK = {"radio": "Invented backhaul", "channel_width_mhz": 28, "gain_dbi": 40, "required_mbps": 150}


@pytest.fixture
def run(tmp_path):
    """The summary and the links of one row, or of a file."""

    def run(source, *flags, radios=RADIOS, output="out.gpkg"):
        if isinstance(source, dict):
            row = {name: value for name, value in source.items() if value is not None}
            source = save(star(0, 3, **row), tmp_path / "in.gpkg")
        flags += ("--radios", radios) if radios else ()
        done = cli("run", source, "-o", tmp_path / output, "--overwrite", "--json", *flags)
        if not done.stdout:
            return done.stderr, None
        return json.loads(done.stdout), read(tmp_path / output)

    return run


def margin_db(**fields):
    return georain.predict_links(star(0, 3, gain_dbi=40, **fields)).fade_margin_db.item()


@pytest.mark.parametrize(
    ("given", "power_dbm", "threshold_dbm"),
    [
        ({}, 19, -67),
        ({"required_mbps": 175}, 19, -67),
        ({"required_mbps": 176}, 18, -60.5),
        ({"required_mbps": None}, 23, -86),
        ({"required_mbps": "0.15 Gbit/s", "radio": " INVENTED backhaul"}, 19, -67),
        ({"channel_width_mhz": 56}, 22, -76.5),
        ({"tx_power_dbm": 21}, 19, -67),
        ({"tx_power_dbm": 10}, 10, -67),
        ({"eirp_dbm": 61}, 19, -67),
        ({"eirp_dbm": 50}, 10, -67),
        ({"radio": "etsi-limits", "tx_power_dbm": 25}, 25, -61),
    ],
)
def test_the_budget_is_that_of_the_judged_mode(run, given, power_dbm, threshold_dbm):
    summary, links = run(LINK | given)
    assert summary["warnings"] == []
    expected_db = margin_db(tx_power_dbm=power_dbm, threshold_dbm=threshold_dbm)
    assert_allclose(links.fade_margin_db, expected_db)


def test_each_end_has_its_own_limit(run):
    _, links = run(LINK | {"tx_power_dbm": 23, "tx_power_b_dbm": 17})
    expected_db = margin_db(tx_power_dbm=19, threshold_dbm=-67)
    assert_allclose(links[["margin_ab_db", "margin_ba_db"]], [[expected_db, expected_db - 2]])


def test_an_eirp_without_its_gain_is_that_of_the_highest_power(run):
    _, links = run(LINK | {"gain_dbi": None, "gain_b_dbi": 40, "eirp_dbm": 55})
    assert_allclose(links.fade_margin_db, margin_db(tx_power_dbm=15 - 4, threshold_dbm=-67))


@pytest.mark.parametrize(
    ("given", "warning"),
    [
        ({"threshold_dbm": -80}, "threshold_dbm was replaced"),
        ({"threshold_a_dbm": -80}, "threshold_a_dbm was replaced"),
        ({"required_si_db": 10}, "required_si_db was replaced"),
        ({"power_backoff_db": 1}, "power_backoff_db was replaced"),
        ({"tx_power_dbm": 30}, "higher than their radio can send"),
    ],
)
def test_the_radio_wins_with_a_warning(run, given, warning):
    summary, links = run(LINK | given)
    (only,) = summary["warnings"]
    assert warning in only
    assert_allclose(links.fade_margin_db, margin_db(tx_power_dbm=19, threshold_dbm=-67))


@pytest.mark.parametrize(
    ("given", "warning"),
    [
        ({"radio": "Other"}, "such as 'Other', is neither in the table"),
        ({"radio": "Other"}, "required_mbps was not checked"),
        ({"radio": None}, "--radios was not used"),
        ({"required_mbps": None, "Capacity": 100}, "'Capacity' was not used, so the lowest"),
        ({"radio": "etsi-limits", "channel_width_mhz": None}, "those of 28 MHz"),
    ],
)
def test_what_has_no_effect_is_named(run, given, warning):
    summary, links = run(LINK | {"tx_power_dbm": 20, "threshold_dbm": -70} | given)
    assert any(warning in each for each in summary["warnings"])
    assert links.fade_margin_db.notna().all()


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"required_mbps": 300}, "no mode of the radio gives required_mbps"),
        ({"channel_width_mhz": 14}, "no modes for this channel_width_mhz"),
        ({"channel_width_mhz": None}, "channel_width_mhz is missing"),
    ],
)
def test_a_link_that_its_radio_cannot_serve_is_rejected(given, reason):
    (found,) = georain.predict(star(0, 3, **LINK | given), radios=RADIOS)["rejected"]["reason"]
    assert reason in found


def test_the_summary_says_how_the_table_was_read(run, tmp_path):
    (tmp_path / "mine.csv").write_text("Throughput (Gbit/s),threshold_dbm\n0.2,-70")
    summary, _ = run(LINK | {"radio": "mine"}, radios=tmp_path / "mine.csv")
    assert summary["mapping"]["mine.csv: capacity_mbps"] == "Throughput (Gbit/s), in Gbps"


def test_flags_without_effect_stop_the_run(run):
    assert "overridden by radio" in run(LINK, "--set", "threshold_dbm=-70")[0]
    assert "'Invented access'" in run(LINK, "--set", "radio=Other")[0]
    assert "needs the field radio" in run({}, "--set", "required_mbps=9", radios=None)[0]
    assert "--set radio=etsi-limits" in run(LINK, radios="etsi-limits")[0]


def test_a_register_that_only_lists_its_makers_models_is_computed_as_before(run):
    plain = {"tx_power_dbm": 20, "gain_dbi": 40, "threshold_dbm": -70}
    extra = {"Radio model A": "X", "Radio": "Y", "Radio type": "Z", "Required capacity": "STM-1"}
    (_, before), (summary, after) = run(plain, radios=None), run(plain | extra, radios=None)
    assert summary["warnings"] == []
    pd.testing.assert_frame_equal(after.drop(columns=list(extra)), before)


@pytest.mark.parametrize("radios", [RADIOS, None])
@pytest.mark.parametrize(
    "given", [{}, {"threshold_dbm": -80}, {"eirp_dbm": 62}, {"Tx power": 22, "Tx power B": 20}]
)
def test_a_result_gives_the_same_again(run, tmp_path, given, radios):
    _, first = run(LINK | given)
    result = tmp_path / "out.gpkg"
    summary, again = run(result, "--layer", "link_attenuation", radios=radios, output="again.gpkg")
    names = ["rx_level_dbm", "fade_margin_db", "outage_percent", "threshold_dbm", "required_si_db"]
    assert_allclose(again[names], first[names])
    assert not radios or summary["warnings"] == []


def test_an_interferer_is_heard_at_its_full_power():
    def ci_db(**fields):
        links = pd.concat([star(0, 3), star(0, 3, hub=(-46.63, -23.56))], ignore_index=True)
        links = links.assign(gain_dbi=40, channel_width_mhz=28, **fields)
        options = {"radios": RADIOS} if "radio" in fields else {}
        return georain.predict_links(links, **options).ci_clear_ab_db[0]

    expected_db = ci_db(tx_power_dbm=[19, 23], threshold_dbm=-67)
    assert np.isfinite(expected_db)
    assert_allclose(ci_db(radio="Invented backhaul", required_mbps=150), expected_db)


def test_so_is_the_interferer_of_a_pair():
    links = star([0, 40], 3, gain_dbi=40, tx_power_dbm=20, threshold_dbm=-70, one_way=False)
    plain = georain.predict_pairs(links).si_clear_db
    backed_off = georain.predict_pairs(links.assign(power_backoff_b_db=[3, 5])).si_clear_db
    assert_allclose(plain - backed_off, [3, 5])


def test_a_back_off_at_end_b_alone_is_not_ignored(run):
    plain = {"tx_power_dbm": 20, "threshold_dbm": -70}
    _, links = run(plain | {"gain_dbi": 40, "power_backoff_b_db": 4}, radios=None)
    assert_allclose(links.fade_margin_db, margin_db(**plain) - 4)


def test_hubs_and_single_links_have_radios():
    hub = pd.DataFrame([{"lon": -46.6, "lat": -23.5, "frequency_ghz": 23, "gain_dbi": 40}])
    plain = {"tx_power_dbm": 19, "threshold_dbm": -67}
    ranges = [
        georain.predict_coverage(hub.assign(**fields), target=99.99, **options)["coverage"].range_km
        for fields, options in ((LINK, {"radios": RADIOS}), (plain, {}))
    ]
    assert_allclose(*ranges)
    path = {"lon_deg": -46.6, "lat_deg": -23.5, "length_km": 3, "frequency_ghz": 23}
    link = georain.compare_models(**path, **LINK, radios=RADIOS)
    assert_allclose(link["fade_margin_db"], margin_db(**plain), atol=1e-6)
