"""Registers often give only a part of the budget of other operators' links."""

import numpy as np
import pytest

from georain import predict_links
from tests.studies.interference.test_heights import in_line

pytestmark = pytest.mark.filterwarnings("ignore::georain.GeorainWarning")


def without(*fields, **others):
    links = in_line(**others)
    links.loc[1, list(fields)] = np.nan
    return links


def test_a_transmitter_is_heard_though_its_own_receiver_is_not_described():
    whole = predict_links(in_line()).iloc[0]
    partial = predict_links(without("gain_b_dbi", "threshold_dbm")).iloc[0]
    assert partial.ci_clear_ab_db == pytest.approx(whole.ci_clear_ab_db)
    assert "interferers" not in partial.not_checked


@pytest.mark.parametrize("missing", [["tx_power_dbm"], ["gain_a_dbi", "gain_b_dbi"]])
def test_a_link_says_that_it_did_not_hear_a_neighbour_without_a_budget(missing):
    found = predict_links(without(*missing))
    assert np.isnan(found.ci_clear_ab_db[0])
    assert ["interferers" in names for names in found.not_checked] == [True, False]


def test_a_neighbour_without_a_budget_does_not_matter_far_away_or_on_another_channel():
    links = without("tx_power_dbm")
    assert "interferers" not in predict_links(links, interference_km=5.9).not_checked[0]
    links.loc[1, "frequency_ghz"] += 0.1
    assert "interferers" not in predict_links(links).not_checked[0]
