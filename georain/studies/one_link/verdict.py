"""The verdict on a single link. It is a run of a network that has only that link."""

from dataclasses import replace
from typing import Any

from georain.core import names
from georain.core.columns import columns_of
from georain.core.columns.modes import MODE_COLUMNS
from georain.core.columns.terrain import TERRAIN_COLUMNS
from georain.core.columns.verdict import VERDICT_COLUMNS
from georain.core.progress import Progress
from georain.inputs.register import Register
from georain.io.layer import table_of
from georain.options import Options
from georain.propagation.model_constants import offered_constants
from georain.propagation.rain import path_model
from georain.studies.network.study import NetworkStudy
from georain.studies.one_link.budget import budget_terms
from georain.studies.one_link.profile import link_profile

_COLUMNS = {
    *(column.name for column in (*VERDICT_COLUMNS, *TERRAIN_COLUMNS, *MODE_COLUMNS)),
    *("outage_percent", "outage_bound", "flags"),
}
_TABLES = {names.REMEDIES: "remedies", names.MODES: "modes"}


def judge(
    register: Register, options: Options, has_places: bool, progress: Progress
) -> dict[str, Any]:
    """The columns of the verdict, with the budget, the modes, the remedies and the profile.

    Only a link between two real places has a profile.
    """
    # The constants may be meant for another of the models that are compared.
    if not offered_constants("terrestrial", path_model("terrestrial", options.model), options):
        options = replace(options, constants=None)
    options = replace(options, differential="none", interference="none")
    study = NetworkStudy(register, options, progress)
    assert study.links is not None

    row = table_of(study.links.results()).to_pylist()[0]
    result: dict[str, Any] = {}
    if "verdict" in row:
        result = {"model": options.model} | {name: row[name] for name in row if name in _COLUMNS}
        result |= {"budget": budget_terms(row, study.links), "remedies": [], "modes": []}
    for name, layer in study.layers():
        if name in _TABLES:
            own = set(columns_of(name, layer.table.column_names)) - {"link_id", "source_row"}
            rows = layer.table.to_pylist()
            result[_TABLES[name]] = [{n: v for n, v in each.items() if n in own} for each in rows]
    if has_places:
        result["profile"] = link_profile(study.links, study.context)
    return result
