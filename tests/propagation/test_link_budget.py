"""Which value counts where a link gives two, and what `compare_models` says of a path."""

import pytest
from numpy.testing import assert_allclose

from georain import compare_models, predict_links
from tests.support import star

# Over 5 km at 23 GHz: 20 log(4πd/λ), and ITU-R's validation value for P.676-12.
FREE_SPACE_DB, GAS_DB = 133.6617, 5 * 0.194288976


@pytest.mark.filterwarnings("ignore::georain.GeorainWarning")
@pytest.mark.parametrize(
    ("budget", "launched_dbm"),
    [
        ({"tx_power_dbm": 18, "gain_dbi": 30, "gain_a_dbi": 36}, 18 + 36 + 30),
        ({"tx_power_dbm": 18, "gain_dbi": 30, "gain_b_dbi": 41}, 18 + 30 + 41),
        ({"tx_power_dbm": 18, "gain_dbi": 30, "eirp_dbm": 60}, 18 + 30 + 30),
    ],
)
def test_the_more_specific_field_of_a_budget_counts(budget, launched_dbm):
    link = predict_links(star(0, 5, **budget))
    assert_allclose(link.rx_level_dbm, launched_dbm - FREE_SPACE_DB - GAS_DB, atol=0.003)


def test_the_losses_of_one_path():
    path = compare_models(
        lon_deg=5,
        lat_deg=45,
        length_km=5,
        frequency_ghz=20,
        polarization="H",
        specific="p838-1",
        local_rain_mmh_p0_01=42,
    )
    # At 20 GHz: k and α from the table of P.838-1, and ITU-R's validation value for P.676-12.
    assert_allclose(path["specific_db_km_p0_01"], 0.0751 * 42**1.099)
    assert_allclose(path["gas_db"], 5 * 0.108930855, rtol=1e-6)
    assert_allclose(path["free_space_db"], 132.4478, atol=0.003)


def test_links_with_and_without_their_own_rain_keep_their_own_constants():
    together = predict_links(
        star([0, 0], 5, local_rain_mmh_p0_1=[20, None], local_rain_mmh_p0_01=[60, None])
    )
    gauge = predict_links(star(0, 5, local_rain_mmh_p0_01=60), constants="gauge")
    mapped = predict_links(star(0, 5), constants="map")
    assert_allclose(together.att_db_p0_01, [gauge.att_db_p0_01[0], mapped.att_db_p0_01[0]])


@pytest.mark.parametrize("word", ["RHCP", "LHCP", "rhc", "circular"])
def test_circular_polarization_is_a_tilt_of_45_degrees(word):
    assert predict_links(star(0, 5, polarization=word)).tilt_deg.item() == 45
