"""Interference in three dimensions: angles of elevation, and hills that shield."""

import numpy as np
import pandas as pd
import pytest

from georain import predict, predict_links
from georain.models.antennas import f699_gain_dbi
from tests.studies.verdict.hills import PLAIN_M, ridge
from tests.support import BUDGET, GEOD, SAO_PAULO, star

MASTS = {"height_a_m": 30.0, "height_b_m": 30.0}


def north(km):
    return GEOD.fwd(*SAO_PAULO, 0, 1000 * km)[:2]


def in_line(**fields):
    """Two hops that run south along one meridian, so that the second overshoots into the first."""
    hops = [star(180, 1, north(km), **BUDGET, **fields) for km in (1, 6)]
    return pd.concat(hops, ignore_index=True)


def test_a_ridge_takes_its_diffraction_loss_off_the_interferer(tmp_path):
    dem = ridge(tmp_path, 3, 60)
    open_db = predict_links(in_line(**MASTS, ground_a_m=PLAIN_M, ground_b_m=PLAIN_M)).ci_clear_ab_db
    shielded_db = predict_links(in_line(**MASTS), dem=dem).ci_clear_ab_db
    loss_db = predict_links(star(180, 6, north(6), **MASTS), dem=dem).diffraction_db[0]
    assert loss_db > 25
    assert shielded_db[0] - open_db[0] == pytest.approx(loss_db, abs=0.5)


def test_a_transmitter_on_unknown_ground_is_not_shielded(tmp_path):
    open_db = predict_links(in_line(**MASTS)).ci_clear_ab_db[0]
    links = predict_links(in_line(**MASTS), dem=ridge(tmp_path, 3, 200, hole_km=4))
    assert links.ci_clear_ab_db[0] == open_db


def test_an_interferer_above_the_beam_is_off_the_axis():
    level = in_line(**MASTS, ground_a_m=700.0, ground_b_m=700.0)
    high = level.assign(ground_a_m=[700.0, 1300], ground_b_m=[700.0, 1300])
    angle_deg = np.degrees(np.arctan(0.6 / 6))
    drop_db = sum(
        gain_dbi - f699_gain_dbi(peak_gain_dbi=gain_dbi, angle_deg=angle_deg)
        for gain_dbi in (BUDGET["gain_a_dbi"], BUDGET["gain_b_dbi"])
    )
    more_db = predict_links(high).ci_clear_ab_db[0] - predict_links(level).ci_clear_ab_db[0]
    assert more_db == pytest.approx(drop_db, abs=0.1)


def test_elevation_is_not_counted_on_assumed_heights():
    high = in_line(ground_a_m=700.0, ground_b_m=700.0).assign(ground_a_m=[700, 1300])
    assert predict_links(high).ci_clear_ab_db[0] == predict_links(in_line()).ci_clear_ab_db[0]


def test_a_pair_has_the_same_ratio_as_the_interference_layer(tmp_path):
    heights = {"height_a_m": 30.0, "height_b_m": [30.0, 200.0]}
    links = star([0, 2], [2, 3], **BUDGET, **heights, duplex="tdd", link_id=["low", "high"])
    layers = predict(links, dem=ridge(tmp_path, 1, 29.8))
    assert layers["link_attenuation"].diffraction_db[0] > 5
    pairs = layers["pair_attenuation"].set_index("wanted_id").si_clear_db
    heard = layers["interference"].query("direction == 'ba'").set_index("wanted_id").si_clear_db
    assert pairs["low"] == pytest.approx(heard["low"], abs=0.05)
    assert pairs["high"] == pytest.approx(heard["high"], abs=1)


@pytest.mark.parametrize("row", [0, 1])
def test_a_hill_shields_nothing_if_either_link_has_an_assumed_height(tmp_path, row):
    links = in_line(**MASTS)
    links.loc[row, "height_a_m"] = np.nan
    found = predict_links(links, dem=ridge(tmp_path, 3, 60))
    assert found.ci_clear_ab_db[0] == predict_links(in_line()).ci_clear_ab_db[0]
