"""The figures and the verdict of a single Earth station. It is a run that has only that station."""

from dataclasses import replace
from typing import Any

from georain.core.columns import find_column
from georain.core.columns.stations import STATION_COLUMNS
from georain.core.columns.verdict import VERDICT_COLUMNS
from georain.core.progress import Progress
from georain.inputs.register import Register
from georain.io.layer import table_of
from georain.options import Options
from georain.propagation.model_constants import offered_constants
from georain.propagation.rain import path_model
from georain.studies.network.study import NetworkStudy
from georain.studies.stations.terms import budget_terms

_DECLARED = {*VERDICT_COLUMNS, *STATION_COLUMNS}
_OF_RAIN = ("outage_percent", "outage_bound", "flags")


def judge_station(register: Register, options: Options, progress: Progress) -> dict[str, Any]:
    """The total attenuation with its parts, and with a margin the verdict and the budget."""
    # The constants may be meant for another of the models that are compared.
    if not offered_constants("earth-space", path_model("earth-space", options.model), options):
        options = replace(options, constants=None)
    study = NetworkStudy(register, options, progress)
    assert study.stations is not None
    row = table_of(study.stations.results()).to_pylist()[0]
    result = {"model": "p618" if study.has_orbits else options.model}
    result |= {n: v for n, v in row.items() if find_column(n) in _DECLARED or n in _OF_RAIN}
    return result | ({"budget": budget_terms(row, study.stations)} if "verdict" in row else {})
