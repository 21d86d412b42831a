"""Both directions of a link, and hops that a register lists twice."""

import numpy as np
import pandas as pd
import pytest
import shapely
from numpy.testing import assert_allclose

import georain
from georain import GeorainWarning, predict, predict_links
from tests.support import BUDGET, FAULTS, advice, read, save, star


def links_of(name, tmp_path):
    georain.run(FAULTS / name, tmp_path / "out.gpkg", overwrite=True)
    return read(tmp_path / "out.gpkg")


def turned(links):
    return links.set_geometry(shapely.reverse(links.geometry.values))


@pytest.mark.parametrize(
    ("name", "margin_db"),
    [("eirp_b.csv", 16.4), ("eirp_b_as_a.csv", 16.4), ("power_b_only.csv", 21.4)],
)
def test_the_margin_is_that_of_the_worse_direction(name, margin_db, tmp_path):
    assert_allclose(links_of(name, tmp_path).fade_margin_db, margin_db, atol=0.05)


def test_the_higher_frequency_of_a_duplex_pair_misses(tmp_path):
    link = links_of("duplex_freq.csv", tmp_path).iloc[0]
    assert (link.worse_direction, link.meets_target) == ("ba", False)
    forward = pd.read_csv(FAULTS / "duplex_freq.csv").drop(columns="rx_frequency_ghz")
    assert predict_links(forward).meets_target.item()


def test_a_planning_tool_s_export_has_both_directions(tmp_path):
    links = links_of("pathloss_s1_s2.csv", tmp_path)
    assert_allclose(links.frequency_ghz, [18.195, 18.305, 22.022])
    assert_allclose(links.frequency_b_ghz, [19.205, 19.315, 23.03])
    assert_allclose(links.loc[0, ["margin_ab_db", "margin_ba_db"]].astype(float), [21.4, 20.4])
    # The tool's own levels, which it computed at the centre of the band.
    assert_allclose(links.rx_level_dbm, [-43.6, -38.3, -42.8], atol=0.6)
    assert_allclose(links.rx_level_ba_dbm, [-51.6, -38.3, -42.8], atol=0.6)


@pytest.fixture(scope="module")
def two_way():
    """Random links from one hub, and each of their directions as a link of its own."""
    rng = np.random.default_rng(12)
    draw = lambda low, high: rng.uniform(low, high, 40)  # noqa: E731
    a, b = (
        {"ghz": draw(17, 19), "power": draw(-5, 20), "gain": draw(30, 42), "loss": draw(0, 3)}
        | {"threshold": draw(-80, -60)}
        for _ in "ab"
    )
    paths = star(draw(0, 360), draw(1, 12), required_si_db=15)

    def direction(lines, tx, rx):
        return lines.assign(
            frequency_ghz=tx["ghz"],
            tx_power_dbm=tx["power"],
            gain_a_dbi=tx["gain"],
            gain_b_dbi=rx["gain"],
            losses_a_db=tx["loss"],
            losses_b_db=rx["loss"],
            threshold_dbm=rx["threshold"],
        )

    ab, ba = direction(paths, a, b), direction(turned(paths), b, a)
    both = ab.assign(
        frequency_b_ghz=b["ghz"], tx_power_b_dbm=b["power"], threshold_a_dbm=a["threshold"]
    )
    return both, ab, ba


def test_a_link_is_as_bad_as_the_worse_of_two_separate_links(two_way):
    both, ab, ba = map(predict_links, two_way)
    assert_allclose(both.margin_ab_db, ab.fade_margin_db)
    assert_allclose(both.margin_ba_db, ba.fade_margin_db)
    assert_allclose(both.att_ba_db_p0_01, ba.att_db_p0_01)
    assert_allclose(both.outage_percent, np.maximum(ab.outage_percent, ba.outage_percent), 1e-6)
    assert (both.meets_target == (ab.meets_target & ba.meets_target)).all()
    is_ba = both.worse_direction == "ba"
    assert 5 < is_ba.sum() < 35
    assert_allclose(both.fade_margin_db, np.where(is_ba, ba.fade_margin_db, ab.fade_margin_db))


@pytest.mark.parametrize("differential", ["souza", "lognormal"])
def test_the_hub_receives_direction_ba(two_way, differential):
    both, _, ba = (georain.predict_pairs(links[:8], differential=differential) for links in two_way)
    for name in ("frequency_ghz", "diff_db_p0_01", "si_clear_db", "si_outage_percent"):
        assert_allclose(both[name], ba[name], rtol=1e-6)


def test_a_hop_listed_both_ways_is_one_hop(two_way):
    both, ab, ba = (links[:8] for links in two_way)
    listed, single = predict(pd.concat([ab, ba], ignore_index=True)), predict(both)
    assert listed["link_attenuation"].one_way.tolist() == [True] * 16
    assert not single["link_attenuation"].one_way.any()
    for name in ("link_count", "pair_count", "failing_links", "worst_att_db_p0_01"):
        assert_allclose(listed["hubs"][name], single["hubs"][name])
    assert_allclose(listed["pair_attenuation"].si_clear_db, single["pair_attenuation"].si_clear_db)


def test_two_hops_listed_both_ways_have_one_hub_and_one_failure(tmp_path):
    summary = georain.run(FAULTS / "duplex_rows.csv", tmp_path / "out.gpkg")
    assert (summary.links, summary.hubs, summary.below_si) == (4, 1, 1)
    assert set(read(tmp_path / "out.gpkg", "pair_attenuation").wanted_id) == {"A>H", "B>H"}


@pytest.mark.parametrize(
    ("reverse", "one_way", "hubs"),
    [({}, True, 0), ({"frequency_ghz": 80}, False, 2), ({"one_way": "não"}, False, 2)],
)
def test_what_counts_as_the_opposite_direction(reverse, one_way, hubs):
    layers = predict(pd.concat([star(0, 3), turned(star(0, 3)).assign(**reverse)]))
    assert layers["link_attenuation"].one_way.tolist() == [one_way] * 2
    assert len(layers["hubs"]) == hubs


def test_ends_named_tx_and_rx_are_one_way_unless_the_row_has_a_way_back():
    ends = {"tx_lon": 10, "tx_lat": 45, "rx_lon": 10, "rx_lat": 45.05}
    rows = pd.DataFrame({**ends, "Tx freq": 22.0, "Rx freq": [22.0, 23.0], "margin": 20})
    assert predict_links(rows).one_way.tolist() == [True, False]
    with pytest.warns(GeorainWarning, match="from b to a were not used: 1"):
        marked = predict_links(rows.assign(simplex="yes"))
    assert marked.outage_percent.nunique() == 1


@pytest.mark.parametrize(
    ("header", "field"),
    [
        ("Tx power B", "tx_power_b_dbm"),
        ("Potência Tx destino (dBm)", "tx_power_b_dbm"),
        ("Remote Tx power", "tx_power_b_dbm"),
        ("PIRE B (dBm)", "eirp_b_dbm"),
        ("Rx threshold A", "threshold_a_dbm"),
        ("Umbral origen", "threshold_a_dbm"),
        ("Frequência Rx (MHz)", "frequency_b_ghz"),
        ("Tx freq B", "frequency_b_ghz"),
        ("Rx freq A", "frequency_b_ghz"),
        ("Freq B-A", "frequency_b_ghz"),
        ("Frequência volta (MHz)", "frequency_b_ghz"),
        ("ReturnTxPower", "tx_power_b_dbm"),
        ("Uplink fade margin", "fade_margin_a_db"),
        ("Margem A", "fade_margin_a_db"),
        ("Fade margin B to A", "fade_margin_a_db"),
    ],
)
def test_headers_of_direction_ba(header, field, tmp_path):
    value = {"tx": 5, "ei": 40, "th": -60, "fr": 22_000, "fa": 30}[field[:2]]
    links = star(0, 5, **BUDGET, fade_margin_db=31, **{header: value})
    assert georain.check(save(links, tmp_path / "in.gpkg")).mapping[field].startswith(header)


@pytest.mark.parametrize("margins", [{}, {"fade_margin_db": 30.0, "fade_margin_a_db": 25.0}])
def test_a_result_run_again_keeps_both_directions(margins):
    radios = {} if margins else BUDGET | {"tx_power_b_dbm": 5.0}
    result = predict_links(star([0, 90], 5, **radios, **margins))
    again = predict_links(result)
    for name in ("margin_ab_db", "margin_ba_db", "outage_percent"):
        assert_allclose(again[name], result[name])
    if radios:
        mended = predict_links(result.assign(tx_power_b_dbm=18.0))
        assert_allclose(mended.fade_margin_db, result.margin_ab_db)


def test_link_gives_the_same_as_run(two_way):
    row = predict_links(two_way[0]).query("worse_direction == 'ba' and outage_bound == ''").iloc[0]
    fields = row[[name for name in two_way[0] if name not in ("geometry", "required_si_db")]]
    place = {"lon_deg": row.longitude_deg, "lat_deg": row.latitude_deg, "length_km": row.length_km}
    model = georain.compare_models(**place, **fields)["models"][0]
    assert model["worse_direction"] == "ba"
    assert model["outage_percent"] == pytest.approx(row.outage_percent, rel=1e-6)


def test_a_weak_subscriber_radio_shortens_the_coverage():
    hub = pd.DataFrame([{"lon": -46.6, "lat": -23.5, "frequency_ghz": 26, **BUDGET}])
    ranges_km = [
        georain.predict_coverage(hub.assign(**power), target=99.99)["coverage"].range_km.item()
        for power in ({"tx_power_b_dbm": 6}, {"tx_power_dbm": 6}, {})
    ]
    assert ranges_km[0] == pytest.approx(ranges_km[1])
    assert ranges_km[0] < 0.8 * ranges_km[2]


def test_the_report_shows_the_worse_direction(tmp_path):
    links_of("duplex_freq.csv", tmp_path)
    page = georain.write_report(tmp_path / "out.gpkg").read_text(encoding="utf-8")
    assert "<b>L1</b>B to A" in page
    assert '<td class="n">19.4<small>B to A' in page
    # The margin is 23 dB, so the 21.6 dB of the other direction would not explain the verdict.
    assert '<td class="n">24.3</td>' in page
    assert "latitude 23.50°S to 23.45°S, longitude 46.60°W" in page


def plain_link(**columns):
    return star(0, 5).drop(columns="frequency_ghz").assign(**columns)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"Frecuencia ida": 19.3, "Frecuencia vuelta": 17.8}, [19.3, 17.8]),
        ({"Freq High (MHz)": 19_300, "Freq Low (MHz)": 17_800}, [17.8, 19.3]),
        ({"Tx freq": 17.8, "Rx freq": "TDD"}, [17.8, np.nan]),
    ],
)
def test_the_two_channels_of_a_duplex_pair(columns, expected):
    link = predict_links(plain_link(**columns))
    assert_allclose(link[["frequency_ghz", "frequency_b_ghz"]].iloc[0].astype(float), expected)


def test_beside_a_remote_margin_the_plain_one_is_local():
    link = predict_links(star(0, 5, **{"Fade Margin": 30, "Remote Fade Margin": 15}))
    assert link[["margin_ab_db", "margin_ba_db"]].iloc[0].tolist() == [15, 30]


@pytest.mark.filterwarnings("ignore::georain.GeorainWarning")
@pytest.mark.parametrize(
    "others",
    [
        {"Remote power level (dBm)": -40},
        {"Site A Power": "AC", "Site B Power": "DC"},
        {"One way latency (ms)": 0.2},
        {"B (MHz)": 28},
    ],
)
def test_a_vague_header_does_not_become_the_other_direction(others):
    links = star(0, 5, **BUDGET).rename(columns={"tx_power_dbm": "Tx Power (dBm)"})
    result = predict_links(links.assign(**others))
    assert "margin_ba_db" not in result
    assert_allclose(result.fade_margin_db, predict_links(links).fade_margin_db)


@pytest.mark.parametrize("given", ["margin_ab_db", "margin_ba_db"])
def test_one_given_margin_may_be_that_of_either_direction(given):
    links = star(0, 5, **BUDGET, tx_power_b_dbm=15.5)
    from_budget = predict_links(links)
    result = predict_links(links.assign(fade_margin_db=from_budget[given].round(6)))
    assert_allclose(result.fade_margin_db, from_budget.margin_ba_db, atol=1e-5)


def test_a_row_marked_one_way_stays_so_when_its_result_is_run():
    with pytest.warns(GeorainWarning, match="were not used"):
        result = predict_links(star(0, 5, **BUDGET, tx_power_b_dbm=5, one_way="yes"))
    again = predict_links(result)
    assert (again.one_way.item(), again.fade_margin_db.item()) == (True, result.margin_ab_db.item())


def test_a_station_s_two_directions_are_never_mixed():
    columns = {"Rx Freq": 20, "Tx Freq": 30, "Rx Margin": 5, "Tx Margin": 15, "Sat Lon": -70}
    station = pd.DataFrame([{"lon": -46.6, "lat": -23.5, **columns}])
    with pytest.raises(georain.InputError, match="one direction at a time") as refusal:
        georain.predict_stations(station)
    chosen = dict(flag.split("=") for flag in advice(str(refusal.value))[1::2])
    assert chosen == {"frequency_ghz": "Tx Freq", "fade_margin_db": "Tx Margin"}


def test_a_hub_needs_its_gain_to_hear_a_subscriber():
    radios = {"eirp_dbm": 40, "eirp_b_dbm": 45, "gain_b_dbi": 36, "threshold_dbm": -75}
    hub = pd.DataFrame([{"lon": -46.6, "lat": -23.5, "frequency_ghz": 26, **radios}])
    assert "gain_a_dbi is missing" in georain.predict_coverage(hub)["rejected"].reason.item()
