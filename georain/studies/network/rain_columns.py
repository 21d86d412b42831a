"""The results that links and Earth stations share: rain, attenuation, outage and flags."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from georain.core.arrays import Floats, Ints, fill_nan
from georain.core.fields import DEFAULT_TARGET_PERCENT
from georain.core.flags import Flag, flag_names
from georain.core.names import percent_column
from georain.core.progress import Progress
from georain.core.threads import in_blocks
from georain.inputs.register import Register
from georain.models import outage as time
from georain.models.outage import Outage
from georain.models.registry import REFERENCE
from georain.options import Options
from georain.propagation.rain import RainAttenuation, evaluate

_PATHS_AT_ONCE = 16_384


@dataclass(frozen=True)
class PathResults:
    """The links, or the stations, of a survey that could be computed."""

    #: Their rows in the survey.
    rows: Ints
    attenuation: RainAttenuation
    #: Their result columns, in order.
    columns: dict[str, Any]
    flags: Ints


def rain_columns(
    register: Register,
    rows: Ints,
    family: str,
    attenuation: RainAttenuation,
    geometry: dict[str, Floats],
    budget_margin_db: Floats,
    options: Options,
    progress: Progress,
) -> PathResults:
    """`geometry` holds the columns that describe the paths. A given margin beats the budget's."""
    percent = np.array(options.percent)
    margin_db = fill_nan(register.field("fade_margin_db", rows), budget_margin_db)
    curves = {
        stem: np.empty((len(percent), len(rows))) for stem in ("rain_mmh", "att_db", "itu_att_db")
    }
    outage = Outage(np.empty(len(rows)), np.empty(len(rows), dtype=object))
    judged = bool(register.values.keys() & {"fade_margin_db", "threshold_dbm"})
    begun = [
        ~np.isnan(register.field(f, rows)) for f in ("threshold_dbm", "tx_power_dbm", "eirp_dbm")
    ]
    flags = register.flags[rows] | Flag.BUDGET_INCOMPLETE.where(
        np.isnan(margin_db) & np.any(begun, axis=0) & judged
    )

    def compute(part: slice) -> int:
        chosen = attenuation.take(part)
        reference = chosen.with_model(REFERENCE[family])
        figures = evaluate(chosen, percent, margin_db[part])
        curves["rain_mmh"][:, part] = figures.rain_mmh.T
        curves["att_db"][:, part] = figures.att_db.T
        curves["itu_att_db"][:, part] = reference.att_db(percent).T
        outage.percent[part], outage.bound[part] = figures.outage
        flags[part] |= figures.flags | chosen.rain_flags(percent)
        if reference.model is not chosen.model:
            flags[part] |= Flag.ITU_RANGE.where(reference.range_flags(percent) != 0)
        return part.stop

    for done in in_blocks(compute, len(rows), _PATHS_AT_ONCE):
        progress("Links" if family == "terrestrial" else "Stations", done / max(len(rows), 1))

    columns: dict[str, Any] = {
        **register.identify(rows),
        **{name: attenuation.inputs[name] for name in ("frequency_ghz", "tilt_deg")},
        **geometry,
        **{name: attenuation.inputs[name] for name in ("k", "alpha")},
        **{
            percent_column(stem, p): column
            for stem, table in curves.items()
            for p, column in zip(options.percent, table, strict=True)
        },
        "constants": attenuation.constants_names(),
        "flags": flag_names(flags),
    }
    if judged:
        target_percent = fill_nan(register.field("target_percent", rows), DEFAULT_TARGET_PERCENT)
        columns |= outage_columns(margin_db, target_percent, outage)
    return PathResults(rows, attenuation, columns, flags)


def outage_columns(margin_db: Floats, target_percent: Floats, outage: Outage) -> dict[str, Any]:
    return {
        "fade_margin_db": margin_db,
        "target_percent": target_percent,
        "outage_percent": outage.percent,
        "outage_bound": outage.bound,
        "outage_min_year": outage.percent / 100 * time.MINUTES_A_YEAR,
        "availability_percent": 100 - outage.percent,
        "worst_month_percent": time.worst_month_percent(outage.percent),
        "events_year": time.events_year(outage.percent),
        "meets_target": verdicts(outage, target_percent),
    }


def verdicts(outage: Outage, target_percent: Floats) -> pa.Array:
    """Whether each meets its target; null where that cannot be told."""
    met = time.meets_target(outage, target_percent)
    return pa.array(met == 1, mask=np.isnan(met))
