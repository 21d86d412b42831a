"""Every way of running a study uses the same list of steps."""

import logging
from collections import Counter

import numpy as np
import pytest

import georain
from georain.core.errors import Rejections
from georain.core.flags import Flag
from georain.studies.live import questions
from georain.studies.network import study
from georain.studies.network.links import LINK_STEPS, link_budget
from georain.studies.network.steps import FLAG_BITS, REJECTIONS
from tests.support import BUDGET, star


def lose_10_db(links, context):
    """A new mechanism: it changes a column, flags some links, and rejects others."""
    rejections = Rejections(len(links))
    rejections.add(links["length_km"] > 4.5, "behind a hill")
    return {
        "budget_margin_db": links["budget_margin_db"] - 10,
        "not_declared": np.zeros(len(links)),
        FLAG_BITS: Flag.BENT.where(links["length_km"] < 2.5),
        REJECTIONS: rejections,
    }


@pytest.fixture
def add_step(monkeypatch):
    after = LINK_STEPS.index(link_budget) + 1
    steps = (*LINK_STEPS[:after], lose_10_db, *LINK_STEPS[after:])
    return lambda: monkeypatch.setitem(study.STEPS, "link_attenuation", steps)


def test_a_new_step_reaches_frames_the_live_engine_and_link(add_step):
    links = star([0, 90, 180], [2, 5, 3], **BUDGET)
    before_db = georain.predict_links(links)["fade_margin_db"]
    add_step()

    layers = georain.predict(links)
    result = layers["link_attenuation"]
    assert result["fade_margin_db"].tolist() == pytest.approx((before_db[[0, 2]] - 10).tolist())
    assert ["bent" in flags for flags in result["flags"]] == [True, False]
    assert "not_declared" not in result
    assert layers["rejected"]["reason"].to_dict() == {1: "behind a hill"}

    network = {"columns": [], "wkb": links.geometry.to_wkb(hex=True).tolist(), "ids": [0, 1, 2]}
    values = {"frequency_ghz": 23, **BUDGET}
    drawn = questions.inspect(network | {"crs": "EPSG:4326"}, {"values": values}, 2)["link"]
    single = georain.compare_models(lon_deg=0, lat_deg=0, length_km=3, **values)
    assert drawn["fade_margin_db"] == pytest.approx(before_db[2] - 10)
    assert single["fade_margin_db"] == pytest.approx(before_db[2] - 10)


def test_no_step_runs_twice(caplog):
    with caplog.at_level(logging.INFO, "georain"):
        georain.predict(star([0, 90], 2, required_si_db=10, **BUDGET), differential="gamma")
    counts = Counter(message.split(" s  ")[1] for message in caplog.messages)
    assert len(counts) > len(LINK_STEPS)
    assert set(counts.values()) == {1}
