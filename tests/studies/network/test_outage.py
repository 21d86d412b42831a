import numpy as np
import pytest
from numpy.testing import assert_allclose

from georain import GeorainWarning, predict_links
from tests.support import BUDGET, itur, star


def test_published_outages():
    links = star(
        np.zeros(4),
        2.6,
        frequency_ghz=22.5,
        local_rain_mmh_p0_01=28.167,
        fade_margin_db=[5, 10, 15, 30],
    )
    links = predict_links(links, model="p530-17")
    assert [float(f"{p:.4g}") for p in links.outage_percent] == [0.03509, 0.005444, 0.001196, 0.001]
    assert links.outage_bound.tolist() == ["", "", "", "<"]
    assert links.meets_target.tolist() == [False, True, True, True]
    first = links.iloc[0][
        ["outage_min_year", "availability_percent", "worst_month_percent", "events_year"]
    ]
    assert_allclose(first.astype(float), [184.56, 99.96491, 0.15458, 56.39], rtol=2e-4)


def test_no_rain_no_margin_and_a_missing_margin():
    links = star(
        np.zeros(4), 5, fade_margin_db=[10, 0, None, 0.01], local_rain_mmh_p0_01=[0, 60, 60, 60]
    )
    links = predict_links(links)
    assert_allclose(links.outage_percent, [0, 100, np.nan, 1])
    assert links.outage_bound.tolist() == ["", "", "", ">"]
    assert links.meets_target.isna().tolist() == [False, False, True, False]


@pytest.mark.parametrize(
    "budget",
    [
        {**BUDGET, "losses_db": 3},
        {**BUDGET, "tx_loss_db": 1, "rx_loss_db": 2},
        {"EIRP (dBW)": 23, "rx_gain": 41, "Rx threshold": -75, "rx_loss_db": 2, "tx_loss_db": 1},
        {"Tx power (W)": 0.1, "Antenna gain (dBd)": 33.85, "threshold": "-75 dBm"},
    ],
)
def test_a_budget_gives_the_margin(budget):
    gas_db = 5 * itur("itu676").gamma_exact(23, 1013.25, 7.5, 288.15).value
    expected_db = 92 - (92.45 + 20 * np.log10(23 * 5)) - gas_db + 75
    link = predict_links(star(0, 5, **budget))
    assert_allclose(link.fade_margin_db, expected_db)
    assert_allclose(
        link.outage_percent, predict_links(star(0, 5, fade_margin_db=expected_db)).outage_percent
    )


def test_a_given_margin_comes_before_the_budget_s():
    with pytest.warns(GeorainWarning, match="budget by more than 3 dB"):
        links = predict_links(star([0, 0], 5, fade_margin_db=[12, None], **BUDGET))
    assert_allclose(
        links.fade_margin_db, [12, predict_links(star(0, 5, **BUDGET)).fade_margin_db.item()]
    )
