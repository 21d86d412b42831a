"""Every model against measured curves."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from georain.core.arrays import Floats, Ints, blocks
from georain.core.declared_options import PathLike
from georain.core.fields import RAIN_001
from georain.core.flags import Flag, tally
from georain.core.keywords import option_keywords
from georain.core.names import REFERENCE_PERCENT
from georain.core.timing import timed
from georain.inputs.logs.unused import refuse_unused
from georain.models.registry import DIFFERENTIAL, FAMILIES
from georain.models.scores import errors
from georain.options import Options
from georain.propagation.model_constants import differential_settings
from georain.propagation.rain import every_model
from georain.studies.measurements.measured_curves import Observations, read_observations
from georain.studies.network.summary import count_flags


@dataclass(frozen=True)
class Scores:
    """What `score` returns."""

    #: The best first. Each has `model`, `n`, `v_mean`, `v_std`, `v_rms`, `bias_db`, `rms_db`,
    #: the rows under each of its `flags`, and the same figures and a `rank` `by_percent`.
    models: list[dict[str, Any]]
    observations: Observations
    #: Each model's prediction for each row of `observations`.
    predicted_db: dict[str, Floats]
    #: The models that lack an input, each with the reason. They are not among `models`.
    not_scored: dict[str, str] = field(default_factory=dict)


@option_keywords("score")
def score(
    source: PathLike,
    *,
    min_percent: float = 0,
    max_percent: float = 100,
    columns: Mapping[str, str] | None = None,
    values: Mapping[str, Any] | None = None,
    options: Options,
) -> Scores:
    """Rank the models against measured curves, by the RMS of the test variable of ITU-R P.311.

    To score your own predictions, name their column as `predicted_db` in `columns`. A model whose
    input is missing is not ranked, but listed in `not_scored`.

    Parameters
    ----------
    source : path
        A table with a row for each link, station or pair, and each percentage of time.
    min_percent : float
        Rows below this percentage of time are left out.
    max_percent : float
        Rows above this percentage of time are left out.
    columns : Mapping[str, str], optional
        The column that holds a field. Default: recognised by its header.
    values : Mapping[str, Any], optional
        One value of a field for every row.

    Returns
    -------
    Scores
        The errors of each model, the best first, and its prediction for each row.

    Examples
    --------
    >>> import georain
    >>> best = georain.score("examples/curves.csv").models[0]
    >>> best["rank"], best["n"]
    (1, 96)
    """
    observed = read_observations(Path(source), options, columns, values, min_percent, max_percent)
    with timed("predicting with each model"):
        predictions = _predictions(observed, options)
    not_scored = _lacking_inputs(observed)
    predictions = {name: found for name, found in predictions.items() if name not in not_scored}
    models = [
        {
            "model": name,
            **errors(predicted_db, observed.measured_db),
            "flags": count_flags(tally(flags)),
            "by_percent": [
                {"percent": percent, **errors(predicted_db[rows], observed.measured_db[rows])}
                for percent in np.unique(observed.percent)[::-1].tolist()
                for rows in [observed.percent == percent]
            ],
        }
        for name, (predicted_db, flags) in predictions.items()
    ]
    for rivals in (
        models,
        *map(list, zip(*(model["by_percent"] for model in models), strict=True)),
    ):
        rivals.sort(key=lambda figures: (figures["v_rms"] or 0, figures["rms_db"]))
        for rank, figures in enumerate(rivals, 1):
            figures["rank"] = rank
    by_model = {name: predicted_db for name, (predicted_db, _) in predictions.items()}
    return Scores(models, observed, by_model, not_scored)


def _lacking_inputs(observed: Observations) -> dict[str, str]:
    """The models that need the rain rate at 0.01 %, if a rain curve does not reach it.

    Scoring them on only the other curves would rank the models on different data.
    """
    if observed.attenuation is None:
        return {}
    flags = observed.attenuation.rain_flags(np.array([REFERENCE_PERCENT]))
    lacking = np.unique(observed.curve[(flags & Flag.RAIN_EXTRAPOLATED) > 0])
    if not lacking.size:
        return {}
    reason = (
        f"The rain rate at 0.01 % is needed, but the rain of {len(lacking):,} of "
        f"{len(np.unique(observed.curve)):,} curves does not reach that percentage. Add a column "
        f"{RAIN_001}, or take all rain from the map: give --column rain_mmh= and no --rain table."
    )
    models = FAMILIES[observed.family]
    return {name: reason for name, model in models.items() if model.takes("rain_001_mmh")}


def _predictions(observed: Observations, options: Options) -> dict[str, tuple[Floats, Ints]]:
    if observed.family == "given":
        name = observed.notes.mapping["predicted_db"]
        return {
            name: (observed.inputs["predicted_db"], np.zeros(len(observed.percent), dtype=np.int64))
        }
    if observed.attenuation is not None:
        percent = observed.percent[:, None]
        attenuations = every_model(observed.family, observed.attenuation, options)
        return {f.model.name: (f.att_db(percent)[:, 0], f.flags(percent)) for f in attenuations}

    if options.constants and not any(
        "constants" in differential_settings(name, options) for name in DIFFERENTIAL
    ):
        refuse_unused(options, "constants", "it holds no constants of a differential model")
    predictions = {}
    for name, model in DIFFERENTIAL.items():
        parts = []
        for rows in blocks(len(observed.percent), 4096):
            inputs = {
                k: v[rows] if isinstance(v, np.ndarray) else v for k, v in observed.inputs.items()
            }
            diff_db, guards = model(**inputs, **differential_settings(name, options))
            parts.append((diff_db[:, 0], (guards | model.flags(**inputs))[:, 0]))
        diff_db, flags = map(np.concatenate, zip(*parts, strict=True))
        predictions[name] = diff_db, flags
    return predictions
