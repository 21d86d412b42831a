"""The quick model agrees with the study, and its moves agree with it."""

import numpy as np
import pandas as pd
import pytest

from georain.inputs.register import read_register
from georain.io.layer import from_frame
from georain.options import Options
from georain.studies.interference.radios import Radios
from georain.studies.spectrum import conflicts
from georain.studies.spectrum.alone import Alone
from georain.studies.spectrum.choices import Choices
from georain.studies.spectrum.estimate import Estimate
from georain.studies.spectrum.groups import Groups
from georain.studies.spectrum.moves import Moves
from georain.studies.spectrum.planner import Outcome, study_of
from tests.studies.interference.networks import point_to_point, sectors
from tests.support import SAO_PAULO, star


def mixed():
    hops = point_to_point(12, 1).assign(frequency_b_ghz=lambda x: x["frequency_ghz"] - 1.008)
    links = [sectors(4, 12, 1), hops, point_to_point(8, 2).assign(duplex="tdd")]
    return pd.concat(links, ignore_index=True), 25.557 + 0.028 * np.arange(5)


def long_hops():
    """Multipath, and not rain, sets their margins."""
    random = np.random.default_rng(1)
    hubs = np.array(SAO_PAULO)[:, None] + random.normal(0, 0.03, (2, 24))
    budget = {"tx_power_dbm": 33.0, "gain_dbi": 40.0, "threshold_dbm": -75.0, "duplex": "tdd"}
    links = star(random.uniform(0, 360, 24), 35, hubs, frequency_ghz=6.0, **budget)
    return links, np.array([6.0, 6.056])


def estimated(frame, listed_ghz):
    register, options = read_register(from_frame(frame), Options()), Options()
    study = study_of(register, options)
    links, pinned = study.links, np.arange(len(frame)) % 25 == 3
    groups = Groups.of(links, Radios.of(links, study.ends))
    choices = Choices.of(links, groups, pinned, listed_ghz, np.array([0.0, 90.0]))
    alone = Alone.of(register, choices, study.context)
    return register, Estimate.of(choices, alone, np.zeros(len(links), bool), study.context)


def random_plan(choices, random):
    return (random.random(choices.allowed.shape) * choices.allowed).argmax(axis=1)


@pytest.mark.parametrize(
    ("network", "most_apart", "within_db"),
    [(mixed, 10**6, 0.3), (mixed, 0, 0.5), (long_hops, 0, 0.5)],
)
def test_the_estimate_is_near_the_study(network, most_apart, within_db, monkeypatch):
    monkeypatch.setattr(conflicts, "_MOST_APART", most_apart)
    register, estimate = estimated(*network())
    choices, random, errors_db, costs_db = estimate.choices, np.random.default_rng(0), [], []
    for _ in range(3):
        plan = random_plan(choices, random)
        outcome = Outcome.of(study_of(choices.retuned(register, choices.tuning(plan)), Options()))
        true_db = outcome.spare_db(choices.rows)
        matters = estimate.has_hope & (np.abs(true_db) < 10)
        errors_db += [*(estimate.spare_db(plan[None])[0] - true_db)[matters]]
        costs_db += [
            *(outcome.links["shortfall_db"] - outcome.links["alone shortfall_db"])[matters]
        ]
    assert np.mean(costs_db) > 3
    assert np.percentile(np.abs(errors_db), 95) < within_db


def test_moves_keep_every_link_up_to_date():
    _, estimate = estimated(*mixed())
    moves, random = Moves(estimate), np.random.default_rng(0)
    moves.start(estimate, random_plan(estimate.choices, random))
    for group in random.choice(np.flatnonzero(estimate.choices.is_free), 100):
        choice = random_plan(estimate.choices, random)[group]
        foreseen = moves.usage_by_choice(group)[choice]
        moves.move(group, choice)
        usage = np.nan_to_num(10 ** (-estimate.spare_db(moves.plan[None])[0] / 10))
        np.testing.assert_allclose(moves.usage, usage, rtol=1e-5)
        np.testing.assert_allclose(foreseen, usage[moves.reached(group)], rtol=1e-3, atol=1e-3)
