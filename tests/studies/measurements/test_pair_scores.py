"""The differential models on measured pairs, against the RMS errors of an independent trial."""

import pytest

from georain import score
from tests.support import shared

MODELS = ("souza", "perez-garcia", "lognormal", "gamma", "copula")
RMS_DB = {
    "italy": (4.54, 4.39, 3.49, 3.47, 3.16),
    "germany2018": (1.67, 1.52, 1.17, 2.10, 1.10),
    "germany2017": (2.28, 2.12, 1.82, 3.04, 1.75),
    "germany2018_pooled": (3.90, 3.75, 1.17, 4.89, 1.24),
    "italy_pooled": (4.70, 3.52, 2.23, 5.59, 2.02),
    "germany2018_mixed_bands": (None, None, 1.10, None, 1.02),
}


@pytest.mark.parametrize("name", RMS_DB)
def test_the_rms_errors(name):
    ours_db = {m["model"]: m["rms_db"] for m in score(shared(f"measured/{name}_pairs.csv")).models}
    expected_db = {model: db for model, db in zip(MODELS, RMS_DB[name], strict=True) if db}
    assert {model: ours_db[model] for model in expected_db} == pytest.approx(expected_db, abs=0.01)
