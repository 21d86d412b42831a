"""Sectors with a limit, against trying every choice."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from georain import InputError, predict_connections, predict_coverage
from georain.studies.planning.assignment import assign
from tests.support import BUDGET, GEOD, SAO_PAULO, stations


def test_no_choice_serves_more_or_serves_as_many_better():
    random = np.random.default_rng(4)
    for _ in range(40):
        subscriber, sector = np.divmod(random.permutation(18)[:11], 3)
        room = random.choice([0, 1, 2, np.inf], 3, p=[0.1, 0.4, 0.4, 0.1])
        choices = product(*([None, *np.flatnonzero(subscriber == each)] for each in range(6)))
        scores = [
            (-len(links), sum(links))
            for links in ([link for link in choice if link is not None] for choice in choices)
            if (np.bincount(sector[links], minlength=3) <= room).all()
        ]
        chosen = np.flatnonzero(assign(subscriber, sector, room))
        assert (-len(chosen), chosen.sum()) == min(scores)
        assert len(set(subscriber[chosen])) == len(chosen)
        assert (np.bincount(sector[chosen], minlength=3) <= room).all()


def east_of_the_city(km, **columns):
    lon, lat = zip(*(GEOD.fwd(*SAO_PAULO, 90, 1000 * each)[:2] for each in km), strict=True)
    return stations(lon, lat, **columns)


def homes_at(*km):
    homes = east_of_the_city(km, subscriber_id=[f"at {each}" for each in km])
    return homes.drop(columns=["frequency_ghz", "polarization"])


def test_a_subscriber_with_a_choice_makes_room_for_one_without():
    hubs = east_of_the_city([0, 4], hub_id=["west", "east"], **BUDGET, max_subscribers=1)
    layers = predict_connections(hubs, homes_at(1, -2, -2.5), max_km=3.5)
    links = layers["links"][["link_id", "hub_id", "runner_up_hub_id"]].fillna("")
    assert links.values.tolist() == [["at 1", "east", "west"], ["at -2", "west", ""]]
    assert layers["unserved"][["subscriber_id", "hub_id", "reason"]].values.tolist() == [
        ["at -2.5", "west", "every sector that could serve it is full"]
    ]


def test_even_the_last_of_many_hubs_is_tried():
    hubs = east_of_the_city(np.arange(1, 9) * 0.3, **BUDGET, **{"Max subscribers": [0] * 7 + [5]})
    assert predict_connections(hubs, homes_at(0))["links"].hub_id.tolist() == [7]


def test_the_order_of_the_rows_changes_nothing():
    random = np.random.default_rng(5)
    hubs = east_of_the_city([0, 0, 1, 2], hub_id=list("abcd"), **BUDGET)
    hubs["max_subscribers"] = [3, 4, 5, 6]
    homes = homes_at(*random.uniform(-3, 5, 12).round(2))
    homes = pd.concat([homes, homes.assign(subscriber_id=homes.subscriber_id + " too")])

    def plan(seed):
        tables = (each.sample(frac=1, random_state=seed) for each in (hubs, homes))
        return predict_connections(*tables)["links"].set_index("link_id").hub_id.sort_index()

    first = plan(0)
    assert first.value_counts().to_dict() == {"a": 3, "b": 4, "c": 5, "d": 6}
    assert all(plan(seed).equals(first) for seed in (1, 2, 3))


def test_a_limit_that_cannot_be_used_is_refused():
    hubs = east_of_the_city([0, 1], **BUDGET, max_subscribers=[2.5, -1])
    reasons = predict_connections(hubs, homes_at(2))["rejected"].reason
    assert reasons.str.contains("max_subscribers").tolist() == [True, True]
    with pytest.raises(InputError, match=r"max_subscribers.* has no effect on coverage"):
        predict_coverage(east_of_the_city([0], **BUDGET), values={"max_subscribers": 3})
