"""Every model against measured curves."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from georain.core.arrays import Floats, Ints, blocks
from georain.core.flags import tally
from georain.models.registry import DIFFERENTIAL
from georain.models.scores import errors
from georain.options import Options
from georain.propagation.model_constants import differential_settings
from georain.propagation.rain import every_model
from georain.studies.files import PathLike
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


def score(
    source: PathLike,
    *,
    min_percent: float = 0,
    max_percent: float = 100,
    columns: Mapping[str, str] | None = None,
    values: Mapping[str, Any] | None = None,
    **options: Any,
) -> Scores:
    """Rank the models by the RMS of the test variable of Recommendation ITU-R P.311.

    To score predictions that the table holds, name their column as `predicted_db` in `columns`.
    """
    settings = Options.of(options)
    seen = read_observations(Path(source), settings, columns, values, min_percent, max_percent)
    predictions = _predictions(seen, settings)
    models = [
        {
            "model": name,
            **errors(predicted_db, seen.measured_db),
            "flags": count_flags(tally(flags)),
            "by_percent": [
                {"percent": percent, **errors(predicted_db[rows], seen.measured_db[rows])}
                for percent in np.unique(seen.percent)[::-1].tolist()
                for rows in [seen.percent == percent]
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
    return Scores(
        models, seen, {name: predicted_db for name, (predicted_db, _) in predictions.items()}
    )


def _predictions(seen: Observations, options: Options) -> dict[str, tuple[Floats, Ints]]:
    if seen.family == "given":
        name = seen.notes.mapping["predicted_db"]
        return {name: (seen.inputs["predicted_db"], np.zeros(len(seen.percent), dtype=np.int64))}
    if seen.attenuation is not None:
        percent = seen.percent[:, None]
        attenuations = every_model(seen.family, seen.attenuation, options)
        return {f.model.name: (f.att_db(percent)[:, 0], f.flags(percent)) for f in attenuations}

    predictions = {}
    for name, model in DIFFERENTIAL.items():
        parts = []
        for rows in blocks(len(seen.percent), 4096):
            inputs = {
                k: v[rows] if isinstance(v, np.ndarray) else v for k, v in seen.inputs.items()
            }
            diff_db, guards = model(**inputs, **differential_settings(name, options))
            parts.append((diff_db[:, 0], (guards | model.flags(**inputs))[:, 0]))
        diff_db, flags = map(np.concatenate, zip(*parts, strict=True))
        predictions[name] = diff_db, flags
    return predictions
