"""Which rows move, and how."""

import numpy as np
import pandas as pd
import pytest
from rasterio.transform import Affine

import georain
from tests.studies.interference.networks import sectors
from tests.studies.spectrum.planning import CHANNELS, choices_of, planned, shortfall_db
from tests.support import SAO_PAULO, star, write_raster

RADIO = {"tx_power_dbm": 18.0, "gain_dbi": 38.0, "threshold_dbm": -75.0, "frequency_ghz": 25.557}


def hops(azimuth_deg, length_km=2.0, **columns):
    """Links from one site. They interfere if they are a few degrees apart."""
    return star(azimuth_deg, length_km, **RADIO | {"required_si_db": 30.0} | columns)


def said(plan, words):
    return any(words in message for message in (*plan.warnings, *plan.remarks))


def test_only_pinned_rows_keep_their_channel(tmp_path):
    links = hops([0, 3, 180], frequency_ghz=[25.557, 25.557, 25.9], polarization="H")
    plan, layer = planned(links.assign(channel_pinned=["yes", None, "no"]), tmp_path)
    assert choices_of(layer)[:2] == [(25.557, "H"), (25.613, "V")]
    assert layer["frequency_ghz"][2] in CHANNELS
    assert (plan.pinned, plan.changed, plan.before.served, plan.after.served) == (1, 2, 1, 3)
    assert layer["previous_channel"].tolist() == ["25.557 GHz H", "25.557 GHz H", "25.9 GHz H"]


def test_a_pinned_row_may_be_off_the_list_and_have_no_polarization(tmp_path):
    links = hops([0, 3], frequency_ghz=25.5601234, polarization=[None, "V"], Pinned=[True, False])
    _, layer = planned(links, tmp_path)
    assert layer["frequency_ghz"].tolist() == [25.5601234, 25.613]
    assert layer["polarization"].fillna("").tolist() == ["", "V"]


def test_if_all_rows_are_pinned_nothing_changes(tmp_path):
    plan, _ = planned(hops([0, 3]), tmp_path, values={"channel_pinned": "yes"})
    assert (plan.changed, plan.after) == (0, plan.before)


def test_a_pin_that_is_not_understood_stops_the_command(tmp_path):
    with pytest.raises(georain.InputError, match="'keep it', which is neither yes nor no"):
        planned(hops([0, 3], channel_pinned=["keep it", "no"]), tmp_path)


def test_a_sector_has_one_channel_and_follows_its_pinned_row(tmp_path):
    links = sectors(1, 20, 1).sort_values("sector_id", ignore_index=True)
    links.loc[0, ["frequency_ghz", "polarization", "channel_pinned"]] = 25.7, "V", "yes"
    plan, layer = planned(links, tmp_path)
    by_sector = pd.Series(choices_of(layer)).groupby(layer["sector_id"]).agg(set)
    assert by_sector.map(len).tolist() == [1, 1, 1, 1]
    assert by_sector["0"] == {(25.7, "V")}
    assert said(plan, "follow a pinned link")


@pytest.mark.parametrize("channels", [CHANNELS, [24.549, 24.605], [24.549, 24.605, *CHANNELS]])
def test_duplex_links_keep_their_spacing_and_their_high_end(channels, tmp_path):
    links = hops([0, 3, 90], frequency_ghz=[25.7, 25.7, 24.692])
    links["frequency_b_ghz"] = [24.692, 24.692, 25.7]
    plan, layer = planned(links, tmp_path, channels, polarizations="V")
    assert sorted(layer["frequency_ghz"][:2]) == CHANNELS
    assert layer["frequency_b_ghz"][2] in CHANNELS
    spacing_ghz = layer["frequency_ghz"] - layer["frequency_b_ghz"]
    np.testing.assert_allclose(spacing_ghz, [1.008, 1.008, -1.008])
    assert plan.after.served == 3


@pytest.mark.parametrize("back_ghz", [24.549, 25.557])
def test_a_hop_in_two_rows_moves_as_one(back_ghz, tmp_path):
    out = hops([0, 3])
    back = out.set_geometry(out.reverse()).assign(frequency_ghz=back_ghz)
    plan, layer = planned(pd.concat([out, back]), tmp_path, polarizations="V")
    out_ghz, new_back_ghz = layer["frequency_ghz"].to_numpy().reshape(2, 2)
    assert sorted(out_ghz) == CHANNELS
    np.testing.assert_allclose(out_ghz - new_back_ghz, 25.557 - back_ghz)
    assert (plan.input_was_valid, plan.before.served, plan.after.served) == (True, 0, 4)


def test_repeated_rows_do_not_mix_up_the_two_channels_of_a_hop(tmp_path):
    out = hops([0] * 4, frequency_ghz=[25.7, 25.7, 25.7, 25.8])
    back = out[:3].set_geometry(out[:3].reverse()).assign(frequency_ghz=[24.692, 24.792, 24.792])
    _, layer = planned(pd.concat([out, back]), tmp_path, polarizations="V")
    first, second = layer["frequency_ghz"][[0, 3]]
    assert sorted([first, second]) == CHANNELS
    expected_ghz = [first] * 3 + [second, first - 1.008] + [second - 1.008] * 2
    np.testing.assert_allclose(layer["frequency_ghz"], expected_ghz)


def test_parallel_channels_stay_apart_and_a_standby_stays_with_its_link(tmp_path):
    links = hops([0, 0, 0, 0], frequency_ghz=[25.7, 25.7, 25.8, 25.9])
    plan, layer = planned(links, tmp_path)
    found = choices_of(layer)
    assert found[0] == found[1]
    assert len(set(found)) == 3
    assert not said(plan, "parallel rows")
    plan, _ = planned(links, tmp_path, polarizations="V")
    assert said(plan, "Pairs of parallel rows that share a channel and a polarization: 1")


def test_rows_of_two_operators_between_the_same_sites_are_not_one_hop(tmp_path):
    plan, layer = planned(hops([0, 0], operator=["A", "B"]), tmp_path, polarizations="V")
    assert sorted(layer["frequency_ghz"]) == CHANNELS
    assert said(plan, "The links of 2 operators were all planned")


def test_a_pinned_link_that_the_plan_harms_is_named(tmp_path):
    links = hops([0, 3], frequency_ghz=[25.557, 25.9], channel_pinned=[True, False])
    plan, _ = planned(links, tmp_path, [25.557], polarizations="V")
    assert plan.lost == 2
    assert said(plan, "Pinned links that met their target, and miss it under the plan: 1")


def test_each_link_stays_in_its_band_if_the_list_has_it(tmp_path):
    links = hops([0, 90], frequency_ghz=[18.3, 25.9])
    plan, layer = planned(links, tmp_path, [18.1, 18.2, *CHANNELS])
    assert layer["frequency_ghz"].tolist() == [18.1, 25.557]
    assert not said(plan, "another band")
    plan, layer = planned(links, tmp_path)
    assert set(layer["frequency_ghz"]) <= set(CHANNELS)
    assert said(plan, "moved to another band, as --channels has none in their own: 1")


def test_links_without_a_budget_are_planned_by_rain_or_left_alone(tmp_path):
    links = hops([0, 90, 180], frequency_ghz=25.613, polarization="H")
    links.loc[1:, ["tx_power_dbm", "threshold_dbm"]] = np.nan
    plan, layer = planned(links.assign(fade_margin_db=[np.nan, 25, np.nan]), tmp_path)
    assert choices_of(layer)[1:] == [(25.557, "V"), (25.613, "H")]
    assert plan.after.unjudged == 1
    assert said(plan, "Links without a budget: 2")


def test_a_hill_between_two_links_lets_them_share_a_channel(tmp_path):
    lon, lat = SAO_PAULO
    links = star(90, 1, ([lon - 0.03, lon + 0.02], [lat, lat]), **RADIO, polarization="H")
    links = links.assign(height_a_m=30.0, height_b_m=30.0, duplex="tdd", required_si_db=30.0)
    ground_m = np.zeros((1, 20, 100), np.float32)
    ground_m[..., 48:52] = 300
    dem = write_raster(
        tmp_path / "dem.tif", ground_m, Affine(1e-3, 0, lon - 0.05, 0, -1e-3, lat + 0.01)
    )
    assert choices_of(planned(links, tmp_path, [25.557, 26.5], dem=[dem])[1]) == [(25.557, "V")] * 2
    _, layer = planned(links, tmp_path, [25.557, 26.5])
    assert sorted(layer["frequency_ghz"]) == [25.557, 26.5]
    np.testing.assert_allclose(layer["planned_shortfall_db"], shortfall_db(layer))


@pytest.mark.parametrize(
    ("columns", "channels", "fault"),
    [
        ({"channel_pinned": "yes"}, CHANNELS, "is pinned"),
        ({"frequency_b_ghz": 24.549}, CHANNELS, "has one for its way back"),
        ({}, [18.1, 25.557], "--channels has several bands"),
    ],
)
def test_a_link_without_a_frequency_must_leave_no_doubt(columns, channels, fault, tmp_path):
    links = hops([0, 3], frequency_ghz=[25.557, np.nan], link_id=["old", "new"], **columns)
    with pytest.raises(georain.InputError, match=f"'new' has no frequency, but {fault}"):
        planned(links, tmp_path, channels)
