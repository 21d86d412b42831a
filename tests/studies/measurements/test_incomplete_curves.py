"""Measured curves with flat steps, or without an input that some models need."""

import json

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from georain import InputError, plot, score
from tests.support import DATA, cli, shared

NEED_R001 = ["p530-17", "p530-19", "p530-10", "australian"]
LINK = {"frequency_ghz": 23, "polarization": "V", "lat": 45, "lon": 9, "length_km": 5}


@pytest.fixture
def summer(tmp_path):
    table = pd.DataFrame({"percent": [1, 0.3, 0.1], "rain_mmh": [2, 9, 30], "att_db": [2, 7, 17]})
    table.assign(**LINK).to_csv(tmp_path / "summer.csv", index=False)
    return tmp_path / "summer.csv"


def test_a_flat_step_gives_its_least_attenuation():
    path = DATA / "faults" / "ccdf_flat_step.csv"
    observed = score(path, columns={"percent": "CCDF"}, values=LINK).observations
    assert observed.percent.tolist() == [1, 0.1, 0.01, 0.002, 0.001]
    assert observed.measured_db.tolist() == [3.5, 13, 31, 40, 41]
    assert observed.notes.warnings == []


@pytest.mark.parametrize(
    ("percent", "att_db"),
    [([1, 0.1, 0.01] * 2, [2, 9, 20, 3, 10, 22]), ([1, 0.1, 0.01, 0.1], [2, 9, 20, 25])],
    ids=["two years", "crossing"],
)
def test_two_curves_are_not_one_with_flat_steps(tmp_path, percent, att_db):
    pd.DataFrame({"percent": percent, "att_db": att_db}).to_csv(tmp_path / "two.csv", index=False)
    with pytest.raises(InputError, match="same percentage twice"):
        score(tmp_path / "two.csv", values=LINK)


def test_a_model_without_its_input_is_listed_as_not_scored(summer):
    result = score(summer)
    assert list(result.not_scored) == NEED_R001
    assert [model["rank"] for model in result.models] == [1, 2, 3, 4, 5]
    assert not {*NEED_R001} & {*result.predicted_db, *(model["model"] for model in result.models)}
    assert "p530-17: not scored" in [text.get_text() for text in plot(result).legends[0].texts]
    assert f"Not scored: {', '.join(NEED_R001)}" in cli("score", summer).stdout
    first, *_, last = json.loads(cli("score", summer, "--json").stdout)
    assert {*last} == {*first, "not_scored"}
    assert (last["model"], last["rank"], last["v_rms"]) == ("australian", None, None)


def test_both_remedies_score_every_model(summer):
    assert len(score(summer, columns={"rain_mmh": ""}).models) == 9
    pd.read_csv(summer).assign(local_rain_mmh_p0_01=50).to_csv(summer, index=False)
    result = score(summer)
    assert len(result.models) == 9
    assert_allclose(result.observations.attenuation.inputs["rain_001_mmh"], 50)


def test_days_of_measured_links_do_not_rank_p530():
    result = score(shared("measured/links.csv"))
    assert list(result.not_scored) == NEED_R001
    assert max(model["rms_db"] for model in result.models) < 10
