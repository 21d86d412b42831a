"""Each remedy is carried out on the input, as a planner would, and the network is run again."""

import numpy as np
import pandas as pd
import pytest

import georain
from georain import predict, predict_links
from tests.studies.interference.networks import point_to_point, sectors
from tests.studies.verdict.hills import ridge
from tests.support import BUDGET, ROOT, save, sql, star

FAILING = ["blocked", "misses"]


def carried_out(links, remedy, share=1.0):
    links, row = links.copy(), links.link_id == remedy.link_id
    column = {"power": "tx_power_dbm", "mast_a": "height_a_m", "mast_b": "height_b_m"}
    if remedy.change in column:
        links.loc[row, column[remedy.change]] += remedy.amount * share
    elif remedy.change == "polarization":
        links.loc[row, "polarization"] = "V"
    else:
        named = links[links.link_id == remedy.interferer_id].iloc[0]
        start = links.get_coordinates().iloc[::2].to_numpy()
        at_its_site = (start == named.geometry.coords[0]).all(axis=1)
        is_source = at_its_site & (links.get("sector_id", 0) == named.get("sector_id", 0))
        return links[~is_source]
    return links


def verdict_of(links, link_id, **options):
    return predict_links(links, **options).set_index("link_id").verdict[link_id]


def test_every_remedy_mends_its_link_among_interferers_and_hills(tmp_path):
    links = point_to_point(25, seed=1, spread_km=2).assign(duplex="tdd", target_percent=99.98)
    links, dem = links.assign(height_a_m=25.0, height_b_m=35.0), ridge(tmp_path, 1, 40)
    layers = predict(links, dem=dem)
    table = layers["remedies"]
    assert {*table.change} == {"polarization", "interferer", "power", "mast_a", "mast_b"}
    for remedy in table.groupby("change").head(4).itertuples():
        assert verdict_of(carried_out(links, remedy), remedy.link_id, dem=dem) not in FAILING
    found = layers["link_attenuation"]
    assert found.remedy[found.verdict.isin(FAILING)].notna().all()
    assert found.remedy[found.verdict == "meets"].isna().all()


def test_vertical_polarization_is_offered_exactly_where_it_mends():
    links = point_to_point(24, seed=9, spread_km=1.2).assign(duplex="tdd", target_percent=99.98)
    layers = predict(links)
    found, table = layers["link_attenuation"], layers["remedies"]
    tried = found.link_id[(found.verdict == "misses") & (found.polarization == "H")]
    mended = set()
    for link_id in tried:
        polarization = links.polarization.mask(links.link_id == link_id, "V")
        if verdict_of(links.assign(polarization=polarization), link_id) != "misses":
            mended.add(link_id)
    assert 0 < len(mended) < len(tried)
    assert {*table.link_id[table.change == "polarization"]} == mended


def test_a_sector_is_removed_as_a_whole():
    links = sectors(4, 12, seed=2, spread_km=2)
    table = predict(links)["remedies"].query("change == 'interferer'")
    assert len(table) > 3
    assert table.remedy.str.contains(r"from sector \d \(link mast").all()
    for remedy in table.head(4).itertuples():
        assert verdict_of(carried_out(links, remedy), remedy.link_id) not in FAILING


def test_the_amount_is_no_larger_than_it_must_be(tmp_path):
    masts = {"height_a_m": 30.0, "height_b_m": 30.0}
    links = star([0, 180], [3, 7], **BUDGET, **masts, link_id=["hill", "far"])
    options = {"dem": ridge(tmp_path, 1, 50), "interference": "none"}
    layers = predict(links, **options)
    a, b, power = layers["remedies"].itertuples()
    for remedy in (a, b, power):
        less = carried_out(links, remedy, 1 - 0.101 / remedy.amount)
        assert (
            verdict_of(less, remedy.link_id, **options)
            == {"m": "doubtful", "dB": "misses"}[remedy.amount_unit]
        )
    assert layers["link_attenuation"].remedy.tolist() == [
        f"Raise end A by {a.amount:g} m, or raise end B by {b.amount:g} m.",
        f"Add {power.amount:g} dB of power or antenna gain.",
    ]


def test_a_doubtful_link_gets_the_power_that_itu_s_model_needs():
    links = star(0, 0.5, frequency_ghz=80, fade_margin_db=16)
    (remedy,) = predict(links)["remedies"].itertuples()
    assert remedy.remedy.endswith("to pass with ITU-R's rain model too.")
    margins = 16 + remedy.amount - np.array([0, 0.1])
    again = predict_links(star([0, 0], 0.5, frequency_ghz=80, fade_margin_db=margins))
    assert again.verdict.tolist() == ["meets", "doubtful"]


def test_a_blocked_link_that_also_lacks_margin_has_no_single_remedy(tmp_path):
    links = star(0, 8, fade_margin_db=5, height_a_m=30, height_b_m=30)
    layers = predict(links, dem=ridge(tmp_path, 2, 80))
    (link,) = layers["link_attenuation"].itertuples()
    assert layers["remedies"].empty
    assert link.remedy.startswith("No single change is enough. The path needs end A ")
    assert f" {np.ceil(10 * link.raise_b_m) / 10:g} m." in link.remedy


def test_a_lower_mode_is_offered_with_its_capacity():
    radios = str(ROOT / "examples" / "radios.csv")
    name = pd.read_csv(radios).radio[0]
    links = star(0, 4, gain_a_dbi=35, gain_b_dbi=35, radio=name, required_mbps=200)
    links["channel_width_mhz"] = 28
    (remedy,) = predict(links, radios=radios)["remedies"].query("change == 'mode'").itertuples()
    assert remedy.amount < 200
    for extra_mbps, fails in ((0, False), (0.1, True)):
        again = predict_links(links.assign(required_mbps=remedy.amount + extra_mbps), radios=radios)
        assert again.verdict.isin(FAILING).item() == fails


@pytest.mark.parametrize("link_id", [[7, 8], ["<b>", "=1+1"]])
def test_a_result_with_remedies_can_be_run_again(tmp_path, link_id):
    links = star([0, 2], 3, **BUDGET, link_id=link_id, required_si_db=25, remedy="mine")
    georain.run(save(links, tmp_path / "l.gpkg"), tmp_path / "1.gpkg")
    georain.run(tmp_path / "1.gpkg", tmp_path / "2.gpkg", layer="link_attenuation")
    query = "SELECT link_id, change, interferer_id, remedy FROM remedies"
    rows = sql(tmp_path / "1.gpkg", query)
    assert rows == sql(tmp_path / "2.gpkg", query)
    assert rows[0][1:] == (
        "interferer",
        link_id[1],
        f"Remove the interference from link {link_id[1]}.",
    )


@pytest.mark.filterwarnings("ignore:Rows whose power is higher")
@pytest.mark.parametrize(("below_db", "change"), [(30, "power"), (1, "gain")])
def test_power_is_offered_only_if_the_radio_can_send_it(below_db, change):
    radios = str(ROOT / "examples" / "radios.csv")
    lowest = pd.read_csv(radios).iloc[0]
    power = {"tx_power_dbm": lowest.tx_power_dbm - below_db, "channel_width_mhz": 28}
    length_km = {"power": 2, "gain": 8}[change]
    links = star(0, length_km, gain_a_dbi=30.0, gain_b_dbi=30.0, radio=lowest.radio, **power)
    (remedy,) = predict(links, radios=radios)["remedies"].query("amount_unit == 'dB'").itertuples()
    assert remedy.change == change
    for column, passes in (("tx_power_dbm", change == "power"), ("gain_a_dbi", True)):
        again = predict_links(
            links.assign(**{column: links[column] + remedy.amount}), radios=radios
        )
        assert (again.verdict.item() not in FAILING) == passes


def test_vertical_is_not_offered_where_the_hop_already_uses_it():
    def offered(polarization):
        links = star([0, 0], 5.5, **BUDGET | {"polarization": polarization})
        return predict(links)["remedies"].query("change == 'polarization'").remedy.tolist()

    assert offered(["H", "dual"]) == [
        "Use vertical polarization.",
        "Use only vertical polarization.",
    ]
    assert offered(["H", "V"]) == []


def test_a_remedy_mentions_the_doubt_about_the_path_that_it_leaves(tmp_path):
    heights = {"height_a_m": [np.nan, np.nan, 30], "height_b_m": 30.0}
    links = star([0, 0, 0], 4, fade_margin_db=[60, 15, 25], **heights)
    meets, misses, _ = predict_links(links, dem=ridge(tmp_path, 2, 60)).remedy
    assert meets.startswith("Give the heights of the antennas")
    assert misses.startswith("Add ")
    assert misses.endswith(meets)
    grazing = predict_links(links, dem=ridge(tmp_path, 2, 28.5)).remedy[2]
    assert grazing.endswith(" m. The path also lacks its clearance.")


def test_nothing_mends_a_target_of_100_percent():
    layers = predict(star(0, 0.3, fade_margin_db=8, target_percent=100))
    (link,) = layers["link_attenuation"].itertuples()
    assert link.verdict == "misses"
    assert np.isnan(link.shortfall_db)
    assert layers["remedies"].empty
